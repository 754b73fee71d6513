"""A document's pages, one under another."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap, QResizeEvent
from PySide6.QtWidgets import QLabel, QScrollArea

from whaledesk.ui.widgets.basics import clear, column, holding, label

_WIDEST = 860


class Pages(QScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("pages")
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._column = column(spacing=14, margins=(0, 14, 0, 14))
        self.setWidget(holding(self._column))
        self.pages: list[tuple[QLabel, QPixmap]] = []

    def show_message(self, text: str) -> None:
        clear(self._column)
        self.pages = []
        self._column.addWidget(label(text, "quiet"), alignment=Qt.AlignmentFlag.AlignCenter)

    def show_pages(self, pictures: Sequence[bytes]) -> None:
        clear(self._column)
        self.pages = [(QLabel(), QPixmap()) for _ in pictures]
        for (widget, pixmap), picture in zip(self.pages, pictures, strict=True):
            pixmap.loadFromData(picture)
            self._column.addWidget(widget, alignment=Qt.AlignmentFlag.AlignHCenter)
        self._fit()
        self.verticalScrollBar().setValue(0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        ratio = self.devicePixelRatioF()
        width = round(max(min(self.width() - 44, _WIDEST), 100) * ratio)
        for widget, pixmap in self.pages:
            if widget.pixmap().width() != width:
                scaled = pixmap.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
                scaled.setDevicePixelRatio(ratio)
                widget.setPixmap(scaled)
