"""The robust design: abundance by season, with temporary emigration told apart from transience."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk.analysis import verdict
from whaledesk.analysis.methods import comparison
from whaledesk.analysis.methods.comparison import Comparison, added, effort_terms, family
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
    Formula,
    Model,
    Models,
    combinations,
    detection,
    held_fixed,
    survival,
)
from whaledesk.analysis.options.option import Answers, Combined, asked, either
from whaledesk.analysis.options.questions import (
    Choice,
    Text,
    for_mark_file,
)
from whaledesk.analysis.selection.inputs import Inputs, inputs_of
from whaledesk.analysis.selection.secondary import load_sessions
from whaledesk.analysis.selection.sources import Request
from whaledesk.analysis.selection.study import Period
from whaledesk.analysis.verdict import FEWEST_MATCHES
from whaledesk.estimation import ModelFit, SignedTest, closure_test, fit_robust_models, pool_sessions
from whaledesk.findings import Finding, about_assumptions, about_evidence

EMIGRATION: dict[str, Model] = {"none": {}, "random": {"gamma": "1"}, "markovian": {"gamma": "1", "gamma_prime": "1"}}
_FEWEST_WITHIN = 10
_MOST_TIMED = 60  # secondary occasions that can each have their own detection in the usual set
_KINDS = {name.capitalize(): name for name in EMIGRATION}
_COMPARED = Choice(label="Emigration", default="", choices={"Compare all three": "", **_KINDS})
_FITTED = Choice(flag="emigration", default="markovian", choices=_KINDS, help="The kind of temporary emigration.")


def _with_emigration(model: Model, answers: Answers) -> list[Model]:
    def spare(kind: str) -> list[str]:
        return [name for name in EMIGRATION["markovian"] if name in model and name not in EMIGRATION[kind]]

    if not answers.command:
        kinds = [answers[_COMPARED]] if answers[_COMPARED] else EMIGRATION
        return [{name: text for name, text in model.items() if name not in spare(kind)} for kind in kinds]
    if spare(kind := answers[_FITTED]):
        raise WhaledeskError(f"With --emigration {kind} there is no {spare(kind)[0]}. Leave out one of the two.")
    return [EMIGRATION[kind] | model]


_MODELS = Models(
    survival("1, transient", "1, time, Time, transient"),
    detection("session", f"1, session, session*time for every occasion, effort, {TERMS}", default="session"),
    Formula("gamma", "Leaving, γ″", "1", "1, time, Time"),
    Formula("gamma_prime", "Staying away, γ′", "1", "1, time, Time"),
    RECAPTURE,
    MIXTURE_SHARE,
    more=[_COMPARED, _FITTED],
    refine=_with_emigration,
)
_DATES = surveys_by("Each season is a closed session, and these are its secondary occasions.")
_SIZES = Text(
    label="Sessions",
    default="",
    read=str.strip,
    hint="Like 5,5,4",
    when=for_mark_file,
    help="The occasions in each session. Or leave it empty, and give intervals with 0 within one.",
)
_SECONDARY = either(
    Combined([_DATES, _SIZES], lambda answers: answers[_DATES] or answers[_SIZES]),
    secondary_flag("For a MARK file, the occasions of each session, such as 5,5,4."),
)


def _by_emigration(answers: Answers) -> tuple[Model, ...]:
    """The simplest kind first, as in the usual set."""
    return tuple(sorted(_MODELS.value(answers), key=len))


@dataclass(frozen=True)
class Options(comparison.Options):
    models: tuple[Model, ...] = asked(Combined([_MODELS], _by_emigration), last=True)
    fixed: dict[str, float] = asked(held_fixed("phi=0.96"), last=True)
    secondary: str = asked(_SECONDARY)
    likelihood: Likelihood = asked(LIKELIHOOD)


@dataclass(frozen=True)
class Result(comparison.Result):
    """`inputs` are by session, and `surveys` by secondary occasion. `within` are each session's own resightings."""

    surveys: Inputs = field(default_factory=Inputs)
    secondary: tuple[int, ...] = ()
    rule: str = ""
    periods: tuple[Period, ...] = ()
    within: tuple[int, ...] = ()
    closure: SignedTest = field(default_factory=lambda: SignedTest(0))


