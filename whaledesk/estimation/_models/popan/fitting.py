"""Fitting and averaging POPAN models."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from whaledesk._progress import Progress, silent
from whaledesk._words import listed
from whaledesk.estimation._core.comparison import check_c_hat, information_criterion, weighted
from whaledesk.estimation._core.formula import parse_formula
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.identifiability import BOUNDARY_LOGIT, moves_along
from whaledesk.estimation._core.optimiser import one_thread
from whaledesk.estimation._core.parameters import Parameter, Status, coefficients, fit_warnings, probability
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

_EIGHT_MODELS = tuple(itertools.product(("1", "time"), repeat=3))
_FEW_RESIGHTINGS = 10


@dataclass(frozen=True)
class POPANFit:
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
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class POPANAverage:
    """Numbers averaged over models by Akaike weight, with unconditional errors."""

    total: POPANPopulation
    groups: Mapping[str, POPANPopulation]
    warnings: tuple[str, ...]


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
    warnings = []
    if failed := [fit.name for fit in fits if not fit.converged]:
        warnings.append(f"The average leaves out {listed(failed)}, which did not converge.")
    if (share := float(weights @ [fit.confounded for fit in models])) >= 0.05:
        warnings.append(_confounding(f"models with {100 * share:.0f} % of the weight"))
    edge = [any(each.status == "boundary" for name in ("phi", "p") for each in fit.real[name]) for fit in models]
    if (share := float(weights @ edge)) >= 0.5:
        warnings.append(
            f"Models with {100 * share:.0f} % of the weight put survival or detection at 0 or 1 and take that "
            "as known, so the intervals are too narrow. Fix survival, or use simpler models."
        )
    return POPANAverage(total, groups, (*warnings, *_number_warnings(total, groups)))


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

    warnings = [_confounding(model.name)] if confounded else []
    warnings += fit_warnings(model.name, solution.converged, [*real["phi"], *real["p"]])
    warnings += _entry_warnings(model, real["pent"])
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
        warnings=(*warnings, *_number_warnings(total, groups)),
    )


def _logistic(solution: POPANSolution, index: int, c_hat: float) -> tuple[Parameter, ...]:
    """The real values of survival or of detection."""
    model, found = solution.model, []
    design, rows = model.designs[index], model.likelihood.rows[index]
    confounded, flat = moves_along(rows, model.redundant), moves_along(rows, solution.curvature.flat)
    for label, (cell, *_) in design.distinct(np.ones(design.cells.size, dtype=bool)):
        link, variance = rows[cell] @ solution.beta, c_hat * rows[cell] @ solution.curvature.covariance @ rows[cell]
        status = _status(design.free[cell], confounded[cell], flat[cell], abs(link) > BOUNDARY_LOGIT)
        found.append(probability(label, status, float(link), abs(variance) ** 0.5, float(design.fixed[cell])))
    return tuple(found)


def _entries(model: POPANModel, derived: Mapping[str, Derived]) -> tuple[Parameter, ...]:
    """Each is a share of the super-population, so it is given wherever that and its births are."""
    design, pent, births, found = model.designs[2], derived["pent"], derived["births"], []
    for label, (cell, *_) in design.distinct(np.ones(design.cells.size, dtype=bool)):
        at = divmod(cell, pent.value.shape[1])
        value, edge = np.clip(pent.value[at], 1e-15, 1 - 1e-15), is_nobody(births.value)[at]
        status = _status(design.free[cell], births.confounded[at], pent.flat[at] or edge, edge)
        se = pent.variance[at] ** 0.5 / (value * (1 - value))
        found.append(probability(label, status, float(logit(value)), float(se), float(design.fixed[cell])))
    return tuple(found)


def _status(free: bool, confounded: bool, flat: bool, extreme: bool) -> Status:
    if not free:
        return "fixed"
    if confounded:
        return "confounded"
    if flat:
        return "boundary" if extreme else "uninformed"
    return "estimated"


def _confounding(where: str) -> str:
    return (
        f"In {where}, detection cannot be told apart from the entries next to it, as happens on the first "
        "occasion when both vary with time. The super-population is confounded with them: it is given at the low "
        "end of what fits, and its interval leaves that doubt out. To settle it, make p constant or model it by effort."
    )


def _entry_warnings(model: POPANModel, entries: Sequence[Parameter]) -> list[str]:
    warnings = []
    if none := [each.label for each in entries if each.status == "boundary"]:
        warnings.append(
            f"In {model.name}, {listed(none)} reached the boundary of 0: the data need no new animals then. "
            "Standard errors take that as known, so they may be too small."
        )
    if unknown := [each.label for each in entries if each.estimate is None]:
        warnings.append(f"In {model.name}, {listed(unknown)} cannot be estimated, nor can the births then.")
    pent = model.designs[2]
    if pent.width and "time" not in pent.formula.variables and np.ptp(model.strata.histories.intervals) > 1e-9:
        warnings.append(
            f"In {model.name}, entries take no account of the length of an interval, and the lengths differ. "
            "Compare it with pent(time)."
        )
    return warnings


def _number_warnings(total: POPANPopulation, groups: Mapping[str, POPANPopulation]) -> list[str]:
    warnings = []
    if (resightings := sum(total.seen) - total.individuals) < _FEW_RESIGHTINGS:
        warnings.append(f"Resightings number only {resightings}, so every estimate is rough. Add seasons or surveys.")
    for name, each in (groups or {"": total}).items():
        size, subject = each.superpopulation, f"The super-population{' of ' * bool(name)}{name}"
        if size.estimate is None:
            warnings.append(
                f"{subject} cannot be estimated from these resightings. Fix survival, or simplify the model."
            )
        elif size.estimate < each.individuals + 0.01:
            warnings.append(f"{subject} is put at the number seen, which is its boundary. Read it as a minimum.")
        elif size.se is not None and not size.is_informative:
            warnings.append(f"{subject} has an interval that spans more than a factor of ten. Do not quote it.")
    series = list(zip(total.occasions, total.abundance, total.seen, strict=True))
    if missing := [occasion for occasion, count, _ in series if count.estimate is None]:
        warnings.append(f"There is no abundance for {listed(missing)}: the chance of being seen then is not known.")
    if low := [occasion for occasion, count, seen in series if count.upper is not None and count.upper < seen]:
        warnings.append(
            f"More animals were seen in {listed(low)} than the interval for abundance allows, so the model fits "
            "badly. Let pent or p vary with time."
        )
    return warnings
