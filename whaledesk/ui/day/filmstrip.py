"""An open stack: its frames in a row, with the best ones starred."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QItemSelectionModel, QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from whaledesk.catalogue.day.stacks import Frame, Stack
from whaledesk.ui.day.dragging import DraggingList
from whaledesk.ui.day.stack_list import draw_picture
from whaledesk.ui.services.context import Context
from whaledesk.ui.services.theme import icon
from whaledesk.ui.widgets.basics import tooltip
from whaledesk.ui.widgets.tables import ROOT, AnyIndex, selected_rows

_TILE = QSize(112, 66)


class _Frames(QAbstractListModel):
    def __init__(self, view: "Filmstrip") -> None:
        super().__init__(view)
        self._view = view

    def rowCount(self, parent: AnyIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self._view.frames)

    def data(self, index: AnyIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        names = " and ".join(self._view.frames[index.row()].file_names)
        return {Qt.ItemDataRole.ToolTipRole: tooltip(names), Qt.ItemDataRole.AccessibleTextRole: names}.get(
            Qt.ItemDataRole(role)
        )


class Filmstrip(DraggingList):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self.frames: tuple[Frame, ...] = ()
        self.setObjectName("entries")
        self.setAccessibleName("Frames")
        self.setFlow(DraggingList.Flow.LeftToRight)
        self.setUniformItemSizes(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollMode(DraggingList.ScrollMode.ScrollPerPixel)
        self.setFixedHeight(_TILE.height() + 16)
        self._model = _Frames(self)
        self.setModel(self._model)
        self.setItemDelegate(_Painter(context, self))
        context.pictures.loaded.connect(self.viewport().update)

    @property
    def current(self) -> Frame | None:
        return self.frames[self.currentIndex().row()] if self.currentIndex().isValid() else None

    @property
    def photo_ids(self) -> set[int]:
        """Of the selected frames."""
        return {self.frames[n].photo_id for n in selected_rows(self)}

    def show_stack(self, stack: Stack) -> None:
        if stack.frames == self.frames:
            return
        showing = self.current
        self._model.beginResetModel()
        self.frames = stack.frames
        self._model.endResetModel()
        ids = [each.photo_id for each in stack.frames]
        self._go_to(ids.index(showing.photo_id if showing and showing.photo_id in ids else stack.cover.photo_id), False)

    def step(self, by: int, *, extend: bool) -> None:
        self._go_to(min(max(self.currentIndex().row() + by, 0), len(self.frames) - 1), extend)

    def _go_to(self, number: int, extend: bool) -> None:
        flags = QItemSelectionModel.SelectionFlag
        self.selectionModel().setCurrentIndex(
            self._model.index(number), flags.Select if extend else flags.ClearAndSelect
        )
        self.scrollTo(self._model.index(number))


class _Painter(QStyledItemDelegate):
    def __init__(self, context: Context, view: Filmstrip) -> None:
        super().__init__(view)
        self._context, self._view, self._star = context, view, icon("star", "#F0E442")

    def sizeHint(self, option: QStyleOptionViewItem, index: AnyIndex) -> QSize:
        return _TILE

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: AnyIndex) -> None:
        frame, rect = self._view.frames[index.row()], QRect(option.rect.topLeft(), _TILE).adjusted(3, 3, -3, -3)
        painter.save()
        draw_picture(painter, self._context.pictures, frame.picture, rect)
        if frame.best:
            badge = QRect(rect.left(), rect.top(), 18, 18)
            painter.fillRect(badge, QColor("#1A2026"))
            self._star.paint(painter, badge.adjusted(1, 1, -1, -1))
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(QPen(self._context.theme.colour("accent"), 3))
            painter.drawRect(rect.adjusted(-1, -1, 0, 0))
        painter.restore()
