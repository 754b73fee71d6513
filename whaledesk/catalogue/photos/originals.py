"""The photo files of a catalogue: originals under their content hash, and previews that can be made again."""

import hashlib
import io
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PIL import Image
from sqlalchemy import Connection

from whaledesk._errors import WhaledeskError
from whaledesk._files import write_whole
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.layout import original_path
from whaledesk.imaging.decoding import BadPhoto, Crop, decode, read_photo_bytes

THUMBNAIL, LARGE_THUMBNAIL, PREVIEW, DETAIL = 320, 640, 1800, 4500


@dataclass(frozen=True)
class Picture:
    """A photo, or a crop of it."""

    sha256: str
    suffix: str
    file_name: str
    crop: Crop | None = None

    @property
    def key(self) -> str:
        return self.sha256 + ("-" + "-".join(f"{round(edge * 10_000):05d}" for edge in self.crop) if self.crop else "")

    def original(self, folder: Path) -> Path:
        return original_path(folder, self.sha256, self.suffix)

    def decoded(self, folder: Path, longest: int | None) -> Image.Image:
        try:
            return decode(read_photo_bytes(self.original(folder)), self.suffix, longest, self.crop)[0]
        except BadPhoto as error:
            raise WhaledeskError(f"The original of {self.file_name} {error}") from error

    def preview(self, folder: Path, longest: int) -> bytes:
        """A JPEG no larger than `longest`, from the cache where it is there."""
        if kept := self.kept_preview(folder, longest):
            return kept
        cached, content = self._cached(folder, longest), io.BytesIO()
        self.decoded(folder, longest).save(content, "JPEG", quality=92)
        with suppress(OSError):  # a read-only catalogue is only slower
            cached.parent.mkdir(parents=True, exist_ok=True)
            cached.write_bytes(content.getvalue())
        return content.getvalue()

    def kept_preview(self, folder: Path, longest: int) -> bytes | None:
        with suppress(OSError):
            if (kept := self._cached(folder, longest).read_bytes()).endswith(b"\xff\xd9"):
                return kept
        return None

    def keep_preview(self, folder: Path, longest: int) -> None:
        if not self._cached(folder, longest).exists():
            self.preview(folder, longest)

    def _cached(self, folder: Path, longest: int) -> Path:
        return folder / "cache" / str(longest) / self.sha256[:2] / f"{self.key}.jpg"


def keep_original(folder: Path, data: bytes, suffix: str, name: str) -> Picture:
    """Copy a photo in, safely on disk before any record names it. An undo leaves the copy for the redo."""
    picture = Picture(hashlib.sha256(data).hexdigest(), suffix, name)
    target = picture.original(folder)
    if not target.is_file() or target.read_bytes() != data:
        write_whole(target, data)
    return picture


def photos_are_away(connection: Connection, folder: Path) -> bool:
    """Whether the catalogue has photos, and none of the first few is there."""
    rows = raw(connection).execute("SELECT sha256, suffix, file_name FROM photo LIMIT 10").fetchall()
    return bool(rows) and not any(Picture(*row).original(folder).exists() for row in rows)
