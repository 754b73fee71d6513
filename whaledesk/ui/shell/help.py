"""What the Help menu does."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QPlainTextEdit

from whaledesk import __version__
from whaledesk._files import user_folder
from whaledesk._resources import bundled
from whaledesk.catalogue.storage.lookups import read_setting
from whaledesk.ui.shell.frame import Frame
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import ask_for_folder, start_next_in
from whaledesk.ui.widgets.waiting import wait_for

if TYPE_CHECKING:
    from whaledesk.ui.manual.window import Manual

WALK_THROUGHS = {
    "A day at a field station": "walk-throughs/field-station.md",
    "Curating the catalogue": "walk-throughs/curator.md",
    "From a spreadsheet to a report": "walk-throughs/report.md",
}
# Where the manual describes each workspace.
TOPICS = {
    "Overview": "index.md",
    "Day": "day.md",
    "Whales": "whales.md",
    "Sightings": "importing.md#sightings-sheets",
    "Surveys": "importing.md#effort",
    "Photos": "importing.md#photos",
    "Review": "curating.md",
    "Map": "curating.md#regions",
    "Analysis": "methods.md",
    "Reports": "reports.md",
    "History": "curating.md#undo",
}
_ABOUT = (
    "An offline desk for humpback photo-identification: a catalogue that never loses an edit, and abundance "
    "estimates by the methods of Grove et al. (2023) and Madon et al. (2013)."
)


class Help:
    def __init__(self, window: Frame) -> None:
        self._window = window
        self.manual: Manual | None = None

    def show_manual(self, address: str = "") -> None:
        """With no address, it is as it was left."""
        from whaledesk.ui.manual.window import Manual

        self.manual = manual = self.manual or Manual(self._window.theme)
        if manual.isMinimized():
            manual.showNormal()
        manual.show()
        manual.raise_()
        manual.activateWindow()
        if address:
            manual.go(address)

    def explain_screen(self) -> None:
        self.show_manual(TOPICS.get(self._window.workspaces.current, "") if self._window.workspaces else "")

    def close(self) -> None:
        if self.manual:
            self.manual.close()
            self.manual.deleteLater()
        self.manual = None

    def save_samples(self) -> None:
        from whaledesk.demo import SEED
        from whaledesk.demo.samples import write_samples

        seed = SEED
        if workspaces := self._window.workspaces:
            with workspaces.context.catalogue.read() as connection:
                seed = read_setting(connection, "simulation", {}).get("seed", SEED)
        if place := ask_for_folder(self._window, "Where to put the folder of sample files"):
            folder = wait_for(self._window, "Making the sample files…", lambda: write_samples(place, seed))
            start_next_in(folder)
            self._window.say(f"The simulated photos and sheets are in {folder}", "sound")

    def about(self) -> None:
        text = f"{_ABOUT}\n\nYour preferences, the log and the demo are kept in {user_folder()}"
        FormDialog(self._window, f"whaledesk {__version__}", "", {}, lambda: None, text).open()

    def licences(self) -> None:
        text = QPlainTextEdit(licences_file().read_text(encoding="utf-8"), readOnly=True)
        text.setMinimumSize(720, 440)
        FormDialog(self._window, "Third-party licences", "", {"": text}, lambda: None).open()


def licences_file() -> Path:
    """Only the built application has one, as only it carries other people's libraries."""
    return bundled("THIRD-PARTY-LICENCES.txt")
