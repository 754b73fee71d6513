"""Fitting any family's models, and saying what can be trusted in each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress

import numpy as np
from scipy.special import expit

from whaledesk._progress import Progress
from whaledesk.estimation._core.comparison import check_c_hat, information_criterion
from whaledesk.estimation._core.family.blocks import Formulas, Layout
from whaledesk.estimation._core.family.interface import Count, Family, Quantity, Real
from whaledesk.estimation._core.family.results import ModelFit, Numbers, Scale, numbers, parameter, scale_of
from whaledesk.estimation._core.family.solving import Solution, Surface, solve
from whaledesk.estimation._core.formula import parse_formula
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.identifiability import BOUNDARY_LOGIT, moves_along
from whaledesk.estimation._core.optimiser import one_thread
from whaledesk.estimation._core.parameters import (
    FEW_RESIGHTINGS,
    Parameter,
    Status,
    coefficients,
    fit_findings,
    probability,
    status_of,
)
from whaledesk.estimation._core.types import Bools, Floats
from whaledesk.findings import Finding, about_estimates, about_evidence, about_fits

_EDGE = float(expit(-BOUNDARY_LOGIT))
_UNBOUNDED = 1e4  # animals for each one seen


def fit_models(
    family: Callable[[Layout, Formulas], Family],
    histories: CaptureHistories,
    models: Sequence[Formulas],
    fixed: Mapping[str, float] | None,
    c_hat: float,
    progress: Progress,
) -> tuple[ModelFit, ...]:
    """Each model starts from the best of the simpler ones, the first of which is constant throughout."""
    check_c_hat(c_hat)
    with one_thread(), np.errstate(all="ignore"):
        layout = Layout(histories, models, fixed or {})
        built = [family(layout, formulas) for formulas in models]
        layout.check_fixed()
        built.append(family(layout, dict.fromkeys(models[0], parse_formula("1"))))
        distinct = sorted({model.name: model for model in built}.values(), key=_width)
        solved: dict[str, Solution] = {}
        fits = {}
        for model in distinct:
            report = partial(progress, len(solved) / len(distinct), f"Fitting {model.name}")
            solved[model.name] = solution = solve(Surface(model, report), list(solved.values()))
            if any(model.name == wanted.name for wanted in built[:-1]):
                fits[model.name] = _Description(solution, c_hat).fit()
        return tuple(fits[model.name] for model in built[:-1])


def _width(model: Family) -> int:
    return sum(block.design.width for block in model.blocks.values())


@dataclass(frozen=True)
class _Delta:
    """Functions of the coefficients, by the delta method."""

    value: Floats
    variance: Floats
    slopes: Floats
    constant: Bools
    confounded: Bools
    flat: Bools


class _Description:
    def __init__(self, solution: Solution, c_hat: float) -> None:
        self.solution, self.surface, self.model, self.c_hat = solution, solution.surface, solution.surface.model, c_hat
        self.covariance = c_hat * solution.curvature.covariance

    def fit(self) -> ModelFit:
        solution, model = self.solution, self.model
        real = {name: self._real(*cells) for name, cells in model.reported().items()}
        real |= self._quantities(model.transformed)
        total, groups, size_findings = self._numbers()
        rivals = [self._abundance(beta) for beta in solution.rivals]
        neg2lnl, parameters = -2 * solution.log_likelihood, self.surface.width - self.surface.redundant.shape[1]
        findings = [
            *fit_findings(model.name, solution.converged, [p for name in real if name != "f0" for p in real[name]]),
            *_mixture_findings(model.name, real),
            *([_rival_finding(model.name, self._abundance(solution.beta), rivals)] if rivals else []),
            *size_findings,
        ]
        if (resightings := model.layout.histories.resightings) < FEW_RESIGHTINGS:
            findings.append(about_evidence.rough_fit(resightings))
        designs = [block.design for block in model.blocks.values()]
        unknown = np.hstack([solution.curvature.flat, self.surface.redundant])
        return ModelFit(
            family=model.kind,
            name=model.name,
            formulas=model.texts,
            neg2lnl=neg2lnl,
            parameters=parameters,
            sample_size=model.sample_size,
            aicc=information_criterion(neg2lnl, parameters, model.sample_size),
            converged=solution.converged,
            c_hat=self.c_hat,
            real=real,
            derived=self._quantities(model.derived),
            coefficients=coefficients(designs, solution.beta, self.covariance, unknown),
            total=total,
            groups=groups,
            peaks=1 + len(rivals),
            findings=tuple(findings),
        )

    def _real(self, name: str, used: Bools) -> tuple[Parameter, ...]:
        """A parameter that depends on an individual covariate is taken at the covariate's mean."""
        block, found = self.model.blocks[name], []
        for label, cells in block.design.distinct(used):
            row = np.zeros(self.surface.width)
            row[self.surface.spans[name]] = np.average(block.design.basis[cells], 0, block.animals[cells])
            link, variance = float(row @ self.solution.beta), abs(float(row @ self.covariance @ row))
            fixed, extreme = float(block.design.fixed[cells[0]]), link if block.link == "log" else -abs(link)
            confounded, flat = (
                moves_along(row[None], each)[0] for each in (self.surface.redundant, self.solution.curvature.flat)
            )
            status = status_of(not np.isnan(fixed), confounded, flat, extreme < -BOUNDARY_LOGIT)
            if block.link == "logit":
                found.append(probability(label, status, link, variance**0.5, fixed))
            else:
                value = {"fixed": fixed, "boundary": 0.0}.get(status, float(np.exp(link)))
                found.append(parameter(label, status, value, variance * value * value, "positive"))
        return tuple(found)

    def _delta(self, function: Callable[[Real], Floats]) -> _Delta:
        """What is confounded shows at a generic point, since at the optimum a boundary can hide it."""
        surface = self.surface
        best, generic = (
            surface.in_batches(lambda beta: function(surface.real(beta)), surface.around(point))
            for point in (self.solution.beta, surface.generic)
        )
        slopes, anywhere = (np.nan_to_num(surface.slopes(each), posinf=0, neginf=0) for each in (best, generic))
        constant = np.linalg.norm(anywhere, axis=1) < 1e-10
        variance = np.abs(np.sum(slopes @ self.covariance * slopes, axis=1))
        flat = moves_along(slopes, self.solution.curvature.flat) | (np.linalg.norm(slopes, axis=1) < 1e-10)
        confounded = moves_along(anywhere, surface.redundant) & ~constant
        return _Delta(best[0], variance, slopes, constant, confounded, flat & ~constant)

    def _quantities(self, function: Callable[[Real], dict[str, Quantity]]) -> dict[str, tuple[Parameter, ...]]:
        if not (shapes := function(self.surface.real(self.solution.beta[None]))):
            return {}
        delta = self._delta(lambda real: np.hstack([each.values for each in function(real).values()]))
        places = iter(range(len(delta.value)))
        return {
            name: tuple(_judged(label, delta, next(places), scale_of(name)) for label in each.labels)
            for name, each in shapes.items()
        }

    def _abundance(self, beta: Floats) -> float:
        count = self.model.count(self.surface.real(beta[None]))
        sizes = (count.seen + count.unseen[0]).sum(axis=0)
        return float(np.nansum(sizes) / np.sum(~np.isnan(sizes)))

    def _numbers(self) -> tuple[Numbers, dict[str, Numbers], list[Finding]]:
        count: Count = self.model.count(self.surface.real(self.solution.beta[None]))
        names = [name for name in dict.fromkeys(count.parts) if name]
        members = [np.ones(len(count.parts), dtype=bool), *(np.array(count.parts) == name for name in names)]

        def added(values: Floats) -> Floats:
            return np.concatenate([values[..., rows, :].sum(axis=-2) for rows in members], axis=-1)

        delta, seen = self._delta(lambda real: added(self.model.count(real).unseen)), added(count.seen)
        nobody = (delta.value < 0.01) & delta.flat
        unknown = delta.confounded | (delta.flat & ~nobody) | ~(delta.value < _UNBOUNDED * seen)
        abundance = np.where(unknown, np.nan, seen + np.where(nobody, 0, delta.value))
        variance = delta.variance + self.c_hat * added(count.variance)
        shared = variance + 2 * self._shared_luck(delta.slopes, added)
        variance = np.where(shared > 0, shared, variance)
        rows = (each.reshape(len(members), -1) for each in (seen, abundance, variance))
        total, *groups = (numbers(count.occasions, *row) for row in zip(*rows, strict=True))
        lacking = (unknown & ~np.isnan(delta.value) & (seen > 0))[: len(count.occasions)]
        return total, dict(zip(names, groups, strict=True)), _size_findings(self.model.name, total, lacking)

    def _shared_luck(self, slopes: Floats, added: Callable[[Floats], Floats]) -> Floats:
        """The covariance of a count's two errors: known animals seen raise both n and p, which largely cancels.

        The excess has no mean, so its covariance with the score is minus its slope.
        """
        surface, beta = self.surface, self.solution.beta
        if self.model.excess(surface.real(beta[None])) is None:
            return np.zeros(len(slopes))
        excess = surface.in_batches(
            lambda part: added(np.asarray(self.model.excess(surface.real(part)))), surface.around(beta)
        )
        return -np.sum(slopes @ self.covariance * surface.slopes(excess), axis=1)


