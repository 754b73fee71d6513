"""Tables of records, whose columns can be filtered."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QMenu

from whaledesk._tables import Table
from whaledesk.catalogue.queries.listings import column_of_texts
from whaledesk.ui.widgets.column_filters import ColumnFilters
from whaledesk.ui.widgets.tables import LEFT, TableView


class FilteredView(TableView):
    """`searched` gives the rows that there would be with no column filtered."""

    def __init__(self, searched: Callable[[], np.ndarray]) -> None:
        super().__init__()
        self.filters = ColumnFilters(self, searched)
        self.filters.setDefaultAlignment(LEFT)

    def current_value(self) -> str:
        """As the column's filter knows it."""
        return self.currentIndex().data() or ""

    def _fill_menu(self, menu: QMenu) -> None:
        super()._fill_menu(menu)
        if self.model() is not None:
            menu.addSeparator()
            index = self.currentIndex()
            chosen = index.isValid() and self.selectionModel().hasSelection()
            self.filters.add_entries(menu, index.column(), self.current_value() if chosen else None)


class ListView(FilteredView):
    """A list that is held whole. Its filters only hide rows, so a row keeps its number."""

    def __init__(self) -> None:
        super().__init__(lambda: np.arange(len(self._table.rows)))
        self._table = Table("", [], "", [])
        self.filters.wanted.connect(self._supply)
        self.filters.changed.connect(self._hide_rows)

    def show_table(self, table: Table) -> None:
        """The filters stay for as long as the headings do."""
        if table.header != self._table.header:
            self.filters.clear()
        self._table = table
        super().show_table(table)
        self.filters.refresh()

    def selected_rows(self) -> list[int]:
        """A selection may span hidden rows, on which nothing must act."""
        return [n for n in super().selected_rows() if not self.isRowHidden(n)]

    def _supply(self, section: int) -> None:
        self.filters.supply(section, column_of_texts([row[section] for row in self._table.rows]))

    def _hide_rows(self) -> None:
        rows = np.arange(len(self._table.rows))
        for n, shown in enumerate(np.isin(rows, self.filters.narrowed(rows)).tolist()):
            self.setRowHidden(n, not shown)
