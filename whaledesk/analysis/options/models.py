"""The options of any method that fits models: their formulas, and the values held fixed."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from whaledesk._errors import WhaledeskError
from whaledesk._words import quoted
from whaledesk.analysis.options.option import Answers, Option, Question
from whaledesk.analysis.options.questions import Choice, Text

Model = dict[str, str]


@dataclass(frozen=True)
class Formula:
    """A parameter's formula. The window's line starts with the alternatives in `start`; with none there is no line.

    `default` is what the model takes where a command gives no formula; with none there is no flag.
    """

    name: str
    label: str
    start: str = ""
    terms: str = "1, time, Time, effort"
    default: str = "1"

    def line(self) -> Text[list[str]]:
        terms = f"Terms: {self.terms}, or a group such as sex, joined by +, : or *. Put commas between alternatives."
        return Text(label=self.label, default=[], read=_alternatives, start=self.start, help=terms)

    def flag(self) -> Text[str]:
        meaning = f"{self.label.partition(',')[0]}."  # without its symbol, which a console may lack
        return Text(flag=self.name.replace("_", "-"), default=self.default, read=str, metavar="F", help=meaning)


def survival(start: str = "1", terms: str = "1, time, Time, effort") -> Formula:
    return Formula("phi", "Survival, φ", start, terms)


def detection(start: str = "1, time", terms: str = "1, time, Time, effort", default: str = "1") -> Formula:
    return Formula("p", "Detection, p", start, terms, default)


MIXTURE_SHARE = Formula("pi", "The share in the first class of a mixture")


class Models(Option[tuple[Model, ...]]):
    """In the window, every combination of the user's formulas, or none for the usual set. In a command, one model.

    `refine` turns each into the models to fit, by the answers to `more`.
    """

    def __init__(
        self,
        *formulas: Formula,
        usual: str = "The usual set",
        more: Sequence[Question[object]] = (),
        refine: Callable[[Model, Answers], Sequence[Model]] = lambda model, answers: [model],
        when: Callable[[Answers], bool] = lambda answers: True,
    ) -> None:
        self._own = Choice(label="Compare", default=False, choices={usual: False, "My own formulas": True}, when=when)
        self._lines = {each.name: each.line() for each in formulas if each.start}
        self._flags = {each.name: each.flag() for each in formulas if each.default}
        self._more, self._refine = more, refine

    def questions(self) -> Sequence[Question[object]]:
        return [self._own, *self._lines.values(), *self._flags.values(), *self._more]

    def shown(self, answers: Answers) -> Sequence[Question[object]]:
        return super().shown(answers) if answers[self._own] else self._own.shown(answers)

    def value(self, answers: Answers) -> tuple[Model, ...]:
        if answers.command and self._flags:
            models = [{name: answers[flag] for name, flag in self._flags.items() if flag in answers}]
        elif answers[self._own]:
            models = combinations(**{name: answers[line] for name, line in self._lines.items()})
        else:
            return ()
        refined = (tuple(each.items()) for model in models for each in self._refine(model, answers))
        return tuple(map(dict, dict.fromkeys(refined)))


def combinations(**formulas: Sequence[str]) -> list[Model]:
    return [dict(zip(formulas, each, strict=True)) for each in itertools.product(*formulas.values())]


class _Fixed(Text[dict[str, float]]):
    def parse_flags(self, texts: Sequence[str]) -> dict[str, float]:
        return dict(map(_fixed_value, texts))


def held_fixed(example: str) -> Question[dict[str, float]]:
    return _Fixed(
        label="Hold fixed",
        flag="fix",
        default={},
        read=lambda text: dict(map(_fixed_value, filter(str.strip, text.split(";")))),
        hint=f"Like {example}",
        metavar="NAME=VALUE",
        help="Hold a parameter still, such as phi=0.96 or p[2015]=0. For several, repeat the flag or, in the window, "
        "put semicolons between them.",
    )


def _alternatives(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def _fixed_value(entry: str) -> tuple[str, float]:
    name, equals, value = (part.strip() for part in entry.partition("="))
    if not equals or not name:
        raise ValueError(f"{quoted(entry)} fixes nothing. Write it like phi=0.96.")
    try:
        return name, float(value)
    except ValueError:
        raise WhaledeskError(f"{name} cannot be fixed at {quoted(value)}. Give a number, such as 0.96.") from None
