"""The History workspace: every edit, and a way to take any of them back."""

from whaledesk._words import quoted
from whaledesk.catalogue.records import imports
from whaledesk.catalogue.storage.history import Blocked
from whaledesk.ui.records.model import Column
from whaledesk.ui.records.table import RecordTable
from whaledesk.ui.records.verdicts import history_with_verdicts
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import empty_state
from whaledesk.ui.widgets.dialogs import FormDialog

_COLUMNS = (
    Column("when", "When", 140),
    Column("author", "Who", 130),
    Column("state", "State", 95),
    Column("what", "What", 400),
)


class History(RecordTable):
    def __init__(self, context: Context) -> None:
        text = "Every import and edit is listed here with who made it, and can be undone at any time."
        empty = empty_state("history", "Nothing has been done yet", text)
        steps = history_with_verdicts(lambda: context.catalogue.author)
        super().__init__(context, "History", "step", steps, _COLUMNS, empty, "id", descending=True)
        self._undo = self.add_button("Undo this step", "undo", self._undo_selected)
        self._redo = self.add_button("Redo this step", "redo", self._redo_selected)
        self.selection_changed.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        state = (self.current() or {}).get("state")
        self._undo.setEnabled(state == "in effect")
        self._redo.setEnabled(state == "undone")

    def _undo_selected(self) -> None:
        if step := self.current():
            self.context.edit_slowly(
                "Undoing",
                lambda catalogue, _: catalogue.undo(step["id"]),
                lambda done: f"Undid: {done.description}",
                lambda error: self._refused(step["id"], step["what"], error),
            )

    def _redo_selected(self) -> None:
        if step := self.current():
            self.context.edit_slowly(
                "Redoing", lambda catalogue, _: catalogue.redo(step["id"]), lambda done: f"Redid: {done.description}"
            )

    def _refused(self, id: int, description: str, error: Exception) -> None:
        with self.context.catalogue.read() as connection:
            removable = isinstance(error, Blocked) and imports.sources_of(connection, id)
        if not removable:
            self.context.complain(error)
            return
        text = (
            f"Later work has used or changed what {quoted(description)} brought in, so it cannot simply be undone. "
            "Its rows can be removed instead, along with any edits to them. Whales that have other sightings stay. "
            "The removal can itself be undone."
        )

        def remove() -> None:
            self.context.edit_slowly(
                "Removing",
                lambda catalogue, _: imports.remove_import(catalogue, id),
                lambda _: "The imported rows were removed.",
            )

        FormDialog(self, "Remove the imported rows?", "Remove them", {}, remove, text).open()
