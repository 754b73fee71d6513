"""A sheet's rows, each beside what importing would do with it."""

from collections import Counter, defaultdict
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt

from whaledesk._words import counted
from whaledesk.exchange.photos.tying.ties import Ties
from whaledesk.exchange.sheets.importing.plan import ImportPlan
from whaledesk.ui.services.theme import Theme
from whaledesk.ui.widgets.basics import tooltip
from whaledesk.ui.widgets.tables import ROOT, AnyIndex

FIELD_TITLES = {"id": "Whale ID", "distance_km": "Distance, km", "name": "Whale's name", "position": "Both in one"}


def field_title(field: str) -> str:
    return FIELD_TITLES.get(field) or field.replace("_", " ").capitalize()


def _photos_by_row(ties: Ties) -> dict[int | None, str]:
    counts = defaultdict[int | None, Counter[str]](Counter)
    for kind, placements in (("to tie", ties.placed.to_tie), ("there already", ties.placed.already)):
        for each in placements:
            counts[each.claim.row][kind] += 1
    for problem in ties.problems if ties.folder or ties.found_any else ():
        counts[problem.row][problem.kind] += 1
    return {row: ", ".join(f"{counted(n, 'photo')} {kind}" for kind, n in each.items()) for row, each in counts.items()}


class PreviewModel(QAbstractTableModel):
    def __init__(self, plan: ImportPlan, theme: Theme, only_problems: bool, parent: QObject) -> None:
        super().__init__(parent)
        sheet = plan.sheet
        self._table, self._theme = sheet.table, theme
        self._fields = {index: field_title(field) for field, index in sheet.columns.items()}
        self._fields |= {index: "Allele" for pair in sheet.loci.values() for index in pair}
        records: list[Any] = [*sheet.named, *sheet.surveys, *sheet.fixes]
        self._added = {record.row: record for record in records}
        self._id = sheet.columns.get("id")
        self._duplicates, self._joined = set(plan.duplicates), sheet.joined
        self._fields |= dict.fromkeys(sheet.photo_columns, "Photos")
        self._of_photos = (-1, *sheet.photo_columns)
        self._photos = _photos_by_row(plan.ties)
        troubled = {problem.row for problem in plan.ties.problems}
        self._troubled = troubled if plan.ties.folder else set()
        self._reasons = {row.row: row.reason for row in sheet.set_aside}
        self._positions = [
            n
            for n, number in enumerate(sheet.table.numbers)
            if not only_problems or number not in self._added or number in self._troubled
        ]

    def rowCount(self, parent: AnyIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self._positions)

    def columnCount(self, parent: AnyIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self._table.header) + 1

    def data(self, index: AnyIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        position, section = self._positions[index.row()], index.column() - 1
        number = self._table.numbers[position]
        if role == Qt.ItemDataRole.ForegroundRole:
            if number in self._reasons or (number in self._troubled and section in self._of_photos):
                return self._theme.colour("problem")
            return (
                self._theme.colour("quiet")
                if number in self._duplicates or (section >= 0 and section not in self._fields)
                else None
            )
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        text = self._table.rows[position][section]
        if section < 0:
            text = ". ".join(filter(None, [self._outcome(position), self._photos.get(number)]))
        return text if role == Qt.ItemDataRole.DisplayRole else tooltip(text) if len(text) > 24 else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(self._table.numbers[self._positions[section]])
        if section == 0:
            return "What will happen\n"
        return f"{self._table.header[section - 1]}\n({self._fields.get(section - 1, 'kept as it is')})"

    def _outcome(self, position: int) -> str:
        number = self._table.numbers[position]
        if number in self._reasons:
            return f"Set aside: {self._reasons[number]}"
        if number in self._added:
            return self._as_read(self._added[number], position)
        if number in self._joined:
            return f"Another photo of the sighting in row {self._joined[number]}"
        return "Duplicate" if number in self._duplicates else ""

    def _as_read(self, record: Any, position: int) -> str:
        """What was made of the cells, so that a misreading shows before it goes in."""
        numbers = self._table.numbers
        if numbers[position] in (*numbers[max(position - 1, 0) : position], *numbers[position + 1 : position + 2]):
            return "Import"  # one of several sightings from one row
        parts = ["Import"]
        if (whale := getattr(record, "whale", None)) and self._id is not None:
            whale += "" if getattr(record, "confirmed", True) else "?"
            parts[0] += "" if whale == self._table.rows[position][self._id] else f" as {whale}"
        if hasattr(record, "date"):
            parts.append(f"dated {record.date}" if record.date else "with no date")
        if getattr(record, "latitude", None) is not None:
            parts.append(f"at {record.latitude:.4f}, {record.longitude:.4f}")
        return ", ".join(parts)
