"""A CSV file or a spreadsheet as rows of text under a header."""

import csv
import hashlib
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk.exchange.formats.spreadsheet import unguarded
from whaledesk.exchange.sheets.tables.headers import DATE_LIKE, TITLE_ROWS, Recogniser, find_header
from whaledesk.exchange.sheets.tables.workbook import WORKBOOK_MARKS, read_workbook
from whaledesk.exchange.sheets.text.decoding import decode, read_bytes

MOST_ROWS = 2_000_000

_MOST_SHARED = 30_000  # a larger pool of cells is slow to search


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
        grid, sheet, encoding = _delimited(path.name, text.content, recognises), None, text.encoding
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
    if rows and all(len(row) == len(header) + 1 and row[0] == str(n) for n, row in enumerate(rows, 1)):
        header.insert(0, "Row number")  # R numbers its rows under no heading
    short, sha256 = _even_out(rows, numbers, len(header)), hashlib.sha256(data).hexdigest()
    return Table(path.name, sha256, header, rows, numbers, tuple(notes), sheet, sheets, encoding, short=short)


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


def _delimited(name: str, text: str, recognises: Recogniser) -> list[list[str]]:
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise WhaledeskError(
            f"{name} is a web page or XML, not a sheet. Open it in your spreadsheet program and save it as xlsx or CSV."
        )
    if '"' not in text and text.count("\n") > MOST_ROWS:
        raise _too_long(name)
    declared = re.match(r'"?sep=(.)"?[ \t]*(?=[\r\n])', text, re.IGNORECASE)  # Excel's hint
    if declared:
        text = text[declared.end() :]
    delimiter = declared[1] if declared else max(",;\t|", key=lambda d: _plausibility(text[:100_000], d, recognises))
    if not declared and _plausibility(text[:100_000], delimiter, recognises)[0] < 2 <= _spaced(text, recognises):
        delimiter = " "
    grid: list[list[str]] = []
    shared: dict[str, str] = {}  # most cells repeat, and one copy of each halves the memory
    try:
        for row in _reader(text, delimiter):
            cells = list(map(str.strip, row))
            grid.append(list(map(shared.setdefault, cells, cells)))
            if len(shared) > _MOST_SHARED:
                shared.clear()
            if len(grid) > MOST_ROWS:
                raise _too_long(name)
    except csv.Error:
        raise _open_quote(name, len(grid) + 1) from None
    if '"' in text:
        _check_quotes(name, text, grid, delimiter)
    if re.search(r"'\s*[=+@-]", text):
        for row in grid:
            row[:] = map(unguarded, row)
    return grid


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterable[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _plausibility(sample: str, delimiter: str, recognises: Recogniser) -> tuple[int, float, int]:
    """Known column names count most, then rows of one width."""
    try:
        rows = [row for row in itertools.islice(_reader(sample, delimiter), 200) if row]
    except csv.Error:
        rows = []
    if not any(len(row) > 1 for row in rows):
        return 0, 0.0, 0
    width, count = Counter(map(len, rows)).most_common(1)[0]
    known = max(sum(recognises(cell) for cell in row) for row in rows[:TITLE_ROWS])
    return known, count / len(rows) if width > 1 else 0.0, width


def _spaced(text: str, recognises: Recogniser) -> int:
    """How many columns are known if spaces part them, as in R's own tables, and that gives dated rows of one width."""
    sample = re.sub(r" +(?=[\r\n])", "", text[:100_000])
    even = _plausibility(sample.partition("\n")[2], " ", recognises)[1] > 0.9 and DATE_LIKE.search(sample)
    return _plausibility(sample, " ", recognises)[0] if even else 0


def _check_quotes(name: str, text: str, grid: list[list[str]], delimiter: str) -> None:
    """A stray quotation mark swallows the rows after it into one cell, which must not pass unseen."""
    width = Counter(len(row) for row in grid if any(row)).most_common(1)
    for number, row in enumerate(grid, 1):
        for cell in row:
            lines = cell.splitlines()[1:] if "\n" in cell or "\r" in cell else []
            if any(line.count(delimiter) >= width[0][0] - 1 and DATE_LIKE.search(line) for line in lines):
                raise _open_quote(name, number)
    try:
        for _ in _reader(text, delimiter, strict=True):
            pass
    except csv.Error as error:
        if "end of data" in str(error):
            raise _open_quote(name, len(grid)) from None


def _too_long(name: str) -> WhaledeskError:
    return WhaledeskError(f"{name} has over {MOST_ROWS:,} rows. Split it into smaller files.")


def _open_quote(name: str, row: int) -> WhaledeskError:
    return WhaledeskError(f'{name}, row {row}: a quotation mark (") is opened and never closed. Remove it or close it.')
