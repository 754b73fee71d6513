"""Choosing a sheet's date column, and settling from the whole of it how it is written."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from whaledesk._words import counted, quoted
from whaledesk.exchange.columns import Recognised
from whaledesk.exchange.dates import Order, When, order_evidence, read_date, read_date_parts
from whaledesk.exchange.options import Question
from whaledesk.exchange.table import Table
from whaledesk.exchange.values import Unreadable, plain_words

_Cell = TypeVar("_Cell", bound=Hashable)
_Value = TypeVar("_Value")

_PARTS = ("year", "month", "day")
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
        return _single(table, recognised.columns["date"], order)
    if "year" in parts and recognised.chosen & set(_PARTS):
        return _from_parts(table, parts)
    candidates = [_single(table, index, order) for index in recognised.rivals.get("date", [])]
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
    return best


def _from_parts(table: Table, parts: dict[str, int]) -> DateColumn:
    cells = [table.column(parts[part]) if part in parts else [""] * len(table.rows) for part in _PARTS]
    values = read_each(list(zip(*cells, strict=True)), lambda cell: read_date_parts(*cell))
    name = " + ".join(quoted(table.header[index]) for index in parts.values())
    return _noted(DateColumn(name, parts, values), cells[0])


def _single(table: Table, index: int, order: Order | None) -> DateColumn:
    cells, name, question = table.column(index), quoted(table.header[index]), None
    if order is None:
        proof, doubtful = order_evidence(dict.fromkeys(cells))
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
    return _noted(DateColumn(name, {"date": index}, read_each(cells, lambda c: read_date(c, order)), question), cells)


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
        if isinstance(ours, When) and isinstance(theirs, When) and ours.date != theirs.date
    ]
    if not differing:
        return None
    number, ours, theirs = differing[0]
    return (
        f"Dates were taken from {best.name}. {other.name} disagrees in {counted(len(differing), 'row')} "
        f"(row {number}: {theirs}, not {ours}), and is kept only as an extra column."
    )
