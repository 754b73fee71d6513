"""Choosing a sheet's date column, and settling from the whole of it how it is written."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from whaledesk._words import counted, quoted
from whaledesk.exchange.sheets.cells.dates import (
    Order,
    When,
    order_evidence,
    read_date,
    read_date_parts,
    read_day_of_year,
)
from whaledesk.exchange.sheets.cells.values import Unreadable, plain_words
from whaledesk.exchange.sheets.columns.recognising import Recognised
from whaledesk.exchange.sheets.options import Question
from whaledesk.exchange.sheets.tables.table import Table

_Cell = TypeVar("_Cell", bound=Hashable)
_Value = TypeVar("_Value")

_PARTS = ("year", "month", "day")
_DAY_OF_YEAR = re.compile(r"julian( ?(day|date))?|j ?day|day of (the )?year|doy|year ?day")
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


def choose_dates(table: Table, recognised: Recognised, order: Order | None) -> DateColumn | None:
    """The most trustworthy of the columns that could be the date, with a warning about any that differ."""
    parts = {part: recognised.columns[part] for part in _PARTS if part in recognised.columns}
    if "date" in recognised.chosen:
        column = _single(table, recognised.columns["date"], order)
        if "year" in parts and not column.share() and not column.question:
            return _with_year(table, parts, recognised.columns["date"], order)
        return column
    if "year" in parts and recognised.chosen & set(_PARTS):
        return _from_parts(table, parts)
    candidates = [_single(table, index, order) for index in recognised.rivals.get("date", [])]
    if "year" in parts and len(parts) < 3 and candidates and not candidates[0].share() and not candidates[0].question:
        return _with_year(table, parts, candidates[0].columns["date"], order)
    if "year" in parts and (len(parts) == 3 or not candidates):
        candidates.append(_from_parts(table, parts))
    if not candidates:
        return None
    # Serial numbers and two-digit years are usually derived from another column, and are the ones that go wrong.
    best = max(
        candidates,
        key=lambda c: (
            c.question is not None or c.share() > 0.5,
            c.share("serial") + c.share("short year") < 0.5,
            c.question is None,
        ),
    )
    for other in candidates:
        if other is not best and (warning := _disagreement(table, best, other)):
            best.warnings.append(warning)
    # A spreadsheet gives this year to a date typed without one.
    if "year" in parts and len(parts) < 3 and "date" in best.columns:
        best.warnings += filter(None, [_disagreement(table, best, _from_parts(table, parts))])
    return best


def _with_year(table: Table, parts: dict[str, int], index: int, order: Order | None) -> DateColumn:
    """A column headed as the date that holds only the day, or the day and the month."""
    if "month" in parts:
        return _from_parts(table, parts | {"day": index})
    whole = [f"{row[index]} {row[parts['year']]}".strip() for row in table.rows]
    column = _single(table, index, order, whole)
    column.columns["year"] = parts["year"]
    return column


def _from_parts(table: Table, parts: dict[str, int]) -> DateColumn:
    cells = [table.column(parts[part]) if part in parts else [""] * len(table.rows) for part in _PARTS]
    counts = [n for n, name in enumerate(table.header) if _DAY_OF_YEAR.fullmatch(plain_words(name))]
    if "month" not in parts and counts:
        parts = parts | {"day": counts[0]}
        values = read_each(list(zip(cells[0], table.column(counts[0]), strict=True)), lambda c: read_day_of_year(*c))
    else:
        values = read_each(list(zip(*cells, strict=True)), lambda cell: read_date_parts(*cell))
    column = DateColumn(" + ".join(quoted(table.header[index]) for index in parts.values()), parts, values)
    if "day" not in parts:
        lacking = "day" if "month" in parts else "month or day"
        column.warnings.append(
            f"Dates were taken from {column.name}, with no {lacking}. Choose any column that has it."
        )
    return _noted(column, cells[0])


def _single(table: Table, index: int, order: Order | None, cells: list[str] | None = None) -> DateColumn:
    cells, name, question = cells or table.column(index), quoted(table.header[index]), None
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
    return _noted(DateColumn(name, {"date": index}, values, question), cells)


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


def _disagreement(table: Table, best: DateColumn, other: DateColumn) -> str | None:
    differing = [
        (number, ours.date, theirs.date)
        for number, ours, theirs in zip(table.numbers, best.values, other.values, strict=True)
        if isinstance(ours, When) and isinstance(theirs, When) and not ours.date.startswith(theirs.date)
    ]
    if not differing:
        return None
    number, ours, theirs = differing[0]
    return (
        f"Dates were taken from {best.name}. {other.name} disagrees in {counted(len(differing), 'row')} "
        f"(row {number}: {theirs}, not {ours}), and is kept only as an extra column."
    )
