"""Splitting, joining and culling stacks, by key or by dragging."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed
from whaledesk.catalogue.day import arranging
from whaledesk.catalogue.day.stacks import Stack
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.day.board import Board
from whaledesk.ui.day.verdicts import Edit
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import choice
from whaledesk.ui.widgets.dialogs import FormDialog

_SUBJECTS = {"fluke": "A fluke", "back": "A back or a fin", "none": "Nothing to identify"}


class Arranger:
    """With a stack open, each action is on its selected frames, and otherwise on the selected stacks."""

    def __init__(
        self, context: Context, board: Board, edit: Edit, say: Callable[[str], None], tie: Callable[[str, Stack], None]
    ) -> None:
        self._context, self._board, self._edit, self._say, self._tie = context, board, edit, say, tie
        self._carried: tuple[list[str], set[int] | None] | None = None
        for view in (board.list, board.strip):
            view.hovered.connect(board.list.aim_at)
            view.dropped.connect(partial(self._drop, frames=view is board.strip))

    @property
    def is_carrying(self) -> bool:
        return self._carried is not None

    def split(self) -> None:
        if stack := self._board.stack:
            frames = self._frames or set()
            self._edit(lambda catalogue: arranging.split_off(catalogue, self._date, stack.key, frames))

    def join(self) -> None:
        """Several selected stacks join at once. One is picked up, and put down on another with the same key."""
        keys, carried = [each.key for each in self._stacks], self._carried
        self.put_down()
        if carried and keys:
            self._join(keys[0], *carried)
        elif len(keys) > 1:
            self._join(keys[0], keys[1:], None)
        elif keys:
            self._carried = keys, self._frames
            what = counted(len(self._frames), "frame") if self._frames else "this stack"
            self._say(f"Go to the stack that {what} should join, and press J again. Esc cancels.")

    def put_down(self) -> bool:
        carried, self._carried = self._carried, None
        if carried:
            self._say("")
        return carried is not None

    def toggle_best(self) -> None:
        if (stack := self._board.stack) and (frames := self._frames):
            self._edit(lambda catalogue: arranging.toggle_best(catalogue, self._date, stack.key, frames))
        elif stack:
            raise WhaledeskError("Open the stack with Space, choose a frame with ← and →, and press B.")

    def change_subject(self) -> None:
        if (stack := self._board.stack) is None:
            return
        frames = self._frames or stack.photo_ids
        box = choice((words, subject) for subject, words in _SUBJECTS.items() if subject != stack.subject)

        def submit() -> None:
            self._edit(
                lambda catalogue: arranging.split_off(catalogue, self._date, stack.key, frames, box.currentData())
            )

        title = f"What {'the selected frames show' if self._frames else 'this stack shows'}"
        FormDialog(self._board, title, "Change", {"": box}, submit).open()

    def remove(self) -> None:
        stacks, frames, removed = self._stacks, self._frames, []
        keys = [each.key for each in stacks]

        def edit(catalogue: Catalogue) -> None:
            removed.append(arranging.remove_frames(catalogue, self._date, keys, frames))

        def submit() -> None:
            if self._edit(edit):
                self._say(
                    f"Removed {counted(removed[0], 'photo')}. Ctrl+Z brings them back, until you free their space."
                )

        precious = [
            e for e in stacks if not e.undecided and any(frames is None or f.photo_id in frames for f in e.best)
        ]
        if precious:
            whose = listed(
                dict.fromkeys(f"whale {each.whale}" if each.whale else "a reviewed stack" for each in precious), 3
            )
            about = f"This takes a best frame from {whose}, with its scores. A whale keeps its sighting."
            FormDialog(self._board, "Remove a matched photo?", "Remove", {}, submit, about).open()
        elif stacks:
            submit()

    @property
    def _date(self) -> str | None:
        return self._board.day.date

    @property
    def _stacks(self) -> list[Stack]:
        return [row.stack for row in self._board.list.selected if row.stack]

    @property
    def _frames(self) -> set[int] | None:
        return self._board.strip.photo_ids if self._board.is_open and len(self._stacks) == 1 else None

    def _join(self, into: str, keys: list[str], frames: set[int] | None) -> None:
        target, carried = (self._board.day.find(key) for key in (into, keys[0]))
        if target and carried and frames is None and (target[1].subject, carried[1].subject) == ("fluke", "back"):
            self._ask_side(carried[1], target[1])
        else:
            self._edit(lambda catalogue: arranging.join_stacks(catalogue, self._date, into, keys, frames))

    def _ask_side(self, back: Stack, fluke: Stack) -> None:
        side = choice([("Left dorsal", "left dorsal"), ("Right dorsal", "right dorsal")])

        def submit() -> None:
            self._board.list.show_rows(self._board.list.rows, back.key)
            self._tie(side.currentData(), fluke)

        FormDialog(self._board, "Tie this back to the fluke", "Tie it", {"Side": side}, submit).open()

    def _drop(self, point: QPoint, *, frames: bool) -> None:
        """Frames that are dropped on an encounter's heading, or on their own stack's row, become a new stack."""
        view = self._board.list
        view.aim_at(None)
        if (number := view.row_under(point)) < 0 or not self._stacks:
            return
        target, keys = view.rows[number].stack, [each.key for each in self._stacks]
        if target and target.key not in keys:
            self._join(target.key, keys, self._frames if frames else None)
        elif frames:
            self.split()
