"""What a user can say about names, and what the catalogue already knows."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from whaledesk.exchange.sheets.cells.dates import Order


@dataclass(frozen=True)
class NameOptions:
    """None leaves a matter to be settled from the names. `id_like` are IDs as some of the names write them."""

    id_like: tuple[str, ...] = ()
    l_and_r: Literal["side", "id"] | None = None
    last_letter: Literal["photo", "id"] | None = None
    last_number: Literal["photo", "id"] | None = None
    numbers: Literal["whales", "frames"] | None = None
    no_number: Literal["whale", "other"] | None = None
    words: Literal["name", "other"] | None = None
    leading_zeros: Literal["same", "different"] | None = None
    ids_of: str | None = None
    date_order: Order | None = None

    def answered(self, option: str, answer: Any) -> "NameOptions":
        if option == "id_like":
            return replace(self, id_like=(answer,) if answer else ())
        return replace(self, **{option: answer})


def spelling_of(id: str) -> str:
    """The same for `BCX0122`, `bcx0122` and `BCX-0122`."""
    return "-".join(re.findall(r"\d+|[^\W\d_]+", id.casefold()))


def without_zeros(id: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", spelling_of(id))


@dataclass(frozen=True)
class Known:
    """The catalogue's whales, with the `names` of those that have one, and the whale of each (catalogue, ID)."""

    numbers: Collection[str] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    aliases: Mapping[tuple[str, str], str] = field(default_factory=dict)

    def has(self, id: str) -> bool:
        return spelling_of(id) in self.spellings or id in self.meanings

    def has_word(self, text: str) -> bool:
        """As an ID or as a whale's name."""
        return self.has(text) or text.casefold() in self.called

    @cached_property
    def spellings(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for number in self.numbers:
            found[spelling_of(number)].append(number)
        return dict(found)

    @cached_property
    def meanings(self) -> dict[str, dict[str, str]]:
        """For each alias, its whale in each catalogue that has it."""
        found = defaultdict[str, dict[str, str]](dict)
        for (other, id), whale in self.aliases.items():
            found[id][other] = whale
        return dict(found)

    @cached_property
    def called(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for number, name in self.names.items():
            found[name.casefold()].append(number)
        return dict(found)
