"""The trend in a series of abundance estimates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

from whaledesk.estimation._core.types import Estimate, Floats, finite, make_estimate
from whaledesk.estimation._models.cjs.bootstrap import percentile_interval

# The most that a humpback population can grow in a year.
FASTEST_GROWTH = 0.118


@dataclass(frozen=True)
class Trend:
    """A line through (`centre`, `level`), fitted by least squares weighted by 1 / variance.

    `slope` has the regression's own interval, which reflects the scatter between occasions but
    treats them as independent. `bootstrap_slope` has the replicates' interval, which allows for
    the parameters that the occasions share. `growth` is the rate of change per unit of time, from
    the same regression on the log scale, with an interval that covers both kinds.
    """

    slope: Estimate
    bootstrap_slope: Estimate
    centre: float
    level: float
    p: float | None
    r_squared: float | None
    growth: Estimate

    @property
    def direction(self) -> int:
        """1 for a rise and -1 for a fall that the interval of the growth supports, otherwise 0."""
        return int((self.growth.lower or 0) > 0) - int((self.growth.upper or 0) < 0)


def fit_trend(
    times: ArrayLike, values: ArrayLike, variances: ArrayLike, replicates: ArrayLike | None = None
) -> Trend | None:
    """Regress values on time, leaving out those that are NaN. None with fewer than three."""
    x, y, variance = (np.asarray(array, dtype=float) for array in (times, values, variances))
    used = np.isfinite(variance) & (y > 0) & np.isfinite(y)
    if used.sum() < 3:
        return None
    # A count is never known to better than one animal, and no weight may be infinite.
    x, y, weight = x[used], y[used], 1 / np.maximum(variance[used], 1.0)
    draws = np.zeros((0, len(x))) if replicates is None else np.asarray(replicates, dtype=float)[:, used]
    with np.errstate(divide="ignore", invalid="ignore"):
        slope, bootstrap, residual = _regress(x, y, weight, draws)
        rate, resampled, _ = _regress(x, np.log(y), weight * y**2, np.log(draws))
        bounds = [bound for each in (rate, resampled) for bound in (each.lower, each.upper) if bound is not None]
        level, log_rate = np.average(y, weights=weight), rate.estimate or 0.0
        return Trend(
            slope=slope,
            bootstrap_slope=bootstrap,
            centre=float(np.average(x, weights=weight)),
            level=float(level),
            p=finite(2 * stdtr(len(x) - 2, -np.abs(slope.estimate or 0.0) / (slope.se or 0.0))),
            r_squared=finite(1 - residual / (weight @ (y - level) ** 2)),
            growth=make_estimate(
                np.expm1(log_rate), np.exp(log_rate) * (rate.se or 0.0), *np.expm1([min(bounds), max(bounds)])
            ),
        )


def _regress(x: Floats, y: Floats, weight: Floats, draws: Floats) -> tuple[Estimate, Estimate, float]:
    """The slope with the regression's interval and with the replicates', and the residual sum of squares."""
    slope, offset = float(_slopes(x, y[None], weight)[0]), x - np.average(x, weights=weight)
    residual = float(weight @ (y - np.average(y, weights=weight) - slope * offset) ** 2)
    se = float(np.sqrt(residual / (len(x) - 2) / (weight @ offset**2)))
    reach = stdtrit(len(x) - 2, 0.975) * se
    slopes, resampled = _slopes(x, draws, weight), Estimate()
    if (slopes := slopes[np.isfinite(slopes)]).size > 1:
        lower, upper = percentile_interval(slopes[:, None])
        resampled = make_estimate(slope, float(slopes.std(ddof=1)), lower[0], upper[0])
    return make_estimate(slope, se, slope - reach, slope + reach), resampled, residual


def _slopes(x: Floats, y: Floats, weight: Floats) -> Floats:
    """The weighted slope of each row, over the columns where it has a value."""
    weights = weight * np.isfinite(y)
    with np.errstate(divide="ignore", invalid="ignore"):
        offset = x - (weights @ x / weights.sum(axis=1))[:, None]
        slopes = np.sum(weights * offset * np.where(weights > 0, y, 0), axis=1) / np.sum(weights * offset**2, axis=1)
    return np.where(np.sum(weights > 0, axis=1) >= 2, slopes, np.nan)
