"""Occasions other than seasons: months, survey days or ranges of dates. They are numbered from 1."""

import calendar
import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from whaledesk._errors import WhaledeskError
from whaledesk._words import quoted
from whaledesk.analysis.selection.filtering import SightingFilter
from whaledesk.analysis.selection.study import Period

_MOST = 120
_DAYS_IN = {"day": 1, "month": 365.25 / 12, "year": 365.25}


def find_periods(sightings: SightingFilter, log: Collection[str] | None) -> tuple[Period, ...]:
    """Months and days are those with a sighting by any feature, and those between them with a logged survey."""
    rule = sightings.selection.occasions
    if rule not in ("months", "days"):
        return parse_ranges(rule)
    if sightings.selection.feature:
        sightings = SightingFilter(
            sightings.observations, replace(sightings.selection, feature=None, months=sightings.rule)
        )
    width = 7 if rule == "months" else 10
    seen = {text[:width] for text in sightings.kept["date"].unique() if len(text) >= width}
    logged = {day[:width] for day in log or () if int(day[5:7]) in sightings.rule.months}
    first, last = min(seen, default=""), max(seen, default="")
    names = sorted(seen | {name for name in logged if first <= name <= last})
    if len(names) > _MOST:
        raise WhaledeskError(
            f"The selection spans {len(names):,} {rule}, and a model can have {_MOST} occasions. Select fewer seasons."
        )
    if rule == "days":
        return tuple(Period(name, name) for name in names)
    return tuple(Period(f"{n}-01", f"{n}-{calendar.monthrange(int(n[:4]), int(n[5:]))[1]}") for n in names)


def parse_ranges(text: str) -> tuple[Period, ...]:
    periods = []
    for part in filter(str.strip, re.split("[,;]", text)):
        try:
            first, last = (date.fromisoformat(end.strip()).isoformat() for end in re.split(r"\.\.|\bto\b", part))
        except ValueError:
            raise WhaledeskError(
                f"{quoted(part)} is not a kind of occasion. Use months, days, or ranges of dates such as "
                "2015-01-01..2015-02-28, with commas between them."
            ) from None
        periods.append(Period(first, last))
    backwards = any(each.first > each.last for each in periods)
    if backwards or any(a.last >= b.first for a, b in itertools.pairwise(periods)) or not 2 <= len(periods) <= _MOST:
        raise WhaledeskError(f"Give 2 to {_MOST} ranges of dates, in order, the earlier date first, with no overlap.")
    return tuple(periods)


def occasion_of(dates: pd.Series, periods: Sequence[Period]) -> pd.Series:
    """The number of the period that holds the whole of each date, however vague; 0 where none does."""

    def number(text: str) -> int:
        month = text[:7] if len(text) >= 7 else f"{text}-12"
        first = text + "-01-01"[len(text) - 4 :]
        last = text if len(text) == 10 else f"{month}-{calendar.monthrange(int(month[:4]), int(month[5:]))[1]}"
        return next((n for n, each in enumerate(periods, 1) if each.first <= first and last <= each.last), 0)

    return dates.map({text: number(text) for text in dates.unique()}).astype(int)


def time_between(periods: Sequence[Period], unit: str) -> np.ndarray:
    """From the middle of each period to the middle of the next."""
    ends = [[date.fromisoformat(end).toordinal() for end in (each.first, each.last)] for each in periods]
    return np.diff(np.mean(ends, axis=1)) / _DAYS_IN[unit]
