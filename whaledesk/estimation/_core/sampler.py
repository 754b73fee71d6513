"""Draws from a posterior by Hamiltonian Monte Carlo, with many short chains stepping together.

Priors are independent normals about zero. Their SD is 1, except within a series, whose values share an unknown SD.
A normal approximation to the likelihood gives the posterior of those SDs, and each chain takes one draw of them.
It also scales each chain's steps, so that a few steps cross the posterior.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from whaledesk._progress import Progress, silent
from whaledesk.estimation._core.types import EstimationError, Floats, Ints

# Takes values as columns, and gives each column's log-likelihood and gradient.
LogLikelihood = Callable[[Floats], tuple[Floats, Floats]]

CHAINS = 32
LEAPS = 6
_WARM_UPS = (6, 6, 4)
_ACCEPTANCE = 0.8
_MOST_DRIFT = 0.3
_DISPLACING = 14
_NUDGE = 1e-5
_GRID = np.linspace(-3.5, 3.5, 71)


@dataclass(frozen=True)
class SeriesPrior:
    """`series` says which series each value is in, or −1. A series' SD is log-normal about its median."""

    series: Ints
    medians: Floats
    doubt: float

    def precision(self, sds: Floats) -> Floats:
        """Of each value, from SDs by series (last)."""
        return np.where(self.series < 0, 1, sds[..., self.series] ** -2.0)


@dataclass(frozen=True)
class Quadratic:
    """A log-likelihood taken as `pull` · x − x · `information` · x / 2."""

    information: Floats
    pull: Floats

    @classmethod
    def through(cls, values: Floats, gradient: Floats, information: Floats) -> "Quadratic":
        curvatures, directions = np.linalg.eigh((information + information.T) / 2)
        information = directions * np.maximum(curvatures, 0) @ directions.T
        return cls(information, gradient + information @ values)

    def sd_posteriors(self, prior: SeriesPrior, sds: Floats) -> Floats:
        """By series, over `_GRID`, with the other series' SDs as given."""
        covariance = np.linalg.inv(self.information + np.diag(prior.precision(sds)))
        mean, found = covariance @ self.pull, []
        for n, median in enumerate(prior.medians):
            own = prior.series == n
            variances, directions = np.linalg.eigh(covariance[np.ix_(own, own)])
            known = np.maximum(1 / variances - sds[n] ** -2, 0)
            pull = directions.T @ mean[own] / variances
            tried = (median * np.exp(prior.doubt * _GRID[:, None])) ** 2
            fit = (pull**2 * tried / (1 + known * tried) - np.log1p(known * tried)).sum(axis=1)
            found.append(softmax((fit - _GRID**2) / 2))
        return np.array(found)


@dataclass(frozen=True)
class Sample:
    """`values` are by value, round and chain, and `sds` by chain and series."""

    values: Floats
    sds: Floats
    settled: bool
    chains: "Chains"

    @property
    def covariance(self) -> Floats:
        """Of the normal approximation. It comes from gradients, and so is far steadier than that of the draws."""
        return (self.chains.scale @ self.chains.scale.swapaxes(1, 2)).mean(axis=0)


def climb(
    log_likelihood: LogLikelihood, start: Floats, precision: Floats, tolerance: float
) -> tuple[Floats, Quadratic]:
    """The posterior's peak under one prior, by Newton's method, and the likelihood's shape there."""
    values, lengths = start, 0.5 ** np.arange(8)
    for _ in range(60):
        heights, slopes = _in_batches(
            log_likelihood, values[:, None] + _NUDGE * np.eye(len(values), len(values) + 1, 1)
        )
        shape = Quadratic.through(values, slopes[:, 0], (slopes[:, :1] - slopes[:, 1:]) / _NUDGE)
        gradient = slopes[:, 0] - precision * values
        step = np.linalg.solve(shape.information + np.diag(precision), gradient)
        if step @ gradient < tolerance:
            break
        tried = values[:, None] + (step / max(np.abs(step).max() / 1.5, 1))[:, None] * lengths
        reached = log_likelihood(tried)[0] - precision @ tried**2 / 2
        if reached.max() <= heights[0] - precision @ values**2 / 2:
            break
        values = tried[:, reached.argmax()]
    if not np.isfinite(heights[0]):
        raise EstimationError("The model cannot be fitted to these histories. Try Grove's analysis.")
    return values, shape


