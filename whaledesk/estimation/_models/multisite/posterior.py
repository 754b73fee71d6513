"""The posterior of the multi-site log-linear models, by importance sampling.

With a prior of 1/N, the number never seen is a truncated negative binomial given the effects, so
it is summed out exactly. The effects are drawn from a Student's t at each model's mode.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, betaln, expit, gammaln, log_expit, softmax, xlog1py, xlogy

from whaledesk.estimation._core.optimiser import maximise, reflected
from whaledesk.estimation._core.types import Bools, Floats, Ints

_BATCH = 5_000
_MOST_DRAWS = 400_000
_FEWEST_EFFECTIVE = 1_000
_TAIL_DF = 5.0
_SPREAD_EVENLY = 0.1  # the share of draws that ignores the models' approximate probabilities


@dataclass(frozen=True)
class MultisitePriors:
    """Normal priors, centred on 0, for effects coded ±1, and the chance that a pair of sites interacts."""

    site_sd: float = 2.0
    interaction_sd: float = 0.5
    interaction_probability: float = 0.5


@dataclass(frozen=True)
class MonteCarlo:
    """`error` is the Monte Carlo standard error of the mean of N, in animals."""

    draws: int
    effective_draws: float
    largest_weight: float
    error: float
    seed: int


@dataclass(frozen=True)
class Sample:
    terms: Bools  # which effects each model has: sites, then pairs
    model: Ints
    effects: Floats
    weights: Floats
    probabilities: Floats  # of each number never seen
    monte_carlo: MonteCarlo


class Posterior:
    """The log-posterior of a batch of models. Cell c of `counts` has bit s set where site s saw the animal."""

    def __init__(self, counts: Floats, bound: int, priors: MultisitePriors) -> None:
        sites = len(counts).bit_length() - 1
        signs = 2.0 * (np.arange(len(counts))[:, None] >> np.arange(sites) & 1) - 1
        pairs = [signs[:, s] * signs[:, t] for s, t in itertools.combinations(range(sites), 2)]
        design = np.column_stack([signs, *pairs])
        self._x = design[1:] - design[0]  # log odds of each cell against that of animals seen nowhere
        self._totals = counts[1:] @ self._x
        self.seen = int(counts.sum())
        self.room = bound - self.seen
        self._sd = np.repeat([priors.site_sd, priors.interaction_sd], [sites, len(pairs)])

        chosen = np.array(list(itertools.product((False, True), repeat=len(pairs))))
        size, chance = chosen.sum(axis=1), priors.interaction_probability
        log_prior = xlogy(size, chance) + xlog1py(len(pairs) - size, -chance)
        possible = np.isfinite(log_prior)
        self.terms = np.pad(chosen[possible], ((0, 0), (sites, 0)), constant_values=True)
        self._constant = log_prior[possible] - self.terms @ np.log(self._sd * np.sqrt(2 * np.pi))

    def evaluate(self, beta: Floats, rows: Ints) -> tuple[Floats, Floats, Floats]:
        """The log-posterior, the log odds of being seen, and the log chance of N within its bound."""
        beta = beta * self.terms[rows]
        cells = self._x @ beta.T
        top = cells.max(axis=0)
        odds = top + np.log(np.exp(cells - top).sum(axis=0))
        within = _log_cdf(self.room, self.seen, odds)
        prior = self._constant[rows] - beta**2 @ (0.5 / self._sd**2)
        return beta @ self._totals - self.seen * odds + within + prior, odds, within

    def value(self, beta: Floats, rows: Ints) -> Floats:
        return self.evaluate(beta, rows)[0]

    def unseen(self, odds: Floats, within: Floats, order: int = 1) -> Floats:
        """A falling factorial moment of the number never seen."""
        if self.room < order:
            return np.zeros_like(odds)
        ways = gammaln(self.seen + order) - gammaln(self.seen)
        return np.exp(ways - order * odds + _log_cdf(self.room - order, self.seen + order, odds) - within)

    def derivatives(self, beta: Floats, rows: Ints) -> tuple[Floats, Floats]:
        terms = self.terms[rows]
        _, odds, within = self.evaluate(beta, rows)
        shares = np.exp((beta * terms) @ self._x.T + log_expit(-odds)[:, None])
        mean = shares @ self._x
        unseen = self.unseen(odds, within)
        total, spread = self.seen + unseen, self.unseen(odds, within, 2) + unseen - unseen**2
        information = total[:, None, None] * (self._x.T * shares[:, None] @ self._x)
        information -= (total + spread)[:, None, None] * mean[:, :, None] * mean[:, None]
        gradient = self._totals - total[:, None] * mean - beta / self._sd**2
        return gradient * terms, information * terms[:, :, None] * terms[:, None] + np.diag(1 / self._sd**2)


def sample(posterior: Posterior, precision: float, seed: int) -> Sample:
    """Draw until the Monte Carlo error is within `precision` of the mean of N."""
    rng, proposal = np.random.default_rng(seed), _Proposal(posterior)
    batches: list[tuple[np.ndarray, ...]] = []
    for _ in range(_MOST_DRAWS // _BATCH):
        model, effects, log_density = proposal.draw(rng)
        value, odds, within = posterior.evaluate(effects, model)
        size = posterior.seen + posterior.unseen(odds, within)
        batches.append((value - log_density, size, odds, model, effects.astype(np.float32)))
        log_weights, sizes = (np.concatenate([batch[i] for batch in batches]) for i in range(2))
        weights = softmax(log_weights)
        mean, effective = weights @ sizes, 1 / (weights @ weights)
        error = np.linalg.norm(weights * (sizes - mean))
        if error <= precision * mean and effective >= _FEWEST_EFFECTIVE:
            break
    odds, model, effects = (np.concatenate([batch[i] for batch in batches]) for i in range(2, 5))
    report = MonteCarlo(len(weights), float(effective), float(weights.max()), float(error), seed)
    return Sample(posterior.terms, model, effects, weights, _unseen_distribution(posterior, odds, weights), report)


class _Proposal:
    def __init__(self, posterior: Posterior) -> None:
        self._terms = terms = posterior.terms
        rows = np.arange(len(terms))
        mode = maximise(posterior, np.zeros(terms.shape), rows, tolerance=1e-4)
        self._centre = mode.beta * terms
        information = reflected(posterior.derivatives(mode.beta, rows)[1])
        self._root = np.linalg.cholesky(np.linalg.inv(information))
        self._size = size = terms.sum(axis=1)
        log_volume = np.sum(np.log(np.diagonal(self._root, axis1=1, axis2=2)) * terms, axis=1)
        laplace = softmax(mode.log_likelihood + log_volume + size / 2 * np.log(2 * np.pi))
        self._shares = (1 - _SPREAD_EVENLY) * laplace + _SPREAD_EVENLY / len(terms)
        height = gammaln((_TAIL_DF + size) / 2) - gammaln(_TAIL_DF / 2) - size / 2 * np.log(_TAIL_DF * np.pi)
        self._log_height = height - log_volume + np.log(self._shares)

    def draw(self, rng: np.random.Generator) -> tuple[Ints, Floats, Floats]:
        model = np.repeat(np.arange(len(self._shares)), rng.multinomial(_BATCH, self._shares))
        terms = self._terms[model]
        t = rng.standard_normal(terms.shape) * terms * np.sqrt(_TAIL_DF / rng.chisquare(_TAIL_DF, (_BATCH, 1)))
        effects = (self._centre[model] + np.einsum("dij,dj->di", self._root[model], t)) * terms
        fall = (_TAIL_DF + self._size[model]) / 2 * np.log1p(np.sum(t**2, axis=1) / _TAIL_DF)
        return model, effects, self._log_height[model] - fall


def _unseen_distribution(posterior: Posterior, odds: Floats, weights: Floats) -> Floats:
    """The draws' negative binomials, mixed. Draws far closer together than one's own spread are pooled."""
    unseen = np.arange(posterior.room + 1)
    ways = gammaln(posterior.seen + unseen) - gammaln(unseen + 1)
    pool = np.unique(np.round(odds * max(4 * posterior.seen**0.5, 20)), return_inverse=True)[1]
    mass = np.bincount(pool, weights)
    kept = mass > 1e-9
    mass, pooled = mass[kept], np.bincount(pool, weights * odds)[kept] / mass[kept]
    # With many animals each is narrow beside the bound, so only its own stretch is worked out.
    mean = np.minimum(posterior.seen * np.exp(np.minimum(-pooled, 50)), posterior.room)
    reach = 12 * np.sqrt(mean + mean**2 / posterior.seen) + 10
    starts, ends = np.maximum(mean - reach, 0).astype(int), (mean + reach).astype(int)
    mixed = np.zeros(len(unseen))
    for share, log_missed, start, end in zip(mass, log_expit(-pooled), starts, ends, strict=True):
        logs = ways[start:end] + log_missed * unseen[start:end]
        chances = np.exp(logs - logs.max())
        mixed[start:end] += share / chances.sum() * chances
    return mixed / mixed.sum()


def _log_cdf(most: int, seen: int, odds: Floats) -> Floats:
    """The log chance of no more than `most` animals missed for `seen` found."""
    a, b, found = seen, most + 1, expit(odds)
    chance = betainc(a, b, found)
    logs = np.log(np.maximum(chance, 1e-280))
    if (deep := chance < 1e-280).any():
        # Where the chance underflows, its series is all but geometric.
        leading = a * log_expit(odds[deep]) + b * log_expit(-odds[deep]) - np.log(a) - betaln(a, b)
        logs[deep] = leading - np.log1p(-found[deep] * (a + b) / (a + 1))
    return logs
