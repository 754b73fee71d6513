"""A strip that says what just happened, or what is wrong."""

from typing import Literal

from PySide6.QtCore import QEvent, QObject, QPoint
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from whaledesk.ui.widgets.basics import label, row, set_tone

Edge = Literal["top", "bottom"]
_MOVES = (QEvent.Type.Move, QEvent.Type.Resize, QEvent.Type.Show)


class Notice(QFrame):
    """In a layout it pushes its neighbours aside, which suits only a dialog that grows to hold it.

    On a page, give it a `slot`, or let it `cover` or `float_over` something. Then nothing moves for it.
    """

    def __init__(self, *actions: QWidget) -> None:
        super().__init__()
        self.setObjectName("notice")
        self._label = label(wrap=True)
        self._line = row((self._label, 1), *actions, margins=(12, 7, 8, 7))
        self._anchor: QWidget | None = None
        self._edge: Edge = "top"
        self._inset, self._fills = 0, False
        self.setLayout(self._line)
        self.hide()

    @property
    def text(self) -> str:
        return self._label.text()

    def say(self, text: str, tone: str = "caution") -> None:
        """With no text, the strip hides."""
        self._label.setText(text)
        set_tone(self, tone)
        self._place()
        self.setHidden(not text)

    def float_over(self, anchor: QWidget, edge: Edge = "top") -> None:
        """Lie on the top or the bottom of a widget, such as a photo or a map."""
        self._hang(anchor, anchor, edge)
        self._inset = 8

    def slot(self, page: QWidget, edge: Edge = "top") -> QWidget:
        """Spare room for a row of `page`, such as that of its title. A text too long for it overhangs the page."""
        room = QWidget()
        room.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.cover(room, page, edge)
        return room

    def cover(self, part: QWidget, page: QWidget, edge: Edge = "top") -> None:
        """Lie on the whole of a part of `page` that can be spared meanwhile."""
        self._line.setContentsMargins(12, 1, 8, 1)
        self._hang(part, page, edge)
        self._fills = True

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() == QEvent.Type.LayoutRequest:  # a button has come or gone
            self._place()
        return handled

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _MOVES:
            self._place()
        return False

    def _hang(self, anchor: QWidget, parent: QWidget, edge: Edge) -> None:
        self._anchor, self._edge = anchor, edge
        self.setParent(parent)
        self.setHidden(not self.text)
        anchor.installEventFilter(self)

    def _place(self) -> None:
        anchor, parent = self._anchor, self.parentWidget()
        if anchor is None or parent is None or not self.text or not parent.isAncestorOf(anchor):
            return
        between = anchor
        while between is not parent:
            between.installEventFilter(self)
            between = between.parentWidget() or parent
        corner, width = anchor.mapTo(parent, QPoint()), anchor.width() - 2 * self._inset
        height = max(self._line.totalHeightForWidth(width), anchor.height() if self._fills else 0)
        down = self._inset if self._edge == "top" else anchor.height() - height - self._inset
        self.setGeometry(corner.x() + self._inset, corner.y() + down, width, height)
        self.raise_()
