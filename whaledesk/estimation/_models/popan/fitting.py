"""Fitting and averaging POPAN models."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from whaledesk._progress import Progress, silent
from whaledesk.estimation._core.comparison import check_c_hat, information_criterion, weighted
from whaledesk.estimation._core.formula import parse_formula
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.identifiability import BOUNDARY_LOGIT, moves_along
from whaledesk.estimation._core.optimiser import one_thread
from whaledesk.estimation._core.parameters import (
    FEW_RESIGHTINGS,
    Parameter,
    coefficients,
    fit_findings,
    probability,
    status_of,
)
from whaledesk.estimation._core.strata import Strata, require_resightings
from whaledesk.estimation._core.types import EstimationError
from whaledesk.estimation._models.popan.model import POPANModel, POPANSolution, scout, solve
from whaledesk.estimation._models.popan.population import (
    Derived,
    POPANPopulation,
    average_populations,
    derive,
    is_nobody,
    populations,
)
from whaledesk.findings import Finding, HasFindings, about_estimates, about_evidence, about_fits

_EIGHT_MODELS = tuple(itertools.product(("1", "time"), repeat=3))


@dataclass(frozen=True)
class POPANFit(HasFindings):
    """One fitted model. `real` maps ``"phi"``, ``"p"`` and ``"pent"`` to their estimates.

    `confounded` says that the model cannot separate the super-population from detection.
    """

    name: str
    phi: str
    p: str
    pent: str
    n: str
    neg2lnl: float
    parameters: int
    sample_size: int
    aicc: float | None
    converged: bool
    confounded: bool
    c_hat: float
    real: Mapping[str, tuple[Parameter, ...]]
    coefficients: Mapping[str, tuple[Parameter, ...]]
    total: POPANPopulation
    groups: Mapping[str, POPANPopulation]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class POPANAverage(HasFindings):
    """Numbers averaged over models by Akaike weight, with unconditional errors."""

    total: POPANPopulation
    groups: Mapping[str, POPANPopulation]
    warnings: tuple[str, ...] = ()


def fit_popan(
    histories: CaptureHistories,
    phi: str = "1",
    p: str = "1",
    pent: str = "time",
    *,
    n: str | None = None,
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
) -> POPANFit:
    """Fit one model by maximum likelihood.

    `n` is MARK's formula for the number never seen; by default each group has its own. `fixed`
    holds parameters still, as in ``{"phi": 0.96, "pent[2015]": 0, "N[Female]": 200}``.
    """
    check_c_hat(c_hat)
    with one_thread():
        simpler, model = _build(histories, [("1", "1", pent), (phi, p, pent)], n, fixed or {})
        return _describe(solve(model, [] if simpler is model else [(simpler, scout(simpler))]), c_hat)


def fit_popan_models(
    histories: CaptureHistories,
    models: Sequence[Sequence[str]] = _EIGHT_MODELS,
    *,
    n: str | None = None,
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
    progress: Progress = silent,
) -> tuple[POPANFit, ...]:
    """Fit (phi, p, pent) models, each starting from the best of those nested within it.

    The default is every combination of constant and time-varying, less those that `fixed` makes
    the same as a simpler one: kept, they would count twice in an average.
    """
    check_c_hat(c_hat)
    if not models or any(len(model) != 3 for model in models):
        raise EstimationError("Give one model or more, each as three formulas: phi, p and pent.")
    with one_thread():
        built = _build(histories, models, n, fixed or {})
        if models is _EIGHT_MODELS:
            distinct: dict[tuple[int, ...], POPANModel] = {}
            for model in built:
                distinct.setdefault(tuple(design.width for design in model.designs), model)
            built = list(distinct.values())
        solved: dict[int, POPANSolution] = {}
        for index, model in sorted(enumerate(built), key=lambda item: item[1].width):
            progress(len(solved) / len(built), f"Fitting {model.name}")
            nested = [(each.model, each.beta) for each in solved.values() if model.contains(each.model)]
            solved[index] = solve(model, nested)
        return tuple(_describe(solved[index], c_hat) for index in range(len(built)))


def average_popan(fits: Sequence[POPANFit]) -> POPANAverage:
    """Average the numbers of animals over fits to the same histories."""
    if len({(fit.total.seen, fit.total.individuals, tuple(fit.groups)) for fit in fits}) != 1:
        raise EstimationError("Give one fit or more, all to the same histories.")
    models, weights = weighted(list(fits))
    total = average_populations(weights, [fit.total for fit in models])
    groups = {name: average_populations(weights, [fit.groups[name] for fit in models]) for name in models[0].groups}
    findings = []
    if failed := [fit.name for fit in fits if not fit.converged]:
        findings.append(about_fits.left_out_of_popan_average(failed))
    if (share := float(weights @ [fit.confounded for fit in models])) >= 0.05:
        findings.append(about_fits.weight_on_confounded(share))
    edge = [any(each.status == "boundary" for name in ("phi", "p") for each in fit.real[name]) for fit in models]
    if (share := float(weights @ edge)) >= 0.5:
        findings.append(about_fits.popan_weight_on_boundary(share))
    return POPANAverage(total, groups, findings=(*findings, *_number_findings(total, groups)))


def _build(
    histories: CaptureHistories, models: Sequence[Sequence[str]], n: str | None, fixed: Mapping[str, float]
) -> list[POPANModel]:
    require_resightings(histories)
    strata = Strata(histories, [])
    if strata.count > len(histories.by_group()):
        raise EstimationError(
            "POPAN needs every animal of a group to have had the same surveys, but only some histories have "
            "a dot. Make those animals a group of their own, or replace the dots."
        )
    if strata.count > 1 and any(request.strip().lower() == "n" for request in fixed):
        raise EstimationError("Each group has its own N. Fix one at a time, as in N[Female].")
    unseen = n if n is not None else "*".join(histories.groups) or "1"
    parsed = [tuple(map(parse_formula, (*model, unseen))) for model in models]
    built = {formulas: POPANModel.build(strata, formulas, fixed) for formulas in dict.fromkeys(parsed)}
    return [built[formulas] for formulas in parsed]


def _describe(solution: POPANSolution, c_hat: float) -> POPANFit:
    model, data = solution.model, solution.model.strata.histories
    derived = derive(solution, c_hat)
    *by_stratum, total = populations(model, derived)
    labels = [", ".join(parts) for parts in zip(*data.groups.values(), strict=True)]
    groups = {label: by_stratum[s] for label, s in sorted(set(zip(labels, model.strata.of_history, strict=False)))}
    real = {"phi": _logistic(solution, 0, c_hat), "p": _logistic(solution, 1, c_hat), "pent": _entries(model, derived)}
    confounded = bool(derived["superpopulation"].confounded.any())

    findings = [about_fits.superpopulation_confounded(model.name)] if confounded else []
    findings += fit_findings(model.name, solution.converged, [*real["phi"], *real["p"]])
    findings += _entry_findings(model, real["pent"])
    neg2lnl, parameters = -2 * solution.log_likelihood, model.width - model.redundant.shape[1]
    sample_size = int(data.seen_by_occasion.sum())
    phi, p, pent, n = (design.formula.text for design in model.designs)
    covariance = c_hat * solution.curvature.covariance
    return POPANFit(
        name=model.name,
        phi=phi,
        p=p,
        pent=pent,
        n=n,
        neg2lnl=neg2lnl,
        parameters=parameters,
        sample_size=sample_size,
        aicc=information_criterion(neg2lnl, parameters, sample_size),
        converged=solution.converged,
        confounded=confounded,
        c_hat=c_hat,
        real=real,
        coefficients=coefficients(
            model.designs, solution.beta, covariance, np.hstack([solution.curvature.flat, model.redundant])
        ),
        total=total,
        groups=groups,
        findings=(*findings, *_number_findings(total, groups)),
    )


def _logistic(solution: POPANSolution, index: int, c_hat: float) -> tuple[Parameter, ...]:
    """The real values of survival or of detection."""
    model, found = solution.model, []
    design, rows = model.designs[index], model.likelihood.rows[index]
    confounded, flat = moves_along(rows, model.redundant), moves_along(rows, solution.curvature.flat)
    for label, (cell, *_) in design.distinct(np.ones(design.cells.size, dtype=bool)):
        link, variance = rows[cell] @ solution.beta, c_hat * rows[cell] @ solution.curvature.covariance @ rows[cell]
        status = status_of(not design.free[cell], confounded[cell], flat[cell], abs(link) > BOUNDARY_LOGIT)
        found.append(probability(label, status, float(link), abs(variance) ** 0.5, float(design.fixed[cell])))
    return tuple(found)


def _entries(model: POPANModel, derived: Mapping[str, Derived]) -> tuple[Parameter, ...]:
    """Each is a share of the super-population, so it is given wherever that and its births are."""
    design, pent, births, found = model.designs[2], derived["pent"], derived["births"], []
    for label, (cell, *_) in design.distinct(np.ones(design.cells.size, dtype=bool)):
        at = divmod(cell, pent.value.shape[1])
        value, edge = np.clip(pent.value[at], 1e-15, 1 - 1e-15), is_nobody(births.value)[at]
        status = status_of(not design.free[cell], births.confounded[at], pent.flat[at] or edge, edge)
        se = pent.variance[at] ** 0.5 / (value * (1 - value))
        found.append(probability(label, status, float(logit(value)), float(se), float(design.fixed[cell])))
    return tuple(found)


def _entry_findings(model: POPANModel, entries: Sequence[Parameter]) -> list[Finding]:
    findings = []
    if none := [each.label for each in entries if each.status == "boundary"]:
        findings.append(about_fits.no_entries(model.name, none))
    if unknown := [each.label for each in entries if each.estimate is None]:
        findings.append(about_fits.entries_unknown(model.name, unknown))
    pent = model.designs[2]
    if pent.width and "time" not in pent.formula.variables and np.ptp(model.strata.histories.intervals) > 1e-9:
        findings.append(about_fits.entries_ignore_intervals(model.name))
    return findings


def _number_findings(total: POPANPopulation, groups: Mapping[str, POPANPopulation]) -> list[Finding]:
    findings = []
    if (resightings := sum(total.seen) - total.individuals) < FEW_RESIGHTINGS:
        findings.append(about_evidence.rough_popan(resightings))
    for name, each in (groups or {"": total}).items():
        size = each.superpopulation
        if size.estimate is None:
            findings.append(about_estimates.superpopulation_unknown(name))
        elif size.estimate < each.individuals + 0.01:
            findings.append(about_estimates.superpopulation_on_boundary(name))
        elif size.se is not None and not size.is_informative:
            findings.append(about_estimates.superpopulation_vague(name))
    series = list(zip(total.occasions, total.abundance, total.seen, strict=True))
    if missing := [occasion for occasion, count, _ in series if count.estimate is None]:
        findings.append(about_estimates.chance_unknown(missing))
    if low := [occasion for occasion, count, seen in series if count.upper is not None and count.upper < seen]:
        findings.append(about_estimates.fewer_than_seen(low))
    return findings
