"""One season's abundance from the overlap between sites, averaged over log-linear models."""

import itertools
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from whaledesk._words import counted, listed
from whaledesk.estimation._core.optimiser import one_thread
from whaledesk.estimation._core.types import Estimate, EstimationError, Floats, check_seed, whole_numbers
from whaledesk.estimation._models.multisite.posterior import MonteCarlo, MultisitePriors, Posterior, Sample, sample
from whaledesk.findings import Finding, HasFindings, about_places

Sites = TypeVar("Sites", bound=Collection[str])

_DEFAULT_PRIORS = MultisitePriors()
_HIGHEST_BOUND = 1_000_000
_PRECISION = 0.005  # Monte Carlo error as a share of N
_MATERIAL_CHANGE = 0.1
_FEW_SHARED = 5


@dataclass(frozen=True)
class MultisiteModel:
    interactions: tuple[tuple[str, str], ...]
    probability: float


@dataclass(frozen=True)
class MultisiteEffect:
    """The effect of a site or a pair, in the models that have it, and the probability of those models."""

    sites: tuple[str, ...]
    probability: float
    effect: Estimate


@dataclass(frozen=True)
class MultisiteSensitivity:
    """The estimate again after one change to the priors or the bound."""

    change: str
    abundance: Estimate
    median: int


@dataclass(frozen=True)
class Multisite(HasFindings):
    """`abundance` holds the posterior mean, SD and 95 % highest-density interval.

    `posterior[i]` is the probability that N is `seen + i`; a negligible tail is left off. `shared`
    counts the animals seen at several sites: where it is 0, the prior is the answer.
    """

    sites: tuple[str, ...]
    seen: int
    shared: int
    abundance: Estimate
    median: int
    posterior: tuple[float, ...]
    models: tuple[MultisiteModel, ...]
    site_effects: tuple[MultisiteEffect, ...]
    interactions: tuple[MultisiteEffect, ...]
    priors: MultisitePriors
    max_n: int
    sensitivity: tuple[MultisiteSensitivity, ...]
    monte_carlo: MonteCarlo
    warnings: tuple[str, ...] = ()


def estimate_multisite(
    sites: Sequence[str],
    counts: Mapping[Sites, int],
    *,
    max_n: int | None = None,
    priors: MultisitePriors = _DEFAULT_PRIORS,
    sensitivity: bool = True,
    seed: int = 1,
) -> Multisite:
    """Estimate N from the animals seen at exactly each set of sites, as in ``{("West", "South"): 8, ("West",): 32}``.

    The prior of N is 1/N up to `max_n`. Without `sensitivity` the work is several times less, but
    nothing then checks how much the priors and the bound decide.
    """
    check_seed(seed)
    _check_priors(priors)
    table = _table(sites, counts)
    seen = int(table.sum())
    bound = _default_bound(table) if max_n is None else int(whole_numbers("The upper bound", max_n))
    if not seen < bound <= _HIGHEST_BOUND:
        raise EstimationError(
            f"The upper bound must be above the {counted(seen, 'animal')} seen, and at most {_HIGHEST_BOUND:,}."
        )
    with one_thread():
        drawn = sample(Posterior(table, bound, priors), _PRECISION, seed)
        others = _sensitivity(table, bound, priors, seed) if sensitivity else ()
    abundance, median = _summary(seen, drawn.probabilities)
    pairs = list(itertools.combinations(sites, 2))
    chances = np.bincount(drawn.model, drawn.weights, len(drawn.terms))
    effects = [_effect(drawn, column, names) for column, names in enumerate([*((site,) for site in sites), *pairs])]
    result = Multisite(
        sites=tuple(sites),
        seen=seen,
        shared=seen - int(table[1 << np.arange(len(sites))].sum()),
        abundance=abundance,
        median=median,
        posterior=tuple(drawn.probabilities[: np.searchsorted(drawn.probabilities.cumsum(), 1 - 1e-6) + 1].tolist()),
        models=tuple(
            MultisiteModel(tuple(itertools.compress(pairs, drawn.terms[i, len(sites) :])), float(chances[i]))
            for i in np.argsort(-chances, kind="stable")
        ),
        site_effects=tuple(effects[: len(sites)]),
        interactions=tuple(effects[len(sites) :]),
        priors=priors,
        max_n=bound,
        sensitivity=others,
        monte_carlo=drawn.monte_carlo,
    )
    return replace(result, findings=(*_data_findings(result, _by_site(table).diagonal()), *_prior_findings(result)))


def _check_priors(priors: MultisitePriors) -> None:
    if not (0.01 <= priors.site_sd <= 10 and 0.01 <= priors.interaction_sd <= 10):
        raise EstimationError("A prior's standard deviation must be from 0.01 to 10.")
    if not 0 <= priors.interaction_probability <= 1:
        raise EstimationError("The prior probability of an interaction must be from 0 to 1.")


