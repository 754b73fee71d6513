"""The photos that a query is searched against, and the rankings that come back."""

import threading
from array import array
from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from whaledesk.matching._describing.description import Description
from whaledesk.matching._model import Model, bundled_model
from whaledesk.matching._searching.calibration import log_chances, never_rising
from whaledesk.matching._searching.rows import (
    GONE,
    NO_WHALE,
    Entry,
    Fetch,
    Rows,
    View,
    best_of_each,
    entry_for,
    leading,
)
from whaledesk.matching._searching.shortlist import Query, shortlisted

Photo = TypeVar("Photo", bound=Hashable)
Whale = TypeVar("Whale", bound=Hashable)
_PRIOR_KNOWN = 0.6
# The rows of removed photos are cleared away once they are this many, and a fifth of all.
_MANY_GONE = 256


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
    """Photos and whales are known by any hashable keys. One thread may add to it while another searches.

    A large gallery compares a query in full with a shortlist of its photos, which grows with the results asked for.
    """

    def __init__(self, model: Model | None = None) -> None:
        self.model = model or bundled_model()
        self._lock = threading.RLock()
        self._held: Rows | None = None
        self._row_of: dict[Photo, int] = {}
        self._whale_numbers = array("i")
        self._numbers: dict[Whale, int] = {}
        self._whales: list[Whale] = []
        self._fetch: Fetch | None = None

    def __len__(self) -> int:
        return len(self._row_of)

    def __contains__(self, photo: object) -> bool:
        return photo in self._row_of

    def photos(self) -> dict[Photo, Whale | None]:
        """Each photo's whale."""
        with self._lock:
            numbered = ((photo, self._whale_numbers[row]) for photo, row in self._row_of.items())
            return {photo: None if number == NO_WHALE else self._whales[number] for photo, number in numbered}

    def add(self, photo: Photo, whale: Whale | None, description: Description) -> None:
        """Add a photo, or replace it. One with no whale yet is found by `rank_photos` alone."""
        self._enter([(photo, whale, entry_for(description, self.model))])

    def assign(self, photo: Photo, whale: Whale | None) -> None:
        """Move a photo that is in the gallery to another whale."""
        with self._lock:
            row = self._row_of[photo]
            if whale is not None and whale not in self._numbers:
                self._numbers[whale] = len(self._whales)
                self._whales.append(whale)
            self._whale_numbers[row] = NO_WHALE if whale is None else self._numbers[whale]

    def remove(self, photo: Photo) -> None:
        """Does nothing if the photo is not in the gallery."""
        with self._lock:
            if photo in self._row_of:
                self._whale_numbers[self._row_of.pop(photo)] = GONE
                self._tidy()

    def rank(
        self,
        queries: Description | Sequence[Description],
        exclude: Iterable[Photo] = (),
        top: int = 10,
        prior_known: float = _PRIOR_KNOWN,
    ) -> Ranking[Photo, Whale]:
        """The whales most like the photos of one sighting, each by its best pair of photos.

        `prior_known` is the share of sightings that are of whales already in the gallery.
        """
        if not 0 < prior_known < 1:
            raise ValueError("prior_known must lie between 0 and 1")
        asked = [Query.of(each, self.model) for each in ([queries] if isinstance(queries, Description) else queries)]
        if not asked:
            raise ValueError("rank needs at least one description")
        return self._ranking(*self._view_without(exclude), asked, top, prior_known)

    def rank_photos(self, query: Description, exclude: Iterable[Photo] = (), top: int = 10) -> list[PhotoMatch[Photo]]:
        """The photos most like one photo, best first, whatever their whales."""
        asked, (view, eligible) = Query.of(query, self.model), self._view_without(exclude)
        (plain,), compared = shortlisted(view, [asked], eligible, top, by_whale=False)
        rows = np.flatnonzero(compared)
        scores = self.model.calibration.allowing_for_quality(plain[rows], view.poor[rows] | asked.poor)
        return [
            PhotoMatch(view.rows.photos[rows[n]], float(scores[n])) for n in leading(scores, len(rows))[: max(top, 0)]
        ]

    def cross_scores(self, photos: Sequence[Photo], other: "Gallery", against: Sequence[Hashable]) -> np.ndarray:
        """Some of these photos by some of `other`'s. A photo that has been removed meanwhile scores -inf."""
        result = np.full((len(photos), len(against)), -np.inf, np.float32)
        (ours, rows), (theirs, columns) = self._view_of(photos), other._view_of(against)
        result[np.ix_(rows >= 0, columns >= 0)] = theirs.scores(ours.lobes(rows[rows >= 0]), columns[columns >= 0])
        return result

    def _ranking(
        self, view: View, eligible: np.ndarray, queries: Sequence[Query], top: int, prior_known: float
    ) -> Ranking[Photo, Whale]:
        calibration = self.model.calibration
        eligible = eligible & (view.whales >= 0)
        plain, compared = shortlisted(view, queries, eligible, top, by_whale=True)
        scores = calibration.allowing_for_quality(plain, np.array([view.poor | each.poor for each in queries]))
        best = scores.max(axis=0)
        # A whale with a photo that was compared in full is judged by that, and the others only share in the chances.
        rest = ~compared & ~np.isin(view.whales, view.whales[compared])
        shown, unseen = (best_of_each(np.where(part, best, -np.inf), view.whales) for part in (compared, rest))
        rows = np.r_[shown, unseen]
        inflation = calibration.inflation(plain.max(axis=0)[rows])
        photos = np.bincount(view.whales[eligible], minlength=1)[view.whales[rows]]
        chances = np.exp(log_chances(calibration.log_ratios(scores[:, rows] - inflation, photos), prior_known))
        # A whale with few photos may be a shade likelier than a more alike one with many.
        chances[: len(shown)] = never_rising(chances[: len(shown)])
        candidates = tuple(
            Candidate(
                self._whales[view.whales[row]],
                view.rows.photos[row],
                int(scores[:, row].argmax()),
                float(best[row]),
                float(chance),
            )
            for row, chance in zip(shown[: max(top, 0)], chances, strict=False)
        )
        return Ranking(candidates, float(chances[-1]))

    @property
    def _rows(self) -> Rows:
        """Made when first needed, since that reads the model's files. Ask for it with the lock held."""
        self._held = self._held or Rows(self.model)
        return self._held

    def _enter(self, entries: Sequence[tuple[Photo, Whale | None, Entry]]) -> None:
        with self._lock:
            self._rows.extend([photo for photo, _, _ in entries], [entry for _, _, entry in entries])
            for photo, whale, _ in entries:
                if photo in self._row_of:
                    self._whale_numbers[self._row_of[photo]] = GONE
                self._row_of[photo] = len(self._whale_numbers)
                self._whale_numbers.append(NO_WHALE)
                self.assign(photo, whale)
            self._tidy()

    def _tidy(self) -> None:
        if len(self._whale_numbers) - len(self) > max(_MANY_GONE, len(self) // 4):
            numbers = np.array(self._whale_numbers)
            self._held = self._rows.only(numbers != GONE)
            self._whale_numbers = array("i", numbers[numbers != GONE].tolist())
            self._row_of = {photo: row for row, photo in enumerate(self._held.photos)}

    def _view_of(self, photos: Iterable[Photo]) -> tuple[View, np.ndarray]:
        """The gallery as it is now, and these photos' rows in it: -1 for any that it lacks."""
        photos = list(photos)
        with self._lock:
            view = View(self._rows, np.array(self._whale_numbers), np.array(self._rows.poor, bool), self._fetch)
            return view, np.array([self._row_of.get(photo, -1) for photo in photos], int)

    def _view_without(self, exclude: Iterable[Photo]) -> tuple[View, np.ndarray]:
        view, rows = self._view_of(exclude)
        eligible = view.whales != GONE
        eligible[rows[rows >= 0]] = False
        return view, eligible


class KeptSearch(Generic[Photo, Whale]):
    """Queries that are ranked again whenever the gallery has changed. No pair of photos is compared twice."""

    def __init__(
        self, gallery: Gallery[Photo, Whale], queries: Sequence[Description], earlier: "KeptSearch | None" = None
    ) -> None:
        """What an `earlier` search knows of any of these queries is taken over."""
        known = earlier._known if earlier else {}
        self._gallery = gallery
        # A search that was cancelled may still be running when the next begins.
        self._lock: threading.Lock = earlier._lock if earlier else threading.Lock()
        self._known: dict[Description, Query] = {
            each: known.get(each) or Query.of(each, gallery.model) for each in queries
        }
        self._queries = [self._known[each] for each in queries]

    def rank(self, eligible: Container[Photo], top: int) -> Ranking[Photo, Whale]:
        with self._lock:
            view, _ = self._gallery._view_of(())
            return self._gallery._ranking(view, view.where(eligible.__contains__), self._queries, top, _PRIOR_KNOWN)
