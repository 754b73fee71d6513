"""What more surveying would buy: the precision of next season's estimate, and the power to see a decline."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logit, nctdtr, stdtrit

from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.types import Floats
from whaledesk.estimation._models.cjs.alive import chances_alive
from whaledesk.estimation._models.cjs.fitting import CJSFit, fit_cjs_models
from whaledesk.estimation._models.cjs.horvitz_thompson import delta_method

# Expected counts are fractions, so they are fitted at this many times their size.
_SCALE = 1000
LONGEST_WATCH = 60


def precision_next(fit: CJSFit, population: float, detections: Sequence[float]) -> list[float]:
    """The CV of the next occasion's abundance at each detection, from the histories that the fit expects.

    The fit must have no groups, and a survival that is constant or drifts steadily.
    """
    solution = fit._solution
    data = solution.model.strata.histories
    phi, p = (cells[0] for cells in solution.model.probabilities(solution.beta[None]))
    first, later = phi.reshape(-1, 2, len(data.intervals))[0, :, -1]
    new = data.first == len(data.occasions) - 1
    alive = np.where(new, first, later * chances_alive(solution)[:, -1]) * ~data.lost
    unmarked = max(population - data.counts @ alive, 0.02 * population)
    past = logit(np.clip(p.reshape(-1, len(data.intervals))[0], 1e-3, 1 - 1e-3))
    found = []
    for detection in detections:
        # A detection that followed effort is taken to go on doing so; any other is estimated afresh.
        level = np.r_[0, past, logit(detection)] if np.ptp(past) > 0.1 else np.r_[np.zeros(len(past) + 1), 1]
        expected = _extended(data, alive * detection, unmarked * detection, level)
        (ahead,) = fit_cjs_models(expected, [(fit.phi, "time" if fit.p == "time" else "level")])
        total, variance = (values[-1] for values in delta_method(ahead._solution)["total"])
        found.append(float(np.sqrt(variance * _SCALE * fit.c_hat) / total))
    return found


def _extended(data: CaptureHistories, seen_again: Floats, newcomers: float, level: Floats) -> CaptureHistories:
    past = np.where(data.surveyed, data.seen, np.nan)
    rows = [np.pad(past, ((0, 0), (0, 1)), constant_values=seen) for seen in (0, 1)]
    counts = np.where(data.lost, -data.counts, data.counts)
    return CaptureHistories.from_matrix(
        np.vstack([*rows, np.arange(past.shape[1] + 1) == past.shape[1]]),
        np.round(_SCALE * np.r_[counts * (1 - seen_again), counts * seen_again, newcomers]),
        intervals=np.r_[data.intervals, 1],
        occasion_covariates={"level": level},
    )


def power_to_detect(decline: float, cv: float, years: int) -> float:
    """The chance that a regression of log abundance on `years` yearly estimates finds the decline, at 5 % two-sided.

    Errors are independent, and the CV grows as the square root of the fall in numbers.
    """
    time, slope = np.arange(years), np.log1p(-decline)
    weight = 1 / np.log1p(cv**2 * np.exp(-slope * time))
    spread = weight @ (time - np.average(time, weights=weight)) ** 2
    missed = nctdtr(years - 2, -slope * np.sqrt(spread), stdtrit(years - 2, 0.975))
    return float(1 - np.nan_to_num(missed))


def years_to_detect(decline: float, cv: float, power: float = 0.8) -> int | None:
    return next((n for n in range(3, LONGEST_WATCH + 1) if power_to_detect(decline, cv, n) >= power), None)