def _judged(label: str, delta: _Delta, n: int, scale: Scale) -> Parameter:
    value = float(delta.value[n])
    at_edge = abs(value) < _EDGE or (scale == "probability" and value > 1 - _EDGE)
    status: Status = "estimated"
    if delta.constant[n] and np.isfinite(value):
        status = "fixed"
    elif delta.confounded[n]:
        status = "confounded"
    elif delta.flat[n] and (at_edge or abs(value - 1) < 1e-5):
        status, value = "boundary", float(round(value))
    elif delta.flat[n] or not np.isfinite(value):
        status = "uninformed"
    return parameter(label, status, value, float(delta.variance[n]), scale)


def _size_findings(name: str, total: Numbers, lacking: Bools) -> list[Finding]:
    faults = (
        (about_estimates.size_unknown, lacking.tolist()),
        (about_estimates.size_on_boundary, [e.estimate is not None and e.lower is None for e in total.abundance]),
        (about_estimates.size_vague, [e.lower is not None and not e.is_informative for e in total.abundance]),
    )
    named = total.occasions if len(total.occasions) > 1 else ()
    return [find(name, list(compress(named, flags))) for find, flags in faults if any(flags)]


def _mixture_findings(name: str, real: Mapping[str, Sequence[Parameter]]) -> list[Finding]:
    if not (shares := [each for each in real.get("pi", ()) if each.status != "fixed"]):
        return []
    if any(each.lower is None or each.upper is None or each.upper - each.lower > 0.8 for each in shares):
        return [about_fits.classes_indistinct(name)]
    return []


def _rival_finding(name: str, best: float, rivals: Sequence[float]) -> Finding:
    other = max(rivals, key=lambda size: abs(size - best))
    differs = abs(other - best) > 0.05 * best and best < _UNBOUNDED * other
    size = other if other < _UNBOUNDED * best else np.inf
    return about_fits.several_peaks(name, 1 + len(rivals), best, size if differs else None)
