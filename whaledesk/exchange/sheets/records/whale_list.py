"""A list of whales, a row each, with the IDs that other catalogues give them."""

import re

from whaledesk._words import listed, quoted
from whaledesk.catalogue.records.values import SetAside, WhaleRecord
from whaledesk.exchange.sheets.cells.values import Unreadable, is_blank, read_id, read_label, read_sex, tidy
from whaledesk.exchange.sheets.columns.recognising import holds_ids
from whaledesk.exchange.sheets.tables.table import Table

_BETWEEN_ALIASES = re.compile(r"[,;()]|\b(?:old|was|formerly|aka)\b", re.IGNORECASE)


def alias_columns(table: Table, columns: dict[str, int]) -> list[int]:
    if table.aliases is not None:
        return table.aliases
    rest = [n for n in range(len(table.header)) if n not in columns.values()]
    return [n for n in range(len(table.header)) if n == columns.get("alias") or (n in rest and holds_ids(table, n))]


def read_whales(
    table: Table, columns: dict[str, int], aliases: list[int]
) -> tuple[list[WhaleRecord], list[SetAside], list[str]]:
    """An alias column's heading names the other catalogue. Any other column goes into the whale's notes."""
    rest = [n for n in range(len(table.header)) if n not in columns.values()]
    records, set_aside = [], []
    for position, (number, row) in enumerate(zip(table.numbers, table.rows, strict=True)):
        cells = {name: row[index] for name, index in columns.items()}
        try:
            if len(row) > len(table.header):
                raise Unreadable("The row has more cells than the header. Look for a separator inside a value.")
            whale, certain = read_id(cells["id"])
            if not certain:
                raise Unreadable(f"{quoted(cells['id'])} is doubtful. A list of whales takes only certain IDs.")
            sex = read_sex(cells.get("sex", ""))
        except Unreadable as error:
            set_aside.append(SetAside(number, str(error), table.cells(position)))
            continue
        others = [f"{table.header[n]}: {row[n]}" for n in rest if n not in aliases and not is_blank(row[n])]
        pairs = [(table.header[n], tidy(part)) for n in aliases for part in _BETWEEN_ALIASES.split(row[n])]
        records.append(
            WhaleRecord(
                whale,
                name=read_label(cells.get("name", "")),
                sex=sex,
                notes="; ".join(filter(None, [cells.get("notes"), *others])) or None,
                aliases=[pair for pair in dict.fromkeys(pairs) if not is_blank(pair[1])],
                row=number,
            )
        )
    named = listed((quoted(table.header[n]) for n in aliases), 12) or "no column"
    return records, set_aside, [f"IDs in other catalogues were taken from {named}. Other columns go into the notes."]
