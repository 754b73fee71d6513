"""What the model families' analyses share: compare a set of models, average them, and judge the result."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from whaledesk._progress import Progress, silent
from whaledesk.analysis import verdict
from whaledesk.analysis.methods.declaration import Abundances, Method
from whaledesk.analysis.methods.outcome import O, Outcome, R, judged, refused
from whaledesk.analysis.options.models import Model
from whaledesk.analysis.selection.effort import LOG_EFFORT
from whaledesk.analysis.selection.inputs import Inputs, inputs_of
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.estimation import (
    CaptureHistories,
    Estimate,
    GoodnessOfFit,
    ModelAverage,
    ModelFit,
    Numbers,
    Parameter,
    POPANFit,
    Rank,
    average_fits,
    goodness_of_fit,
    rank_models,
)
from whaledesk.findings import Finding, about_assumptions, about_estimates, about_evidence

_WORST_C_HAT = 3


@dataclass(frozen=True)
class Options:
    """Each model is formulas by parameter. With none, the family's usual set is compared. A family asks for both."""

    models: tuple[dict[str, str], ...] = ()
    fixed: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Result:
    """`ranks` are best first. `withheld` are the occasions whose abundance should not be quoted."""

    inputs: Inputs
    gof: GoodnessOfFit | None
    c_hat: float
    fits: tuple[ModelFit, ...]
    ranks: tuple[Rank, ...]
    average: ModelAverage
    withheld: tuple[int, ...]

    @property
    def best(self) -> ModelFit:
        return self.fits[self.ranks[0].index]

    @property
    def abundance(self) -> dict[int, Estimate]:
        return self.quotable(self.average.total)

    def abundances(self) -> Abundances:
        return list(self.abundance.items())

    def quotable(self, numbers: Numbers) -> dict[int, Estimate]:
        pairs = zip(numbers.occasions, numbers.abundance, strict=True)
        return {at: Estimate() if at in self.withheld or _vague(each) else each for at, each in pairs}

    def weights(self) -> list[tuple[ModelFit, float]]:
        return [(self.fits[rank.index], rank.weight) for rank in self.ranks]

    def weight_of(self, term: str) -> float:
        return sum(weight for fit, weight in self.weights() if uses([fit.formulas], term))


_Options = TypeVar("_Options", bound=Options)
_Result = TypeVar("_Result", bound=Result)


class Comparison(ABC):
    """One family's models on the histories of a request. `data` has an occasion for each estimate of an open model."""

    kind: str
    needs_abundance = True
    has_rates = True
    occasion_name = "occasion"

    def __init__(self, request: Request, options: Options) -> None:
        study = load_study(request)
        self.options, self.provenance, self.data = options, study.provenance, study.histories

    @abstractmethod
    def usual_models(self) -> list[Model]: ...

    @abstractmethod
    def fit(self, models: Sequence[Model], c_hat: float, progress: Progress) -> tuple[ModelFit, ...]: ...

    @abstractmethod
    def doubts(self, fits: Sequence[ModelFit]) -> list[Finding]:
        """What the data say against the assumptions of these models."""

    def details(self) -> dict[str, object]:
        """The fields that the family's own result adds, and that a command prints."""
        return {}

    def records(self) -> dict[str, object]:
        """Further fields of its result, which only its account needs."""
        return {}

    def shortcomings(self) -> list[Finding]:
        return verdict.shortcomings(self.data, self.provenance.unit)

    def c_hat(self, models: Sequence[Model]) -> float:
        """From the tests of what none of the models allows for."""
        gof = self.gof
        if gof is None:
            return 1.0
        tests = [gof.test3sm, gof.test2cl]
        tests += [] if uses(models, "transient") else [gof.test3sr]
        tests += [] if uses(models, "trap") or any("gamma_prime" in model for model in models) else [gof.test2ct]
        return max(sum(test.chi2 for test in tests) / max(sum(test.df for test in tests), 1), 1.0)

    def thin_occasions(self) -> list[int]:
        return verdict.thin_occasions(self.histories, [Estimate()] * len(self.histories.occasions))

    @property
    def histories(self) -> CaptureHistories:
        assert self.data is not None
        return self.data

    @cached_property
    def gof(self) -> GoodnessOfFit | None:
        return goodness_of_fit(self.histories)

    def cautions(self, fits: Sequence[ModelFit]) -> list[Finding]:
        return [*self.doubts(fits), *grounds(self.histories, self.options.fixed)]

    def open_doubts(self, fits: Sequence[ModelFit], *terms: str) -> list[Finding]:
        """Of the terms transient, trap and mixture, those given that a test calls for and none of the models has."""
        gof, models = self.gof, [fit.formulas for fit in fits]
        assert gof is not None
        tests = (
            ("transient", gof.test3sr.p_one_sided, about_assumptions.transients_in_family),
            ("trap", gof.test2ct.p_two_sided, about_assumptions.trap_response_in_family),
            ("mixture", gof.heterogeneity.overall.p, about_assumptions.unequal_in_family),
        )
        return verdict.unlinked(self.histories, self.provenance.unit) + [
            find(self.kind)
            for term, p, find in tests
            if term in terms and verdict.significant(p) and not uses(models, term)
        ]

    def outcome(self, options: _Options, result_type: type[_Result], progress: Progress) -> Outcome[_Options, _Result]:
        provenance = self.provenance
        if reasons := self.shortcomings():
            return refused(self.kind, provenance, options, reasons)
        models = list(options.models) or self.usual_models()
        c_hat = self.c_hat(models)
        fits = _distinct(self.fit(models, c_hat, progress))
        ranks = rank_models(fits)
        if not any(rank.weight for rank in ranks):
            reason = about_evidence.no_model_converged()
            return refused(self.kind, provenance, options, [reason])
        average = average_fits(fits)
        pairs = zip(average.total.occasions, average.total.abundance, strict=True)
        thin = self.thin_occasions()
        withheld = tuple(at for at, each in pairs if each.estimate is not None and (at in thin or _vague(each)))
        own = self.details() | self.records()
        result = result_type(inputs_of(self.histories), self.gof, c_hat, fits, ranks, average, withheld, **own)
        known = [each for each in result.abundance.values() if each.estimate]
        if self.needs_abundance and not known:
            reason = about_evidence.no_limits_on_abundance()
            return refused(self.kind, provenance, options, [reason, *average.findings, *self.last_resort()])

        cautions = [*self.cautions(fits), *average.findings, *self.weaknesses(result)]
        if result.weight_of("mixture") > 0.5:
            cautions.append(about_assumptions.rests_on_hidden_class())
        if self.needs_abundance and (cv := (known[-1].se or 0) / (known[-1].estimate or 1)) > verdict.WIDEST_CV:
            cautions.append(about_estimates.imprecise(cv))
        if self.needs_abundance and known[-1].lower is None:
            cautions.append(about_estimates.only_those_seen())
        if c_hat > _WORST_C_HAT:
            cautions.append(about_assumptions.poor_fit(c_hat))
        return judged(self.kind, provenance, options, result, cautions, notes(fits, ranks, withheld))

    def last_resort(self) -> list[Finding]:
        """What can still be said where the models give no abundance."""
        return []

    def weaknesses(self, result: Result) -> list[Finding]:
        """Reasons for caution in the averaged estimates themselves."""
        return []


