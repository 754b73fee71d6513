"""A wide table of capture histories: a row an animal, a column a date or a year, and 1 where it was seen."""

import re
from dataclasses import replace
from functools import partial
from pathlib import PurePath

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed, quoted
from whaledesk.exchange.sheets.cells.dates import When, read_date
from whaledesk.exchange.sheets.cells.values import is_blank
from whaledesk.exchange.sheets.columns.date_column import are_seasons, is_season, read_each
from whaledesk.exchange.sheets.columns.fields import FIELDS
from whaledesk.exchange.sheets.columns.recognising import by_headings
from whaledesk.exchange.sheets.tables.table import Table

# R puts an X before a heading that starts with a digit.
_OCCASION = re.compile(
    r"(?:[XYy]|(?i:yr|year|season)[ _.]?)?((?:18|19|20)\d\d(?:[-/.–](?:\d\d?|\d{4}))?|"
    r"\d{1,4}[-/._ ]\w{1,9}[-/._ ]\d{1,4}|[34]\d{4}|"
    r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ -](?:19|20)\d\d)\*?(?: \(\d+\))?"
)
_SEEN = re.compile(r"0*[1-9]\d?(?:[.,]0+)?|x|y|yes|true", re.IGNORECASE)
_MISSED = re.compile(r"0(?:[.,]0+)?|n|no|false", re.IGNORECASE)
_FEWEST_OCCASIONS = 2


def as_history_table(table: Table) -> Table | None:
    """The same table with a row for each sighting, numbered as the animal's row is."""
    occasions = {n: found[1] for n, name in enumerate(table.header) if (found := _OCCASION.fullmatch(name))}
    if len(occasions) < _FEWEST_OCCASIONS:
        _refuse_undated(table)
        return None
    others = [n for n in range(len(table.header)) if n not in occasions and any(table.column(n))]
    header = [table.header[n] for n in others]
    rest = replace(table, header=header, rows=[[row[n] for n in others] for row in table.rows])
    known = {name: indexes[0] for name, indexes in by_headings(rest).items() if name in FIELDS["sightings"]}
    if known.keys() & {"date", "year"}:
        return None
    # Each animal has one row, so its ID is the column in which nothing repeats, whatever the heading.
    unique = [n for n in range(len(header)) if n not in known.values() and _names_rows(rest.column(n))]
    if "id" not in known and others[:1] == [0] and (header[0] == "Column 1" or unique == [0]):
        known["id"] = 0
    unnamed = "id" not in known and not unique
    if seasonal := are_seasons(occasions.values()):
        occasions = {n: str(int(name[:4]) + 1) if is_season(name) else name for n, name in occasions.items()}
    rows, numbers = [], []
    for count, (number, row, details) in enumerate(zip(table.numbers, table.rows, rest.rows, strict=True), 1):
        if len(row) > len(table.header):
            raise WhaledeskError(f"{table.name}, row {number} has more cells than the header. Remove the extra ones.")
        for index, date in occasions.items():
            if _SEEN.fullmatch(row[index]):
                rows.append([*details, *([f"{PurePath(table.name).stem}-{count}"] if unnamed else []), date])
                numbers.append(number)
            elif not is_blank(row[index]) and not _MISSED.fullmatch(row[index]):
                raise WhaledeskError(
                    f"{table.name}, row {number}: {quoted(row[index])} under {quoted(date)} does not say whether the "
                    "animal was seen. Write 1 or 0."
                )
    notes = [
        f"{table.name} was read as the histories of {counted(len(table.rows), 'animal')} on "
        f"{counted(len(occasions), 'occasion')}, with a row for each sighting. Effort needs a survey log of its own."
    ]
    if seasonal:
        notes.append("A season of two years is dated by the year in which it ends: 2010/11 is 2011.")
    if missed := [quoted(table.header[n]) for n in others if n > min(occasions) and _is_occasion(table, n)]:
        notes.append(f"{listed(missed)} did not count as an occasion. If it is one, head it with a date or a year.")
    if _out_of_order(list(occasions.values())):
        notes.append("The dates that head its columns are not in order. Check that each stands over its own column.")
    if unnamed:
        notes.append(
            f"It has no IDs, so its animals are numbered in order, from {PurePath(table.name).stem}-1. "
            "Add an ID column if they are in the catalogue already."
        )
    if unseen := len(table.rows) - len(set(numbers)):
        notes.append(f"{counted(unseen, 'animal was', 'animals were')} never seen, and not imported.")
    fields = known | ({"id": len(others)} if unnamed else {}) | {"date": len(others) + unnamed}
    return replace(
        table,
        fields=fields,
        header=[*header, *(["ID"] if unnamed else []), "Date"],
        rows=rows,
        numbers=numbers,
        notes=(*table.notes, *notes),
        occasions=tuple(occasions.values()),
    )


def _refuse_undated(table: Table) -> None:
    """Nearly nothing but ones and zeros are histories, though no heading says when."""
    top, width = table.rows[:200], len(table.header)
    marks = sum({row[n] for row in top} <= {"0", "1"} for n in range(width))
    numbered = sum(bool(re.search(r"\d", name)) for name in table.header) >= marks  # unlike a list of whales' marks
    if len(top) > 2 and marks >= max(3 if numbered else 20, width - 1):
        raise WhaledeskError(
            f"{table.name} looks like capture histories, but no dates or years head its columns of 1 and 0. "
            "Put a header row above them with the date or the year of each."
        )


def _names_rows(cells: list[str]) -> bool:
    return len(set(cells)) >= 0.8 * len(cells) and not any(re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in cells)


def _out_of_order(headings: list[str]) -> bool:
    for order in ("dmy", "mdy"):
        dates = [each.date for each in read_each(headings, partial(read_date, order=order)) if isinstance(each, When)]
        if dates in (sorted(dates), sorted(dates, reverse=True)):
            return False
    return True


def _is_occasion(table: Table, index: int) -> bool:
    return bool(re.search(r"\d\d", table.header[index])) and set(table.column(index)) <= {"", "0", "1"}
