"""A whale's best photo, for deciding about it at a glance."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from whaledesk.catalogue.photos.originals import THUMBNAIL, Picture
from whaledesk.catalogue.queries.whale_details import WhaleDetails
from whaledesk.ui.photos.workspace import thumbnail
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import column, label

_SIZE = QSize(260, 156)


class Portrait(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._pictures = context.pictures
        self.picture: Picture | None = None
        self._photo, self._caption = label(role="placeholder"), label(role="quiet")
        self._photo.setFixedSize(_SIZE)
        self._photo.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._caption.setFixedWidth(_SIZE.width())
        self.setLayout(column(self._photo, self._caption, spacing=3))
        context.pictures.loaded.connect(self._draw)

    def show_whale(self, whale: WhaleDetails | None) -> None:
        photos = [each for each in whale.evidence if each.picture] if whale else []
        best = min(photos, key=lambda each: each.feature != "fluke", default=None)
        self.picture = best.picture if best else None
        self._photo.setText("No photo" if whale else "")
        words = [whale.facts["number"], best.date if best else None] if whale else []
        self._caption.setText(" · ".join(filter(None, words)))
        self._draw()

    def _draw(self) -> None:
        image = self._pictures.get(self.picture, THUMBNAIL) if self.picture else None
        if isinstance(image, QImage):
            self._photo.setPixmap(thumbnail(image, _SIZE))
        elif self.picture:
            self._photo.setText("The photo cannot be read" if image else "")
