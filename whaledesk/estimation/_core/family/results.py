"""The results that every family gives, and their average over models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from whaledesk.estimation._core.comparison import average, weighted
from whaledesk.estimation._core.intervals import delta_interval
from whaledesk.estimation._core.parameters import Parameter, Status
from whaledesk.estimation._core.types import Z95, Estimate, EstimationError, Floats, make_estimate
from whaledesk.findings import Finding, HasFindings, about_fits

Scale = Literal["probability", "positive", "any"]

_SCALES: dict[str, Scale] = {"growth": "positive", "mean_growth": "positive", "seniority": "positive"}
_SCALES |= {"recruitment": "any", "mean_recruitment": "any"}


@dataclass(frozen=True)
class Numbers:
    """The animals seen and the animals present, by occasion. A closed population has one of each."""

    occasions: tuple[int, ...]
    seen: tuple[int, ...]
    abundance: tuple[Estimate, ...]


@dataclass(frozen=True)
class ModelFit(HasFindings):
    """One fitted model of any of the families beyond CJS and POPAN.

    `real` has the model's own parameters. `derived` has the same labels in every model of the family.
    `groups` splits `total` by group or, in a multistate model, by state. `peaks` counts the maxima of the
    likelihood that were found within 4 of the best −2lnL.
    """

    family: str
    name: str
    formulas: Mapping[str, str]
    neg2lnl: float
    parameters: int
    sample_size: int
    aicc: float | None
    converged: bool
    c_hat: float
    real: Mapping[str, tuple[Parameter, ...]]
    derived: Mapping[str, tuple[Parameter, ...]]
    coefficients: Mapping[str, tuple[Parameter, ...]]
    total: Numbers
    groups: Mapping[str, Numbers]
    peaks: int
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class ModelAverage(HasFindings):
    """Estimates averaged over models by Akaike weight, with unconditional errors."""

    total: Numbers
    groups: Mapping[str, Numbers]
    derived: Mapping[str, tuple[Parameter, ...]]
    warnings: tuple[str, ...] = ()


def scale_of(name: str) -> Scale:
    return _SCALES.get(name, "probability")


def parameter(label: str, status: Status, value: float, variance: float, scale: Scale) -> Parameter:
    """The interval is symmetric in the logit of a probability and the log of a positive number."""
    if status != "estimated":
        known = status in ("fixed", "boundary") and np.isfinite(value)
        return Parameter(float(value) if known else None, label=label, status=status)
    se = variance**0.5
    if scale == "probability":
        lower, upper = map(float, delta_interval(np.array(value), np.array(variance), None))
    elif scale == "positive":
        with np.errstate(over="ignore"):
            lower, upper = value * np.exp(np.array([-Z95, Z95]) * se / value)
    else:
        lower, upper = value - Z95 * se, value + Z95 * se
    return Parameter(**vars(make_estimate(value, se, lower, upper)), label=label)


def numbers(occasions: Sequence[int], seen: Floats, abundance: Floats, variance: Floats) -> Numbers:
    """The interval is log-normal in the number never seen. With nobody left unseen there is no error."""
    lower, upper = delta_interval(abundance, variance, seen)
    errors = np.where(np.isnan(lower), np.nan, np.sqrt(variance))
    found = map(make_estimate, abundance, errors, lower, upper)
    return Numbers(tuple(occasions), tuple(int(each) for each in seen), tuple(found))


def average_fits(fits: Sequence[ModelFit]) -> ModelAverage:
    """Average the abundance and the derived quantities of one family's fits to the same histories."""
    if len({(fit.family, fit.total.seen, tuple(fit.groups)) for fit in fits}) != 1:
        raise EstimationError("Give one fit or more, all of one family and likelihood, and to the same histories.")
    models, weights = weighted(list(fits))

    def mean(series: list[Sequence[Estimate]]) -> tuple[Floats, Floats]:
        values = np.array([[each.estimate for each in one] for one in series], dtype=float)
        return average(weights, values, np.array([[(each.se or 0.0) ** 2 for each in one] for one in series]))

    def counted(each: list[Numbers]) -> Numbers:
        return numbers(each[0].occasions, np.array(each[0].seen, float), *mean([_usable(one) for one in each]))

    derived = {}
    for name, best in models[0].derived.items():
        series = [fit.derived[name] for fit in models]
        derived[name] = tuple(
            parameter(
                first.label,
                _status([one[n] for one in series], weights, value, variance),
                value,
                variance,
                scale_of(name),
            )
            for n, (first, value, variance) in enumerate(zip(best, *mean(list(series)), strict=True))
        )
    groups = {name: counted([fit.groups[name] for fit in models]) for name in models[0].groups}
    total = counted([fit.total for fit in models])
    return ModelAverage(total, groups, derived, findings=_findings(fits, models, weights, total))


def _usable(numbers: Numbers) -> list[Estimate]:
    """A mixture's estimate can run to millions, and would swamp the average however little weight it had."""
    return [each if each.lower is None or each.is_informative else Estimate() for each in numbers.abundance]


def _status(each: Sequence[Parameter], weights: Floats, value: float, variance: float) -> Status:
    """A boundary has no error, so an average that is mostly of boundaries would look far too sure."""
    if np.isnan(value):
        return next((one.status for one in each if one.estimate is None), "uninformed")
    known = weights @ [one.estimate is not None for one in each]
    if variance > 1e-12 and weights @ [one.status == "boundary" for one in each] < known / 2:
        return "estimated"
    return "fixed" if all(one.status == "fixed" for one in each) else "boundary"


def _findings(
    fits: Sequence[ModelFit], models: Sequence[ModelFit], weights: Floats, total: Numbers
) -> tuple[Finding, ...]:
    def share(flags: list[bool]) -> float:
        return float(weights @ flags)

    def edge(fit: ModelFit) -> bool:
        return any(each.status == "boundary" for name in ("phi", "p", "pi") for each in fit.real.get(name, ()))

    found = []
    if failed := [fit.name for fit in fits if not fit.converged]:
        found.append(about_fits.left_out_of_average(failed))
    lacking = weights @ [[each.estimate is None for each in _usable(fit.total)] for fit in models]
    if (part := lacking[[each.estimate is not None for each in total.abundance]].max(initial=0)) >= 0.1:
        found.append(about_fits.unbounded_models(part))
    if (part := share([edge(fit) for fit in models])) >= 0.5:
        found.append(about_fits.weight_on_boundary(part))
    if (part := share([fit.peaks > 1 for fit in models])) >= 0.2:
        found.append(about_fits.weight_on_several_peaks(part))
    return tuple(found)
