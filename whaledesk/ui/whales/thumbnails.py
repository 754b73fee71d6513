"""Making the wall's thumbnails before they are scrolled to, since an original is far slower to open."""

import time
from contextlib import suppress

import numpy as np
from PySide6.QtCore import QObject, QTimer

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk.catalogue.photos.best import ranked_evidence
from whaledesk.ui.widgets.picture_wall import PictureWall

_BATCH, _SECONDS = 100, 0.25


class Thumbnails(QObject):
    """It works in short turns, onward from the whales in view, while the wall is shown and nothing else is running."""

    def __init__(self, wall: PictureWall) -> None:
        super().__init__(wall)
        self._wall = wall
        self._wanted: tuple[str | None, int] = None, 0
        self._made: set[int] = set()
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._take_turn)
        wall.verticalScrollBar().valueChanged.connect(self._give_way)

    def follow(self, feature: str | None) -> None:
        """Call this when the wall comes into view, or shows other whales."""
        if self._wanted != (feature, self._wall.picture_size):
            self._wanted, self._made = (feature, self._wall.picture_size), set()
        self._give_way()

    def _give_way(self) -> None:
        if self._wall.context.tasks.is_running(self):
            self._wall.context.tasks.cancel(self)
        self._timer.start(1000)

    def _take_turn(self) -> None:
        wall, (feature, size), made = self._wall, self._wanted, self._made
        if not wall.isVisible():
            return
        if not wall.context.tasks.idle:
            self._timer.start(500)
            return
        onward = np.roll(wall.ids, -wall.rows_in_view().start)
        ids, catalogue = onward[~np.isin(onward, list(made))][:_BATCH].tolist(), wall.context.catalogue

        def work(progress: Progress) -> list[int]:
            with catalogue.read() as connection:
                evidence = ranked_evidence(connection, ids, feature)
            end = time.monotonic() + _SECONDS
            for done, id in enumerate(ids):
                progress(0.0, "")
                if picture := next((each.picture for each in evidence[id] if each.picture), None):
                    with suppress(WhaledeskError):  # its tile says so
                        picture.keep_preview(catalogue.folder, size)
                if time.monotonic() > end:
                    return ids[: done + 1]
            return ids

        def done(finished: list[int]) -> None:
            made.update(finished)
            self._timer.start(60)

        if ids:
            wall.context.tasks.start(self, work, done)
