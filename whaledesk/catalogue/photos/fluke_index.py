"""The matcher's descriptions of a catalogue's flukes. They live in the cache, so indexing resumes where it stopped."""

import sqlite3
import threading
from collections.abc import Collection, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import msgspec
import numpy as np

from whaledesk import matching
from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.photos.fluke_store import FlukeStore
from whaledesk.catalogue.photos.originals import DETAIL, Picture
from whaledesk.catalogue.review.candidates import key_of
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.layout import open_cache
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.imaging.decoding import read_photo_bytes
from whaledesk.imaging.previews import close_up
from whaledesk.matching.sorting import KeptSearch
from whaledesk.matching.storing import Entry, StoredGallery, entry_for

LANDMARKS = ("left_tip", "notch", "right_tip")
_WORTH_WAITING_FOR = 40
# This many flukes are held whole, at 17 kB each. Of the rest, only the sketches are.
_HELD_WHOLE = 1000
_READ_AT_ONCE = 500

# Pixels across a close crop that the matcher has a use for.
_CLOSE_CROP = 900
# A small crop needs the whole frame at its full size, which takes 100 MB. One at a time is enough.
_DECODING = threading.Lock()
_CACHED = "fluke (key TEXT PRIMARY KEY, width INTEGER, height INTEGER, data BLOB)"
# Known whales come first, since every search needs them, and the newest first among those.
_FLUKES = """SELECT v.id, s.whale_id, s.id, p.sha256, p.suffix, p.file_name, v.crop, v.landmarks
    FROM evidence v JOIN photo p ON p.id = v.photo_id JOIN sighting s ON s.id = v.sighting_id
    WHERE v.feature = 'fluke' AND (s.whale_id NOT NULL OR ?) ORDER BY s.whale_id IS NULL, v.id DESC"""


class _Source(NamedTuple):
    """What a fluke is described from, with its crop and landmarks as the catalogue stores them."""

    sha256: str
    crop: str | None
    marks: str | None

    def picture(self, suffix: str = "", name: str = "") -> Picture:
        return Picture(self.sha256, suffix, name, tuple(msgspec.json.decode(self.crop)) if self.crop else None)

    @property
    def landmarks(self) -> dict | None:
        return msgspec.json.decode(self.marks) if self.marks else None


# A fluke's id, its animal, its source, and its photo's suffix and file name.
_Job = tuple[int, int, _Source, str, str]
_Filed = tuple[int, int, _Source, Entry]


@dataclass(frozen=True)
class Fluke:
    """A description of a picture that was `size` pixels when it was described."""

    description: matching.Description
    size: tuple[int, int]

    def shares(self, points: np.ndarray | Sequence[Sequence[float]]) -> np.ndarray:
        return np.asarray(points, dtype=float) / self.size


@dataclass(frozen=True)
class Coverage:
    """How many flukes a search should take in, and how many of them it could not."""

    total: int = 0
    waiting: int = 0
    unreadable: int = 0

    @property
    def warning(self) -> str:
        if self.waiting:
            searched = self.total - self.waiting - self.unreadable
            return f"Only {searched:,} of {self.total:,} flukes have been searched so far. The rest are being indexed."
        if self.unreadable:
            return (
                f"{self.unreadable:,} of {self.total:,} flukes could not be searched, because their originals cannot "
                "be read. Connect their drive."
            )
        return ""


