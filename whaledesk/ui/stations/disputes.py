"""The Review workspace's list of what stations changed in records that were not theirs."""

from whaledesk._tables import Table
from whaledesk._words import counted
from whaledesk.catalogue.review import disputes
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.widgets.basics import button, column, label, row
from whaledesk.ui.widgets.filtered_tables import ListView
from whaledesk.ui.widgets.row_menu import add_buttons


class Disputes(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._open: list[disputes.Dispute] = []
        self.view, self.status = ListView(), label(wrap=True)
        self._buttons = [
            button("&Decline", lambda: self._settle(accept=False)),
            button("&Accept", lambda: self._settle(accept=True), "primary"),
        ]
        self.view.add_actions = lambda menu: add_buttons(menu, self._buttons)
        self.setFocusProxy(self.view)
        self.setLayout(column(row((self.status, 1), *self._buttons), (self.view, 1), margins=(0, 10, 0, 0)))

    def reload(self) -> None:
        with self.context.catalogue.read() as connection:
            self._open = disputes.open_disputes(connection)
        waiting = f"{counted(len(self._open), 'question')} from stations. Nothing changes here until you accept it."
        self.status.setText(
            waiting
            if self._open
            else "When a station's work changes a record that is held here, it waits in this list."
        )
        rows = [[each.station, each.record, each.here, each.there] for each in self._open]
        self.view.show_table(Table("", ["Station", "Record", "Here", "The station"], "llll", rows))
        self.view.selectRow(0)
        for each in self._buttons:
            each.setEnabled(bool(rows))

    def _settle(self, *, accept: bool) -> None:
        if ids := [self._open[n].id for n in self.view.selected_rows()]:
            self.context.edit(lambda catalogue: disputes.settle(catalogue, ids, accept=accept))
