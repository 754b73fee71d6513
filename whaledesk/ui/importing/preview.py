"""A sheet's rows, each beside what importing would do with it."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt

from whaledesk.exchange.importing import ImportPlan
from whaledesk.ui.theme import Theme
from whaledesk.ui.widgets.basics import tooltip
from whaledesk.ui.widgets.tables import ROOT, AnyIndex

FIELD_TITLES = {"id": "Whale ID", "distance_km": "Distance, km", "name": "Whale's name", "position": "Both in one"}


def field_title(field: str) -> str:
    return FIELD_TITLES.get(field) or field.replace("_", " ").capitalize()


class PreviewModel(QAbstractTableModel):
    def __init__(self, plan: ImportPlan, theme: Theme, only_problems: bool, parent: QObject) -> None:
        super().__init__(parent)
        sheet = plan.sheet
        self._table, self._theme = sheet.table, theme
        self._fields = {index: field_title(field) for field, index in sheet.columns.items()}
        self._fields |= {index: "Allele" for pair in sheet.loci.values() for index in pair}
        records: list[Any] = [*sheet.named, *sheet.surveys, *sheet.fixes]
        self._added = {record.row: getattr(record, "date", None) for record in records}
        self._undated = "Import" if sheet.kind == "whales" else "Import, with no date"
        self._duplicates = set(plan.duplicates)
        self._reasons = {row.row: row.reason for row in sheet.set_aside}
        self._positions = [
            n for n, number in enumerate(sheet.table.numbers) if not only_problems or number not in self._added
        ]

    def rowCount(self, parent: AnyIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self._positions)

    def columnCount(self, parent: AnyIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self._table.header) + 1

    def data(self, index: AnyIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        position, section = self._positions[index.row()], index.column() - 1
        number = self._table.numbers[position]
        if role == Qt.ItemDataRole.ForegroundRole:
            if number in self._reasons:
                return self._theme.colour("problem")
            return (
                self._theme.colour("quiet")
                if number in self._duplicates or (section >= 0 and section not in self._fields)
                else None
            )
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        text = self._outcome(number) if section < 0 else self._table.rows[position][section]
        return text if role == Qt.ItemDataRole.DisplayRole else tooltip(text) if len(text) > 24 else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(self._table.numbers[self._positions[section]])
        if section == 0:
            return "What will happen\n"
        return f"{self._table.header[section - 1]}\n({self._fields.get(section - 1, 'kept as it is')})"

    def _outcome(self, number: int) -> str:
        if number in self._reasons:
            return f"Set aside: {self._reasons[number]}"
        if number in self._added:
            return f"Import, dated {self._added[number]}" if self._added[number] else self._undated
        return "Duplicate" if number in self._duplicates else ""
