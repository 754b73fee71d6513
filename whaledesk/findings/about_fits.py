"""Findings about one fitted model, an average of several, or a bootstrap."""

import math
from collections.abc import Sequence

from whaledesk._words import counted, listed
from whaledesk.findings.finding import worded

_CONFOUNDED_WITH_ENTRIES = (
    "detection cannot be told apart from the entries next to it, as happens on the first occasion when both vary "
    "with time. The super-population is confounded with them: it is given at the low end of what fits, and its "
    "interval leaves that doubt out. To settle it, make p constant or model it by effort."
)
_BY_RECRUITMENT = "Model recruitment (f) in place of growth, which keeps it at 0 or more."


@worded("caution", "bootstrap_failed")
def many_replicates_failed() -> str:
    return "More than 5 % of the bootstrap replicates failed, so the intervals may be too narrow."


@worded("caution", "not_converged", "statistician")
def not_converged(model: str) -> str:
    return f"The fit of {model} did not converge. Do not rely on it; try a simpler model."


@worded("note", "classes_indistinct", "statistician")
def classes_indistinct(model: str) -> str:
    return f"In {model}, the data hardly tell the two classes apart. Compare it with the model without mixture."


@worded("caution", "not_converged")
def left_out_of_average(models: Sequence[str]) -> str:
    return f"The average leaves out {listed(models, 3)}, which did not converge."


@worded("caution", "no_useful_limits")
def unbounded_models(weight: float) -> str:
    return (
        f"Models with {100 * weight:.0f} % of the weight put no useful limit on abundance, and are left out of its "
        "average. There may be many more animals than the interval allows."
    )


@worded("caution", "boundary")
def weight_on_boundary(weight: float) -> str:
    return (
        f"Models with {100 * weight:.0f} % of the weight put a probability at 0 or 1 and take that as known, "
        "so the intervals are too narrow. Fix survival, or use simpler models."
    )


@worded("caution", "several_peaks")
def weight_on_several_peaks(weight: float) -> str:
    return (
        f"In models with {100 * weight:.0f} % of the weight, different sets of estimates fit about equally well. "
        "The intervals describe only the best of them."
    )


@worded("note", "bootstrap_failed", "statistician")
def replicates_failed(failed: int, replicates: int) -> str:
    return (
        f"{failed:,} of {counted(replicates, 'bootstrap replicate')} did not converge "
        "and are left out of the intervals."
    )


@worded("note", "bootstrap_boundary", "statistician")
def replicates_on_boundary(boundary: int, replicates: int) -> str:
    return (
        f"{boundary:,} of {counted(replicates, 'bootstrap replicate')} put a probability at 0 or 1. "
        "They are kept in the intervals."
    )


@worded("caution", "not_converged")
def left_out_of_popan_average(models: Sequence[str]) -> str:
    return f"The average leaves out {listed(models)}, which did not converge."


@worded("caution", "boundary")
def popan_weight_on_boundary(weight: float) -> str:
    return (
        f"Models with {100 * weight:.0f} % of the weight put survival or detection at 0 or 1 and take that "
        "as known, so the intervals are too narrow. Fix survival, or use simpler models."
    )


@worded("note", "boundary", "statistician")
def no_entries(model: str, labels: Sequence[str]) -> str:
    return (
        f"In {model}, {listed(labels)} reached the boundary of 0: the data need no new animals then. "
        "Standard errors take that as known, so they may be too small."
    )


@worded("note", "uninformed", "statistician")
def entries_unknown(model: str, labels: Sequence[str]) -> str:
    return f"In {model}, {listed(labels)} cannot be estimated, nor can the births then."


@worded("note", "uneven_intervals", "statistician")
def entries_ignore_intervals(model: str) -> str:
    return (
        f"In {model}, entries take no account of the length of an interval, and the lengths differ. "
        "Compare it with pent(time)."
    )


@worded("note", "confounded", "statistician")
def confounded(model: str, labels: Sequence[str]) -> str:
    return f"In {model}, {listed(labels)} cannot be told apart, so nothing that rests on them is estimated."


@worded("note", "uninformed", "statistician")
def uninformed(model: str, labels: Sequence[str]) -> str:
    return f"In {model}, these data say nothing about {listed(labels)}, so nothing that rests on that is estimated."


@worded("note", "boundary", "statistician")
def on_boundary(model: str, labels: Sequence[str]) -> str:
    return (
        f"In {model}, {listed(labels)} reached a boundary (0 or 1), which usually means too few resightings for "
        "this model. Standard errors take a boundary value as known, so they are too small."
    )


@worded("caution", "several_peaks", "statistician")
def several_peaks(model: str, peaks: int, best: float, other: float | None) -> str:
    """`other` is the abundance at another peak, where that differs. It may be infinite."""
    size = "without limit" if other == math.inf else f"{other or 0:,.0f}"
    another = "" if other is None else f" Another puts abundance at {size} in place of {best:,.0f}."
    return (
        f"The likelihood of {model} has {peaks} peaks of about the same height, and the errors describe only "
        f"the highest.{another} Try a simpler model."
    )


@worded("caution", "confounded", "statistician")
def superpopulation_confounded(model: str) -> str:
    return f"In {model}, {_CONFOUNDED_WITH_ENTRIES}"


@worded("caution", "confounded")
def weight_on_confounded(weight: float) -> str:
    return f"In models with {100 * weight:.0f} % of the weight, {_CONFOUNDED_WITH_ENTRIES}"


@worded("caution", "negative_recruitment", "statistician")
def growth_below_survival(model: str, intervals: Sequence[str]) -> str:
    return (
        f"In {model}, growth from {listed(intervals)} is below survival, which no population can do. {_BY_RECRUITMENT}"
    )


@worded("note", "not_converged", "statistician")
def no_new_animals(model: str) -> str:
    return f"An occasion with no new animal can keep {model} from converging. {_BY_RECRUITMENT}"
