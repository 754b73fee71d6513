"""Which occasions had effort, and how much."""

import math
from collections.abc import Collection, Sequence

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed
from whaledesk.catalogue.records.values import SurveyRecord

LOG_EFFORT = "log_effort"


def effort_covariates(values: Sequence[float]) -> dict[str, tuple[float, ...]]:
    """Standardised effort can be 0, in a season surveyed only in months without whales."""
    least = max(values) / 100 or 1
    return {"effort": tuple(values), LOG_EFFORT: tuple(math.log(max(each, least)) for each in values)}


def survey_days(surveys: Sequence[SurveyRecord], chosen: Collection[str]) -> set[str]:
    """The dates with effort in the selected regions. A survey with no region counts for all."""
    regions = {region.casefold() for region in chosen}
    return {
        survey.date
        for survey in surveys
        if survey.hours != 0 and (not regions or survey.region is None or survey.region.casefold() in regions)
    }


def occasions_with_effort(name: str, effort: dict[int, float], needed: Sequence[int]) -> list[int]:
    """The occasions that a table gives any effort. It must speak of every one in `needed`."""
    if missing := [occasion for occasion in needed if occasion not in effort]:
        raise WhaledeskError(
            f"{name} has no effort for {listed(missing)}, when whales were seen. Add a row for each "
            f"(0 leaves it out), or select only the seasons that the file covers: {listed(sorted(effort), 12)}."
        )
    return sorted(occasion for occasion, amount in effort.items() if amount > 0)
