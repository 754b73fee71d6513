"""The size of a closed population, within one season."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from whaledesk._progress import Progress, silent
from whaledesk._words import counted, with_interval
from whaledesk.analysis import verdict
from whaledesk.analysis.methods import comparison
from whaledesk.analysis.methods.comparison import Comparison, Model, added, combinations, effort_terms, uses
from whaledesk.analysis.methods.outcome import NOTHING_LEFT, Outcome
from whaledesk.analysis.selection.secondary import load_season
from whaledesk.analysis.selection.sources import Request
from whaledesk.estimation import Estimate, ModelFit, SignedTest, chao_bound, closure_test, fit_closed_models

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

    def shortcomings(self) -> list[str]:
        if self.data is None:
            return [NOTHING_LEFT]
        if self.data.resightings < _FEWEST_RESIGHTINGS:
            return [
                f"Animals were seen again on a later occasion only {counted(self.data.resightings, 'time')}, so "
                "little shows what share is being seen. Use shorter occasions, a season with more surveys, or the "
                "abundance report, which draws on resightings between seasons."
            ]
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

    def doubts(self, fits: Sequence[ModelFit]) -> list[str]:
        found, provenance = [], self.provenance
        if verdict.significant(self._closure.p):
            found.append(
                "The sightings of an animal are bunched in time (the closure test), so animals probably came and went. "
                "The estimate is then too high for any one time. Use a shorter season, or POPAN."
            )
        if provenance.unit == "season" or (provenance.periods and self._days() > 366):
            found.append("The occasions span more than a year, over which births and deaths make this too high.")
        if len(self.histories.occasions) < FEWEST_FOR_MIXTURE:
            found.append(
                "So few occasions cannot show whether some animals are easier to see, which makes this too low."
            )
        return found

    def weaknesses(self, result: comparison.Result) -> list[str]:
        (size,), bound = result.average.total.abundance, chao_bound(self.histories, finite=True)
        if size.estimate and bound.lower and size.estimate < bound.lower:
            mixed = uses([fit.formulas for fit in result.fits], "mixture")
            return [
                f"Chao's lower bound is {bound.estimate:,.0f}, well above the estimate, so some animals are probably "
                f"harder to see than the models allow. {'Quote it too' if mixed else 'Try a mixture'}."
            ]
        return []

    def last_resort(self) -> list[str]:
        bound = chao_bound(self.histories, finite=True)
        said = f"Chao's lower bound, which holds however much the animals differ, is {with_interval(bound)}."
        return [said] if bound.is_informative else []

    @cached_property
    def _closure(self) -> SignedTest:
        return closure_test(self.histories)

    def _days(self) -> int:
        periods = self.provenance.periods
        return int((np.datetime64(periods[-1].last) - np.datetime64(periods[0].first)).astype(int))
