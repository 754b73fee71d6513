"""Writing rows that a spreadsheet will open as they are."""

import csv
import datetime
import io
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from whaledesk._errors import WhaledeskError

Cell = str | float | datetime.datetime | None

_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?(e[-+]?\d+)?")
# Apostrophes are skipped too, so that text which begins with one of its own can be told from guarded text.
_FORMULA = re.compile(r"['\s]*[=+@-]")


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def unguarded(cell: str) -> str:
    """The inverse of `as_text`."""
    return cell[1:] if cell[:1] == "'" and as_text(cell[1:]) == cell else cell


def delimited(rows: Iterable[Sequence[Cell]], delimiter: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """With a byte-order mark, without which Excel misreads accents."""
    return delimited([header, *rows]).encode("utf-8-sig")


def xlsx_bytes(sheets: Mapping[str, Sequence[Sequence[Cell]]]) -> bytes:
    """Each sheet's first row is its header. Text is typed as text, so it keeps its zeros and is never a formula."""
    import xlsxwriter

    # Rows wait in the temporary folder to save memory. Where that is full, memory has to do.
    with (
        suppress(OSError, xlsxwriter.exceptions.FileCreateError),
        tempfile.TemporaryDirectory(prefix="whaledesk-", ignore_cleanup_errors=True) as folder,
    ):
        return _workbook(sheets, {"constant_memory": True, "tmpdir": folder})
    return _workbook(sheets, {"in_memory": True})


def _workbook(sheets: Mapping[str, Sequence[Sequence[Cell]]], options: dict[str, object]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, options) as book:
        bold, plain = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for title, rows in sheets.items():
            page = book.add_worksheet(title)
            page.freeze_panes(1, 0)
            page.set_column(0, len(rows[0]) - 1, 17)
            for down, row in enumerate(rows):
                for across, cell in enumerate(row):
                    if cell is None or cell == "":
                        continue
                    if isinstance(cell, str):
                        refused = page.write_string(down, across, cell, plain if down else bold)
                    elif isinstance(cell, datetime.datetime):
                        refused = page.write_datetime(down, across, cell, moment)
                    else:
                        refused = page.write_number(down, across, cell)
                    if refused:
                        raise WhaledeskError(
                            f"Row {down + 1:,} does not fit in Excel, which holds 1,048,576 rows and 32,767 "
                            "characters a cell. Export to a .csv file instead."
                        )
    return content.getvalue()


def sheet_bytes(suffix: str, title: str, rows: Sequence[Sequence[Cell]]) -> bytes:
    return xlsx_bytes({title: rows}) if suffix == ".xlsx" else csv_bytes(list(map(str, rows[0])), rows[1:])
