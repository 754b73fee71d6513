"""A gallery's photos in numbered rows, and the view of them that a search works on."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from whaledesk.matching._describing.description import Description, require_version
from whaledesk.matching._model import Model
from whaledesk.matching._quality.suggesting import suggest_quality
from whaledesk.matching._searching.index import PACKED, Index, packed, with_mirror
from whaledesk.matching._searching.sketches import Effort, Sketches

NO_WHALE, GONE = -1, -2
# No more photos' lobes than this are read at once.
_AT_ONCE = 512
# Reads the packed lobes that are on disk under these keys.
Fetch = Callable[[list[str]], list[bytes]]


class Entry(NamedTuple):
    """What a gallery holds of one photo. `lobes` is its packed lobes, or the key under which they are on disk."""

    lobes: bytes | str
    sketch: bytes
    poor: bool


def entry_for(description: Description, model: Model) -> Entry:
    lobes = packed_for(description, model)
    return Entry(lobes.tobytes(), model.sketcher.sketch(lobes), not suggest_quality(description).acceptable)


def packed_for(description: Description, model: Model) -> np.ndarray:
    require_version(description, model.version)
    return packed(description.lobes)


class Rows:
    """Rows are only added, so whatever a search has learnt of a row stays true. The gallery knows which are gone."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.photos: list[Any] = []
        self.lobes: list[bytes | str] = []
        self.poor = bytearray()
        self.sketches = Sketches(model.sketcher, model.calibration)

    def extend(self, photos: Sequence[Hashable], entries: Sequence[Entry]) -> None:
        self.sketches.extend([each.sketch for each in entries])
        self.photos += photos
        self.lobes += [each.lobes for each in entries]
        self.poor += bytes(each.poor for each in entries)

    def only(self, kept: np.ndarray) -> "Rows":
        fewer = Rows(self.model)
        fewer.photos, fewer.lobes = list(compress(self.photos, kept)), list(compress(self.lobes, kept))
        fewer.poor, fewer.sketches = bytearray(compress(self.poor, kept)), self.sketches.only(kept)
        return fewer


@dataclass(frozen=True, eq=False)
class View:
    """A gallery as it was at one moment. It needs no lock, however the gallery changes meanwhile."""

    rows: Rows
    whales: np.ndarray  # each row's whale by its number, or NO_WHALE, or GONE
    poor: np.ndarray
    fetch: Fetch | None

    def __len__(self) -> int:
        return len(self.whales)

    def where(self, wanted: Callable[[Any], bool]) -> np.ndarray:
        """Which rows hold a photo that is wanted."""
        return np.fromiter(map(wanted, self.rows.photos), bool, len(self)) & (self.whales != GONE)

    def lobes(self, rows: np.ndarray) -> list[np.ndarray]:
        return [np.frombuffer(each, PACKED) for each in self._read(rows)]

    def scores(self, photos: Sequence[np.ndarray], rows: np.ndarray) -> np.ndarray:
        """Packed photos × these rows, compared in full."""
        queries, scores = [with_mirror(each) for each in photos], np.zeros((len(photos), len(rows)), np.float32)
        for start in range(0, len(rows) if queries else 0, _AT_ONCE):
            similarities = Index(self._read(rows[start : start + _AT_ONCE])).similarities(queries)
            scores[:, start : start + _AT_ONCE] = self.rows.model.calibration.score(*similarities)
        return scores

    def likeness(self, photos: Sequence[np.ndarray], rows: np.ndarray, effort: Effort) -> np.ndarray:
        """Packed photos × these rows, which are in order, by their sketches."""
        return self.rows.sketches.likeness([with_mirror(each) for each in photos], rows, effort)

    def _read(self, rows: np.ndarray) -> list[bytes]:
        held = [self.rows.lobes[row] for row in rows.tolist()]
        keys = [each for each in held if isinstance(each, str)]
        fetched = iter(self.fetch(keys) if keys and self.fetch else ())
        return [next(fetched) if isinstance(each, str) else each for each in held]


def best_of_each(scores: np.ndarray, whales: np.ndarray) -> np.ndarray:
    """The row of each whale's best photo, best whale first. Negative whales and -inf scores are left out."""
    order = np.argsort(-scores, kind="stable")
    order = order[(whales[order] >= 0) & (scores[order] > -np.inf)]
    return order[np.sort(np.unique(whales[order], return_index=True)[1])]


def leading(values: np.ndarray, count: int) -> np.ndarray:
    """The places of the greatest values, the greatest first. Those of -inf are left out."""
    places = np.argpartition(-values, count)[:count] if count < len(values) else np.arange(len(values))
    places = places[np.argsort(-values[places], kind="stable")]
    return places[values[places] > -np.inf]


def spread(rows: np.ndarray, count: int) -> np.ndarray:
    """Up to this many of the rows, evenly spaced."""
    return rows if len(rows) <= count else rows[np.arange(count) * len(rows) // count]
