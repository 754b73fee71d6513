"""Abundance and transience as functions of survival, detection and the animals seen."""

import numpy as np

from whaledesk.estimation._core.types import Floats
from whaledesk.estimation._models.cjs.alive import alive_unseen
from whaledesk.estimation._models.cjs.likelihood import AGAIN, NEW, SEEN
from whaledesk.estimation._models.cjs.solution import CJSSolution

# A detection probability below this has run to its boundary, and the abundance is unbounded.
_NO_DETECTION = 1e-4

COUNTS = ("total", "residents", "transients")
SHARES = ("detection", "tau", "transient_share", "survival")


def derive(solution: CJSSolution, beta: Floats, tallies: Floats) -> dict[str, Floats]:
    """Each quantity by batch and occasion, NaN where there is none; survival has one column."""
    phi, p, new, seen = _by_stratum(solution, beta, tallies)
    tau = _tau(solution, phi)
    intervals = solution.model.strata.histories.intervals
    with np.errstate(divide="ignore", invalid="ignore"):
        inverse = np.where(p < _NO_DETECTION, np.inf, 1 / p)
        caught = seen.sum(axis=1)
        total = np.where(caught > 0, _total(seen, inverse), np.nan)
        transients = np.where(caught > 0, _total(new, np.where(tau == 0, 0 * p, tau * inverse)), np.nan)
        later = phi[:, :, 1]
        # An interval counts by the animals known to have lived through it, so an empty one cannot drag the mean.
        spans = solution.model.strata.observed[0, :, AGAIN].sum(axis=1) * intervals * ~np.isnan(later)
        return {
            "total": total,
            "residents": np.where(np.isinf(total) & ~np.isnan(transients), np.inf, total - transients),
            "transients": transients,
            "detection": caught / total,
            "tau": _total(new, tau) / new.sum(axis=1),
            "transient_share": np.where(np.isfinite(total), transients / total, _total(new, tau) / caught),
            "survival": (np.nansum(later * spans, axis=(1, 2)) / spans.sum(axis=(1, 2)))[:, None],
        }


def delta_method(solution: CJSSolution) -> dict[str, tuple[Floats, Floats]]:
    """Each quantity's value and variance at the optimum.

    The variance of a count adds the binomial variance of the animals seen to that of the parameters, and twice
    their covariance: the known animals seen raise both n and p, so that their luck largely cancels in n/p.
    """
    width, step = len(solution.beta), 1e-5
    points = solution.beta + step * np.vstack([np.zeros(width), np.eye(width), -np.eye(width)])
    observed = solution.model.strata.observed
    phi, p, new, seen = _by_stratum(solution, points, observed)
    tau = _tau(solution, phi[:1])

    def slopes_of(values: Floats) -> Floats:
        return (values[1 : width + 1] - values[width + 1 :]) / (2 * step)

    found = {}
    with np.errstate(divide="ignore", invalid="ignore"):
        # The error in the known animals alive has no mean, so its covariance with the score is minus its slope.
        with_score = -slopes_of(_total(seen - new, 1 / p) - alive_unseen(solution, points))
        each = (1 - p[:1]) / p[:1] ** 2
        shares = {"total": np.ones_like(tau), "transients": tau, "residents": 1 - tau}
        for name, values in derive(solution, points, observed).items():
            slopes = slopes_of(values)
            moved = solution.curvature.covariance @ slopes
            variance = np.abs(np.sum(slopes * moved, axis=0))
            if name in ("total", "residents"):
                known = _total(seen - new, each)[0] + 2 * np.sum(with_score * moved, axis=0)
                variance = np.maximum(variance + known, 0)
            if name in shares:
                variance = variance + _total(new, shares[name] ** 2 * each)[0]
            found[name] = values[0], variance
    return found


def _by_stratum(solution: CJSSolution, beta: Floats, tallies: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Survival by interval; detection, new animals and all animals seen by occasion."""
    strata = solution.model.strata
    phi, p = solution.probabilities(beta)
    p[:, ~solution.model.reached[1] & ~_borrows_detection(solution)] = np.nan
    p = np.pad(p.reshape(len(beta), strata.count, -1), ((0, 0), (0, 0), (1, 0)), constant_values=np.nan)
    data = strata.histories
    opening = np.bincount(strata.of_history, data.counts * (data.first == 0))
    new = np.concatenate([np.broadcast_to(opening[:, None], (len(tallies), strata.count, 1)), tallies[:, :, NEW]], 2)
    seen = new + np.pad(tallies[:, :, SEEN], ((0, 0), (0, 0), (1, 0)))
    return phi.reshape(len(beta), strata.count, 2, -1), p, new, seen


def _borrows_detection(solution: CJSSolution) -> np.ndarray:
    """A stratum with no marked animal yet takes detection from the others, if any has one."""
    strata = solution.model.strata
    return np.tile(solution.model.reached[1].reshape(strata.count, -1).any(axis=0), strata.count)


def _tau(solution: CJSSolution, phi: Floats) -> Floats:
    """The share of new animals that are transient, by batch, stratum and occasion."""
    design = solution.model.phi
    varies = {design.cells.variables[name].axis for name in design.formula.variables}
    if "transient" not in varies:
        return np.zeros((*phi.shape[:2], phi.shape[3] + 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.minimum(phi[:, :, 0] / phi[:, :, 1], 1)
    closing = np.full_like(ratio[..., -1:], np.nan) if "time" in varies else ratio[..., -1:]
    # Survival is per unit of time, but transients are lost once over the whole first interval.
    return 1 - np.concatenate([ratio**solution.model.strata.histories.intervals, closing], axis=2)


def _total(animals: Floats, each: Floats) -> Floats:
    """Sum over strata. One with no animals adds nothing, even where its value is unknown."""
    return np.where(animals > 0, animals * each, 0).sum(axis=1)
