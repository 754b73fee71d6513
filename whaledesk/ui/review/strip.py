"""A row of candidates as small pictures, each chosen by a click or by its number."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QPoint, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from whaledesk.catalogue.photos.originals import THUMBNAIL, Picture
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import row, tooltip
from whaledesk.ui.widgets.keys import bind

PLACES = 8
_HEIGHT, _LINE, _EDGE = 86, 18, 3
_DARK, _PALE = QColor("#1A2026"), QColor("#FFFFFF")


@dataclass(frozen=True)
class Entry:
    """`verdict` is what this reviewer has already said of it."""

    picture: Picture | None
    title: str
    chance: str = ""
    verdict: str = ""


class Strip(QWidget):
    """It shows the candidates eight at a time."""

    chosen = Signal(int)  # a position among all the candidates

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._first = 0
        self.places = [_Place(context, number) for number in range(1, PLACES + 1)]
        for n, place in enumerate(self.places):
            place.clicked.connect(partial(self._choose, n))
        self.setLayout(row(*((place, 1) for place in self.places), spacing=4))
        self.setAccessibleName("Leading candidates")

    def bind_keys(self, panel: QWidget) -> None:
        bind(panel, {str(n + 1): partial(self._choose, n) for n in range(PLACES)})

    def show_page(self, entries: Sequence[Entry], position: int, first: int = 0) -> None:
        """`entries` begin with the candidate at position `first`."""
        self._first = first
        for n, place in enumerate(self.places):
            place.fill(entries[n] if n < len(entries) else None, current=first + n == position)

    def _choose(self, n: int) -> None:
        if self.places[n].entry:
            self.chosen.emit(self._first + n)


class _Place(QAbstractButton):
    def __init__(self, context: Context, number: int) -> None:
        super().__init__()
        self._context, self._number = context, number
        self.entry: Entry | None = None
        self.current = False
        self.setFixedHeight(_HEIGHT)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._loading = False
        context.pictures.loaded.connect(self._loaded)

    def fill(self, entry: Entry | None, *, current: bool) -> None:
        if (entry, current) == (self.entry, self.current):
            return
        self.entry, self.current = entry, current
        words = ", ".join(filter(None, [entry.title, entry.chance, entry.verdict])) if entry else ""
        self.setAccessibleName(words)
        self.setToolTip(tooltip(f"{words} ({self._number})") if entry else "")
        self.setCursor(Qt.CursorShape.PointingHandCursor if entry else Qt.CursorShape.ArrowCursor)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (entry := self.entry) is None:
            return
        colour, bold = self._context.theme.colour, QFont(self.font())
        bold.setWeight(QFont.Weight.DemiBold)
        frame = self.rect().adjusted(_EDGE, _EDGE, -_EDGE, -_EDGE - _LINE)
        with QPainter(self) as painter:
            painter.setRenderHints(QPainter.RenderHint.SmoothPixmapTransform | QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(colour("accent"), 2) if self.current else QPen(colour("line"), 1))
            painter.setBrush(colour("selected" if self.current else "card"))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 5, 5)
            self._draw_photo(painter, frame, entry)
            line = QRect(frame.left() + 3, frame.bottom() + 1, frame.width() - 6, _LINE)
            title = self.fontMetrics().elidedText(
                " ".join(entry.title.split()), Qt.TextElideMode.ElideRight, line.width()
            )
            painter.setPen(colour("text"))
            painter.drawText(line, Qt.AlignmentFlag.AlignCenter, title)
            painter.setPen(_PALE)
            _tag(painter, frame, str(self._number), _DARK, right=False)
            if entry.chance:
                painter.setFont(bold)
                _tag(
                    painter,
                    frame,
                    entry.chance,
                    _DARK if entry.chance.startswith("<") else colour("button"),
                    right=True,
                )

    def _draw_photo(self, painter: QPainter, frame: QRect, entry: Entry) -> None:
        image = self._context.pictures.get(entry.picture, THUMBNAIL) if entry.picture else "none"
        self._loading = image is None
        painter.fillRect(frame, _DARK)
        if isinstance(image, QImage):
            fitted = QRect(QPoint(), image.size().scaled(frame.size(), Qt.AspectRatioMode.KeepAspectRatio))
            fitted.moveCenter(frame.center())
            size, smooth = fitted.size() * self.devicePixelRatioF(), Qt.TransformationMode.SmoothTransformation
            painter.setOpacity(0.35 if entry.verdict else 1)
            painter.drawImage(fitted, image.scaled(size, Qt.AspectRatioMode.IgnoreAspectRatio, smooth))
            painter.setOpacity(1)
        painter.setPen(_PALE)
        missing = "" if not isinstance(image, str) else "Unreadable" if entry.picture else "No photo"
        painter.drawText(frame, Qt.AlignmentFlag.AlignCenter, entry.verdict.capitalize() or missing)

    def _loaded(self) -> None:
        if self._loading:
            self.update()


def _tag(painter: QPainter, frame: QRect, text: str, ground: QColor, *, right: bool) -> None:
    """In a lower corner of the photo, where a fluke leaves only water."""
    width = painter.fontMetrics().horizontalAdvance(text) + 7
    place = QRect(frame.right() + 1 - width if right else frame.left(), frame.bottom() - 15, width, 16)
    painter.fillRect(place, ground)
    painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)
