"""The size of a closed population, within one season."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from whaledesk._progress import Progress, silent
from whaledesk._words import with_interval
from whaledesk.analysis import verdict
from whaledesk.analysis.methods import comparison
from whaledesk.analysis.methods.comparison import Comparison, Model, added, combinations, effort_terms, uses
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.analysis.selection.secondary import load_season
from whaledesk.analysis.selection.sources import Request
from whaledesk.estimation import Estimate, ModelFit, SignedTest, chao_bound, closure_test, fit_closed_models
from whaledesk.findings import Finding, about_assumptions, about_estimates, about_evidence

FEWEST_FOR_MIXTURE = 4  # occasions
_FEWEST_RESIGHTINGS = 10


@dataclass(frozen=True)
class Options(comparison.Options):
    """`secondary` groups the survey dates of a season; with "seasons", whole seasons are the occasions."""

    likelihood: Literal["full", "huggins"] = "full"
    secondary: str = ""


@dataclass(frozen=True)
class Result(comparison.Result):
    """`frequencies` are the animals seen once, twice and so on."""

    season: int | None = None
    frequencies: tuple[int, ...] = ()
    chao: Estimate = field(default_factory=Estimate)
    chao_finite: Estimate = field(default_factory=Estimate)
    closure: SignedTest = field(default_factory=lambda: SignedTest(0))


def analyse(request: Request, options: Options, progress: Progress = silent) -> Outcome[Options, Result]:
    return Analysis(request, options).outcome(progress)


class Analysis(Comparison):
    kind, result_type, gof = "closed", Result, None
    options: Options

    def __init__(self, request: Request, options: Options) -> None:
        study, self._season = load_season(request, options.secondary)
        self.options, self.provenance, self.data = options, study.provenance, study.histories

    def shortcomings(self) -> list[Finding]:
        if self.data is None:
            return [about_evidence.nothing_left()]
        if self.data.resightings < _FEWEST_RESIGHTINGS:
            return [about_evidence.too_few_within_season(self.data.resightings)]
        return []

    def usual_models(self) -> list[Model]:
        data = self.histories
        timing = ["1", "time", *effort_terms(data)]
        formulas = added(timing, "mixture") if len(data.occasions) >= FEWEST_FOR_MIXTURE else timing
        formulas += ["c"] * (len(data.occasions) > 2)
        covariates = list(data.individual_covariates) if self.options.likelihood == "huggins" else []
        return combinations(p=added(formulas, *data.groups, *covariates))

    def fit(self, models: Sequence[Model], c_hat: float, progress: Progress) -> tuple[ModelFit, ...]:
        options = self.options
        return fit_closed_models(
            self.histories, models, likelihood=options.likelihood, fixed=options.fixed, c_hat=c_hat, progress=progress
        )

    def thin_occasions(self) -> list[int]:
        return []

    def details(self) -> dict[str, Any]:
        data = self.histories
        return {
            "season": self._season,
            "frequencies": tuple(np.bincount(data.seen.sum(axis=1), data.counts)[1:].astype(int).tolist()),
            "chao": chao_bound(data),
            "chao_finite": chao_bound(data, finite=True),
            "closure": self._closure,
        }

    def doubts(self, fits: Sequence[ModelFit]) -> list[Finding]:
        found, provenance = [], self.provenance
        if verdict.significant(self._closure.p):
            found.append(about_assumptions.not_closed())
        if provenance.unit == "season" or (provenance.periods and self._days() > 366):
            found.append(about_assumptions.closed_for_years())
        if len(self.histories.occasions) < FEWEST_FOR_MIXTURE:
            found.append(about_evidence.too_few_for_mixture())
        return found

    def weaknesses(self, result: comparison.Result) -> list[Finding]:
        (size,), bound = result.average.total.abundance, chao_bound(self.histories, finite=True)
        if size.estimate and bound.lower and size.estimate < bound.lower:
            mixed = uses([fit.formulas for fit in result.fits], "mixture")
            return [about_assumptions.below_chao_bound(bound.estimate or 0, mixed=mixed)]
        return []

    def last_resort(self) -> list[Finding]:
        bound = chao_bound(self.histories, finite=True)
        said = about_estimates.chao_bound_only(with_interval(bound))
        return [said] if bound.is_informative else []

    @cached_property
    def _closure(self) -> SignedTest:
        return closure_test(self.histories)

    def _days(self) -> int:
        periods = self.provenance.periods
        return int((np.datetime64(periods[-1].last) - np.datetime64(periods[0].first)).astype(int))
