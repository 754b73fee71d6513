"""Findings of the two-sample estimate."""

from collections.abc import Sequence

from whaledesk._words import counted, listed
from whaledesk.findings.finding import worded

_UNTESTABLE = (
    "Two samples cannot test their assumptions. Whales that arrive or leave between them make the estimate too "
    "high, and whales that are easier to see than others make it too low."
)


@worded("caution", "samples_far_apart")
def samples_far_apart(years: float) -> str:
    return f"The samples are {years:.0f} years apart. Deaths and births between them make this too high."


@worded("insufficient", "losses_on_capture")
def losses_on_capture(lost: int) -> str:
    return (
        f"Chapman's estimate cannot allow for losses on capture, which a negative frequency marks, and there "
        f"{'is' if lost == 1 else 'are'} {lost:,} before the second sample. Leave those animals out."
    )


@worded("note", "option_unused")
def settings_unused() -> str:
    return "No open model was fitted, so the models and fixed values that were asked for played no part."


@worded("insufficient", "too_few_matches")
def too_few_matches(matches: int, fewest: int, unit: str, animal: str) -> str:
    return (
        f"There are sightings in only 2 {unit}s, and they have only {counted(matches, animal)} in common. "
        f"Even Chapman's two-sample estimate needs {fewest}. Check that the {unit}s have been "
        "matched against each other, or add another."
    )


@worded("insufficient", "samples_far_apart")
def samples_too_far_apart(years: float, unit: str, animal: str) -> str:
    return (
        f"There are sightings in only 2 {unit}s, {years:.0f} years apart. So many {animal}s will have died or "
        f"been born between them that a two-sample estimate would be far too high. Add another {unit}."
    )


@worded("insufficient", "never_missed")
def all_matched(individuals: int, unit: str, animal: str) -> str:
    return (
        f"There are sightings in only 2 {unit}s, and every {animal} of one was seen in the other, so "
        f"nothing shows how many go unseen. At least {individuals:,} were present. Add another {unit}."
    )


@worded("insufficient", "too_few_occasions")
def one_sample(unit: str) -> str:
    return f"Two {unit}s are needed, and the selection has one."


@worded("note", "latest_pair_used")
def latest_pair_used(pair: Sequence[int], unit: str) -> str:
    return f"No pair was named, so the latest two {unit}s were used: {listed(pair)}."


@worded("insufficient", "too_few_matches")
def too_few_in_common(matches: int) -> str:
    return (
        f"The two occasions have only {counted(matches, 'animal')} in common, and one more or less would change "
        "the answer too much. Choose other occasions, or longer ones."
    )


@worded("note", "assumed_values")
def survival_assumed(survival: float) -> str:
    return f"Survival of {survival:g} a year is assumed, not estimated. This counts known animals, not the population."


@worded("caution", "few_matches")
def few_matches(matches: int, ample: int) -> str:
    return (
        f"With only {counted(matches, 'match', 'matches')} the estimate tends to be too low and its interval is "
        f"rough. Aim for {ample} or more."
    )


@worded("caution", "minimum_only")
def only_those_seen() -> str:
    return (
        "Every animal of one occasion was seen on the other, so the estimate is only the number seen and has "
        "no error. Read it as a minimum."
    )


@worded("caution", "error_rate_taken_as_exact")
def error_rate_taken_as_exact() -> str:
    return (
        "The corrected interval takes the error rate and the missed matches as known, so it is too narrow. "
        "Try the ends of the rate's own interval."
    )


@worded("note", "ratio_without_error")
def ratio_without_error() -> str:
    return "The two estimates share their animals, so their ratio has no standard error. Read it as a guide."


@worded("note", "rough_error_rate")
def rough_error_rate(resightings: int, upper: float) -> str:
    return f"The rate rests on {counted(resightings, 'resighting')} and could be as high as {100 * upper:.0f} %."


@worded("caution", "assumptions_untested")
def two_samples_untested() -> str:
    return _UNTESTABLE


@worded("caution", "fallback_method")
def fell_back_to_chapman(unit: str) -> str:
    return f"With only two {unit}s, the report falls back to Chapman's two-sample estimate. {_UNTESTABLE}"
