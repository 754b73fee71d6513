"""A listing as a table model that reads only the rows in view."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractItemModel, QAbstractTableModel, Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QComboBox, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.queries.column_filter import as_text
from whaledesk.catalogue.queries.listings import Listing
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import tooltip
from whaledesk.ui.widgets.tables import LEFT, RIGHT, ROOT, AnyIndex

_PAGE = 48
_MOST_CACHED = 5000
# Looked up once: Qt asks for these thousands of times in each painting of a table.
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable
_HAS_TEXT = QStyleOptionViewItem.ViewItemFeature.HasDisplay


@dataclass(frozen=True)
class Column:
    """`save` makes a column editable: it is given the catalogue, the row's id and what was typed.

    `hint` explains the heading, and a cell whose text is `stressed` stands out. `filtered_as` names the
    value of `key`, where the cell shows more than that.
    """

    key: str
    title: str
    width: int
    save: Callable[[Catalogue, int, str], object] | None = None
    choices: Sequence[str] = ()
    numeric: bool = False
    show: Callable[[dict[str, Any]], str] | None = None
    hint: str = ""
    stressed: str | None = None
    filtered_as: str = ""

    def text(self, record: dict[str, Any]) -> str:
        return self.show(record) if self.show else as_text(record[self.key])


class RecordModel(QAbstractTableModel):
    def __init__(self, context: Context, listing: Listing, columns: Sequence[Column]) -> None:
        super().__init__()
        self._context, self.listing, self.columns = context, listing, columns
        self.ids = np.zeros(0, dtype=np.int64)
        self._cache: dict[int, dict[str, Any] | None] = {}

    def show_ids(self, ids: np.ndarray) -> None:
        self.beginResetModel()
        self.ids = ids
        self.endResetModel()

    def forget(self) -> None:
        """Read the rows again, without moving them."""
        self._cache.clear()
        if len(self.ids):
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.ids) - 1, len(self.columns) - 1))

    def record(self, row: int) -> dict[str, Any] | None:
        """None for a row that has just been deleted."""
        id = int(self.ids[row])
        if id not in self._cache:
            if len(self._cache) > _MOST_CACHED:
                self._cache.clear()
            page = self.ids[max(row - _PAGE // 4, 0) : row + _PAGE].tolist()
            self._cache |= dict.fromkeys(page)
            try:
                with self._context.catalogue.read() as connection:
                    self._cache |= self.listing.rows(connection, page)
            except WhaledeskError as error:
                self._context.complain(error)
        return self._cache[id]

    def text(self, row: int, column: Column) -> str:
        record = self.record(row)
        return column.text(record) if record else ""

    def rowCount(self, parent: AnyIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self.ids)

    def columnCount(self, parent: AnyIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: AnyIndex) -> Qt.ItemFlag:
        return _EDITABLE if index.isValid() and self.columns[index.column()].save else _FIXED

    def data(self, index: AnyIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole, Qt.ItemDataRole.ToolTipRole):
            return None
        text = self.text(index.row(), self.columns[index.column()])
        return text if role != Qt.ItemDataRole.ToolTipRole else tooltip(text) if len(text) > 20 else None

    def setData(self, index: AnyIndex, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        save, id = self.columns[index.column()].save, int(self.ids[index.row()])
        if save is None or value == self.data(index, Qt.ItemDataRole.EditRole):
            return False
        return self._context.edit(lambda catalogue: save(catalogue, id, str(value).strip()))

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return RIGHT if self.columns[section].numeric else LEFT
        if role == Qt.ItemDataRole.ToolTipRole and self.columns[section].hint:
            return tooltip(self.columns[section].hint)
        return self.columns[section].title if role == Qt.ItemDataRole.DisplayRole else None


class RecordDelegate(QStyledItemDelegate):
    """Edits a column that has choices with a list, and any other with a line of text."""

    def __init__(self, model: RecordModel, parent: QWidget) -> None:
        super().__init__(parent)
        self._model, self._columns = model, model.columns

    def initStyleOption(self, option: QStyleOptionViewItem, index: AnyIndex) -> None:
        """Qt's own would call into Python seven times a cell, each time waiting its turn behind the workers."""
        column = self._columns[index.column()]
        text = self._model.text(index.row(), column)
        option.text = text.replace("\n", " ")
        option.features |= _HAS_TEXT
        option.displayAlignment = RIGHT if column.numeric else LEFT
        if text == column.stressed:
            option.font.setWeight(QFont.Weight.DemiBold)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: AnyIndex) -> QWidget:
        choices = self._columns[index.column()].choices
        if not choices:
            return super().createEditor(parent, option, index)
        box = QComboBox(parent)
        box.addItems(list(choices))
        box.activated.connect(lambda: self.commitData.emit(box))
        return box

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: AnyIndex) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentText())
        else:
            super().setModelData(editor, model, index)
