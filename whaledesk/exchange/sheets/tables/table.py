"""A CSV file or a spreadsheet as rows of text under a header."""

import hashlib
import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk.exchange.sheets.tables.delimited import split_text
from whaledesk.exchange.sheets.tables.headers import TITLE_ROWS, Recogniser, find_header
from whaledesk.exchange.sheets.tables.workbook import MOST_CELLS, WORKBOOK_MARKS, read_workbook
from whaledesk.exchange.sheets.text.decoding import decode, read_bytes

_WIDEST_GAP = 50  # of columns with no heading


@dataclass(frozen=True)
class Table:
    """Blank rows are dropped. `numbers` holds each row's number as a spreadsheet shows it.

    Rows are padded to the header's width. One that is longer has slipped out of its columns.
    Where a standard fixes the layout, `fields` gives each field's column and `refused` the rows that are no sightings.
    A `keyed` table is one that whaledesk wrote.
    """

    name: str
    sha256: str
    header: list[str]
    rows: list[list[str]]
    numbers: list[int]
    notes: tuple[str, ...] = ()
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    encoding: str | None = None
    fields: Mapping[str, int] | None = None
    refused: Mapping[int, str] = field(default_factory=dict)
    keyed: bool = False
    short: frozenset[int] = frozenset()  # the numbers of rows that had to be padded, where few did
    occasions: tuple[str, ...] = ()  # the dates that headed a table of capture histories
    nameless: str = ""  # why a known layout has no whale IDs
    # What its file showed, for a row that is read again alone.
    loci: dict[str, tuple[int, ...]] | None = None
    aliases: list[int] | None = None

    def find(self, name: str) -> int | None:
        """The column of this name, whatever its letter case, spaces and punctuation."""
        return self._columns.get(_bare(name))

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {_bare(heading): n for n, heading in reversed(list(enumerate(self.header)))}

    def fields_named(self, names: Mapping[str, Sequence[str]]) -> dict[str, int]:
        """For each field, the first of its columns that holds anything, or else the first that is there."""
        found = {key: [n for n in map(self.find, each) if n is not None] for key, each in names.items()}
        return {key: max(each, key=lambda n: any(row[n] for row in self.rows)) for key, each in found.items() if each}

    def with_column(self, name: str, cells: Sequence[str]) -> "Table":
        width = len(self.header)
        rows = [[*row[:width], cell, *row[width:]] for row, cell in zip(self.rows, cells, strict=True)]
        return replace(self, header=[*self.header, name], rows=rows)

    def column(self, index: int) -> list[str]:
        return list(map(itemgetter(index), self.rows))

    def cells(self, position: int) -> dict[str, str]:
        names = itertools.chain(self.header, (f"Column {n}" for n in itertools.count(len(self.header) + 1)))
        return {name: cell for name, cell in zip(names, self.rows[position], strict=False) if cell}


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def read_table(path: Path, recognises: Recogniser, sheet: str | None = None, encoding: str | None = None) -> Table:
    data = read_bytes(path)
    notes: list[str] = []
    sheets: tuple[str, ...] = ()
    if data.startswith(WORKBOOK_MARKS):
        grid, sheet, sheets = read_workbook(path.name, data, recognises, sheet, notes)
        encoding = None
    else:
        text = decode(path.name, data, encoding)
        notes += text.warnings
        grid, sheet, encoding = split_text(path.name, text.content, recognises), None, text.encoding
    numbers = list(itertools.compress(itertools.count(1), map(any, grid)))
    filled = [grid[number - 1] for number in numbers]
    if not filled:
        raise WhaledeskError(f"{path.name} is empty. Choose a file with a header row and a row for each record.")
    header, first, start = find_header(filled[:TITLE_ROWS], recognises)
    if first == start:
        notes.append(f"{path.name} has no header row, so its columns are called Column 1, Column 2 and so on.")
    if first:
        found = "The table starts" if first == start else "The header was found"
        notes.append(f"{found} in row {numbers[first]}; the text above it was not imported.")
    if start - first == 2:
        notes.append(f"Rows {numbers[first]} and {numbers[first + 1]} were read together as the header.")
    rows, numbers = filled[start:], numbers[start:]
    if _has_row_names(rows, len(header)):
        header.insert(0, "Row number")
    _close_gaps(path.name, header, rows)
    short, sha256 = _even_out(rows, numbers, len(header)), hashlib.sha256(data).hexdigest()
    return Table(path.name, sha256, header, rows, numbers, tuple(notes), sheet, sheets, encoding, short=short)


def _has_row_names(rows: list[list[str]], width: int) -> bool:
    """R numbers its rows under no heading, and a subset keeps the numbers that they had."""
    if not rows or not all(len(row) == width + 1 and row[0].isdecimal() for row in rows):
        return False
    counting = all(row[0] == str(n) for n, row in enumerate(rows, 1))
    return counting or (len({row[0] for row in rows}) == len(rows) > 1 and all(row[-1] for row in rows))


def _close_gaps(name: str, header: list[str], rows: list[list[str]]) -> None:
    """Drop the empty columns between a table and a stray cell far beside it, before every row is padded to there."""
    unheaded = {n for n, heading in enumerate(header) if heading == f"Column {n + 1}"}
    if len(unheaded) > _WIDEST_GAP:
        for row in rows:
            unheaded.difference_update(itertools.compress(itertools.count(), row))
        width, kept = len(header), [n for n in range(len(header)) if n not in unheaded]
        for row in (header, *rows):
            row[:] = [row[n] for n in kept if n < len(row)] + row[width:]
    if sum(max(len(header) - len(row), 0) for row in rows) > MOST_CELLS:
        raise WhaledeskError(
            f"{name} has {len(header):,} columns, which most of its {len(rows):,} rows do not fill. "
            "Delete the stray cells to the right of the table."
        )


def _even_out(rows: list[list[str]], numbers: list[int], width: int) -> frozenset[int]:
    """Pad and trim rows to the header. Returns the numbers of those that were short in a table of full rows."""
    uneven = [(number, row) for number, row in zip(numbers, rows, strict=True) if len(row) != width]
    rare = len(uneven) < len(rows) / 2
    short = frozenset(number for number, row in uneven if rare and len(row) < width)
    # A separator inside a value pushes a row's last value into a column that the others leave empty.
    pushed = uneven and rare and sum(len(row) == width and bool(row[-1]) for row in rows) < len(rows) / 5
    for _, row in uneven:
        row += [""] * (width - len(row))
        while len(row) > width and not row[-1] and not (pushed and row[width - 1]):
            row.pop()
    return short
