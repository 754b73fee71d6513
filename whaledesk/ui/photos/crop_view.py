"""A whole photo with a box around each animal marked in it."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen

from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.ui.services.pictures import Pictures
from whaledesk.ui.widgets.photo_view import PhotoView


class CropView(PhotoView):
    """The left button draws a box; any other pans."""

    boxed = Signal(object)
    pointed = Signal(object)

    def __init__(self, pictures: Pictures) -> None:
        super().__init__(pictures)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._animals: Sequence[Evidence] = ()
        self._current: int | None = None
        self._corners: list[QPointF] = []
        self.points: Sequence[Sequence[float]] = ()

    def show_animals(self, animals: Sequence[Evidence], current: int | None) -> None:
        self._animals, self._current = animals, current
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.image() is None:
            return
        with QPainter(self) as painter:
            for number, animal in enumerate(self._animals, 1):
                left, top, width, height = (animal.picture and animal.picture.crop) or (0, 0, 1, 1)
                box = QRectF(self.point_at(left, top), self.point_at(left + width, top + height)).adjusted(1, 1, -1, -1)
                colour = QColor("#F0E442" if animal.id == self._current else "#FFFFFF")
                painter.setPen(QPen(colour, 2))
                painter.drawRect(box)
                tag = QRectF(box.left(), box.top(), 20, 18)
                painter.fillRect(tag, colour)
                painter.setPen(QColor("black"))
                painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, str(number))
            painter.setPen(QPen(QColor("#F0E442"), 2))
            for point in self.points:
                painter.drawEllipse(self.point_at(*point), 5, 5)
            if self._corners:
                painter.setPen(QPen(QColor("#F0E442"), 2, Qt.PenStyle.DashLine))
                painter.drawRect(QRectF(*self._corners))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton and self.image() is not None:
            self._corners = [event.position()] * 2

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._corners:
            super().mouseMoveEvent(event)
            return
        self._corners[1] = event.position()
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        corners, self._corners = self._corners, []
        self.update()
        if corners and (event.position() - corners[0]).manhattanLength() > 14:
            box = QRectF(self.share_at(corners[0]), self.share_at(event.position())).normalized()
            self.boxed.emit((box.x(), box.y(), box.width(), box.height()))
        elif corners:
            self.pointed.emit(self.share_at(event.position()).toTuple())
