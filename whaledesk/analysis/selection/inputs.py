"""Capture histories as plain values. They are stored as JSON, so a new field needs a default."""

from dataclasses import dataclass, field

import numpy as np

from whaledesk.estimation import CaptureHistories

SiteCounts = tuple[tuple[tuple[str, ...], int], ...]


@dataclass(frozen=True)
class Inputs:
    """The histories exactly as they were fitted. A negative count is a loss on capture.

    For a single occasion, `sites` counts the animals seen at exactly each set of sites.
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

    @property
    def individuals(self) -> int:
        return sum(self.new)

    @property
    def resightings(self) -> int:
        return sum(self.seen) - sum(self.new)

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
