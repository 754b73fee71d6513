"""Recognising which column holds which field: by its heading where the values agree, and else by its values.

Whale IDs are judged against the dates, so they are settled afterwards, in `identity`.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.exchange.sheets.cells.values import plain_words
from whaledesk.exchange.sheets.columns import headings
from whaledesk.exchange.sheets.columns.by_values import find_date_parts, order_coordinates
from whaledesk.exchange.sheets.columns.contents import Content, Contents, is_date
from whaledesk.exchange.sheets.columns.fields import DATE_PARTS
from whaledesk.exchange.sheets.options import Question
from whaledesk.exchange.sheets.tables.table import Table

# What shows that a field's values are in a column, and what else may stand under its heading.
_SIGNS: dict[str, tuple[Content, tuple[Content, ...]]] = {
    "date": ("date", ()),
    "year": ("year", ()),
    "time": ("time", ("date",)),
    "latitude": ("degrees", ("decimal",)),
    "longitude": ("degrees", ("decimal",)),
    "sex": ("sex", ()),
}
# French has "nombre" for a count, "Day" can head the days of the week, and "Location" a position or a file.
_OTHER_SENSES = {"name": ("number", "file"), "day": ("word", "date"), "region": ("position", "degrees", "file")}
# What is unmistakable, and cannot be under these headings whatever the other columns hold.
_PLAIN: set[Content] = {"date", "time", "degrees", "file", "sex", "feature"}
_NEVER = {
    **dict.fromkeys(("date", "year", "day"), _PLAIN - {"date"}),
    **dict.fromkeys(("latitude", "longitude"), _PLAIN - {"degrees"}),
    "month": {*_PLAIN, "year"},
    "time": _PLAIN - {"time", "date", "degrees"},  # a spreadsheet's time is a share of a day
    "sex": _PLAIN - {"sex"},
    "feature": _PLAIN - {"feature"},
}
_NEVER_AN_ID = ("time", "degrees", "position", "sex", "feature", "file")
_NOT_THE_START = re.compile(r"\b(end|stop|finish|off|fin|fim|final|utc|gmt|dive|surface)\b")


@dataclass
class Recognised:
    """`rivals` holds, best first, every column that could be a field's; `chosen` are the user's own.

    `judged` are the columns that were known by their values alone. `misheaded` says that no heading is to be believed,
    and `doubted` that one was wrong, so that others may be.
    """

    contents: Contents
    chosen: frozenset[str]
    columns: dict[str, int]
    rivals: dict[str, list[int]] = field(default_factory=dict)
    judged: set[int] = field(default_factory=set)
    misheaded: bool = False
    doubted: bool = False
    questions: list[Question] = field(default_factory=list)
    photos: list[int] = field(default_factory=list)

    def heading(self, index: int) -> str:
        """The heading, if it is to be believed."""
        return "" if self.misheaded else self.contents.table.header[index]

    @property
    def free(self) -> list[int]:
        taken = {*self.columns.values(), *self.rivals.get("date", ()), *self.photos}
        return [index for index in range(len(self.contents.table.header)) if index not in taken]

    def judge(self, name: str, index: int) -> None:
        self.columns[name] = index
        self.judged.add(index)


def by_headings(table: Table) -> dict[str, list[int]]:
    """Each field's columns, the most telling heading first."""
    if table.fields is not None:
        return {name: [index] for name, index in table.fields.items()}
    ranked = sorted((found, index) for index, name in enumerate(table.header) if (found := headings.field_of(name)))
    rivals: dict[str, list[int]] = {}
    for (name, _), index in ranked:
        rivals.setdefault(name, []).append(index)
    return rivals


def recognise(table: Table, overrides: Mapping[str, str], photos: Sequence[str] = ()) -> Recognised:
    """An override with no column leaves its field out. `photos` are the columns that the user says name photos."""
    chosen = {name: _find(table, column) for name, column in overrides.items() if column}
    found = Recognised(Contents(table), frozenset(overrides), dict(chosen))
    found.photos = list(dict.fromkeys(_find(table, column) for column in photos if column))
    taken = {*chosen.values(), *found.photos}
    for name, indexes in by_headings(table).items():
        if name not in overrides and (rest := [index for index in indexes if index not in taken]):
            found.rivals[name] = rest
    if table.fields is None:
        _check_headings(found)
    found.columns |= {name: each[0] for name, each in found.rivals.items() if name != "id"}
    if table.fields is None:
        _by_letters(found)
        _find_dates(found)
        _find_position(found)
        _find_details(found)
    return found


