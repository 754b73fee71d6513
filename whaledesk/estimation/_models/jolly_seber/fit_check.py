"""Whether the resightings look like those that the fitted model would make."""

import numpy as np

from whaledesk.estimation._core.types import Bools, Floats
from whaledesk.estimation._models.jolly_seber.likelihood import Evaluation
from whaledesk.estimation._models.jolly_seber.records import cell


def is_outdone(fit: Evaluation, rng: np.random.Generator) -> Bools:
    """By draw, whether data simulated from it stray further from it than the real data do.

    The first row compares the m-array cell by cell, and the second by the number of occasions between sightings.
    """
    records, steps, width = fit.model.records, fit.steps, fit.model.records.occasions
    kept = 1 - np.bincount(records.last, records.counts * records.lost, width) / (records.counts @ records.seen).clip(1)
    expected, released = steps.seen.copy(), np.zeros_like(fit.rates.detection)
    for n in range(width):
        expected[cell(n, np.arange(n))] *= released[:n]
        released[n] = expected[cell(n, np.arange(-1, n))].sum(axis=0) * kept[n]
    expected[steps.new] += fit.tables["transient"] + fit.tables.get("missed", 0)
    means = (expected * fit.model.weights).sum(axis=1).clip(0)
    sightings = fit.model.readings.matrix[: len(records.counts), fit.model.readings.parts["sighting"]]
    real, simulated = (sightings.T @ records.counts)[:, None], rng.poisson(means).astype(float)
    since = np.arange(len(means)) - steps.new[steps.occasion] - 1
    by_gap = (np.arange(1, width)[:, None] == steps.occasion - since) * (since >= 0) * 1.0
    return np.array(
        [
            _distance(simulated, means) >= _distance(real, means),
            _distance(by_gap @ simulated, by_gap @ means) >= _distance(by_gap @ real, by_gap @ means),
        ]
    )


def _distance(counts: Floats, means: Floats) -> Floats:
    """Freeman and Tukey's."""
    return ((np.sqrt(counts) - np.sqrt(means)) ** 2).sum(axis=0)
