"""Horvitz-Thompson abundance from one or several fits, with intervals."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit, logit

from whaledesk._progress import Progress, silent
from whaledesk.estimation._core.comparison import average, weighted
from whaledesk.estimation._core.intervals import delta_interval
from whaledesk.estimation._core.optimiser import one_thread
from whaledesk.estimation._core.parameters import Parameter
from whaledesk.estimation._core.types import Estimate, EstimationError, Floats, check_seed, finite, make_estimate
from whaledesk.estimation._models.cjs.bootstrap import Cohorts, bias_factors, percentile_interval, refit, share_out
from whaledesk.estimation._models.cjs.fitting import CJSFit, real_parameters
from whaledesk.estimation._models.cjs.horvitz_thompson import COUNTS, SHARES, delta_method, derive
from whaledesk.estimation._models.cjs.trend import FASTEST_GROWTH, Trend, fit_trend
from whaledesk.findings import Finding, HasFindings, about_estimates, about_fits

FEWEST_REPLICATES = 40  # with fewer, no replicate falls outside a 95 % interval
MOST_REPLICATES = 100_000
_BIAS_REPLICATES = 600


@dataclass(frozen=True)
class BootstrapCounts:
    """Failed replicates are left out of the intervals; those on a boundary are kept.

    `pivoted` says that each replicate was judged against the number of animals alive in it.
    """

    replicates: int
    failed: int
    boundary: int
    cohorts: Cohorts
    seed: int
    pivoted: bool = False


@dataclass(frozen=True)
class Abundance(HasFindings):
    """Estimates for every occasion.

    Standard errors are always the delta method's, unconditional where models are averaged.
    Intervals are the bootstrap's if there was one. `tau` is the transient share of new animals
    and `transient_share` that of all animals. `survival` is the residents' mean, and `real`
    holds the best model's parameters. `correction` is what each occasion's numbers were multiplied by, if anything.
    """

    occasions: tuple[int, ...]
    total: tuple[Estimate, ...]
    residents: tuple[Estimate, ...]
    transients: tuple[Estimate, ...]
    detection: tuple[Estimate, ...]
    tau: tuple[Estimate, ...]
    transient_share: tuple[Estimate, ...]
    survival: Estimate
    real: Mapping[str, tuple[Parameter, ...]]
    trend: Trend | None
    bootstrap: BootstrapCounts | None
    warnings: tuple[str, ...] = ()
    correction: tuple[float, ...] = ()


def estimate_abundance(
    fits: CJSFit | Sequence[CJSFit],
    *,
    bootstrap: int = 1000,
    cohorts: Cohorts = "varying",
    seed: int = 1,
    withhold: Collection[int] = (),
    correct_bias: bool = False,
    progress: Progress = silent,
) -> Abundance:
    """Abundance under one fit, or averaged over several by their Akaike weights.

    The `bootstrap` replicates are shared among the models by weight, so the intervals allow for
    the choice of model; 0 gives delta-method intervals. ``cohorts="fixed"`` is Grove's bootstrap.
    The occasions in `withhold` get no abundance, and do not steer the trend. `correct_bias` removes
    the small-sample bias that a bootstrap of its own finds, whatever `bootstrap` and `seed` are.
    """
    _check(bootstrap, cohorts, seed)
    candidates = [fits] if isinstance(fits, CJSFit) else list(fits)
    with one_thread():
        result = _estimate(*weighted(candidates), bootstrap, cohorts, seed, withhold, correct_bias, progress)
    result = replace(result, **_known_split(result, candidates))
    return replace(result, findings=_findings(result))


def _known_split(result: Abundance, fits: list[CJSFit]) -> dict[str, Any]:
    """Blank the split into residents and transients where the models do not really speak of it."""
    known = len(result.occasions)
    if not any("transient" in fit._solution.model.phi.formula.variables for fit in fits):
        known = 0
    elif len(fits) > 1:
        # Only the models with constant transience reach the last occasion, and their average is biased.
        known -= 1
    blank = (Estimate(),) * (len(result.occasions) - known)
    return {
        name: getattr(result, name)[:known] + blank for name in ("residents", "transients", "tau", "transient_share")
    }


def _estimate(
    models: list[CJSFit],
    weights: Floats,
    bootstrap: int,
    cohorts: Cohorts,
    seed: int,
    withhold: Collection[int],
    correct_bias: bool,
    progress: Progress,
) -> Abundance:
    best = models[0]
    data, c_hat = best._solution.model.strata.histories, best.c_hat
    each = [delta_method(fit._solution) for fit in models]
    moments = {
        name: average(weights, np.array([e[name][0] for e in each]), c_hat * np.array([e[name][1] for e in each]))
        for name in (*COUNTS, *SHARES)
    }
    for name in COUNTS:
        moments[name][0][np.isin(data.occasions, list(withhold))] = np.nan
    floors = {"total": data.seen_by_occasion, "residents": data.seen_by_occasion - data.new_by_occasion}

    correction: Floats = np.ones(len(data.occasions))
    if correct_bias:
        trial = _draw(models, share_out(_BIAS_REPLICATES, weights), each, moments["detection"][0], 0, silent)[0]
        correction = bias_factors(moments["total"][0], trial["total"], data.seen_by_occasion)
    factors = dict.fromkeys(COUNTS, correction) | {"detection": 1 / correction}

    draws: dict[str, Floats] = {}
    counts, real = None, dict(best.real)
    if bootstrap:
        detection = moments["detection"][0] if cohorts == "varying" else None
        draws, failed, boundary = _draw(models, share_out(bootstrap, weights), each, detection, seed, progress)
        counts = BootstrapCounts(bootstrap, failed, boundary, cohorts, seed, pivoted=cohorts == "varying")
        if len(models) == 1:
            real = _with_intervals(best, draws["real"])

    series = {}
    for name, (value, variance) in moments.items():
        floor, factor = floors.get(name, 0) if name in COUNTS else None, factors.get(name, 1)
        if bootstrap:
            spread = _inflate(draws[name], value, c_hat, name in COUNTS)
            draws[name] = np.minimum(factor * spread, np.inf if name in COUNTS else 1)
        value, variance = moments[name] = factor * value, factor**2 * variance
        if bootstrap:
            lower, upper = percentile_interval(draws[name])
            # The count cannot be below the animals that were seen.
            lower, upper = np.minimum(np.maximum(lower, 0 if floor is None else floor), value), np.maximum(upper, value)
        else:
            lower, upper = delta_interval(value, variance, floor)
        series[name] = tuple(map(make_estimate, value, np.sqrt(variance), lower, upper))

    total, variance = moments["total"]
    usable = np.array([estimate.is_informative for estimate in series["total"]])
    times = data.occasions[0] + np.r_[0, np.cumsum(data.intervals)]
    return Abundance(
        occasions=data.occasions,
        survival=series.pop("survival")[0],
        real=real,
        trend=fit_trend(times, np.where(usable, total, np.nan), variance, draws.get("total")),
        bootstrap=counts,
        warnings=(),
        correction=tuple(correction.tolist()) if correct_bias else (),
        findings=(),
        **series,
    )


def _check(bootstrap: int, cohorts: str, seed: int) -> None:
    if bootstrap != 0 and not FEWEST_REPLICATES <= bootstrap <= MOST_REPLICATES:
        raise EstimationError(
            f"Use {FEWEST_REPLICATES} to {MOST_REPLICATES:,} bootstrap replicates, or 0 for delta-method intervals."
        )
    if cohorts not in ("varying", "fixed"):
        raise EstimationError(f"Cohorts are 'varying' or 'fixed', not {cohorts!r}.")
    check_seed(seed)


def _draw(
    models: list[CJSFit],
    shares: list[int],
    moments: list[dict[str, tuple[Floats, Floats]]],
    detection: Floats | None,
    seed: int,
    progress: Progress,
) -> tuple[dict[str, Floats], int, int]:
    """Every quantity in every replicate that converged, and the counts of failed and boundary ones."""
    rng = np.random.default_rng(seed)
    rows = np.array([row for _, _, row, _, _ in real_parameters(models[0]._solution.model)])
    draws: dict[str, list[Floats]] = {}
    done = failed = boundary = 0
    for fit, share, fitted in zip(models, shares, moments, strict=True):
        for batch in refit(fit._solution, share, detection, rng):
            found = derive(fit._solution, batch.beta, batch.tallies)
            for name, values in found.items():
                # A model that is left out of an average is left out of its interval too.
                values[:, ~np.isfinite(fitted[name][0])] = np.nan
            for name in ("total", "residents"):
                # A replicate has its own true number, and only its departure from that is error.
                found[name] = found[name] / np.maximum(1 + batch.surplus / np.maximum(fitted[name][0], 1), 0.1)
            if fit is models[0]:
                found["real"] = expit(batch.beta @ rows.T)
            for name, values in found.items():
                draws.setdefault(name, []).append(values[batch.converged])
            done += len(batch.beta)
            failed += int(np.sum(~batch.converged))
            boundary += int(np.sum(batch.converged & batch.on_boundary))
            progress(done / sum(shares), "Resampling the whales")
    return {name: np.vstack(parts) for name, parts in draws.items()}, failed, boundary


def _inflate(draws: Floats, centre: Floats, c_hat: float, is_count: bool) -> Floats:
    """Spread the replicates by the square root of c-hat, on the log or the logit scale."""
    if c_hat == 1:
        return draws
    link, inverse = (np.log, np.exp) if is_count else (logit, expit)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        middle = link(centre)
        spread = inverse(middle + np.sqrt(c_hat) * (link(draws) - middle))
    # Next to a boundary the scale stretches without limit, so those stay as drawn.
    return np.where(np.abs(middle) < (np.inf if is_count else 5), spread, draws)


def _with_intervals(fit: CJSFit, draws: Floats) -> dict[str, tuple[Parameter, ...]]:
    parameters = [*fit.real["phi"], *fit.real["p"]]
    centre = np.array([np.nan if each.estimate is None else each.estimate for each in parameters])
    lower, upper = percentile_interval(_inflate(draws, centre, fit.c_hat, False))
    updated = tuple(
        replace(each, lower=finite(low), upper=finite(high)) if each.status in ("estimated", "boundary") else each
        for each, low, high in zip(parameters, np.minimum(lower, centre), np.maximum(upper, centre), strict=True)
    )
    return {"phi": updated[: len(fit.real["phi"])], "p": updated[len(fit.real["phi"]) :]}


def _findings(result: Abundance) -> tuple[Finding, ...]:
    findings = []
    later = list(zip(result.occasions, result.total, result.tau, result.detection, strict=True))[1:]
    if missing := [
        occasion for occasion, total, _, p in later if total.estimate is None and not (p.estimate or 0) > 1e-4
    ]:
        findings.append(about_estimates.detection_unknown(missing))
    if certain := [occasion for occasion, *_, p in later if p.estimate is not None and p.estimate > 0.999]:
        findings.append(about_estimates.certain_detection(certain))
    if none := [occasion for occasion, _, tau, _ in later if tau.estimate is not None and tau.estimate < 1e-6]:
        findings.append(about_estimates.no_transience(none))
    counts = result.bootstrap
    if counts and counts.failed:
        findings.append(about_fits.replicates_failed(counts.failed, counts.replicates))
    if counts and counts.boundary:
        findings.append(about_fits.replicates_on_boundary(counts.boundary, counts.replicates))
    if result.trend and (growth := result.trend.growth.estimate or 0) > FASTEST_GROWTH:
        findings.append(about_estimates.growth_above_limit(growth, FASTEST_GROWTH))
    return tuple(findings)
