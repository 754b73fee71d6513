"""The panel under a column's heading in which its filter is set."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QListWidget, QListWidgetItem, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.catalogue.queries.column_filter import ColumnValues, Rule
from whaledesk.exchange.sheets.cells.dates import read_date
from whaledesk.ui.widgets.basics import button, column, holding, label, row

_MOST_LISTED = 200
_VALUE = Qt.ItemDataRole.UserRole


def named(text: str) -> str:
    return " ".join(text.split())[:80] or "(blank)"


class FilterPopup(QFrame):
    """The table follows each change at once."""

    changed = Signal(object)  # the Rule
    closed = Signal()

    def __init__(self, parent: QWidget, title: str, rule: Rule) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setObjectName("popup")
        self.setFixedSize(300, 370)
        self._rule = rule
        self._values: ColumnValues | None = None
        self._counts = np.zeros(0, dtype=np.int64)
        self.words = QLineEdit(rule.words, placeholderText="Contains", clearButtonEnabled=True)
        self.low, self.high = (QLineEdit(_limit(each)) for each in (rule.low, rule.high))
        self._range = holding(row(self.low, label("to"), self.high, spacing=6))
        self._range.hide()
        self.ticks, self.remark = QListWidget(), label("Reading…", "quiet", wrap=True)
        self.ticks.setObjectName("ticks")
        self.ticks.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for widget, name in ((self.words, "Contains"), (self.low, "From"), (self.high, "To"), (self.ticks, title)):
            widget.setAccessibleName(name)
        foot = row(button("Clear this filter", self._clear, "link"), None, button("Done", self.close))
        parts = label(title, "heading"), self.words, self._range, (self.ticks, 1), self.remark, foot
        self.setLayout(column(*parts, spacing=6, margins=(10, 8, 10, 10)))
        for line in (self.words, self.low, self.high):
            line.textChanged.connect(self._typed)
        self.ticks.itemChanged.connect(self._ticked)
        self.words.setFocus()

    def show_values(self, values: ColumnValues, counts: np.ndarray) -> None:
        self._values, self._counts = values, counts
        self._range.setVisible(values.kind != "text")
        hints = ("From, like 2019", "like 2021-06") if values.kind == "date" else ("At least", "at most")
        for line, hint in zip((self.low, self.high), hints, strict=True):
            line.setPlaceholderText(hint)
        self._list()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.close()
        elif event.key() == Qt.Key.Key_Down and not self.ticks.hasFocus():
            self.ticks.setFocus()
            self.ticks.setCurrentRow(0)
        else:
            super().keyPressEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self.closed.emit()

    def _list(self) -> None:
        if (values := self._values) is None:
            return
        rule = self._rule
        ticked = values.among(rule.ticked)
        others = np.flatnonzero(values.fitting(rule) & (self._counts > 0) & ~ticked & ~values.among(rule.hidden))
        self.ticks.clear()
        for n in [*np.flatnonzero(ticked).tolist(), *others[:_MOST_LISTED].tolist()]:
            item = QListWidgetItem(f"{named(values.texts[n])}  ({self._counts[n]:,})")
            item.setData(_VALUE, values.texts[n])
            item.setCheckState(Qt.CheckState.Checked if ticked[n] else Qt.CheckState.Unchecked)
            self.ticks.addItem(item)
        remarks = [
            f"Hidden: {listed(map(named, sorted(rule.hidden)), 3)}." if rule.hidden else "",
            f"Type to find the other {len(others) - _MOST_LISTED:,}." if len(others) > _MOST_LISTED else "",
        ]
        self.remark.setText(" ".join(filter(None, remarks)) or "Tick values to show only those.")

    def _typed(self) -> None:
        read = _date if self._values and self._values.kind == "date" else _number
        try:
            low, high = (_read(line.text(), read) for line in (self.low, self.high))
        except WhaledeskError as error:
            self.remark.setText(f"{error} The filter is unchanged.")
            return
        self._set(replace(self._rule, words=self.words.text().strip(), low=low, high=high))
        self._list()

    def _ticked(self, item: QListWidgetItem) -> None:
        value, before = {item.data(_VALUE)}, self._rule.ticked
        ticked = before | value if item.checkState() == Qt.CheckState.Checked else before - value
        self._set(replace(self._rule, ticked=ticked))

    def _clear(self) -> None:
        self._set(Rule())
        self.close()

    def _set(self, rule: Rule) -> None:
        self._rule = rule
        self.changed.emit(rule)


def _limit(value: float | str | None) -> str:
    return f"{value:.10g}" if isinstance(value, float) else value or ""


def _read(text: str, read: Callable[[str], float | str]) -> float | str | None:
    return read(text.strip()) if text.strip() else None


def _date(text: str) -> str:
    return read_date(text).date


def _number(text: str) -> float:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        raise WhaledeskError(f"{quoted(text)} is not a number like 12 or -3.5.") from None
