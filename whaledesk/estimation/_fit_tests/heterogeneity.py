"""Jeyam's test of whether some animals are consistently easier to see than others."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from whaledesk.estimation._core.histories import CaptureHistories, distinct_rows
from whaledesk.estimation._core.types import Floats, Ints

# Below this the normal approximation is not to be trusted.
_FEWEST_ANIMALS = 10


@dataclass(frozen=True)
class Association:
    """Goodman and Kruskal's gamma between earlier and later sighting rates, with a one-sided p."""

    occasion: int | None
    animals: int
    gamma: float | None = None
    z: float | None = None
    p: float | None = None


@dataclass(frozen=True)
class Heterogeneity:
    """`overall` uses each animal once, split at the middle of its history."""

    overall: Association
    occasions: tuple[Association, ...]


def heterogeneity(histories: CaptureHistories) -> Heterogeneity:
    running = np.cumsum(histories.seen, axis=1, dtype=np.int64)
    middle = (histories.first + histories.last) // 2
    by_occasion = [
        _association(histories, running, np.full_like(middle, split), histories.occasions[split])
        for split in range(1, len(histories.occasions) - 2)
    ]
    return Heterogeneity(_association(histories, running, middle, None), tuple(by_occasion))


def _association(histories: CaptureHistories, running: Ints, split: Ints, occasion: int | None) -> Association:
    """Earlier runs up to and including `split`. First and last captures only prove an animal alive."""
    rows = np.flatnonzero((histories.first < split) & (split + 1 < histories.last))
    first, last, split = histories.first[rows], histories.last[rows], split[rows]
    weights = histories.counts[rows]
    animals = int(weights.sum())
    if animals < _FEWEST_ANIMALS:
        return Association(occasion, animals)
    earlier = np.unique((running[rows, split] - 1) / (split - first), return_inverse=True)[1]
    later = np.unique((running[rows, last - 1] - running[rows, split]) / (last - 1 - split), return_inverse=True)[1]
    # Animals are compared within their groups, whose differences the models can allow for.
    labels = [np.unique(np.asarray(each)[rows], return_inverse=True)[1] for each in histories.groups.values()]
    group = distinct_rows(np.column_stack([np.zeros_like(rows), *labels]))[1]
    counted = np.zeros((group.max() + 1, earlier.max() + 1, later.max() + 1))
    np.add.at(counted, (group, earlier, later), weights)
    tables = [table for table in counted if table.sum() > 2]
    concordant, discordant = (sum(_ordered_pairs(table[:, ::way]) for table in tables) for way in (1, -1))
    if concordant + discordant == 0:
        return Association(occasion, animals)
    z = (concordant - discordant) / sum(map(_null_variance, tables)) ** 0.5
    return Association(occasion, animals, (concordant - discordant) / (concordant + discordant), z, float(ndtr(-z)))


def _ordered_pairs(table: Floats) -> float:
    above_left = table.cumsum(axis=0).cumsum(axis=1)
    return float(np.sum(table[1:, 1:] * above_left[:-1, :-1]))


def _null_variance(table: Floats) -> float:
    """The variance of concordant less discordant pairs over all pairings, allowing for ties."""
    n = table.sum()
    margins = table.sum(axis=1), table.sum(axis=0)
    pairs = [n * (n - 1) - np.sum(t * (t - 1)) for t in margins]
    triples = [n * (n - 1) * (n - 2) - np.sum(t * (t - 1) * (t - 2)) for t in margins]
    return float(pairs[0] * pairs[1] / (2 * n * (n - 1)) + triples[0] * triples[1] / (9 * n * (n - 1) * (n - 2)))
