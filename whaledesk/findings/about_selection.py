"""Findings about which sightings and which effort went into the histories."""

from collections.abc import Sequence

from whaledesk._words import counted, listed
from whaledesk.findings.finding import worded


@worded("note", "constant_effort")
def constant_effort(unit: str) -> str:
    return f"Effort is the same in every {unit}, so it cannot explain detection."


@worded("note", "occasions_left_out")
def idle_periods(periods: Sequence[object]) -> str:
    return f"Left out for want of sightings or effort: {listed(periods)}."


@worded("note", "incomplete_log")
def unlogged_periods(periods: Sequence[object]) -> str:
    return f"The survey log has no days in {listed(periods)}, so it gives no measure of effort."


@worded("note", "incomplete_log")
def unlogged_seasons(seasons: Sequence[int]) -> str:
    return (
        f"The survey log has no days in {listed(seasons)}, when whales were seen, "
        "so it was not used. Complete it, or select only the seasons that it covers."
    )


@worded("note", "incomplete_log")
def unlogged_days(days: int) -> str:
    return (
        f"Whales were seen on {counted(days, 'day')} that the survey log "
        "does not list. Those sightings are used, but add nothing to the measure of effort."
    )


@worded("note", "effort_not_standardised")
def effort_not_standardised(source: str) -> str:
    return f"No sighting falls on a day of {source}, so effort is the plain number of survey days."


@worded("caution", "season_not_over")
def season_not_over(season: int) -> str:
    return f"The {season} season is not over, so its estimate may be too low."


@worded("caution", "rows_set_aside")
def many_rows_unread(rows: int) -> str:
    return f"{counted(rows, 'row')} could not be read, and the estimate lacks them."


@worded("note", "rows_set_aside")
def rows_set_aside(rows: int) -> str:
    return f"The estimate lacks {counted(rows, 'row')} set aside on import."


@worded("caution", "field_copy")
def field_copy() -> str:
    return "This is a field copy, which lacks most photos' scores and other stations' work."


@worded("note", "unmatched_sightings")
def unmatched_sightings(sightings: int) -> str:
    return f"The estimate lacks {counted(sightings, 'sighting')} not yet matched to a whale."


@worded("note", "unscored_photos")
def unscored_photos(sightings: int) -> str:
    return (
        f"{counted(sightings, 'sighting has', 'sightings have')} photos that are not fully scored, and "
        "may include some that are too poor to match reliably."
    )


@worded("caution", "known_sex_only")
def known_sex_only() -> str:
    return (
        "Only whales of known sex are counted. A whale's sex is more often known if it has been seen often, "
        "so survival and detection are overstated and abundance is understated."
    )


@worded("caution", "season_splits_visits")
def season_splits_visits(rule: object, better: object) -> str:
    return (
        f"Seasons of {rule} cut through the time when whales are present, so one visit can count as two "
        f"seasons. The sightings suggest {better}."
    )


@worded("note", "latest_season_used")
def latest_season_used(season: int) -> str:
    return f"A closed model is for one season, so the latest was used: {season}. Select another to see its estimate."


@worded("note", "occasions_left_out")
def undated_seasons(seasons: Sequence[int]) -> str:
    return f"Left out for want of a sighting with a full date: {listed(seasons)}. Survival is carried across any gap."


@worded("note", "occasions_left_out")
def occasions_without_effort(occasions: Sequence[int]) -> str:
    return f"Occasions with no effort were left out ({listed(occasions)}). Survival is carried across any gap."


@worded("note", "empty_occasions")
def empty_occasions(occasions: Sequence[int]) -> str:
    return (
        f"Nothing was seen on occasion {listed(occasions)}, which is taken as a survey that found nothing. "
        "If there was no survey, give it an effort of 0."
    )


@worded("note", "undated_sightings")
def undated_sightings(sightings: int) -> str:
    return f"Residency, intervals and transits leave out {counted(sightings, 'sighting')} with no day."


@worded("note", "occasions_left_out")
def seasons_without_effort(seasons: Sequence[int], *, logged: bool) -> str:
    why = "no survey effort" if logged else "no sighting, and no log to show any effort"
    return (
        f"{listed(seasons)} had {why}, and {'was' if len(seasons) == 1 else 'were'} left out. "
        "Survival is carried across any gap."
    )


@worded("note", "file_reading")
def from_reading(warning: str) -> str:
    """The reader of a file words its own warnings."""
    return warning


@worded("note", "rows_set_aside")
def rows_unusable(problem: str) -> str:
    """The same sentence is the error where no row can be used."""
    return problem
