"""Quality protocols, which are data: criteria, their grades, and the worst grade that passes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import msgspec

from whaledesk._errors import WhaledeskError
from whaledesk._resources import resource

Grades = Mapping[str, int]
Standing = Literal["passes", "fails", "unscored"]

DEFAULT_PROTOCOL = "Grove"


@dataclass(frozen=True)
class Criterion:
    """`grades` describes grade 1, grade 2 and so on. `drawing` names the faults that its examples show."""

    name: str
    grades: tuple[str, ...]
    drawing: tuple[Literal["submerged", "tilt", "turn", "blur", "dark"], ...] = ()


@dataclass(frozen=True)
class Protocol:
    name: str
    criteria: tuple[Criterion, ...]
    best: Literal["low", "high"]
    limit: int
    scorers: int = 1
    whole_flukes_only: bool = False
    source: str = ""

    def __post_init__(self) -> None:
        names = [criterion.name for criterion in self.criteria]
        if not self.name.strip() or not names or len(set(names)) < len(names) or not all(names):
            raise WhaledeskError("A protocol needs a name, and at least one criterion, each with a name of its own.")
        if not all(2 <= len(c.grades) <= 9 and 1 <= self.limit <= len(c.grades) for c in self.criteria):
            raise WhaledeskError(
                "Each criterion needs 2 to 9 grades, and the worst grade that passes must be one of them."
            )
        if not 1 <= self.scorers <= 3:
            raise WhaledeskError("A protocol takes 1 to 3 scorers.")

    def worst(self, scores: Sequence[Grades]) -> dict[str, int]:
        """Where scorers differ, the worse grade stands."""
        worse = max if self.best == "low" else min
        return {criterion.name: worse(each[criterion.name] for each in scores) for criterion in self.criteria}

    def standing(
        self, scores: Sequence[Grades], partial: bool = False, limit: int | None = None, scorers: int | None = None
    ) -> Standing:
        """One bad grade fails a photo for good, but it passes only once every scorer has seen it."""
        limit, grades = limit or self.limit, self.worst(scores).values() if scores else ()
        if (partial and self.whole_flukes_only) or any(g > limit if self.best == "low" else g < limit for g in grades):
            return "fails"
        return "passes" if len(scores) >= (scorers or self.scorers) else "unscored"

    def rule(self, limit: int | None = None) -> str:
        bound = f"{'no grade above' if self.best == 'low' else 'no grade below'} {limit or self.limit}"
        return f"{self.name}'s protocol: {bound}{', and whole flukes only' if self.whole_flukes_only else ''}"


def parse_protocol(name: str, text: bytes | str) -> Protocol:
    try:
        return msgspec.json.decode(text, type=Protocol)
    except msgspec.MsgspecError as error:
        raise WhaledeskError(f"{name} is not a quality protocol ({error}). The manual shows the format.") from None


@cache
def shipped_protocols() -> dict[str, Protocol]:
    protocols = (parse_protocol(path.name, path.read_bytes()) for path in sorted(resource("protocols").glob("*.json")))
    return {protocol.name: protocol for protocol in protocols}
