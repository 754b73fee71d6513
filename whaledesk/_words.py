"""Small helpers for writing sentences."""

from collections.abc import Iterable
from typing import Protocol

MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip


class _Interval(Protocol):
    @property
    def estimate(self) -> float | None: ...
    @property
    def lower(self) -> float | None: ...
    @property
    def upper(self) -> float | None: ...


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """'1 whale', '1,268 whales'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def one(noun: str) -> str:
    """'a season', 'an occasion'. It goes by the first letter, so is only for our own nouns."""
    return f"{'an' if noun[0] in 'aeio' else 'a'} {noun}"


def listed(items: Iterable[object], most: int = 8, joiner: str = "and") -> str:
    """'a, b and c', cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def quoted(text: str, most: int = 60) -> str:
    """A user's text, set off from ours and kept to one short line."""
    line = " ".join(text.split())
    return f'"{line if len(line) <= most else line[: most - 1] + "…"}"'


def with_interval(value: _Interval, digits: int = 0) -> str:
    if value.estimate is None:
        return "–"
    if value.lower is None:
        return f"{value.estimate:,.{digits}f}"
    upper = "no limit" if value.upper is None else f"{value.upper:,.{digits}f}"
    return f"{value.estimate:,.{digits}f} ({value.lower:,.{digits}f} to {upper})"
