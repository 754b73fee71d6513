"""The kinds of question. Each is one kind of widget in the window."""

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from whaledesk._words import listed, quoted
from whaledesk.analysis.options.option import Answers, Question, V

_Number = TypeVar("_Number", int, float)


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(Question[V]):
    """`choices` has each value under its name in the window. A flag takes the value itself."""

    choices: Mapping[str, V]

    def parse(self, text: str) -> V:
        values = {str(each): each for each in self.choices.values()}
        if text not in values:
            raise ValueError(f"{quoted(text)} is not a choice. Use {listed(values, joiner='or')}.")
        return values[text]


@dataclass(frozen=True, eq=False, kw_only=True)
class Whole(Question[int]):
    """Here and below, `least` and `most` are the range of the window's box. The analysis checks what a flag gives."""

    least: int = 0
    most: int = 2**31 - 1
    step: int = 1
    metavar: str = "N"

    def parse(self, text: str) -> int:
        return _number(int, text)


@dataclass(frozen=True, eq=False, kw_only=True)
class Limit(Question[int | None]):
    """A whole number, or none, which the window calls `unset`."""

    unset: str
    most: int
    step: int = 1
    suffix: str = ""
    default: int | None = None
    metavar: str = "N"

    def parse(self, text: str) -> int:
        return _number(int, text)


@dataclass(frozen=True, eq=False, kw_only=True)
class Decimal(Question[float]):
    least: float = 0
    most: float = 1

    def parse(self, text: str) -> float:
        return _number(float, text)


@dataclass(frozen=True, eq=False, kw_only=True)
class Text(Question[V]):
    """A typed line. The window's starts as `start`, and shows the `hint` while it is empty."""

    read: Callable[[str], V]
    start: str = ""
    hint: str = ""

    def parse(self, text: str) -> V:
        return self.read(text)


@dataclass(frozen=True, eq=False, kw_only=True)
class Areas(Question[tuple[str, ...]]):
    """Regions or groups of them. On the command line, a name that holds a comma goes in double quotes."""

    hint: str = ""
    default: tuple[str, ...] = ()
    metavar: str = "A,B,C"

    def parse(self, text: str) -> tuple[str, ...]:
        return tuple(name.strip() for name in next(csv.reader([text], skipinitialspace=True)) if name.strip())


POOLING = "To pool regions, give them the same group on the Map and choose the group, or write A+B in a command."


def seed(of: str) -> Whole:
    return Whole(label="Seed", flag="seed", default=1, help=f"The seed of the random numbers for {of}.")


def for_sightings(answers: Answers) -> bool:
    return not answers.mark_file


def for_mark_file(answers: Answers) -> bool:
    return answers.mark_file


def _number(kind: type[_Number], text: str) -> _Number:
    try:
        return kind(text)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a {'whole ' * (kind is int)}number.") from None
