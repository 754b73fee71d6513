"""Fitting Cormack-Jolly-Seber models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from whaledesk._progress import Progress, silent
from whaledesk.estimation._core.comparison import check_c_hat, information_criterion
from whaledesk.estimation._core.formula import parse_formula
from whaledesk.estimation._core.histories import CaptureHistories, distinct_rows
from whaledesk.estimation._core.optimiser import one_thread
from whaledesk.estimation._core.parameters import Parameter, coefficients, fit_findings, probability, status_of
from whaledesk.estimation._core.strata import Strata, require_resightings
from whaledesk.estimation._core.types import Floats
from whaledesk.estimation._models.cjs.model import CJSModel
from whaledesk.estimation._models.cjs.solution import CJSSolution, solve
from whaledesk.findings import HasFindings

_SURVIVAL_SET = ("1", "time", "transient", "time+transient", "time:transient")


@dataclass(frozen=True)
class CJSFit(HasFindings):
    """One fitted model. `real` and `coefficients` map ``"phi"`` and ``"p"`` to their estimates."""

    phi: str
    p: str
    neg2lnl: float
    deviance: float
    parameters: int
    sample_size: int
    aicc: float | None
    converged: bool
    c_hat: float
    real: Mapping[str, tuple[Parameter, ...]]
    coefficients: Mapping[str, tuple[Parameter, ...]]
    warnings: tuple[str, ...] = ()
    _solution: CJSSolution = field(repr=False, compare=False, kw_only=True)

    @property
    def name(self) -> str:
        return self._solution.model.name


def standard_models(*, effort: bool, group: str | None = None) -> list[tuple[str, str]]:
    """Grove's (phi, p) formulas: 15 with effort, 10 without.

    With a group, each also appears with it added to survival, to detection and to both (Madon).
    """
    detection = ("1", "time", "effort") if effort else ("1", "time")

    def variants(formula: str) -> list[str]:
        return [formula] if group is None else [formula, group if formula == "1" else f"{formula}+{group}"]

    return [(a, b) for p in detection for phi in _SURVIVAL_SET for b in variants(p) for a in variants(phi)]


def fit_cjs(
    histories: CaptureHistories,
    phi: str = "1",
    p: str = "1",
    *,
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
) -> CJSFit:
    """Fit one model by maximum likelihood.

    `fixed` holds parameters still, as in ``{"phi[later]": 0.96, "p[2015]": 0}``. Standard errors
    are multiplied by the square root of `c_hat`.
    """
    # The simpler fits only supply starting values.
    simpler = [] if fixed else [("1", "1"), (phi, "1"), ("1", p)]
    with one_thread():
        solutions = _solve_all(histories, [*simpler, (phi, p)], fixed or {}, silent)
        return _describe(solutions[-1], c_hat, _saturated_neg2lnl(histories))


def fit_cjs_models(
    histories: CaptureHistories,
    models: Sequence[tuple[str, str]],
    *,
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
    progress: Progress = silent,
) -> tuple[CJSFit, ...]:
    """Fit several (phi, p) models, each starting from the best of those nested within it."""
    with one_thread():
        solutions = _solve_all(histories, models, fixed or {}, progress)
        saturated = _saturated_neg2lnl(histories)
        return tuple(_describe(solution, c_hat, saturated) for solution in solutions)


def _solve_all(
    histories: CaptureHistories, formulas: Sequence[tuple[str, str]], fixed: Mapping[str, float], progress: Progress
) -> list[CJSSolution]:
    require_resightings(histories)
    parsed = [(parse_formula(phi), parse_formula(p)) for phi, p in formulas]
    strata = Strata(histories, [formula for pair in parsed for formula in pair])
    models = {pair: CJSModel.build(strata, *pair, fixed) for pair in dict.fromkeys(parsed)}
    solved: dict[object, CJSSolution] = {}
    for pair, model in sorted(models.items(), key=lambda item: item[1].width):
        progress(len(solved) / len(models), f"Fitting {model.name}")
        solved[pair] = solve(model, [done for done in solved.values() if model.contains(done.model)])
    return [solved[pair] for pair in parsed]


def _saturated_neg2lnl(histories: CaptureHistories) -> float:
    """Every history at its observed share of its group's cohort."""
    groups = [np.unique(labels, return_inverse=True)[1] for labels in histories.groups.values()]
    # An animal lost on its first capture was never released, so it is in no cohort.
    weight = histories.counts * ~(histories.lost & (histories.first == histories.last))
    cohort = distinct_rows(np.column_stack([histories.first, *groups]))[1]
    same = distinct_rows(np.column_stack([np.packbits(histories.seen, axis=1), histories.lost, *groups]))[1]
    released = weight > 0
    share = np.bincount(same, weight)[same[released]] / np.bincount(cohort, weight)[cohort[released]]
    return float(-2 * weight[released] @ np.log(share))


def _describe(solution: CJSSolution, c_hat: float, saturated: float) -> CJSFit:
    check_c_hat(c_hat)
    model = solution.model
    covariance = solution.curvature.covariance * c_hat
    real: dict[str, list[Parameter]] = {"phi": [], "p": []}
    for name, label, row, fixed, cells in real_parameters(model):
        unknown, edge = bool(solution.unknown[cells].any()), bool(solution.on_boundary[cells].all())
        status = status_of(not np.isnan(fixed), bool(solution.confounded[cells].any()), unknown or edge, not unknown)
        logit, variance = float(row @ solution.beta), abs(float(row @ covariance @ row))
        real[name].append(probability(label, status, logit, variance**0.5, fixed))
    neg2lnl = -2 * solution.log_likelihood
    parameters = model.width - model.redundant.shape[1]
    sample_size = int(model.strata.histories.releases_by_occasion[:-1].sum())
    return CJSFit(
        phi=model.phi.formula.text,
        p=model.p.formula.text,
        neg2lnl=neg2lnl,
        deviance=neg2lnl - saturated,
        parameters=parameters,
        sample_size=sample_size,
        aicc=information_criterion(neg2lnl, parameters, sample_size),
        converged=solution.converged,
        c_hat=c_hat,
        real={name: tuple(values) for name, values in real.items()},
        coefficients=coefficients((model.phi, model.p), solution.beta, covariance, solution.curvature.flat),
        findings=fit_findings(model.name, solution.converged, [*real["phi"], *real["p"]]),
        _solution=solution,
    )


def real_parameters(model: CJSModel) -> list[tuple[str, str, Floats, float, np.ndarray]]:
    """Each real parameter's name, label, design row, fixed value (or NaN) and cells.

    One that depends on an individual covariate is taken at the covariate's mean.
    """
    animals = np.bincount(model.strata.of_history, model.strata.histories.counts)
    found = []
    for design, reached, offset in zip((model.phi, model.p), model.reached, (0, model.phi.cells.size), strict=True):
        weight = np.repeat(animals, design.cells.size // len(animals))
        by_animal = any(design.cells.variables[name].axis is None for name in design.formula.variables)
        for label, cells in design.distinct(np.ones_like(reached) if by_animal else reached):
            if reached[cells].any():
                row = weight[cells] @ model.rows[offset + cells] / weight[cells].sum()
                found.append((design.cells.parameter, label, row, float(design.fixed[cells[0]]), offset + cells))
    return found
