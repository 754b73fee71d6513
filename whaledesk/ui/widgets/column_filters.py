"""A filter on each column of a table, opened from the funnel in its heading."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint, QRect, Qt, Signal
from PySide6.QtGui import QKeySequence, QMouseEvent, QPainter, QShortcut
from PySide6.QtWidgets import QHeaderView, QMenu, QTableView

from whaledesk.catalogue.queries.column_filter import ColumnValues, Rule
from whaledesk.ui.services.theme import icon
from whaledesk.ui.widgets.basics import unmnemonic
from whaledesk.ui.widgets.filter_popup import FilterPopup, named
from whaledesk.ui.widgets.row_menu import add_entry

_FUNNEL, _GRIP = 14, 5  # the grip is left free for resizing the column


class ColumnFilters(QHeaderView):
    """The table's heading. When it says that a column is `wanted`, the table reads that column and `supply`s it."""

    changed = Signal()
    wanted = Signal(int)

    def __init__(self, view: QTableView, searched: Callable[[], np.ndarray]) -> None:
        """`searched` gives the rows that there would be with no column filtered."""
        super().__init__(Qt.Orientation.Horizontal, view)
        self._view, self._searched = view, searched
        self.rules: dict[int, Rule] = {}
        self.titles: dict[int, str] = {}  # where a filter is on something other than what the heading says
        self._columns: dict[int, ColumnValues] = {}
        self._popup: tuple[int, FilterPopup] | None = None
        self._on_funnel = False
        self.setObjectName("filters")
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        view.setHorizontalHeader(self)
        QShortcut(QKeySequence("Alt+Down"), view, self._open_current, context=Qt.ShortcutContext.WidgetShortcut)

    @property
    def is_waiting(self) -> bool:
        return not self.rules.keys() <= self._columns.keys()

    def narrowed(self, ids: np.ndarray, apart_from: int | None = None) -> np.ndarray:
        for section, rule in self.rules.items():
            if section != apart_from and section in self._columns:
                ids = self._columns[section].passing(rule, ids)
        return ids

    def supply(self, section: int, values: ColumnValues) -> None:
        self._columns[section] = values
        self._fill_popup(section)
        if section in self.rules:
            self.changed.emit()

    def refresh(self) -> None:
        """The rows have changed. A filtered column's old values serve until the new ones come."""
        used = {*self.rules, *([self._popup[0]] if self._popup else [])}
        self._columns = {section: values for section, values in self._columns.items() if section in used}
        for section in used:
            self.wanted.emit(section)

    def set_rule(self, section: int, rule: Rule) -> None:
        self.rules = {n: each for n, each in (self.rules | {section: rule}).items() if each != Rule()}
        if section not in self._columns and self._popup is None:
            self.wanted.emit(section)
        self.viewport().update()
        self.changed.emit()

    def clear(self) -> None:
        self.rules = {}
        self.viewport().update()
        self.changed.emit()

    def title(self, section: int) -> str:
        return self.titles.get(section) or self.model().headerData(section, Qt.Orientation.Horizontal)

    def add_entries(self, menu: QMenu, section: int, value: str | None) -> None:
        """For the menu of a cell with this value, or of no cell."""
        if section >= 0:
            if value is not None:
                rule, shown = self.rules.get(section, Rule()), unmnemonic(named(value)[:30])
                only, hiding = frozenset([value]), replace(rule, hidden=rule.hidden | {value})
                add_entry(menu, f"Show only {shown}", lambda: self.set_rule(section, Rule(ticked=only)))
                add_entry(menu, f"Hide {shown}", lambda: self.set_rule(section, hiding))
            add_entry(menu, f"Filter by {unmnemonic(self.title(section))}…", lambda: self.open(section), "Alt+Down")
        add_entry(menu, "Clear the filters", self.clear, enabled=bool(self.rules))

    def open(self, section: int) -> None:
        popup = FilterPopup(self.window(), self.title(section), self.rules.get(section, Rule()))
        self._popup = section, popup
        popup.changed.connect(lambda rule: self.set_rule(section, rule))
        popup.closed.connect(self._closed)
        room, under = self.screen().availableGeometry(), self.mapToGlobal(QPoint(0, self.height()))
        left = under.x() + max(self.sectionViewportPosition(section), 0)
        popup.move(min(left, room.right() - popup.width()), min(under.y(), room.bottom() - popup.height()))
        popup.show()
        if section in self._columns:
            self._fill_popup(section)
        else:
            self.wanted.emit(section)

    def funnel(self, section: int) -> QRect:
        right = self.sectionViewportPosition(section) + self.sectionSize(section)
        return QRect(right - _FUNNEL - _GRIP, (self.height() - _FUNNEL) // 2, _FUNNEL, _FUNNEL)

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        painter.save()
        super().paintSection(painter, rect, section)
        painter.restore()
        if self.isSortIndicatorShown() and self.sortIndicatorSection() == section:
            # Above the title, since beside it there is room only for the funnel.
            arrow = "menu-up" if self.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder else "menu-down"
            icon(arrow).paint(painter, QRect(rect.center().x() - 10, rect.top() - 5, 20, 20))
        if section in self.rules:
            accent = self.palette().link().color()
            painter.fillRect(rect.adjusted(0, rect.height() - 2, 0, 0), accent)
            icon("filter", accent.name()).paint(painter, self.funnel(section))
        else:
            icon("filter-outline").paint(painter, self.funnel(section))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        section = self.logicalIndexAt(point)
        reach = self.funnel(section).adjusted(-3, -self.height(), 0, self.height())
        self._on_funnel = section >= 0 and (reach.contains(point) or event.button() == Qt.MouseButton.RightButton)
        if not self._on_funnel:
            super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._on_funnel:
            super().mouseReleaseEvent(event)
        elif (section := self.logicalIndexAt(event.position().toPoint())) >= 0:
            self.open(section)
        self._on_funnel = False

    def _open_current(self) -> None:
        if self.count():
            self.open(max(self._view.currentIndex().column(), 0))

    def _fill_popup(self, section: int) -> None:
        if self._popup and self._popup[0] == section:
            values = self._columns[section]
            self._popup[1].show_values(values, values.counts(self.narrowed(self._searched(), section)))

    def _closed(self) -> None:
        self._popup = None
