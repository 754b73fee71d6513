"""Waiting for work that the window cannot go on without."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.ui.services.tasks import Tasks
from whaledesk.ui.widgets.basics import column, label

_Result = TypeVar("_Result")


class _Waiting(QDialog):
    def reject(self) -> None:
        """Neither Esc nor the close button can stop the work."""


def wait_for(parent: QWidget, title: str, work: Callable[[], _Result]) -> _Result:
    """Run `work` on a thread, with the window alive but held. Its result is returned, or its error raised."""
    dialog, loop = _Waiting(parent), QEventLoop()
    dialog.setWindowTitle("whaledesk")
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setMinimumWidth(340)
    bar = QProgressBar(textVisible=False, maximum=0)
    dialog.setLayout(column(label(title, "heading"), bar, spacing=12, margins=(20, 18, 20, 20)))
    results: list[_Result] = []
    errors: list[Exception] = []
    tasks = Tasks(dialog)
    tasks.start(dialog, lambda _: work(), results.append, failed=errors.append, stop="never")
    tasks.changed.connect(loop.quit)
    dialog.show()
    loop.exec()
    tasks.finish()  # the loop also ends early when the user logs out
    dialog.accept()
    dialog.deleteLater()
    if not results:
        raise errors[0] if errors else WhaledeskError("That was interrupted. Try it again.")
    return results[0]
