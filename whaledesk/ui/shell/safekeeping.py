"""Keeping an open catalogue safe: one window on it, backups while it is edited, and a last copy at the end."""

import hashlib
import os
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._files import real_path, user_folder
from whaledesk._progress import Cancelled
from whaledesk.catalogue.photos.originals import photos_are_away
from whaledesk.catalogue.storage import backups
from whaledesk.catalogue.storage.database import DATABASE
from whaledesk.catalogue.storage.drive_copy import copying
from whaledesk.catalogue.storage.drive_copy.drives import connected_copies
from whaledesk.ui.services.context import Context
from whaledesk.ui.services.drive_copier import COPYING
from whaledesk.ui.services.tasks import Tasks
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.waiting import wait_with_progress

# A backup waits for a pause in the edits, so that it does not slow a review.
_PAUSE_MS, _RETRY_MS = 45_000, 900_000


def claim(folder: Path) -> QLockFile:
    """The lock is kept on this computer, so a copied or unplugged catalogue is never left locked."""
    name = hashlib.sha256(os.fsencode(os.path.normcase(real_path(folder)))).hexdigest()[:24]
    with suppress(OSError):
        user_folder().mkdir(parents=True, exist_ok=True)
    lock = QLockFile(str(user_folder() / f"{name}.lock"))
    lock.setStaleLockTime(0)
    if not lock.tryLock(0) and lock.error() == QLockFile.LockError.LockFailedError:
        raise WhaledeskError(f"{folder.name} is open in another whaledesk window. Use that one, or close it first.")
    return lock


class Safekeeper(QObject):
    def __init__(self, context: Context, parent: QObject) -> None:
        super().__init__(parent)
        self._context, self._folder = context, context.catalogue.folder
        self.tasks = Tasks(self)
        self.tasks.failed.connect(self._warn)
        self.timer = QTimer(self, interval=_PAUSE_MS)
        self.timer.timeout.connect(self._look)
        if os.access(self._folder, os.W_OK) and os.access(self._folder / DATABASE, os.W_OK):
            self.timer.start()
            context.changed.connect(self.timer.start)
        else:
            context.notice.emit(
                "This catalogue is read-only. To change it, copy its folder and open the copy.", "caution"
            )
        # A damaged catalogue is reported by whichever screen opens.
        with suppress(WhaledeskError, OSError), context.catalogue.read() as connection:
            if photos_are_away(connection, self._folder):
                context.notice.emit(
                    f"The photos are missing from {self._folder / 'photos'}. Connect their drive, or put that folder "
                    "back. Everything else works, and nothing has been lost from the records.",
                    "caution",
                )

    def back_up_now(self) -> None:
        self._context.tasks.start(
            self,
            partial(backups.back_up, self._folder, "manual"),
            lambda file: self._context.notice.emit(
                f"Backed up to {file}. Against a lost computer, keep a copy on another drive as well.", "sound"
            ),
            title="Backing up",
        )

    def stop(self) -> None:
        self.timer.stop()
        self.tasks.finish()

    def _warn(self, error: Exception) -> None:
        self.timer.setInterval(_RETRY_MS)
        self._context.notice.emit(f"The automatic backup failed. {error}", "caution")

    def _look(self) -> None:
        if self.tasks.idle:
            self.tasks.start(self, partial(backups.back_up_if_due, self._folder), lambda _: None)


def copy_before_closing(parent: QWidget, folder: Path) -> None:
    """The day's last work should not wait for tomorrow."""
    try:
        for copy, behind in connected_copies(folder).items():
            if behind:
                wait_with_progress(parent, COPYING, partial(copying.update, folder, copy), "Skip it")
    except Cancelled:
        pass
    except (WhaledeskError, OSError) as error:
        FormDialog(parent, "The copy is not up to date", "", {}, lambda: None, str(error)).exec()
