"""A grid of captioned photos, of which only those in view are ever read."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QPoint, QRect, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QHelpEvent,
    QImage,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QStandardItemModel,
)
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QToolTip

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.photos.originals import LARGE_THUMBNAIL, THUMBNAIL, Picture
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import tooltip
from whaledesk.ui.widgets.tables import AnyIndex, selected_rows

_SHAPE = 0.5  # a photo's height over its width: a raised fluke is about twice as wide as it is tall
_EDGE, _LINE = 6, 17
_PAGE, _MOST_KEPT = 24, 3000
_SELECTED, _FOCUS = QStyle.StateFlag.State_Selected, QStyle.StateFlag.State_HasFocus
_SELECT = QItemSelectionModel.SelectionFlag


@dataclass(frozen=True)
class Tile:
    """The `badge` lies on the photo, the `hint` appears under the pointer, and `blank` stands in for no photo."""

    picture: Picture | None
    title: str
    caption: str = ""
    badge: str = ""
    hint: str = ""
    blank: str = "No photo"


class PictureWall(QListView):
    """`read` gives the tiles for some of the ids. A tile is at least `width` wide, and stretches to fill the row."""

    opened = Signal(int)  # by Enter or a double click
    selection_changed = Signal()

    def __init__(self, context: Context, read: Callable[[list[int]], Mapping[int, Tile]], width: int = 215) -> None:
        super().__init__()
        self.context, self._read, self._width = context, read, width
        self.ids = np.zeros(0, dtype=np.int64)
        self._tiles: dict[int, Tile | None] = {}
        self._when_empty = ""
        self.blanks: set[int] = set()  # the rows that were painted before their photos had come
        # The rows hold nothing. Qt lays out a model of its own without calling Python for each of 50,000.
        self._rows = QStandardItemModel(0, 1, self)
        self.setModel(self._rows)
        self.setItemDelegate(_TilePainter(self))
        self.setObjectName("tiles")
        self.setFlow(QListView.Flow.LeftToRight)
        self.setWrapping(True)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setUniformItemSizes(True)
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.setSelectionRectVisible(True)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._rested = QTimer(self, singleShot=True, interval=40)
        self._rested.timeout.connect(self._look_ahead)
        self._fit()
        self.doubleClicked.connect(self._open_current)
        self.selectionModel().selectionChanged.connect(self.selection_changed)
        self.selectionModel().currentChanged.connect(self._name_current)
        context.pictures.loaded.connect(self._repaint_blanks)

    def show_ids(self, ids: Iterable[int] | np.ndarray, when_empty: str = "", *, from_top: bool = False) -> None:
        """Whatever was selected and is still here stays selected."""
        ids = ids if isinstance(ids, np.ndarray) else np.fromiter(ids, np.int64)
        self._when_empty = when_empty
        if not np.array_equal(ids, self.ids):
            chosen, current, scrolled = self.selected_ids(), self.current_id, self.verticalScrollBar().value()
            self.selectionModel().reset()
            self.ids = ids
            self._rows.setRowCount(len(ids))
            self.doItemsLayout()
            self._choose(chosen, current)
            self.verticalScrollBar().setValue(0 if from_top else scrolled)
            self.selection_changed.emit()
        self.viewport().update()

    def forget(self) -> None:
        """Read the tiles again, without moving them."""
        self._tiles.clear()
        self.viewport().update()

    def tile(self, row: int) -> Tile | None:
        """None for one that has just been deleted."""
        id = int(self.ids[row])
        if id not in self._tiles:
            if len(self._tiles) > _MOST_KEPT:
                self._tiles.clear()
            shown = self.rows_in_view()
            rows = shown if row in shown else range(row, row + _PAGE)
            page = [each for each in self.ids[rows.start : rows.stop].tolist() if each not in self._tiles]
            self._tiles |= dict.fromkeys(page)
            try:
                self._tiles |= self._read(page)
            except WhaledeskError as error:
                self.context.complain(error)
        return self._tiles.get(id)

    @property
    def current_id(self) -> int | None:
        index = self.currentIndex()
        return int(self.ids[index.row()]) if index.isValid() else None

    def selected_ids(self) -> list[int]:
        return self.ids[selected_rows(self)].tolist()

    def select(self, *ids: int) -> None:
        """Select these, and bring the first into view."""
        self._choose(list(ids), ids[0] if ids else None)
        self.scrollTo(self.currentIndex())

    def set_tile_width(self, width: int) -> None:
        top = self.rows_in_view().start
        self._width = width
        self._fit()
        self.doItemsLayout()
        self.scrollTo(self._rows.index(top, 0), QListView.ScrollHint.PositionAtTop)

    @property
    def picture_size(self) -> int:
        """The preview that is sharp enough for the tiles."""
        sharp = (self.gridSize().width() - 2 * _EDGE) * self.devicePixelRatioF() <= 1.1 * THUMBNAIL
        return THUMBNAIL if sharp else LARGE_THUMBNAIL

    def rows_in_view(self) -> range:
        top, height = self.verticalScrollBar().value(), self.gridSize().height()
        first, last = top // height, (top + self.viewport().height() - 1) // height
        return range(min(first * self._across, len(self.ids)), min((last + 1) * self._across, len(self.ids)))

    def fetch_photos(self) -> None:
        """Those in view that have thumbnails on disk."""
        pictures = [tile.picture for tile in map(self.tile, self.rows_in_view()) if tile and tile.picture]
        self.context.pictures.fetch_now(pictures, self.picture_size)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter opens on a Mac too, where Qt would take it for editing."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._open_current()
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """The rows have no text to search, and letters are left free to be shortcuts."""

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()
        super().resizeEvent(event)

    def updateGeometries(self) -> None:
        super().updateGeometries()
        self.verticalScrollBar().setSingleStep(self.gridSize().height() // 3)  # a notch of the wheel is one row

    def paintEvent(self, event: QPaintEvent) -> None:
        if len(self.ids):
            self.fetch_photos()
            super().paintEvent(event)
            self._rested.start()
            return
        with QPainter(self.viewport()) as painter:
            painter.setPen(self.context.theme.colour("quiet"))
            area = self.viewport().rect().adjusted(24, 0, -24, 0)
            painter.drawText(area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self._when_empty)

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().viewportEvent(event)
        index = self.indexAt(event.pos())
        tile = self.tile(index.row()) if index.isValid() else None
        QToolTip.showText(event.globalPos(), tooltip(tile.hint) if tile and tile.hint else "", self)
        return True

    def _fit(self) -> None:
        room = self.viewport().width() - 1
        self._across = max(room // self._width, 1)
        width = max(room // self._across, 60)
        size = QSize(width, round((width - 2 * _EDGE) * _SHAPE) + 2 * _LINE + 2 * _EDGE + 3)
        if size != self.gridSize():
            self.setGridSize(size)

    def _choose(self, ids: list[int], current: int | None) -> None:
        rows, selection = np.flatnonzero(np.isin(self.ids, ids)), QItemSelection()
        for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else ():
            selection.select(self._rows.index(int(run[0]), 0), self._rows.index(int(run[-1]), 0))
        for row in np.flatnonzero(self.ids == current) if current is not None else ():
            self.selectionModel().setCurrentIndex(self._rows.index(int(row), 0), _SELECT.NoUpdate)
        self.selectionModel().select(selection, _SELECT.ClearAndSelect)

    def _repaint_blanks(self) -> None:
        shown = self.rows_in_view()
        self.blanks = {row for row in self.blanks if row in shown}
        for row in list(self.blanks):
            tile = self.tile(row)
            if not tile or not tile.picture or self.context.pictures.get(tile.picture, self.picture_size) is not None:
                self.blanks.discard(row)
                self.update(self._rows.index(row, 0))

    def _open_current(self) -> None:
        if (id := self.current_id) is not None:
            self.opened.emit(id)

    def _name_current(self, index: AnyIndex) -> None:
        """For a screen reader."""
        if index.isValid() and (tile := self.tile(index.row())):
            self._rows.setData(index, f"{tile.title}, {tile.caption}", Qt.ItemDataRole.AccessibleTextRole)

    def _look_ahead(self) -> None:
        """Have the next screen's photos ready."""
        shown = self.rows_in_view()
        coming = range(shown.stop, min(shown.stop + len(shown), len(self.ids))) if self.isVisible() else ()
        self.context.pictures.prepare((tile.picture for tile in map(self.tile, coming) if tile), self.picture_size)


