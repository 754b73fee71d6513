"""What a user can say about a file, and what a file can ask in return."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from whaledesk._words import quoted
from whaledesk.exchange.sheets.cells.dates import Order
from whaledesk.exchange.sheets.cells.photo_names import NameIndex
from whaledesk.exchange.sheets.columns.fields import Kind


@dataclass(frozen=True)
class ImportOptions:
    """None leaves a matter to be settled from the file. `mapping` names a column for a field."""

    kind: Kind | None = None
    mapping: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    date_order: Order | None = None
    leading_zeros: Literal["same", "different"] | None = None
    unsigned_longitudes: Literal["west", "east"] | None = None
    species: str | None = None
    several_ids: Literal["split", "one"] | None = None
    ids_of: str | None = None  # another catalogue's name, or "own" or "mixed"
    utc_offset: int | None = None  # of a track's times, in minutes
    photo_columns: tuple[str, ...] | None = None
    folder_names: NameIndex | None = None  # of the photos that come with the sheet
    stored_names: NameIndex | None = None  # and of those that the catalogue has


def without_flags(warning: str) -> str:
    """For the window: a warning may end with the command's flag for its cure, in brackets."""
    return re.sub(r" \(--[a-z].*\)(?=\.$)", "", warning)


@dataclass(frozen=True)
class Question:
    """Something the file leaves open. `option` is the field of `ImportOptions` that answers it.

    A question of the `mapping` asks for the column of the field `column_of`, and its answers are the likely headings.
    """

    text: str
    option: str
    answers: Mapping[Any, str] = field(default_factory=dict)  # value → what it means
    blocking: bool = True
    usage: str = ""
    column_of: str | None = None

    @classmethod
    def of_column(cls, text: str, name: str, likely: Sequence[str], *, blocking: bool = True) -> "Question":
        usage = f"--map {name}=COLUMN" + (f", such as --map {name}={quoted(likely[0], 200)}" if likely else "")
        return cls(text, "mapping", {heading: heading for heading in likely}, blocking, usage, name)

    def offering(self, other: str) -> "Question":
        """The same question, with another way out on the command line."""
        return replace(self, usage=f"{self.usage} (or {other})")

    def for_command_line(self) -> str:
        flag = "--" + self.option.replace("_", "-")
        usage = self.usage or " or ".join(f"{flag} {answer}" for answer in self.answers)
        return f"{self.text} {'To choose a column, add' if self.column_of else 'Add'} {usage}."
