"""The size of a closed population, within one season."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk._words import with_interval
from whaledesk.analysis import verdict
from whaledesk.analysis.methods import comparison
from whaledesk.analysis.methods.comparison import Comparison, added, effort_terms, family, uses
from whaledesk.analysis.methods.declaration import Abundances
from whaledesk.analysis.methods.within_season import (
    FEWEST_FOR_MIXTURE,
    LIKELIHOOD,
    RECAPTURE,
    TERMS,
    Likelihood,
    secondary_flag,
    surveys_by,
)
from whaledesk.analysis.options.models import (
    MIXTURE_SHARE,
    Model,
    Models,
    combinations,
    detection,
    held_fixed,
)
from whaledesk.analysis.options.option import Answers, asked, either
from whaledesk.analysis.options.questions import (
    Choice,
)
from whaledesk.analysis.selection.secondary import load_season
from whaledesk.analysis.selection.sources import Request
from whaledesk.estimation import (
    CLOSED_MODELS,
    Estimate,
    ModelFit,
    SignedTest,
    chao_bound,
    closure_test,
    fit_closed_models,
)
from whaledesk.findings import Finding, about_assumptions, about_estimates, about_evidence

FEWEST_RESIGHTINGS = 10
_NAMED = Choice(flag="model", default="", choices={name: name for name in CLOSED_MODELS}, help="In place of --p.")


def _with_named(model: Model, answers: Answers) -> list[Model]:
    if not (name := answers[_NAMED]):
        return [model]
    if "p" in model or "c" in model:
        raise WhaledeskError(f"{name} is itself a formula for p. Leave out --p and --c, or --model.")
    return [model | {"p": CLOSED_MODELS[name]}]


_MODELS = Models(
    detection("1, time, c, mixture", f"1, time, Time, effort, {TERMS}, a covariate with Huggins's likelihood"),
    RECAPTURE,
    MIXTURE_SHARE,
    more=[_NAMED],
    refine=_with_named,
)
_SECONDARY = either(
    surveys_by(
        "The occasions within the latest selected season, unless Occasions below says otherwise.",
        **{"Whole seasons": "seasons"},
    ),
    secondary_flag("With seasons, each season is an occasion."),
)


@dataclass(frozen=True)
class Options(comparison.Options):
    models: tuple[Model, ...] = asked(_MODELS, last=True)
    fixed: dict[str, float] = asked(held_fixed("p[3]=0"), last=True)
    secondary: str = asked(_SECONDARY)
    likelihood: Likelihood = asked(LIKELIHOOD)


@dataclass(frozen=True)
class Result(comparison.Result):
    """`frequencies` are the animals seen once, twice and so on."""

    season: int | None = None
    frequencies: tuple[int, ...] = ()
    chao: Estimate = field(default_factory=Estimate)
    chao_finite: Estimate = field(default_factory=Estimate)
    closure: SignedTest = field(default_factory=lambda: SignedTest(0))

    def abundances(self) -> Abundances:
        return [(None, self.average.total.abundance[0])]


class Analysis(Comparison):
    kind, gof, has_rates = "closed", None, False
    options: Options

    def __init__(self, request: Request, options: Options) -> None:
        study, self._season = load_season(request, options.secondary)
        self.options, self.provenance, self.data = options, study.provenance, study.histories

    def shortcomings(self) -> list[Finding]:
        if self.data is None:
            return [about_evidence.nothing_left()]
        if self.data.resightings < FEWEST_RESIGHTINGS:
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

    def details(self) -> dict[str, object]:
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


METHOD = family(Analysis, "Closed population", Options, Result)
