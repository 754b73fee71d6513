"""A document's pages, one under another."""

from collections.abc import Sequence

from PySide6.QtCore import QBuffer, QByteArray, Qt
from PySide6.QtGui import QImage, QImageReader, QPainter, QPaintEvent, QPixmap, QPixmapCache, QResizeEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from whaledesk.ui.widgets.basics import clear, column, holding, label

_WIDEST = 860


class Page(QWidget):
    """Kept as its PNG and decoded only when in view, since a decoded page takes megabytes."""

    def __init__(self, picture: bytes) -> None:
        super().__init__()
        self._picture, self._key = QByteArray(picture), f"page {hash(picture)}"
        file = QBuffer(self._picture)
        size = QImageReader(file).size()
        self._shape = size.height() / size.width()

    def fit(self, width: int) -> None:
        self.setFixedSize(width, round(width * self._shape))

    def paintEvent(self, event: QPaintEvent) -> None:
        ratio, pixmap = self.devicePixelRatioF(), QPixmap()
        width = round(self.width() * ratio)
        if not QPixmapCache.find(key := f"{self._key} {width}", pixmap):
            smooth = Qt.TransformationMode.SmoothTransformation
            pixmap = QPixmap.fromImage(QImage.fromData(self._picture).scaledToWidth(width, smooth))
            pixmap.setDevicePixelRatio(ratio)
            # Two pages can be in view at once.
            QPixmapCache.setCacheLimit(max(QPixmapCache.cacheLimit(), 3 * 4 * width * pixmap.height() // 1024))
            QPixmapCache.insert(key, pixmap)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, pixmap)


class Pages(QScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("pages")
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._column = column(spacing=14, margins=(0, 14, 0, 14))
        self.setWidget(holding(self._column))
        self.pages: list[Page] = []

    def show_message(self, text: str) -> None:
        clear(self._column)
        self.pages = []
        self._column.addWidget(label(text, "quiet"), alignment=Qt.AlignmentFlag.AlignCenter)

    def show_pages(self, pictures: Sequence[bytes]) -> None:
        clear(self._column)
        self.pages = [Page(picture) for picture in pictures]
        for page in self.pages:
            self._column.addWidget(page, alignment=Qt.AlignmentFlag.AlignHCenter)
        self._fit()
        self.verticalScrollBar().setValue(0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        for page in self.pages:
            page.fit(max(min(self.width() - 44, _WIDEST), 100))
