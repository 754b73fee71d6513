"""The whales as a table, in which their facts are edited."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, quoted
from whaledesk.catalogue.queries import listings
from whaledesk.catalogue.records import marks, whales
from whaledesk.catalogue.records.values import SEXES
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.sheets.cells.dates import read_date
from whaledesk.exchange.sheets.cells.values import read_id, tidy
from whaledesk.ui.records.model import Column
from whaledesk.ui.records.table import UNDO_HINT, RecordTable
from whaledesk.ui.services.context import Context
from whaledesk.ui.whales.marking import ask_for_marks
from whaledesk.ui.widgets.basics import button, choice, empty_state
from whaledesk.ui.widgets.dialogs import FormDialog


def _field(name: str) -> Callable[[Catalogue, int, str], None]:
    return lambda catalogue, id, text: whales.edit_whale(catalogue, id, **{name: text or None})


def _save_aliases(catalogue: Catalogue, id: int, text: str) -> None:
    pairs = []
    for entry in filter(str.strip, text.split(";")):
        other, _, identifier = map(tidy, entry.partition(":"))
        if not other or not identifier:
            raise WhaledeskError(
                f"{quoted(entry)} needs a catalogue and an ID. Write other IDs like NAHWC: 1234; Happywhale: 56."
            )
        pairs.append((other, identifier))
    whales.set_aliases(catalogue, id, pairs)


_COLUMNS = (
    Column("number", "Number", 110),
    Column("name", "Name", 90, _field("name")),
    Column("sex", "Sex", 70, _field("sex"), ("", *SEXES)),
    Column("sightings", "Sightings", 105, numeric=True),
    Column("first", "First seen", 100),
    Column("last", "Last seen", 100),
    Column(
        "aliases",
        "Other IDs",
        115,
        _save_aliases,
        hint="Its IDs in other catalogues, like NAHWC: 1234; Happywhale: 56.",
    ),
    Column(
        "marks",
        "Marks",
        110,
        lambda catalogue, id, text: marks.set_marks(catalogue, id, marks.split_marks(text)),
        hint="Its marks and your own tags, like rakes; missing tip.",
    ),
    Column("mother", "Mother", 85, lambda catalogue, id, text: whales.set_mother(catalogue, id, text or None)),
    Column(
        "died",
        "Died",
        92,
        lambda catalogue, id, text: whales.edit_whale(catalogue, id, died=read_date(text).date if text else None),
    ),
    Column("formerly", "Formerly", 95, hint="The numbers that were merged into this one."),
    Column("notes", "Notes", 70, _field("notes")),
)


class WhaleTable(RecordTable):
    def __init__(self, context: Context) -> None:
        start = button("Import a sheet…", context.import_wanted.emit, "primary")
        empty = empty_state("fingerprint", "No whales yet", "Whales are added when you import their sightings.", start)
        super().__init__(context, "Whales", "whale", listings.WHALES, _COLUMNS, empty, "number")
        self.add_button("Open its page", "card-account-details-outline", self._open, needs_rows=True)
        self.view.activated.connect(self._open)
        self.add_button(
            "Marks…", "tag-outline", lambda: ask_for_marks(context, self, self.selected_ids()), needs_rows=True
        )
        self.add_button("Retire number", "archive-outline", self._retire, needs_rows=True, key=Qt.Key.Key_Delete)
        self.add_button("Add whale…", "plus", self._add)

    def _open(self) -> None:
        if ids := self.selected_ids():
            self.context.go.emit("Whales", ids[0])

    def _retire(self) -> None:
        ids = self.selected_ids()
        if self.context.edit(lambda catalogue: whales.retire_whales(catalogue, ids)):
            self.context.notice.emit(f"Retired {counted(len(ids), 'number')}. {UNDO_HINT}", "sound")

    def _add(self) -> None:
        with self.context.catalogue.read() as connection:
            number = QLineEdit(whales.next_number(connection))
        name, sex = QLineEdit(), choice([("unknown", None), *((each, each) for each in SEXES)])

        def submit() -> None:
            self.reveal(
                whales.add_whale(
                    self.context.catalogue, read_id(number.text())[0], tidy(name.text()) or None, sex.currentData()
                )
            )
            self.context.changed.emit()

        fields = {"Number": number, "Name": name, "Sex": sex}
        FormDialog(
            self, "Add a whale", "Add", fields, submit, "A catalogue number is permanent, and is never reused."
        ).open()
