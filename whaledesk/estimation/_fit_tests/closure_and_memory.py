"""Tests of what the closed and multistate models assume."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from whaledesk.estimation._core.family.closed_part import pool_sessions
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.state_histories import StateHistories
from whaledesk.estimation._core.types import Bools, Floats

_FEWEST = 10
_MOST_ANIMALS = 500  # a session; more add time and little power
_BURN_IN, _SHUFFLES = 30, 400


@dataclass(frozen=True)
class SignedTest:
    """A positive `z` is evidence against the assumption, and `p` is one-sided. Both are None with too few `cases`."""

    cases: int
    z: float | None = None
    p: float | None = None


def closure_test(histories: CaptureHistories, secondary: Sequence[int] | None = None) -> SignedTest:
    """Whether the sightings of an animal lie closer together than they would in a closed population.

    The statistic is Otis's: the span from first to last sighting. It is compared with shuffles that keep the total
    of every animal and of every occasion, so that differences between animals or occasions do not set it off.
    With `secondary`, it is summed over the sessions of a robust design.
    """
    secondary = secondary or [len(histories.occasions)]
    pool_sessions(histories, secondary)
    rng, cases, shortfall, variance = np.random.default_rng(0), 0, 0.0, 0.0
    for start, end in itertools.pairwise(itertools.accumulate(secondary, initial=0)):
        seen = histories.seen[:, start:end]
        useful = (seen.sum(axis=1) > 1) & ~seen.all(axis=1) & histories.surveyed[:, start:end].all(axis=1)
        counts = histories.counts * useful
        if counts.sum() > _MOST_ANIMALS:
            counts = rng.multinomial(_MOST_ANIMALS, counts / counts.sum())
        if counts.sum() > 1:
            seen = np.repeat(seen, counts, axis=0)
            spans = _shuffled_spans(seen.copy(), rng)
            cases, shortfall, variance = (
                cases + len(seen),
                shortfall + spans.mean() - _span(seen),
                variance + spans.var(),
            )
    return _signed(cases, shortfall, variance)


def memory_test(histories: StateHistories) -> SignedTest:
    """Whether an animal's next state depends on the one before its present one, as when each has a home.

    Among the animals seen in a state on an occasion, and both before and after, it compares being last seen in each
    state with being next seen there (Mantel-Haenszel, over occasions, states and groups).
    """
    data, size = histories.histories, len(histories.states)
    row, occasion = np.nonzero(histories.codes)
    state = histories.codes[row, occasion] - 1
    middle = 1 + np.flatnonzero(row[2:] == row[:-2])
    groups = [np.unique(labels, return_inverse=True)[1][row[middle]] for labels in data.groups.values()]
    keys, table = np.unique([occasion[middle], state[middle], *groups], axis=1, return_inverse=True)
    counts = np.zeros((keys.shape[1], size, size))
    np.add.at(counts, (table.ravel(), state[middle - 1], state[middle + 1]), data.counts[row[middle]])
    counts = counts[counts.sum(axis=(1, 2)) > 1]
    n, before, after = counts.sum(axis=(1, 2)), counts.sum(axis=2), counts.sum(axis=1)
    # The mean and variance of the number that return, over all pairings of before with after.
    chance = np.sum(before * after, axis=1)
    spread = chance**2 + n**2 * chance - n * np.sum(before * after * (before + after), axis=1)
    excess = np.trace(counts, axis1=1, axis2=2) - chance / n
    return _signed(int(n.sum()), float(excess.sum()), float(np.sum(spread / (n**2 * (n - 1)))))


def _signed(cases: int, excess: float, variance: float) -> SignedTest:
    if cases < _FEWEST or variance < 1:
        return SignedTest(cases)
    z = float(excess / variance**0.5)
    return SignedTest(cases, z, float(ndtr(-z)))


def _span(seen: Bools) -> float:
    return float(np.sum(seen.shape[1] - seen[:, ::-1].argmax(axis=1) - seen.argmax(axis=1)))


def _shuffled_spans(seen: Bools, rng: np.random.Generator) -> Floats:
    """Animals pair off at random, and each pair deals out again the occasions that only one of them has."""
    spans, half = [], len(seen) // 2
    for _ in range(_BURN_IN + _SHUFFLES):
        a, b = rng.permutation(len(seen))[: 2 * half].reshape(2, half)
        both, one = seen[a] & seen[b], seen[a] ^ seen[b]
        place = (rng.random(one.shape) - one).argsort(axis=1).argsort(axis=1)
        dealt = place < np.sum(seen[a] & one, axis=1, keepdims=True)
        seen[a], seen[b] = both | dealt, both | (one & ~dealt)
        spans.append(_span(seen))
    return np.array(spans[_BURN_IN:])
