"""Text parted by commas, semicolons, tabs, bars or spaces, as rows of cells."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable

from whaledesk._errors import WhaledeskError
from whaledesk.exchange.formats.spreadsheet import unguarded
from whaledesk.exchange.sheets.tables.headers import DATE_LIKE, TITLE_ROWS, Recogniser
from whaledesk.exchange.sheets.text.decoding import LARGEST_FILE

MOST_ROWS = 2_000_000

_MOST_SHARED = 30_000  # a larger pool of cells is slow to search
_SAMPLE = 100_000

csv.field_size_limit(LARGEST_FILE)  # a note may be as long as it likes


def split_text(name: str, text: str, recognises: Recogniser) -> list[list[str]]:
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise WhaledeskError(
            f"{name} is a web page or XML, not a sheet. Open it in your spreadsheet program and save it as xlsx or CSV."
        )
    if '"' not in text and text.count("\n") > MOST_ROWS:
        raise _too_long(name)
    declared = re.match(r'"?sep=(.)"?[ \t]*(?=[\r\n])', text, re.IGNORECASE)  # Excel's hint
    if declared:
        text = text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text[:_SAMPLE], recognises)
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


def _delimiter(sample: str, recognises: Recogniser) -> str:
    """Spaces part the columns of R's own tables, but also the words of a sheet with one column."""
    best = max(",;\t|", key=lambda each: _plausibility(sample, each, recognises))
    known, evenness, _ = _plausibility(sample, best, recognises)
    sample = re.sub(r" +(?=[\r\n]|$)", "", sample)
    top, _, body = sample.replace("\r", "\n").lstrip("\n").partition("\n")
    _, even, width = _plausibility(body, " ", recognises)
    if known >= 2 or even <= 0.9 or not (headed := len(next(iter(_reader(top, " ")), []))):
        return best
    if _plausibility(sample, " ", recognises)[0] >= 2 and DATE_LIKE.search(sample):
        return " "
    # With fewer known headings, nothing else may part the header, and each word of it must have a column.
    alone = len(next(iter(_reader(top, best)))) == 1 and (evenness < 0.9 or top.startswith('"'))
    one_name = recognises(top.strip()) and '"' not in top and not (headed > 2 and DATE_LIKE.search(body))
    return " " if alone and headed > 1 and width - headed in (0, 1) and not one_name else best


def _check_quotes(name: str, text: str, grid: list[list[str]], delimiter: str) -> None:
    """A stray quotation mark swallows the rows after it into one cell, which must not pass unseen."""
    widths = Counter(len(row) for row in grid if any(row))
    width = max(widths, key=widths.__getitem__, default=0)
    dated = {n for row in grid[:200] for n, cell in enumerate(row) if DATE_LIKE.match(cell) and "\n" not in cell}
    # In prose a comma has a space after it, which in most files it has not.
    padding = ' "' if re.match(rf'[^\r\n"]*{re.escape(delimiter)} ', text) else '"'
    for number, row in enumerate(grid, 1):
        for index, cell in enumerate(row):
            if ("\n" in cell or "\r" in cell) and _holds_rows(cell, index, delimiter, width, dated, padding):
                raise WhaledeskError(
                    f'{name}, row {number}: a quotation mark (") is opened and not closed on its line, so the rows '
                    "after it would become part of one cell. Remove it or close it. If the cell is truly a note of "
                    "several lines, put it on one line."
                )
    try:
        for _ in _reader(text, delimiter, strict=True):
            pass
    except csv.Error as error:
        if "end of data" in str(error):
            raise _open_quote(name, len(grid)) from None


def _holds_rows(cell: str, index: int, delimiter: str, width: int, dated: set[int], padding: str) -> bool:
    """Whether a later line of a cell has the cells of a row, with a date just where the other rows have theirs."""
    first, *lines = (line.split(delimiter) for line in cell.splitlines())
    # The last line stops at the mark that closed the cell, and the first starts at the one that opened it.
    rows = [line for line in lines if len(line) >= width or (line is lines[-1] and len(line) == index + 1)]
    rows += [[""] * index + first] if rows and len(first) == width - index > 1 else []
    return any(
        re.fullmatch(rf"{DATE_LIKE.pattern}([ T][\d:]+)?", each.strip(padding))
        for line in rows
        for n, each in enumerate(line)
        if n in dated or not dated
    )


def _too_long(name: str) -> WhaledeskError:
    return WhaledeskError(f"{name} has over {MOST_ROWS:,} rows. Split it into smaller files.")


def _open_quote(name: str, row: int) -> WhaledeskError:
    return WhaledeskError(f'{name}, row {row}: a quotation mark (") is opened and never closed. Remove it or close it.')
