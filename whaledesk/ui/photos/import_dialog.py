"""The preview of a photo import: the clock, the track, and the encounters that they lead to."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QSpinBox, QTabWidget, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk._tables import Table
from whaledesk._words import counted, listed
from whaledesk.catalogue.records.values import PHOTO_FEATURES
from whaledesk.exchange.formats.gpx import read_gpx
from whaledesk.exchange.photos.card_import import skim_card
from whaledesk.exchange.photos.copying import Receipt, require_room
from whaledesk.exchange.photos.names.options import Known
from whaledesk.exchange.photos.names.scans import Naming, known_of, read_scan_names, source_of_ids
from whaledesk.exchange.photos.one_photo import PhotoOptions
from whaledesk.exchange.photos.photo_import import apply_photos
from whaledesk.exchange.photos.photo_plan import PhotoPlan, plan_photos, read_shift, read_zone
from whaledesk.exchange.photos.photo_scan import Scan
from whaledesk.exchange.photos.track_files import OpenQuestion, read_tracks
from whaledesk.exchange.photos.tying.awaited import tie_awaited
from whaledesk.exchange.photos.tying.ties import Ties
from whaledesk.exchange.sheets.cells.dates import read_date
from whaledesk.exchange.sheets.options import ImportOptions
from whaledesk.geography.tracks import Track
from whaledesk.ui.importing.dialog import SHEET_SUFFIXES, ImportDialog
from whaledesk.ui.importing.name_panel import NamePanel
from whaledesk.ui.importing.photo_panel import ProblemView
from whaledesk.ui.services.cards import report_of
from whaledesk.ui.services.context import Context, explain
from whaledesk.ui.widgets.basics import (
    button,
    card,
    choice,
    column,
    form,
    label,
    pick,
    row,
    scrolling,
    tick_box,
    tooltip,
    unmnemonic,
)
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import ask_to_open
from whaledesk.ui.widgets.notice import Notice
from whaledesk.ui.widgets.tables import TableView

_ID_SOURCES = [
    ("Review them", None),
    ("Each folder's name", "folder"),
    ("Each file's name", "file"),
    ("A keyword", "keyword"),
]


@dataclass
class _Study:
    """What the photos' names say, under the options that make up the `key`. `source` is where they seem to have IDs."""

    key: object = None
    naming: Naming | None = None
    ties: Ties | None = None
    awaited: bool = False
    source: str | None = None


