"""What a quick look found in each photo. It is kept in the cache, so a frame is decoded once."""

import sqlite3
import threading
from contextlib import closing, suppress
from pathlib import Path

import msgspec

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.storage.layout import open_cache
from whaledesk.imaging.decoding import BadPhoto, read_photo_bytes
from whaledesk.imaging.previews import QuickLook, quick_look
from whaledesk.matching import bundled_model
from whaledesk.matching.sorting import Sight, glance

_CACHED = "glance (key TEXT PRIMARY KEY, sights BLOB)"
# About a week of good days. An older look is wanted only if more photos of its encounter turn up.
_MOST_KEPT = 10_000


class Glances:
    """Safe to use from several threads."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._model = folder, bundled_model()
        self._version, self._lock = self._model.glance_version, threading.Lock()
        self._known: dict[str, list[Sight]] = {}
        self._unsaved: list[str] = []

    def take(self, sha256: str, look: QuickLook) -> list[Sight]:
        """Look at a photo that has just been decoded. `save` keeps the result."""
        sights = glance(look.pixels, self._model, look.finer)
        with self._lock:
            self._known[sha256] = sights
            self._unsaved.append(sha256)
        return sights

    def has(self, sha256: str) -> bool:
        return sha256 in self._known

    def recall(self, hashes: list[str]) -> None:
        """Read these from the cache, where they are there."""
        with closing(self._cache()) as cache, suppress(sqlite3.Error):
            for sha256 in hashes:
                asked = (
                    []
                    if self.has(sha256)
                    else cache.execute("SELECT sights FROM glance WHERE key = ?", [self._key(sha256)])
                )
                for (content,) in asked:
                    with suppress(msgspec.MsgspecError, TypeError):
                        self._known[sha256] = msgspec.msgpack.decode(content, type=list[Sight])

    def of(self, picture: Picture) -> list[Sight]:
        if self.has(picture.sha256):
            return self._known[picture.sha256]
        try:
            look = quick_look(read_photo_bytes(picture.original(self._folder)), picture.suffix)
        except BadPhoto as error:
            raise WhaledeskError(f"The original of {picture.file_name} {error}") from error
        return self.take(picture.sha256, look)

    def save(self) -> None:
        with self._lock:
            unsaved, self._unsaved = self._unsaved, []
        rows = [(self._key(sha256), msgspec.msgpack.encode(self._known[sha256])) for sha256 in unsaved]
        if rows:
            with closing(self._cache()) as cache, suppress(sqlite3.Error), cache:
                cache.executemany("INSERT OR REPLACE INTO glance VALUES (?, ?)", rows)
                cache.execute("DELETE FROM glance WHERE rowid <= (SELECT max(rowid) FROM glance) - ?", [_MOST_KEPT])

    def _key(self, sha256: str) -> str:
        return f"{self._version} {sha256}"

    def _cache(self) -> sqlite3.Connection:
        return open_cache(self._folder, "glances", _CACHED)
