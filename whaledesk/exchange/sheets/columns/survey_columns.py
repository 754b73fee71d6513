"""A survey log's effort, where it is not written as hours and kilometres."""

import re
from typing import Any

from whaledesk._words import listed, quoted
from whaledesk.exchange.sheets.cells.dates import read_date, read_time
from whaledesk.exchange.sheets.cells.values import Unreadable, plain_words, read_amount
from whaledesk.exchange.sheets.columns.date_column import read_each
from whaledesk.exchange.sheets.columns.headings import words_of
from whaledesk.exchange.sheets.tables.table import Table

_KM_A_MILE = 1.852
_ENDS = (
    r"start(ed)?|begin|depart(ure|ed)?|out|on|from|inicio|inicial|salida|saida|debut",
    r"end(ed)?|finish|stop|return(ed)?|in|off|to|fin|fim|final|termino|regreso|llegada|chegada|retour",
)
_AROUND_ENDS = re.compile(r"\b(time|date|effort|local|scan|watch|survey|hora|heure|de|do|du)\b|time$")
_MINUTES = re.compile(
    r"((effort|duration|scan|watch|survey|total|duracion|duracao|duree) (in )?)?"
    r"(min|mins|minutes|minutos)( (of|on) effort)?"
)


def start_and_end(table: Table) -> tuple[int, int] | None:
    """The columns of the times at which effort began and ended."""
    words = [_AROUND_ENDS.sub("", words_of(name)).strip() for name in table.header]
    start, end = (next((n for n, word in enumerate(words) if re.fullmatch(each, word)), None) for each in _ENDS)
    return None if start is None or end is None else (start, end)


def minutes_column(table: Table) -> int | None:
    """Beside an hour or a position, bare minutes are a part of that."""
    words = [words_of(name) for name in table.header]
    of_another = {"hour", "hr", "hora", "heure", "lat", "latitude", "deg"} & set(" ".join(words).split())
    fitting = [n for n, each in enumerate(words) if _MINUTES.fullmatch(each) and (" " in each or not of_another)]
    return next(iter(fitting), None)


def complete_effort(table: Table, columns: dict[str, int], fields: dict[str, list[Any]]) -> list[str]:
    """Convert nautical miles, and work out hours from the start and the end. Returns what was done."""
    notes = []
    heading = table.header[columns["distance_km"]] if "distance_km" in columns else ""
    if re.search(r"nmi?\b|nautical", plain_words(heading)):
        fields["distance_km"] = [
            round(each * _KM_A_MILE, 3) if isinstance(each, float) else each for each in fields["distance_km"]
        ]
        notes.append(f"{quoted(heading)} was converted from nautical miles to kilometres.")
    if "hours" in columns:
        return notes
    if ends := start_and_end(table):
        hours = list(map(_hours, *(read_each(table.column(index), _read_clock) for index in ends)))
        if any(isinstance(each, float) for each in hours):
            fields["hours"] = hours
            return [*notes, f"Hours were worked out from {listed(quoted(table.header[index]) for index in ends)}."]
    if (index := minutes_column(table)) is not None:
        minutes = read_each(table.column(index), read_amount)
        fields["hours"] = [each / 60 if isinstance(each, float) else each for each in minutes]
        notes.append(f"Hours were worked out from the minutes in {quoted(table.header[index])}.")
    return notes


def _read_clock(text: str) -> str | None:
    """A time, with or without its date."""
    if re.fullmatch(r"\d{5}[.,]\d+", text):  # a spreadsheet's count of days
        return read_date(text).time
    return read_time(re.sub(r"^.{6,}?(\s+|(?<=\d)T)(?=\d\d?[:h]\d\d)", "", text))


def _hours(start: str | Unreadable | None, end: str | Unreadable | None) -> float | Unreadable | None:
    if not isinstance(start, str) or not isinstance(end, str):
        return next((each for each in (start, end) if isinstance(each, Unreadable)), None)
    first, last = (60 * int(time[:2]) + int(time[3:5]) for time in (start, end))
    return (last - first) / 60 if last >= first else Unreadable(f"{end} is before {start}. Use the 24-hour clock.")
