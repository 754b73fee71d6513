"""The photos that a query is searched against, and the rankings that come back."""

import itertools
import threading
from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from whaledesk.matching._describing.description import Description, require_version
from whaledesk.matching._model import Model, bundled_model
from whaledesk.matching._quality.suggesting import suggest_quality
from whaledesk.matching._searching import index as _index
from whaledesk.matching._searching.calibration import log_chances

Photo = TypeVar("Photo", bound=Hashable)
Whale = TypeVar("Whale", bound=Hashable)
_NO_WHALE = -1
_PRIOR_KNOWN = 0.5


@dataclass(frozen=True)
class PhotoMatch(Generic[Photo]):
    photo: Photo
    score: float  # the log of how much likelier the likeness is for one whale than for two


@dataclass(frozen=True)
class Candidate(Generic[Photo, Whale]):
    whale: Whale
    photo: Photo  # the whale's best-matching photo
    query: int  # which of the query's descriptions it matched
    score: float
    chance: float  # that this is the whale


@dataclass(frozen=True)
class Ranking(Generic[Photo, Whale]):
    candidates: tuple[Candidate[Photo, Whale], ...]  # best first
    chance_new: float  # that the whale is not in the gallery

    @property
    def probably_new(self) -> bool:
        return self.chance_new > 0.5


class Gallery(Generic[Photo, Whale]):
    """Photos and whales are known by any hashable keys. One thread may add to it while another searches."""

    def __init__(self, model: Model | None = None) -> None:
        self.model = model or bundled_model()
        self._lock = threading.RLock()
        self._index = _index.Index()
        self._rows: dict[Photo, int] = {}
        self._photos: list[Photo] = []
        self._whale_numbers: list[int] = []
        self._numbers: dict[Whale, int] = {}
        self._whales: list[Whale] = []
        self._poor: set[Photo] = set()
        self._stamps: list[int] = []  # each row's, never used twice: what a kept search knows its scores by
        self._next_stamp = itertools.count()

    def __len__(self) -> int:
        return len(self._photos)

    def __contains__(self, photo: object) -> bool:
        return photo in self._rows

    def photos(self) -> dict[Photo, Whale | None]:
        """Each photo's whale."""
        with self._lock:
            numbered = zip(self._photos, self._whale_numbers, strict=True)
            return {photo: None if number == _NO_WHALE else self._whales[number] for photo, number in numbered}

    def add(self, photo: Photo, whale: Whale | None, description: Description) -> None:
        """Add a photo, or replace it. One with no whale yet is found by `rank_photos` alone."""
        packed = self._packed(description)
        with self._lock:
            row = self._rows.setdefault(photo, len(self))
            if row == len(self):
                self._photos.append(photo)
                self._whale_numbers.append(_NO_WHALE)
                self._stamps.append(0)
            self._index[row], self._stamps[row] = packed, next(self._next_stamp)
            (self._poor.discard if suggest_quality(description).acceptable else self._poor.add)(photo)
            self.assign(photo, whale)

    def assign(self, photo: Photo, whale: Whale | None) -> None:
        """Move a photo that is in the gallery to another whale."""
        with self._lock:
            row = self._rows[photo]
            if whale is not None and whale not in self._numbers:
                self._numbers[whale] = len(self._whales)
                self._whales.append(whale)
            self._whale_numbers[row] = _NO_WHALE if whale is None else self._numbers[whale]

    def remove(self, photo: Photo) -> None:
        """Does nothing if the photo is not in the gallery."""
        with self._lock:
            row = self._rows.pop(photo, None)
            if row is None:
                return
            self._poor.discard(photo)
            last, number, stamp = self._photos.pop(), self._whale_numbers.pop(), self._stamps.pop()
            if row < len(self):
                self._photos[row], self._whale_numbers[row], self._rows[last] = last, number, row
                self._index[row], self._stamps[row] = self._index[len(self)], stamp
            self._index.drop_last()

    def rank(
        self,
        queries: Description | Sequence[Description],
        exclude: Iterable[Photo] = (),
        top: int = 10,
        prior_known: float = 0.5,
    ) -> Ranking[Photo, Whale]:
        """The whales most like the photos of one sighting, each by its best pair of photos.

        `prior_known` is the share of sightings that are of whales already in the gallery.
        """
        if not 0 < prior_known < 1:
            raise ValueError("prior_known must lie between 0 and 1")
        queries = [queries] if isinstance(queries, Description) else list(queries)
        packed = [self._packed(query) for query in queries]
        if not packed:
            raise ValueError("rank needs at least one description")
        with self._lock:
            return self._ranking(self._scores(packed, exclude), queries, top, prior_known)

    def _ranking(
        self, plain: np.ndarray, queries: Sequence[Description], top: int, prior_known: float
    ) -> Ranking[Photo, Whale]:
        with self._lock:
            scores = self._allowing_for_quality(plain, queries)
            best = scores.max(axis=0)
            rows = best_of_each(best, np.array(self._whale_numbers, int))
            inflation = self.model.calibration.inflation(plain.max(axis=0)[rows])
            chances = np.exp(log_chances(best[rows] - inflation, prior_known))
            candidates = tuple(
                Candidate(
                    self._whales[self._whale_numbers[row]],
                    self._photos[row],
                    int(scores[:, row].argmax()),
                    float(best[row]),
                    float(chance),
                )
                for row, chance in zip(rows[: max(top, 0)], chances, strict=False)
            )
        return Ranking(candidates, float(chances[-1]))

    def rank_photos(self, query: Description, exclude: Iterable[Photo] = (), top: int = 10) -> list[PhotoMatch[Photo]]:
        """The photos most like one photo, best first, whatever their whales."""
        with self._lock:
            (scores,) = self._allowing_for_quality(self._scores([self._packed(query)], exclude), [query])
            rows = np.argsort(-scores, kind="stable")[: max(top, 0)]
            return [PhotoMatch(self._photos[row], float(scores[row])) for row in rows if scores[row] > -np.inf]

    def cross_scores(self, photos: Sequence[Photo], other: "Gallery", against: Sequence[Hashable]) -> np.ndarray:
        """Some of these photos by some of `other`'s. A photo that has been removed meanwhile scores -inf."""
        result = np.full((len(photos), len(against)), -np.inf, np.float32)
        with self._lock:
            kept = [number for number, photo in enumerate(photos) if photo in self]
            packed = [self._index[self._rows[photos[number]]] for number in kept]
        with other._lock:
            rows = np.array([other._rows.get(photo, -1) for photo in against], int)
            result[np.ix_(np.array(kept, int), np.flatnonzero(rows >= 0))] = other._scores(packed, ())[
                :, rows[rows >= 0]
            ]
        return result

    def _among(self, photos: Sequence[Photo]) -> tuple[list[Photo], np.ndarray, np.ndarray]:
        """For the audit: those of `photos` that are still here, which pass the quality test, and their scores."""
        with self._lock:
            kept = [photo for photo in photos if photo in self]
            packed = [self._index[self._rows[photo]] for photo in kept]
            clear = np.array([photo not in self._poor for photo in kept], bool)
        scores = self.model.calibration.score(
            *_index.Index(packed).similarities([_index.with_mirror(one) for one in packed])
        )
        return kept, clear, np.maximum(scores, scores.T)

    def _allowing_for_quality(self, scores: np.ndarray, queries: Sequence[Description]) -> np.ndarray:
        poor = np.zeros(scores.shape, bool)
        poor[[not suggest_quality(query).acceptable for query in queries]] = True
        poor[:, [self._rows[photo] for photo in self._poor]] = True
        return self.model.calibration.allowing_for_quality(scores, poor)

    def _packed(self, description: Description) -> np.ndarray:
        require_version(description, self.model.version)
        return _index.packed(description.lobes)

    def _scores(self, packed: Sequence[np.ndarray], exclude: Iterable[Photo]) -> np.ndarray:
        scores = self.model.calibration.score(*self._index.similarities([_index.with_mirror(one) for one in packed]))
        scores[:, [self._rows[photo] for photo in exclude if photo in self]] = -np.inf
        return scores


