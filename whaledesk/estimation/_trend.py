"""The trend in a series of abundance estimates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

from whaledesk.estimation._bootstrap import percentile_interval
from whaledesk.estimation._types import Estimate, Floats, finite, make_estimate

# The most that a humpback population can grow in a year.
FASTEST_GROWTH = 0.118


@dataclass(frozen=True)
class Trend:
    """A line through (`centre`, `level`), fitted by least squares weighted by 1 / variance.

    `slope` has the regression's own interval, which reflects the scatter between occasions but
    treats them as independent. `bootstrap_slope` has the replicates' interval, which allows for
    the parameters that the occasions share.
    """

    slope: Estimate
    bootstrap_slope: Estimate
    centre: float
    level: float
    p: float | None
    r_squared: float | None

    @property
    def growth(self) -> float:
        """The slope as a share of the weighted mean abundance."""
        return (self.slope.estimate or 0.0) / self.level

    @property
    def interval(self) -> tuple[float, float]:
        """The range of slopes that either interval allows."""
        both = (self.slope, self.bootstrap_slope)
        return min(e.lower for e in both if e.lower is not None), max(e.upper for e in both if e.upper is not None)

    @property
    def direction(self) -> int:
        """1 for a rise and -1 for a fall that both intervals support, otherwise 0."""
        lower, upper = self.interval
        return int(lower > 0) - int(upper < 0)


def fit_trend(
    times: ArrayLike, values: ArrayLike, variances: ArrayLike, replicates: ArrayLike | None = None
) -> Trend | None:
    """Regress values on time, leaving out those that are NaN. None with fewer than three."""
    x, y, variance = (np.asarray(array, dtype=float) for array in (times, values, variances))
    used = np.isfinite(y) & np.isfinite(variance)
    if used.sum() < 3:
        return None
    # A count is never known to better than one animal, and no weight may be infinite.
    x, y, weight = x[used], y[used], 1 / np.maximum(variance[used], 1.0)
    slope = float(_slopes(x, y[None], weight)[0])
    centre, level = np.average(x, weights=weight), np.average(y, weights=weight)
    residual = weight @ (y - level - slope * (x - centre)) ** 2
    df = len(x) - 2
    se = np.sqrt(residual / df / (weight @ (x - centre) ** 2))
    reach = stdtrit(df, 0.975) * se
    bootstrap = Estimate()
    if replicates is not None:
        slopes = _slopes(x, np.asarray(replicates, dtype=float)[:, used], weight)
        slopes = slopes[np.isfinite(slopes)]
        if slopes.size > 1:
            lower, upper = percentile_interval(slopes[:, None])
            bootstrap = make_estimate(slope, float(slopes.std(ddof=1)), lower[0], upper[0])
    with np.errstate(divide="ignore", invalid="ignore"):
        return Trend(
            slope=make_estimate(slope, se, slope - reach, slope + reach),
            bootstrap_slope=bootstrap,
            centre=float(centre),
            level=float(level),
            p=finite(2 * stdtr(df, -abs(slope) / se)),
            r_squared=finite(1 - residual / (weight @ (y - level) ** 2)),
        )


def _slopes(x: Floats, y: Floats, weight: Floats) -> Floats:
    """The weighted slope of each row, over the columns where it has a value."""
    weights = weight * np.isfinite(y)
    with np.errstate(divide="ignore", invalid="ignore"):
        offset = x - (weights @ x / weights.sum(axis=1))[:, None]
        slopes = np.sum(weights * offset * np.where(weights > 0, y, 0), axis=1) / np.sum(weights * offset**2, axis=1)
    return np.where(np.sum(weights > 0, axis=1) >= 2, slopes, np.nan)
