"""Findings about a command and what it printed or kept, which leave the estimate alone."""

from collections.abc import Sequence

from whaledesk.findings.finding import worded


@worded("note", "option_unused")
def popan_has_no_bootstrap() -> str:
    return "POPAN's intervals are by the delta method, so --bootstrap was not used."


@worded("note", "option_unused")
def no_bootstrap() -> str:
    return "This model's intervals are by the delta method, so --bootstrap was not used."


@worded("note", "dots_count_as_missed")
def dots_count_as_missed() -> str:
    return "The tests count a dot in a history as an occasion on which the animal was missed."


@worded("note", "not_stored")
def not_stored(error: object) -> str:
    return f"The analysis was not stored. {error}"


@worded("note", "occasion_dates")
def occasion_dates(periods: Sequence[object], time_unit: str | None) -> str:
    key = [f"Occasion {n} is {period}." for n, period in enumerate(periods, 1)]
    return " ".join([f"Rates are by the {time_unit}.", *key] if time_unit else key)


@worded("note", "unprintable")
def unprintable(warning: str) -> str:
    """The typesetter words it, since it is said of every document."""
    return warning
