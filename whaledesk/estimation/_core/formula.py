"""The model formula language. Text is parsed, never evaluated."""

import re
from dataclasses import dataclass

from whaledesk.estimation._core.types import EstimationError

Term = tuple[str, ...]

_TOKEN = re.compile(r"\w+|\S")
_MOST_TOKENS = 60
_MOST_TERMS = 64


@dataclass(frozen=True)
class Formula:
    """The terms of a linear predictor, apart from the intercept that every formula has."""

    text: str
    terms: tuple[Term, ...]

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for term in self.terms for name in term))


def parse_formula(text: str) -> Formula:
    """Parse names and ``1`` joined by ``+``, ``*`` and ``:``, which binds tightest."""
    tokens = _TOKEN.findall(text.strip().removeprefix("~"))
    if tokens == ["."]:  # MARK's way of writing a constant
        tokens = ["1"]
    parser = _Parser(text, tokens)
    terms = parser.whole()
    return Formula("".join(tokens), tuple(sorted((term for term in terms if term), key=len)))


class _Parser:
    def __init__(self, text: str, tokens: list[str]) -> None:
        self._text = text
        self._tokens = tokens[::-1]

    def whole(self) -> list[Term]:
        if len(self._tokens) > _MOST_TOKENS:
            raise self._error("it is too long")
        terms = self._sum()
        if self._tokens:
            raise self._error(f"{self._tokens[-1]!r} is out of place")
        return terms

    def _sum(self) -> list[Term]:
        terms = self._product()
        while self._take("+"):
            terms = self._distinct(terms + self._product())
        return terms

    def _product(self) -> list[Term]:
        terms = self._interaction()
        while self._take("*"):
            other = self._interaction()
            terms = self._distinct(terms + other + _crossed(terms, other))
        return terms

    def _interaction(self) -> list[Term]:
        terms = self._atom()
        while self._take(":"):
            terms = self._distinct(_crossed(terms, self._atom()))
        return terms

    def _atom(self) -> list[Term]:
        if self._take("("):
            terms = self._sum()
            if not self._take(")"):
                raise self._error("a bracket is not closed")
            return terms
        if self._take("1"):
            return [()]
        if not self._tokens:
            raise self._error("a term is missing")
        if not self._tokens[-1].isidentifier():
            raise self._error(f"{self._tokens[-1]!r} is not a term")
        return [(self._tokens.pop(),)]

    def _take(self, token: str) -> bool:
        found = self._tokens[-1:] == [token]
        if found:
            self._tokens.pop()
        return found

    def _distinct(self, terms: list[Term]) -> list[Term]:
        kept: dict[frozenset[str], Term] = {}
        for term in terms:
            kept.setdefault(frozenset(term), term)
        if len(kept) > _MOST_TERMS:
            raise self._error("it has too many terms")
        return list(kept.values())

    def _error(self, reason: str) -> EstimationError:
        return EstimationError(
            f"The formula {self._text!r} cannot be read: {reason}. "
            "Join terms with +, : or *, as in time+transient, or write 1 for a constant."
        )


def _crossed(left: list[Term], right: list[Term]) -> list[Term]:
    return [tuple(dict.fromkeys(a + b)) for a in left for b in right]
