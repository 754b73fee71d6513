"""The preview of a photo import: the clock, the track, and the encounters that they lead to."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QSpinBox, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk._tables import Table
from whaledesk._words import counted, listed
from whaledesk.catalogue.records import imports
from whaledesk.catalogue.records.values import PHOTO_FEATURES
from whaledesk.exchange.formats.gpx import read_gpx
from whaledesk.exchange.photos.card_import import skim_card
from whaledesk.exchange.photos.copying import Receipt, require_room
from whaledesk.exchange.photos.photo_import import apply_photos
from whaledesk.exchange.photos.photo_plan import PhotoOptions, PhotoPlan, plan_photos, read_shift, read_zone
from whaledesk.exchange.photos.photo_scan import Scan
from whaledesk.exchange.photos.track_files import OpenQuestion, read_tracks
from whaledesk.exchange.sheets.cells.dates import read_date
from whaledesk.exchange.sheets.options import ImportOptions
from whaledesk.geography.tracks import Track
from whaledesk.ui.services.cards import report_of
from whaledesk.ui.services.context import Context, explain
from whaledesk.ui.widgets.basics import (
    button,
    card,
    choice,
    column,
    form,
    label,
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
    ("Start of the file name", "file"),
    ("A keyword", "keyword"),
]


class PhotoImportDialog(QDialog):
    def __init__(self, context: Context, paths: list[Path], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import photos")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(min(1060, parent.width() - 40), min(620, parent.height() - 30))
        self._context = context
        self._scan: Scan | None = None
        self._numbers: set[str] = set()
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
        body = row(panel, (column(self.problem, self.warnings, (self.view, 1)), 1), spacing=12)
        self.setLayout(column(label("Import photos", "title"), (body, 1), foot, spacing=10, margins=(18, 14, 18, 14)))
        self.finished.connect(lambda: context.tasks.cancel(self))
        self.finished.connect(lambda: context.tasks.cancel(self._track_button))
        context.tasks.progressed.connect(self._show_progress)
        self._read(paths)
        context.indexer.start()  # so that the known flukes are at hand by the time that the first stack is

    def _read(self, paths: list[Path]) -> None:
        def work(progress: Progress) -> tuple[Scan, set[str], list[Track], list[str]]:
            with self._context.catalogue.read() as connection:
                numbers = set(imports.known_whales(connection))
            gpx = [path for path in paths if path.suffix.lower() == ".gpx"]
            notes: list[str] = []
            tracks = [track for path in gpx for track in read_gpx(path, notes)]
            scan = skim_card(self._context.catalogue, [path for path in paths if path not in gpx], progress)
            return scan, numbers, tracks or _tracks_among(scan, notes), notes

        self._context.tasks.start(self, work, self._scanned, title="Reading the photos", failed=self._refuse)

    def _show_progress(self, share: float, message: str) -> None:
        if self._scan is None:
            self.outcome.setText(f"{message} ({share:.0%})")

    def _scanned(self, result: tuple[Scan, set[str], list[Track], list[str]]) -> None:
        self._scan, self._numbers, tracks, notes = result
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
        )

    def _replan(self) -> None:
        if self._scan is None:
            return
        self.stack.setEnabled(self.ids_from.currentData() is None and self.feature.currentData() == "fluke")
        try:
            self.plan = plan = plan_photos(self._scan, self._options(), self._numbers)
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
        self.ok.setEnabled(bool(plan.scan.photos or plan.scan.copies or plan.scan.removed) and not plan.needs_zone)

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
