"""Reading a column of dates, or the columns of their parts, and settling from the whole how they are written."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from whaledesk._words import counted, quoted
from whaledesk.exchange.sheets.cells.dates import (
    NeedsOrder,
    Order,
    When,
    order_evidence,
    read_date,
    read_date_parts,
    read_day_of_year,
    read_time,
)
from whaledesk.exchange.sheets.cells.values import Unreadable, plain_words
from whaledesk.exchange.sheets.columns.fields import DATE_PARTS
from whaledesk.exchange.sheets.columns.headings import names_day_of_year
from whaledesk.exchange.sheets.options import Question
from whaledesk.exchange.sheets.tables.table import Table

_Cell = TypeVar("_Cell", bound=Hashable)
_Value = TypeVar("_Value")

_WITH_CLOCK = re.compile(r"(.{6,}?)(?:,?\s+|(?<=\d)T)(-?\d+[:h]\S*(?: \S+){0,2}|\?\S*|NA)")
_ALL_SHORT = re.compile(r"(\d\d)[-/._]\d\d[-/._](\d\d)\b")
_ORDERS = {"dmy": "Day first (24/03/2015)", "mdy": "Month first (03/24/2015)"}


@dataclass
class DateColumn:
    name: str
    columns: dict[str, int]
    values: list[When | Unreadable]
    question: Question | None = None
    warnings: list[str] = field(default_factory=list)

    def share(self, form: str | None = None) -> float:
        return (self._forms[form] if form else self._forms.total()) / max(len(self.values), 1)

    def days(self, table: Table) -> list[str]:
        """Each row's date, or its text where that is not yet read."""
        index = next(iter(self.columns.values()))
        pairs = zip(self.values, table.rows, strict=True)
        return [v.date if isinstance(v, When) else row[index] if isinstance(v, NeedsOrder) else "" for v, row in pairs]

    @cached_property
    def _forms(self) -> Counter[str]:
        return Counter([value.form for value in self.values if isinstance(value, When)])


def read_each(cells: Sequence[_Cell], read: Callable[[_Cell], _Value]) -> list[_Value | Unreadable]:
    """Read every cell, each distinct one once, keeping the error in place of a bad one."""
    found: dict[_Cell, _Value | Unreadable] = {}
    for cell in dict.fromkeys(cells):
        try:
            found[cell] = read(cell)
        except Unreadable as error:
            found[cell] = error.with_traceback(None)
    return list(map(found.__getitem__, cells))


def with_year(table: Table, parts: dict[str, int], index: int, order: Order | None) -> DateColumn:
    """A column headed as the date that holds only the day, the day and the month, or the day of the year."""
    if "month" in parts or _counts_days(table, index):
        return from_parts(table, parts | {"day": index})
    whole = [f"{row[index]} {row[parts['year']]}".strip() for row in table.rows]
    column = from_column(table, index, order, whole)
    column.columns["year"] = parts["year"]
    return column


def _counts_days(table: Table, index: int) -> bool:
    """With no month beside it, a day over 31 can only be counted from New Year."""
    days = {int(cell) for cell in set(table.column(index)) if cell.isdecimal() and len(cell) < 5}
    beyond = sum(31 < day <= 366 for day in days)
    return names_day_of_year(table.header[index]) or beyond > max(len(days) / 4, sum(day > 366 for day in days))


def from_parts(table: Table, parts: dict[str, int]) -> DateColumn:
    counts = [n for n, name in enumerate(table.header) if names_day_of_year(name)]
    if "day" not in parts and counts:
        parts = parts | {"day": counts[0]}
    cells = [table.column(parts[part]) if part in parts else [""] * len(table.rows) for part in DATE_PARTS]
    of_year = "day" in parts and (
        parts["day"] in counts or ("month" not in parts and _counts_days(table, parts["day"]))
    )
    if of_year:
        parts = {part: parts[part] for part in ("year", "day")}
        values = read_each(list(zip(cells[0], cells[2], strict=True)), lambda cell: read_day_of_year(*cell))
    else:
        values = read_each(list(zip(*cells, strict=True)), lambda cell: read_date_parts(*cell))
    column = DateColumn(" + ".join(quoted(table.header[index]) for index in parts.values()), parts, values)
    if of_year and "0" in cells[2]:
        column.warnings.append(
            f"{quoted(table.header[parts['day']])} has a day 0, which was taken as unknown, with 1 January as day 1. "
            "If the count starts at 0, every date is a day early: add 1 to the column."
        )
    if "day" not in parts:
        lacking = "day" if "month" in parts else "month or day"
        column.warnings.append(
            f"Dates were taken from {column.name}, with no {lacking}. Choose any column that has it."
        )
    return _noted(column, cells[0])


