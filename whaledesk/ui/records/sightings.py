"""The Sightings workspace, and the rows that imports set aside."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QStackedLayout

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.catalogue.queries import listings, summary
from whaledesk.catalogue.records import imports, sightings, whales
from whaledesk.catalogue.records.values import AGE_CLASSES, FEATURES, SEXES, SightingRecord
from whaledesk.catalogue.review import identity
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.sheets.cells.dates import read_date, read_time
from whaledesk.exchange.sheets.cells.positions import read_position, split_position
from whaledesk.exchange.sheets.cells.values import read_id, read_label
from whaledesk.ui.importing.mending import mending_dialog
from whaledesk.ui.records.model import Column
from whaledesk.ui.records.table import UNDO_HINT, RecordTable
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.widgets.basics import button, choice, empty_state, tooltip
from whaledesk.ui.widgets.dialogs import FormDialog

SET_ASIDE = object()


def _position(text: str) -> dict[str, Any]:
    pair = read_position(*split_position(text))
    return {"latitude": pair and pair[0].degrees, "longitude": pair and pair[1].degrees}


def _identity(text: str) -> dict[str, Any]:
    number, certain = read_id(text)
    return {"whale": number, "confirmed": certain}


def _saves(read: Callable[[str], dict[str, Any]]) -> Callable[[Catalogue, int, str], None]:
    return lambda catalogue, id, text: sightings.edit_sighting(catalogue, id, **read(text))


def _field(name: str, read: Callable[[str], object] = read_label) -> Callable[[Catalogue, int, str], None]:
    return _saves(lambda text: {name: read(text)})


def _show_position(record: dict[str, Any]) -> str:
    return "" if record["latitude"] is None else f"{record['latitude']:.8g}, {record['longitude']:.9g}"


# The whale's last date before this one. It is new only if no sighting of it could be earlier.
_SEEN_BEFORE = """CASE WHEN w.id NOT NULL AND length(e.date) = 10 THEN (
    SELECT coalesce(max(x.date), CASE WHEN count(*) THEN 'undated' ELSE 'new' END)
    FROM sighting s JOIN encounter x ON x.id = s.encounter_id
    WHERE s.whale_id = w.id AND (x.date IS NULL OR x.date < e.date)) END"""
_LISTING = replace(listings.SIGHTINGS, columns={**listings.SIGHTINGS.columns, "before": _SEEN_BEFORE})
_COLUMNS = (
    Column("whale", "Whale", 105, _saves(_identity)),
    Column("date", "Date", 100, _field("date", lambda text: read_date(text).date)),
    Column("time", "Time", 75, _field("time", read_time)),
    Column("before", "Seen before", 110, hint="When this whale was last seen before that day.", stressed="new"),
    Column("latitude", "Position", 150, _saves(_position), show=_show_position, filtered_as="Latitude"),
    Column("region", "Region", 115, _field("region")),
    Column("placed", "Assigned", 95, hint="How the region was chosen: from the position, by an import, or by hand."),
    Column("feature", "Feature", 100, _field("feature"), ("", *FEATURES)),
    Column("age_class", "Age class", 90, _field("age_class"), ("", *AGE_CLASSES)),
    Column("sex", "Sex noted", 90, _field("sex"), ("", *SEXES)),
    Column(
        "confirmed", "Identity", 100, _field("confirmed", lambda text: text == "confirmed"), ("confirmed", "doubtful")
    ),
    Column("observer", "Observer", 100, _field("observer")),
    Column("notes", "Notes", 160, _field("notes", lambda text: text or None)),
    Column("extra", "Other columns", 260),
    Column(
        "file", "Imported from", 240, show=lambda r: f"{r['file']}, row {r['row']}" if r["row"] else r["file"] or ""
    ),
)
_SET_ASIDE_COLUMNS = (
    Column("file", "File", 170),
    Column("row", "Row", 65, numeric=True),
    Column("reason", "Why it was set aside", 520),
    Column("cells", "What the row held", 300),
)


class Sightings(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        text = "Import a CSV or Excel sheet with a row for each whale seen: its ID and the date."
        empty = empty_state(
            "binoculars", "No sightings yet", text, button("Import a sheet…", context.import_wanted.emit, "primary")
        )
        self.table = RecordTable(context, "Sightings", "sighting", _LISTING, _COLUMNS, empty, "date", descending=True)
        self._to_whale = self.table.add_button("Whale's page", "card-account-details-outline", self._open_whale)
        self._same = self.table.add_button("Same animal", "link-variant", self._join)
        self._same.setToolTip(tooltip("Makes one sighting of two or more that are the same animal in one encounter."))
        self.table.selection_changed.connect(self._offer)
        self._offer()
        self.table.add_button("Delete", "trash-can-outline", self._delete, needs_rows=True, key=Qt.Key.Key_Delete)
        self.table.add_button("Add sighting…", "plus", self._add)
        self._to_set_aside = button("", lambda: self.present(SET_ASIDE), "link")
        self.table.heading.addWidget(self._to_set_aside)

        text = "A row that cannot be imported is listed here with the reason. It can be mended here."
        empty = empty_state("check-circle-outline", "No rows are set aside", text)
        self.set_aside = RecordTable(
            context, "Rows set aside", "row", listings.SET_ASIDE, _SET_ASIDE_COLUMNS, empty, "id"
        )
        self.set_aside.add_button("Mend…", "pencil-outline", self._mend, needs_rows=True)
        self.set_aside.add_button("Dismiss", "check", self._dismiss, needs_rows=True, key=Qt.Key.Key_Delete)
        self.set_aside.heading.addWidget(button("Back to the sightings", lambda: self.present(""), "link"))
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.table)
        self._pages.addWidget(self.set_aside)

    def reload(self) -> None:
        with self.context.catalogue.read() as connection:
            rows = summary.set_aside_rows(connection)
        self._to_set_aside.setText(f"{counted(rows, 'row')} set aside")
        self._to_set_aside.setVisible(rows > 0)

    def present(self, subject: object) -> None:
        if subject is not None:
            self._pages.setCurrentWidget(self.set_aside if subject is SET_ASIDE else self.table)
            self.table.present(subject)

    def _offer(self) -> None:
        self._to_whale.setEnabled(bool((self.table.current() or {}).get("whale")))
        spans = self.table.view.selectionModel().selection()
        self._same.setEnabled(spans.count() > 1 or (spans.count() == 1 and spans.at(0).height() > 1))

    def _open_whale(self) -> None:
        if number := (self.table.current() or {}).get("whale"):
            with self.context.catalogue.read() as connection:
                whale_id = whales.find_whale(connection, number)
            self.context.go.emit("Whales", whale_id)

    def _join(self) -> None:
        ids = self.table.selected_ids()
        if self.context.edit(lambda catalogue: identity.join_sightings(catalogue, ids)):
            self.context.notice.emit(f"Joined {counted(len(ids), 'sighting')} as one. {UNDO_HINT}", "sound")

    def _delete(self) -> None:
        ids = self.table.selected_ids()
        self.context.edit_slowly(
            "Deleting",
            lambda catalogue, _: sightings.delete_sightings(catalogue, ids),
            lambda _: f"Deleted {counted(len(ids), 'sighting')}. {UNDO_HINT}",
        )

    def _mend(self) -> None:
        if record := self.set_aside.current():
            try:
                mending_dialog(self.context, record["id"], record["reason"], self).open()
            except WhaledeskError as error:
                self.context.complain(error)

    def _dismiss(self) -> None:
        self.context.edit(lambda catalogue: imports.dismiss_set_aside(catalogue, self.set_aside.selected_ids()))

    def _add(self) -> None:
        hints = {
            "Whale": "Its catalogue number",
            "Date": "Like 2024-03-28",
            "Time": "Like 14:30",
            "Position": "Like 32.09, -65.06",
            "Region": "",
            "Notes": "",
        }
        lines = {name: QLineEdit(placeholderText=hint) for name, hint in hints.items()}
        feature, age = (
            choice([("unknown", None), *((each, each) for each in values)]) for values in (FEATURES, AGE_CLASSES)
        )

        def submit() -> None:
            typed = {name: line.text().strip() for name, line in lines.items()}
            identity, when = _identity(typed["Whale"]), read_date(typed["Date"])
            record = SightingRecord(
                **identity,
                date=when.date,
                time=read_time(typed["Time"]) or when.time,
                **_position(typed["Position"]),
                region=read_label(typed["Region"]),
                feature=feature.currentData(),
                age_class=age.currentData(),
                notes=typed["Notes"] or None,
            )
            self.table.reveal(sightings.add_sighting(self.context.catalogue, record))
            self.context.changed.emit()

        fields = {**lines, "Feature": feature, "Age class": age}
        FormDialog(self, "Add a sighting", "Add", fields, submit, "Only the whale and the date are needed.").open()
