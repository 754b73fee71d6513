"""Abundance by Cormack-Jolly-Seber models that allow for trap response or for two classes of detection."""

from collections.abc import Sequence
from dataclasses import dataclass

from whaledesk._progress import Progress
from whaledesk.analysis.methods import comparison
from whaledesk.analysis.methods.comparison import Comparison, Result, added, effort_terms, family
from whaledesk.analysis.options.models import (
    MIXTURE_SHARE,
    Model,
    Models,
    combinations,
    detection,
    held_fixed,
    survival,
)
from whaledesk.analysis.options.option import asked
from whaledesk.estimation import ModelFit, fit_unequal_detection_models
from whaledesk.findings import Finding, about_assumptions

_FEWEST_FOR_MIXTURE = 5  # occasions
_TERMS = "1, time, Time, effort, trap for those seen the time before, mixture for two classes of animal"
_MODELS = Models(
    survival("1, transient", "1, time, Time, transient"), detection("time+trap, time+mixture", _TERMS), MIXTURE_SHARE
)


@dataclass(frozen=True)
class Options(comparison.Options):
    models: tuple[Model, ...] = asked(_MODELS)
    fixed: dict[str, float] = asked(held_fixed("phi[later]=0.96"))


class Analysis(Comparison):
    kind = "detection"

    def usual_models(self) -> list[Model]:
        data = self.histories
        terms = ["trap", "mixture"] if len(data.occasions) >= _FEWEST_FOR_MIXTURE else ["trap"]
        p = added(["1", "time", *effort_terms(data, 1)], *terms, *data.groups)
        # Without a term for transients, a mixture takes them for a vast class that is hardly ever seen.
        return combinations(phi=["transient", "time:transient"] if len(data.occasions) > 3 else ["1"], p=p)

    def fit(self, models: Sequence[Model], c_hat: float, progress: Progress) -> tuple[ModelFit, ...]:
        fixed = self.options.fixed
        return fit_unequal_detection_models(self.histories, models, fixed=fixed, c_hat=c_hat, progress=progress)

    def doubts(self, fits: Sequence[ModelFit]) -> list[Finding]:
        return self.open_doubts(fits, "transient", "trap", "mixture")

    def weaknesses(self, result: Result) -> list[Finding]:
        untested = about_assumptions.trap_response_untestable()
        return [untested] if result.weight_of("trap") > 0.5 else []


METHOD = family(Analysis, "CJS, unequal detection", Options, Result)
