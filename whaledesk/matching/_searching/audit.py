"""Searches a gallery against itself, or another, for identities that look wrong."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion, silent
from whaledesk.matching._searching.gallery import Gallery, Photo, Whale
from whaledesk.matching._searching.rows import View, best_of_each, leading, spread
from whaledesk.matching._searching.sketches import Effort

_BATCH = 48
# Each photo is compared in full with those that its sketch is most like, but with only a few of any one whale.
_SHORTLIST, _OF_ONE_WHALE = 20, 3
# So many strangers show whether a photo's scores run high. A gallery of no more than `_SMALL` is searched whole.
_SAMPLE, _SMALL = 9, 100
# A likeness is kept if it is within this much of being reported, since the bar moves with the number of whales.
_NEARLY = 3.0
# Most whales of a tended catalogue are in it once, and most photos are where they belong.
_PRIOR_ELSEWHERE = 0.1
_PRIOR_SHARED = 0.5
_PRIOR_MIXED = 0.05
_MOST_LINKS = 5
# Photos under one number that score this much are of one whale.
_LINKED = 2.0


@dataclass(frozen=True)
class SameWhale(Generic[Photo, Whale]):
    """Two whales that look like one, and their most alike photos. When comparing, `other_…` is the other gallery's."""

    whale: Whale
    photo: Photo
    other_whale: Whale
    other_photo: Photo
    score: float
    chance: float


@dataclass(frozen=True)
class Misfiled(Generic[Photo, Whale]):
    """A photo that matches none of its whale's other photos, but does match another whale."""

    photo: Photo
    whale: Whale
    better_whale: Whale
    better_photo: Photo
    score: float
    chance: float


@dataclass(frozen=True)
class TwoWhales(Generic[Photo, Whale]):
    """One whale's photos fall into groups that do not match each other. Each group has a clear photo first."""

    whale: Whale
    photos: tuple[Photo, ...]  # the smaller group
    other_photos: tuple[Photo, ...]
    chance: float


@dataclass(frozen=True)
class Audit(Generic[Photo, Whale]):
    """Likeliest first."""

    same_whales: tuple[SameWhale[Photo, Whale], ...]
    misfiled: tuple[Misfiled[Photo, Whale], ...]
    two_whales: tuple[TwoWhales[Photo, Whale], ...] = ()


@dataclass(frozen=True)
class Searched(Generic[Photo]):
    """What the search for one photo found. It holds for as long as the photo and its whale stay the same."""

    inflation: float
    scores: dict[Photo, float]  # of the other whales' photos that are much like it


def audit(
    gallery: Gallery[Photo, Whale],
    other: Gallery[Photo, Whale] | None = None,
    photos: Iterable[Photo] | None = None,
    least_chance: float = 0.5,
    progress: Progress = silent,
) -> Audit[Photo, Whale]:
    """Find one whale under two numbers, two under one, and photos under the wrong whale.

    Given `other`, find the whales that both galleries hold instead.
    Every photo is searched for, unless `photos` limits it to some.
    """
    return Auditor(gallery, other, least_chance).audit(photos, progress)


