"""A photo that can be zoomed, panned and brightened, alone or in step with another."""

from collections.abc import Callable, Sequence

import numpy as np
from PIL import Image
from PySide6.QtCore import QObject, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from whaledesk.catalogue.photos.originals import DETAIL, PREVIEW, Picture
from whaledesk.ui.services.pictures import Pictures

# A colour, and a line through points given as shares of the picture.
Marking = tuple[QColor, Sequence[Sequence[float]]]
# From places in one picture to the same places in another, both as rows of shares.
Warp = Callable[[np.ndarray], np.ndarray]

# A warp is followed exactly at the corners of this many cells, across and down.
_CELLS = (28, 8)
_WIDEST_OVERLAY = 2400


class Viewpoint(QObject):
    """What the views that share it look at. Brightness and contrast run from −1 to 1."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.zoom, self.centre = 1.0, QPointF(0.5, 0.5)
        self.brightness = self.contrast = 0.0

    def look(self, zoom: float, centre: QPointF) -> None:
        self.zoom = min(max(zoom, 1.0), 24.0)
        reach = 0.5 if self.zoom > 1 else 0.0
        self.centre = QPointF(*(min(max(value, 0.5 - reach), 0.5 + reach) for value in (centre.x(), centre.y())))
        self.changed.emit()

    def zoom_by(self, factor: float) -> None:
        self.look(self.zoom * factor, self.centre)

    def pan_by(self, across: float, down: float) -> None:
        self.look(self.zoom, self.centre + QPointF(across, down) / self.zoom)

    def reset(self) -> None:
        self.look(1.0, QPointF(0.5, 0.5))

    def adjust(self, brightness: float, contrast: float) -> None:
        self.brightness, self.contrast = brightness, contrast
        self.changed.emit()


class PhotoView(QWidget):
    """Dragging pans and the wheel zooms. With Shift, they move this photo alone, to line it up with the other."""

    def __init__(self, pictures: Pictures, viewpoint: Viewpoint | None = None) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(200, 130)
        self.viewpoint = viewpoint or Viewpoint(self)
        self.picture: Picture | None = None
        self.overlay: PhotoView | None = None
        self.note = ""
        self.markings: Sequence[Marking] = ()
        self._pictures, self._message = pictures, ""
        self._nudge, self._stretch, self._grip = QPointF(), 1.0, QPointF()
        self._warp: Warp | None = None
        self._warped: tuple[tuple, QImage] | None = None
        self._adjusted: tuple[tuple, QImage] | None = None
        self.viewpoint.changed.connect(self.update)
        self._loading = False
        pictures.loaded.connect(self._loaded)

    def use(self, pictures: Pictures) -> None:
        """Show the photos of another catalogue."""
        self._pictures = pictures
        pictures.loaded.connect(self._loaded, Qt.ConnectionType.UniqueConnection)

    def show_picture(self, picture: Picture | None, message: str = "") -> None:
        if picture != self.picture:
            self._nudge, self._stretch = QPointF(), 1.0
        self.picture, self._message, self.markings = picture, message, ()
        self.setAccessibleName(picture.file_name if picture else message)
        self.update()

    def lay_over(self, other: "PhotoView | None", warp: Warp | None = None, note: str = "") -> None:
        """Show another view's picture through this one: bent to fit it, or else as it lies in its own view."""
        self.overlay, self._warp, self._warped, self.note = other, warp, None, note
        self.setAccessibleDescription(note)
        self.update()

    def image(self) -> QImage | None:
        """The picture as it is shown, or None while it loads."""
        if self.picture is None:
            return None
        found = self._pictures.get(self.picture, PREVIEW)
        self._loading |= not isinstance(found, QImage)
        if not isinstance(found, QImage):
            self._message = found or ""
            return None
        if max(found.width(), found.height()) >= PREVIEW and self._frame_of(found).width() > 1.2 * found.width():
            finer = self._pictures.get(self.picture, DETAIL)
            self._loading |= finer is None
            found = finer if isinstance(finer, QImage) else found
        key = (found.cacheKey(), self.viewpoint.brightness, self.viewpoint.contrast)
        if not any(key[1:]):
            return found
        if self._adjusted is None or self._adjusted[0] != key:
            self._adjusted = key, _adjust(found, *key[1:])
        return self._adjusted[1]

    def frame(self) -> QRectF:
        """Where the whole picture lies, in the widget's pixels."""
        image = self.image()
        return self._frame_of(image) if image else QRectF(self.rect())

    def share_at(self, point: QPointF) -> QPointF:
        frame = self.frame()
        return QPointF((point.x() - frame.left()) / frame.width(), (point.y() - frame.top()) / frame.height())

    def point_at(self, across: float, down: float) -> QPointF:
        frame = self.frame()
        return QPointF(frame.left() + across * frame.width(), frame.top() + down * frame.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        image = self.image()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("#1A2026"))
            painter.setRenderHints(QPainter.RenderHint.SmoothPixmapTransform | QPainter.RenderHint.Antialiasing)
            if image is None:
                painter.setPen(QColor("#C9D3DC"))
                painter.drawText(
                    self.rect().adjusted(24, 0, -24, 0),
                    Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap,
                    self._message,
                )
                return
            painter.drawImage(self.frame(), image)
            if self.overlay and (other := self.overlay.image()):
                painter.setOpacity(0.5)
                painter.drawImage(*self._overlaid(self.overlay, image, other))
                painter.setOpacity(1)
            for colour, points in self.markings:
                painter.setPen(QPen(colour, 2))
                painter.drawPolyline(QPolygonF([self.point_at(*point) for point in points]))
            if self.note:
                _write_at_foot(painter, QRectF(self.rect()), self.note)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = (event.angleDelta().y() or event.angleDelta().x()) / 120
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._stretch = min(max(self._stretch * 1.03**turn, 0.2), 5)
            self.viewpoint.changed.emit()
            return
        under, factor = self.share_at(event.position()) + self._nudge, 1.25**turn
        self.viewpoint.look(self.viewpoint.zoom * factor, under + (self.viewpoint.centre - under) / factor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = self.share_at(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        moved = self.share_at(event.position()) - self._grip
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._nudge += moved
            self.viewpoint.changed.emit()
        else:
            self.viewpoint.look(self.viewpoint.zoom, self.viewpoint.centre - moved)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.viewpoint.look(1.0 if self.viewpoint.zoom > 1 else 3.0, self.share_at(event.position()))

    def _loaded(self) -> None:
        """Most pictures that arrive are for other widgets."""
        if self._loading or self.overlay:
            self._loading = False
            self.update()

    def _frame_of(self, image: QImage, moved_as: "PhotoView | None" = None) -> QRectF:
        mover = moved_as or self
        size = (
            QSizeF(image.size()).scaled(QSizeF(self.size()), Qt.AspectRatioMode.KeepAspectRatio)
            * self.viewpoint.zoom
            * mover._stretch
        )
        centre = self.viewpoint.centre - mover._nudge
        return QRectF(
            QPointF(self.width() / 2 - centre.x() * size.width(), self.height() / 2 - centre.y() * size.height()), size
        )

    def _overlaid(self, view: "PhotoView", own: QImage, other: QImage) -> tuple[QRectF, QImage]:
        if self._warp is None:
            return view.frame(), other
        frame = self._frame_of(own, view)
        # In doubling steps, so that zooming seldom has to bend the picture again.
        width = min(300 * 2 ** int(np.ceil(np.log2(frame.width() * self.devicePixelRatioF() / 300))), _WIDEST_OVERLAY)
        size = max(int(width), 300), max(round(max(width, 300) * own.height() / own.width()), _CELLS[1])
        if self._warped is None or self._warped[0] != (other.cacheKey(), size):
            self._warped = (other.cacheKey(), size), _bent(other, self._warp, size)
        return frame, self._warped[1]


def _bent(image: QImage, warp: Warp, size: tuple[int, int]) -> QImage:
    """The image as it lies in the other picture, at this size. It is clear where the image does not reach."""
    xs, ys = (np.linspace(0, side, cells + 1).round().astype(int) for side, cells in zip(size, _CELLS, strict=True))
    corners = warp(np.stack(np.meshgrid(xs, ys), axis=2).reshape(-1, 2) / size).reshape(len(ys), len(xs), 2)
    # Sampling a far larger image would make its fine marks shimmer.
    needed = int(1.3 * size[0] / max(np.ptp(corners[..., 0]), 0.01)) + 1
    if needed < image.width():
        image = image.scaledToWidth(needed, Qt.TransformationMode.SmoothTransformation)
    plain = image.convertToFormat(QImage.Format.Format_RGBA8888_Premultiplied)
    source = Image.frombytes("RGBa", (plain.width(), plain.height()), bytes(plain.constBits()))
    corners = corners * source.size
    quads = np.concatenate([corners[:-1, :-1], corners[1:, :-1], corners[1:, 1:], corners[:-1, 1:]], axis=2).tolist()
    mesh = [
        ((int(xs[x]), int(ys[y]), int(xs[x + 1]), int(ys[y + 1])), quads[y][x])
        for y in range(_CELLS[1])
        for x in range(_CELLS[0])
    ]
    pixels = source.transform(size, Image.Transform.MESH, mesh, Image.Resampling.BILINEAR).tobytes()
    return QImage(pixels, *size, plain.format()).convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def _write_at_foot(painter: QPainter, within: QRectF, text: str) -> None:
    flags = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
    place = painter.boundingRect(within.adjusted(7, 0, -7, -3), flags, text)
    painter.fillRect(place.adjusted(-7, -3, 7, 3), QColor("#D01A2026"))
    painter.setPen(QColor("#E4EAF0"))
    painter.drawText(place, flags, text)


def _adjust(image: QImage, brightness: float, contrast: float) -> QImage:
    """Brightness bends the tones rather than shifting them, which is what brings out a black fluke's scars."""
    levels = (np.linspace(0, 1, 256) ** (3.5**-brightness) - 0.5) * 3**contrast + 0.5
    table = bytes(np.clip(255 * levels, 0, 255).round().astype(np.uint8))
    plain = image.convertToFormat(QImage.Format.Format_RGB888)
    pixels = bytes(plain.constBits()).translate(table)
    return QImage(pixels, plain.width(), plain.height(), plain.bytesPerLine(), plain.format()).convertToFormat(
        QImage.Format.Format_RGB32
    )