class _TilePainter(QStyledItemDelegate):
    def __init__(self, wall: PictureWall) -> None:
        super().__init__(wall)
        self._wall = wall

    def sizeHint(self, option: QStyleOptionViewItem, index: AnyIndex) -> QSize:
        return self._wall.gridSize()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: AnyIndex) -> None:
        if (tile := self._wall.tile(index.row())) is None:
            return
        colour, area = self._wall.context.theme.colour, option.rect
        selected, focused = bool(option.state & _SELECTED), bool(option.state & _FOCUS)
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.SmoothPixmapTransform | QPainter.RenderHint.Antialiasing)
        if selected or focused:
            dashes = Qt.PenStyle.SolidLine if selected else Qt.PenStyle.DashLine
            painter.setPen(QPen(colour("accent"), 2 if selected and focused else 1, dashes))
            painter.setBrush(colour("selected") if selected else Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(QRectF(area).adjusted(1.5, 1.5, -1.5, -1.5), 6, 6)
        frame = area.adjusted(_EDGE, _EDGE, -_EDGE, -_EDGE - 2 * _LINE - 3)
        self._draw_photo(painter, frame, tile, index.row())
        bold = QFont(option.font)
        bold.setWeight(QFont.Weight.DemiBold)
        line = QRect(frame.left() + 1, frame.bottom() + 4, frame.width() - 2, _LINE)
        _write(painter, line, tile.title, bold, colour("text"))
        _write(painter, line.translated(0, _LINE), tile.caption, option.font, colour("quiet"))
        if tile.badge:
            width = min(QFontMetrics(bold).horizontalAdvance(tile.badge) + 14, frame.width() - 8)
            badge = QRect(QPoint(frame.left() + 4, frame.bottom() - _LINE - 4), QSize(width, _LINE + 1))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour("button"))
            painter.drawRoundedRect(badge, 9, 9)
            _write(painter, badge.adjusted(7, 0, -3, 0), tile.badge, bold, QColor("white"))
        painter.restore()

    def _draw_photo(self, painter: QPainter, frame: QRect, tile: Tile, row: int) -> None:
        wall = self._wall
        image = wall.context.pictures.get(tile.picture, wall.picture_size) if tile.picture else None
        painter.fillRect(frame, wall.context.theme.colour("line"))
        if not isinstance(image, QImage):
            painter.setPen(wall.context.theme.colour("quiet"))
            words = tile.blank if tile.picture is None else "The photo cannot be read" if image else ""
            painter.drawText(frame, Qt.AlignmentFlag.AlignCenter, words)
            if tile.picture and image is None:
                wall.blanks.add(row)
            return
        # The whole photo is shown, since the tips are what a crop would lose.
        fitted = QRect(QPoint(), image.size().scaled(frame.size(), Qt.AspectRatioMode.KeepAspectRatio))
        fitted.moveCenter(frame.center())
        painter.drawImage(fitted, image)


def _write(painter: QPainter, area: QRect, text: str, font: QFont, colour: QColor) -> None:
    painter.setFont(font)
    painter.setPen(colour)
    shown = QFontMetrics(font).elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, area.width())
    painter.drawText(area, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter, shown)
