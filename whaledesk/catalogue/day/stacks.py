"""The frames, stacks and encounters of a day, as values."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.storage.editor import new_uuids

Subject = Literal["fluke", "back", "none"]

# More best frames than this add little to a match, and each needs a score.
_MOST_BEST = 3
# A frame this much poorer than the best of its stack is not worth a score, even from another dive.
_FAR_POORER = 1.5
_SAME_DIVE_SECONDS = 8


@dataclass(frozen=True)
class Frame:
    """One exposure, or one animal in it. `raws` are the ids and names of the RAW files that were saved beside it."""

    photo_id: int
    picture: Picture
    taken_at: str | None
    taken: datetime | None
    camera: str | None
    position: tuple[float, float] | None
    photographer: str | None
    rating: int | None
    source_id: int | None
    keywords: tuple[str, ...] = ()
    raws: tuple[tuple[int, str], ...] = ()
    merit: float = 0.0
    best: bool = False
    id: int | None = None
    evidence_id: int | None = None

    @property
    def photo_ids(self) -> list[int]:
        return [self.photo_id, *(id for id, _ in self.raws)]

    @property
    def file_names(self) -> list[str]:
        return [self.picture.file_name, *(name for _, name in self.raws)]

    @property
    def order(self) -> tuple[str, str, str]:
        """A camera's clock stops at seconds, and its file names count on within them."""
        return self.taken_at or "", self.camera or "", self.picture.file_name


@dataclass(frozen=True)
class Verdict:
    """A reviewer's answer for a stack. `whale` is the number that it was matched to, if that has one."""

    author: str
    verdict: str
    whale: str | None
    other_evidence_id: int | None


@dataclass(frozen=True)
class Stack:
    """Frames of one whale in one encounter. A `proposal` is the matcher's alone, which it may still rearrange."""

    subject: Subject
    frames: tuple[Frame, ...]
    key: str = field(default_factory=lambda: new_uuids(1)[0])
    proposal: bool = True
    feature: str | None = None
    sighting_id: int | None = None
    review_id: int | None = None
    state: str | None = None
    whale_id: int | None = None
    whale: str | None = None
    verdict: Verdict | None = None

    @property
    def best(self) -> list[Frame]:
        """The best of all comes first."""
        return sorted((each for each in self.frames if each.best), key=lambda each: -each.merit)

    @property
    def cover(self) -> Frame:
        return (self.best or self.frames)[0]

    @property
    def photo_ids(self) -> set[int]:
        return {id for frame in self.frames for id in frame.photo_ids}

    @property
    def undecided(self) -> bool:
        """Whether nobody has given it a verdict yet."""
        return self.state in (None, "first") and self.whale_id is None

    @property
    def dives(self) -> list[list[Frame]]:
        return dives_of(self.frames)

    def holding(self, frames: Iterable[Frame]) -> "Stack":
        return replace(self, frames=tuple(sorted(frames, key=lambda each: each.order)))


@dataclass(frozen=True)
class Encounter:
    """`loose` frames are in no stack yet."""

    stacks: list[Stack]
    loose: list[Frame]

    @property
    def frames(self) -> list[Frame]:
        return sorted([*self.loose, *(f for stack in self.stacks for f in stack.frames)], key=lambda each: each.order)


@dataclass(frozen=True)
class Day:
    """A `date` of None is for the photos that have none."""

    date: str | None
    encounters: list[Encounter]

    @property
    def stacks(self) -> Iterator[Stack]:
        return (stack for encounter in self.encounters for stack in encounter.stacks)

    @property
    def unsorted(self) -> int:
        return sum(len(encounter.loose) for encounter in self.encounters)

    def find(self, key: str) -> tuple[Encounter, Stack] | None:
        return next(((each, stack) for each in self.encounters for stack in each.stacks if stack.key == key), None)


def in_order(stacks: Iterable[Stack]) -> list[Stack]:
    """By their first frames, with the frames that show nothing last."""
    return sorted(stacks, key=lambda each: (each.subject == "none", each.frames[0].order, each.frames[0].picture.key))


def dives_of(frames: Iterable[Frame]) -> list[list[Frame]]:
    dives: list[list[Frame]] = []
    for frame in sorted(frames, key=lambda each: each.order):
        last = dives[-1][-1].taken if dives else None
        if not (last and frame.taken and (frame.taken - last).total_seconds() <= _SAME_DIVE_SECONDS):
            dives.append([])
        dives[-1].append(frame)
    return dives


def choose_best(subject: Subject, frames: Iterable[Frame]) -> list[Frame]:
    """Mark the best frame of each dive, since another dive gives another view; of a single dive, the best two."""
    ranked = sorted(frames, key=lambda each: -each.merit)
    leaders = [max(dive, key=lambda each: each.merit) for dive in dives_of(ranked)]
    leaders = sorted(leaders, key=lambda each: -each.merit) if len(leaders) > 1 else ranked[:2]
    chosen = [each for each in leaders if each.merit > ranked[0].merit - _FAR_POORER]
    chosen = chosen[: {"fluke": _MOST_BEST, "back": 1, "none": 0}[subject]]
    return [replace(each, best=any(each is one for one in chosen)) for each in ranked]
