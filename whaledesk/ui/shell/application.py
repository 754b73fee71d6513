"""Starting and ending the program."""

import logging
import signal
import sys
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtWidgets import QApplication

from whaledesk._files import user_folder
from whaledesk.ui.services.context import LOG_FILE
from whaledesk.ui.shell.window import MainWindow


def run(folder: Path | None) -> int:
    """Open a catalogue, or the last one, or the welcome page."""
    application = QApplication(["whaledesk"])
    application.setApplicationName("whaledesk")
    application.setDesktopFileName("whaledesk")  # Wayland finds the icon by this
    with suppress(OSError):
        user_folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            user_folder() / LOG_FILE, maxBytes=10**6, backupCount=1, encoding="utf-8", delay=True
        )
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        logging.getLogger("whaledesk").addHandler(handler)
    # Every edit is already saved, so Ctrl+C in the terminal may simply end the program.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow()
    sys.excepthook = lambda kind, error, trace: window.complain(error)
    if folder := folder or next(iter(window.preferences.recent), None):
        window.open_folder(folder)
    window.show()
    if dialog := application.activeModalWidget():  # a damaged catalogue's backups
        dialog.raise_()
    status = application.exec()
    sys.excepthook = sys.__excepthook__
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return status