class FlukeIndex:
    """Safe to search on one thread while another brings it up to date."""

    def __init__(self, catalogue: Catalogue, *, unmatched: bool = True) -> None:
        """Without `unmatched`, it holds only the flukes of numbered whales."""
        self._catalogue, self._unmatched = catalogue, unmatched
        self._unreadable: set[int] = set()
        self._store = FlukeStore(catalogue.folder)
        self.gallery: StoredGallery[int, int] = StoredGallery(self._lobes)
        self._version = matching.bundled_model().version
        self._held: dict[int, _Source] = {}
        self._on_disk: dict[int, str] = {}  # the keys of the flukes whose lobes are not in memory
        self.lost = False  # whether flukes have gone from the cache since the last update began
        self._lock, self._loaded = threading.Lock(), threading.Event()

    def update(self, progress: Progress = silent) -> None:
        """Follow the catalogue's flukes: first those that the cache has, then the rest."""
        try:
            self._notice_a_lost_cache()
            self.lost = False
            self._update(progress, describe=True)
        finally:
            self._loaded.set()

    def refresh(self, progress: Progress = silent) -> None:
        """Follow the catalogue as far as the cache allows, describing nothing. It is quick once the index is loaded."""
        self._notice_a_lost_cache()
        self._update(progress, describe=False)

    def wait_until_loaded(self, progress: Progress) -> None:
        """Wait for the cached flukes, and for the rest if they are only a few."""
        while not self._loaded.wait(0.05):
            progress(0.0, "Reading the fluke index")

    def _update(self, progress: Progress, *, describe: bool) -> None:
        with self._catalogue.read() as connection:
            rows = raw(connection).execute(_FLUKES, [self._unmatched]).fetchall()
        with self._lock:
            self._forget(self._held.keys() - {row[0] for row in rows})
        filed, changed, missing = self.gallery.photos(), [], []
        for id, whale, sighting, sha256, suffix, name, crop, marks in rows:
            if self._held.get(id) != (sha256, crop, marks):
                changed.append((id, key_of(whale, sighting), _Source(sha256, crop, marks), suffix, name))
            elif id in filed and filed[id] != key_of(whale, sighting):
                with suppress(KeyError):  # another thread has just removed it
                    self.gallery.assign(id, key_of(whale, sighting))
        with closing(self._cache()) as cache:
            if not self._held:
                self._drop_outdated(cache)
            for start in range(0, len(changed), _READ_AT_ONCE):
                progress(0.0, f"Reading the fluke index: {start:,} of {len(changed):,}")
                jobs = self._file_stored(changed[start : start + _READ_AT_ONCE])
                fresh: list[_Filed] = []
                missing += [job for job in jobs if not self._file(cache, *job, fresh, describe=False)]
                self._keep(fresh)
            for done, job in enumerate(missing if describe else (), len(rows) - len(missing)):
                if len(rows) - done > _WORTH_WAITING_FOR:
                    self._loaded.set()
                progress(done / len(rows), f"Indexing flukes: {done:,} of {len(rows):,}")
                self._file(cache, *job, fresh := [], describe=True)
                self._keep(fresh)

    def keys(self) -> dict[int, str]:
        """For each fluke that has been looked at, a text that changes with its crop, its marks and the matcher."""
        with self._lock:
            held = self._held.copy()
        return {id: self._key_of(source) for id, source in held.items()}

    def fluke(self, evidence: Evidence, *, describe: bool = True) -> Fluke | None:
        """None where no fluke was found or, without `describe`, where it has not been looked for."""
        if evidence.picture is None or evidence.feature != "fluke":
            return None
        with closing(self._cache()) as cache:
            return self._fetch(cache, evidence.picture, evidence.landmarks, describe)[1]

    def fluke_in(self, picture: Picture, landmarks: dict | None = None) -> Fluke | None:
        """For a frame of a stack, which is cropped close and need not be evidence."""
        with closing(self._cache()) as cache:
            return self._fetch(cache, picture, landmarks, True, close=True)[1]

    def search(
        self, own: Iterable[Fluke | None], earlier: KeptSearch[int, int] | None = None
    ) -> KeptSearch[int, int] | None:
        """For ranking against all of a sighting's photos together. None where none of them shows a fluke."""
        queries = [each.description for each in own if each]
        return KeptSearch(self.gallery, queries, earlier) if queries else None

    def coverage(self, eligible: Collection[int]) -> Coverage:
        """Ask before ranking: the index may grow meanwhile, and a ranking must not claim more than it searched."""
        self._notice_a_lost_cache()
        with self._lock:
            left_out = set(eligible) - self._held.keys()
        unreadable = len(left_out & self._unreadable)
        return Coverage(len(eligible), len(left_out) - unreadable, unreadable)

    def whole_coverage(self) -> Coverage:
        """Of all the flukes that the catalogue has now."""
        with self._catalogue.read() as connection:
            return self.coverage([row[0] for row in raw(connection).execute(_FLUKES, [self._unmatched])])

    def _drop_outdated(self, cache: sqlite3.Connection) -> None:
        """Another version's descriptions only take up room. People's crops and marks are in the catalogue, not here."""
        with suppress(sqlite3.Error), cache:
            cache.execute("DELETE FROM fluke WHERE key < ? OR key > ?", [f"{self._version} ", f"{self._version}!"])
        self._store.keep_only(self._version)

    def _file_stored(self, jobs: Sequence[_Job]) -> list[_Job]:
        """File the flukes that the store has, and return the rest."""
        keys = {id: self._key_of(source) for id, _, source, _, _ in jobs}
        entries = self._store.entries(list(keys.values()))
        if (room := self._room()) > 0:
            whole = self._store.lobes(list(entries)[:room])
            entries |= {key: entries[key]._replace(lobes=lobes) for key, lobes in whole.items()}
        self._enter(
            [(id, animal, source, entries[keys[id]]) for id, animal, source, _, _ in jobs if keys[id] in entries]
        )
        return [job for job in jobs if keys[job[0]] not in entries]

    def _file(
        self,
        cache: sqlite3.Connection,
        id: int,
        animal: int,
        source: _Source,
        suffix: str,
        name: str,
        fresh: list[_Filed],
        *,
        describe: bool,
    ) -> bool:
        """Whether the picture has been looked at. A fluke in it is added to `fresh`."""
        known, found = self._fetch(cache, source.picture(suffix, name), source.landmarks, describe)
        if found:
            fresh.append((id, animal, source, entry_for(found.description, self.gallery.model)))
            return True
        with self._lock:
            if self._held.get(id) != source:  # or another thread has just described it
                self._forget([id])
            if known:
                self._held[id] = source
            elif describe:
                self._unreadable.add(id)
        return known

    def _keep(self, fresh: list[_Filed]) -> None:
        """Many are written at once, since a virus scanner makes each opening of a file slow."""
        keys = [self._key_of(source) for _, _, source, _ in fresh]
        if fresh and self._store.keep({key: each[3] for key, each in zip(keys, fresh, strict=True)}):
            for n in range(max(self._room(), 0), len(fresh)):
                fresh[n] = (*fresh[n][:3], fresh[n][3]._replace(lobes=keys[n]))
        self._enter(fresh)

    def _room(self) -> int:
        return _HELD_WHOLE - (len(self._held) - len(self._on_disk))

    def _enter(self, flukes: Sequence[_Filed]) -> None:
        with self._lock:
            self.gallery.enter([(id, animal, entry) for id, animal, _, entry in flukes])
            for id, _, source, entry in flukes:
                self._held[id] = source
                self._unreadable.discard(id)
                if isinstance(entry.lobes, str):
                    self._on_disk[id] = entry.lobes
                else:
                    self._on_disk.pop(id, None)

    def _forget(self, ids: Iterable[int]) -> None:
        """Call it with the lock held."""
        for id in ids:
            self.gallery.remove(id)
            self._held.pop(id, None)
            self._on_disk.pop(id, None)

    def _lobes(self, keys: list[str]) -> list[bytes]:
        """For the gallery. A search that lacked a fluke would call its whale new, so it fails instead."""
        found = self._store.lobes(keys)
        for key in dict.fromkeys(key for key in keys if key not in found):
            with closing(self._cache()) as cache:
                fluke = _cached(cache, key)[1]
            if fluke:
                self._store.keep({key: (entry := entry_for(fluke.description, self.gallery.model))})
                assert isinstance(entry.lobes, bytes)
                found[key] = entry.lobes
        if gone := set(keys) - found.keys():
            self._store.drop(gone)
            self._lose_what_is_not_stored()
            raise WhaledeskError(
                "Part of the fluke index was deleted or damaged while it was in use. "
                "Try again once the flukes have been indexed afresh."
            )
        return [found[key] for key in keys]

    def _notice_a_lost_cache(self) -> None:
        with self._lock:
            oldest = list(islice(self._on_disk.values(), 1))
        if oldest and not self._store.present(oldest):
            self._lose_what_is_not_stored()

    def _lose_what_is_not_stored(self) -> None:
        with self._lock:
            present = self._store.present(self._on_disk.values())
            self._forget([id for id, key in self._on_disk.items() if key not in present])
            self.lost = True

    def _fetch(
        self,
        cache: sqlite3.Connection,
        picture: Picture,
        landmarks: dict | None,
        describe: bool,
        *,
        close: bool = False,
    ) -> tuple[bool, Fluke | None]:
        """Whether the picture has been looked at, and the fluke in it."""
        key = self._key(picture, landmarks)
        if (cached := _cached(cache, key))[0] or not describe:
            return cached
        try:
            pixels = self._pixels(picture, close)
        except WhaledeskError:
            return False, None  # the check of the catalogue reports a missing original
        size = pixels.shape[1], pixels.shape[0]
        description = matching.describe(pixels, _outline(landmarks, picture, size))
        with suppress(sqlite3.Error), cache:
            cache.execute(
                "INSERT OR REPLACE INTO fluke VALUES (?, ?, ?, ?)",
                [key, *size, description and description.to_bytes()],
            )
        return True, Fluke(description, size) if description else None

    def _pixels(self, picture: Picture, close: bool) -> np.ndarray:
        folder = self._catalogue.folder
        if close and picture.crop:
            with _DECODING:
                return close_up(read_photo_bytes(picture.original(folder)), picture.suffix, picture.crop, _CLOSE_CROP)
        return np.asarray(picture.decoded(folder, DETAIL))

    def _key_of(self, source: _Source) -> str:
        return self._key(source.picture(), source.landmarks)

    def _key(self, picture: Picture, landmarks: dict | None) -> str:
        return f"{self._version} {picture.key} {landmarks or ''}"

    def _cache(self) -> sqlite3.Connection:
        return open_cache(self._catalogue.folder, "flukes", _CACHED)


def _cached(cache: sqlite3.Connection, key: str) -> tuple[bool, Fluke | None]:
    with suppress(sqlite3.Error, WhaledeskError, ValueError):
        for width, height, data in cache.execute(
            "SELECT width, height, data FROM fluke WHERE key = ?", [key]
        ).fetchall():
            return True, Fluke(matching.Description.from_bytes(data), (width, height)) if data else None
    return False, None


def _outline(landmarks: dict | None, picture: Picture, size: tuple[int, int]) -> matching.Outline | None:
    """Landmarks are shares of the whole photo, and the matcher sees only its crop."""
    if not landmarks:
        return None
    left, top, width, height = picture.crop or (0, 0, 1, 1)
    points = {name: ((x - left) / width * size[0], (y - top) / height * size[1]) for name, (x, y) in landmarks.items()}
    return matching.Outline(None, *(points.get(name) for name in LANDMARKS))
