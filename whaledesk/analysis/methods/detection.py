"""Abundance by Cormack-Jolly-Seber models that allow for trap response or for two classes of detection."""

from collections.abc import Sequence

from whaledesk._progress import Progress, silent
from whaledesk._words import listed
from whaledesk.analysis import verdict
from whaledesk.analysis.methods.comparison import Comparison, Model, Options, Result, added, combinations, effort_terms
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.estimation import GoodnessOfFit, ModelFit, fit_unequal_detection_models
from whaledesk.findings import Finding, about_assumptions

_FEWEST_FOR_MIXTURE = 5  # occasions


def analyse(request: Request, options: Options, progress: Progress = silent) -> Outcome[Options, Result]:
    return Analysis(request, options).outcome(progress)


def called_for(gof: GoodnessOfFit | None) -> str:
    """What the fit tests find that these models allow for, in words; empty if nothing."""
    if gof is None:
        return ""
    tests = {"trap response": gof.test2ct.p_two_sided, "unequal catchability": gof.heterogeneity.overall.p}
    return listed(finding for finding, p in tests.items() if verdict.significant(p))


class Analysis(Comparison):
    kind = "detection"

    def __init__(self, request: Request, options: Options) -> None:
        study = load_study(request)
        self.options, self.provenance, self.data = options, study.provenance, study.histories

    def usual_models(self) -> list[Model]:
        data = self.histories
        terms = ["trap", "mixture"] if len(data.occasions) >= _FEWEST_FOR_MIXTURE else ["trap"]
        detection = added(["1", "time", *effort_terms(data, 1)], *terms, *data.groups)
        # Without a term for transients, a mixture takes them for a vast class that is hardly ever seen.
        return combinations(phi=["transient", "time:transient"] if len(data.occasions) > 3 else ["1"], p=detection)

    def fit(self, models: Sequence[Model], c_hat: float, progress: Progress) -> tuple[ModelFit, ...]:
        fixed = self.options.fixed
        return fit_unequal_detection_models(self.histories, models, fixed=fixed, c_hat=c_hat, progress=progress)

    def doubts(self, fits: Sequence[ModelFit]) -> list[Finding]:
        return self.open_doubts(fits, "transient", "trap", "mixture")

    def weaknesses(self, result: Result) -> list[Finding]:
        untested = about_assumptions.trap_response_untestable()
        return [untested] if result.weight_of("trap") > 0.5 else []
