"""Photos for the screen, decoded on a worker and kept for a while."""

import io
import time
from collections import OrderedDict
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PIL import Image
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk.catalogue.photos.originals import LARGE_THUMBNAIL, Picture
from whaledesk.ui.services.tasks import Tasks

_MOST_BYTES = 110_000_000
_MOST_WAITING = 150
_PATIENCE = 0.06  # seconds


class _Pixels(NamedTuple):
    width: int
    height: int
    rgb: bytes

    def as_image(self) -> QImage:
        borrowed = QImage(self.rgb, self.width, self.height, 3 * self.width, QImage.Format.Format_RGB888)
        return borrowed.convertToFormat(QImage.Format.Format_RGB32)


class Pictures(QObject):
    loaded = Signal()

    def __init__(self, folder: Path, tasks: Tasks, parent: QObject) -> None:
        super().__init__(parent)
        self._folder, self._tasks = folder, tasks
        self._kept: OrderedDict[tuple[Picture, int], QImage | str] = OrderedDict()
        self._bytes = 0
        self._waiting: list[tuple[Picture, int]] = []
        self._asked: set[tuple[Picture, int]] = set()

    def get(self, picture: Picture, size: int) -> QImage | str | None:
        """The image, or why there is none, or None until `loaded` is next emitted."""
        if (picture, size) in self._kept:
            self._kept.move_to_end((picture, size))
            return self._kept[picture, size]
        self._ask((picture, size), urgent=True)
        return None

    def fetch_now(self, pictures: Iterable[Picture], size: int) -> None:
        """Read the thumbnails that are on disk already, so that a screen of them is painted once, and whole.

        That takes under a millisecond each. On a slow drive, the rest is soon left to the worker.
        """
        end = time.monotonic() + _PATIENCE
        for picture in pictures:
            if (picture, size) in self._kept or (picture, size) in self._asked or time.monotonic() > end:
                continue
            if (kept := picture.kept_preview(self._folder, size)) and not (image := QImage.fromData(kept)).isNull():
                self._hold((picture, size), image)

    def prepare(self, pictures: Iterable[Picture | None], size: int) -> None:
        for picture in pictures:
            if picture is not None and (picture, size) in self._kept:
                self._kept.move_to_end((picture, size))
            elif picture is not None:
                self._ask((picture, size), urgent=False)

    def forget_failures(self) -> None:
        for key in [key for key, kept in self._kept.items() if isinstance(kept, str)]:
            del self._kept[key]

    def _ask(self, key: tuple[Picture, int], *, urgent: bool) -> None:
        if key not in self._asked:
            self._asked.add(key)
            # The latest request comes first: what was scrolled past can wait, or be dropped.
            # Only a large view, which is what the user is looking at, stays ahead of the thumbnails.
            ahead = sum(size > LARGE_THUMBNAIL for _, size in self._waiting[-2:]) if key[1] <= LARGE_THUMBNAIL else 0
            self._waiting.insert(len(self._waiting) - ahead if urgent else 0, key)
            if len(self._waiting) > _MOST_WAITING:
                self._asked.discard(self._waiting.pop(0))
        self._start()

    def _start(self) -> None:
        if self._waiting and not self._tasks.is_running(self):
            self._tasks.start(self, self._work, lambda _: self._start())

    def _work(self, progress: Progress) -> None:
        while self._waiting:
            progress(0.0, "")
            key = self._waiting.pop()
            self._tasks.post(partial(self._keep, key, self._decode(*key)))

    def _decode(self, picture: Picture, size: int) -> _Pixels | str:
        try:
            try:
                image: Image.Image = Image.open(io.BytesIO(picture.preview(self._folder, size)), formats=["JPEG"])
                image.load()
            except (OSError, ValueError):  # the cached preview is damaged
                image = picture.decoded(self._folder, size)
        except WhaledeskError as error:
            return str(error)
        return _Pixels(*image.size, (image if image.mode == "RGB" else image.convert("RGB")).tobytes())

    def _keep(self, key: tuple[Picture, int], decoded: _Pixels | str) -> None:
        image = decoded if isinstance(decoded, str) else decoded.as_image()
        self._asked.discard(key)
        self._hold(key, image)
        self.loaded.emit()

    def _hold(self, key: tuple[Picture, int], image: QImage | str) -> None:
        self._kept[key] = image
        self._bytes += _size(image)
        while self._bytes > _MOST_BYTES and len(self._kept) > 4:
            self._bytes -= _size(self._kept.popitem(last=False)[1])


def _size(image: QImage | str) -> int:
    return image.sizeInBytes() if isinstance(image, QImage) else 0
