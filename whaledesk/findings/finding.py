"""A finding, and the decorators that make one from the function that words it."""

import functools
import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Literal, ParamSpec

# A note leaves the verdict alone. The other two are the verdicts that they bring about.
Severity = Literal["insufficient", "caution", "note"]
Audience = Literal["reader", "statistician"]
Number = int | float

_Given = ParamSpec("_Given")


@dataclass(frozen=True)
class Finding:
    """`kind` is a stable word, by which programs decide. `text` is only for people, and may be reworded."""

    kind: str
    severity: Severity
    text: str
    audience: Audience = "reader"
    numbers: dict[str, Number | tuple[Number, ...]] = field(default_factory=dict, hash=False)

    def about(self, subject: object) -> "Finding":
        """The same, said of one part of an analysis."""
        return replace(self, text=f"{subject}: {self.text}")


def worded(
    severity: Severity, kind: str, audience: Audience = "reader"
) -> Callable[[Callable[_Given, str]], Callable[_Given, Finding]]:
    """Make a function that returns a sentence return the finding. Its numeric arguments become the `numbers`."""

    def decorate(sentence: Callable[_Given, str]) -> Callable[_Given, Finding]:
        @functools.wraps(sentence)
        def find(*args: _Given.args, **kwargs: _Given.kwargs) -> Finding:
            given = inspect.signature(sentence).bind(*args, **kwargs).arguments
            return Finding(kind, severity, sentence(*args, **kwargs), audience, _numbers(given))

        return find

    return decorate


def graded(severity: Severity, findings: Iterable[Finding]) -> list[Finding]:
    """What is a caution about the leading estimate is only a note about another, so an analysis may regrade."""
    return [replace(each, severity=severity) for each in findings]


def of_severity(severity: Severity, findings: Iterable[Finding]) -> list[Finding]:
    return [each for each in findings if each.severity == severity]


def texts(findings: Iterable[Finding]) -> tuple[str, ...]:
    return tuple(each.text for each in findings)


def _numbers(given: dict[str, object]) -> dict[str, Number | tuple[Number, ...]]:
    """As plain values, which JSON can hold."""
    found: dict[str, Number | tuple[Number, ...]] = {}
    for name, value in given.items():
        if (number := _plain(value)) is not None:
            found[name] = number
        elif isinstance(value, list | tuple) and (several := tuple(n for n in map(_plain, value) if n is not None)):
            found[name] = several
    return found


def _plain(value: object) -> Number | None:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        return None
    return int(value) if isinstance(value, Integral) else float(value)
