"""Capture histories as plain values. They are stored as JSON, so a new field needs a default."""

from dataclasses import dataclass, field

import numpy as np

from whaledesk.estimation import CaptureHistories
from whaledesk.estimation._models.jolly_seber.records import ALIVE, known_alive

SiteCounts = tuple[tuple[tuple[str, ...], int], ...]


@dataclass(frozen=True)
class Details:
    """What dated sightings say beyond 0 and 1. A row of `days` is the days seen on each occasion, like "0 3 1".

    `died` is each row's last occasion before a known death, and `stay` the share of an occasion that a whale stays.
    `missed` is how many matches the genotypes show to have been missed, and of how many.
    """

    days: tuple[str, ...]
    counts: tuple[int, ...]
    died: tuple[int | None, ...]
    stay: float | None = None
    missed: tuple[int, int] | None = None

    def matrix(self) -> np.ndarray:
        return np.array([row.split() for row in self.days], dtype=np.int64)


@dataclass(frozen=True)
class Inputs:
    """The histories exactly as they were fitted. A negative count is a loss on capture.

    For a single occasion, `sites` counts the animals seen at exactly each set of sites, and `surveys` has their
    histories within it.
    """

    occasions: tuple[int, ...] = ()
    intervals: tuple[float, ...] = ()
    histories: tuple[str, ...] = ()
    counts: tuple[int, ...] = ()
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)
    covariates: dict[str, tuple[float, ...]] = field(default_factory=dict)
    seen: tuple[int, ...] = ()
    new: tuple[int, ...] = ()
    occasion_covariates: dict[str, tuple[float, ...]] = field(default_factory=dict)
    sites: SiteCounts = ()
    details: Details | None = None
    surveys: "Inputs | None" = None

    @property
    def individuals(self) -> int:
        return sum(self.new)

    @property
    def resightings(self) -> int:
        return sum(self.seen) - sum(self.new)

    @property
    def most_missed(self) -> float:
        """The highest credible share of matches missed, since each leaves an animal that is seen only once."""
        singles = sum(abs(n) for history, n in zip(self.histories, self.counts, strict=True) if history.count("1") == 1)
        most = singles + 3 * singles**0.5 + 3
        return most / (most + self.resightings)

    def records(self) -> tuple[np.ndarray, np.ndarray, tuple[int | None, ...]]:
        """Days seen by row and occasion, with NaN for no survey; each row's animals; and its known death."""
        if self.details:
            return self.details.matrix().astype(float), np.array(self.details.counts), self.details.died
        codes = np.array(self.histories).view("U1").reshape(len(self.histories), -1)
        return np.where(codes == ".", np.nan, codes == "1"), np.array(self.counts), (None,) * len(codes)

    def known_alive(self, *, doubtful: bool = False) -> tuple[int, ...]:
        if not self.histories:
            return ()
        days, counts, died = self.records()
        deaths = np.array([ALIVE if each is None else self.occasions.index(each) for each in died])
        return tuple(known_alive(days > 0, np.abs(counts), deaths, doubtful=doubtful).tolist())

    def to_histories(self) -> CaptureHistories:
        return CaptureHistories.from_strings(
            self.histories,
            self.counts,
            occasions=self.occasions,
            intervals=self.intervals,
            groups=self.groups,
            individual_covariates=self.covariates,
            occasion_covariates=self.occasion_covariates,
        )


def inputs_of(data: CaptureHistories) -> Inputs:
    return Inputs(
        occasions=data.occasions,
        intervals=tuple(data.intervals.tolist()),
        histories=tuple(data.to_strings()),
        counts=tuple(np.where(data.lost, -data.counts, data.counts).tolist()),
        groups=dict(data.groups),
        covariates={name: tuple(values.tolist()) for name, values in data.individual_covariates.items()},
        seen=tuple(data.seen_by_occasion.tolist()),
        new=tuple(data.new_by_occasion.tolist()),
        occasion_covariates={name: tuple(values.tolist()) for name, values in data.occasion_covariates.items()},
    )
