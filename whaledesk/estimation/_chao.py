"""Chao's lower bound for a closed population whose animals differ in detection."""

import numpy as np

from whaledesk.estimation._histories import CaptureHistories
from whaledesk.estimation._intervals import delta_interval
from whaledesk.estimation._types import Estimate, make_estimate


def chao_bound(histories: CaptureHistories, *, finite: bool = False) -> Estimate:
    """M + f₁²/2f₂, from the animals seen once and twice; with none seen twice, M + f₁(f₁ − 1)/2.

    That form is for many occasions. `finite` multiplies the number unseen by (t − 1)/t for t occasions, without
    which the bound is too high where they are few.
    """
    times, width = histories.seen.sum(axis=1), len(histories.occasions)
    once, twice = (float(histories.counts @ (times == n)) for n in (1, 2))
    k, seen = (width - 1) / width if finite else 1.0, histories.individuals
    if twice:
        ratio = once / twice
        unseen = k * once * ratio / 2
        variance = twice * (k * ratio**2 / 2 + k**2 * ratio**3 + k**2 * ratio**4 / 4)
    else:
        unseen = k * once * (once - 1) / 2
        variance = unseen + k**2 * once * (2 * once - 1) ** 2 / 4 - k**2 * once**4 / (4 * (seen + unseen))
    if not unseen:
        return Estimate(float(seen))
    lower, upper = delta_interval(np.array(seen + unseen), np.array(variance), seen)
    return make_estimate(seen + unseen, variance**0.5, float(lower), float(upper))
