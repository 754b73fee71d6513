"""How many of the marked animals are still alive, given their histories."""

import numpy as np

from whaledesk.estimation._core.histories import distinct_rows
from whaledesk.estimation._core.types import Floats, Ints
from whaledesk.estimation._models.cjs.solution import CJSSolution


def chances_alive(solution: CJSSolution) -> Floats:
    """The chance that an animal with each history was already marked, and alive, on each occasion."""
    data = solution.model.strata.histories
    time = np.arange(len(data.occasions))
    unseen = _chances_unseen(solution, solution.beta[None], np.arange(len(data.counts)))[0]
    return np.where(time <= data.last[:, None], time > data.first[:, None], unseen)


def alive_unseen(solution: CJSSolution, beta: Floats) -> Floats:
    """The animals expected to be alive after their last sighting, by batch and occasion."""
    strata = solution.model.strata
    data = strata.histories
    examples, kind = distinct_rows(np.column_stack([strata.of_history, data.last, data.first == data.last, data.lost]))
    return np.bincount(kind, data.counts) @ _chances_unseen(solution, beta, examples)


def _chances_unseen(solution: CJSSolution, beta: Floats, rows: Ints) -> Floats:
    strata = solution.model.strata
    data, steps = strata.histories, len(strata.histories.intervals)
    stratum, time = strata.of_history[rows], np.arange(steps + 1)
    first, last, lost = (each[rows, None] for each in (data.first, data.last, data.lost))
    phi, p = solution.model.probabilities(beta)
    phi = phi.reshape(len(beta), strata.count, 2, steps)
    survive = np.where(first == time[:-1], phi[:, stratum, 0], phi[:, stratum, 1]) ** data.intervals
    missed = 1 - p.reshape(len(beta), strata.count, steps)[:, stratum]
    # After its last sighting, an animal lives unseen up to some occasion, which is its last.
    after, ones = last <= time[:-1], np.ones((len(beta), len(rows), 1))
    unseen = np.concatenate([ones, np.where(after, survive * missed, 1).cumprod(axis=2)], axis=2)
    ends = unseen * np.concatenate([after * (1 - survive), ones], axis=2)
    lives = ends[..., ::-1].cumsum(axis=2)[..., ::-1]
    return np.clip(lives / np.maximum(lives[..., :1], 1e-300), 0, 1) * ((time > last) & ~lost)
