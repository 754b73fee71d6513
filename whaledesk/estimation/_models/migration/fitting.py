"""Where the animals of each area go: transition probabilities with jackknife errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, stdtrit, xlogy

from whaledesk._progress import Progress, silent
from whaledesk._words import listed
from whaledesk.estimation._core.optimiser import maximise, one_thread
from whaledesk.estimation._core.types import Estimate, EstimationError, Floats, check_seed, make_estimate, whole_numbers
from whaledesk.estimation._models.migration.likelihood import MigrationLikelihood
from whaledesk.findings import Finding, HasFindings, about_places

Method = Literal["shortcut", "full"]

_STARTS = 10
_BOUNDARY = 1e-4
_CONTRAST_LEVEL = 0.01
_FEWEST_PERIODS = 3
_FEW_PERIODS = 8
_FEW_TRANSITIONS = 10
_PERIODS_AT_ONCE = 6


@dataclass(frozen=True)
class Migration(HasFindings):
    """`transitions[origin][destination]` is the probability of that journey.

    `periods` counts those with a transition, the only ones that inform the fit. Unless the result is
    `identified`, other probabilities fit as well as these, and no errors are given.
    """

    transitions: Mapping[str, Mapping[str, Estimate]]
    method: Method
    neg2lnl: float
    periods: int
    converged: bool
    identified: bool
    warnings: tuple[str, ...] = ()


def estimate_migration(
    n: ArrayLike,
    z: ArrayLike,
    origins: Sequence[str],
    destinations: Sequence[str],
    *,
    method: Method = "shortcut",
    seed: int = 1,
    progress: Progress = silent,
) -> Migration:
    """Fit `n[period, origin]` animals identified, `z[period, origin, destination]` of them at a destination too.

    The shortcut takes each chance of being identified from a closed form; ``"full"`` estimates those as well.
    """
    check_seed(seed)
    if method not in ("shortcut", "full"):
        raise EstimationError(f"The method is 'shortcut' or 'full', not {method!r}.")
    marked, moved = _counts(n, z, origins, destinations)
    likelihood = MigrationLikelihood(marked, moved, method == "full")
    random = np.random.default_rng(seed).dirichlet(np.full(len(destinations), 2), (_STARTS - 1, len(origins)))
    starts = likelihood.start(np.concatenate([[_observed_shares(moved)], random]))
    with one_thread():
        progress(0, "Fitting the transitions")
        optimum = maximise(likelihood, starts, np.zeros(_STARTS, np.int64), tolerance=1e-9)
        beta, height = optimum.beta[[optimum.best]], float(optimum.log_likelihood[optimum.best])
        fitted, converged = likelihood.transitions(beta)[0], bool(optimum.converged[optimum.best])
        doubt = _not_identified(marked, moved, height)
        findings = [doubt] if doubt else []
        errors = np.full_like(fitted, np.nan)
        if not doubt:
            errors, notes = _jackknife(likelihood, moved, fitted, origins, progress)
            findings += notes

    if not converged:
        findings.append(about_places.migration_not_converged())
    if likelihood.identification(beta).max() > 1 - _BOUNDARY:
        findings.append(about_places.everyone_identified())
    edge = (fitted < _BOUNDARY) | (fitted > 1 - _BOUNDARY)
    if edge.any():
        routes = listed(f"{origins[a]} to {destinations[x]}" for a, x in np.argwhere(edge))
        findings.append(about_places.routes_on_boundary(routes))
    if few := [name for name, count in zip(origins, moved.sum(axis=(0, 2)), strict=True) if count < _FEW_TRANSITIONS]:
        findings.append(about_places.few_journeys(few, _FEW_TRANSITIONS))
    errors[edge] = np.nan
    reach = stdtrit(max(len(moved) - 1, 1), 0.975) * errors
    cells = np.stack([fitted, errors, np.maximum(fitted - reach, 0), np.minimum(fitted + reach, 1)], axis=2)
    transitions = {
        origin: {destination: make_estimate(*cells[a, x]) for x, destination in enumerate(destinations)}
        for a, origin in enumerate(origins)
    }
    return Migration(transitions, method, -2 * height, len(moved), converged, not doubt, findings=tuple(findings))


def _counts(n: ArrayLike, z: ArrayLike, origins: Sequence[str], destinations: Sequence[str]) -> tuple[Floats, Floats]:
    """The checked counts of the periods that have a transition."""
    if len(origins) < 2:
        raise EstimationError(
            "With one origin, a destination that few animals go to cannot be told from one where few are "
            "identified. Name two origins or more."
        )
    if len(destinations) < 2:
        raise EstimationError("With one destination every animal is taken to go there. Name two or more.")
    if len(set(origins)) < len(origins) or len(set(destinations)) < len(destinations):
        raise EstimationError("An origin or a destination is named twice. Name each once.")
    marked, moved = whole_numbers("Animals", n), whole_numbers("Transitions", z)
    if marked.shape[1:] != (len(origins),) or moved.shape != (*marked.shape, len(destinations)):
        raise EstimationError("Give n by period and origin, and z by period, origin and destination.")
    if np.any(moved.sum(axis=2) > marked):
        raise EstimationError(
            "An origin has more transitions in a period than animals. Count each animal at one destination a period."
        )
    if not moved.any():
        raise EstimationError("No animal was seen at both an origin and a destination in one period. Lump more years.")
    totals = np.r_[moved.sum(axis=(0, 2)), moved.sum(axis=(0, 1))]
    if idle := [name for name, total in zip([*origins, *destinations], totals, strict=True) if total == 0]:
        raise EstimationError(
            f"No animal links {listed(idle)} with the other end of the migration within a period. "
            "Pool with a neighbouring area, or leave it out."
        )
    informative = moved.any(axis=(1, 2))
    return marked[informative], moved[informative]


def _observed_shares(moved: Floats) -> Floats:
    pooled = moved.sum(axis=0) + 0.5
    return pooled / pooled.sum(axis=1, keepdims=True)


def _not_identified(marked: Floats, moved: Floats, height: float) -> Finding | None:
    """Why other probabilities would fit as well, if they would."""
    _, origins, destinations = moved.shape
    if destinations > origins:
        return about_places.too_many_destinations()
    # Two ways to lack contrast: one row serves every origin, or some rows are mixtures of the others.
    outcomes = np.column_stack([moved.sum(axis=1), marked.sum(axis=1) - moved.sum(axis=(1, 2))])
    alike = xlogy(outcomes, outcomes / outcomes.sum(axis=1, keepdims=True)).sum()
    pooled = moved.sum(axis=0)
    weakest = np.linalg.svd(pooled / np.sqrt(np.outer(pooled.sum(axis=1), pooled.sum(axis=0))), compute_uv=False)[-1]
    chances = (
        chdtrc(origins * (destinations - 1), max(2 * (height - alike), 0)),
        chdtrc(origins - destinations + 1, pooled.sum() * weakest**2),
    )
    if max(chances) > _CONTRAST_LEVEL:
        return about_places.origins_alike()
    return None


def _jackknife(
    likelihood: MigrationLikelihood, moved: Floats, fitted: Floats, origins: Sequence[str], progress: Progress
) -> tuple[Floats, list[Finding]]:
    periods, findings = len(moved), []
    if periods < _FEWEST_PERIODS or np.any(moved.any(axis=1).sum(axis=0) < 2):
        return np.full_like(fitted, np.nan), [about_places.too_few_periods(_FEWEST_PERIODS)]
    # Just inside the boundaries, so that a route can open when a period is left out.
    start = likelihood.start(0.98 * fitted[None] + 0.02 / fitted.shape[1])
    replicates, failed = [], 0
    for first in range(0, periods, _PERIODS_AT_ONCE):
        progress((first + 1) / (periods + 1), "Leaving out one period at a time")
        rows = 1 + np.arange(first, min(first + _PERIODS_AT_ONCE, periods))
        optimum = maximise(likelihood, np.repeat(start, len(rows), axis=0), rows, tolerance=1e-7)
        replicates.append(likelihood.transitions(optimum.beta))
        failed += int(np.sum(~optimum.converged))
    errors = np.sqrt((periods - 1) * np.concatenate(replicates).var(axis=0))
    if failed:
        findings.append(about_places.jackknife_failed(failed, periods))
    if periods < _FEW_PERIODS:
        findings.append(about_places.few_periods(periods))
    if (lone := moved.any(axis=2).sum(axis=0) < 2).any():
        errors[lone] = np.nan
        names = listed(compress(origins, lone))
        findings.append(about_places.single_period(names))
    return errors, findings
