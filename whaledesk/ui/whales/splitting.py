"""Splitting a whale by sorting its photos into two."""

from collections.abc import Collection
from functools import partial

from PySide6.QtWidgets import QLineEdit, QSizePolicy, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.catalogue.queries.whale_details import WhaleDetails
from whaledesk.catalogue.records import whales
from whaledesk.catalogue.review import identity
from whaledesk.exchange.sheets.cells.values import read_id
from whaledesk.ui.records.table import UNDO_HINT
from whaledesk.ui.services.context import Context
from whaledesk.ui.whales.album import everything_of
from whaledesk.ui.whales.two_sides import Side, TwoSides
from whaledesk.ui.widgets.basics import button, column, row, tick_box, tooltip
from whaledesk.ui.widgets.picker import Picker

_HOW = "Double-click each photo that is of another whale, or select it and press Enter. It moves to this side."


class SplitDialog(TwoSides):
    """It opens with these sightings, and those of this evidence, already on the new whale's side."""

    def __init__(
        self,
        context: Context,
        parent: QWidget,
        whale: WhaleDetails,
        sighting_ids: Collection[int] = (),
        evidence_ids: Collection[int] = (),
    ) -> None:
        super().__init__(context, parent, f"Split {whale.facts['number']}", "Split")
        self._whale, self._entries = whale, everything_of(whale)
        self._going: set[int] = set()
        self.old, self.new = (Side(context, self.viewpoint, name) for name in ("Stays", "The new whale"))
        with context.catalogue.read() as connection:
            self.number = self.fields["New number"] = QLineEdit(whales.next_number(connection))
        self.number.setAccessibleName("New number")
        self.number.setFixedWidth(105)
        self.old.title.setText(f"Stays {whale.facts['number']}"[:40])
        self.new.title.setText("Becomes")
        self.new.heading.insertWidget(1, self.number)
        self.marks = [Picker("No marks", 170, "Marks: ") for _ in range(2)]
        for side, picker in zip((self.old, self.new), self.marks, strict=True):
            picker.offer({name: name for name in whale.marks})
            picker.choose(whale.marks)
            picker.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
            picker.setFixedWidth(170)
            side.heading.addWidget(picker)
            picker.setVisible(bool(whale.marks))
            side.large.setVisible(bool(whale.best))
            side.wall.opened.connect(partial(self._move_selected, side))
            side.wall.selection_changed.connect(self._offer)
        self.together = tick_box("Keep each sighting whole", len(whale.sightings) > 1)
        self.together.setToolTip(tooltip("Untick this if the photos of one sighting show two whales."))
        self._across = button("", partial(self._move_selected, self.old), symbol="arrow-right")
        self._back = button("", partial(self._move_selected, self.new), symbol="arrow-left")
        for each, name in ((self._across, "Move to the new whale"), (self._back, "Move back")):
            each.setAccessibleName(name)
            each.setToolTip(tooltip(f"{name}. Key: Enter"))
        arrows = column(None, self._across, self._back, None)
        self.lay_out(row((self.old, 1), arrows, (self.new, 1)), self.together)
        self.together.setVisible(len(self._entries) > len(whale.sightings))

        chosen = [id for id, each in self._entries.items() if each.sighting_id in sighting_ids or id in evidence_ids]
        self._move(chosen, self.new)
        best = [each.id for each in whale.best if each.id not in self._going]
        self.old.wall.select(*(best or self.old.wall.ids.tolist())[:1])
        (self.number if chosen else self.old.wall).setFocus()

    def submit(self) -> None:
        if not 0 < len(self._going) < len(self._entries):
            raise WhaledeskError("Move some of the photos or sightings to the new whale, but not all.")
        whale, number = self._whale, read_id(self.number.text())[0]
        identity.split_whale(
            self.context.catalogue,
            whale.id,
            [-id for id in self._going if id < 0],
            number,
            evidence_ids=sorted(id for id in self._going if id > 0),
            staying=set(whale.marks) - self.marks[1].chosen,
            leaving=set(whale.marks) - self.marks[0].chosen,
        )
        self.context.notice.emit(f"Split {number} from {whale.facts['number']}. {UNDO_HINT}", "sound")
        self.context.changed.emit()

    def _move_selected(self, side: Side, _: int = 0) -> None:
        """The selection then falls on the next photo, so that a run of them needs only Enter."""
        place = side.wall.currentIndex().row()
        self._move(side.wall.selected_ids(), self.new if side is self.old else self.old)
        side.wall.select(*side.wall.ids[max(min(place, len(side.wall.ids) - 1), 0) :][:1].tolist())

    def _move(self, ids: list[int], to: Side) -> None:
        sightings = {self._entries[id].sighting_id for id in ids} if self.together.isChecked() else set()
        moved = {*ids, *(id for id, each in self._entries.items() if each.sighting_id in sightings)}
        self._going = self._going | moved if to is self.new else self._going - moved
        held = []
        for side in (self.old, self.new):
            own = {id: each for id, each in self._entries.items() if (id in self._going) == (side is self.new)}
            held.append({each.sighting_id for each in own.values()})
            photos = sum(each.tile.picture is not None for each in own.values())
            side.count.setText(f"{counted(len(held[-1]), 'sighting')}, {counted(photos, 'photo')}")
            side.show_tiles({id: each.tile for id, each in own.items()}, _HOW if side is self.new else "")
        to.wall.select(*ids[:1])
        divided = len(held[0] & held[1])
        words = f"{self._whale.facts['number']} keeps its name, sex, family and other IDs."
        if divided:
            words += f" {counted(divided, 'sighting has', 'sightings have')} photos on both sides, and will be divided."
        self.effects.setText(f"{words} History can undo this at any time.")
        self.ok.setEnabled(bool(held[0] and held[1]))
        self._offer()

    def _offer(self) -> None:
        self._across.setEnabled(self.old.wall.selectionModel().hasSelection())
        self._back.setEnabled(self.new.wall.selectionModel().hasSelection())
