"""The Surveys workspace: the log of days spent looking."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from whaledesk._words import counted
from whaledesk.catalogue.queries import listings
from whaledesk.catalogue.records import surveys
from whaledesk.catalogue.records.values import SurveyRecord
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.sheets.cells.dates import read_date
from whaledesk.exchange.sheets.cells.values import Unreadable, read_amount, read_hours, read_label
from whaledesk.ui.records.model import Column
from whaledesk.ui.records.table import UNDO_HINT, RecordTable
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import button, empty_state
from whaledesk.ui.widgets.dialogs import FormDialog


def _day(text: str) -> str:
    if len(date := read_date(text).date) < 10:
        raise Unreadable(f"A survey needs a full date, not {date}. Add the day.")
    return date


def _hours(text: str) -> float | None:
    if (hours := read_hours(text)) is not None and hours > 24:
        raise Unreadable(f"A survey day cannot last {hours:g} hours. Give hours, not minutes.")
    return hours


def _field(name: str, read: Callable[[str], object] = read_label) -> Callable[[Catalogue, int, str], None]:
    return lambda catalogue, id, text: surveys.edit_survey(catalogue, id, **{name: read(text)})


_COLUMNS = (
    Column("date", "Date", 110, _field("date", _day)),
    Column("hours", "Hours", 80, _field("hours", _hours), numeric=True),
    Column("distance_km", "Distance, km", 120, _field("distance_km", read_amount), numeric=True),
    Column("sightings", "Sightings", 95, numeric=True),
    Column("vessel", "Vessel", 150, _field("vessel")),
    Column("region", "Region", 120, _field("region")),
    Column("observer", "Observer", 120, _field("observer")),
    Column("notes", "Notes", 160, _field("notes", lambda text: text or None)),
    Column("extra", "Other columns", 130),
)


class Surveys(RecordTable):
    def __init__(self, context: Context) -> None:
        text = (
            "A survey log lists every day spent looking, even when no whale was found. With one, estimates can allow "
            "for uneven effort. A sheet with a column of dates is enough."
        )
        empty = empty_state(
            "ferry", "No survey log yet", text, button("Import a log…", context.import_wanted.emit, "primary")
        )
        super().__init__(context, "Surveys", "survey", listings.SURVEYS, _COLUMNS, empty, "date", descending=True)
        self.add_button("Who was seen", "binoculars", self._show_sightings, needs_rows=True)
        self.add_button("Delete", "trash-can-outline", self._delete, needs_rows=True, key=Qt.Key.Key_Delete)
        self.add_button("Add survey…", "plus", self._add)

    def _show_sightings(self) -> None:
        if survey := self.current():
            self.context.go.emit("Sightings", f"date:{survey['date']}")

    def _delete(self) -> None:
        ids = self.selected_ids()
        if self.context.edit(lambda catalogue: surveys.delete_surveys(catalogue, ids)):
            self.context.notice.emit(f"Deleted {counted(len(ids), 'survey')}. {UNDO_HINT}", "sound")

    def _add(self) -> None:
        lines = {name: QLineEdit() for name in ("Date", "Hours", "Distance, km", "Vessel", "Region")}
        lines["Date"].setPlaceholderText("Like 2024-03-28")

        def submit() -> None:
            date, hours, distance, vessel, region = (line.text().strip() for line in lines.values())
            record = SurveyRecord(
                _day(date), _hours(hours), read_amount(distance), read_label(vessel), read_label(region)
            )
            self.reveal(surveys.add_survey(self.context.catalogue, record))
            self.context.changed.emit()

        FormDialog(self, "Add a survey", "Add", lines, submit, "Only the date is needed.").open()
