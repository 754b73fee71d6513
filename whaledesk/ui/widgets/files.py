"""Asking for files and folders, starting from where the user last was."""

from pathlib import Path

from PySide6.QtCore import QStandardPaths, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.ui.services.preferences import Preferences

FORBIDDEN = '\\/:*?"<>|'  # in a file's name, on Windows
SHEETS = "Sheets (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods);;All files (*)"
IMPORTS = (
    "Sheets, tracks and regions (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods *.gpx *.geojson *.kml *.kmz "
    f"*.shp *.zip);;{SHEETS}"
)


def ask_to_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    return _remembered(QFileDialog.getOpenFileName(parent, title, str(_start()), kinds)[0])


def ask_to_open_several(parent: QWidget, title: str, kinds: str) -> list[Path]:
    names = QFileDialog.getOpenFileNames(parent, title, str(_start()), kinds)[0]
    return [Path(name) for name in names] if names and _remembered(names[0]) else []


def ask_to_save(parent: QWidget, title: str, name: str, kinds: str = "") -> Path | None:
    safe = safe_name(name)
    path = _remembered(QFileDialog.getSaveFileName(parent, title, str(_start() / safe), kinds)[0])
    suffix = Path(safe).suffix if kinds else ""
    if path and suffix and path.suffix.lower() != suffix:
        # The dialog asked about replacing the name as typed, not this one.
        path = path.with_name(path.name + suffix)
        if path.exists():
            raise WhaledeskError(f"{path} already exists. Choose it in the list to replace it, or type another name.")
    return path


def ask_for_folder(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, str(_start())))


def show_outside(path: Path) -> None:
    """Open a file or a folder in the desktop's own program for it."""
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
        raise WhaledeskError(f"No program on this computer would open {path}. Open it from your file manager.")


def start_next_in(folder: Path) -> None:
    Preferences().set_text("folder", str(folder))


def safe_name(name: str) -> str:
    return "".join("-" if character in FORBIDDEN else character for character in name)


def _documents() -> Path:
    own = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return next(Path(p) for p in (own, Path.home(), Path.cwd()) if p and Path(p).is_dir())


def _start() -> Path:
    last = Preferences().text("folder")
    return Path(last) if last and Path(last).is_dir() else _documents()


def _remembered(name: str) -> Path | None:
    if not name:
        return None
    start_next_in(Path(name).parent)
    return Path(name)