class PhotoImportDialog(QDialog):
    def __init__(self, context: Context, paths: list[Path], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import photos")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(min(1060, parent.width() - 40), min(620, parent.height() - 30))
        self._context = context
        self._scan: Scan | None = None
        self._known = Known()
        self._study = _Study()
        self._tracks: list[Track] = []
        self._track_notes: list[str] = []
        self.plan: PhotoPlan | None = None
        self.clocks: dict[str, QLineEdit] = {}

        self.zone, self.date, self.photographer = (
            QLineEdit(placeholderText=hint) for hint in ("Like -4:00", "Like 2024-03-28", "")
        )
        self.gap = QSpinBox(minimum=1, maximum=1440, value=10, suffix=" minutes")
        self.feature, self.ids_from = choice((name.capitalize(), name) for name in PHOTO_FEATURES), choice(_ID_SOURCES)
        self.stack = tick_box("Sort bursts into stacks, a whale each", True)
        self.stack.setToolTip(tooltip("Without this, each photo is a sighting of its own, and goes to Review."))
        self._track_button = button("Choose a track…", self._choose_track)
        self._clock_lines, lines = form(), form()
        for heading, fields in (
            ("Positions", {"Track": self._track_button, "Clock's zone": self.zone}),
            ("Encounters", {"New after": self.gap, "Whale IDs": self.ids_from}),
            (
                "Where a photo does not say",
                {"Feature": self.feature, "Date": self.date, "Photographer": self.photographer},
            ),
        ):
            lines.addRow(label(heading, "heading"))
            for name, widget in fields.items():
                lines.addRow(label(name), widget)
                widget.setAccessibleName(name)
        lines.insertRow(4, self.stack)
        for signal in (
            self.stack.toggled,
            self.zone.textChanged, self.date.textChanged, self.photographer.textChanged,
            self.gap.valueChanged, self.feature.currentIndexChanged, self.ids_from.currentIndexChanged,
        ):  # fmt: skip
            signal.connect(self._replan)
        panel = card(
            (scrolling(column(label("Add to the camera's clock", "heading"), self._clock_lines, lines, None)), 1)
        )
        panel.setFixedWidth(330)

        self.view, self.problem, self.warnings = TableView(), Notice(), Notice()
        self.outcome = label("Reading…", "heading", wrap=True)
        self.ok = button("Import", self._import, "primary")
        self.ok.setDefault(True)
        self.ok.setEnabled(False)
        foot = row((self.outcome, 1), button("Cancel", self.reject), self.ok)
        self.names, self.awaited = NamePanel(self._replan), ProblemView()
        self._offer = button("", self._take_offer)
        self.offer = Notice(self._offer)
        self.tabs = QTabWidget(tabBarAutoHide=True, documentMode=True)
        self.tabs.addTab(self.view, "Encounters")
        body = row(panel, (column(self.problem, self.offer, self.warnings, (self.tabs, 1)), 1), spacing=12)
        self.setLayout(column(label("Import photos", "title"), (body, 1), foot, spacing=10, margins=(18, 14, 18, 14)))
        self.finished.connect(lambda: context.tasks.cancel(self))
        self.finished.connect(lambda: context.tasks.cancel(self._track_button))
        self.finished.connect(lambda: context.tasks.cancel(self.names))
        context.tasks.progressed.connect(self._show_progress)
        self._read(paths)
        context.indexer.start()  # so that the known flukes are at hand by the time that the first stack is

    def _read(self, paths: list[Path]) -> None:
        catalogue = self._context.catalogue

        def work(progress: Progress) -> tuple[Scan, Known, list[Track], list[str]]:
            with catalogue.read() as connection:
                known = known_of(connection)
            gpx = [path for path in paths if path.suffix.lower() == ".gpx"]
            notes: list[str] = []
            tracks = [track for path in gpx for track in read_gpx(path, notes)]
            scan = skim_card(catalogue, [path for path in paths if path not in gpx], progress)
            return scan, known, tracks or _tracks_among(scan, notes), notes

        self._context.tasks.start(self, work, self._scanned, title="Reading the photos", failed=self._refuse)

    def _show_progress(self, share: float, message: str) -> None:
        if self._scan is None:
            self.outcome.setText(f"{message} ({share:.0%})")

    def _scanned(self, result: tuple[Scan, Known, list[Track], list[str]]) -> None:
        self._scan, self._known, tracks, notes = result
        if tracks and not self._tracks:
            self._tracks, self._track_notes = tracks, notes
        for camera in self._scan.cameras:
            line = self.clocks[camera] = QLineEdit(placeholderText="Like +0:03:27 or -1:00")
            line.textChanged.connect(self._replan)
            name = label(camera[:16] or "Camera")
            name.setToolTip(tooltip(camera))
            self._clock_lines.addRow(name, line)
        self._replan()

    def _choose_track(self) -> None:
        if path := ask_to_open(self, "The boat's track", "Tracks (*.gpx *.csv *.tsv *.txt *.xlsx *.xls *.ods)"):
            self._read_track(path, ImportOptions(kind="track"))

    def _read_track(self, path: Path, options: ImportOptions) -> None:
        def done(result: tuple[list[Track], list[str]]) -> None:
            self._tracks, self._track_notes = result
            self._replan()

        def failed(error: Exception) -> None:
            if not isinstance(error, OpenQuestion):
                self.problem.say(explain(error), "insufficient")
                return
            question = error.question
            box = choice([("Choose…", None), *((text, value) for value, text in question.answers.items())])

            def submit() -> None:
                if box.currentData() is None:
                    raise WhaledeskError("Choose an answer.")
                self._read_track(path, replace(options, **{question.option: box.currentData()}))

            FormDialog(self, path.name, "Use the track", {"": box}, submit, question.text).open()

        self._context.tasks.start(self._track_button, lambda _: read_tracks(path, options), done, failed=failed)

    def _options(self) -> PhotoOptions:
        typed = {camera: line.text() for camera, line in self.clocks.items() if line.text().strip()}
        return PhotoOptions(
            clock={camera: read_shift(text, "a correction to a clock") for camera, text in typed.items()},
            utc_offset=read_zone(self.zone.text()) if self.zone.text().strip() else None,
            tracks=self._tracks,
            gap_minutes=self.gap.value(),
            feature=self.feature.currentData(),
            date=read_date(self.date.text().strip()).date if self.date.text().strip() else None,
            photographer=self.photographer.text().strip() or None,
            ids_from=self.ids_from.currentData(),
            stack=self.stack.isEnabled() and self.stack.isChecked(),
            names=self.names.options,
        )

    def _studied(self, scan: Scan, options: PhotoOptions) -> bool:
        """Whether the names have been read with these options. If not, that begins, and the plan is then made again."""
        catalogue, known, before = self._context.catalogue, self._known, self._study
        # Only a sheet that awaits photos of these names makes the clocks matter.
        key = options.ids_from, options.names, options.clock if before.awaited else None
        if key == before.key:
            self._context.tasks.cancel(self.names)
            return True

        def work(progress: Progress) -> _Study:
            study = replace(before, key=key, naming=None)
            if before.key is None or before.awaited:
                with catalogue.read() as connection:
                    study.ties = tie_awaited(connection, catalogue.folder, scan, options, progress)
                study.awaited |= study.ties is not None
            if before.key is None:
                study.source = source_of_ids(scan, known)
            if options.ids_from == "file" or options.ids_from == "folder":
                study.naming = read_scan_names(scan, options.ids_from, options.names, known)
            return study

        def done(study: _Study) -> None:
            self._study = study
            self._replan()

        self.plan = None
        self.ok.setEnabled(False)
        self._context.tasks.start(self.names, work, done, failed=self._refuse)
        return False

    def _replan(self) -> None:
        if self._scan is None:
            return
        study = self._study
        tying = bool(study.ties and study.ties.tied)
        self.stack.setEnabled(
            self.ids_from.currentData() is None and self.feature.currentData() == "fluke" and not tying
        )
        try:
            if not self._studied(self._scan, options := self._options()):
                return
            self.plan = plan = plan_photos(self._scan, options, self._known, study.naming, study.ties)
            self.view.show_table(_encounter_table(plan))
            require_room(self._context.catalogue.folder, plan.scan.photos)
        except WhaledeskError as error:
            self._refuse(error)
            return
        if self._tracks:
            self._track_button.setText(unmnemonic(self._tracks[0].name[:20]))
        zone = "A track is in UTC, and these photos do not say their time zone. Enter the clock's zone."
        self.problem.say(zone if plan.needs_zone else "", "insufficient")
        skipped = [reason for *_, reason in plan.scan.skipped]
        more = (
            [f"{len(skipped) - 4:,} more files will be skipped, and listed under Sightings."]
            if len(skipped) > 4
            else []
        )
        self.warnings.say("\n".join([*skipped[:4], *more, *plan.warnings, *self._track_notes]))
        self.outcome.setText(plan.outcome("to import"))
        self.ok.setText(f"Import {counted(len(plan.scan.photos), 'photo')}" if plan.scan.photos else "Check the copies")
        if tying and study.ties and not plan.scan.photos:
            self.ok.setText(f"Tie {counted(study.ties.tied, 'photo')}")
        asking = bool(plan.naming and plan.encounters and any(each.blocking for each in plan.naming.pattern.open))
        if asking:
            self.outcome.setText("Answer the question above to go on.")
        anything = bool(plan.scan.photos or plan.scan.copies or plan.scan.removed)
        self.ok.setEnabled(anything and not plan.needs_zone and not asking)
        self._show_names(plan)

    def _show_names(self, plan: PhotoPlan) -> None:
        problems = [each for each in plan.ties.problems if each.kind != "left over"] if plan.ties else []
        self.awaited.show_problems(problems)
        if plan.naming:
            self.names.show_pattern(plan.naming.pattern, self._known)
        for page, title, wanted in (
            (self.awaited, f"Photos to check ({len(problems):,})", bool(problems)),
            (self.names, "Whale IDs", plan.naming is not None),
        ):
            if (place := self.tabs.indexOf(page)) < 0 and wanted:
                self.tabs.setCurrentIndex(self.tabs.insertTab(0, page, title))
            elif wanted:
                self.tabs.setTabText(place, title)
            elif place >= 0:
                self.tabs.removeTab(place)
        text = ""
        if plan.ties and plan.ties.found_any:
            text = f"A sheet that you imported names these photos. {plan.ties.outcome('to tie', left_over=False)}"
        elif sheet := self._sheet():
            text = f"The folder also holds {sheet.name}. If that names these photos, import the two together."
            self._offer.setText("Use the sheet")
        elif self._study.source and plan.options.ids_from is None and plan.scan.photos:
            text = f"The {self._study.source} names seem to hold whale IDs."
            self._offer.setText("Read the IDs")
        tied = bool(plan.ties and plan.ties.found_any)
        self._offer.setVisible(not tied)
        self.offer.say(text, "sound" if tied else "caution")

    def _sheet(self) -> Path | None:
        others = self._scan.others if self._scan and self.ids_from.currentData() is None else []
        sheets = [path for path in others if path.suffix.lower() in set(SHEET_SUFFIXES) - {".txt"}]
        return sheets[0] if len(sheets) == 1 else None

    def _take_offer(self) -> None:
        if (sheet := self._sheet()) and self._scan and (parent := self.parentWidget()):
            sources = self._scan.paths
            self.reject()
            ImportDialog(self._context, sheet, parent, sources).open()
        else:
            pick(self.ids_from, self._study.source)

    def _refuse(self, error: Exception) -> None:
        self.plan = None
        self.ok.setEnabled(False)
        self.problem.say(explain(error), "insufficient")
        self.outcome.setText("")

    def _import(self) -> None:
        if (plan := self.plan) is None:
            return
        context = self._context
        try:
            context.cards.require_idle()
        except WhaledeskError as error:
            self.problem.say(str(error), "insufficient")
            return

        def outcome(receipt: Receipt) -> str:
            context.indexer.start()
            return report_of(receipt)[0]

        self.accept()
        if plan.options.stack:
            context.cards.bring_in(plan)
            context.go.emit("Day", (plan.encounters[0][0].record.taken_at or "")[:10] if plan.encounters else None)
        else:
            context.edit_slowly(
                "Importing photos",
                lambda catalogue, progress: apply_photos(catalogue, plan, progress),
                outcome,
                cancellable=True,
            )


def _tracks_among(scan: Scan, notes: list[str]) -> list[Track]:
    """A track that was saved with the photos, provided that they say their time zone, so that it asks nothing."""
    tracks: list[Track] = []
    for path in (each for each in scan.others if each.suffix.lower() == ".gpx"):
        with suppress(WhaledeskError):
            tracks += read_gpx(path, notes)
    return [] if tracks and plan_photos(scan, PhotoOptions(tracks=tracks), ()).needs_zone else tracks


def _encounter_table(plan: PhotoPlan) -> Table:
    rows = []
    for group in plan.encounters:
        first, last = group[0].record, group[-1].record
        position = next((photo.record.position for photo in group if photo.record.position), None)
        rows.append(
            [
                first.taken_at or "No date",
                (last.taken_at or "")[11:],
                str(len(group)),
                f"{position[0]:.4f}, {position[1]:.4f}" if position else "",
                first.picture.file_name,
                listed(dict.fromkeys(photo.whale for photo in group if photo.whale), 3),
            ]
        )
    return Table("", ["Encounter starts", "Ends", "Photos", "Position", "First photo", "Whales"], "llrlll", rows)
