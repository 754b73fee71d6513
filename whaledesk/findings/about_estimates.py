"""Findings about the estimates themselves: those withheld, imprecise or implausible."""

from collections.abc import Sequence

from whaledesk._words import listed
from whaledesk.findings.finding import worded

NO_TRANSIENCE = "no_transience"
_ON_BOUNDARY = "is put at the number seen, which is its boundary. Read it as a minimum."
_VAGUE = "has an interval that spans more than a factor of ten. Do not quote it."


@worded("caution", "latest_withheld")
def latest_withheld(occasion: int, unit: str) -> str:
    return f"The latest {unit}, {occasion}, has no estimate."


@worded("caution", "implausible_growth")
def implausible_growth() -> str:
    return "The rise is faster than humpbacks can breed, so the area's use or its surveying has changed."


@worded("caution", "imprecise")
def imprecise_occasion(occasion: int, percent: float) -> str:
    return f"The estimate for {occasion} is imprecise: its standard error is {percent:.0f} % of it."


@worded("caution", "undecided_matches")
def undecided_matches(lowest: float, highest: float) -> str:
    return (
        f"Settling the undecided matches could move the estimate to anywhere from {lowest:,.0f} to "
        f"{highest:,.0f}. Finish their review, and make the report again."
    )


@worded("caution", "minimum_only")
def only_those_seen() -> str:
    return "The estimate is no more than the number seen, and has no interval. Read it as a minimum."


@worded("note", "abundance_withheld")
def too_few_known(occasions: Sequence[int]) -> str:
    return f"No abundance is given for {listed(occasions)}: too few known animals were seen again then."


@worded("caution", "growth_unknown")
def growth_unknown() -> str:
    return "The best models cannot estimate growth over the whole study. Use a simpler detection."


@worded("caution", "negative_recruitment")
def negative_recruitment() -> str:
    return "Recruitment is below 0 in some interval, which no population can do. Model it in place of growth."


@worded("note", "abundance_withheld")
def detection_unknown(occasions: Sequence[int]) -> str:
    return (
        f"There is no abundance for {listed(occasions)}: the chance of being seen then cannot be estimated, "
        "because no marked animal was seen again or because it cannot be told apart from survival."
    )


@worded("note", "minimum_only")
def certain_detection(occasions: Sequence[int]) -> str:
    return (
        f"Detection is put at 100 % in {listed(occasions)}, so abundance then is only the number seen. "
        "Read it as a minimum."
    )


@worded("note", NO_TRANSIENCE)
def no_transience(occasions: Sequence[int]) -> str:
    return f"There is no evidence of transience in {listed(occasions)}: new animals returned as often as others."


@worded("note", "implausible_growth")
def growth_above_limit(growth: float, limit: float) -> str:
    return (
        f"The fitted rise of {100 * growth:.1f} % a year is above the {100 * limit:.1f} % "
        "that a humpback population can reach by breeding. Look for immigration, or a change in the area "
        "or the way of surveying."
    )


@worded("note", "abundance_withheld")
def chance_unknown(occasions: Sequence[int]) -> str:
    return f"There is no abundance for {listed(occasions)}: the chance of being seen then is not known."


@worded("caution", "poor_fit")
def fewer_than_seen(occasions: Sequence[int]) -> str:
    return (
        f"More animals were seen in {listed(occasions)} than the interval for abundance allows, so the model fits "
        "badly. Let pent or p vary with time."
    )


@worded("caution", "thin_occasions")
def rests_on_model(occasions: Sequence[int]) -> str:
    return f"Few known animals were seen again on {listed(occasions)}, so abundance then rests on the model alone."


@worded("note", "abundance_withheld")
def abundance_withheld(occasions: Sequence[int], unit: str) -> str:
    named = listed(occasions) if unit == "season" else f"{unit}{'s' * (len(occasions) > 1)} {listed(occasions)}"
    return (
        f"No abundance is given for {named}: the resightings cannot show what share of those present was being "
        "seen then."
    )


@worded("caution", "imprecise")
def imprecise(cv: float) -> str:
    return f"The estimate is imprecise: its standard error is {100 * cv:.0f} % of it."


@worded("insufficient", "lower_bound_only")
def chao_bound_only(bound: str) -> str:
    return f"Chao's lower bound, which holds however much the animals differ, is {bound}."


@worded("caution", "no_useful_limits")
def size_unknown(model: str, occasions: Sequence[int]) -> str:
    """Here and below, there are no `occasions` where the model has a single abundance."""
    return (
        f"{_abundance(model, occasions)} cannot be estimated: nothing fixes the chance of being seen, so any number "
        "of animals could have been missed. Use a simpler model of detection."
    )


@worded("caution", "minimum_only")
def size_on_boundary(model: str, occasions: Sequence[int]) -> str:
    return f"{_abundance(model, occasions)} {_ON_BOUNDARY}"


@worded("caution", "no_useful_limits")
def size_vague(model: str, occasions: Sequence[int]) -> str:
    return f"{_abundance(model, occasions)} {_VAGUE}"


@worded("caution", "no_useful_limits")
def superpopulation_unknown(group: str) -> str:
    return f"{_superpopulation(group)} cannot be estimated from these resightings. Fix survival, or simplify the model."


@worded("caution", "minimum_only")
def superpopulation_on_boundary(group: str) -> str:
    return f"{_superpopulation(group)} {_ON_BOUNDARY}"


@worded("caution", "no_useful_limits")
def superpopulation_vague(group: str) -> str:
    return f"{_superpopulation(group)} {_VAGUE}"


def _abundance(model: str, occasions: Sequence[int]) -> str:
    return f"In {model}, abundance{f' for {listed(occasions)}' if occasions else ''}"


def _superpopulation(group: str) -> str:
    return f"The super-population{' of ' * bool(group)}{group}"
