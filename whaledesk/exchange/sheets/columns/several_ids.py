"""Rows that name more than one whale."""

import re
from dataclasses import replace

from whaledesk._words import counted, quoted
from whaledesk.exchange.sheets.cells.values import is_blank, plain_words
from whaledesk.exchange.sheets.columns.id_column import shape, usual_shape
from whaledesk.exchange.sheets.options import Question
from whaledesk.exchange.sheets.tables.table import Table

_LIST = re.compile(r"\s*(?:[,;&\n]|(?<!\dE)\+|\band\b)\s*")
# A slash or a space is often part of one ID, as in 2015/03 or HW 12.
_LOOSE_LIST = re.compile(r"\s*(?:[,;/&+]|\band\b)\s*|\s+")
_OF_ONE_WHALE = ("sex", "age_class", "name")


def settle_lists(table: Table, columns: dict[str, int], answer: str | None) -> tuple[Table, Question | None]:
    """Until the user says whether a list is several whales or one ID, its row is set aside."""
    if answer == "one" or table.keyed:
        return table, None
    cells, further = table.column(columns["id"]), further_columns(table, columns["id"])
    lists = _lists(cells)
    for n, row in enumerate(table.rows if further else ()):
        if more := [row[index] for index in further if not is_blank(row[index])]:
            ids = [*lists.get(cells[n], filter(None, [cells[n]])), *more]
            cells[n] = ", ".join(ids)
            lists[cells[n]] = ids
    if not lists:
        return table, None
    if answer == "split":
        return _split(table, columns, [lists.get(cell) for cell in cells]), None
    refused = {
        number: f"{quoted(cell)} names {len(lists[cell])} whales. Give each its own row, or have the import split it."
        for number, cell in zip(table.numbers, cells, strict=True)
        if cell in lists
    }
    text = (
        f"{counted(len(refused), 'row seems', 'rows seem')} to name several whales, like {quoted(next(iter(lists)))}."
    )
    answers = {"split": "A sighting for each", "one": "That is one ID"}
    return replace(table, refused={**refused, **table.refused}), Question(text, "several_ids", answers, blocking=False)


def further_columns(table: Table, index: int) -> list[int]:
    """After ID or Whale 1, the columns ID 2 or Whale 2 and so on."""
    stem = re.sub(r" ?1$", "", plain_words(table.header[index]))
    pattern = re.compile(rf"{re.escape(stem)} ?[2-9]")
    if stem == "column" or table.fields is not None:
        return []
    return [n for n, name in enumerate(table.header) if pattern.fullmatch(plain_words(name)) and name[-1] != ")"]


def _lists(cells: list[str]) -> dict[str, list[str]]:
    alone, found = dict.fromkeys(cells), {}
    usual = usual_shape(alone)
    for cell in filter(_LOOSE_LIST.search, alone):
        loose, strict = _LOOSE_LIST.split(cell), _LIST.split(cell)
        lettered = all(re.fullmatch(r"[^\W\d]+-?9", shape(part)) for part in loose)
        if len(loose) > 1 and (lettered or all(part and (part in alone or shape(part) == usual) for part in loose)):
            found[cell] = loose
        elif len(strict) > 1 and all(re.search(r"\d", part) for part in strict):
            found[cell] = strict
    return found


def _split(table: Table, columns: dict[str, int], lists: list[list[str] | None]) -> Table:
    rows, numbers, split = [], [], 0
    for number, row, listed in zip(table.numbers, table.rows, lists, strict=True):
        ids = listed if len(row) == len(table.header) else None
        if ids is None:
            rows.append(row)
            numbers.append(number)
            continue
        split += 1
        for position, id in enumerate(ids):
            own = list(row)
            own[columns["id"]] = id
            for index in (columns[name] for name in _OF_ONE_WHALE if name in columns):
                values = _LOOSE_LIST.split(row[index]) if "/" in row[index] else _LIST.split(row[index])
                own[index] = values[position] if len(values) == len(ids) else ""
            rows.append(own)
            numbers.append(number)
    note = f"{counted(split, 'row was', 'rows were')} split into a row for each whale."
    if columns.keys() & set(_OF_ONE_WHALE):
        note += " A sex, age or name there was kept only where each whale had its own."
    return replace(table, rows=rows, numbers=numbers, notes=(*table.notes, note))