@dataclass(frozen=True, kw_only=True)
class Family(Method[O, R]):
    """A method that compares models. Its command fits just one of them."""

    comparison: type[Comparison]


def family(
    comparison: type[Comparison], title: str, options: type[_Options], result: type[_Result]
) -> Family[_Options, _Result]:
    def analyse(request: Request, options: _Options, progress: Progress = silent) -> Outcome[_Options, _Result]:
        return comparison(request, options).outcome(options, result, progress)

    return Family(
        kind=comparison.kind,
        title=title,
        options=options,
        result=result,
        analyse=analyse,
        abundance=lambda found: found.abundances(),
        comparison=comparison,
    )


def without_numbers(fit: ModelFit) -> ModelFit:
    """Without its numbers of animals, which f0 would give away."""

    def blank(numbers: Numbers) -> Numbers:
        return replace(numbers, abundance=(Estimate(),) * len(numbers.abundance))

    real = {
        name: tuple(Parameter(label=each.label, status="uninformed") for each in group) if name == "f0" else group
        for name, group in fit.real.items()
    }
    return replace(fit, real=real, total=blank(fit.total), groups={k: blank(each) for k, each in fit.groups.items()})


def notes(fits: Sequence[ModelFit | POPANFit], ranks: Sequence[Rank], withheld: Sequence[int]) -> list[Finding]:
    """Why some occasions have no abundance, and the warnings of the models that matter."""
    found = [note for rank in ranks if rank.weight >= verdict.NOTEWORTHY_WEIGHT for note in fits[rank.index].findings]
    lacking = about_estimates.too_few_known(withheld)
    return [lacking, *found] if withheld else found


def grounds(histories: CaptureHistories, fixed: Mapping[str, float]) -> list[Finding]:
    """Cautions about what an estimate rests on."""
    few = about_evidence.few_resightings(histories.resightings)
    return [few] * (histories.resightings < verdict.AMPLE_RESIGHTINGS) + (
        [about_assumptions.assumed_values(fixed)] if fixed else []
    )


def added(formulas: Sequence[str], *terms: str) -> list[str]:
    """The formulas as they are, and then with each term added."""
    return [*formulas, *(term if each == "1" else f"{each}+{term}" for term in terms for each in formulas)]


def effort_terms(histories: CaptureHistories, start: int = 0) -> list[str]:
    """Its logarithm, because detection must fall to nothing with effort."""
    effort = histories.occasion_covariates.get(LOG_EFFORT)
    return [LOG_EFFORT] if effort is not None and np.ptp(effort[start:]) > 0 else []


def uses(models: Sequence[Mapping[str, str]], term: str) -> bool:
    words = str.maketrans("+*:()~", " " * 6)
    return any(term in formula.translate(words).split() for model in models for formula in model.values())


def _vague(each: Estimate) -> bool:
    return each.lower is not None and not each.is_informative


def _distinct(fits: Sequence[ModelFit]) -> tuple[ModelFit, ...]:
    """Fixed values, or an effort that follows time, can make two models one. Kept, it would count twice."""
    kept: dict[object, ModelFit] = {}
    for fit in fits:
        widths = tuple((name, len(each)) for name, each in fit.coefficients.items())
        kept.setdefault((widths, round(fit.neg2lnl, 6)), fit)
    return tuple(kept.values())