class Auditor(Generic[Photo, Whale]):
    """The steps of an audit, of the galleries as they are when it is made. `counts` says which whales take part."""

    def __init__(
        self,
        gallery: Gallery[Photo, Whale],
        other: Gallery[Photo, Whale] | None = None,
        least_chance: float = 0.5,
        counts: Callable[[Whale], bool] = lambda whale: True,
    ) -> None:
        if other is not None and other.model.version != gallery.model.version:
            raise WhaledeskError("The two catalogues were indexed by different matchers. Index both with the same one.")
        self._calibration, self._least_chance, self._alone = gallery.model.calibration, least_chance, other is None
        self._ours = _Filing(gallery, counts)
        self._theirs = self._ours if other is None else _Filing(other, counts)
        self.whale_of = self._ours.whale_of
        prior = _PRIOR_ELSEWHERE if other is None else _PRIOR_SHARED
        self._log_odds_against = np.log((1 - prior) / prior * max(len(self._theirs.albums), 1))

    def audit(self, photos: Iterable[Photo] | None = None, progress: Progress = silent) -> Audit[Photo, Whale]:
        asked = [
            photo for photo in dict.fromkeys(self.whale_of if photos is None else photos) if photo in self.whale_of
        ]
        searched = dict(self.search(asked, portion(progress, 0, 0.9)))
        same, misfiled = self.doubles(searched, portion(progress, 0.9, 0.9))
        albums, inflation, mixed = self.albums(searched, misfiled), usual_inflation(searched), []
        for done, (whale, album) in enumerate(albums.items()):
            progress(0.9 + 0.1 * done / len(albums), "Comparing each whale's own photos")
            if two := self.two_whales(whale, album, inflation):
                mixed.append(two)
        return Audit(same, misfiled, tuple(sorted(mixed, key=lambda found: -found.chance)))

    def search(self, photos: Sequence[Photo], progress: Progress) -> Iterator[tuple[Photo, Searched[Photo]]]:
        view, taking_part = self._theirs.view, self._theirs.taking_part
        everything = np.flatnonzero(taking_part)
        # One photo from each of some whales.
        sample = spread(np.array([album[0] for album in self._theirs.albums.values()], int), _SAMPLE)
        for start in range(0, len(photos), _BATCH):
            progress(start / len(photos), f"Comparing photo {start + 1:,} of {len(photos):,}")
            batch = photos[start : start + _BATCH]
            rows = np.array([self._ours.row_of[photo] for photo in batch])
            queries = self._ours.view.lobes(rows)
            if len(everything) <= _SMALL:
                for photo, scores in zip(batch, view.scores(queries, everything), strict=True):
                    strangers = scores[best_of_each(scores, view.whales[everything])]
                    yield photo, self._searched(photo, everything, scores, strangers)
                continue
            likenesses = view.likeness(queries, np.arange(len(view)), Effort.QUICK)
            for photo, query, likeness in zip(batch, queries, likenesses, strict=True):
                likeness[~taking_part] = -np.inf
                likeness[self._own_rows(photo)] = -np.inf
                chosen = _varied(leading(likeness, 4 * _SHORTLIST), view)
                (scores,) = view.scores([query], np.r_[chosen, sample])
                yield photo, self._searched(photo, chosen, scores[: len(chosen)], scores[len(chosen) :])

    def doubles(
        self, searched: Mapping[Photo, Searched[Photo]], progress: Progress
    ) -> tuple[tuple[SameWhale[Photo, Whale], ...], tuple[Misfiled[Photo, Whale], ...]]:
        """The whales that look like one, and the photos that look misfiled."""
        likenesses = {photo: dict(found.scores) for photo, found in searched.items() if found.scores}
        # A photo that was searched for before the other came knows nothing of it.
        for photo, found in searched.items() if self._alone else ():
            for twin in (each for each in found.scores if each in searched):
                likenesses.setdefault(twin, {}).setdefault(photo, found.scores[twin])
        links: list[SameWhale[Photo, Whale]] = []
        strays: dict[Photo, SameWhale[Photo, Whale]] = {}
        for done, (photo, scores) in enumerate(likenesses.items()):
            if done % _BATCH == 0:
                progress(done / len(likenesses), "Weighing the likenesses")
            links += (matches := self._links(photo, scores, searched[photo].inflation))
            if matches and self._is_stray(photo, searched[photo].inflation):
                strays[photo] = matches[0]
        # A stray photo also makes its two whales look like one. Reporting the photo says it better.
        pairs: dict[Hashable, SameWhale[Photo, Whale]] = {}
        for link in sorted(links, key=lambda link: -link.score):
            if link.photo not in strays and link.other_photo not in strays:
                whales = (link.whale, link.other_whale)
                pairs.setdefault(frozenset(whales) if self._alone else whales, link)
        misfiled = [
            Misfiled(s.photo, s.whale, s.other_whale, s.other_photo, s.score, s.chance) for s in strays.values()
        ]
        return tuple(pairs.values()), tuple(sorted(misfiled, key=lambda found: -found.score))

    def albums(self, searched: Iterable[Photo], misfiled: Iterable[Misfiled[Photo, Whale]]) -> dict[Whale, list[Photo]]:
        """The photos of each whale that was searched for and might be two, without those that look misfiled."""
        strays, photos = {each.photo for each in misfiled}, self._ours.view.rows.photos
        albums = {
            whale: [photos[row] for row in self._ours.albums[whale] if photos[row] not in strays]
            for whale in dict.fromkeys(self.whale_of[photo] for photo in searched if self._alone)
        }
        return {whale: album for whale, album in albums.items() if len(album) > 1}

    def two_whales(self, whale: Whale, photos: Sequence[Photo], inflation: float) -> TwoWhales[Photo, Whale] | None:
        """Only clear photos count as evidence: a poor one often fails to match its own whale."""
        from scipy.sparse.csgraph import connected_components

        view, rows = self._ours.view, np.array([self._ours.row_of[photo] for photo in photos])
        clear = ~view.poor[rows]
        # Most often one clear photo matches all the others, and no more need be compared.
        if clear.sum() < 2 or view.scores(view.lobes(rows[clear][:1]), rows[clear][1:]).min() - inflation > _LINKED:
            return None
        batches = (rows[start : start + _BATCH] for start in range(0, len(rows), _BATCH))
        scores = np.concatenate([view.scores(view.lobes(batch), rows) for batch in batches])
        scores = np.maximum(np.maximum(scores, scores.T) - inflation, -self._calibration.offset)
        groups = connected_components(scores > _LINKED, directed=False)[1]
        looks = np.bincount(groups[clear])
        if np.count_nonzero(looks) < 2:
            return None
        larger, smaller = np.argsort(-looks, kind="stable")[:2]
        # More pairs are more chances to match, though not independent ones.
        against = -scores[np.ix_(groups == smaller, groups == larger)].max() * np.sqrt(looks[larger] * looks[smaller])
        chance = float(np.exp(-np.logaddexp(0, np.log((1 - _PRIOR_MIXED) / _PRIOR_MIXED) - against)))
        clear_first = np.argsort(~clear, kind="stable")
        few, many = (tuple(photos[n] for n in clear_first if groups[n] == group) for group in (smaller, larger))
        return TwoWhales(whale, few, many, chance) if chance >= self._least_chance else None

    def _chance(self, score: float) -> float:
        """A whale may be under three numbers, so each is weighed on its own and not against its rivals."""
        return float(np.exp(-np.logaddexp(0, self._log_odds_against - score)))

    def _own_rows(self, photo: Photo) -> list[int]:
        """Those of the photo's whale, in the gallery that is searched."""
        return self._ours.albums[self.whale_of[photo]] if self._alone else []

    def _searched(self, photo: Photo, rows: np.ndarray, scores: np.ndarray, strangers: np.ndarray) -> Searched[Photo]:
        inflation, own = self._calibration.inflation(strangers), set(self._own_rows(photo))
        return Searched(
            inflation,
            {
                self._theirs.view.rows.photos[row]: score
                for row, score in zip(rows.tolist(), scores.tolist(), strict=True)
                if row not in own and self._chance(score - inflation + _NEARLY) >= self._least_chance
            },
        )

    def _links(self, photo: Photo, scores: dict[Photo, float], inflation: float) -> list[SameWhale[Photo, Whale]]:
        """To the other whales that a photo matches, each by its most alike photo."""
        whale, links = self.whale_of[photo], {}
        for twin in sorted(scores, key=lambda each: -scores[each]):
            theirs, chance = self._theirs.whale_of[twin], self._chance(scores[twin] - inflation)
            if theirs not in links and chance >= self._least_chance:
                links[theirs] = SameWhale(whale, photo, theirs, twin, scores[twin], chance)
        return list(links.values())[:_MOST_LINKS]

    def _is_stray(self, photo: Photo, inflation: float) -> bool:
        """Whether its whale has other photos, and it matches none of them."""
        view, row = self._ours.view, self._ours.row_of[photo]
        if not (others := [each for each in self._own_rows(photo) if each != row]):
            return False
        best = view.scores(view.lobes(np.array([row])), np.array(others)).max()
        return self._chance(best - inflation) < self._least_chance


