"""All of a whale's photos, on its page: as a wall, or one at a time and large."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QStackedWidget, QWidget

from whaledesk._words import counted
from whaledesk.catalogue.photos.best import choose_best
from whaledesk.catalogue.photos.originals import PREVIEW
from whaledesk.catalogue.queries.whale_details import WhaleDetails
from whaledesk.ui.services.context import Context
from whaledesk.ui.whales.album import Entry, photos_of
from whaledesk.ui.widgets.basics import button, column, label, row, tick_box
from whaledesk.ui.widgets.keys import bind, bind_zoom
from whaledesk.ui.widgets.photo_view import PhotoView
from whaledesk.ui.widgets.picture_wall import PictureWall
from whaledesk.ui.widgets.row_menu import RowMenu, add_entry

_CHOOSE, _UNCHOOSE = "Make it the best", "Let the scores choose"


class WhalePhotos(QWidget):
    resized = Signal()  # between the wall and one large photo

    def __init__(self, context: Context, split: Callable[[], None]) -> None:
        super().__init__()
        self._context, self._split = context, split
        self._whale: WhaleDetails | None = None
        self.entries: dict[int, Entry] = {}
        self.wall = PictureWall(
            context, lambda ids: {id: self.entries[id].tile for id in ids if id in self.entries}, 200
        )
        self.wall.setAccessibleName("Its photos")
        self.large = PhotoView(context.pictures)
        self.large.setFocusPolicy(self.wall.focusPolicy())
        self.menu = RowMenu(self.wall, self._fill_menu)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.wall)
        self._pages.addWidget(self.large)
        self.about, self.spares = label(role="quiet"), tick_box("", False)
        self.about.setMinimumWidth(1)
        self._steps = [button(text, partial(self._step, by)) for text, by in (("Previous", -1), ("Next", 1))]
        self._size = button("", self._toggle_size)
        self._best = button("", self._toggle_best, symbol="star-outline")
        foot = row((self.about, 1), self.spares, *self._steps, self._size, self._best, spacing=6)
        self.setLayout(column((self._pages, 1), foot, spacing=6, margins=(0, 8, 0, 0)))
        self.wall.opened.connect(self._toggle_size)
        self.wall.selection_changed.connect(self._offer)
        self.spares.toggled.connect(self._fill)
        bind(self, {"B": self._best.click})
        bind(self.large, dict.fromkeys(("Return", "Enter"), self._toggle_size))
        bind(self.large, {"Left": partial(self._step, -1), "Right": partial(self._step, 1)}, repeats=True)
        bind_zoom(self.large, self.large.viewpoint)
        self.show_large(False)

    @property
    def is_large(self) -> bool:
        return self._pages.currentWidget() is self.large

    @property
    def current(self) -> Entry | None:
        return self.entries.get(self.wall.current_id or 0)

    def show_whale(self, whale: WhaleDetails) -> None:
        another = self._whale is None or self._whale.id != whale.id
        self._whale = whale
        self.spares.setText(counted(len(whale.spares), "spare frame"))
        self._fill()
        if another or self.current is None:
            self.wall.select(*list(self.entries)[:1])
            self.show_large(False)

    def show_large(self, large: bool) -> None:
        focused = any(each.hasFocus() for each in (self.wall, self.large, self._size))
        shown = self.large if large else self.wall
        self._pages.setCurrentWidget(shown)
        self.setFocusProxy(shown)
        self.resized.emit()
        if focused:
            self.setFocus()
        self._offer()

    def _fill(self) -> None:
        self.entries = photos_of(self._whale, spares=self.spares.isChecked()) if self._whale else {}
        self.wall.forget()
        self.wall.show_ids(self.entries, "There is no photo of this whale yet.")
        self._offer()

    def _offer(self) -> None:
        entry, large, ids = self.current, self.is_large, list(self.entries)
        place = self.wall.currentIndex().row()
        evidence = entry.evidence if entry else None
        self._size.setText("All photos (Esc)" if large else "Open large")
        self._size.setEnabled(entry is not None or large)
        self._best.setText(f"{_UNCHOOSE if self._is_chosen else _CHOOSE} (B)")
        self._best.setEnabled(evidence is not None)
        self.spares.setVisible(bool(self._whale and self._whale.spares) and not large)
        for step, possible in zip(self._steps, (place > 0, place < len(ids) - 1), strict=True):
            step.setVisible(large)
            step.setEnabled(possible)
        words = [f"{place + 1} of {len(ids)}", entry.tile.title, entry.tile.badge, entry.tile.caption] if entry else []
        self.about.setText(" · ".join(filter(None, words)) if large else "Oldest first" * bool(ids))
        self.large.show_picture(entry.tile.picture if entry and large else None)
        if large:
            beside = (self.entries[id].tile.picture for id in ids[max(place - 1, 0) : place + 2])
            self._context.pictures.prepare(beside, PREVIEW)

    @property
    def _is_chosen(self) -> bool:
        return self._whale is not None and self.wall.current_id in self._whale.chosen

    def _step(self, by: int) -> None:
        ids, place = list(self.entries), self.wall.currentIndex().row() + by
        if 0 <= place < len(ids):
            self.large.viewpoint.reset()
            self.wall.select(ids[place])
            self.large.setFocus()

    def _toggle_size(self) -> None:
        self.large.viewpoint.reset()
        self.show_large(not self.is_large)

    def _toggle_best(self) -> None:
        if (entry := self.current) and (evidence := entry.evidence):
            chosen = not self._is_chosen
            self._context.edit(lambda catalogue: choose_best(catalogue, evidence.id, chosen=chosen))
            self.setFocus()

    def _fill_menu(self, menu: QMenu) -> None:
        if (entry := self.current) is None or not self.wall.selected_ids():
            return
        add_entry(menu, "Open large", self._toggle_size, "Return")
        add_entry(menu, _UNCHOOSE if self._is_chosen else _CHOOSE, self._toggle_best, "B", enabled=bool(entry.evidence))
        add_entry(menu, "Split off as another whale…", self._split, enabled=bool(entry.evidence))
        add_entry(menu, "Show under Photos", lambda: self._context.go.emit("Photos", entry.photo_id))
