"""What an empty queue says: where there is work instead."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QPushButton, QWidget

from whaledesk._progress import Progress
from whaledesk._words import counted
from whaledesk.catalogue.review.conflicts import all_conflicts
from whaledesk.catalogue.review.pending import Backlog, backlog
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.widgets.basics import button, clear, column, label, row
from whaledesk.ui.widgets.keys import bind


class Signpost(Workspace):
    """It counts only while it is in view, and says nothing while the queue that it stands in has work."""

    def __init__(self, context: Context, here: str) -> None:
        super().__init__(context)
        self.here = here
        self.buttons: list[QPushButton] = []
        self._words, self._ways = label(role="quiet"), row()
        self._words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._words.hide()
        self.setLayout(column(self._words, self._ways))

    def follow_by_enter(self, panel: QWidget) -> None:
        """For a panel that has no other use for Enter."""
        bind(panel, dict.fromkeys(("Return", "Enter"), self.follow))

    def follow(self) -> None:
        if self.isVisible() and self.buttons:
            self.buttons[0].click()

    def reload(self) -> None:
        catalogue, here = self.context.catalogue, self.here
        person = catalogue.author

        def work(progress: Progress) -> tuple[Backlog, int]:
            with catalogue.read() as connection:
                waiting = backlog(connection, person)
                # Finding the conflicts reads every sighting, so it is left until there is nothing else.
                idle = not (waiting.matches or waiting.consensus or waiting.scores or waiting.questions)
                return waiting, len(all_conflicts(connection, progress)) if idle and here != "Conflicts" else 0

        self._point("", [])
        self.context.tasks.start(self, work, lambda found: self._show(*found))

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.context.tasks.cancel(self)
        self._stale = True

    def _show(self, waiting: Backlog, conflicts: int) -> None:
        queues = {
            "Matches": (waiting.matches, f"Review {counted(waiting.matches, 'match', 'matches')}"),
            "Consensus": (waiting.consensus, f"Settle {waiting.consensus:,} in consensus"),
            "Quality": (waiting.scores, f"Score {counted(waiting.scores, 'photo')}"),
            "Stations": (waiting.questions, f"Answer {counted(waiting.questions, 'question')} from stations"),
            "Conflicts": (conflicts, f"Look into {counted(conflicts, 'conflict')}"),
        }
        if queues.get(self.here, (0,))[0]:
            return
        ways: list[tuple[str, Callable[[], object]]] = [
            (text, partial(self.context.go.emit, "Review", name)) for name, (count, text) in queues.items() if count
        ]
        words = "There is work in another queue:" if ways else "No other queue has work for you."
        if waiting.for_others:
            ways.append((f"Hand {waiting.for_others:,} to a second reviewer…", self.context.name_wanted.emit))
        self._point(words, ways or [("Import more photos…", self.context.photos_wanted.emit)])

    def _point(self, words: str, ways: list[tuple[str, Callable[[], object]]]) -> None:
        clear(self._ways)
        self._words.setText(words)
        self._words.setHidden(not words)
        self.buttons = [button(text, action, "" if n else "primary") for n, (text, action) in enumerate(ways)]
        self._ways.addLayout(row(None, *self.buttons, None))
