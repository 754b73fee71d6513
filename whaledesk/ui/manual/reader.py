"""One page of the manual on screen."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QPainter, QResizeEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from whaledesk.figures.style import plot_font
from whaledesk.ui.manual.pages import Page, folder
from whaledesk.ui.manual.typesetting import runs, typeset
from whaledesk.ui.services.theme import Theme

_MARGIN = 22


class Reader(QTextBrowser):
    """It follows no link itself: the window does, so that it can keep the way back."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._pictures: list[tuple[QTextCursor, QImage]] = []
        self.setOpenLinks(False)
        self.setAccessibleName("Page of the manual")
        self.setStyleSheet("QTextBrowser { border: none; }")
        # A bar that came and went would resize the pictures, and they it.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.horizontalScrollBar().rangeChanged.connect(self._offer_scrolling)

    def show_page(self, page: Page) -> None:
        document = self.document()
        self.setExtraSelections([])
        document.setDefaultFont(plot_font(14))
        document.setIndentWidth(28)
        features = QTextDocument.MarkdownFeature
        document.setMarkdown(page.markdown, features.MarkdownDialectGitHub | features.MarkdownNoHTML)
        document.setDocumentMargin(_MARGIN)
        typeset(document, self._theme)
        beside = (folder() / page.name).parent
        self._pictures = [
            (cursor, self._framed(QImage(str(beside / style.toImageFormat().name()))))
            for cursor, style in runs(document)
            if style.isImageFormat()
        ]
        self._fit_pictures()
        self.moveCursor(QTextCursor.MoveOperation.Start)
        document.size()  # lays the whole page out now, so that it can be scrolled to any place

    def mark(self, words: Sequence[str]) -> None:
        """Highlight these words, and bring the first that is not above the view into it."""
        marks: list[Any] = []
        for word in words:
            cursor = QTextCursor(self.document())
            while not (cursor := self.document().find(word, cursor)).isNull():
                marks.append(mark := QTextEdit.ExtraSelection())
                mark.cursor = cursor
                mark.format.setBackground(self._theme.colour("mark"))
        self.setExtraSelections(marks)
        first = min((top for mark in marks if (top := self.cursorRect(mark.cursor).top()) >= 0), default=0)
        if first > self.viewport().height() - 2 * _MARGIN:
            self.verticalScrollBar().setValue(self.verticalScrollBar().value() + first - self.height() // 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_pictures()

    def _offer_scrolling(self, _: int, overflow: int) -> None:
        """Rounding can push a table a pixel into the margin, which hides nothing and needs no bar."""
        policy = Qt.ScrollBarPolicy
        self.setHorizontalScrollBarPolicy(policy.ScrollBarAsNeeded if overflow > _MARGIN else policy.ScrollBarAlwaysOff)

    def _framed(self, picture: QImage) -> QImage:
        picture = picture.convertToFormat(QImage.Format.Format_RGB32)
        if not picture.isNull():
            with QPainter(picture) as painter:
                painter.setPen(self._theme.colour("border"))
                painter.drawRect(picture.rect().adjusted(0, 0, -1, -1))
        return picture

    def _fit_pictures(self) -> None:
        """Scaled here, because Qt's own scaling drops pixels and a screenshot's text with them."""
        document, ratio = self.document(), self.devicePixelRatioF()
        for cursor, picture in self._pictures:
            if picture.isNull():
                continue
            style = cursor.charFormat().toImageFormat()
            room = self.viewport().width() - 2 * _MARGIN - document.indentWidth() * cursor.blockFormat().indent()
            width = max(min(picture.width(), room - 2), 50)
            scaled = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(style.name()), scaled)
            style.setWidth(scaled.width() / ratio)
            style.setHeight(scaled.height() / ratio)
            cursor.setCharFormat(style)
