"""What earlier audits learnt, kept in the cache so that the next searches only for what has changed.

It holds likenesses and not findings, which are worked out again from how the photos are filed now. Each is stored under
a digest of all that it rests on: the matcher, the picture with its crop and marks, and the whale. So after a new crop,
a merge, a split, an undo or a restored backup, whatever no longer holds is simply not found.
"""

import hashlib
from collections.abc import Container, Iterable, Mapping, Sequence
from pathlib import Path

import msgspec

from whaledesk.catalogue.storage.cached_values import CachedValues
from whaledesk.matching import Model, TwoWhales
from whaledesk.matching.storing import FORM, Searched

# An audit that is killed loses no more than this many searches.
_SAVED_EVERY = 200
_FLUKE, _ALBUM, _ASIDE = "fluke ", "album ", "aside "


class AuditMemory:
    def __init__(
        self, folder: Path, model: Model, whale_of: Mapping[int, int], keys: Mapping[int, str], *, afresh: bool
    ) -> None:
        """`keys` are the index's, for the flukes of `whale_of`."""
        self._values, matcher = _values(folder), _digest(model.calibration)
        self._names = {id: _FLUKE + _digest(matcher, id, keys.get(id), whale) for id, whale in whale_of.items()}
        self._unsaved: dict[str, bytes] = {}
        # A fluke that an undo brings back was not there for this audit's searches to find, so it has to be new again.
        current = set() if afresh else set(self._names.values())
        self._drop_all_but(current, "" if afresh else _FLUKE)

    def searches(self) -> dict[int, Searched[int]]:
        ids, searched = {name: id for id, name in self._names.items()}, {}
        for name, data in self._values.read(ids).items():
            inflation, scores = msgspec.json.decode(data)
            searched[ids[name]] = Searched(inflation, {ids[twin]: each for twin, each in scores.items() if twin in ids})
        return searched

    def keep_search(self, photo: int, found: Searched[int]) -> None:
        scores = {self._names[twin]: score for twin, score in found.scores.items()}
        self._keep(self._names[photo], (found.inflation, scores))

    def albums(self, albums: Mapping[int, Sequence[int]], inflation: float) -> dict[int, TwoWhales[int, int] | None]:
        """For each whale whose photos have been compared with each other, the two whales in them if there are any."""
        whales = {self._album_name(photos, inflation): whale for whale, photos in albums.items()}
        self._drop_all_but(whales.keys(), _ALBUM)
        known = {whales[name]: msgspec.json.decode(data) for name, data in self._values.read(whales).items()}
        return {whale: two and TwoWhales(whale, tuple(two[0]), tuple(two[1]), two[2]) for whale, two in known.items()}

    def keep_album(self, photos: Sequence[int], inflation: float, two: TwoWhales[int, int] | None) -> None:
        self._keep(self._album_name(photos, inflation), two and (two.photos, two.other_photos, two.chance))

    def finding_key(self, kind: str, *photos: int) -> str:
        # Either of two whales that look like one may be named first.
        ordered = sorted(photos) if kind == "double" else photos
        return _ASIDE + _digest(kind, *(self._names[photo] for photo in ordered))

    def set_aside(self, keys: Iterable[str]) -> set[str]:
        """Those of these findings that a person chose to leave."""
        return set(self._values.present(keys))

    def save(self) -> None:
        self._values.write(self._unsaved)
        self._unsaved = {}

    def _album_name(self, photos: Sequence[int], inflation: float) -> str:
        return _ALBUM + _digest(inflation, *sorted(self._names[photo] for photo in photos))

    def _keep(self, name: str, value: object) -> None:
        self._unsaved[name] = msgspec.json.encode(value)
        if len(self._unsaved) >= _SAVED_EVERY:
            self.save()

    def _drop_all_but(self, current: Container[str], kind: str) -> None:
        self._values.drop(name for name in self._values.names() if name.startswith(kind) and name not in current)


def set_aside(folder: Path, key: str) -> None:
    _values(folder).write({key: b""})


def _values(folder: Path) -> CachedValues:
    return CachedValues(folder, "audit", FORM)


def _digest(*parts: object) -> str:
    return hashlib.blake2b(repr(parts).encode(), digest_size=12).hexdigest()
