"""Season rules: a window of months, named for the year in which it ends."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from whaledesk._errors import WhaledeskError
from whaledesk._words import MONTH_NAMES, quoted

# The core of a season holds this share of the sightings.
_CORE = 0.95
_RANGE = re.compile(r"\s*([0-9]{1,6})\s*(?:[-–]\s*([0-9]{1,6})\s*)?")


@dataclass(frozen=True)
class SeasonRule:
    first: int = 1
    last: int = 12

    @property
    def months(self) -> list[int]:
        return [(self.first - 1 + n) % 12 + 1 for n in range((self.last - self.first) % 12 + 1)]

    @property
    def crosses_new_year(self) -> bool:
        return self.first > self.last

    def __str__(self) -> str:
        first, last = MONTH_NAMES[self.first - 1], MONTH_NAMES[self.last - 1]
        return first if self.first == self.last else f"{first} to {last}"

    def span(self, season: int) -> str:
        """'December 2016 to May 2017'."""
        if self.crosses_new_year:
            return f"{MONTH_NAMES[self.first - 1]} {season - 1} to {MONTH_NAMES[self.last - 1]} {season}"
        return f"{self} {season}"


def parse_months(text: str) -> SeasonRule:
    match = _RANGE.fullmatch(text)
    if not match or not all(1 <= int(month) <= 12 for month in match.groups() if month):
        raise WhaledeskError(f"{quoted(text)} is not a range of months. Write it like 12-5, for December to May.")
    return SeasonRule(int(match[1]), int(match[2] or match[1]))


def parse_seasons(text: str) -> tuple[int, int]:
    match = _RANGE.fullmatch(text)
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise WhaledeskError(f"{quoted(text)} is not a range of seasons. Write it like 2010-2017, the earlier first.")
    return int(match[1]), int(match[2] or match[1])


def choose_rule(by_month: Sequence[int]) -> SeasonRule:
    """The months in which whales are seen, from the sightings in January to December.

    The shortest window with 95 % of the sightings grows outwards until it meets an empty month,
    so a thin start or end belongs to the season and a stray sighting half a year away does not.
    """

    def at(month: int) -> int:
        return by_month[month % 12]

    def held(start: int, length: int) -> int:
        return sum(at(start + n) for n in range(length))

    total = sum(by_month)
    if total == 0:
        return SeasonRule()
    length = next(n for n in range(1, 13) if max(held(start, n) for start in range(12)) >= _CORE * total)
    start = max(range(12), key=lambda month: held(month, length))
    while length < 12 and (at(start - 1) or at(start + length)):
        start -= at(start - 1) > at(start + length)
        length += 1
    if length == 12:
        # Whales all year: turn the year where it is quietest, and at New Year unless that is clearly worse.
        quietest = min(range(12), key=lambda month: held(month - 1, 2))
        start = quietest if held(-1, 2) > 1.5 * held(quietest - 1, 2) + 0.02 * total else 0
    return SeasonRule(start % 12 + 1, (start + length - 1) % 12 + 1)


def splits_season(rule: SeasonRule, by_month: Sequence[int]) -> bool:
    """Whether a rule cuts through a busy time, so that one visit would count as two seasons."""
    natural = choose_rule(by_month)
    inside = [month for month in natural.months if month in rule.months]
    if rule.first not in inside:
        return False
    before = sum(by_month[month - 1] for month in inside[: inside.index(rule.first)])
    total = sum(by_month[month - 1] for month in inside)
    return min(before, total - before) > 0.05 * total
