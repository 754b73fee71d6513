"""A list whose selection can be dragged, to wherever the screen finds a place for it."""

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication, QListView


class DraggingList(QListView):
    """Positions are on the screen, so that a drag can end in another list."""

    hovered = Signal(QPoint)
    dropped = Signal(QPoint)

    def __init__(self) -> None:
        super().__init__()
        self.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self._grip: QPoint | None = None
        self._dragging = self._held_back = False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        plain = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
        self._grip = event.position().toPoint() if plain and index.flags() & Qt.ItemFlag.ItemIsSelectable else None
        # A press on one of several selected may be the start of dragging them all.
        self._held_back = plain and index in self.selectedIndexes() and len(self.selectedIndexes()) > 1
        if not self._held_back:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is None:
            return
        if (event.position().toPoint() - self._grip).manhattanLength() > 2 * QApplication.startDragDistance():
            self._dragging = True
            self.viewport().setCursor(Qt.CursorShape.DragMoveCursor)
        if self._dragging:
            self.hovered.emit(self.viewport().mapToGlobal(event.position().toPoint()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragged, self._dragging, self._grip = self._dragging, False, None
        self.viewport().unsetCursor()
        if dragged:
            self.dropped.emit(self.viewport().mapToGlobal(event.position().toPoint()))
        elif self._held_back:
            self.setCurrentIndex(self.indexAt(event.position().toPoint()))
        else:
            super().mouseReleaseEvent(event)
