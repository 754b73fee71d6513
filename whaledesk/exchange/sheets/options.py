"""What a user can say about a file, and what a file can ask in return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from whaledesk.exchange.sheets.cells.dates import Order
from whaledesk.exchange.sheets.columns.recognising import Kind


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


@dataclass(frozen=True)
class Question:
    """Something the file leaves open. `option` is the field of `ImportOptions` that answers it."""

    text: str
    option: str
    answers: Mapping[Any, str] = field(default_factory=dict)  # value → what it means
    blocking: bool = True
    usage: str = ""

    def for_command_line(self) -> str:
        flag = "--" + self.option.replace("_", "-")
        return f"{self.text} Add {self.usage or ' or '.join(f'{flag} {answer}' for answer in self.answers)}."
