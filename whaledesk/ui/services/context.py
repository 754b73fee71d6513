"""What every workspace shares: the open catalogue, the workers, and the one route for edits."""

import logging
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject, QSize, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._files import user_folder
from whaledesk._progress import Progress
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.services.cards import Cards
from whaledesk.ui.services.drive_copier import DriveCopier
from whaledesk.ui.services.indexing import Indexer
from whaledesk.ui.services.pictures import Pictures
from whaledesk.ui.services.preferences import Preferences
from whaledesk.ui.services.tasks import Tasks
from whaledesk.ui.services.theme import Theme

LOG_FILE = "whaledesk.log"
EDITING, ANALYSING = "editing", "analysing"

_Result = TypeVar("_Result")


def explain(error: BaseException) -> str:
    """The message for an error, logging any that was not meant for the user."""
    if isinstance(error, WhaledeskError):
        return str(error)
    logging.getLogger("whaledesk").error("Unexpected error", exc_info=error)
    return (
        f"Something went wrong inside whaledesk ({type(error).__name__}: {error}). Edits are all or nothing, so the "
        f"catalogue is whole. The details are in {user_folder() / LOG_FILE}."
    )


class Context(QObject):
    changed = Signal()  # the catalogue was edited
    runs_changed = Signal()
    notice = Signal(str, str)  # text and tone
    go = Signal(str, object)  # a workspace, and what to show in it
    import_wanted = Signal()
    photos_wanted = Signal()
    name_wanted = Signal()

    def __init__(self, catalogue: Catalogue, theme: Theme, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self.catalogue, self.theme, self.preferences = catalogue, theme, preferences
        self.tasks = Tasks(self)
        self.tasks.failed.connect(self.complain)
        self.pictures = Pictures(catalogue.folder, self.tasks, self)
        self.indexer = Indexer(catalogue, self)
        self.indexer.tasks.failed.connect(self.complain)
        self.cards = Cards(catalogue, self.tasks, explain, self)
        self.cards.grown.connect(self.changed)
        self.cards.ended.connect(self.changed)
        self.changed.connect(self.cards.recheck)
        self.changed.connect(self.indexer.follow)
        self.changed.connect(self.pictures.forget_failures)
        self.copier = DriveCopier(catalogue.folder, explain, self)
        self.copier.notice.connect(self.notice)

    def finish(self) -> None:
        self.tasks.finish()
        self.indexer.stop()
        self.copier.stop()

    def complain(self, error: Exception) -> None:
        self.notice.emit(explain(error), "insufficient")

    def edit(self, operation: Callable[[Catalogue], object]) -> bool:
        """Make a quick edit, or show why it was refused."""
        if self._busy():
            return False
        try:
            operation(self.catalogue)
        except WhaledeskError as error:
            self.complain(error)
            return False
        self.notice.emit("", "")
        self.changed.emit()
        return True

    def edit_slowly(
        self,
        title: str,
        operation: Callable[[Catalogue, Progress], _Result],
        outcome: Callable[[_Result], str],
        failed: Callable[[Exception], None] | None = None,
        *,
        cancellable: bool = False,
    ) -> None:
        """Make an edit on a worker. No other is taken meanwhile, so their order is never in doubt."""
        if self._busy():
            return

        def done(result: _Result) -> None:
            self.notice.emit(outcome(result), "sound")
            self.changed.emit()

        self.tasks.start(
            EDITING,
            lambda progress: operation(self.catalogue, progress),
            done,
            title=title,
            failed=failed,
            stop="commit" if cancellable else "never",
        )

    def _busy(self) -> bool:
        if busy := self.tasks.is_running(EDITING):
            self.notice.emit(
                "That was not done, because another change is still being made. Try again in a moment.", "caution"
            )
        return busy


class Workspace(QWidget):
    """A screen that reloads when the catalogue has changed, but only once it is in view."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context = context
        self._stale, self._editing = True, False
        context.changed.connect(self.invalidate)

    def reload(self) -> None:
        raise NotImplementedError

    def present(self, subject: object) -> None:
        """Show something that another screen pointed to."""

    def prepare(self, size: QSize) -> None:
        """Do beforehand what would slow the first showing, at this size."""

    def edit_in_place(self, operation: Callable[[Catalogue], object]) -> bool:
        """Make an edit that this screen shows for itself, without reloading."""
        self._editing = True
        try:
            return self.context.edit(operation)
        finally:
            self._editing = False

    def invalidate(self) -> None:
        if self._editing:
            return
        self._stale = not self.isVisible()
        if self.isVisible():
            self.reload()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self._stale = False
            try:
                self.reload()
            except WhaledeskError as error:
                self._stale = True
                self.context.complain(error)
