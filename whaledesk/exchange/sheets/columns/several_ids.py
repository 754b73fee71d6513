"""Rows that name more than one whale."""

import re
from collections.abc import Collection
from dataclasses import replace

from whaledesk._words import counted, quoted
from whaledesk.exchange.sheets.cells.values import is_blank, plain_words
from whaledesk.exchange.sheets.columns.headings import field_named
from whaledesk.exchange.sheets.columns.id_column import is_id, shape, usual_shape
from whaledesk.exchange.sheets.options import Question
from whaledesk.exchange.sheets.tables.table import Table

_AND = r"\b(?:and|with|plus)\b|(?<=\s)(?:y|e|et|und|con|com|avec|w/|[-–])(?=\s)"
_LIST = re.compile(rf"(?:\s*(?:[,;&|\n\r、·•]|(?<!\dE)\+|{_AND})\s*)+", re.IGNORECASE)
# A slash or a space is often part of one ID, as in 2015/03 or HW 12.
_LOOSE_LIST = re.compile(rf"(?:[,;/\\&+|、·•\s]|{_AND})+", re.IGNORECASE)
_TIGHT_LIST = re.compile(r"(?<=\d)[-_.:](?=[^\W\d_])")
# As a program prints a list: ['A1', 'B2'], c("A1", "B2") or {A1,B2}.
_PRINTED = re.compile(r"(?:c?\(|[\[{])(.*[,;].*)[)\]}]|\[(['\"].*['\"])\]", re.DOTALL)
_ANY_JOIN = re.compile(r"[\W_]")
_OF_ONE_WHALE = ("sex", "age_class", "name")


def settle_lists(table: Table, columns: dict[str, int], answer: str | None) -> tuple[Table, Question | None]:
    """Until the user says whether a list is several whales or one ID, its row is set aside."""
    if answer == "one" or table.keyed:
        return table, None
    cells, further = table.column(columns["id"]), further_columns(table, columns["id"])
    lists = find_lists(cells)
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
    if field_named(table.header[index]) != "id" or table.fields is not None:
        return []
    return [n for n, name in enumerate(table.header) if pattern.fullmatch(plain_words(name)) and name[-1] != ")"]


def find_lists(cells: list[str]) -> dict[str, list[str]]:
    alone = dict.fromkeys(cells)
    usual = usual_shape(alone)
    return {cell: ids for cell in filter(_ANY_JOIN.search, alone) if (ids := _listed_in(cell, alone, usual))}


def _listed_in(cell: str, alone: Collection[str], usual: str | None) -> list[str] | None:
    """`alone` are the column's cells, and `usual` is the shape of most."""
    printed = _PRINTED.fullmatch(cell)
    text = re.sub(r"['\"]", "", printed[1] or printed[2]) if printed else cell

    def parts(pattern: re.Pattern[str]) -> list[str]:
        return list(filter(None, map(str.strip, pattern.split(text))))

    def is_whale(part: str) -> bool:
        return part in alone or shape(part) == usual

    loose, strict, tight = parts(_LOOSE_LIST), parts(_LIST), parts(_TIGHT_LIST)
    lettered = all(re.fullmatch(r"[^\W\d]+-?9[^\W\d]?", shape(part)) for part in loose)
    if len(loose) > 1 and (lettered or all(map(is_whale, loose))):
        return loose
    named = [part for part in strict if is_id(part)]
    if len(named) > 1 and (all(re.search(r"\d", part) for part in named) or any(part in alone for part in named)):
        return strict
    # One whale with an animal that has no ID. With its calf, it is set aside for a reason of its own.
    if len(strict) > 1 and len(named) == 1 and is_whale(named[0]) and is_id(cell):
        return strict
    if len(tight) > 1 and all(map(is_whale, tight)):
        return tight
    return strict if printed else None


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