def emigration_of(fit: ModelFit) -> str:
    return "markovian" if "gamma_prime" in fit.formulas else "random" if "gamma" in fit.formulas else "none"


class Analysis(Comparison):
    kind, occasion_name = "robust", "session"
    options: Options

    def __init__(self, request: Request, options: Options) -> None:
        self._sessions = found = load_sessions(request, options.secondary)
        self.options, self.provenance, self.data = options, found.provenance, None
        if found.histories is not None:
            self._surveys, self.data = found.histories, pool_sessions(found.histories, found.sizes, found.names)
            starts = np.cumsum([0, *found.sizes[:-1]])
            self._within = np.add.reduceat(self._surveys.seen_by_occasion, starts) - self.data.seen_by_occasion

    def shortcomings(self) -> list[Finding]:
        reasons = [] if self._two_sessions else super().shortcomings()
        if reasons or self._within.sum() >= _FEWEST_WITHIN:
            return reasons
        return [about_evidence.too_few_within_sessions(int(self._within.sum()))]

    def usual_models(self) -> list[Model]:
        sizes, surveys = self._sessions.sizes, self._surveys
        timing = ["session*time"] if sum(sizes) <= _MOST_TIMED else []
        formulas = [*added(["session"], *effort_terms(surveys), *surveys.groups), *timing]
        if np.median(sizes) >= FEWEST_FOR_MIXTURE and self._within.mean() >= _FEWEST_WITHIN:
            formulas.append(f"{formulas[-1]}+mixture")
        assert self.gof is not None
        # Every model more costs time, so transients are tried only where test 3.SR hints at them.
        hinted = self.gof.test3sr.p_one_sided is not None and self.gof.test3sr.p_one_sided < 0.2
        models = combinations(phi=["1", "transient", "time:transient"] if hinted else ["1"], p=formulas)
        if self._two_sessions:
            return models
        return [model | away for away in EMIGRATION.values() for model in models]

    def fit(self, models: Sequence[Model], c_hat: float, progress: Progress) -> tuple[ModelFit, ...]:
        return fit_robust_models(
            self._surveys,
            self._sessions.sizes,
            models,
            sessions=self._sessions.names,
            likelihood=self.options.likelihood,
            fixed=self.options.fixed,
            c_hat=c_hat,
            progress=progress,
        )

    def thin_occasions(self) -> list[int]:
        pairs = zip(self.histories.occasions, self._within, strict=True)
        return [session for session, again in pairs if again < FEWEST_MATCHES]

    def details(self) -> dict[str, object]:
        return {"secondary": self._sessions.sizes, "closure": self._closure}

    def records(self) -> dict[str, object]:
        return {
            "surveys": inputs_of(self._surveys),
            "rule": self._sessions.rule,
            "periods": self._sessions.periods,
            "within": tuple(self._within.tolist()),
        }

    def doubts(self, fits: Sequence[ModelFit]) -> list[Finding]:
        found = self.open_doubts(fits, "transient", "mixture")
        if verdict.significant(self._closure.p):
            found.append(about_assumptions.sessions_not_closed())
        if self._two_sessions:
            found.append(about_evidence.two_sessions())
        elif any("gamma_prime" in fit.formulas for fit in fits) and len(self.histories.occasions) < 5:
            found.append(about_evidence.few_sessions())
        return found

    @property
    def _two_sessions(self) -> bool:
        """Each session measures its own detection, so the third that other open models need can be done without."""
        return self.data is not None and len(self.data.occasions) == 2

    @cached_property
    def _closure(self) -> SignedTest:
        return closure_test(self._surveys, self._sessions.sizes)


METHOD = family(Analysis, "Robust design", Options, Result)
