"""What the Jolly-Seber model of animals that differ gives. Runs store these, so a new field needs a default."""

from dataclasses import dataclass

import numpy as np

from whaledesk.estimation._core.types import Estimate, Floats, Ints

_RECENT = 4  # intervals
_LIKELY = 0.8
_RIVAL = 0.05  # the chance of being the peak that makes an occasion a candidate for it


@dataclass(frozen=True)
class Change:
    """A proportional change between two occasions: −0.26 is a fall of 26 %. `chance_of_fall` is its posterior's.

    `residents` is the same change without the transients.
    """

    first: int
    last: int
    size: Estimate
    chance_of_fall: float
    residents: Estimate | None = None

    @property
    def direction(self) -> int:
        """1 or −1 where the interval shows a rise or a fall, and otherwise 0."""
        return int((self.size.lower or 0) > 0) - int((self.size.upper or 0) < 0)


@dataclass(frozen=True)
class Changes:
    """Over the last four intervals, from the highest estimate to the last, and from the first to the highest."""

    recent: Change | None = None
    since_peak: Change | None = None
    to_peak: Change | None = None

    @property
    def may_have_turned(self) -> bool:
        """A clear rise was followed by a fall that is likely, though not yet clear."""
        since, before = self.since_peak, self.to_peak
        return bool(
            since and before and before.direction > 0 and not since.direction and since.chance_of_fall > _LIKELY
        )


@dataclass(frozen=True)
class Population:
    """Posterior medians, SDs and central 95 % intervals. Series have a value an occasion, and survival one an interval.

    `alive` are the animals that use the area: `residents`, whether or not they came, and that occasion's `transients`.
    `present` are those that came. `minimum` is the 20th percentile of `alive`.
    `detection` is the share of those alive that is seen, and survival is by the unit of the intervals.
    `spread` is the SD of log catchability, and `away` the share of residents in a lasting absence.
    `transient_share` is of those alive, `tau` of those newly seen, and `passing` of all occasions together.
    `fit_p` is small where the resightings are unlike the model's. `settled` says that the sampler had stopped drifting.
    """

    occasions: tuple[int, ...]
    alive: tuple[Estimate, ...]
    present: tuple[Estimate, ...]
    residents: tuple[Estimate, ...]
    transients: tuple[Estimate, ...]
    known_alive: tuple[int, ...]
    minimum: tuple[float, ...]
    superpopulation: Estimate
    detection: tuple[Estimate, ...]
    survival: tuple[Estimate, ...]
    mean_survival: Estimate
    spread: Estimate
    transient_share: tuple[Estimate, ...]
    tau: tuple[Estimate, ...]
    passing: Estimate
    away: Estimate
    uses_days: bool
    known_deaths: int
    error_rate: float
    fit_p: float
    settled: bool
    draws: int


def summary(draws: Floats | Ints) -> Estimate:
    lower, median, upper = np.quantile(draws, [0.025, 0.5, 0.975]).tolist()
    return Estimate(median, float(np.std(draws)), lower, upper)


def changes_among(occasions: list[int], alive: Ints, residents: Ints | None = None) -> Changes:
    """The numbers are by occasion and draw."""
    if len(occasions) < 3:
        return Changes()
    last, peak = len(occasions) - 1, int(np.median(alive, axis=1).argmax())
    rivals = np.bincount(alive.argmax(axis=0), minlength=len(alive)) > _RIVAL * alive.shape[1]
    rivals[peak] = True

    def change(start: int, end: int, tail: float = 0.025) -> Change:
        falling = float(np.mean(alive[end] < np.maximum(alive[start], 1)))
        among_residents = None if residents is None else _proportional(residents[start], residents[end], tail)
        size = _proportional(alive[start], alive[end], tail)
        return Change(occasions[start], occasions[end], size, falling, among_residents)

    def tail_against(end: int) -> float:
        """Of intervals that hold at once for every occasion that could well be the true peak."""
        others = alive[rivals & (np.arange(len(alive)) != end)]
        ranks = (others / np.maximum(alive[end], 1)).argsort(axis=1, kind="stable").argsort(axis=1)
        tails = np.minimum(ranks, alive.shape[1] - 1 - ranks).min(axis=0) / alive.shape[1]
        return min(float(np.quantile(tails, 0.05)), 0.025)

    return Changes(
        change(max(last - _RECENT, 0), last),
        change(peak, last, tail_against(last)) if peak < last else None,
        change(0, peak, tail_against(0)) if peak else None,
    )


def _proportional(before: Ints, after: Ints, tail: float) -> Estimate:
    sizes = after / np.maximum(before, 1) - 1
    lower, upper = np.quantile(sizes, [tail, 1 - tail]).tolist()
    # From the two estimates as they are printed, so that a reader's own sum agrees.
    size = float(np.median(after) / max(np.median(before), 1) - 1)
    return Estimate(size, float(sizes.std()), min(lower, size), max(upper, size))
