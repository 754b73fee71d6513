"""From the animals that can be identified to all animals, including those too plain to recognise."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from whaledesk.estimation._core.types import Z95, Estimate, EstimationError, make_estimate, whole_numbers


def marked_share(marked: ArrayLike, examined: ArrayLike) -> Estimate:
    """The share of well-photographed animals that were distinctive enough to identify.

    Give one pair of counts, or a pair for each group or day. Animals met together tend to be alike, so the variance
    is the larger of the binomial's and that between the pairs. The interval is Wilson's, for the effective sample.
    """
    some, every = (np.atleast_1d(whole_numbers("Animals", each)) for each in (marked, examined))
    if some.ndim != 1 or some.shape != every.shape or np.any(some > every):
        raise EstimationError("Give the marked animals and all those examined in pairs, the first never the larger.")
    if some.sum() == 0:
        raise EstimationError("None of the animals examined was marked, so no total can be estimated. Examine more.")
    some, every = some[every > 0], every[every > 0]
    size, share, clusters = every.sum(), some.sum() / every.sum(), len(every)
    variance, z = share * (1 - share) / size, Z95
    if clusters > 1:
        between = clusters / (clusters - 1) * np.sum((some - share * every) ** 2) / size**2
        if between > variance:
            size, variance, z = size * variance / between, between, stdtrit(clusters - 1, 0.975)
    centre, reach = share + z**2 / (2 * size), z * math.sqrt(variance + z**2 / (4 * size**2))
    lower, upper = ((centre + side * reach) / (1 + z**2 / size) for side in (-1, 1))
    return make_estimate(share, math.sqrt(variance), lower, min(upper, 1.0))


def include_unmarked(abundance: Estimate, share: Estimate) -> Estimate:
    """N/θ, whose squared coefficient of variation is the sum of those of N and θ.

    Each end of the interval joins the two intervals' reaches on the log scale, so a skewed or bootstrap interval
    keeps its shape. A value with an error and no interval is taken as log-normal, and a share with neither as exact.
    """
    theta, size = share.estimate, abundance.estimate
    if theta is None or not 0 < theta <= 1 or not 0 <= (share.se or 0) < 1:
        raise EstimationError(
            "The share that is marked must be above 0 and at most 1, with an error from 0 to below 1."
        )
    if size is None:
        return Estimate()
    if not (0 <= size < math.inf and 0 <= (abundance.se or 0) < math.inf):
        raise EstimationError("An abundance and its standard error must be numbers that are 0 or more.")
    total = size / theta
    if size == 0 or (abundance.se is None and abundance.lower is None):
        return Estimate(total)
    se = math.nan if abundance.se is None else total * math.hypot(abundance.se / size, (share.se or 0) / theta)
    (size_down, size_up), (share_down, share_up) = _reaches(abundance, size), _reaches(share, theta)
    down, up = math.hypot(size_down, min(share_up, -math.log(theta))), math.hypot(size_up, share_down)
    return make_estimate(total, se, total * math.exp(-down), total * math.exp(up))


def _reaches(value: Estimate, centre: float) -> tuple[float, float]:
    """How far the interval runs down and up, in logs."""
    if value.lower is None:
        reach = Z95 * math.sqrt(math.log1p(((value.se or 0) / centre) ** 2))
        return reach, reach
    down = math.log(centre / value.lower) if value.lower > 0 else math.inf
    return max(down, 0), math.inf if value.upper is None else max(math.log(value.upper / centre), 0)
