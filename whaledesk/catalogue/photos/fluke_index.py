"""The matcher's descriptions of a catalogue's flukes. They live in the cache, so indexing resumes where it stopped."""

import sqlite3
import threading
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import msgspec
import numpy as np

from whaledesk import matching
from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.photos.originals import DETAIL, Picture
from whaledesk.catalogue.review.candidates import key_of
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.store import Catalogue

LANDMARKS = ("left_tip", "notch", "right_tip")
_WORTH_WAITING_FOR = 40

# Those waiting for review come first, then the newest.
_FLUKES = """SELECT v.id, s.whale_id, s.id, p.sha256, p.suffix, p.file_name, v.crop, v.landmarks
    FROM evidence v JOIN photo p ON p.id = v.photo_id JOIN sighting s ON s.id = v.sighting_id
    WHERE v.feature = 'fluke' ORDER BY s.whale_id NOT NULL, v.id DESC"""


@dataclass(frozen=True)
class Fluke:
    """A description of a picture that was `size` pixels when it was described."""

    description: matching.Description
    size: tuple[int, int]

    def shares(self, points: np.ndarray | Sequence[Sequence[float]]) -> np.ndarray:
        return np.asarray(points, dtype=float) / self.size


@dataclass(frozen=True)
class Proposal:
    """The matcher's candidates as (evidence id, chance), best first."""

    photos: list[tuple[int, float]]
    chance_new: float
    probably_new: bool