def _table(sites: Sequence[str], counts: Mapping[Sites, int]) -> Floats:
    if not 2 <= len(sites) <= 5 or len(set(sites)) < len(sites):
        raise EstimationError("Name two to five different sites. Pool neighbouring sites if there are more.")
    table = np.zeros(2 ** len(sites))
    for key, count in zip(counts, whole_numbers("Animals", list(counts.values())), strict=True):
        names = {key} if isinstance(key, str) else set(key)
        if not names or not names <= set(sites):
            raise EstimationError(f"Animals are counted at {sorted(names)}, but the sites are {listed(sites)}.")
        table[sum(1 << sites.index(name) for name in names)] += count
    if not table.any():
        raise EstimationError("No animal was seen at these sites, so there is nothing to estimate from.")
    return table


def _by_site(table: Floats) -> Floats:
    """Animals seen at both of two sites; the diagonal has each site's own."""
    at = np.arange(len(table))[:, None] >> np.arange(len(table).bit_length() - 1) & 1
    return at.T * table @ at


def _default_bound(table: Floats) -> int:
    """Ten times the animals seen, or five times a pooled two-sample estimate if that is more."""
    both = _by_site(table)
    pooled = np.triu(np.outer(both.diagonal(), both.diagonal()), 1).sum() / (np.triu(both, 1).sum() + 1)
    return min(math.ceil(max(10 * table.sum(), 5 * pooled)), _HIGHEST_BOUND)


def _sensitivity(table: Floats, bound: int, priors: MultisitePriors, seed: int) -> tuple[MultisiteSensitivity, ...]:
    changes = {
        "bound doubled": (2 * bound, priors),
        "site SD doubled": (bound, replace(priors, site_sd=2 * priors.site_sd)),
        "interaction SD halved": (bound, replace(priors, interaction_sd=priors.interaction_sd / 2)),
        "interaction SD doubled": (bound, replace(priors, interaction_sd=2 * priors.interaction_sd)),
        # Animals that differ in how easily they are seen make every pair interact a little, which is hard to detect.
        "interactions all included": (bound, replace(priors, interaction_probability=1.0)),
    }
    found = []
    for change, settings in changes.items():
        drawn = sample(Posterior(table, *settings), 3 * _PRECISION, seed)
        found.append(MultisiteSensitivity(change, *_summary(int(table.sum()), drawn.probabilities)))
    return tuple(found)


def _summary(seen: int, probabilities: Floats) -> tuple[Estimate, int]:
    sizes, below = seen + np.arange(len(probabilities)), np.r_[0, probabilities.cumsum()]
    mean = float(probabilities @ sizes)
    starts = np.flatnonzero(below[:-1] + 0.95 <= below[-1])
    ends = np.searchsorted(below, below[starts] + 0.95)
    # The shortest run that holds 95 %, and of those the fullest.
    best = np.argmin(ends - starts - (below[ends] - below[starts]))
    sd = float(probabilities @ (sizes - mean) ** 2) ** 0.5
    interval = float(sizes[starts[best]]), float(sizes[ends[best] - 1])
    return Estimate(mean, sd, *interval), int(sizes[np.searchsorted(below, 0.5) - 1])


def _effect(drawn: Sample, column: int, sites: tuple[str, ...]) -> MultisiteEffect:
    present = drawn.terms[drawn.model, column]
    values, weights = drawn.effects[present, column].astype(float), drawn.weights[present]
    chance = min(float(weights.sum()), 1.0)
    if chance < 1e-9:
        return MultisiteEffect(sites, chance, Estimate())
    weights, order = weights / chance, np.argsort(values)
    mean = float(weights @ values)
    lower, upper = values[order][np.searchsorted(weights[order].cumsum(), [0.025, 0.975])].tolist()
    return MultisiteEffect(sites, chance, Estimate(mean, float(weights @ (values - mean) ** 2) ** 0.5, lower, upper))


def _data_findings(result: Multisite, by_site: Floats) -> list[Finding]:
    findings = []
    if result.shared == 0:
        findings.append(about_places.no_overlap(result.seen))
    elif result.shared < _FEW_SHARED:
        findings.append(about_places.few_shared(result.shared))
    if empty := [site for site, count in zip(result.sites, by_site, strict=True) if count == 0]:
        findings.append(about_places.empty_sites(empty))
    if np.count_nonzero(by_site) == 2:
        findings.append(about_places.two_sites())
    run = result.monte_carlo
    if run.error > 0.01 * (result.abundance.estimate or 0) or run.effective_draws < 400:
        findings.append(about_places.sampling_unsettled(run.effective_draws, run.error))
    return findings


def _prior_findings(result: Multisite) -> list[Finding]:
    findings, upper = [], result.abundance.upper or 0
    wider = result.sensitivity[0].abundance.upper or 0 if result.sensitivity else upper
    if upper >= 0.95 * result.max_n or wider > (1 + _MATERIAL_CHANGE) * upper:
        findings.append(about_places.bound_decides(result.max_n, upper, wider if result.sensitivity else None))
    shifts = {each.change: each.median for each in result.sensitivity[1:]}
    if shifts:
        change = max(shifts, key=lambda name: abs(shifts[name] - result.median))
        if abs(shifts[change] - result.median) > _MATERIAL_CHANGE * result.median:
            findings.append(about_places.prior_decides(change, result.median, shifts[change]))
    return findings
