"""The tables of the R packages RMark and marked: a row an animal, with its capture history in a column "ch"."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed, quoted
from whaledesk.exchange.formats.inp import InpRecords
from whaledesk.exchange.sheets.cells.values import is_blank, plain_words
from whaledesk.exchange.sheets.columns.headings import field_named
from whaledesk.exchange.sheets.tables.table import Table, read_table

_HISTORY = ("ch", "history", "capture history", "encounter history", "eh")
_FREQUENCY = ("freq", "frequency")
_MOST_LEVELS = 8
_TOP = 4000  # bytes, in which the header must lie
_LARGEST_WORKBOOK = 1_000_000  # of histories; a larger one is not opened just to see


def is_rmark_table(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            top = file.read(_TOP).replace(b"\0", b"").decode("latin-1")
        workbook = path.suffix.lower() in (".xlsx", ".xls", ".ods") and path.stat().st_size < _LARGEST_WORKBOOK
        headed = workbook or re.search(r"(?<![a-z0-9])(ch|eh|history)(?![a-z0-9])", top, re.IGNORECASE)
        return bool(headed) and history_column(_open(path)) is not None
    except (OSError, WhaledeskError):
        return False


def history_column(table: Table) -> int | None:
    """A sheet with dates is one of sightings, whatever else it has."""
    if any(field_named(name) in ("date", "month") for name in table.header):
        return None
    for index, name in enumerate(table.header):
        cells = table.column(index)[:100] if plain_words(name) in _HISTORY else []
        if cells and sum(bool(re.fullmatch(r"'?[0-9A-Za-z.+]+", cell)) for cell in cells) > len(cells) / 2:
            return index if any("0" in cell or "1" in cell for cell in cells) else None
    return None


def read_rmark_table(path: Path, factors: Sequence[str] = (), *, states: bool = False) -> InpRecords:
    """Columns of numbers are covariates. Of the others, `factors` are groups, or else the only one there is."""
    table, warnings = _open(path), list[str]()
    index = history_column(table)
    assert index is not None
    histories = _histories(table, index, states, warnings)
    frequency = next((n for n, name in enumerate(table.header) if plain_words(name) in _FREQUENCY), None)
    counts = np.ones(len(histories)) if frequency is None else _counts(table, frequency)
    rest = [n for n, name in enumerate(table.header) if n not in (index, frequency) and not _names_rows(name)]
    numbers = {table.header[n]: values for n in rest if (values := _numbers(table.column(n))) is not None}
    levelled = [table.header[n] for n in rest if 1 < len(set(table.column(n))) <= _MOST_LEVELS]
    if missing := [name for name in factors if name not in levelled]:
        raise WhaledeskError(
            f"{table.name} has no column of groups called {quoted(missing[0])}. "
            + (f"Give the groups as {listed(levelled, joiner='or')}." if levelled else "Add one, or name no groups.")
        )
    worded = [name for name in levelled if name not in numbers]
    chosen = list(factors) or (worded if len(worded) == 1 else [])
    if unused := [table.header[n] for n in rest if table.header[n] not in (*chosen, *numbers)]:
        cure = next((f" To make groups of one, name it (--groups {name})." for name in unused if name in worded), "")
        warnings.append(f"These columns of {table.name} were not used: {listed(map(quoted, unused))}.{cure}")
    if never := int(np.abs(counts[[not history.strip("0.") for history in histories]]).sum()):
        warnings.append(f"{table.name} has {counted(never, 'animal')} never seen, which the models cannot use.")
    (rows,) = np.nonzero(counts)
    if rows.size == 0:
        raise WhaledeskError(f"{table.name} holds no animals: every frequency is 0.")
    cells = {name: table.column(table.header.index(name)) for name in chosen}
    return InpRecords(
        histories=[histories[n] for n in rows],
        counts=counts[rows],
        groups=None,
        covariates={_term(name): values[rows] for name, values in numbers.items() if name not in chosen},
        warnings=tuple(warnings),
        factors={
            _term(name): ["unknown" if is_blank(each[n]) else each[n] for n in rows] for name, each in cells.items()
        },
    )


def _open(path: Path) -> Table:
    return read_table(path, lambda cell: plain_words(cell) in (*_HISTORY, *_FREQUENCY, "id", "sex"))


def _names_rows(heading: str) -> bool:
    return field_named(heading) in ("id", "name", "notes") or heading in ("Row number", "Column 1", "X")


def _term(heading: str) -> str:
    """As a formula can name it."""
    return re.sub(r"\W+", "_", heading).strip("_")


def _histories(table: Table, index: int, states: bool, warnings: list[str]) -> list[str]:
    histories = [cell.removeprefix("'") for cell in table.column(index)]
    for number, row, history in zip(table.numbers, table.rows, histories, strict=True):
        where = f"{table.name}, row {number}"
        if len(row) > len(table.header):
            raise WhaledeskError(f"{where} has more cells than the header. Remove the extra ones.")
        if re.fullmatch(r"\d(\.\d+)?e\+\d+", history, re.IGNORECASE):
            raise WhaledeskError(
                f"{where}: a spreadsheet has rounded the history to {quoted(history)}. Write the table again from R, "
                "and do not save it from a spreadsheet."
            )
        if not re.fullmatch(r"[0-9A-Za-z.]+" if states else r"[01.]+", history):
            hint = "" if states or not history.isalnum() else " If the characters are states, fit a multistate model."
            raise WhaledeskError(f"{where}: {quoted(history)} is not a capture history. Use only 0, 1 and '.'.{hint}")
    width = max(map(len, histories))
    if short := [n for n, history in enumerate(histories) if len(history) < width]:
        # A spreadsheet keeps 15 digits, and writes zeros for the rest.
        if width > 15 or any(not each.isdecimal() or (each[0] == "0" and each != "0") for each in histories):
            raise WhaledeskError(
                f"{table.name}, row {table.numbers[short[0]]}: this history has {len(histories[short[0]])} occasions "
                f"and the longest has {width}. Make them equal; a spreadsheet may have dropped leading zeros."
            )
        warnings.append(
            f"In {table.name}, {counted(len(short), 'history has', 'histories have')} lost the leading zeros, "
            f"which were put back to make {width} occasions. Check that this is the number of occasions."
        )
    return [history.zfill(width) for history in histories]


def _counts(table: Table, index: int) -> np.ndarray:
    for number, cell in zip(table.numbers, table.column(index), strict=True):
        if not re.fullmatch(r"-?[0-9]{1,8}(\.0*)?", cell):
            raise WhaledeskError(f"{table.name}, row {number}: {quoted(cell)} is not a number of animals. Correct it.")
    return np.array(table.column(index), dtype=float)


def _numbers(cells: list[str]) -> np.ndarray | None:
    try:
        values = np.array([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None
