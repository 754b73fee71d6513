"""An option is a field of a method's `Options`, and takes its value from the answers to one question or several."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

T = TypeVar("T")
V = TypeVar("V", covariant=True)


class Option(ABC, Generic[V]):
    @abstractmethod
    def questions(self) -> Sequence["Question[object]"]: ...

    @abstractmethod
    def value(self, answers: "Answers") -> V: ...

    def shown(self, answers: "Answers") -> Sequence["Question[object]"]:
        """The questions that the window should ask, given the answers so far."""
        return [each for each in self.questions() if each.label and each.when(answers)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Question(Option[V]):
    """With a `label` it is a row of the window's form, and with a `flag` an argument of the command.

    `help` is whole sentences, for both. The window asks it only `when` it applies, and otherwise takes the default.
    """

    default: V
    label: str = ""
    flag: str = ""
    help: str = ""
    metavar: str = "X"
    required: bool = False
    when: Callable[["Answers"], bool] = lambda answers: True

    @abstractmethod
    def parse(self, text: str) -> V:
        """A ValueError says that the text has the wrong form."""

    def parse_flags(self, texts: Sequence[str]) -> V:
        """Where a flag is repeated, the last counts."""
        return self.parse(texts[-1])

    def questions(self) -> Sequence["Question[object]"]:
        return [self]

    def value(self, answers: "Answers") -> V:
        return answers[self]


@dataclass(frozen=True)
class Answers:
    """From the window's form or, with `command`, from flags. Each is read only when it is wanted."""

    given: Mapping[Question[object], Callable[[], object]] = dataclasses.field(default_factory=dict)
    command: bool = False
    mark_file: bool = False

    def __contains__(self, question: Question[object]) -> bool:
        return question in self.given and (self.command or question.when(self))

    def __getitem__(self, question: Question[T]) -> T:
        return cast(T, self.given[question]()) if question in self else copy(question.default)


@dataclass(frozen=True)
class Combined(Option[V]):
    """A value worked out from other options."""

    parts: Sequence[Option[object]]
    read: Callable[[Answers], V]

    def questions(self) -> Sequence[Question[object]]:
        return list(dict.fromkeys(question for part in self.parts for question in part.questions()))

    def shown(self, answers: Answers) -> Sequence[Question[object]]:
        return [question for part in self.parts for question in part.shown(answers)]

    def value(self, answers: Answers) -> V:
        return self.read(answers)


def either(window: Option[T], command: Option[T]) -> Option[T]:
    """For what is best asked one way in the window and another on the command line."""
    return Combined((window, command), lambda answers: (command if answers.command else window).value(answers))


def asked(option: Option[T], *, last: bool = False) -> T:
    """A dataclass field, whose default is the option's value with no answers. `last` puts it lower in the form."""
    return dataclasses.field(default_factory=lambda: option.value(Answers()), metadata={"option": option, "last": last})


def form_of(options: type[T]) -> Option[T]:
    """A whole dataclass of options as one. A field that is not `asked` keeps its default."""
    assert dataclasses.is_dataclass(options)
    fields = sorted((f for f in dataclasses.fields(options) if f.metadata), key=lambda f: f.metadata["last"])
    parts: dict[str, Option[object]] = {each.name: each.metadata["option"] for each in fields}
    make = cast(Callable[..., T], options)
    return Combined(list(parts.values()), lambda answers: make(**{n: p.value(answers) for n, p in parts.items()}))
