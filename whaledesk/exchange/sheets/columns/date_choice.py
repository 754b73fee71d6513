"""Choosing among the columns that could be a sheet's date, and letting the others fill its gaps."""

from dataclasses import replace

from whaledesk._words import counted, listed, quoted
from whaledesk.exchange.sheets.cells.dates import NeedsOrder, Order, When
from whaledesk.exchange.sheets.cells.values import is_blank
from whaledesk.exchange.sheets.columns.date_column import DateColumn, from_column, from_parts, with_year
from whaledesk.exchange.sheets.columns.fields import DATE_PARTS
from whaledesk.exchange.sheets.columns.recognising import Recognised
from whaledesk.exchange.sheets.options import Question
from whaledesk.exchange.sheets.tables.table import Table

_MOST_SLIPS = 0.05  # a column that disagrees more often holds some other date


def choose_dates(table: Table, found: Recognised, order: Order | None) -> DateColumn | None:
    """The most trustworthy of the columns that could be the date, with a warning about any that differ."""
    parts = {part: found.columns[part] for part in DATE_PARTS if part in found.columns}
    if "date" in found.chosen and "date" in found.columns:
        column = from_column(table, found.columns["date"], order)
        if "year" in parts and not column.share() and not column.question:
            return with_year(table, parts, found.columns["date"], order)
        return column
    if "year" in parts and found.chosen & parts.keys():
        return from_parts(table, parts)
    columns = [from_column(table, index, order) for index in found.rivals.get("date", [])]
    unheaded = [column for column in columns if _is_unheaded(column, found)]
    headed = [column for column in columns if not _is_unheaded(column, found)]
    if "year" in parts and len(parts) < 3 and headed and not any(c.share() or c.question for c in headed):
        index = headed[0].columns["date"]
        headed = [with_year(table, parts, index, order)] if any(table.column(index)) else []
    # A spreadsheet gives this year to a date typed without one, so a year alone still checks the dates.
    partial = [from_parts(table, parts)] if "year" in parts else []
    if partial and (len(parts) == 3 or not headed):
        (unheaded if _is_unheaded(partial[0], found) else headed).append(partial.pop())
    if not headed and not unheaded:
        return None
    best = _most_trusted(headed or unheaded, found)
    if headed:  # a column with no known heading may be the day of the typing, unless it is this date in a better form
        usable = best.question is not None or best.share() > 0.5
        best = _most_trusted([best, *(c for c in unheaded if not usable or _same_days(best, c))], found)
    elif alike := [c for c in unheaded if _trust(c, found)[:3] == _trust(best, found)[:3] and not _agrees(best, c)]:
        return _asking(table, best, alike)
    return _completed(table, best, [column for column in (*headed, *unheaded, *partial) if column is not best], found)


def _most_trusted(columns: list[DateColumn], found: Recognised) -> DateColumn:
    return max(columns, key=lambda column: _trust(column, found)) if columns[1:] else columns[0]


def _same_days(one: DateColumn, other: DateColumn) -> bool:
    """Whether the two agree, but for their precision or a year that a spreadsheet has supplied."""
    pairs = [
        (a.date, b.date)
        for a, b in zip(one.values, other.values, strict=True)
        if isinstance(a, When) and isinstance(b, When)
    ]
    return sum(b.startswith(a) or a[4:] == b[4:] for a, b in pairs) > 0.9 * len(pairs)


def _trust(column: DateColumn, found: Recognised) -> tuple[bool, ...]:
    """Serial numbers and two-digit years are usually derived from another column, and are the ones that go wrong."""
    read = column.share()
    return (
        column.question is not None or read > 0.5,
        any(len(v.date) == 10 if isinstance(v, When) else isinstance(v, NeedsOrder) for v in column.values),
        column.share("serial") + column.share("short year") <= read / 2,
        not _is_unheaded(column, found),
        column.question is None,
    )


def _is_unheaded(column: DateColumn, found: Recognised) -> bool:
    return set(column.columns.values()) <= found.judged


def _asking(table: Table, best: DateColumn, alike: list[DateColumn]) -> DateColumn:
    names = [table.header[c.columns["date"]] for c in (best, *alike) if "date" in c.columns]
    text = f"{listed(map(quoted, names))} hold different dates. Which is the date of the record?"
    return replace(best, question=Question.of_column(text, "date", names))


def _completed(table: Table, best: DateColumn, others: list[DateColumn], found: Recognised) -> DateColumn:
    """Where the best column is blank, a row takes its date from another that agrees with it elsewhere."""
    if not others:
        return best
    index = best.columns.get("date", best.columns.get("year", 0))
    gaps = [n for n, value in enumerate(best.values) if not isinstance(value, When) and is_blank(table.rows[n][index])]
    for other in others:
        if differing := _differing(best, other):
            first = differing[0]
            ours, theirs = (value.date for c in (best, other) if isinstance(value := c.values[first], When))
            best.warnings.append(
                f"Dates were taken from {best.name}. {other.name} disagrees in {counted(len(differing), 'row')} "
                f"(row {table.numbers[first]}: {theirs}, not {ours}), and is kept only as an extra column."
            )
        filling = [n for n in gaps if isinstance(other.values[n], When | NeedsOrder)]
        # A column with no known heading may hold anything, unless it is filled just where the other is blank.
        unproven = _is_unheaded(other, found) and 0 < _overlap(best, other) < 5
        if filling and _agrees(best, other) and not unproven:
            for n in filling:
                best.values[n] = other.values[n]
            gaps = sorted(set(gaps) - set(filling))
            best.question = best.question or other.question
            example = other.values[filling[0]]
            best.warnings.append(
                f"{counted(len(filling), 'row has', 'rows have')} nothing in {best.name}, and took the date from "
                f"{other.name}"
                + (f" (row {table.numbers[filling[0]]}: {example.date})." if isinstance(example, When) else ".")
            )
    return best


def _differing(best: DateColumn, other: DateColumn) -> list[int]:
    return [
        n
        for n, (ours, theirs) in enumerate(zip(best.values, other.values, strict=True))
        if isinstance(ours, When)
        and isinstance(theirs, When)
        and not (ours.date.startswith(theirs.date) or theirs.date.startswith(ours.date))
    ]


def _overlap(best: DateColumn, other: DateColumn) -> int:
    return sum(isinstance(a, When) and isinstance(b, When) for a, b in zip(best.values, other.values, strict=True))


def _agrees(best: DateColumn, other: DateColumn) -> bool:
    return len(_differing(best, other)) <= _MOST_SLIPS * _overlap(best, other)