class _Filing(Generic[Photo, Whale]):
    """A view of a gallery, with the photos of the whales that count."""

    def __init__(self, gallery: Gallery[Photo, Whale], counts: Callable[[Whale], bool]) -> None:
        with gallery._lock:
            photos = gallery.photos()
            self.whale_of = {photo: whale for photo, whale in photos.items() if whale is not None and counts(whale)}
            self.view, rows = gallery._view_of(self.whale_of)
        self.row_of: dict[Photo, int] = dict(zip(self.whale_of, rows.tolist(), strict=True))
        self.taking_part = np.zeros(len(self.view), bool)
        self.taking_part[rows] = True
        self.albums: dict[Whale, list[int]] = {}
        for photo, whale in self.whale_of.items():
            self.albums.setdefault(whale, []).append(self.row_of[photo])


def usual_inflation(searched: Mapping[Photo, Searched[Photo]]) -> float:
    return float(np.median([found.inflation for found in searched.values()] or 0))


def _varied(rows: np.ndarray, view: View) -> np.ndarray:
    """The first of these rows, with no more than a few of any whale."""
    whales = view.whales[rows]
    earlier = np.tril(whales[:, None] == whales, -1).sum(axis=1)
    return rows[earlier < _OF_ONE_WHALE][:_SHORTLIST]
