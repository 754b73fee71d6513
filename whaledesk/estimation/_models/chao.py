"""Chao's lower bound for a closed population whose animals differ in detection."""

import numpy as np
from scipy.special import betaln, logit

from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.intervals import delta_interval
from whaledesk.estimation._core.types import Estimate, Floats, make_estimate

_MOST_BENDS = 10  # animals seen more often than this say nothing of those never seen


def chao_bound(histories: CaptureHistories, *, finite: bool = False) -> Estimate:
    """M + f₁²/2f₂, from the animals seen once and twice; with none seen twice, M + f₁(f₁ − 1)/2.

    That form is for many occasions, and is too high where they are few. `finite` gives Rivest and Baillargeon's
    log-linear form, which allows for their number and also uses the animals seen more often.
    """
    width, seen = len(histories.occasions), histories.individuals
    frequencies = np.bincount(histories.seen.sum(axis=1), histories.counts, max(width, 2) + 1)[1:].astype(float)
    once, twice = frequencies[:2]
    k = (width - 1) / width if finite else 1.0
    if finite and once and twice:
        unseen, variance = _log_linear(frequencies)
    elif twice:
        ratio = once / twice
        unseen, variance = once * ratio / 2, twice * (ratio**2 / 2 + ratio**3 + ratio**4 / 4)
    else:
        unseen = k * once * (once - 1) / 2
        variance = unseen + k**2 * once * (2 * once - 1) ** 2 / 4 - k**2 * once**4 / (4 * (seen + unseen))
    if not unseen:
        return Estimate(float(seen))
    lower, upper = delta_interval(np.array(seen + unseen), np.array(variance), seen)
    return make_estimate(seen + unseen, variance**0.5, float(lower), float(upper))


def _log_linear(frequencies: Floats) -> tuple[float, float]:
    """The number unseen and its variance. Under any mixture ln(fₖ / C(t, k)) is convex in k, so no bend is negative."""
    from scipy.optimize import lsq_linear  # slow to load

    width = len(frequencies)
    times = np.arange(1.0, min(width, _MOST_BENDS + 2) + 1)
    counts, ways = frequencies[: len(times)], -betaln(times + 1, width - times + 1) - np.log(width + 1)
    design = np.column_stack([times**0, times, *(np.maximum(times - knot, 0) for knot in times[1:-1])])
    lowest, beta = np.r_[-np.inf, -np.inf, np.zeros(len(times) - 2)], np.zeros(len(times))
    beta[1] = logit(times @ counts / counts.sum() / width)
    beta[0] = np.log(counts.sum() / np.exp(ways + beta[1] * times).sum())

    def height(point: Floats) -> float:
        with np.errstate(over="ignore"):
            return float(counts @ design @ point - np.exp(ways + design @ point).sum())

    for _ in range(100):
        means = np.exp(ways + design @ beta)
        root = np.sqrt(np.maximum(means, 1e-8))
        step = lsq_linear(design * root[:, None], (counts - means) / root, (lowest - beta, np.inf), "bvls").x
        while height(beta + step) < height(beta) - 1e-9:
            step /= 2
        beta += step
        if np.abs(step).max() < 1e-7:
            break
    kept, unseen = design[:, beta > lowest + 1e-7], float(np.exp(beta[0]))
    return unseen, unseen + unseen**2 * float(np.linalg.pinv(kept.T * means @ kept)[0, 0])
