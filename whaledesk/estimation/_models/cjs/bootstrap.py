"""The bootstrap of whales within their cohort of first capture."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from whaledesk.estimation._core.histories import CaptureHistories, distinct_rows
from whaledesk.estimation._core.optimiser import maximise
from whaledesk.estimation._core.types import Bools, Floats
from whaledesk.estimation._models.cjs.alive import chances_alive
from whaledesk.estimation._models.cjs.solution import CJSSolution

Cohorts = Literal["varying", "fixed"]

# Numbers in a batch's largest array: small enough to stay in the processor's cache.
_BATCH_SIZE = 150_000
_NEAR_BOUNDARY = 1e-3
_GREATEST_CORRECTION = 1.25


@dataclass(frozen=True)
class Refits:
    """`surplus` is how many more marked animals were alive on each occasion than in the real data."""

    beta: Floats
    surplus: Floats
    tallies: Floats
    converged: Bools
    on_boundary: Bools


def refit(
    solution: CJSSolution, replicates: int, detection: Floats | None, rng: np.random.Generator
) -> Iterator[Refits]:
    """Refit a model to resampled histories, a batch at a time."""
    model = solution.model
    data = model.strata.histories
    start = model.inside(solution.logits)
    size = max(1, _BATCH_SIZE // max(model.phi.cells.size * max(model.width, 1), len(data.counts) // 10))
    watched = np.concatenate(model.reached) & np.concatenate([model.phi.free, model.p.free]) & ~solution.unknown
    spans = np.concatenate([np.resize(data.intervals, model.phi.cells.size), np.ones(model.p.cells.size)])
    alive = chances_alive(solution)
    for done in range(0, replicates, size):
        batch = min(size, replicates - done)
        weights = resample(data, batch, detection, rng)
        tallies, surplus = model.strata.tally(weights), np.zeros((batch, len(data.occasions)))
        if detection is not None:
            surplus = rng.normal((weights - data.counts) @ alive, np.sqrt(weights @ (alive * (1 - alive))))
        optimum = maximise(model.likelihood(tallies), np.tile(start, (batch, 1)), np.arange(batch), tolerance=1e-5)
        cells = np.hstack(model.probabilities(optimum.beta))
        extreme = (cells < _NEAR_BOUNDARY) | (cells**spans > 1 - _NEAR_BOUNDARY)
        yield Refits(optimum.beta, surplus, tallies, optimum.converged, extreme[:, watched].any(axis=1))


def resample(
    histories: CaptureHistories, replicates: int, detection: Floats | None, rng: np.random.Generator
) -> Floats:
    """A count for every history in each replicate.

    Without `detection`, cohorts keep their size, as in Grove. With it, each cohort is a binomial
    draw from the unmarked animals that its size implies, which restores the chance in how many
    new animals were met.
    """
    groups = [np.unique(labels, return_inverse=True)[1] for labels in histories.groups.values()]
    examples, cohort = distinct_rows(np.column_stack([histories.first, *groups]))
    weights = np.zeros((replicates, len(cohort)))
    for number, occasion in enumerate(histories.first[examples]):
        members = np.flatnonzero(cohort == number)
        size = int(histories.counts[members].sum())
        sizes = np.full(replicates, size)
        if detection is not None and np.isfinite(detection[occasion]):
            unmarked = round(size / max(detection[occasion], 1e-4))
            sizes = rng.binomial(unmarked, size / unmarked, replicates)
        weights[:, members] = rng.multinomial(sizes, histories.counts[members] / size)
    return weights


def share_out(replicates: int, weights: Floats) -> list[int]:
    """Whole numbers of replicates in proportion to the models' weights."""
    exact = replicates * weights / weights.sum()
    shares = np.floor(exact).astype(int)
    shares[np.argsort(shares - exact, kind="stable")[: replicates - shares.sum()]] += 1
    return shares.tolist()


def bias_factors(totals: Floats, draws: Floats, seen: np.ndarray) -> Floats:
    """How far each total is above the middle of its replicates, and so presumably below the truth.

    Survival cannot be estimated above 1, so with few resightings its errors, and those of abundance, run downwards.
    """
    factors = np.ones(len(totals))
    for n, column in enumerate(draws.T):
        # The mean of the middle half is as safe from wild replicates as the median, and steadier.
        known = np.sort(column[~np.isnan(column)])
        middle = known[len(known) // 4 : len(known) - len(known) // 4]
        if len(known) > len(draws) / 2 and np.isfinite([totals[n], middle[-1]]).all():
            least = max(1 / _GREATEST_CORRECTION, seen[n] / totals[n])
            factors[n] = np.clip(totals[n] / np.exp(np.log(middle).mean()), least, _GREATEST_CORRECTION)
    return factors


def percentile_interval(draws: Floats) -> tuple[Floats, Floats]:
    """The central 95 % of each column. Infinite draws count; missing ones do not."""
    ordered = np.sort(draws, axis=0)
    count = np.sum(~np.isnan(draws), axis=0)
    if len(draws) == 0:
        return np.full(draws.shape[1], np.nan), np.full(draws.shape[1], np.nan)
    tail = np.maximum(np.floor(0.025 * (count + 1)).astype(int) - 1, 0)
    columns = np.arange(draws.shape[1])
    return ordered[tail, columns], ordered[count - 1 - tail, columns]
