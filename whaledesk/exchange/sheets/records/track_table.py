"""A boat's track as a table of times and positions."""

import datetime
import re
from dataclasses import dataclass

from whaledesk.catalogue.records.values import SetAside
from whaledesk.exchange.sheets.cells.dates import When, read_time
from whaledesk.exchange.sheets.cells.values import Unreadable
from whaledesk.exchange.sheets.columns.date_column import read_each
from whaledesk.exchange.sheets.columns.position_columns import Position
from whaledesk.exchange.sheets.options import ImportOptions, Question
from whaledesk.exchange.sheets.tables.table import Table

# The offsets that are in use, in minutes.
_ZONES = sorted([*range(-720, 841, 60), -570, -210, -150, 210, 270, 330, 345, 390, 570, 630, 765, 825])


@dataclass(frozen=True, slots=True)
class Fix:
    """`point` is seconds since 1970 (UTC), latitude and longitude."""

    row: int
    date: str
    point: tuple[float, float, float]


def read_fixes(
    table: Table,
    columns: dict[str, int],
    dates: list[When | Unreadable],
    positions: list[Position],
    options: ImportOptions,
) -> tuple[list[Fix], list[SetAside], Question | None]:
    times = read_each(table.column(columns["time"]), read_time) if "time" in columns else [None] * len(dates)
    offset, clock = options.utc_offset, table.header[columns.get("time", columns.get("date", 0))]
    if offset is None and re.search(r"(?<![a-z])(utc|gmt)(?![a-z]|\s*[-+−]\s*\d)", clock, re.IGNORECASE):
        offset = 0
    fixes, set_aside = [], []
    for n, (number, when, time, position) in enumerate(zip(table.numbers, dates, times, positions, strict=True)):
        fault = next((str(each) for each in (when, time, position) if isinstance(each, Unreadable)), None)
        if len(table.rows[n]) > len(table.header):
            fault = "The row has more cells than the header. Look for a separator inside a value."
        elif isinstance(when, When) and when.date < "1970-01-02":
            fault = f"A track cannot be dated {when.date}, before there was any GPS. Correct the date."
        if not fault and isinstance(when, When) and isinstance(position, tuple) and (moment := _moment(when, time)):
            if moment.tzinfo is None:
                if offset is None:
                    return [], [], _which_zone()
                moment = moment.replace(tzinfo=datetime.timezone(datetime.timedelta(minutes=offset)))
            fixes.append(Fix(number, when.date, (moment.timestamp(), *position)))
        else:
            reason = fault or "A point of a track needs a full date, a time and a position. Add what it lacks."
            set_aside.append(SetAside(number, reason, table.cells(n)))
    return fixes, set_aside, None


def _moment(when: When, time: object) -> datetime.datetime | None:
    try:
        return datetime.datetime.fromisoformat(f"{when.date}T{time or when.time}") if len(when.date) == 10 else None
    except ValueError:
        return None


def _which_zone() -> Question:
    zones = {zone: f"UTC{'-' if zone < 0 else '+'}{abs(zone) // 60}:{abs(zone) % 60:02d}" for zone in _ZONES}
    text = "This looks like a boat's track, and its times do not say their zone. Which is it?"
    return Question(text, "utc_offset", zones, usage="--utc-offset=+2:00 or the like (or --as sightings)")
