"""The options of the abundance analysis. They are stored as JSON, so a new one needs a default."""

from dataclasses import dataclass, replace
from typing import Literal

import msgspec

from whaledesk.analysis.options.missed_matches import ErrorRate, error_rate
from whaledesk.analysis.options.models import Formula, Models, held_fixed
from whaledesk.analysis.options.option import Answers, Combined, asked, either
from whaledesk.analysis.options.questions import Choice, Whole, seed
from whaledesk.estimation._models.jolly_seber.fitting import MOST_MISSED

Cohorts = Literal["varying", "fixed"]

Method = Literal["auto", "grove"]

METHOD = Choice[Method](
    label="Model",
    flag="method",
    default="auto",
    choices={"Whales that differ": "auto", "Grove's analysis": "grove"},
    help="The usual model allows for whales that differ in how readily they are seen. Grove's takes them to be alike, "
    "and is too low where they are not.",
)


def _is_grove(answers: Answers) -> bool:
    return answers[METHOD] == "grove"


_TERMS = "1, time, Time, transient, effort"
_MODELS = Models(
    Formula("phi", "Survival, φ", "1, transient", _TERMS, default=""),
    Formula("p", "Detection, p", "1, time", _TERMS, default=""),
    usual="The standard set",
    when=_is_grove,
)
_GROVE = "Fixed cohorts is the bootstrap of Grove's paper. Its intervals are a little too narrow."
_INTERVALS = Choice[Cohorts | None](
    label="Intervals by",
    default="varying",
    choices={"Bootstrap": "varying", "Bootstrap, fixed cohorts": "fixed", "Delta method": None},
    help=_GROVE,
    when=_is_grove,
)


def _resamples(answers: Answers) -> bool:
    return answers[_INTERVALS] is not None


REPLICATES = Whole(
    label="Replicates",
    flag="bootstrap",
    default=1000,
    least=40,
    most=100_000,
    step=500,
    when=lambda answers: _is_grove(answers) and _resamples(answers),
    help="The number of replicates in Grove's bootstrap. In a command, 0 gives delta-method intervals.",
)
COHORTS = Choice[Cohorts](
    flag="cohorts", default="varying", choices={"Varying": "varying", "Fixed": "fixed"}, help=_GROVE
)
SEED = replace(seed("the intervals"), when=_resamples)


def _models(answers: Answers) -> tuple[tuple[str, str], ...]:
    """By detection and then by survival, as in the standard set."""
    pairs = [(model["phi"], model["p"]) for model in _MODELS.value(answers)]
    order = [p for _, p in pairs]
    return tuple(sorted(pairs, key=lambda pair: order.index(pair[1])))


def _cohorts(answers: Answers) -> Cohorts:
    return answers[_INTERVALS] or "varying"


@dataclass(frozen=True)
class Settings:
    """With no `models`, the standard set is compared. `fixed` holds parameters still in all of them.

    Those two, the `bootstrap` and its `cohorts` are for Grove's analysis, which the usual report also makes.
    """

    models: tuple[tuple[str, str], ...] = asked(Combined([_MODELS], _models), last=True)
    fixed: dict[str, float] = asked(replace(held_fixed("phi[later]=0.96"), when=_is_grove), last=True)
    bootstrap: int = asked(
        Combined([_INTERVALS, REPLICATES], lambda a: a[REPLICATES] if _resamples(a) else 0), last=True
    )
    cohorts: Cohorts = asked(either(Combined([_INTERVALS], _cohorts), COHORTS), last=True)
    seed: int = asked(SEED, last=True)
    method: Method = asked(METHOD)
    error_rate: ErrorRate = asked(error_rate(MOST_MISSED, lambda answers: not _is_grove(answers)))

    @property
    def is_grove(self) -> bool:
        """Formulas and fixed values have a meaning only there."""
        return self.method == "grove" or bool(self.models or self.fixed)


def read_settings(content: bytes | msgspec.Raw) -> Settings:
    """Those stored without a method are from when Grove's was the only one."""
    settings = msgspec.json.decode(content, type=Settings)
    return settings if "method" in msgspec.json.decode(content) else replace(settings, method="grove")
