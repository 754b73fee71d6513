"""A survey log's effort, where it is not written as hours and kilometres."""

import re
from typing import Any

from whaledesk._words import quoted
from whaledesk.exchange.sheets.cells.dates import read_time
from whaledesk.exchange.sheets.cells.values import Unreadable, plain_words
from whaledesk.exchange.sheets.columns.date_column import read_each
from whaledesk.exchange.sheets.tables.table import Table

_KM_A_MILE = 1.852
_ENDS = (r"start|depart(ure|ed)?|out|on", r"end|finish|stop|return(ed)?|in|off")


def complete_effort(table: Table, columns: dict[str, int], fields: dict[str, list[Any]]) -> list[str]:
    """Convert nautical miles, and work out hours from the start and the end. Returns what was done."""
    notes = []
    heading = table.header[columns["distance_km"]] if "distance_km" in columns else ""
    if re.search(r"nmi?\b|nautical", plain_words(heading)):
        fields["distance_km"] = [
            round(each * _KM_A_MILE, 3) if isinstance(each, float) else each for each in fields["distance_km"]
        ]
        notes.append(f"{quoted(heading)} was converted from nautical miles to kilometres.")
    words = [re.sub(r"\b(time|effort|local)\b|time$", "", plain_words(name)).strip() for name in table.header]
    start, end = (next((n for n, word in enumerate(words) if re.fullmatch(each, word)), None) for each in _ENDS)
    if "hours" not in columns and start is not None and end is not None:
        hours = list(map(_hours, *(read_each(table.column(index), read_time) for index in (start, end))))
        if any(isinstance(each, float) for each in hours):
            fields["hours"] = hours
            notes.append(f"Hours were worked out from {quoted(table.header[start])} and {quoted(table.header[end])}.")
    return notes


def _hours(start: str | Unreadable | None, end: str | Unreadable | None) -> float | Unreadable | None:
    if not isinstance(start, str) or not isinstance(end, str):
        return next((each for each in (start, end) if isinstance(each, Unreadable)), None)
    first, last = (int(time[:2]) + int(time[3:5]) / 60 for time in (start, end))
    return round(last - first, 3) if last >= first else Unreadable(f"{end} is before {start}. Use the 24-hour clock.")
