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

    def doubts(self, fits: Sequence[ModelFit]) -> list[str]:
        return self.open_doubts(
            fits,
            transients="Survival is then too low and recruitment too high, and growth counts the transients too.",
            trap="That biases growth, which takes a first sighting and a later one to be equally likely.",
            unequal="That affects growth little, but makes survival and abundance too low.",
        )

    def weaknesses(self, result: Result) -> list[str]:
        (growth,), found = result.average.derived["mean_growth"], []
        if growth.estimate is None:
            found.append("The best models cannot estimate growth over the whole study. Use a simpler detection.")
        elif self.provenance.time_unit == "year" and growth.estimate - 1 > FASTEST_GROWTH:
            found.append("The rise is faster than humpbacks can breed, so the area's use or its surveying has changed.")
        if (
            sum(weight for fit, weight in result.weights() if fit.formulas["p"] == "1") > 0.5
            and not self.provenance.effort
        ):
            found.append("Nothing here measures effort, and surveys that grew or shrank would pass for a trend.")
        if any((each.estimate or 0) < 0 for each in result.average.derived["recruitment"]):
            found.append(
                "Recruitment is below 0 in some interval, which no population can do. Model it in place of growth."
            )
        return found
