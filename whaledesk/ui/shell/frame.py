"""What the menus, the help and the welcome page know of the main window, which is built on them."""

from pathlib import Path
from typing import Protocol

from PySide6.QtWidgets import QMainWindow

from whaledesk.ui.services.context import explain
from whaledesk.ui.services.preferences import Preferences
from whaledesk.ui.services.theme import Theme
from whaledesk.ui.shell.safekeeping import Safekeeper
from whaledesk.ui.shell.workspaces import Workspaces
from whaledesk.ui.widgets.notice import Notice


class Frame(QMainWindow):
    """With no catalogue open there are no `workspaces`. Messages go to `problem`, in the status bar."""

    problem: Notice

    def __init__(self) -> None:
        super().__init__()
        self.preferences = Preferences()
        self.theme = Theme(self.preferences.text("theme", "system"), self)
        self.workspaces: Workspaces | None = None
        self.safekeeper: Safekeeper | None = None

    def say(self, text: str, tone: str) -> None:
        if self.workspaces:
            self.workspaces.context.notice.emit(text, tone)
        else:
            self.problem.say(text, tone)

    def complain(self, error: BaseException) -> None:
        self.say(explain(error), "insufficient")


class Commands(Protocol):
    """Those that open, close or add to a catalogue as a whole."""

    def new_catalogue(self) -> None: ...
    def choose_catalogue(self) -> None: ...
    def open_folder(self, folder: Path) -> None: ...
    def close_catalogue(self) -> None: ...
    def open_demo(self) -> None: ...
    def renew_demo(self) -> None: ...
    def choose_import(self) -> None: ...
    def choose_photos(self) -> None: ...
    def import_files(self, paths: list[Path]) -> None: ...
    def choose_backup(self) -> None: ...
    def choose_copy(self) -> None: ...
