"""A number of animals, rounded to what its error allows."""

import math

from whaledesk.estimation import Estimate


def rounded(value: Estimate, least: int = 0) -> Estimate:
    """To the first digit of the standard error. The interval only widens, and nothing goes below `least`."""
    if value.estimate is None:
        return value
    step = 10 ** max(math.floor(math.log10(min(value.se or 1, value.estimate / 5) or 1)), 0)
    estimate = max(round(value.estimate / step) * step, math.ceil(least / step) * step)
    if value.upper is not None and estimate > value.upper:
        estimate = max(round(value.estimate), least)
    # A limit that is near the estimate, or a small one, keeps another digit.
    fine = max(step // 10, 1)
    lower = None if value.lower is None else min(max(math.floor(value.lower / fine) * fine, least), estimate)
    upper = None if value.upper is None else max(math.ceil(value.upper / fine) * fine, estimate)
    return Estimate(estimate, value.se, lower, upper)
