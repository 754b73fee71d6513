"""Population growth and recruitment, by Pradel's model."""

from collections.abc import Sequence
from dataclasses import dataclass

from whaledesk._progress import Progress
from whaledesk.analysis.methods import comparison
from whaledesk.analysis.methods.comparison import Comparison, Result, added, effort_terms, family, uses
from whaledesk.analysis.options.models import (
    Formula,
    Model,
    Models,
    combinations,
    detection,
    held_fixed,
    survival,
)
from whaledesk.analysis.options.option import Answers, asked
from whaledesk.analysis.options.questions import (
    Choice,
)
from whaledesk.analysis.selection.effort import LOG_EFFORT
from whaledesk.analysis.verdict import FEWEST_MATCHES
from whaledesk.estimation import FASTEST_GROWTH, ModelFit, fit_pradel_models
from whaledesk.findings import Finding, about_assumptions, about_estimates

_CHANGE = Choice(label="Change is", default="lambda", choices={"Growth, λ": "lambda", "Recruitment, f": "f"})


def _with_change(model: Model, answers: Answers) -> list[Model]:
    return [{answers[_CHANGE] if name == "change" else name: text for name, text in model.items()}]


_MODELS = Models(
    survival(),
    detection(),
    Formula("change", "Change", "1, Time", default=""),
    Formula("lambda", "Growth"),
    Formula("f", "Recruitment in place of growth", default="to model growth"),
    more=[_CHANGE],
    refine=_with_change,
)


@dataclass(frozen=True)
class Options(comparison.Options):
    models: tuple[Model, ...] = asked(_MODELS)
    fixed: dict[str, float] = asked(held_fixed("phi=0.96"))


class Analysis(Comparison):
    kind, needs_abundance = "pradel", False

    def usual_models(self) -> list[Model]:
        """Growth varies only where effort explains detection. With p by time, the first and last growth would be
        confounded, and with p constant, growth would merely follow effort.
        """
        data = self.histories
        p = added(["1", "time", *effort_terms(data)], *data.groups)
        models = combinations(phi=added(["1", "time"], *data.groups), p=p, **{"lambda": ["1", "time"]})
        return [model for model in models if model["lambda"] == "1" or uses([model], LOG_EFFORT)]

    def fit(self, models: Sequence[Model], c_hat: float, progress: Progress) -> tuple[ModelFit, ...]:
        return fit_pradel_models(self.histories, models, fixed=self.options.fixed, c_hat=c_hat, progress=progress)

    def thin_occasions(self) -> list[int]:
        """The first occasion has no known animals, so its evidence is those of its own that were seen again."""
        data = self.histories
        again = data.counts @ ((data.first == 0) & (data.last > 0))
        return [*(data.occasions[:1] if again < FEWEST_MATCHES else ()), *super().thin_occasions()]

    def doubts(self, fits: Sequence[ModelFit]) -> list[Finding]:
        return self.open_doubts(fits, "transient", "trap", "mixture")

    def weaknesses(self, result: Result) -> list[Finding]:
        (growth,), found = result.average.derived["mean_growth"], []
        if growth.estimate is None:
            found.append(about_estimates.growth_unknown())
        elif self.provenance.time_unit == "year" and growth.estimate - 1 > FASTEST_GROWTH:
            found.append(about_estimates.implausible_growth())
        if (
            sum(weight for fit, weight in result.weights() if fit.formulas["p"] == "1") > 0.5
            and not self.provenance.effort
        ):
            found.append(about_assumptions.trend_may_be_effort())
        if any((each.estimate or 0) < 0 for each in result.average.derived["recruitment"]):
            found.append(about_estimates.negative_recruitment())
        return found


METHOD = family(Analysis, "Pradel growth rate", Options, Result)
