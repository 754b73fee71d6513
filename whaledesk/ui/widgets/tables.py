"""The look that every table shares, and a card for a table of results."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QFrame, QHeaderView, QMenu, QTableView

from whaledesk._errors import WhaledeskError
from whaledesk._files import write_whole
from whaledesk._tables import Table
from whaledesk.exchange.formats.spreadsheet import csv_bytes, delimited
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import button, column, label, row
from whaledesk.ui.widgets.files import ask_to_save
from whaledesk.ui.widgets.row_menu import RowMenu, add_entry

AnyIndex = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
ROW_HEIGHT = 27
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def selected_rows(view: QAbstractItemView) -> list[int]:
    spans = view.selectionModel().selection()
    return sorted({n for i in range(spans.count()) for n in range(spans.at(i).top(), spans.at(i).bottom() + 1)})


class TableView(QTableView):
    """Its menu begins with whatever `add_actions` puts in it."""

    def __init__(self) -> None:
        super().__init__()
        self.add_actions: Callable[[QMenu], None] = lambda _: None
        self.menu = RowMenu(self, self._fill_menu)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(LEFT)

    def show_table(self, table: Table) -> None:
        """Show fixed text, in columns as wide as it needs."""
        old = self.model()
        self.setModel(_ResultModel(table, self))
        if old is not None:
            old.deleteLater()
        self.horizontalHeader().setResizeContentsPrecision(50)
        self.resizeColumnsToContents()
        self.horizontalHeader().setStretchLastSection(table.align.endswith("l"))

    def selected_rows(self) -> list[int]:
        return selected_rows(self)

    def copy_rows(self) -> None:
        model = self.model()
        rows = ([model.index(n, c).data() or "" for c in range(model.columnCount())] for n in self.selected_rows())
        QApplication.clipboard().setText(delimited(rows, "\t"))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy) and self.model():
            self.copy_rows()
        else:
            super().keyPressEvent(event)

    def _fill_menu(self, menu: QMenu) -> None:
        if self.model() is None:
            return
        self.add_actions(menu)
        menu.addSeparator()
        if self.selectionModel().hasSelection():
            text = self.currentIndex().data() or ""
            add_entry(menu, "Copy the cell", lambda: QApplication.clipboard().setText(text), enabled=bool(text))
            add_entry(menu, "Copy the rows", self.copy_rows, "Ctrl+C")


class _ResultModel(QAbstractTableModel):
    def __init__(self, table: Table, parent: QFrame) -> None:
        super().__init__(parent)
        self._table = table

    def rowCount(self, parent: AnyIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self._table.rows)

    def columnCount(self, parent: AnyIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self._table.header)

    def data(self, index: AnyIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self._table.rows[index.row()][index.column()]
        return self._alignment(index.column(), role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        return self._table.header[section] if role == Qt.ItemDataRole.DisplayRole else self._alignment(section, role)

    def _alignment(self, section: int, role: int) -> Any:
        return (
            (LEFT if self._table.align[section] == "l" else RIGHT)
            if role == Qt.ItemDataRole.TextAlignmentRole
            else None
        )


class TableCard(QFrame):
    """A table at its full height, for a page that scrolls."""

    def __init__(self, context: Context, title: str, table: Table, most_rows: int = 30) -> None:
        super().__init__()
        self.setObjectName("card")
        self.table, self._context, self._title = table, context, title
        self.view = view = TableView()
        view.setAccessibleName(title)
        view.setStyleSheet("QTableView { border: none; }")
        view.show_table(table)
        header = view.horizontalHeader()
        self._widths = [header.sectionSize(n) for n in range(header.count())]
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.geometriesChanged.connect(self._spread)
        view.setFixedHeight(min(len(table.rows), most_rows) * ROW_HEIGHT + header.sizeHint().height() + 12)
        top = row(label(title, "heading"), None, button("Export", self._export, "link"))
        self.setLayout(column(top, label(table.caption, "quiet", wrap=True), view, spacing=4, margins=(14, 8, 8, 4)))

    def _spread(self) -> None:
        spare = max(self.view.viewport().width() - sum(self._widths), 0) // len(self._widths)
        for n, width in enumerate(self._widths):
            self.view.setColumnWidth(n, width + spare)

    def _export(self) -> None:
        try:
            if path := ask_to_save(self, "Export", f"{self._title}.csv", "Data (CSV) (*.csv)"):
                write_whole(path, csv_bytes(*self.table.plain()))
                self._context.notice.emit(f"Saved {path}", "sound")
        except WhaledeskError as error:
            self._context.complain(error)
