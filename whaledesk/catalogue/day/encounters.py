"""Which photos belong to one encounter."""

import itertools
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Protocol, TypeVar

from whaledesk.geography.distance import kilometres

GAP_MINUTES = 10
_SAME_GROUP_KM = 3


class Shot(Protocol):
    @property
    def taken(self) -> datetime | None: ...
    @property
    def camera(self) -> str | None: ...
    @property
    def position(self) -> tuple[float, float] | None: ...


_Shot = TypeVar("_Shot", bound=Shot)


def by_camera(shots: Sequence[_Shot], gap_minutes: float) -> list[list[_Shot]]:
    """Each camera's photos, cut at a pause, a leap in position, or midnight. One with no time stands alone."""
    timed = sorted((shot for shot in shots if shot.taken), key=lambda shot: (shot.camera or "", shot.taken))
    groups = [timed[:1]] if timed else []
    for before, after in itertools.pairwise(timed):
        if before.camera != after.camera or not _together(before, after, gap_minutes):
            groups.append([])
        groups[-1].append(after)
    return sorted(groups, key=lambda group: _time(group[0])) + [[shot] for shot in shots if not shot.taken]


def across_cameras(shots: Sequence[_Shot], gap_minutes: float) -> list[list[_Shot]]:
    """As `by_camera`, with the cameras that were in one place at one time joined. Each is in order of time."""
    encounters: list[list[_Shot]] = []
    for run in by_camera(shots, gap_minutes):
        near = (each for each in reversed(encounters) if _beside(each, run, gap_minutes)) if run[0].taken else iter(())
        if (joined := next(near, None)) is None:
            encounters.append(run)
        else:
            joined[:] = sorted([*joined, *run], key=_time)
    return encounters


def _beside(encounter: Sequence[Shot], run: Sequence[Shot], gap_minutes: float) -> bool:
    """Runs arrive in order of their starts, so only the start of this one needs comparing."""
    start = run[0]
    if not _together(encounter[-1], start, gap_minutes, placed=False) and _time(start) > _time(encounter[-1]):
        return False
    others = [shot for shot in encounter if shot.camera != start.camera]
    here = next((shot for shot in run if shot.position), None)
    there = _nearest((shot for shot in others if shot.position), here) if here else None
    return bool(others) and (here is None or there is None or _together(there, here, 24 * 60))


def _nearest(shots: Iterable[Shot], to: Shot) -> Shot | None:
    return min(shots, key=lambda shot: abs(_time(shot) - _time(to)), default=None)


def _together(before: Shot, after: Shot, gap_minutes: float, *, placed: bool = True) -> bool:
    here, there = before.position, after.position
    return (
        _time(before).date() == _time(after).date()
        and _time(after) - _time(before) <= timedelta(minutes=gap_minutes)
        and not (placed and here and there and kilometres(here, there) > _SAME_GROUP_KM)
    )


def _time(shot: Shot) -> datetime:
    assert shot.taken is not None
    return shot.taken
