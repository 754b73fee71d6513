"""The day's list of stacks: a row for each, with its best frame beside its leading candidates."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractListModel, QItemSelectionModel, QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QImage, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from whaledesk.catalogue.photos.originals import THUMBNAIL, Picture
from whaledesk.ui.day.dragging import DraggingList
from whaledesk.ui.day.sheet import Option, Row
from whaledesk.ui.services.context import Context
from whaledesk.ui.services.pictures import Pictures
from whaledesk.ui.widgets.tables import LEFT, RIGHT, ROOT, AnyIndex, selected_rows

_HEIGHTS = {None: 28, "fluke": 100, "back": 40, "none": 28}
_OWN, _TILE, _GAP = QSize(126, 68), QSize(92, 42), 6

# Given a row: its standing and the colour of that, its options, and which of them is chosen.
Describer = Callable[[Row], tuple[str, str, list[Option], int]]


class _Rows(QAbstractListModel):
    def __init__(self, view: "StackList") -> None:
        super().__init__(view)
        self._view = view

    def rowCount(self, parent: AnyIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self._view.rows)

    def flags(self, index: AnyIndex) -> Qt.ItemFlag:
        return (
            super().flags(index) if index.isValid() and self._view.rows[index.row()].stack else Qt.ItemFlag.NoItemFlags
        )

    def data(self, index: AnyIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        row = self._view.rows[index.row()]
        if role == Qt.ItemDataRole.AccessibleTextRole:
            return f"{row.title}. {self._view.describe(row)[0] if row.stack else ''}"
        return None


class StackList(DraggingList):
    option_clicked = Signal(int)

    def __init__(self, context: Context, describe: Describer) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self.describe, self.target = describe, -1
        self.setObjectName("entries")
        self.setAccessibleName("Stacks")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(DraggingList.ScrollMode.ScrollPerPixel)
        self._model = _Rows(self)
        self.setModel(self._model)
        self.setItemDelegate(_Painter(context, self))
        context.pictures.loaded.connect(self.viewport().update)

    @property
    def current(self) -> Row | None:
        return self.rows[self.currentIndex().row()] if self.currentIndex().isValid() else None

    @property
    def selected(self) -> list[Row]:
        return [self.rows[n] for n in selected_rows(self) if self.rows[n].stack]

    def show_rows(self, rows: list[Row], key: str | None) -> None:
        """With the stack of this key current, or else the one that has taken the place of the current."""
        place, scrolled, before = max(self.currentIndex().row(), 0), self.verticalScrollBar().value(), self.current
        self._model.beginResetModel()
        self.rows = rows
        self._model.endResetModel()
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)
        stacks = [n for n, row in enumerate(rows) if row.stack]
        named = [n for n in stacks if rows[n].stack.key == key]  # type: ignore[union-attr]
        if stacks:
            same = bool(named and before and before.stack and before.stack.key == key)
            self.go_to((named or [n for n in stacks if n >= place] or stacks[-1:])[0], scroll=not same)

    def go_to(self, number: int, *, scroll: bool = True) -> None:
        self.setAutoScroll(False)
        self.selectionModel().setCurrentIndex(
            self._model.index(number), QItemSelectionModel.SelectionFlag.ClearAndSelect
        )
        self.setAutoScroll(True)
        if scroll:
            self.scrollTo(self._model.index(number), DraggingList.ScrollHint.PositionAtCenter)

    def row_under(self, point: QPoint) -> int:
        """By a position on the screen; -1 for none."""
        inside = self.viewport().mapFromGlobal(point)
        return self.indexAt(inside).row() if self.viewport().rect().contains(inside) else -1

    def aim_at(self, point: QPoint | None) -> None:
        """Mark where a drag would end, and scroll when it nears the top or the bottom."""
        self.target = self.row_under(point) if point else -1
        if point and self.target >= 0:
            height, bar = self.viewport().mapFromGlobal(point).y(), self.verticalScrollBar()
            bar.setValue(bar.value() + 12 * ((height > self.viewport().height() - 24) - (height < 24)))
        self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        point = event.position().toPoint()
        if (index := self.indexAt(point)).isValid() and index == self.currentIndex():
            _, _, options, chosen = self.describe(self.rows[index.row()])
            for number, tile in _tiles(self.visualRect(index), len(options), chosen):
                if tile.contains(point):
                    self.option_clicked.emit(number)


def _tiles(rect: QRect, count: int, chosen: int) -> list[tuple[int, QRect]]:
    """The options that fit a fluke's row, moved along so that the chosen one is among them."""
    start = rect.left() + _OWN.width() + 4 * _GAP
    fitting = max((rect.right() - start) // (_TILE.width() + _GAP), 1) if rect.height() >= _HEIGHTS["fluke"] else 0
    first = max(chosen - fitting + 1, 0)
    return [
        (n, QRect(QPoint(start + (n - first) * (_TILE.width() + _GAP), rect.top() + 25), _TILE + QSize(0, 30)))
        for n in range(first, min(first + fitting, count))
    ]


class _Painter(QStyledItemDelegate):
    def __init__(self, context: Context, view: StackList) -> None:
        super().__init__(view)
        self._view, self._pictures, self._colour = view, context.pictures, context.theme.colour

    def sizeHint(self, option: QStyleOptionViewItem, index: AnyIndex) -> QSize:
        stack = self._view.rows[index.row()].stack
        return QSize(100, _HEIGHTS[stack.subject if stack else None])

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: AnyIndex) -> None:
        row, rect = self._view.rows[index.row()], option.rect
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.fillRect(rect, self._colour("line" if row.stack is None else "selected" if selected else "card"))
        painter.setPen(self._colour("line"))
        painter.drawLine(rect.bottomLeft(), rect.bottomRight())
        inner = rect.adjusted(2 * _GAP, 0, -_GAP, 0)
        if row.stack is None:
            self._text(painter, inner, row.title, "text", bold=True)
        else:
            standing, colour, options, chosen = self._view.describe(row)
            if row.stack.subject == "fluke":
                own = QRect(inner.topLeft() + QPoint(0, 25), _OWN)
                draw_picture(painter, self._pictures, row.stack.cover.picture, own)
                for number, tile in _tiles(rect, len(options), chosen):
                    self._option(painter, tile, options[number], selected and number == chosen)
                inner.setHeight(25)
            elif row.stack.subject == "back":
                draw_picture(
                    painter, self._pictures, row.stack.cover.picture, QRect(inner.left(), inner.top() + 3, 76, 34)
                )
                inner.setLeft(inner.left() + 76 + 2 * _GAP)
            used = self._text(painter, inner, row.title, "text" if row.stack.subject == "fluke" else "quiet")
            self._text(painter, inner.adjusted(used + _GAP, 0, 0, 0), standing, colour, bold=True, align=RIGHT)
        if index.row() == self._view.target:
            painter.setPen(QPen(self._colour("accent"), 2))
            painter.drawRect(rect.adjusted(1, 1, -1, -1))
        painter.restore()

    def _option(self, painter: QPainter, tile: QRect, option: Option, chosen: bool) -> None:
        photo = QRect(tile.topLeft(), _TILE)
        draw_picture(painter, self._pictures, option.picture, photo)
        if chosen:
            painter.setPen(QPen(self._colour("accent"), 3))
            painter.drawRect(photo.adjusted(-1, -1, 1, 1))
        likely = bool(option.lead and (option.lead.chance or 0) >= 0.1)
        for line, text in enumerate((option.name, option.remark)):
            place = QRect(tile.left(), photo.bottom() + 3 + 14 * line, tile.width(), 14)
            self._text(painter, place, text, "text" if likely else "quiet", bold=likely and bool(line), pixels=11)

    def _text(
        self, painter: QPainter, rect: QRect, text: str, colour: str, *,
        bold: bool = False, align: Qt.AlignmentFlag = LEFT, pixels: int = 12,
    ) -> int:  # fmt: skip
        font = QFont(self._view.font())
        font.setPixelSize(pixels)
        font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
        painter.setFont(font)
        painter.setPen(self._colour(colour))
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, rect.width())
        painter.drawText(rect, align, text)
        return painter.fontMetrics().horizontalAdvance(text)


def draw_picture(
    painter: QPainter, pictures: Pictures, picture: Picture | None, rect: QRect, size: int = THUMBNAIL
) -> None:
    """As large as fits, on a dark ground that also stands in while it loads."""
    painter.fillRect(rect, QColor("#1A2026"))
    if picture and isinstance(image := pictures.get(picture, size), QImage):
        fitted = QRect(QPoint(), image.size().scaled(rect.size(), Qt.AspectRatioMode.KeepAspectRatio))
        fitted.moveCenter(rect.center())
        ratio = painter.device().devicePixelRatioF()
        smooth = Qt.TransformationMode.SmoothTransformation
        painter.drawImage(fitted, image.scaled(fitted.size() * ratio, Qt.AspectRatioMode.IgnoreAspectRatio, smooth))
