"""The open part of a likelihood: from each release to the next sighting, or to none.

An animal's future depends only on where and when it was last seen, so a history is a chain of such releases, and
their chances are a multistate m-array.
"""

import numpy as np

from whaledesk.estimation._core.family.autodiff import Tally, Traced, join, log
from whaledesk.estimation._core.family.blocks import Layout
from whaledesk.estimation._core.family.interface import Quantity
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.types import Bools, Floats, Ints


class Releases:
    """`codes` are by history and occasion: 0 where unseen, and otherwise the state, from 1.

    `ages` is 2 where the interval after first capture has a survival of its own, and otherwise 1.
    """

    def __init__(self, codes: Ints, counts: Ints, lost: Bools, stratum: Ints, states: int = 1, ages: int = 1) -> None:
        steps, each = codes.shape[1] - 1, ages * states  # `each` kinds of release an occasion
        history, occasion = np.nonzero(codes)
        state = codes[history, occasion] - 1
        again = np.r_[history[1:] == history[:-1], False]
        later = np.r_[False, again[:-1]] * (ages - 1)
        release = occasion * each + later * states + state

        # The order in which `chances` lays them out: by step, state reached and release; then those never seen again.
        starts = np.r_[0, np.cumsum(states * each * np.arange(1, steps + 1))]
        step = np.roll(occasion, -1) - 1
        place = np.where(again, starts[step] + np.roll(state, -1) * each * (step + 1), starts[-1]) + release
        size = starts[-1] + steps * each
        released = again | ((occasion < steps) & ~lost[history])
        history, cell = history[released], (stratum[history] * size + place)[released]
        used, which = np.unique(cell, return_inverse=True)
        strata = int(stratum.max()) + 1
        self._used = Tally.picking(used, strata * size)
        self._by_history = Tally(history, which, (len(codes), len(used)))
        self._total = Tally.total(np.bincount(which, counts[history]))

        made = np.zeros((strata, steps * each), dtype=bool)
        made[stratum[history], release[released]] = True
        releases = np.concatenate(
            [*(np.tile(np.arange(each * n), states) for n in range(1, steps + 1)), np.arange(steps * each)]
        )
        self._possible = Tally.picking(np.flatnonzero(made[:, releases]), strata * size)

    def log_likelihood(self, chances: Traced) -> Traced:
        return self._total(log(self._used(chances)))[:, 0]

    def by_history(self, chances: Traced) -> Traced:
        return self._by_history(log(self._used(chances)))

    def outcomes(self, chances: Traced) -> Traced:
        """Everything that could have followed the releases that were made."""
        return log(self._possible(chances))


def chances(survive: Traced, detect: Traced, move: Traced | Floats | None = None) -> Traced:
    """The chance of every passage, by batch.

    `survive` is by batch, stratum, age, interval and the state left. `detect` is by batch, stratum, whether just seen
    (first) or not (last), interval and the state reached. `move` is by batch, stratum, interval, and both states.
    """
    batch, strata, ages, steps, states = survive.shape
    # From here on the state reached comes before the state left, so that the long axis of releases is last.
    arrive = survive[..., None, :]
    if move is not None:
        arrive = arrive * move.swapaxes(-1, -2)[:, :, None]
    fresh = join([arrive[:, :, age] for age in range(ages)])
    arrive, soon, later = arrive[:, :, -1], detect[:, :, 0, :, :, None], detect[:, :, -1, :, :, None]
    fresh_missed, missed = fresh * (1 - soon), arrive * (1 - later)
    released, carried = join([fresh * soon, fresh_missed], -2), join([arrive * later, missed], -2)

    now, found = released[:, :, 0], []
    for step in range(steps):
        if step:
            now = join([carried[:, :, step] @ now[:, :, states:], released[:, :, step]])
        found.append(now[:, :, :states].reshape(batch, strata, -1))

    dead = 1 - survive
    unseen = [Traced(np.ones((batch, strata, 1, states)))]
    for step in range(steps - 1, 0, -1):
        unseen.append(dead[:, :, -1, step, None] + unseen[-1] @ missed[:, :, step])
    never = (join(unseen[::-1], -2)[..., None, :] @ fresh_missed)[..., 0, :]
    never = never + dead.swapaxes(2, 3).reshape(batch, strata, steps, -1)
    return join([*found, never.reshape(batch, strata, -1)]).flat()


def invented(first: Ints, surveyed: Bools) -> tuple[Ints, Bools]:
    """Varied histories that start on these occasions, to stand for all that could: whose each is, and the histories."""
    density = np.r_[0, 1, np.linspace(0.1, 0.8, 14)] if len(first) <= 2000 else np.array([0.4])
    owner = np.repeat(np.arange(len(first)), len(density))
    after = np.arange(surveyed.shape[1]) - first[owner, None]
    drawn = np.random.default_rng(0).random(after.shape) < np.tile(density, len(first))[:, None]
    return owner, ((after == 0) | ((after > 0) & drawn)) & surveyed[owner]


def survival_rates(layout: Layout, phi: Floats, occasions: CaptureHistories) -> dict[str, Quantity]:
    """Residents' mean survival and the share of transients, from phi by batch, stratum, age and interval."""
    first, later = layout.mean(phi[:, :, 0]), layout.mean(phi[:, :, -1])
    # In the first interval every animal is newly marked, so it says nothing of later survival.
    known = slice(min(1, len(occasions.intervals) - 1), None)
    spans = occasions.intervals[known]
    passing = 1 - np.minimum(first[:, known] / later[:, known], 1) ** spans
    return {
        "survival": Quantity(["mean"], np.average(later[:, known], 1, spans)[:, None]),
        "transients": Quantity(["among new animals"], passing.mean(axis=1, keepdims=True)),
    }
