"""A button whose menu ticks any number of values, and stays open while they are ticked."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy

from whaledesk.ui.widgets.basics import tooltip, unmnemonic


class TickMenu(QMenu):
    """A click or Space ticks and leaves the menu open. Enter ticks and closes it."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        action = self.actionAt(event.position().toPoint())
        if action and action.isCheckable() and action.isEnabled():
            action.trigger()
        else:
            super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        action = self.activeAction()
        if event.key() == Qt.Key.Key_Space and action and action.isCheckable():
            action.trigger()
        else:
            super().keyPressEvent(event)


class Picker(QPushButton):
    """It reads as its `title` until something is ticked, and then as what is ticked."""

    changed = Signal()

    def __init__(self, title: str, width: int, prefix: str = "") -> None:
        super().__init__()
        self._title, self._prefix = title, prefix
        self._options: dict[Any, str] = {}
        self.chosen: frozenset[Any] = frozenset()
        self.setAccessibleName(title)
        self.setAutoDefault(False)
        self.setProperty("role", "choice")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(width)
        self.ticks = TickMenu(self)
        self.ticks.aboutToShow.connect(self._fill)
        self.ticks.triggered.connect(lambda action: self._toggle(self._values[action.data()]))
        self._values: list[Any] = []
        self.setMenu(self.ticks)
        self._describe()

    def offer(self, options: Mapping[Any, str]) -> None:
        """Each value, with its line in the menu. One that is ticked stays on offer, so that it can be unticked."""
        self._options = dict(options)
        self._describe()

    def choose(self, values: Iterable[Hashable]) -> None:
        """Without a signal."""
        self.chosen = frozenset(values)
        self._describe()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._describe()

    def _lines(self) -> dict[Any, str]:
        return self._options | {value: str(value) for value in sorted(self.chosen - self._options.keys())}

    def _fill(self) -> None:
        self.ticks.clear()
        self._values = list(lines := self._lines())
        for n, (value, line) in enumerate(lines.items()):
            action = self.ticks.addAction("\t".join(map(unmnemonic, line.split("\t"))))
            action.setData(n)
            action.setCheckable(True)
            action.setChecked(value in self.chosen)

    def _toggle(self, value: Hashable) -> None:
        self.choose(self.chosen ^ {value})
        self.changed.emit()

    def _describe(self) -> None:
        ticked = ", ".join(str(value) for value in self._lines() if value in self.chosen)
        text = f"{self._prefix}{ticked}" if ticked else self._title
        shown = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width() - 28)
        self.setText(f"  {unmnemonic(shown)}")
        self.setToolTip(tooltip(f"{self._title}: {ticked}") if ticked else "")
        self.setEnabled(bool(self._options or self.chosen))
        if self.property("narrowing") != bool(ticked):
            self.setProperty("narrowing", bool(ticked))
            self.style().unpolish(self)
            self.style().polish(self)
