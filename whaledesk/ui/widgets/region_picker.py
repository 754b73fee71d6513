"""A button whose menu ticks any number of regions."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton

from whaledesk.ui.widgets.basics import unmnemonic


class RegionPicker(QPushButton):
    changed = Signal()

    def __init__(self, when_none: str) -> None:
        super().__init__()
        self._when_none = when_none
        self.setMenu(QMenu(self))
        self.setProperty("role", "choice")
        self._describe()

    @property
    def chosen(self) -> tuple[str, ...]:
        return tuple(action.data() for action in self.menu().actions() if action.isChecked())

    def choose(self, names: Iterable[str]) -> None:
        for action in self.menu().actions():
            action.setChecked(action.data() in names)

    def offer(self, names: Sequence[str]) -> None:
        chosen = self.chosen
        self.menu().clear()
        for name in names:
            action = self.menu().addAction(unmnemonic(name))
            action.setData(name)
            action.setCheckable(True)
            action.setChecked(name in chosen)
            action.toggled.connect(self._describe)
            action.toggled.connect(self.changed)
        self.setEnabled(bool(names))
        self._describe()

    def _describe(self) -> None:
        chosen = self.chosen
        one = unmnemonic(chosen[0])[:22] if chosen else self._when_none
        self.setText(f"  {len(chosen)} regions" if len(chosen) > 1 else f"  {one}")