class KeptSearch(Generic[Photo, Whale]):
    """Queries that are ranked again whenever the gallery has changed. Only photos added since are compared anew."""

    def __init__(
        self, gallery: Gallery[Photo, Whale], queries: Sequence[Description], earlier: "KeptSearch | None" = None
    ) -> None:
        """What an `earlier` search knows of any of these queries is taken over."""
        self._gallery, self._queries = gallery, queries
        # For each query, the stamps of the rows that it has been compared with, and its scores.
        self._known: dict[Description, tuple[np.ndarray, np.ndarray]] = {
            query: earlier._known[query] for query in queries if earlier and query in earlier._known
        }

    def rank(self, eligible: Container[Photo], top: int) -> Ranking[Photo, Whale]:
        gallery = self._gallery
        with gallery._lock:
            stamps = np.array(gallery._stamps, int)
            scores = np.array([self._scores(query, stamps) for query in self._queries])
            scores[:, [row for row, photo in enumerate(gallery._photos) if photo not in eligible]] = -np.inf
            return gallery._ranking(scores, self._queries, top, _PRIOR_KNOWN)

    def _scores(self, query: Description, stamps: np.ndarray) -> np.ndarray:
        gallery, (seen, earlier) = self._gallery, self._known.get(query, (stamps[:0], np.zeros(0, np.float32)))
        scores = np.full(len(stamps), np.nan, np.float32)
        _, rows, places = np.intersect1d(stamps, seen, assume_unique=True, return_indices=True)
        scores[rows] = earlier[places]
        if len(fresh := np.flatnonzero(np.isnan(scores))):
            few = len(fresh) <= len(stamps) // 4
            index = _index.Index(gallery._index[row] for row in fresh.tolist()) if few else gallery._index
            similarities = index.similarities([_index.with_mirror(gallery._packed(query))])
            scores[fresh if few else slice(None)] = gallery.model.calibration.score(*similarities)[0]
        self._known[query] = stamps, scores
        return scores


def best_of_each(scores: np.ndarray, whales: np.ndarray) -> np.ndarray:
    """The row of each whale's best photo, best whale first. Negative whales and -inf scores are left out."""
    order = np.argsort(-scores, kind="stable")
    order = order[(whales[order] >= 0) & (scores[order] > -np.inf)]
    return order[np.sort(np.unique(whales[order], return_index=True)[1])]