def _check_headings(found: Recognised) -> None:
    """A heading misfits if its column lacks what another has. Two misfits mean that the header has slipped."""
    contents, rivals = found.contents, found.rivals
    misfits = [name for name in _SIGNS if name in rivals and _misfits(found, name)]
    if "date" in misfits and "year" in rivals and "year" not in misfits and _lacks_year(contents, rivals["date"][0]):
        misfits.remove("date")
    misfits += [name for name in _NEVER if name in rivals and all(contents[n] in _NEVER[name] for n in rivals[name])]
    ids = [n for n in rivals.get("id", ()) if headings.is_known_name(found.heading(n))]
    misplaced = [n for n in ids[:1] if contents[n] in ("date", *_NEVER_AN_ID)]
    if misplaced and "date" in rivals and contents[rivals["date"][0]] == "nothing" and len(contents.table.rows) > 2:
        misfits.append("date")
    if "month" in rivals and len(contents.table.rows) > 9 and not _mostly_months(contents.sample(rivals["month"][0])):
        misfits += ["month"] if "date" in rivals else ["month", "day"]
    if len({name.replace("longitude", "latitude") for name in misfits}) + len(misplaced) >= 2:
        found.misheaded = True
        rivals.clear()
    found.doubted = bool(misfits or misplaced) and len(contents.table.rows) > 2
    # Any small numbers fit under "Month", so after one misfit the values must bear such headings out.
    for name in (*misfits, *(DATE_PARTS if found.doubted else ())):
        rivals.pop(name, None)
    _free_the_undated(found)
    for name, indexes in rivals.items():
        if name == "id":
            continue
        # An empty column gives way to a full one, and a region's name is worth more than its number.
        indexes.sort(key=lambda n: (contents[n] == "nothing", name == "region" and contents[n] == "number"))
    for name, other_things in _OTHER_SENSES.items():
        if name in rivals and contents[rivals[name][0]] in other_things:
            del rivals[name]


def _free_the_undated(found: Recognised) -> None:
    """Where the sheet has true dates, a column that is only headed as a date or a part of one may hold anything."""
    contents, rivals = found.contents, found.rivals
    if all(headings.names_another_time(found.heading(n)) for n in contents.holding("date")):
        return
    if "date" in rivals:
        rivals["date"] = [
            n
            for n in rivals["date"]
            if contents[n] not in ("number", "code")
            or _is_serial(contents, n)
            or (contents[n] == "code" and _lacks_year(contents, n))
        ]
    for name, most in (("month", 12), ("day", 31)):
        if name in rivals and contents[rivals[name][0]] == "number" and not contents.within(rivals[name][0], 1, most):
            del rivals[name]
    if rivals.get("date") == []:
        del rivals["date"]


def _lacks_year(contents: Contents, index: int) -> bool:
    """Under "Date" may stand only the day, or the day and the month."""
    return contents.within(index, 1, 366) or any(is_date(f"{cell} 2000") for cell in contents.sample(index)[:20])


def _is_serial(contents: Contents, index: int) -> bool:
    """Whether a column holds the numbers by which a spreadsheet counts days."""
    return contents.within(index, 10_000, 60_000)


def _mostly_months(cells: list[str]) -> bool:
    return sum(not cell.isdecimal() or not (len(cell) < 6 and 12 < int(cell) != 99) for cell in cells) >= 0.8 * len(
        cells
    )


def _misfits(found: Recognised, name: str) -> bool:
    contents, (sign, allowed) = found.contents, _SIGNS[name]
    if any(contents[index] in (sign, *allowed) for index in found.rivals[name]):
        return False
    index = found.rivals[name][0]
    if name == "time" and contents.within(index, 100, 2359):
        return False
    if name == "date" and (_is_serial(contents, index) or any(map(is_date, contents.sample(index)))):
        return False
    elsewhere = [n for n in contents.holding(sign) if not headings.names_another_time(found.heading(n))]
    if name not in ("date", "year"):  # the length of a dive is no time of day, and a calf's sex not its mother's
        elsewhere = [n for n in elsewhere if not _names_something_else(found.heading(n))]
    return contents[index] != "nothing" and bool(elsewhere) and len(contents.table.rows) > 2


def _names_something_else(heading: str) -> bool:
    finer = re.search(r"(min|minutes?|sec|seconds?)s?\b|^(lat|lon|long) ?[ms]$", headings.words_of(heading))
    return bool(finer) or headings.names_another_thing(heading) or headings.names_a_measure(heading)


