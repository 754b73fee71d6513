"""The options of the abundance analysis. They are stored as JSON, so a new one needs a default."""

from dataclasses import dataclass, replace
from typing import Literal

from whaledesk.analysis.options.models import Formula, Models, held_fixed
from whaledesk.analysis.options.option import Answers, Combined, asked, either
from whaledesk.analysis.options.questions import Choice, Whole, seed

Cohorts = Literal["varying", "fixed"]

_TERMS = "1, time, Time, transient, effort"
_MODELS = Models(
    Formula("phi", "Survival, φ", "1, transient", _TERMS, default=""),
    Formula("p", "Detection, p", "1, time", _TERMS, default=""),
    usual="The standard set",
)
_GROVE = "Fixed cohorts is the bootstrap of Grove's paper. Its intervals are a little too narrow."
_INTERVALS = Choice[Cohorts | None](
    label="Intervals by",
    default="varying",
    choices={"Bootstrap": "varying", "Bootstrap, fixed cohorts": "fixed", "Delta method": None},
    help=_GROVE,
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
    when=_resamples,
    help="The number of bootstrap replicates. In a command, 0 gives delta-method intervals.",
)
COHORTS = Choice[Cohorts](
    flag="cohorts", default="varying", choices={"Varying": "varying", "Fixed": "fixed"}, help=_GROVE
)
SEED = replace(seed("the bootstrap"), when=_resamples)


def _models(answers: Answers) -> tuple[tuple[str, str], ...]:
    """By detection and then by survival, as in the standard set."""
    pairs = [(model["phi"], model["p"]) for model in _MODELS.value(answers)]
    order = [p for _, p in pairs]
    return tuple(sorted(pairs, key=lambda pair: order.index(pair[1])))


def _cohorts(answers: Answers) -> Cohorts:
    return answers[_INTERVALS] or "varying"


@dataclass(frozen=True)
class Settings:
    """With no `models`, the standard set is compared. `fixed` holds parameters still in all of them."""

    models: tuple[tuple[str, str], ...] = asked(Combined([_MODELS], _models))
    fixed: dict[str, float] = asked(held_fixed("phi[later]=0.96"))
    bootstrap: int = asked(Combined([_INTERVALS, REPLICATES], lambda a: a[REPLICATES] if _resamples(a) else 0))
    cohorts: Cohorts = asked(either(Combined([_INTERVALS], _cohorts), COHORTS))
    seed: int = asked(SEED)
