"""The whales as a wall of their best photos."""

from functools import partial

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QMenu, QSlider

from whaledesk._words import counted
from whaledesk.catalogue.photos import crops
from whaledesk.catalogue.queries.whale_cards import WhaleCard, first_whales, whale_cards
from whaledesk.catalogue.queries.whale_details import whale_details
from whaledesk.catalogue.queries.whale_filter import WhaleFilter
from whaledesk.catalogue.records.values import PHOTO_FEATURES
from whaledesk.exchange.formats.spreadsheet import delimited
from whaledesk.ui.records.table import UNDO_HINT
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.whales.filter_bar import PIGMENTATION, WhaleFilterBar
from whaledesk.ui.whales.marking import ask_for_marks
from whaledesk.ui.whales.thumbnails import Thumbnails
from whaledesk.ui.whales.tiles import whale_tiles
from whaledesk.ui.widgets.basics import PAGE_MARGINS, button, choice, column, label, row, tooltip
from whaledesk.ui.widgets.keys import bind
from whaledesk.ui.widgets.picture_wall import PictureWall
from whaledesk.ui.widgets.row_menu import RowMenu, add_entry

_ORDERS = {
    "By number": "number",
    "By name": "name",
    "White to black": "pigmentation",
    "Last seen first": "last seen",
    "Most seen first": "sightings",
}
_WIDTHS = (135, 175, 215, 270, 360, 540)
_USUAL_SIZE, _SIZE = 2, "wall_size"


