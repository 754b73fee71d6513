"""Opening the window."""

import os
import sys
from pathlib import Path

from whaledesk._errors import WhaledeskError


def has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform in ("win32", "darwin"):
        return True
    return any(os.environ.get(name, "offscreen") not in ("", "offscreen", "minimal") for name in names)


def open_window(folder: Path | None) -> int:
    if folder is not None:
        from whaledesk.catalogue.storage.damage import DamagedCatalogue
        from whaledesk.catalogue.storage.store import Catalogue

        try:
            Catalogue(folder)  # a wrong name is better reported here than in an empty window
        except DamagedCatalogue:
            if not has_display():  # the window offers the backups
                raise
    if not has_display() and not os.environ.get("QT_QPA_PLATFORM"):
        raise WhaledeskError("There is no display to open the window on. The commands in whaledesk --help need none.")
    try:
        from whaledesk.ui.shell.application import run
    except ImportError as error:
        raise WhaledeskError(f"Qt did not load ({error}). The README says which system libraries it needs.") from error
    return run(folder)
