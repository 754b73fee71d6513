"""The minimum population estimate, and the potential biological removal that follows from it (Wade 1998)."""

import math

from whaledesk.estimation._core.types import Estimate, EstimationError

_Z20 = 0.8416212335729143


def minimum_population(abundance: Estimate) -> float | None:
    """The 20th percentile of a log-normal with this estimate and standard error."""
    if not abundance.estimate or abundance.se is None:
        return None
    return abundance.estimate / math.exp(_Z20 * math.sqrt(math.log1p((abundance.se / abundance.estimate) ** 2)))


def potential_removal(n_min: float, r_max: float, recovery_factor: float) -> float:
    """The deaths a year that people can cause without keeping the population from its optimum size."""
    if not (n_min >= 0 and 0 < r_max <= 0.5 and 0 < recovery_factor <= 1):
        raise EstimationError(
            "Give the greatest yearly growth as a share above 0 and up to 0.5, such as 0.04, and a recovery factor "
            "above 0 and up to 1."
        )
    return n_min * r_max / 2 * recovery_factor
