"""A dialog that sets the photos of two whales side by side, for merging and for splitting."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QLayout, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import Part, button, column, label, row
from whaledesk.ui.widgets.keys import bind
from whaledesk.ui.widgets.notice import Notice
from whaledesk.ui.widgets.photo_view import PhotoView, Viewpoint
from whaledesk.ui.widgets.picture_wall import PictureWall, Tile

_LARGEST, _BORDER = QSize(1700, 1050), QSize(50, 40)


class Side(QWidget):
    """A wall, with its current photo large above it."""

    def __init__(self, context: Context, viewpoint: Viewpoint, name: str) -> None:
        super().__init__()
        self._tiles: Mapping[int, Tile] = {}
        self.title, self.count = label(role="heading"), label(role="quiet")
        self.count.setMinimumWidth(1)
        self.large = PhotoView(context.pictures, viewpoint)
        self.large.setMinimumHeight(90)
        self.wall = PictureWall(context, self.read, 145)
        self.wall.setAccessibleName(name)
        self.heading = row(self.title, (self.count, 1))
        self.heading.addStrut(30)
        self.setLayout(column(self.heading, (self.large, 1), (self.wall, 1), spacing=6))
        self.wall.selection_changed.connect(self._enlarge)

    def read(self, ids: list[int]) -> Mapping[int, Tile]:
        return {id: self._tiles[id] for id in ids if id in self._tiles}

    def show_tiles(self, tiles: Mapping[int, Tile], when_empty: str = "") -> None:
        self._tiles = tiles
        self.wall.forget()
        self.wall.show_ids(tiles, when_empty)
        self._enlarge()

    def _enlarge(self) -> None:
        index = self.wall.currentIndex()
        tile = self.wall.tile(index.row()) if index.isValid() else None
        self.large.show_picture(tile.picture if tile else None, tile.hint if tile and not tile.picture else "")


class TwoSides(QDialog):
    """It stays open, showing the reason, until `submit` goes through."""

    def __init__(self, context: Context, parent: QWidget, title: str, verb: str) -> None:
        super().__init__(parent)
        self.context = context
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.viewpoint = Viewpoint(self)
        self.fields: dict[str, QWidget] = {}
        self.effects, self.problem = label(wrap=True), Notice()
        self.effects.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.ok = button(verb, self._try, "primary")
        self.ok.setDefault(True)
        self.resize((parent.window().size() - _BORDER).boundedTo(_LARGEST))
        bind(self, dict.fromkeys(("Ctrl+Return", "Ctrl+Enter"), self.ok.click))

    def lay_out(self, body: QLayout, *beside_buttons: Part, above: tuple[QWidget, ...] = ()) -> None:
        top = row(label(self.windowTitle(), "title"), (self.problem.slot(self), 1), spacing=12)
        foot = row((self.effects, 1), *beside_buttons, button("Cancel", self.reject), self.ok, spacing=10)
        self.setLayout(column(top, *above, (body, 1), foot, margins=(18, 12, 18, 12)))

    def submit(self) -> None:
        raise NotImplementedError

    def _try(self) -> None:
        try:
            self.submit()
        except WhaledeskError as error:
            self.problem.say(str(error), "insufficient")
        else:
            self.accept()
