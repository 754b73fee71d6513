"""The manual search: the photo under review beside a grid of every candidate."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from whaledesk._words import counted
from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.queries.whale_filter import WhaleFilter
from whaledesk.catalogue.review.candidates import Candidates
from whaledesk.catalogue.review.open_review import Case, Glimpse, glimpses
from whaledesk.ui.review.captions import Caption, key_line, own_caption
from whaledesk.ui.review.comparison import Comparison
from whaledesk.ui.review.proposals import brief_percent
from whaledesk.ui.services.context import Context
from whaledesk.ui.whales.filter_bar import WhaleFilterBar
from whaledesk.ui.widgets.basics import column, label, row, tick_box
from whaledesk.ui.widgets.keys import bind
from whaledesk.ui.widgets.photo_view import PhotoView
from whaledesk.ui.widgets.picture_wall import PictureWall, Tile

_KEYS = "Arrows and Page Down move · Space this sighting's photos · Ctrl + − picture size · [ ] brightness"
_TILE_WIDTHS = (125, 150, 185, 240, 340)
# On a narrower screen than this, the pictures start a size smaller.
_ROOMY = 1280


class Grid(QWidget):
    """It shows and navigates. The verdicts are the panel's, which puts its buttons in `buttons`."""

    chosen = Signal(int)  # a candidate's key

    def __init__(self, context: Context, comparison: Comparison) -> None:
        """Its two photos are zoomed and brightened with those of the `comparison`."""
        super().__init__()
        self._context, self._comparison = context, comparison
        self.case: Case | None = None
        # The order stays as it was first shown, or a new ranking would move pictures under the reviewer's eyes.
        self._order = Candidates(np.zeros(0, np.int64), np.zeros(0, np.int64))
        self._own_photo, self._size = 0, 2 if self.screen().availableSize().width() >= _ROOMY else 1
        self._selected: int | None = None
        self.filters, self.wall = WhaleFilterBar(context), PictureWall(context, self._tiles, _TILE_WIDTHS[self._size])
        self.wall.setSelectionMode(PictureWall.SelectionMode.SingleSelection)
        self.wall.setAccessibleName("Candidates")
        self.own, self.other = (PhotoView(context.pictures, comparison.viewpoint) for _ in range(2))
        self.captions, self.progress = (Caption(), Caption()), label(role="quiet")
        self.progress.setMinimumWidth(1)
        self.show_ruled_out = tick_box("Show those ruled out", False)
        self.show_ruled_out.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for view in (self.own, self.other):
            view.setMinimumHeight(60)
        self.keys, self.buttons = key_line(_KEYS), row(spacing=6)
        photos = column(self.captions[0], (self.own, 1), self.captions[1], (self.other, 1), spacing=3)
        search = column((self.wall, 1), row((self.progress, 1), self.show_ruled_out), spacing=5)
        self.setLayout(
            column(self.filters, (row((photos, 30), (search, 70), spacing=10), 1), self.keys, self.buttons, spacing=4)
        )
        self.setFocusProxy(self.wall)

        # Ruling candidates out changes no whale, so it is the panel that says when they must be read again.
        context.changed.disconnect(self.filters.invalidate)
        self.filters.changed.connect(lambda: self._list(from_top=True))
        self.filters.indexed.connect(self._list)
        self.filters.search.returnPressed.connect(self.wall.setFocus)
        self.show_ruled_out.toggled.connect(lambda: self._list())
        self.wall.selection_changed.connect(self._show_selected)
        self.wall.opened.connect(self.chosen)
        keys: dict[str, Callable[[], object]] = {
            "Space": self._turn,
            "Ctrl++": lambda: self._resize(1),
            "Ctrl+=": lambda: self._resize(1),
            "Ctrl+-": lambda: self._resize(-1),
            "Ctrl+F": self.filters.setFocus,
        }
        bind(self, keys)
        comparison.bind_view_keys(self)

    def show_case(self, case: Case, key: int | None = None, *, reorder: bool = False) -> None:
        """The same review keeps its filter and its place. `key` is the candidate to select."""
        fresh = self.case is None or (case.review_id, case.state) != (self.case.review_id, self.case.state)
        self.case = case
        if fresh or reorder:
            self._order, self._selected = case.candidates, 0
        else:
            still = np.isin(self._order.keys, case.candidates.keys)
            self._order = case.candidates.after(Candidates(self._order.keys[still], self._order.evidence[still]))
        if fresh:
            # A filter left from another whale would hide this one's match.
            self._own_photo = 0
            self.filters.set_filter(WhaleFilter())
        self.wall.forget()
        self._list(from_top=fresh)
        if key and key in self.wall.ids:
            self.wall.select(key)
        self._show_own()

    def forget(self) -> None:
        self.case = None

    def compare_selected(self) -> None:
        if (key := self.wall.current_id) is not None:
            self.chosen.emit(key)

    def on_screen(self) -> dict[int, int]:
        """The key and the evidence of each candidate whose whole photo can be seen now."""
        wall, seen = self.wall, []
        for number in wall.rows_in_view():
            tile, place = wall.tile(number), wall.visualRect(wall.model().index(number, 0))
            # The words under a photo may be cut off.
            place.setHeight(place.width() // 2)
            image = self._context.pictures.get(tile.picture, wall.picture_size) if tile and tile.picture else None
            if isinstance(image, QImage) and wall.viewport().rect().contains(place.adjusted(0, 6, 0, 0)):
                seen.append(int(wall.ids[number]))
        return self._photos(seen)

    def _list(self, *, from_top: bool = False) -> None:
        if (case := self.case) is None:
            return
        keys, wanted = self._order.keys, self.filters.filter
        ruled_out = np.isin(keys, [key for key, verdict in case.decided.items() if verdict == "different"])
        passes = np.ones(len(keys), dtype=bool)
        if wanted.narrows and (found := self.filters.found()) is not None:
            # Nothing is known of a sighting with no whale yet, so only a search by name leaves it out.
            passes = np.isin(keys, found) | ((keys < 0) & (not wanted.search.strip()))
        shown, hidden = passes & (~ruled_out | self.show_ruled_out.isChecked()), int((~passes & ~ruled_out).sum())
        empty = (
            "No candidate that is left passes the filter. Clear it, or press F to look among all whales."
            if hidden
            else "No candidate is left. Press N if this is a new whale."
        )
        empty += " Untick Only similar pigmentation to see the other types." * case.bracketed
        row_before = self.wall.rows_in_view().start
        self.wall.show_ids(keys[shown], empty, from_top=from_top)
        if self.wall.current_id is None and shown.any():
            self.wall.select(int(self.wall.ids[0 if from_top else min(row_before, len(self.wall.ids) - 1)]))
        words = [
            f"Ruled out: {int(ruled_out.sum()):,} of {counted(len(keys), 'candidate')}",
            f"the filter hides {hidden:,} of the rest" if hidden else "",
            "other pigmentation is left out" if case.bracketed else "",
        ]
        self.progress.setText(" · ".join(filter(None, words)))
        self._show_selected()

    def _photos(self, keys: list[int]) -> dict[int, int]:
        among = np.isin(self._order.keys, keys)
        return dict(zip(self._order.keys[among].tolist(), self._order.evidence[among].tolist(), strict=True))

    def _glimpses(self, keys: list[int]) -> dict[int, Glimpse]:
        with self._context.catalogue.read() as connection:
            return glimpses(connection, self._photos(keys))

    def _tiles(self, keys: list[int]) -> dict[int, Tile]:
        if (case := self.case) is None:
            return {}
        tiles = {}
        for key, each in self._glimpses(keys).items():
            photo = each.evidence
            kind = f"type {photo.pigmentation}" if photo and photo.pigmentation else ""
            facts = " · ".join(filter(None, [photo.date, photo.region, kind])) if photo else ""
            badge = case.decided.get(key, "").capitalize() or (
                brief_percent(case.chances[key]) if key in case.chances else ""
            )
            picture = self._comparison.picture_of(photo)
            tiles[key] = Tile(picture, each.title, facts, badge, f"{each.title}\n{facts}")
        return tiles

    def _show_selected(self) -> None:
        if (key := self.wall.current_id) == self._selected:
            return
        self._selected = key
        found = self._glimpses([key]).get(key) if key else None
        self._show_photo(self.other, found.evidence if found else None)
        self.captions[1].describe(found.title if found else "", found.evidence if found else None)

    def _show_own(self) -> None:
        if case := self.case:
            own = case.own[self._own_photo % len(case.own)]
            self._show_photo(self.own, own)
            own_caption(self.captions[0], case, own)

    def _show_photo(self, view: PhotoView, photo: Evidence | None) -> None:
        view.show_picture(self._comparison.picture_of(photo))

    def _turn(self) -> None:
        self._own_photo += 1
        self._show_own()

    def _resize(self, by: int) -> None:
        self._size = min(max(self._size + by, 0), len(_TILE_WIDTHS) - 1)
        self.wall.set_tile_width(_TILE_WIDTHS[self._size])
