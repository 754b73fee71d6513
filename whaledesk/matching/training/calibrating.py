"""Fits the calibration by searching for held-out whales, once with and once without their other photos."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from whaledesk.matching._describing.description import Description
from whaledesk.matching._quality.suggesting import suggest_quality
from whaledesk.matching._searching.calibration import Calibration, log_chances
from whaledesk.matching._searching.index import Index, packed, with_mirror

_START = np.array([20.0, 12.0, 10.0, 1.0, 2.0, 1.0])
# Keeps the fit finite when a small catalogue's matches are all obvious.
_PULL_TO_START = 0.5


def calibrate(descriptions: Sequence[Description], whales: Sequence[str], queries: Sequence[int]) -> Calibration:
    """`queries` are the places of the held-out photos. The others only serve as strangers."""
    photos = [packed(description.lobes) for description in descriptions]
    index = Index(photos)
    similarities = np.concatenate([index.similarities([with_mirror(photos[query])]) for query in queries], axis=2)
    return fit(similarities, whales, queries, np.array([not suggest_quality(one).acceptable for one in descriptions]))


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