def _by_letters(found: Recognised) -> None:
    """Single letters name columns only as a set."""
    table, taken = found.contents.table, {*found.columns, *found.chosen}
    for letters, rival in (
        ({"day": "d", "month": "m", "year": "y"}, "date"),
        ({"longitude": "x", "latitude": "y"}, "position"),
    ):
        named = {name: index for name, letter in letters.items() if (index := table.find(letter)) in found.free}
        indexes = {name: index for name, index in named.items() if index is not None}
        if len(indexes) < len(letters) or taken & {rival, *letters} or found.misheaded:
            continue
        # X and Y can be metres on a grid.
        degrees = (re.fullmatch(r"-?\d\d?[.,]\d+", row[indexes["latitude"]]) for row in table.rows[:50])
        if found.contents.within(indexes["month"], 1, 12) if rival == "date" else any(degrees):
            found.columns |= indexes
            return


def _find_dates(found: Recognised) -> None:
    """Any column of dates may complete or check the headed one, which `date_column` decides."""
    contents, columns = found.contents, found.columns
    if found.chosen & {"date", *DATE_PARTS} and columns.keys() & {"date", *DATE_PARTS}:
        return
    free = [n for n in found.free if not headings.names_another_time(found.heading(n))]
    dated = [n for n in free if contents[n] == "date" and headings.field_named(found.heading(n)) != "id"]
    # A receiver writes the date in its "time".
    if "date" not in columns and not dated and "time" in columns and contents[columns["time"]] == "date":
        found.rivals["date"] = [columns.pop("time")]
    if "date" not in found.chosen:
        found.rivals["date"] = [*found.rivals.get("date", []), *dated]
        found.judged.update(dated)
    if not found.rivals.get("date") and not found.chosen & set(DATE_PARTS) and not set(DATE_PARTS) <= columns.keys():
        headed = {part: columns[part] for part in DATE_PARTS if part in columns}
        unnamed = [n for n in free if found.doubted or not headings.names_a_measure(found.heading(n))]
        parts = find_date_parts(contents, [*unnamed, *headed.values()])
        if headed.items() <= parts.items():
            for part in parts.keys() - headed.keys():
                found.judge(part, parts[part])


def _unnamed(found: Recognised, content: Content) -> list[int]:
    """The free columns that hold this, and whose headings do not say that it is something else."""
    return [
        index
        for index in found.free
        if found.contents[index] == content
        and not headings.names_another_time(name := found.heading(index))
        and not (headings.names_another_thing if content == "age_class" else _names_something_else)(name)
    ]


def _find_position(found: Recognised) -> None:
    names, header = ("latitude", "longitude"), found.contents.table.header
    known = {name: found.columns[name] for name in names if name in found.columns}
    if len(known) == 2 or "position" in found.columns or found.chosen & {*names} - known.keys():
        return
    pair = [*known.values(), *_unnamed(found, "degrees")]
    if len(pair) != 2:
        if (
            not known
            and len(both := [n for n in found.free if found.contents[n] == "position"]) == 1
            and "position" not in found.chosen
        ):
            found.judge("position", both[0])
        return
    if known:
        found.judge(next(name for name in names if name not in known), pair[1])
    elif len(ways := order_coordinates(found.contents, pair)) == 1:
        for name, index in zip(names, ways[0], strict=True):
            found.judge(name, index)
    elif ways:
        text = (
            f"{listed(quoted(header[n]) for n in pair)} look like a position, but either could be the latitude, so "
            "they are not used. Which is the latitude?"
        )
        found.questions.append(Question.of_column(text, "latitude", [header[n] for n in pair], blocking=False))


def _find_details(found: Recognised) -> None:
    details: tuple[Content, ...] = ("time", "sex", "age_class")
    for name in details:
        if name not in found.columns and name not in found.chosen:
            fitting = [n for n in _unnamed(found, name) if not _NOT_THE_START.search(plain_words(found.heading(n)))]
            if len(fitting) == 1:
                found.judge(name, fitting[0])


def _find(table: Table, column: str) -> int:
    if column in table.header:
        return table.header.index(column)
    alike = [index for index, name in enumerate(table.header) if plain_words(name) == plain_words(column)]
    if len(alike) == 1:
        return alike[0]
    if column.isdecimal() and 1 <= int(column) <= len(table.header):
        return int(column) - 1
    raise WhaledeskError(
        f"{table.name} has no column {quoted(column)}. It has {listed(map(quoted, table.header), 30)}."
    )
