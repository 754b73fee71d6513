"""Which sights show one whale. A stack that mixes whales is far worse than a whale in two stacks.

So time alone never joins anything, and two flukes in one frame are never joined.
"""

import itertools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from whaledesk.matching._describing.description import Description
from whaledesk.matching._model import Model
from whaledesk.matching._searching import index as _index
from whaledesk.matching.sorting.sights import Sight, resemblance

# A longer pause, or this many sights, ends a run of frames.
_PAUSE_SECONDS, _LONGEST_RUN = 4, 120
# The matcher's scores, as log likelihood ratios. Frames a moment apart agree far better than two dives do.
_SAME_BURST, _SAME_WHALE = 12.0, 3.0
# A scrap is a few frames far poorer than the best of their run, as when a fluke rises or sinks.
_SCRAP_FRAMES, _SCRAP_MERIT, _SCRAP_BELOW_BEST = 3, -2.5, 1.0
# It joins the burst next to it on a weaker score, or on its looks unless the score is all against that.
_FAINT, _ALIKE, _NOT_AGAINST = 2.0, 0.8, -4.0
_SAME_BACK = 0.7


@dataclass(frozen=True)
class Shot:
    """A sight, with the frame that it is in."""

    frame: Hashable
    camera: str | None
    taken: datetime | None
    sight: Sight


def bursts(shots: Sequence[Shot], model: Model) -> list[list[int]]:
    """The places of the shots, which are in order of time, grouped by animal within each run of one camera.

    Scraps of a fluke that cannot be told to belong to any burst are left out: nobody could identify them.
    """
    found = []
    for run in _runs(shots):
        own = [shots[n] for n in run]
        groups = _fluke_bursts(own, model) if own[0].sight.subject == "fluke" else _back_bursts(own)
        found += [sorted(run[n] for n in group) for group in groups]
    return sorted(found)


def whales(dives: Sequence[Sequence[Shot]], best: Sequence[Description], model: Model) -> list[list[int]]:
    """The places of an encounter's bursts, grouped by whale. `best` describes the best frame of each in full."""
    scores = _scores(best, model, mirrored=True)
    frames = [{shot.frame for shot in dive} for dive in dives]
    groups = {n: [n] for n in range(len(dives))}
    for one, other in sorted(itertools.combinations(range(len(dives)), 2), key=lambda pair: -scores[pair]):
        if scores[one, other] < _SAME_WHALE:
            break
        ours, theirs = groups[one], groups[other]
        if ours is not theirs and not any(frames[a] & frames[b] for a in ours for b in theirs):
            ours += theirs
            groups |= dict.fromkeys(theirs, ours)
    return sorted(sorted(group) for n, group in groups.items() if n == group[0])


def _runs(shots: Sequence[Shot]) -> Iterator[list[int]]:
    runs: dict[tuple, list[int]] = {}
    for number, shot in enumerate(shots):
        run = runs.setdefault((shot.camera, shot.sight.subject), [])
        last = shots[run[-1]] if run else None
        if last and last.frame != shot.frame:
            paused = not (last.taken and shot.taken) or (shot.taken - last.taken).total_seconds() > _PAUSE_SECONDS
            if paused or len(run) >= _LONGEST_RUN:
                yield run.copy()
                run.clear()
        run.append(number)
    yield from runs.values()


def _fluke_bursts(shots: Sequence[Shot], model: Model) -> list[list[int]]:
    """The best frames found the groups, and each poorer one joins a single group, so it cannot bridge two whales."""
    if len(shots) == 1:
        return [[0]]
    scores = _scores([Description.from_bytes(shot.sight.description) for shot in shots], model)
    groups: list[list[int]] = []
    for number in sorted(range(len(shots)), key=lambda n: -shots[n].sight.merit):
        free = [group for group in groups if all(shots[n].frame != shots[number].frame for n in group)]
        likest = max(free, key=lambda group: scores[number, group].max(), default=None)
        if likest and scores[number, likest].max() >= _SAME_BURST:
            likest.append(number)
        else:
            groups.append([number])
    poor = min(_SCRAP_MERIT, shots[groups[0][0]].sight.merit - _SCRAP_BELOW_BEST)
    scraps = [each for each in groups if len(each) <= _SCRAP_FRAMES and shots[each[0]].sight.merit < poor]
    groups = [each for each in groups if each not in scraps]
    for number in (n for scrap in scraps for n in scrap):
        beside = [group for group in groups if _next_to(shots, number, group)]
        if likest := max(beside, key=lambda group: scores[number, group].max(), default=None):
            score, looks = (
                scores[number, likest].max(),
                max(resemblance(shots[number].sight, shots[n].sight) for n in likest),
            )
            if score >= _FAINT or (looks >= _ALIKE and score >= _NOT_AGAINST):
                likest.append(number)
    return groups


def _next_to(shots: Sequence[Shot], number: int, group: list[int]) -> bool:
    """Within a few frames of the group, and in none of its frames."""
    return min(abs(n - number) for n in group) <= 4 and all(shots[n].frame != shots[number].frame for n in group)


def _back_bursts(shots: Sequence[Shot]) -> list[list[int]]:
    from whaledesk.matching.sorting.glancing import found_again  # it needs OpenCV

    groups: list[list[int]] = []
    for number, shot in enumerate(shots):
        likeness = [max(found_again(shot.sight, shots[n].sight) for n in group[-4:]) for group in groups]
        if max(likeness, default=0) >= _SAME_BACK:
            groups[int(np.argmax(likeness))].append(number)
        else:
            groups.append([number])
    return groups


def _scores(descriptions: Sequence[Description], model: Model, *, mirrored: bool = False) -> np.ndarray:
    """Each against each. `mirrored` also tries the top of a fluke against its underside."""
    packed = [_index.packed(each.lobes) for each in descriptions]
    queries = [_index.with_mirror(each) for each in packed] if mirrored else packed
    scores = model.calibration.score(*_index.Index(packed).similarities(queries))
    return np.maximum(scores, scores.T)
