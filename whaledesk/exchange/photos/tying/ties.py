"""What becomes of each name and each photo, and how that is told."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from whaledesk._words import counted, listed, quoted
from whaledesk.exchange.photos.names.parts import SIDELESS
from whaledesk.exchange.photos.tying.finding import Found, Loose
from whaledesk.exchange.photos.tying.placing import Placed, Placement
from whaledesk.exchange.photos.tying.shelf import Folder, Item
from whaledesk.exchange.sheets.cells.dates import agree
from whaledesk.exchange.sheets.cells.photo_names import name_of
from whaledesk.exchange.sheets.options import Question

Trouble = Literal["missing", "ambiguous", "unreadable", "left over"]


@dataclass(frozen=True, slots=True)
class Problem:
    """`name` is as the row writes it or, for a photo that is left over, as the folder has it."""

    kind: Trouble
    name: str
    reason: str
    sheet: str = ""
    row: int | None = None
    whale: str | None = None
    candidates: tuple[str, ...] = ()

    @property
    def why(self) -> str:
        several = self.kind == "ambiguous" and len(self.candidates) > 1
        return f"It could be {listed(self.candidates, 4, 'or')}." if several else self.reason

    def __str__(self) -> str:
        where = f"Row {self.row}: " if self.row else f"{self.whale}: " if self.whale else ""
        return f"{where}{quoted(self.name, 200)} is {self.kind}. {self.why}"


@dataclass
class Ties:
    """`columns` are the headings of those that name photos. `held` counts names that were tied in an earlier import."""

    columns: list[str] = field(default_factory=list)
    folder: Folder | None = None
    found: Found = field(default_factory=Found)
    placed: Placed = field(default_factory=Placed)
    held: int = 0
    left_over: dict[Item, str] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def tied(self) -> int:
        return _photos(self.placed.to_tie)

    @property
    def already(self) -> int:
        return _photos(self.placed.already) + self.held

    @property
    def copied(self) -> int:
        return _photos(each for each in self.placed.to_tie if each.stored is None)

    @property
    def found_any(self) -> bool:
        return bool(self.found.matches or self.found.ambiguous)

    @property
    def problems(self) -> list[Problem]:
        absent = f"It is not in {self.folder.name}." if self.folder else "It has not been imported yet."
        named = [
            *_problems("missing", [*self.found.missing, *self.placed.removed], absent),
            *_problems("ambiguous", [*self.found.ambiguous, *self.placed.disputed], ""),
            *_problems("unreadable", self.placed.unreadable, ""),
        ]
        return named + [Problem("left over", item.name, reason) for item, reason in self.left_over.items()]

    def outcome(self, tense: str = "tied", *, left_over: bool = True) -> str:
        counts = defaultdict[str, int](int)
        for problem in self.problems:
            if left_over or problem.kind != "left over":
                counts[problem.kind] += 1
        parts = [f"{counted(self.tied, 'photo')} {tense} to {'its row' if self.tied == 1 else 'their rows'}"]
        parts += [f"{self.already:,} there already"] if self.already else []
        return ", ".join([*parts, *(f"{count:,} {kind}" for kind, count in counts.items())]) + "."

    @property
    def notes(self) -> list[str]:
        """Whatever was decided on less than the name itself, and whatever looks wrong."""
        tying = {each.claim for each in self.placed.to_tie}
        matches = [match for match in self.found.matches if match.claim in tying]
        whales, notes = defaultdict(set), list(self.remarks)
        for each in (*self.placed.to_tie, *self.placed.already):
            if not each.claim.crop:
                whales[each.item.sha256 or each.item].add(each.claim.owner.whale)
        other_suffix = {m for m in matches if name_of(m.claim.name).suffix not in ("", *(i.suffix for i in m.items))}
        for examples, text in (
            (
                [f"{m.claim.name} is {m.items[0].name}" for m in matches if m.fit != "exact" or m in other_suffix],
                "found under another spelling or suffix, or by the frame's number",
            ),
            (
                [f"{m.items[0].name} by {m.by}" for m in matches if m.by],
                "told from others of the same name",
            ),
            (
                [
                    f"{m.items[0].name} on {m.items[0].date}, not {m.claim.owner.date}"
                    for m in matches
                    if not agree(m.items[0].date, m.claim.owner.date)
                ],
                "taken on another date than the row gives, which stands",
            ),
            (
                [m.items[0].name for m in matches if m.items[0] in self.found.repeated],
                "named on several dates of one whale, and tied to that whale once",
            ),
            (
                [each.item.name for each in self.placed.to_tie if len(whales[each.item.sha256 or each.item]) > 1],
                "named for more than one whale. Under Photos, drag a box around each",
            ),
            (
                [each.item.name for each in self.placed.to_tie if each.feature == SIDELESS],
                "said to be of a dorsal fin, but not of which side. It is taken as the left, so check it under Photos",
            ),
        ):
            if examples := list(dict.fromkeys(examples)):
                notes.append(f"{counted(len(examples), 'photo was', 'photos were')} {text}: {listed(examples, 3)}.")
        if any(each.claim.owner.is_whale for each in self.placed.to_tie):
            notes.append(
                "A whale's photo joins its sighting of the day on which it was taken. If there is none, the photo "
                "becomes a sighting, which counts in estimates only if the photo has a date."
            )
        return notes


def left_by_all(ties: Sequence[Ties]) -> list[Item]:
    """The photos of a folder that none of several sheets names."""
    left = [each.left_over for each in ties if each.folder]
    return [item for item in left[0] if all(item in each for each in left)] if left else []


def _photos(placements: Iterable[Placement]) -> int:
    return len({each.item.sha256 or each.item for each in placements})


def _problems(kind: Trouble, loose: Sequence[Loose], usual: str) -> list[Problem]:
    found = (
        Problem(
            kind, each.candidates[0].name if kind == "unreadable" else each.claim.name, each.reason or usual,
            each.claim.sheet, each.claim.row, each.claim.owner.whale, tuple(item.name for item in each.candidates),
        )
        for each in loose
    )  # fmt: skip
    return sorted(dict.fromkeys(found), key=lambda problem: problem.row or 0)
