"""Cells that name more than one whale."""

import re
from dataclasses import replace

from whaledesk._words import counted, quoted
from whaledesk.exchange.options import Question
from whaledesk.exchange.table import Table

_LIST = re.compile(r"\s*(?:[,;&+]|\band\b)\s*")
# A slash or a space is often part of one ID, as in 2015/03 or HW 12.
_LOOSE_LIST = re.compile(r"\s*(?:[,;/&+]|\band\b)\s*|\s+")
_OF_ONE_WHALE = ("sex", "age_class", "name")


def settle_lists(table: Table, columns: dict[str, int], answer: str | None) -> tuple[Table, Question | None]:
    """Until the user says whether a list is several whales or one ID, its row is set aside."""
    lists = {} if answer == "one" or table.keyed else _lists(table.column(columns["id"]))
    if not lists:
        return table, None
    if answer == "split":
        return _split(table, columns, lists), None
    refused = {
        number: f"{quoted(cell)} names {len(lists[cell])} whales. Give each its own row, or have the import split it."
        for number, cell in zip(table.numbers, table.column(columns["id"]), strict=True)
        if cell in lists
    }
    text = (
        f"{counted(len(refused), 'row seems', 'rows seem')} to name several whales, like {quoted(next(iter(lists)))}."
    )
    answers = {"split": "A sighting for each", "one": "That is one ID"}
    return replace(table, refused={**refused, **table.refused}), Question(text, "several_ids", answers, blocking=False)


def _lists(cells: list[str]) -> dict[str, list[str]]:
    alone, found = dict.fromkeys(cells), {}
    for cell in filter(_LOOSE_LIST.search, alone):
        loose, strict = _LOOSE_LIST.split(cell), _LIST.split(cell)
        if len(loose) > 1 and all(part and part in alone for part in loose):
            found[cell] = loose
        elif len(strict) > 1 and all(re.search(r"\d", part) for part in strict):
            found[cell] = strict
    return found


def _split(table: Table, columns: dict[str, int], lists: dict[str, list[str]]) -> Table:
    rows, numbers, split = [], [], 0
    for number, row in zip(table.numbers, table.rows, strict=True):
        ids = lists.get(row[columns["id"]]) if len(row) == len(table.header) else None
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
