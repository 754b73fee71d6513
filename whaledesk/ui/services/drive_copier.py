"""Bringing the copies on other drives up to date, whenever one of them is connected."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from whaledesk.catalogue.storage.drive_copy import copying
from whaledesk.catalogue.storage.drive_copy.drives import connected_copies, known_drives
from whaledesk.catalogue.storage.drive_copy.layout import Copy
from whaledesk.ui.services.tasks import Tasks

COPYING = "Copying to the other drive"
_LOOK_MS = 10_000
# Between copies to a drive that stays connected, and between tries at one that fails.
_APART_SECONDS = 900


class DriveCopier(QObject):
    """It has workers of its own, since a first copy may take hours. `problem` is why the last try failed."""

    changed = Signal()
    notice = Signal(str, str)

    def __init__(self, folder: Path, explain: Callable[[Exception], str], parent: QObject) -> None:
        super().__init__(parent)
        self.folder, self._explain = folder, explain
        self.problem = ""
        self._tried: dict[Copy, float] = {}
        self.tasks = Tasks(self)
        self.tasks.changed.connect(self.changed)
        self.timer = QTimer(self, interval=_LOOK_MS)
        self.timer.timeout.connect(self.look)
        self.timer.start()

    @property
    def is_copying(self) -> bool:
        return bool(self.tasks.shown)

    def look(self) -> None:
        if self.tasks.idle and known_drives(self.folder):
            # A damaged catalogue is reported by whichever screen is open.
            self.tasks.start(self, lambda _: connected_copies(self.folder), self._follow, failed=lambda _: None)

    def copy_to(self, chosen: Path, asked: Callable[[Exception], None], *, check_all: bool, insist: bool) -> None:
        """At the user's wish, so the outcome is always told, and an error goes to `asked`."""

        def failed(error: Exception) -> None:
            self.problem = self._explain(error) if known_drives(self.folder) else ""
            asked(error)

        self.tasks.finish()
        work = partial(copying.copy_to, self.folder, chosen, check_all=check_all, insist=insist)
        self.tasks.start(self, work, partial(self._done, True), title=COPYING, failed=failed)

    def stop(self) -> None:
        self.timer.stop()
        self.tasks.finish()

    def _follow(self, connected: dict[Copy, bool]) -> None:
        now = time.monotonic()
        self._tried = {copy: at for copy, at in self._tried.items() if copy in connected and now - at < _APART_SECONDS}
        if copy := next((copy for copy, behind in connected.items() if behind and copy not in self._tried), None):
            self._tried[copy] = now
            work = partial(copying.update, self.folder, copy)
            self.tasks.start(self, work, partial(self._done, False), title=COPYING, failed=self._failed)

    def _done(self, asked: bool, copied: copying.Copied) -> None:
        self.problem = ""
        if asked or copied.mended:
            self.notice.emit(" ".join([copied.text, *copied.warnings]), "caution" if copied.warnings else "sound")

    def _failed(self, error: Exception) -> None:
        said, self.problem = self.problem, self._explain(error)
        if not said:
            self.notice.emit(f"The automatic copy to the other drive failed. {self.problem}", "caution")