def from_column(table: Table, index: int, order: Order | None, cells: list[str] | None = None) -> DateColumn:
    cells, name, question = cells or table.column(index), quoted(table.header[index]), None
    cells, warnings = _without_bad_times(table, cells, name)
    distinct = dict.fromkeys(cells)
    if order is None and re.search(r"(?<!y)yymmdd", plain_words(name).replace(" ", "")):
        order = "ymd"
    elif order is None and (example := _year_may_lead(distinct)):
        text = f"In {name}, {quoted(example)} (row {table.numbers[cells.index(example)]}) could start with its year."
        question = Question(f"{text} Which order is meant?", "date_order", _ORDERS | {"ymd": "Year first (15/03/24)"})
    elif order is None:
        proof, doubtful = order_evidence(distinct)
        if doubtful and not proof and len(headed := order_evidence(table.occasions)[0]) == 1:
            proof = headed
        order = next(iter(proof)) if len(proof) == 1 else None if proof else _order_in_header(table.header[index])
        if len(proof) == 2:
            day_first, month_first = (
                f"{quoted(proof[o])} (row {table.numbers[cells.index(proof[o])]})" for o in sorted(proof)
            )
            text = (
                f"{name} has dates with the day first, like {day_first}, and with the month first, like {month_first}."
            )
            question = Question(
                f"{text} Which order is meant? Rows that do not fit will be set aside.", "date_order", _ORDERS
            )
        elif order is None and doubtful:
            where = f"{quoted(doubtful)} (row {table.numbers[cells.index(doubtful)]})"
            text = f"In {name}, {where} could have the day or the month first, and no other date settles the order."
            question = Question(text, "date_order", _ORDERS)
    values = read_each(cells, lambda cell: read_date(cell, order))
    if not table.keyed and are_seasons(distinct):
        season = "names a season of two years. Write the date, or the year in which the season ends."
        values = [
            Unreadable(f"{quoted(c)} {season}") if is_season(c) else v for c, v in zip(cells, values, strict=True)
        ]
    return _noted(DateColumn(name, {"date": index}, values, question, warnings), cells)


def _without_bad_times(table: Table, cells: list[str], name: str) -> tuple[list[str], list[str]]:
    """A time that cannot be read must not cost the date in front of it."""
    timed = {cell: found for cell in set(cells) if len(cell) > 11 and (found := _WITH_CLOCK.fullmatch(cell))}
    clocks = list({found[2] for found in timed.values()})
    unread = {
        clock for clock, time in zip(clocks, read_each(clocks, read_time), strict=True) if not isinstance(time, str)
    }
    bad = {cell: found[1] for cell, found in timed.items() if found[2] in unread}
    if not bad:
        return cells, []
    rows = [n for n, cell in enumerate(cells) if cell in bad]
    warning = (
        f"In {name}, the time could not be read in {counted(len(rows), 'row')}, and only the date was kept. "
        f"Row {table.numbers[rows[0]]} has {quoted(cells[rows[0]])}; write it like 2015-03-24 14:30."
    )
    return [bad.get(cell, cell) for cell in cells], [warning]


def is_season(text: str) -> bool:
    found = re.fullmatch(r"(\d{4})[-/–](\d\d|\d{4})", text)
    return found is not None and int(found[2]) % 100 == (int(found[1]) + 1) % 100


def are_seasons(texts: Iterable[str]) -> bool:
    """2010-11 is a month, unless each of its like is a year and the next."""
    alike = [text for text in texts if 7 <= len(text) <= 9 and re.fullmatch(r"\d{4}[-/–]\d+", text)]
    return len(alike) > 1 and all(map(is_season, alike))


def _year_may_lead(texts: Iterable[str]) -> str | None:
    """An example, where dates like 15-03-24 are all real with the year first, and then span fewer years."""
    short = {text: found for text in texts if (found := _ALL_SHORT.match(text))}
    if not short or any(isinstance(each, Unreadable) for each in read_each(list(short), lambda t: read_date(t, "ymd"))):
        return None
    first, last = ([int(found[n]) for found in short.values()] for n in (1, 2))
    return next(iter(short)) if max(first) - min(first) < max(last) - min(last) else None


def _order_in_header(name: str) -> Order | None:
    letters = plain_words(name).replace(" ", "")
    if re.search("daymonthyear|ddmmyy|dmy", letters):
        return "dmy"
    return "mdy" if re.search("monthdayyear|mmddyy|mdy", letters) else None


def _noted(column: DateColumn, cells: list[str]) -> DateColumn:
    distinct = dict(zip(map(id, column.values), zip(cells, column.values, strict=True), strict=True))
    dates = [(cell, value) for cell, value in distinct.values() if isinstance(value, When)]
    for form, what in (("serial", "spreadsheet serial numbers"), ("short year", "two-digit years")):
        if example := next(((cell, value) for cell, value in dates if value.form == form), None):
            column.warnings.append(f"{column.name} has {what}: {quoted(example[0])} was read as {example[1].date}.")
    converted = {value.date for _, value in dates if value.form == "plain" and len(value.date) == 10}
    if len(converted) >= 5 and max(date[8:] for date in converted) <= "12" and column.share("ordered"):
        column.warnings.append(
            f"In {column.name}, only dates with a day up to 12 are true spreadsheet dates; the rest are text. "
            "The spreadsheet may have swapped their days and months. Check some against your notes."
        )
    return column
