"""Asking for a whale: by its picture, its name, its number or its ID in another catalogue."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, quoted
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.queries.whale_filter import WhaleFilter
from whaledesk.catalogue.records.whales import find_whale
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.lookups import existing
from whaledesk.ui.services.context import Context
from whaledesk.ui.whales.filter_bar import WhaleFilterBar
from whaledesk.ui.whales.tiles import whale_tiles
from whaledesk.ui.widgets.basics import button, column, holding, label, row
from whaledesk.ui.widgets.photo_view import PhotoView
from whaledesk.ui.widgets.picture_wall import PictureWall

# Given the whale's id and number. It may refuse the whale by raising, and the dialog then stays open.
Take = Callable[[int, str], object]


def pick_whale(
    context: Context,
    parent: QWidget,
    verb: str,
    take: Take,
    beside: Picture | None = None,
    feature: str | None = None,
) -> "WhalePicker":
    """`beside` is the photo that the whale is wanted for, and `feature` the one to show the whales by."""
    # One is kept for each catalogue, since reading a large one's whales takes a second.
    home = context.parent()
    assert isinstance(home, QWidget)
    picker = home.findChild(WhalePicker) or WhalePicker(context, home)
    picker.ask(verb, take, beside, feature)
    picker.resize(min(1180, parent.window().width() - 40), min(680, parent.window().height() - 30))
    picker.open()
    return picker


class WhalePicker(QDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Find a whale")
        self._context = context
        self._take: Take | None = None
        self._feature: str | None = None
        self._entered = False  # Enter came before the whales had been read
        self.filters = WhaleFilterBar(context)
        self.wall = PictureWall(context, lambda ids: whale_tiles(context.catalogue, ids, self._feature), 185)
        self.wall.setSelectionMode(PictureWall.SelectionMode.SingleSelection)
        self.wall.setAccessibleName("Whales")
        self.fields = {"Number": self.filters.search}
        self.photo, self.status = PhotoView(context.pictures), label(role="quiet")
        self.status.setMinimumWidth(1)
        self._beside = holding(column(label("Looking for", "heading"), (self.photo, 1), spacing=4))
        self.ok = button("", self._enter, "primary")
        foot = row((self.status, 1), button("Cancel", self.reject), self.ok)
        middle = row((self._beside, 28), (self.wall, 72), spacing=10)
        self.setLayout(column(self.filters, (middle, 1), foot, spacing=10, margins=(16, 14, 16, 14)))
        self.filters.changed.connect(self._narrow)
        self.filters.indexed.connect(self._indexed)
        self.wall.opened.connect(self._choose)
        context.changed.connect(self.wall.forget)

    def ask(self, verb: str, take: Take, beside: Picture | None, feature: str | None) -> None:
        self._take, self._feature = take, feature
        self.ok.setText(verb)
        self.photo.viewpoint.reset()
        self.photo.show_picture(beside)
        self._beside.setHidden(beside is None)
        self.wall.forget()
        self.filters.set_filter(WhaleFilter())
        self.filters.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """These are the keys that the search box had no use for."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._enter()
        elif event.key() in (Qt.Key.Key_Down, Qt.Key.Key_PageDown) and len(self.wall.ids):
            self.wall.setFocus()
            self.wall.select(self.wall.current_id or int(self.wall.ids[0]))
        else:
            super().keyPressEvent(event)

    @property
    def _reading(self) -> bool:
        return self.filters.index is None or self._context.tasks.is_running(self.filters)

    def _narrow(self) -> None:
        self._entered = False
        self._list(from_top=True)

    def _list(self, *, from_top: bool = False) -> None:
        found, wanted = self.filters.found(), self.filters.filter
        if found is None:
            self.wall.show_ids([], "Reading the whales…")
            self._say("")
            return
        nothing = "No whale fits. Clear the filter, or check the spelling." if wanted.narrows else "No whales yet."
        self.wall.show_ids(found, nothing, from_top=from_top)
        if from_top or self.wall.current_id is None:
            self.wall.selectionModel().clear()
            self.wall.select(*found[: bool(wanted.search.strip())].tolist())
        self._say(f"{counted(len(found), 'whale')}. Type a number, a name or another ID, or go by the pictures.")

    def _indexed(self) -> None:
        self._list()
        entered, self._entered = self._entered, False
        if entered and self.isVisible() and len(self.wall.ids) == 1:
            self._choose(int(self.wall.ids[0]))

    def _enter(self) -> None:
        typed = self.filters.search.text().strip()
        if self._reading and typed and not self.wall.hasFocus():
            try:
                with self._context.catalogue.read() as connection:
                    whale_id = find_whale(connection, typed)
            except WhaledeskError:
                self._entered = True
            else:
                self._choose(whale_id)
        elif (current := self.wall.current_id) is not None:
            self._choose(current)
        elif typed:
            self._say(f"No whale here has the number, name or ID {quoted(typed)}.", problem=True)
        else:
            self._say("Choose a whale first.", problem=True)

    def _choose(self, whale_id: int) -> None:
        assert self._take is not None
        try:
            with self._context.catalogue.read() as connection:
                number = existing(connection, schema.whale, whale_id).number
            self._take(whale_id, number)
        except WhaledeskError as error:
            self._say(str(error), problem=True)
        else:
            self.accept()

    def _say(self, text: str, *, problem: bool = False) -> None:
        self.status.setText(text)
        self.status.setProperty("role", "problem" if problem else "quiet")
        self.status.style().polish(self.status)
