"""Which of the standard models the estimate is averaged over.

Resightings are often too few to reject a model with no transients, or one with the same detection on every occasion.
Yet where such a model is wrong, its abundance is far too high, or merely follows effort. So these are left out, and
come back only where the others cannot estimate the latest occasion. Effort enters as its logarithm, because
detection must fall to nothing with it; a straight line is biased at every level of effort that is very uneven.

As the residents become known, more and more of the new animals are transients. A constant share then puts the latest
abundance too high, and a share for each occasion has too many parameters to be chosen, so a steady drift is added.
"""

from collections.abc import Iterator, Mapping, Sequence

from whaledesk.analysis import verdict
from whaledesk.analysis.selection.effort import LOG_EFFORT
from whaledesk.estimation import CaptureHistories, CJSFit, Estimate, estimate_abundance, fit_cjs_models, rank_models
from whaledesk.findings import Finding, about_assumptions

DRIFT = "Time:transient"


def safest(
    fits: Sequence[CJSFit], data: CaptureHistories, fixed: Mapping[str, float], unit: str
) -> tuple[tuple[CJSFit, ...], list[Finding]]:
    """The fits to average, and a caution for each thing that they had to assume."""

    def varying(*, transients: bool) -> tuple[CJSFit, ...]:
        kept = [fit for fit in fits if "transient" in fit.phi or not transients]
        more = [(fit.phi, fit.p) for fit in kept if "effort" in fit.p]
        more += [(f"{fit.phi}+{DRIFT}", fit.p) for fit in kept if _can_drift(fit, data)]
        more = [(phi, p.replace("effort", LOG_EFFORT)) for phi, p in more]
        refitted = fit_cjs_models(data, more, fixed=fixed, c_hat=fits[0].c_hat) if more else ()
        return (*refitted, *(fit for fit in kept if "time" in fit.p))

    def choices() -> Iterator[tuple[tuple[CJSFit, ...], list[Finding]]]:
        yield varying(transients=True), []
        yield varying(transients=False), [no_transients]
        yield tuple(fits), [no_transients, even]

    no_transients = about_assumptions.transients_assumed_absent(unit)
    even = about_assumptions.effort_assumed_even(unit)
    thin = verdict.thin_occasions(data, [Estimate()] * len(data.occasions))
    latest = max(n for n, occasion in enumerate(data.occasions) if occasion not in thin)
    tried = []
    for kept, cautions in choices():
        if any(rank.weight for rank in rank_models(kept)):
            if estimate_abundance(kept, bootstrap=0).total[latest].estimate:
                return kept, cautions
            tried.append((kept, cautions))
    return tried[0]


def _can_drift(fit: CJSFit, data: CaptureHistories) -> bool:
    """With two intervals, a drift is the same as a value for each."""
    detection = fit.p.split("+")[0]
    return fit.phi.split("+")[0] == "transient" and detection in ("time", "effort") and len(data.intervals) > 2