class WhaleWall(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.bar = WhaleFilterBar(context)
        self.feature = choice([("Best photo", None), *((f"{name.capitalize()}s", name) for name in PHOTO_FEATURES)])
        self.order = choice(_ORDERS.items())
        self.zoom = QSlider(Qt.Orientation.Horizontal)
        self.zoom.setMaximum(len(_WIDTHS) - 1)
        self.zoom.setPageStep(1)
        stored = context.preferences.text(_SIZE)
        self.zoom.setValue(int(stored) if stored.isdecimal() else _USUAL_SIZE)
        self.view = PictureWall(
            context, lambda ids: whale_tiles(context.catalogue, ids, self._feature), _WIDTHS[self.zoom.value()]
        )
        self.menu, self._thumbnails = RowMenu(self.view, self._fill_menu), Thumbnails(self.view)
        self.count = label(role="quiet")
        self._page = button("Open its page", self._open_first, symbol="card-account-details-outline")
        self._marks = button("Marks…", self._mark, symbol="tag-outline")
        self._marks.setToolTip(tooltip("Gives marks and your own tags to the selected whales. Key: M"))
        self._merge = button("Merge…", self._merge_two, symbol="call-merge")
        self._merge.setToolTip(tooltip("Select two whales, with Ctrl and a click, to compare and merge them."))
        for widget, name, width in (
            (self.feature, "Photo shown", 125),
            (self.order, "Order", 140),
            (self.zoom, "Size of the photos", 110),
        ):
            widget.setAccessibleName(name)
            widget.setFixedWidth(width)
        self.view.setAccessibleName("Whales")
        self.heading = row(label("Whales", "title"), None, self._page, self._marks, self._merge)
        foot = row(self.count, None, self.feature, self.order, label("Size", "quiet"), self.zoom)
        self.setLayout(column(self.heading, self.bar, (self.view, 1), foot, spacing=10, margins=PAGE_MARGINS))
        self.setFocusProxy(self.view)

        self.bar.indexed.connect(self._show)
        self.bar.changed.connect(self._show_from_top)
        self.bar.search.returnPressed.connect(self._enter)
        self.order.currentIndexChanged.connect(self._show_from_top)
        self.feature.currentIndexChanged.connect(self._show_feature)
        self.zoom.valueChanged.connect(self._resize_tiles)
        self.view.opened.connect(self._open)
        self.view.selection_changed.connect(self._offer)
        bind(self, {"Ctrl+F": self._find})
        bind(self.view, {"M": self._marks.click, "Ctrl+C": self._copy, "Esc": self.view.clearSelection})
        bind(self.view, {key: partial(self._zoom_by, step) for key, step in (("+", 1), ("=", 1), ("-", -1))})
        self._offer()

    def reload(self) -> None:
        """The bar reads the whales again for itself. The first screen need not wait for that."""
        self.view.forget()
        if self.bar.index is None and self.bar.filter == WhaleFilter():
            with self.context.catalogue.read() as connection:
                self.view.show_ids(first_whales(connection))

    def prepare(self, size: QSize) -> None:
        self.resize(size)
        self.grab()  # which styles it and lays it out
        self.reload()
        self.view.fetch_photos()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._thumbnails.follow(self._feature)

    @property
    def _feature(self) -> str | None:
        return self.feature.currentData()

    def _show(self, *, from_top: bool = False) -> None:
        found = self.bar.found(self.order.currentData())
        if found is not None:
            nothing = "No whale passes this filter." if self.bar.filter != WhaleFilter() else "There are no whales yet."
            place = self.view.currentIndex().row()
            self.view.show_ids(found, nothing, from_top=from_top)
            if not from_top and place >= 0 and self.view.current_id is None:
                # An edit took the whale off the wall. The keys go on from where it was.
                self.view.select(*found[min(place, len(found) - 1) :][:1].tolist())
        elif from_top:
            self.view.show_ids(np.zeros(0, np.int64), "Reading…")
        self._thumbnails.follow(self._feature)
        self._offer()

    def _show_from_top(self) -> None:
        self._show(from_top=True)

    def _show_feature(self) -> None:
        self.view.forget()
        self.bar.set_feature(self._feature)

    def _offer(self) -> None:
        chosen = len(self.view.selected_ids())
        self._page.setEnabled(chosen > 0)
        self._marks.setEnabled(chosen > 0)
        self._merge.setEnabled(chosen in (1, 2))
        if self.bar.index is None:
            self.count.setText("Reading…")
            return
        shown, total = len(self.view.ids), len(self.bar.index.ids)
        words = f"{f'{shown:,} of ' if shown < total else ''}{counted(total, 'whale')}"
        self.count.setText(f"{words}, {chosen:,} selected" if chosen > 1 else words)

    def _find(self) -> None:
        self.bar.search.setFocus()
        self.bar.search.selectAll()

    def _enter(self) -> None:
        self.view.setFocus()
        self.view.select(*self.view.ids[:1].tolist())

    def _zoom_by(self, step: int) -> None:
        self.zoom.setValue(self.zoom.value() + step)

    def _resize_tiles(self, size: int) -> None:
        self.view.set_tile_width(_WIDTHS[size])
        self.context.preferences.set_text(_SIZE, str(size))
        self._thumbnails.follow(self._feature)

    def _fill_menu(self, menu: QMenu) -> None:
        if not (chosen := len(self.view.selected_ids())):
            return
        add_entry(menu, "Open its page", self._open_first, "Return", enabled=chosen == 1)
        add_entry(menu, "Show its sightings", self._show_sightings, enabled=chosen == 1)
        menu.addSeparator()
        add_entry(menu, "Marks…", self._mark, "M")
        kinds = menu.addMenu("Pigmentation")
        for kind, text in PIGMENTATION.items():
            add_entry(kinds, text if kind else "Type 0, not shown by the photo", partial(self._set_type, kind))
        kinds.addSeparator()
        add_entry(kinds, "As the matcher suggests, where there is none", self._suggest_types)
        add_entry(menu, "Merge these two…" if chosen == 2 else "Merge…", self._merge_two, enabled=chosen <= 2)
        menu.addSeparator()
        add_entry(menu, "Copy the number" if chosen == 1 else "Copy the numbers", self._copy, "Ctrl+C")

    def _cards(self, feature: str | None = None) -> list[WhaleCard]:
        ids = self.view.selected_ids()
        with self.context.catalogue.read() as connection:
            cards = whale_cards(connection, ids, feature)
        return [cards[id] for id in ids if id in cards]

    def _open(self, id: int) -> None:
        self.context.go.emit("Whales", id)

    def _open_first(self) -> None:
        for id in self.view.selected_ids()[:1]:
            self._open(id)

    def _show_sightings(self) -> None:
        for card in self._cards()[:1]:
            self.context.go.emit("Sightings", f"whale:{card.number}")

    def _mark(self) -> None:
        ask_for_marks(self.context, self, self.view.selected_ids())

    def _set_type(self, kind: int) -> None:
        flukes = [card.best.id for card in self._cards("fluke") if card.best]
        if not flukes:
            self.context.notice.emit(
                "A pigmentation type is given to a photo of a fluke, and there is none.", "caution"
            )
        elif self.context.edit(lambda catalogue: crops.edit_evidence(catalogue, flukes, pigmentation=kind)):
            whales = counted(len(flukes), "whale")
            self.context.notice.emit(f"Gave type {kind} to the best fluke photo of {whales}. {UNDO_HINT}", "sound")

    def _suggest_types(self) -> None:
        from whaledesk.catalogue.photos.pigmentation import accept_suggested_types

        def outcome(typed: int) -> str:
            rest = " The rest have a type already, or no fluke that it can judge." if typed < len(ids) else ""
            return f"The matcher gave a type to {counted(typed, 'whale')}.{rest} {UNDO_HINT if typed else ''}".strip()

        ids = self.view.selected_ids()
        self.context.edit_slowly(
            "Suggesting pigmentation types",
            lambda catalogue, progress: accept_suggested_types(catalogue, ids, progress),
            outcome,
            cancellable=True,
        )

    def _merge_two(self) -> None:
        from whaledesk.ui.whales.reshaping import ask_to_merge

        first, *other = sorted(self.view.selected_ids())  # the older number is the one to keep
        with self.context.catalogue.read() as connection:
            whale, number = (
                whale_details(connection, first),
                [c.number for c in whale_cards(connection, other).values()],
            )
        ask_to_merge(self.context, self, whale, *number)

    def _copy(self) -> None:
        QApplication.clipboard().setText(delimited(([card.number] for card in self._cards()), "\t").strip())
