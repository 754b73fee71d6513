"""A list of whales, a row each, with the IDs that other catalogues give them."""

import re

from whaledesk._words import counted, listed, quoted
from whaledesk.catalogue.records.marks import LONGEST_MARK, split_marks
from whaledesk.catalogue.records.values import SetAside, WhaleRecord
from whaledesk.exchange.sheets.cells.photo_names import NameIndex
from whaledesk.exchange.sheets.cells.values import (
    Unreadable,
    is_blank,
    plain_words,
    read_label,
    read_sex,
    tidy,
)
from whaledesk.exchange.sheets.columns.headings import names_a_relative, names_another_time
from whaledesk.exchange.sheets.columns.id_column import read_typed_id
from whaledesk.exchange.sheets.columns.photo_columns import shows_photos
from whaledesk.exchange.sheets.tables.table import Table

_MARKS = ("marks", "whale marks", "tags")
_BETWEEN_ALIASES = re.compile(r"[,;()]|\b(?:old|was|formerly|aka)\b", re.IGNORECASE)


def alias_columns(table: Table, columns: dict[str, int], photos: list[int]) -> list[int]:
    if table.aliases is not None:
        return table.aliases
    rest = [n for n in range(len(table.header)) if n not in columns.values()]
    # Photos may be named after another catalogue's IDs, which are then both.
    rest = [n for n in rest if n not in photos or not shows_photos(table.header[n], table.column(n))]
    # A column that names other whales of the list holds their relatives.
    own = set(table.column(columns["id"]))
    rest = [n for n in rest if not _names_others(table, n, columns["id"], own)]
    return [n for n in range(len(table.header)) if n == columns.get("alias") or (n in rest and _holds_ids(table, n))]


def _holds_ids(table: Table, index: int) -> bool:
    """Whether a column looks like another catalogue's IDs: short, numbered, and hardly ever repeated."""
    cells, words = [cell for cell in table.column(index) if not is_blank(cell)], plain_words(table.header[index])
    if names_a_relative(table.header[index]) or names_another_time(table.header[index]):
        return False
    headed = re.search(r"\bid\b|\did$|catalog|alias|number|\bno\b", words)
    pattern = r"(?=.*\d).{1,40}" if headed else r"(?=\S*\d)[^\W\d_][\w/#-]{1,20}(\s*[(,;].{1,40})?"
    fitting = {cell for cell in cells if re.fullmatch(pattern, cell)}
    return bool(cells) and len(fitting) >= 0.7 * len(cells)


def _names_others(table: Table, index: int, id: int, own: set[str]) -> bool:
    named = [row[index] in own and row[index] != row[id] for row in table.rows if not is_blank(row[index])]
    return sum(named) > len(named) / 2 and not re.search(r"\bid\b|catalog|alias", plain_words(table.header[index]))


def read_whales(
    table: Table, columns: dict[str, int], aliases: list[int], photos: list[int], files: NameIndex | None
) -> tuple[list[WhaleRecord], list[SetAside], list[str]]:
    """An alias column's heading names the other catalogue. Any other column goes into the whale's notes.

    The names of `photos` wait there too, unless they are among the `files` that come with the list.
    """
    rest = [n for n in range(len(table.header)) if n not in columns.values()]
    marked = [n for n in rest if n not in (*aliases, *photos) and plain_words(table.header[n]) in _MARKS]
    records, set_aside, unsexed = [], [], []
    for position, (number, row) in enumerate(zip(table.numbers, table.rows, strict=True)):
        cells = {name: row[index] for name, index in columns.items()}
        try:
            if len(row) > len(table.header):
                raise Unreadable("The row has more cells than the header. Look for a separator inside a value.")
            whale, certain = read_typed_id(cells["id"])
            if not certain:
                raise Unreadable(f"{quoted(cells['id'])} is doubtful. A list of whales takes only certain IDs.")
        except Unreadable as error:
            set_aside.append(SetAside(number, str(error), table.cells(position)))
            continue
        come = [n for n in photos if files and all(files.find(name)[0] for name in files.split(row[n]))]
        marks = {n: names for n in marked if (names := _marks(row[n]))}
        kept = [n for n in rest if n not in (*aliases, *come, *marks) and not is_blank(row[n])]
        others = [f"{table.header[n]}: {'; '.join(row[n].splitlines()) if n in photos else row[n]}" for n in kept]
        try:
            sex = read_sex(cells.get("sex", ""))
        except Unreadable as error:
            sex = None
            others.append(f"{table.header[columns['sex']]}: {cells['sex']}")
            unsexed.append(f"Row {number}: {error}")
        pairs = [(tidy(table.header[n]), tidy(part)) for n in aliases for part in _BETWEEN_ALIASES.split(row[n])]
        records.append(
            WhaleRecord(
                whale,
                name=read_label(cells.get("name", "")),
                sex=sex,
                notes="; ".join(filter(None, [cells.get("notes"), *others])) or None,
                aliases=[pair for pair in dict.fromkeys(pairs) if not is_blank(pair[1])],
                row=number,
                marks=[name for names in marks.values() for name in names],
            )
        )
    named = listed((quoted(table.header[n]) for n in aliases), 12) or "no column"
    warnings = [f"IDs in other catalogues were taken from {named}. Other columns go into the notes."]
    if marked:
        headings = listed(quoted(table.header[n]) for n in marked)
        warnings.append(f"Marks were taken from {headings}. A description too long for a mark goes into the notes.")
    if unsexed:
        rows = counted(len(unsexed), "row")
        warnings.append(f"The sex was left blank in {rows}, with the text kept in the notes. {unsexed[0]}")
    return records, set_aside, warnings


def _marks(cell: str) -> list[str]:
    """None of them, if the cell reads as a description."""
    names = [] if is_blank(cell) else split_marks(re.sub(r"[,|\n]", ";", cell))
    return names if all(len(name) <= LONGEST_MARK for name in names) else []
