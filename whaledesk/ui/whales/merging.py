"""Merging two whales, with the photos of both in view."""

from collections.abc import Mapping
from contextlib import suppress

from PySide6.QtWidgets import QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.catalogue.queries.whale_details import WhaleDetails, whale_details
from whaledesk.catalogue.records import whales
from whaledesk.catalogue.review import identity
from whaledesk.ui.records.table import UNDO_HINT
from whaledesk.ui.services.context import Context
from whaledesk.ui.whales.album import everything_of
from whaledesk.ui.whales.filter_bar import WhaleFilterBar
from whaledesk.ui.whales.tiles import whale_tiles
from whaledesk.ui.whales.two_sides import Side, TwoSides
from whaledesk.ui.widgets.basics import button, choice, label, row, set_options
from whaledesk.ui.widgets.picture_wall import Tile

_HOW = "Type the other whale's number, or find it on the right and double-click it."


class _Others(Side):
    """The whales to choose from."""

    def read(self, ids: list[int]) -> Mapping[int, Tile]:
        return whale_tiles(self.wall.context.catalogue, ids)


class MergeDialog(TwoSides):
    def __init__(self, context: Context, parent: QWidget, whale: WhaleDetails, other_number: str = "") -> None:
        super().__init__(context, parent, f"Merge {whale.facts['number']} with another whale", "Merge")
        self._whale = whale
        self.other: WhaleDetails | None = None
        self.ours, self.theirs = (Side(context, self.viewpoint, name) for name in ("This whale", "The other whale"))
        self.others, self.bar = _Others(context, self.viewpoint, "Whales to choose from"), WhaleFilterBar(context)
        self.others.title.setText("Which whale?")
        self.theirs.heading.addWidget(button("Choose another", self._choose_again, "link"))
        self.kept = choice()
        self.kept.setAccessibleName("Number to keep")
        self.kept.setMinimumWidth(130)
        self.fields |= {"The other whale": self.bar.search, "Number to keep": self.kept}
        body = row((self.ours, 1), (self.theirs, 1), (self.others, 1), spacing=14)
        self.lay_out(body, label("Number to keep"), self.kept, above=(self.bar,))
        _show(self.ours, whale)
        self.bar.search.setText(other_number)
        self.bar.changed.connect(self._typed)
        self.bar.search.returnPressed.connect(self._enter)
        self.bar.indexed.connect(self._list)
        self.others.wall.opened.connect(self._choose)
        self.kept.currentIndexChanged.connect(self._preview)
        self._typed()
        self.bar.search.setFocus()

    def submit(self) -> None:
        if self.other is None:
            raise WhaledeskError(_HOW)
        kept, merged = self._pair(self.other)
        identity.merge_whales(self.context.catalogue, kept.id, merged.id)
        self.context.notice.emit(f"Merged {merged.facts['number']} into {kept.facts['number']}. {UNDO_HINT}", "sound")
        self.context.changed.emit()

    def done(self, result: int) -> None:
        self.context.tasks.cancel(self.bar)
        super().done(result)

    def _pair(self, other: WhaleDetails) -> tuple[WhaleDetails, WhaleDetails]:
        return (other, self._whale) if self.kept.currentData() == other.id else (self._whale, other)

    def _typed(self) -> None:
        """Only a whale's very number chooses it. Anything less only narrows the wall."""
        self._list()
        self._choose(self._named())

    def _named(self) -> int | None:
        with suppress(WhaledeskError), self.context.catalogue.read() as connection:
            found = whales.find_whale(connection, self.bar.search.text().strip())
            return None if found == self._whale.id else found
        return None

    def _list(self) -> None:
        found = self.bar.found()
        if found is None:
            self.others.wall.show_ids([], "Reading…")
            return
        self.others.wall.show_ids(found[found != self._whale.id], "No other whale passes this filter.", from_top=True)
        self.others.count.setText(counted(len(self.others.wall.ids), "whale"))
        if self.others.wall.current_id is None:
            self.others.wall.select(*self.others.wall.ids[:1].tolist())

    def _choose_again(self) -> None:
        if self._named():
            self.bar.search.clear()
        self._choose(None)
        self.others.wall.setFocus()

    def _enter(self) -> None:
        if self.other is None:
            self.others.wall.setFocus()

    def _choose(self, id: int | None) -> None:
        focused = self.others.wall.hasFocus()
        with self.context.catalogue.read() as connection:
            self.other = whale_details(connection, id) if id else None
        if self.other:
            _show(self.theirs, self.other)
        self.others.setVisible(self.other is None)
        self.theirs.setVisible(self.other is not None)
        if focused and self.other:
            self.theirs.wall.setFocus()
        set_options(self.kept, [(each.facts["number"], each.id) for each in (self._whale, self.other) if each])
        self._preview()

    def _preview(self) -> None:
        found = identity.MergePreview([_HOW], [])
        if self.other:
            with self.context.catalogue.read() as connection:
                found = identity.preview_merge(connection, *(each.id for each in self._pair(self.other)))
        self.effects.setText(" ".join(found.effects))
        self.problem.say(" ".join(["If these are one whale:", *found.conflicts[:4]]) if found.conflicts else "")
        self.ok.setText("Merge anyway" if found.conflicts else "Merge")
        self.ok.setEnabled(self.other is not None)
        # Enter after typing the number must not carry anyone past a warning.
        self.ok.setDefault(not found.conflicts)


def _show(side: Side, whale: WhaleDetails) -> None:
    facts, entries = whale.facts, everything_of(whale)
    side.title.setText(" ".join(filter(None, [facts["number"], facts["name"]]))[:32])
    side.count.setText(" · ".join(filter(None, [counted(facts["sightings"], "sighting"), facts["sex"], *whale.marks])))
    side.show_tiles({id: each.tile for id, each in entries.items()}, "It has no sightings.")
    side.wall.select(*([each.id for each in whale.best] or list(entries))[:1])
