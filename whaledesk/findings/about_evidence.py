"""Findings that the sightings are too few, or barely enough."""

from whaledesk._words import counted
from whaledesk.findings.finding import worded


@worded("insufficient", "nothing_left")
def nothing_left() -> str:
    return "No sighting is left to analyse. Import sightings, or widen the selection."


@worded("insufficient", "too_few_occasions")
def too_few_occasions(occasions: int, fewest: int, unit: str) -> str:
    return (
        f"There are sightings in only {counted(occasions, unit)}. Telling a whale that was missed from one "
        f"that has gone takes at least {fewest}. Add more {unit}s."
    )


@worded("insufficient", "no_resightings")
def no_resightings(unit: str) -> str:
    return (
        f"No whale was seen in more than one {unit}, so nothing shows what share of the whales is being seen. "
        f"Check that a whale keeps its ID from one {unit} to the next, and match the {unit}s against each other."
    )


@worded("insufficient", "too_few_resightings")
def too_few_resightings(resightings: int, fewest: int, unit: str) -> str:
    return (
        f"Whales were seen again in a later {unit} only {counted(resightings, 'time')}. With fewer than "
        f"{fewest} resightings, one match more or less changes the answer too much. "
        f"Survey more, or add {unit}s."
    )


@worded("insufficient", "never_missed")
def never_missed_in_few(resightings: int, unit: str) -> str:
    return (
        f"No whale was missed in one {unit} and seen in a later one, and there are only {resightings} "
        f"resightings, so nothing shows how many whales go unseen. Add more {unit}s."
    )


@worded("caution", "few_resightings")
def few_resightings(resightings: int) -> str:
    return f"The estimate rests on only {counted(resightings, 'resighting')}."


@worded("caution", "few_occasions")
def few_occasions(occasions: int, unit: str) -> str:
    return f"With only {occasions} {unit}s, the model's assumptions can hardly be tested."


@worded("caution", "assumptions_untested")
def too_sparse_to_test() -> str:
    return "The resightings are too sparse to test the model's assumptions."


@worded("caution", "never_missed")
def never_missed() -> str:
    return "No whale was ever missed and then seen again, so the estimate is little more than a count."


@worded("insufficient", "no_model_fitted")
def no_model_fitted() -> str:
    return "No model could be fitted to these resightings. Try simpler models."


@worded("insufficient", "no_useful_limits")
def no_useful_limits(unit: str) -> str:
    return (
        f"The resightings are too few to put useful limits on the number of whales in any {unit}. "
        f"Survey more, or add {unit}s."
    )


@worded("insufficient", "too_few_resightings")
def too_few_within_season(resightings: int) -> str:
    return (
        f"Animals were seen again on a later occasion only {counted(resightings, 'time')}, so "
        "little shows what share is being seen. Use shorter occasions, a season with more surveys, or the "
        "abundance report, which draws on resightings between seasons."
    )


@worded("caution", "few_occasions")
def too_few_for_mixture() -> str:
    return "So few occasions cannot show whether some animals are easier to see, which makes this too low."


@worded("insufficient", "no_model_fitted")
def no_model_converged() -> str:
    return "No model converged on these resightings. Try simpler models, or hold a parameter fixed."


@worded("insufficient", "no_useful_limits")
def no_limits_on_abundance() -> str:
    return "The resightings put no useful limits on the number of animals. Try simpler models, or add surveys."


@worded("insufficient", "no_model_fitted")
def no_popan_converged() -> str:
    return "No model converged on these resightings. Fix survival, or try simpler models."


@worded("insufficient", "no_useful_limits")
def no_limits_on_superpopulation() -> str:
    return (
        "The resightings put no useful limits on the super-population. "
        "Fix survival at a published value, or try simpler models."
    )


@worded("insufficient", "too_few_resightings")
def too_few_within_sessions(resightings: int) -> str:
    return (
        f"Animals were seen again within a session only {counted(resightings, 'time')}, and "
        "the robust design rests on those. Use shorter secondary occasions, or the abundance report."
    )


@worded("caution", "few_occasions")
def two_sessions() -> str:
    return "With two sessions, staying away cannot be told from dying, so survival may be too low."


@worded("caution", "few_occasions")
def few_sessions() -> str:
    return "With fewer than five sessions, staying away can hardly be told from dying."


@worded("caution", "few_resightings")
def rough_fit(resightings: int) -> str:
    return f"Resightings number only {resightings}, so every estimate is rough. Add surveys."


@worded("caution", "few_resightings")
def rough_popan(resightings: int) -> str:
    return f"Resightings number only {resightings}, so every estimate is rough. Add seasons or surveys."


@worded("caution", "assumptions_untested")
def nothing_testable() -> str:
    return "There are too few resightings for any of the tests, so nothing is known about the fit."


@worded("insufficient", "too_few_occasions")
def one_occasion(fewest: int, unit: str, *, regions: bool) -> str:
    """For the report, which can fall back on less than an open model needs."""
    sites = ", or give the sightings two or more regions for a multi-site estimate" if regions else ""
    return (
        f"There are sightings in only 1 {unit}, so nothing shows what share of the animals is being seen. "
        f"Add a second {unit} for Chapman's estimate{sites}. An open model takes at least {fewest} {unit}s."
    )


@worded("insufficient", "cannot_be_fitted")
def cannot_be_fitted(error: Exception) -> str:
    return str(error)