def _in_batches(log_likelihood: LogLikelihood, values: Floats) -> tuple[Floats, Floats]:
    parts = [log_likelihood(values[:, n : n + CHAINS]) for n in range(0, values.shape[1], CHAINS)]
    return np.concatenate([part[0] for part in parts]), np.hstack([part[1] for part in parts])


def approximate(log_likelihood: LogLikelihood, prior: SeriesPrior) -> tuple[Quadratic, Floats]:
    """The likelihood's shape at the posterior's peak, and the typical SD of each series."""
    values: Floats = np.zeros(len(prior.series))
    sds: Floats = prior.medians * 1.5
    for _ in range(3):
        values, shape = climb(log_likelihood, values, prior.precision(sds), 0.3)
        before, sds = sds, _typical(shape, prior, sds)
        if np.abs(np.log(sds / before)).max() < 0.3:
            break
    return shape, sds


def _typical(shape: Quadratic, prior: SeriesPrior, sds: Floats) -> Floats:
    for _ in range(2):
        sds = prior.medians * np.exp(prior.doubt * shape.sd_posteriors(prior, sds) @ _GRID)
    return sds


def sample(
    log_likelihood: LogLikelihood,
    prior: SeriesPrior,
    start: tuple[Quadratic, Floats],
    rounds: int,
    watched: Callable[[Floats], Floats],
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Sample:
    """`log_likelihood` is given a column a chain. `start` is from `approximate`.

    If the `watched` quantity drifts by more than chance, the chains run on for three times as long.
    """
    (shape, typical), total = start, sum(_WARM_UPS) + rounds
    quantiles = (rng.permuted(np.tile(np.arange(CHAINS), (len(typical), 1)), axis=1) + 0.5) / CHAINS
    chains, done = Chains(log_likelihood, rng), 0
    for stage, length in enumerate(_WARM_UPS):
        if stage:
            shape = chains.average_shape(shape)
            typical = _typical(shape, prior, typical)
        shares = shape.sd_posteriors(prior, typical)
        places = [np.interp(q, each.cumsum() - each / 2, _GRID) for q, each in zip(quantiles, shares, strict=True)]
        sds = prior.medians * np.exp(prior.doubt * np.transpose(places))
        chains.adopt(shape, prior.precision(sds))
        for _ in range(length):
            progress((done := done + 1) / total, "Fitting the model")
            chains.tune(chains.move())
    for thinning in (1, 3):
        draws = []
        for _ in range(rounds):
            progress(min((done := done + 1) / total, 1), "Fitting the model")
            for _ in range(thinning):
                chains.move()
            draws.append(chains.values)
        settled = drift(np.array([watched(each) for each in draws])) < max(_MOST_DRIFT, 1.7 / rounds**0.5)
        if settled:
            break
    return Sample(np.stack(draws, axis=1), sds, settled, chains)


class Chains:
    def __init__(self, log_likelihood: LogLikelihood, rng: np.random.Generator) -> None:
        self.log_likelihood, self.rng, self.step = log_likelihood, rng, 0.25
        self.visited: list[tuple[Floats, Floats]] = []

    def adopt(self, shape: Quadratic, precision: Floats) -> None:
        """Take on a prior for each chain, and scale its steps to its posterior."""
        self.precision = precision.T
        roots = np.linalg.cholesky(shape.information + precision[:, None] * np.eye(len(shape.pull)))
        self.scale = np.linalg.inv(roots).swapaxes(1, 2)
        if not self.visited:
            # Short of the full spread, as the approximation may overlook a cliff.
            noise = 0.5 * self.rng.standard_normal(self.precision.shape)
            self.values = self._spread(self._gathered(np.tile(shape.pull[:, None], CHAINS)) + noise)
            self.height, self.slope = self.log_likelihood(self.values)

    def displaced(self, log_likelihood: LogLikelihood) -> Floats:
        """Where a slightly different likelihood would pull on each chain just as its own does now."""
        pull = self.slope - self.precision * self.values
        values, lengths = self.values, np.full(CHAINS, 0.8)

        def tilted(values: Floats) -> tuple[Floats, Floats]:
            height, slope = log_likelihood(values)
            return height - (self.precision * values**2 / 2 + pull * values).sum(
                axis=0
            ), slope - self.precision * values - pull

        height, slope = tilted(values)
        for _ in range(_DISPLACING):
            step = self._spread(self._gathered(slope))
            tried = values + step * lengths / np.abs(step).max(axis=0).clip(1)
            reached, slopes = tilted(tried)
            better = reached > height
            values, height, slope = (
                np.where(better, tried, values),
                np.maximum(reached, height),
                np.where(better, slopes, slope),
            )
            lengths = np.where(better, np.minimum(lengths * 1.3, 1), lengths * 0.4)
        return values

    def move(self) -> Floats:
        """One trajectory for each chain, and the chance that each had of being accepted."""
        values, height, slope = self.values, self.height, self.slope
        # A chain in a sharp corner gets out on one of its short steps.
        step = self.step * np.where(self.rng.random(CHAINS) < 0.15, 0.35, self.rng.uniform(0.8, 1.3, CHAINS))
        momentum = self.rng.standard_normal(values.shape)
        before = self._energy(values, height, momentum)
        with np.errstate(all="ignore"):
            for leap in range(LEAPS):
                momentum += step * (1 if leap else 0.5) * self._gathered(slope - self.precision * values)
                values = values + step * self._spread(momentum)
                height, slope = self.log_likelihood(values)
            momentum += step / 2 * self._gathered(slope - self.precision * values)
            chance = np.nan_to_num(np.exp(np.minimum(before - self._energy(values, height, momentum), 0)))
        taken = self.rng.random(CHAINS) < chance
        self.values, self.height = np.where(taken, values, self.values), np.where(taken, height, self.height)
        self.slope = np.where(taken, slope, self.slope)
        return chance

    def tune(self, chances: Floats) -> None:
        self.step = min(self.step * float(np.exp(1.2 * (chances.mean() - _ACCEPTANCE))), 0.45)
        self.visited.append((self.values, self.slope))

    def average_shape(self, shape: Quadratic) -> Quadratic:
        """The likelihood's shape over where the chains have been, by regressing its gradient on their values."""
        values, slopes = (np.hstack(each) for each in zip(*self.visited[len(self.visited) // 3 :], strict=True))
        centre, slope = values.mean(axis=1), slopes.mean(axis=1)
        values = values - centre[:, None]
        surprise = slopes - slope[:, None] + shape.information @ values
        # With few points for so many values, the shape that was found before counts as some more.
        earlier = len(centre) * np.linalg.inv(shape.information + np.diag(np.median(self.precision, axis=1)))
        change = np.linalg.solve(values @ values.T + earlier, values @ surprise.T)
        return Quadratic.through(centre, slope, shape.information - change)

    def _energy(self, values: Floats, height: Floats, momentum: Floats) -> Floats:
        return (self.precision * values**2 + momentum**2).sum(axis=0) / 2 - height

    def _spread(self, columns: Floats) -> Floats:
        return (self.scale @ columns.T[..., None])[..., 0].T

    def _gathered(self, columns: Floats) -> Floats:
        return (columns.T[:, None] @ self.scale)[:, 0].T


def drift(draws: Floats) -> float:
    """How far one quantity, by round and chain, moved from the first half of the rounds to the second, in SDs."""
    ranks = np.searchsorted(np.sort(draws, axis=None), draws)
    first, second = (half.mean() for half in np.array_split(ranks, 2))
    return float(abs(second - first) / max(ranks.std(), 1e-9))
