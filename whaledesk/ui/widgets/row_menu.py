"""The menu that a right click opens on a table or a wall, as do the Menu key and Shift+F10."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence, QShortcut
from PySide6.QtWidgets import QAbstractItemView, QMenu, QPushButton


class RowMenu(QMenu):
    """`fill` adds the entries each time that it opens."""

    def __init__(self, view: QAbstractItemView, fill: Callable[[QMenu], None]) -> None:
        super().__init__(view)
        self._view, self._fill = view, fill
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self._open)
        for key in ("Menu", "Shift+F10"):
            QShortcut(QKeySequence(key), view, self._open_at_current, context=Qt.ShortcutContext.WidgetShortcut)

    def _open_at_current(self) -> None:
        self._view.scrollTo(self._view.currentIndex())
        self._open(self._view.visualRect(self._view.currentIndex()).center())

    def _open(self, point: QPoint) -> None:
        if self.isVisible():  # some desktops send the Menu key twice: as a key, and as a request for the menu
            return
        for inner in self.findChildren(QMenu):
            inner.deleteLater()
        self.clear()
        self._fill(self)
        if not self.isEmpty():
            self.popup(self._view.viewport().mapToGlobal(point))


def add_entry(menu: QMenu, text: str, action: Callable[[], object], key: str = "", *, enabled: bool = True) -> QAction:
    """The `key` is only named here. It is bound where it acts."""
    name = QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText)
    entry = menu.addAction(f"{text}\t{name}" if key else text)
    entry.setEnabled(enabled)
    entry.triggered.connect(lambda: action())
    return entry


def add_buttons(menu: QMenu, buttons: Iterable[QPushButton]) -> None:
    """An entry for each button, which does the same."""
    for each in buttons:
        add_entry(menu, each.text(), each.click, each.property("key") or "", enabled=each.isEnabled())
