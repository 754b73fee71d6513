"""Population growth and recruitment, by Pradel's model."""

from collections.abc import Sequence

from whaledesk._progress import Progress, silent
from whaledesk.analysis.methods.comparison import (
    Comparison,
    Model,
    Options,
    Result,
    added,
    combinations,
    effort_terms,
    uses,
)
from whaledesk.analysis.methods.outcome import FEWEST_MATCHES, Outcome
from whaledesk.analysis.selection.effort import LOG_EFFORT
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.estimation import FASTEST_GROWTH, ModelFit, fit_pradel_models
from whaledesk.findings import Finding, about_assumptions, about_estimates


def analyse(request: Request, options: Options, progress: Progress = silent) -> Outcome[Options, Result]:
    return Analysis(request, options).outcome(progress)


class Analysis(Comparison):
    kind, needs_abundance = "pradel", False

    def __init__(self, request: Request, options: Options) -> None:
        study = load_study(request)
        self.options, self.provenance, self.data = options, study.provenance, study.histories

    def usual_models(self) -> list[Model]:
        """Growth varies only where effort explains detection. With p by time, the first and last growth would be
        confounded, and with p constant, growth would merely follow effort.
        """
        data = self.histories
        detection = added(["1", "time", *effort_terms(data)], *data.groups)
        models = combinations(phi=added(["1", "time"], *data.groups), p=detection, **{"lambda": ["1", "time"]})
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