class FlukeIndex:
    """Safe to search on one thread while another brings it up to date."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self.gallery: matching.Gallery[int, int] = matching.Gallery()
        self.done = self.total = 0
        self._version = matching.bundled_model().version
        self._held: dict[int, str] = {}
        self._lock, self._loaded = threading.Lock(), threading.Event()

    def update(self, progress: Progress = silent) -> None:
        """Follow the catalogue's flukes: first those that the cache has, then the rest."""
        try:
            self._update(progress)
        finally:
            self._loaded.set()

    def wait_until_loaded(self, progress: Progress) -> None:
        """Wait for the cached flukes, and for the rest if they are only a few."""
        while not self._loaded.wait(0.05):
            progress(0.0, "Reading the fluke index")

    def _update(self, progress: Progress) -> None:
        with self._catalogue.read() as connection:
            rows = raw(connection).execute(_FLUKES).fetchall()
        with self._lock:
            for gone in self._held.keys() - {row[0] for row in rows}:
                self.gallery.remove(gone)
                del self._held[gone]
        filed, missing = self.gallery.photos(), []
        with closing(self._cache()) as cache:
            if not self._held:
                self._drop_outdated(cache)
            for number, (id, whale, sighting, sha256, suffix, name, crop, marks) in enumerate(rows):
                if number % 200 == 0:
                    progress(0.0, "Reading the fluke index")
                picture = Picture(sha256, suffix, name, crop and tuple(msgspec.json.decode(crop)))
                job = (id, key_of(whale, sighting), picture, marks and msgspec.json.decode(marks))
                if self._held.get(id) != self._key(*job[2:]):
                    missing += [] if self._file(cache, *job, describe=False) else [job]
                elif id in filed and filed[id] != job[1]:
                    self.gallery.assign(id, job[1])
            self.done, self.total = len(rows) - len(missing), len(rows)
            for job in missing:
                if self.total - self.done > _WORTH_WAITING_FOR:
                    self._loaded.set()
                progress(self.done / self.total, f"Indexing flukes: {self.done:,} of {self.total:,}")
                self._file(cache, *job, describe=True)
                self.done += 1

    def fluke(self, evidence: Evidence, *, describe: bool = True) -> Fluke | None:
        """None where no fluke was found or, without `describe`, where it has not been looked for."""
        if evidence.picture is None or evidence.feature != "fluke":
            return None
        with closing(self._cache()) as cache:
            return self._fetch(cache, evidence.picture, evidence.landmarks, describe)[1]

    def propose(self, own: Sequence[Evidence], eligible: Iterable[int], top: int = 8) -> Proposal | None:
        """Rank the eligible photos' animals against all of a sighting's photos."""
        queries = [found.description for each in own if (found := self.fluke(each))]
        if not queries:
            return None
        ranking = self.gallery.rank(queries, self.gallery.photos().keys() - set(eligible), top)
        return Proposal(
            [(each.photo, each.chance) for each in ranking.candidates], ranking.chance_new, ranking.probably_new
        )

    def _drop_outdated(self, cache: sqlite3.Connection) -> None:
        """Another version's descriptions only take up room. People's crops and marks are in the catalogue, not here."""
        with suppress(sqlite3.Error), cache:
            cache.execute("DELETE FROM fluke WHERE key < ? OR key > ?", [f"{self._version} ", f"{self._version}!"])

    def _file(
        self,
        cache: sqlite3.Connection,
        id: int,
        animal: int,
        picture: Picture,
        landmarks: dict | None,
        *,
        describe: bool,
    ) -> bool:
        known, found = self._fetch(cache, picture, landmarks, describe)
        with self._lock:
            if found:
                self.gallery.add(id, animal, found.description)
            else:
                self.gallery.remove(id)
            if known:
                self._held[id] = self._key(picture, landmarks)
        return known

    def _fetch(
        self, cache: sqlite3.Connection, picture: Picture, landmarks: dict | None, describe: bool
    ) -> tuple[bool, Fluke | None]:
        """Whether the picture has been looked at, and the fluke in it."""
        key = self._key(picture, landmarks)
        with suppress(sqlite3.Error, WhaledeskError, ValueError):
            for width, height, data in cache.execute(
                "SELECT width, height, data FROM fluke WHERE key = ?", [key]
            ).fetchall():
                return True, Fluke(matching.Description.from_bytes(data), (width, height)) if data else None
        if not describe:
            return False, None
        try:
            image = picture.decoded(self._catalogue.folder, DETAIL)
        except WhaledeskError:
            return False, None  # the check of the catalogue reports a missing original
        description = matching.describe(np.asarray(image), _outline(landmarks, picture, image.size))
        with suppress(sqlite3.Error), cache:
            cache.execute(
                "INSERT OR REPLACE INTO fluke VALUES (?, ?, ?, ?)",
                [key, *image.size, description and description.to_bytes()],
            )
        return True, Fluke(description, image.size) if description else None

    def _key(self, picture: Picture, landmarks: dict | None) -> str:
        return f"{self._version} {picture.key} {landmarks or ''}"

    def _cache(self) -> sqlite3.Connection:
        """A cache that is damaged or cannot be written costs only time."""
        file = self._catalogue.folder / "cache" / "flukes.sqlite"
        try:
            file.parent.mkdir(exist_ok=True)
            return _open(file)
        except (OSError, sqlite3.Error) as error:
            if getattr(error, "sqlite_errorname", "") in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
                with suppress(OSError):
                    file.unlink()
            return _open(":memory:")


def _open(file: Path | str) -> sqlite3.Connection:
    cache = sqlite3.connect(file, timeout=10)
    try:
        cache.execute("PRAGMA synchronous=OFF")
        cache.execute(
            "CREATE TABLE IF NOT EXISTS fluke (key TEXT PRIMARY KEY, width INTEGER, height INTEGER, data BLOB)"
        )
    except sqlite3.Error:
        cache.close()
        raise
    return cache


def _outline(landmarks: dict | None, picture: Picture, size: tuple[int, int]) -> matching.Outline | None:
    """Landmarks are shares of the whole photo, and the matcher sees only its crop."""
    if not landmarks:
        return None
    left, top, width, height = picture.crop or (0, 0, 1, 1)
    points = {name: ((x - left) / width * size[0], (y - top) / height * size[1]) for name, (x, y) in landmarks.items()}
    return matching.Outline(None, *(points.get(name) for name in LANDMARKS))
