"""Searches a gallery against itself, or another, for identities that look wrong."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Generic

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk.matching._searching.gallery import Gallery, Photo, Whale, best_of_each

_BATCH = 8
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


def audit(
    gallery: Gallery[Photo, Whale],
    other: Gallery[Photo, Whale] | None = None,
    photos: Iterable[Photo] | None = None,
    least_chance: float = 0.5,
    progress: Progress = silent,
) -> Audit[Photo, Whale]:
    """Find one whale under two numbers, two under one, and photos under the wrong whale.

    Given `other`, find the whales that both galleries hold instead.
    Every photo is searched for, which takes as long as that many queries. `photos` limits it to some.
    """
    if other is not None and other.model.version != gallery.model.version:
        raise WhaledeskError("The two catalogues were indexed by different matchers. Index both with the same one.")
    whale_of = {photo: whale for photo, whale in gallery.photos().items() if whale is not None}
    queries = {photo: whale_of[photo] for photo in (whale_of if photos is None else photos) if photo in whale_of}
    links: list[SameWhale[Photo, Whale]] = []
    strays: dict[Photo, SameWhale[Photo, Whale]] = {}
    inflations = []
    for found, stray, inflation in _search(gallery, other, queries, least_chance, progress):
        inflations.append(inflation)
        links += found
        if stray and found:
            strays[found[0].photo] = found[0]
    # A stray photo also makes its two whales look like one. Reporting the photo says it better.
    pairs: dict[Hashable, SameWhale[Photo, Whale]] = {}
    for link in sorted(links, key=lambda link: -link.score):
        if link.photo not in strays and link.other_photo not in strays:
            whales = (link.whale, link.other_whale)
            pairs.setdefault(frozenset(whales) if other is None else whales, link)
    misfiled = [Misfiled(s.photo, s.whale, s.other_whale, s.other_photo, s.score, s.chance) for s in strays.values()]
    albums: dict[Whale, list[Photo]] = {whale: [] for whale in queries.values()} if other is None else {}
    for photo, whale in whale_of.items():
        if whale in albums and photo not in strays:
            albums[whale].append(photo)
    mixed, usual = [], float(np.median(inflations or 0))
    for whale, album in albums.items():
        progress(1.0, "Comparing each whale's own photos")
        if len(album) > 1 and (two := _two_whales(gallery, whale, album, usual)) and two.chance >= least_chance:
            mixed.append(two)
    return Audit(
        tuple(pairs.values()),
        tuple(sorted(misfiled, key=lambda found: -found.score)),
        tuple(sorted(mixed, key=lambda found: -found.chance)),
    )


def _two_whales(
    gallery: Gallery[Photo, Whale], whale: Whale, album: list[Photo], inflation: float
) -> TwoWhales[Photo, Whale] | None:
    """Only clear photos count as evidence: a poor one often fails to match its own whale."""
    from scipy.sparse.csgraph import connected_components

    photos, clear, scores = gallery._among(album)
    scores = np.maximum(scores - inflation, -gallery.model.calibration.offset)
    groups = connected_components(scores > _LINKED, directed=False)[1]
    looks = np.bincount(groups[clear])
    if np.count_nonzero(looks) < 2:
        return None
    larger, smaller = np.argsort(-looks, kind="stable")[:2]
    # More pairs are more chances to match, though not independent ones.
    against = -scores[np.ix_(groups == smaller, groups == larger)].max() * np.sqrt(looks[larger] * looks[smaller])
    chance = np.exp(-np.logaddexp(0, np.log((1 - _PRIOR_MIXED) / _PRIOR_MIXED) - against))
    clear_first = np.argsort(~clear, kind="stable")
    few, many = (tuple(photos[n] for n in clear_first if groups[n] == group) for group in (smaller, larger))
    return TwoWhales(whale, few, many, float(chance))


def _search(
    gallery: Gallery[Photo, Whale],
    other: Gallery[Photo, Whale] | None,
    queries: dict[Photo, Whale],
    least_chance: float,
    progress: Progress,
) -> Iterator[tuple[list[SameWhale[Photo, Whale]], bool, float]]:
    """For each photo, the other whales that it matches, whether it fails to match its own, and its inflation."""
    target = gallery if other is None else other
    known = {photo: whale for photo, whale in target.photos().items() if whale is not None}
    against, whales = list(known), list(known.values())
    row_of = {photo: row for row, photo in enumerate(against)}
    number_of = {whale: number for number, whale in enumerate(dict.fromkeys(whales))}
    numbers = np.array([number_of[whale] for whale in whales], int)
    prior = _PRIOR_ELSEWHERE if other is None else _PRIOR_SHARED

    def chance_of(scores: np.ndarray) -> np.ndarray:
        """A whale may be under three numbers, so each is weighed on its own and not against its rivals."""
        return np.exp(-np.logaddexp(0, np.log((1 - prior) / prior * max(len(number_of), 1)) - scores))

    photos = list(queries)
    for start in range(0, len(photos), _BATCH):
        progress(start / len(photos), f"Comparing photo {start + 1:,} of {len(photos):,}")
        batch = photos[start : start + _BATCH]
        for photo, scores in zip(batch, gallery.cross_scores(batch, target, against), strict=True):
            stray, inflation = False, gallery.model.calibration.inflation(scores[best_of_each(scores, numbers)])
            if other is None and photo in row_of:
                scores[row_of[photo]] = -np.inf
                own = numbers == numbers[row_of[photo]]
                stray = bool(scores[own].max() > -np.inf and chance_of(scores[own].max() - inflation) < least_chance)
                scores[own] = -np.inf
            rows = best_of_each(scores, numbers)[:_MOST_LINKS]
            found = [
                SameWhale(queries[photo], photo, whales[row], against[row], float(scores[row]), float(chance))
                for row, chance in zip(rows, chance_of(scores[rows] - inflation), strict=True)
                if chance >= least_chance
            ]
            yield found, stray, inflation
