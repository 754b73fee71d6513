"""Filtering the rows of a table by the values in one column."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

_DATE = re.compile(r"\d{4}(-(0[1-9]|1[0-2])(-\d\d.*)?)?")


@dataclass(frozen=True)
class Rule:
    """With values `ticked`, only those pass. Otherwise a value must hold the `words` and lie from `low` to `high`.

    The limits are numbers, or dates such as 2019 or 2019-07. A blank cell is the empty text.
    """

    ticked: frozenset[str] = frozenset()
    hidden: frozenset[str] = frozenset()
    words: str = ""
    low: float | str | None = None
    high: float | str | None = None


def as_text(value: Any) -> str:
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


class ColumnValues:
    """A column's distinct `values` in the order in which to list them, and by its `codes`, which one each row has."""

    def __init__(self, ids: np.ndarray, values: Sequence[Any], codes: np.ndarray) -> None:
        self._ids, self._codes = ids, codes
        self._last: tuple[Rule, np.ndarray] | None = None
        self.texts = [as_text(value) for value in values]
        filled = [value for value in values if value not in (None, "")]
        self.kind: Literal["text", "number", "date"] = "text"
        if filled and all(isinstance(value, int | float) for value in filled):
            self.kind = "number"
            self._numbers = np.array([np.nan if value in (None, "") else value for value in values], dtype=float)
        elif any(_DATE.fullmatch(text) and "-" in text for text in self.texts[:50]):
            self.kind = "date"

    @cached_property
    def _folded(self) -> list[str]:
        return [text.casefold() for text in self.texts]

    def fitting(self, rule: Rule) -> np.ndarray:
        """Which of the values hold the rule's words and lie in its range."""
        keep = np.ones(len(self.texts), dtype=bool)
        for word in rule.words.casefold().split():
            keep &= np.array([word in text for text in self._folded], dtype=bool)
        if self.kind == "number":
            keep &= self._numbers >= rule.low if isinstance(rule.low, float) else True
            keep &= self._numbers <= rule.high if isinstance(rule.high, float) else True
        elif isinstance(rule.low, str) or isinstance(rule.high, str):
            keep &= np.array([_within(text, str(rule.low or ""), str(rule.high or "")) for text in self.texts], bool)
        return keep

    def passing(self, rule: Rule, ids: np.ndarray) -> np.ndarray:
        """Those of the `ids` that pass, in the same order."""
        if self._last is None or self._last[0] != rule:
            keep = (self.among(rule.ticked) if rule.ticked else self.fitting(rule)) & ~self.among(rule.hidden)
            self._last = rule, self._ids[keep[self._codes]]
        return ids[np.isin(ids, self._last[1])]

    def among(self, texts: frozenset[str]) -> np.ndarray:
        return np.array([text in texts for text in self.texts], bool) if texts else np.zeros(len(self.texts), bool)

    def counts(self, ids: np.ndarray) -> np.ndarray:
        """How many of these rows have each value."""
        return np.bincount(self._codes[np.isin(self._ids, ids)], minlength=len(self.texts))


def _within(text: str, low: str, high: str) -> bool:
    """A vague date passes only if all of it does: 2019 is within 2019 to 2020, but not within 2019-06 to 2020."""
    if not _DATE.fullmatch(text):
        return False
    if len(text) >= 10:
        return text >= low and text[: len(high)] <= high
    year, month = int(text[:4]), int(text[5:] or 12)
    end = f"{year:04d}-{month:02d}-{calendar.monthrange(year, month)[1]}"
    return f"{text}-01-01"[:10] >= low and end[: len(high)] <= high
