"""The ways to ask who is in a photo: dropping it, pasting it or choosing it, with or without a catalogue open."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QMimeData, QObject, QTimer
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QPushButton

from whaledesk._words import counted
from whaledesk.ui.shell.frame import Commands, Frame
from whaledesk.ui.widgets.basics import button, column, holding, tooltip, unmnemonic
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import ask_to_open_several

if TYPE_CHECKING:
    from whaledesk.ui.who_is_this.dialog import WhoIsThis

# More photos than this in one drop are a day's work, and are imported.
_MOST_ASKED = 20
_PASTED = {"image/jpeg": ".jpg", "image/png": ".png"}
_NO_PHOTO = "There is no photo on the clipboard. Copy a picture, or a photo's file, and paste again."


def files_in(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


def is_question(data: QMimeData) -> bool:
    """Whether a drop is a picture or a few photos, as against folders, sheets, tracks or a card's worth."""
    if not (paths := files_in(data)):
        return data.hasImage()
    photos = _photos(paths)
    rest = [path for path in paths if path not in photos and path.suffix.lower() != ".xmp"]
    return 0 < len(photos) <= _MOST_ASKED and not rest


def _photos(paths: list[Path]) -> list[Path]:
    from whaledesk.imaging.decoding import SUFFIXES

    return [path for path in paths if path.suffix.lower() in SUFFIXES and not path.is_dir()]


class Asker(QObject):
    def __init__(self, window: Frame, commands: Commands) -> None:
        super().__init__(window)
        self._window, self._commands = window, commands
        self._scratch: TemporaryDirectory[str] | None = None
        self._dialog: WhoIsThis | None = None
        self._twins: dict[Path, list[Path]] = {}

    @property
    def _showing(self) -> "WhoIsThis | None":
        return self._dialog if self._dialog and self._dialog.isVisible() else None

    def choose(self) -> None:
        """Go back to the answers that were left to open a whale, or else ask for photos."""
        if self._dialog and self._dialog.enquiries.all and not self._dialog.isVisible():
            self.ask([])
            return
        from whaledesk.imaging.decoding import SUFFIXES

        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in sorted(SUFFIXES))
        if files := ask_to_open_several(self._showing or self._window, "Who is this?", f"Photos ({patterns})"):
            self.ask(files)

    def paste(self) -> None:
        self.take(QGuiApplication.clipboard().mimeData(), _NO_PHOTO)

    def take(self, data: QMimeData | None, otherwise: str = "Only photos can be asked about here.") -> None:
        try:
            files = [] if data is None else _photos(files_in(data)) if files_in(data) else self._saved(data)
        except OSError as error:
            files, otherwise = [], f"The picture cannot be kept ({error.strerror}). Free some disk space."
        if files:
            # The program that a drop comes from waits until the drop has been dealt with.
            QTimer.singleShot(0, self, partial(self.ask, files))
        else:
            (self._showing.warning if self._showing else self._window).say(otherwise, "caution")

    def ask(self, files: list[Path]) -> None:
        if (workspaces := self._window.workspaces) is None:
            self._ask_where(files)
            return
        from whaledesk.ui.who_is_this.dialog import WhoIsThis

        if (dialog := self._dialog) is None:
            dialog = self._dialog = WhoIsThis(workspaces.context, self._folder(), workspaces)
            dialog.more_wanted.connect(self.choose)
            dialog.paste_wanted.connect(self.paste)
            dialog.dropped.connect(self.take)
            dialog.import_wanted.connect(self._import)
            dialog.whale_wanted.connect(self._open_whale)
        if not dialog.isVisible():
            dialog.resize(min(1320, self._window.width() - 40), min(700, self._window.height() - 30))
            dialog.open()
        dialog.ask(self._without_twins(files))

    def forget(self) -> None:
        """The catalogue is closing, and takes its dialog with it."""
        if self._dialog:
            self._dialog.reject()
        self._dialog = None

    def finish(self) -> None:
        """A pasted picture is kept until now, since an import may still be reading it."""
        if self._scratch:
            self._scratch.cleanup()
        self._scratch = None

    def _folder(self) -> Path:
        self._scratch = self._scratch or TemporaryDirectory(prefix="whaledesk-", ignore_cleanup_errors=True)
        return Path(mkdtemp(dir=self._scratch.name))

    def _saved(self, data: QMimeData) -> list[Path]:
        """A picture that came with no file, in one of its own."""
        kind = next((each for each in _PASTED if data.hasFormat(each) and not data.data(each).isEmpty()), None)
        if kind:
            content = data.data(kind)
        else:
            image, buffer = data.imageData(), QBuffer()
            if not (isinstance(image, QImage) and image.save(buffer, "JPEG", 97)):  # type: ignore[call-overload]
                return []
            content = buffer.data()
        file = self._folder() / f"Pasted {datetime.now():%Y-%m-%d %H.%M.%S}{_PASTED[kind or 'image/jpeg']}"
        file.write_bytes(bytes(content.data()))
        return [file]

    def _without_twins(self, files: list[Path]) -> list[Path]:
        """A RAW file beside its JPEG is the same photo. It is not searched again, but is imported with it."""
        from whaledesk.imaging.decoding import RAW

        plain = {file.with_suffix(""): file for file in files if file.suffix.lower() not in RAW}
        twins = [file for file in files if file.suffix.lower() in RAW and file.with_suffix("") in plain]
        self._twins |= {plain[twin.with_suffix("")]: [twin] for twin in twins}
        return [file for file in files if file not in twins]

    def _leave(self, *, keep: bool) -> None:
        assert self._dialog is not None
        (self._dialog.accept if keep else self._dialog.reject)()

    def _import(self, files: list[Path]) -> None:
        assert self._dialog is not None
        self._leave(keep=any(each.file not in files for each in self._dialog.enquiries.all))
        self._commands.import_files([*files, *(twin for file in files for twin in self._twins.get(file, ()))])

    def _open_whale(self, whale_id: int) -> None:
        assert self._dialog is not None
        assert self._window.workspaces is not None
        self._leave(keep=(more := len(self._dialog.enquiries.all) > 1))
        self._window.workspaces.go("Whales", whale_id)
        if more:
            self._window.say("File ▸ Who is this? goes back to the other answers.", "")

    def _ask_where(self, files: list[Path]) -> None:
        def then_ask(open_one: Callable[[], object]) -> None:
            dialog.accept()
            open_one()
            if self._window.workspaces:
                self.ask(files)

        def start() -> None:
            dialog.accept()
            self._commands.import_files(files)

        ways: list[QPushButton] = []
        for folder in self._window.preferences.recent:
            opening = partial(then_ask, partial(self._commands.open_folder, folder))
            ways.append(
                button(f"Search the catalogue {unmnemonic(folder.name[:50])}", opening, "" if ways else "primary")
            )
            ways[-1].setToolTip(tooltip(str(folder)))
        other = "Open another catalogue…" if ways else "Open a catalogue…"
        ways.append(button(other, partial(then_ask, self._commands.choose_catalogue)))
        these = "this photo" if len(files) == 1 else f"these {counted(len(files), 'photo')}"
        ways.append(button(f"Start a new catalogue with {these}…", start))
        about = "No catalogue is open, so there are no whales to compare with."
        dialog = FormDialog(self._window, "Who is this?", "", {"": holding(column(*ways))}, lambda: None, about)
        dialog.ok.setProperty("role", "")
        ways[0].setDefault(True)
        dialog.open()
