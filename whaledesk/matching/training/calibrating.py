"""Fits the calibration by searching for held-out whales, once with and once without their other photos."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from whaledesk.matching._describing.description import Description
from whaledesk.matching._quality.suggesting import suggest_quality
from whaledesk.matching._searching.calibration import Calibration, log_chances
from whaledesk.matching._searching.index import Index, packed, with_mirror

_START = np.array([20.0, 12.0, 10.0, 1.0, 2.0, 1.0])
# Keeps the fit finite when a small catalogue's matches are all obvious.
_PULL_TO_START = 0.5
# The chances are fitted in catalogues of this many whales, each drawn this many times.
_SIZES, _DRAWS = (30, 150, 600, 3000), 3
_RIVALS = 15


def calibrate(descriptions: Sequence[Description], whales: Sequence[str], queries: Sequence[int]) -> Calibration:
    """`queries` are the places of the held-out photos. The others only serve as strangers."""
    photos = [packed(description.lobes) for description in descriptions]
    index = Index(photos)
    similarities = np.concatenate([index.similarities([with_mirror(photos[query])]) for query in queries], axis=2)
    poor = np.array([not suggest_quality(one).acceptable for one in descriptions])
    calibration = fit(similarities, whales, queries, poor)
    scores = calibration.allowing_for_quality(calibration.score(*similarities), poor[list(queries), None] | poor)
    return fit_chances(calibration, scores, whales, queries)


def fit(similarities: np.ndarray, whales: Sequence[str], queries: Sequence[int], poor: np.ndarray) -> Calibration:
    """Maximise the chance given to the truth. `similarities` is edge and pattern × lobes × queries × photos."""
    numbers = np.unique(whales, return_inverse=True)[1]
    order = np.argsort(numbers, kind="stable")
    starts = np.flatnonzero(np.diff(numbers[order], prepend=-1))
    edge, pattern = similarities[..., order].astype(float)
    itself = order == np.array(queries)[:, None]
    either_poor = poor[list(queries), None] | poor[order]

    def loss(logs: np.ndarray) -> float:
        calibration = Calibration(*np.exp(logs))
        scores = calibration.allowing_for_quality(calibration.score(edge, pattern), either_poor)
        scores[itself] = -np.inf
        total = 0.0
        for by_whale, own in zip(np.maximum.reduceat(scores, starts, axis=1), numbers[list(queries)], strict=True):
            if by_whale[own] > -np.inf:
                total -= log_chances(by_whale, 0.5)[own] + log_chances(np.delete(by_whale, own), 0.5)[-1]
        return total + _PULL_TO_START * float(np.sum((logs - np.log(_START)) ** 2))

    best = minimize(loss, np.log(_START), method="L-BFGS-B", options={"ftol": 1e-5, "eps": 1e-5, "maxiter": 40})
    return Calibration(*(round(float(value), 3) for value in np.exp(best.x)))


def fit_chances(
    calibration: Calibration, scores: np.ndarray, whales: Sequence[str], queries: Sequence[int]
) -> Calibration:
    """Make the first candidate's chance true, in catalogues of all sizes. `scores` is queries × photos.

    One straight line through all scores is bent by the few that are far out, and then understates the middling ones.
    """
    searches = list(_searches(scores, np.unique(whales, return_inverse=True)[1], queries))
    if not searches:
        return calibration
    found, photos, whales_each, weights = map(np.array, zip(*searches, strict=True))
    first_is_right, rows = found[:, 0] > found[:, 1], np.arange(len(found))

    def loss(values: np.ndarray) -> float:
        trial = replace(calibration, faint=values[0], middling=values[1], crowding=values[2])
        ratios = np.exp(trial.log_ratios(found[None], photos))
        # With even odds of a new whale, that weighs as much as all the catalogue's whales at a ratio of one.
        rivals = ((ratios + 1) * whales_each)[:, 1:].sum(axis=1)
        known, new = ratios[rows, 1 - first_is_right] / (ratios[:, 0] + 1 + rivals), ratios[:, 1] / rivals
        # Squared errors, since a logarithm would let a few wrong identities among the sure matches decide the fit.
        errors = (first_is_right - known) ** 2 + new**2
        return 4 * float(weights @ errors) + _PULL_TO_START * float(values[:2] @ values[:2])

    best = minimize(loss, np.array([0.0, 0.0, 1.0]), method="L-BFGS-B", bounds=[(-3, 3), (-3, 3), (0, 3)]).x
    faint, middling, crowding = best.round(3).tolist()
    return replace(calibration, faint=faint, middling=middling, crowding=crowding)


def _searches(scores: np.ndarray, whales: np.ndarray, queries: Sequence[int]) -> Iterator[tuple]:
    """Each query in catalogues drawn at random, which have one photo of each whale, or two, or all.

    A search has a place for its own whale, for each leading rival, and for a middle one that stands for the rest. It
    gives their scores, their photos, how many whales each stands for, and a weight that keeps much-photographed whales
    from deciding the fit.
    """
    rng = np.random.default_rng(0)
    albums = [np.flatnonzero(whales == whale) for whale in range(whales.max() + 1)]
    for size, most, _ in itertools.product(_SIZES, (1, 2, None), range(_DRAWS)):
        drawn = rng.permutation(len(albums))[:size]
        # A rival gives up a photo, as the query's own whale does, or having few would give the right whale away.
        photos = [rng.permutation(albums[whale])[: max(len(albums[whale]) - 1, 1)][:most] for whale in drawn]
        counts = np.array([len(each) for each in photos])
        by_whale = np.maximum.reduceat(scores[:, np.concatenate(photos)], counts.cumsum() - counts, axis=1)
        for found, best, query in zip(scores, by_whale, queries, strict=True):
            album, rivals = albums[whales[query]], np.argsort(-best)
            own, rivals = rng.permutation(album[album != query])[:most], rivals[drawn[rivals] != whales[query]]
            if len(own) and len(rivals) > _RIVALS:
                places = rivals[[*range(_RIVALS), (_RIVALS + len(rivals)) // 2]]
                stands_for = [1] * (_RIVALS + 1) + [len(rivals) - _RIVALS]
                weight = len(album) ** -0.5 / _DRAWS
                yield np.r_[found[own].max(), best[places]], np.r_[len(own), counts[places]], stands_for, weight
