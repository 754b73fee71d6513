"""A boat's track, and where the boat was at a given moment."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from whaledesk.geography.distance import wrapped

# Across a longer silence the boat could have gone anywhere.
_LONGEST_GAP = 600
_NEAREST_FIX = 120
_NEW_TRIP = 4 * 3600


@dataclass(frozen=True)
class Track:
    """Rows of seconds since 1970 (UTC), latitude and longitude, in order of time."""

    name: str
    points: np.ndarray

    @property
    def date(self) -> str:
        """The day on which it starts, by the sun at its longitude."""
        seconds, _, longitude = self.points[0]
        # Not by fromtimestamp, which on Windows refuses any time before 1970.
        return (datetime(1970, 1, 1) + timedelta(seconds=float(seconds + 240 * longitude))).date().isoformat()

    def position_at(self, seconds: float) -> tuple[float, float] | None:
        after = int(np.searchsorted(self.points[:, 0], seconds))
        before_fix, after_fix = self.points[max(after - 1, 0)], self.points[min(after, len(self.points) - 1)]
        gap = after_fix[0] - before_fix[0]
        if 0 < gap <= _LONGEST_GAP:
            share = (seconds - before_fix[0]) / gap
            latitude = before_fix[1] + share * (after_fix[1] - before_fix[1])
            return round(float(latitude), 6), round(
                wrapped(float(before_fix[2] + share * wrapped(after_fix[2] - before_fix[2]))), 6
            )
        nearest = min(before_fix, after_fix, key=lambda fix: abs(fix[0] - seconds))
        return (float(nearest[1]), float(nearest[2])) if abs(nearest[0] - seconds) <= _NEAREST_FIX else None


def split_into_trips(name: str, fixes: Sequence[tuple[float, float, float]]) -> list[Track]:
    """A receiver often keeps months of outings in one track."""
    points = np.unique(np.array(fixes, dtype=float), axis=0)
    return [Track(name, part) for part in np.split(points, np.flatnonzero(np.diff(points[:, 0]) > _NEW_TRIP) + 1)]
