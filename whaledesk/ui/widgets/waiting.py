"""Waiting for work that the window cannot go on without."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Cancelled, Progress
from whaledesk.ui.services.tasks import Tasks
from whaledesk.ui.widgets.basics import button, column, label, row

_Result = TypeVar("_Result")


class _Waiting(QDialog):
    def reject(self) -> None:
        """Neither Esc nor the close button can stop the work."""


def wait_for(parent: QWidget, title: str, work: Callable[[], _Result]) -> _Result:
    """Run `work` on a thread, with the window alive but held. Its result is returned, or its error raised."""
    return wait_with_progress(parent, title, lambda _: work())


def wait_with_progress(parent: QWidget, title: str, work: Callable[[Progress], _Result], stop: str = "") -> _Result:
    """`stop` names a button that ends the work early, which raises `Cancelled`."""
    dialog, loop = _Waiting(parent), QEventLoop()
    dialog.setWindowTitle("whaledesk")
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setMinimumWidth(340)
    bar, doing, tasks = QProgressBar(textVisible=False, maximum=0), label(role="quiet"), Tasks(dialog)
    below = [row(doing, None, button(stop, tasks.cancel_shown))] if stop else []
    dialog.setLayout(column(label(title, "heading"), bar, *below, spacing=12, margins=(20, 18, 20, 20)))

    def show(share: float, message: str) -> None:
        bar.setMaximum(1000 if share else 0)
        bar.setValue(round(1000 * share))
        doing.setText(message if share else "")

    results: list[_Result] = []
    errors: list[Exception] = []
    tasks.progressed.connect(show)
    tasks.start(dialog, work, results.append, title=title, failed=errors.append, stop="commit" if stop else "never")
    tasks.changed.connect(lambda: loop.quit() if tasks.idle else None)
    dialog.show()
    loop.exec()
    tasks.finish()  # the loop also ends early when the user logs out
    dialog.accept()
    dialog.deleteLater()
    if errors:
        raise errors[0]
    if not results:
        raise Cancelled if stop else WhaledeskError("That was interrupted. Try it again.")
    return results[0]
