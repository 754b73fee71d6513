"""One sheet of an xlsx, xls or ods workbook, as text."""

import datetime
import io
import itertools
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.exchange.sheets.tables.headers import TITLE_ROWS, Recogniser

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_CELLS = 30_000_000

_LARGEST_UNPACKED = 2_000_000_000
_BLOCK = 1_000_000
_FILLED = re.compile(rb'c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_ODS_ROW = re.compile(rb"<table:table-row(?=[\s/>])")
_ODS_ROWS = re.compile(rb'[^>]*number-rows-repeated="(\d{1,12})"')
_ODS_COLUMNS = re.compile(rb'number-columns-repeated="(\d{1,12})"')


def read_workbook(
    name: str, data: bytes, recognises: Recogniser, sheet: str | None, notes: list[str]
) -> tuple[list[list[str]], str, tuple[str, ...]]:
    """The chosen sheet's cells, its title, and the titles of all the sheets that hold anything."""
    from python_calamine import CalamineWorkbook

    _require_modest(name, data)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = {title: book.get_sheet_by_name(title) for title in book.sheet_names}
        tops = {title: each.to_python(skip_empty_area=False, nrows=TITLE_ROWS) for title, each in found.items()}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the reader panics on some damaged files, and that is no Exception
        raise WhaledeskError(
            f"{name} cannot be read as a workbook; it may be damaged or have a password. "
            "Open it in your spreadsheet program and save it again."
        ) from error
    if sheet is not None and sheet not in found:
        raise WhaledeskError(f"{name} has no sheet {quoted(sheet)}. It has {listed(map(quoted, found))}.")
    filled = tuple(title for title, each in found.items() if each.height) or tuple(found)

    def score(title: str) -> int:
        return min(max((sum(recognises(_text(cell)) for cell in row) for row in tops[title]), default=0), 2)

    chosen = sheet or max(filled, key=score)
    if sheet is None and len(filled) > 1:
        others = listed(quoted(title) for title in filled if title != chosen)
        notes.append(f"Only the sheet {quoted(chosen)} was read, not {others}. Import each sheet in turn.")
    _require_few_cells(name, *(n + 1 for n in found[chosen].end or (0, 0)))
    return [[_text(cell) for cell in row] for row in found[chosen].to_python(skip_empty_area=False)], chosen, filled


def _require_modest(name: str, data: bytes) -> None:
    """The reader sets aside memory for the whole rectangle of a sheet, and ends the program if there is not enough."""
    with suppress(zipfile.BadZipFile, zlib.error, RuntimeError, EOFError), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _LARGEST_UNPACKED:
            raise WhaledeskError(
                f"{name} unpacks to over {_LARGEST_UNPACKED // 10**9} GB. Split it, or save it as CSV."
            )
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as content:
                _require_modest_ods(name, content)
        for member in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                continue
            with archive.open(member) as sheet:
                block = sheet.read(_BLOCK)
                declared = re.search(rb'dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', block)
                if declared and int(declared[2]) * _column_number(declared[1]) <= MOST_CELLS:
                    continue
                rows = columns = 0  # what is declared also counts cells that are only coloured
                while block:
                    if cells := _FILLED.findall(block):
                        rows = max(rows, int(cells[-1][1]))
                        columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
                        _require_few_cells(name, rows, columns)
                    block = (more := sheet.read(_BLOCK)) and block[-200:] + more


def _require_modest_ods(name: str, content: IO[bytes]) -> None:
    """Cells have no address here: runs of empty rows and cells are counted instead."""
    rows = columns = 0
    for row in itertools.islice(_ods_rows(content), 1, None):
        rows += int(repeated[1]) if (repeated := _ODS_ROWS.match(row)) else 1
        if (last := row.rfind(b"office:value-type=")) >= 0:
            filled = row[: row.find(b">", last)]
            cells = filled.count(b"<table:table-cell") + filled.count(b"<table:covered-table-cell")
            columns = max(columns, cells + sum(int(n) - 1 for n in _ODS_COLUMNS.findall(filled)))
            _require_few_cells(name, rows, columns)
        if b"</table:table>" in row:
            rows = columns = 0


def _ods_rows(content: IO[bytes]) -> Iterator[bytes]:
    """What comes before the first row, and then each row with what follows it."""
    rest = b""
    while block := content.read(max(_BLOCK, len(rest))):
        *whole, rest = _ODS_ROW.split(rest + block)
        yield from whole
    yield rest


def _require_few_cells(name: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise WhaledeskError(
            f"{name} has a sheet of {rows:,} rows by {columns:,} columns, over {MOST_CELLS:,} cells. Delete any stray "
            "cell far below or beside the table (Ctrl+End goes there), or save the sheet as CSV."
        )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**n for n, letter in enumerate(reversed(letters)))


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime.datetime):
        cell += datetime.timedelta(milliseconds=500)  # a spreadsheet's 10:00 can be 09:59:59.999
        return f"{cell:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return str(cell).strip()
