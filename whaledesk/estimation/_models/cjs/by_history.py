"""The Cormack-Jolly-Seber likelihood history by history, for models that no m-array summarises."""

import numpy as np
from numpy.typing import ArrayLike

from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.types import Floats


def cjs_log_probabilities(histories: CaptureHistories, phi: ArrayLike, p: ArrayLike) -> Floats:
    """The log-probability of each history, given its first capture.

    `phi` (survival over one unit of time) and `p` (detection at the end of the interval) are
    broadcast to histories by intervals, so each animal may have values of its own.
    """
    shape = (len(histories.counts), len(histories.intervals))
    survive = np.broadcast_to(np.asarray(phi, dtype=float), shape) ** histories.intervals
    detect = np.broadcast_to(np.asarray(p, dtype=float), shape) * histories.surveyed[:, 1:]
    end = np.where(histories.lost, histories.last, shape[1])
    alive, dead = np.ones(shape[0]), np.zeros(shape[0])
    for t in range(shape[1]):
        followed = (histories.first <= t) & (t < end)
        caught = histories.seen[:, t + 1]
        dead = np.where(followed, np.where(caught, 0, dead + alive * (1 - survive[:, t])), dead)
        alive = np.where(followed, alive * survive[:, t] * np.where(caught, detect[:, t], 1 - detect[:, t]), alive)
    with np.errstate(divide="ignore"):
        return np.log(alive + dead)
