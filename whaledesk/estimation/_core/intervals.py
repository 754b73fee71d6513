"""Intervals from a value and its variance."""

import numpy as np
from scipy.special import expit, logit

from whaledesk.estimation._core.types import Z95, Floats


def delta_interval(value: Floats, variance: Floats, floor: np.ndarray | int | None) -> tuple[Floats, Floats]:
    """Log-normal above `floor` for a count, and logit-normal for a share, which has no floor."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if floor is None:
            reach = Z95 * np.sqrt(variance) / (value * (1 - value))
            inside = (value > 1e-6) & (value < 1 - 1e-6)
            lower, upper = expit(logit(value) - reach), expit(logit(value) + reach)
        else:
            unseen = value - floor
            factor = np.exp(Z95 * np.sqrt(np.log1p(variance / unseen**2)))
            inside = unseen > 1e-3
            lower, upper = floor + unseen / factor, floor + unseen * factor
    return np.where(inside, lower, np.nan), np.where(inside, upper, np.nan)
