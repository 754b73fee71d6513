"""What the days within an occasion say about how many of the animals alive came.

The records show absences that last. An animal that skips one occasion at random looks just like one that came and was
missed, and only the days tell them apart: where those seen are mostly seen again, few were missed. Short stays bunch
the days as well, by an amount that is only roughly known, and habits of recording can make them say nothing at all.
The prior allows for each of these, so the days weigh lightly on the draws.
"""

import numpy as np
from scipy.special import logsumexp, ndtri, softmax

from whaledesk.estimation._core.types import Floats, Ints
from whaledesk.estimation._models.jolly_seber.census import Census
from whaledesk.estimation._models.jolly_seber.priors import Point

_LOG_RATES = np.linspace(-6, 7, 27)
_BUNCHINGS, _BUNCHING_DOUBT = 6, 1.1
# The gain is how far the log rate of sightings within occasions is above the one between them.
_GAIN_STEP = 0.12
_GAINS = np.arange(-10, 21) * _GAIN_STEP
_NOBODY_SKIPS = 0.5 * softmax(-((_GAINS / 0.11) ** 2) / 2)
_SOME_SKIP = 0.38 * softmax(np.where(_GAINS > 0, -((_GAINS / 0.9) ** 2) / 2, -np.inf))
_DAYS_MISLEAD = 0.12 * softmax(-(_GAINS**2) / 2)
_PRIOR = _NOBODY_SKIPS + _SOME_SKIP + _DAYS_MISLEAD
_GAIN_SDS = 0.25 * np.abs(_GAINS)  # between occasions
_FEWEST_KEPT = 0.4  # the effective share of the draws, once they are weighed
_HABIT_SD = 0.12  # between occasions, in the log odds of being seen again


class Presence:
    """Days seen are negative binomial, with a squared CV, the bunching, that follows from how long animals `stay`."""

    def __init__(self, point: Point, census: Census, stay: float | None) -> None:
        self._point, self._census, records = point, census, point.model.records
        residents = records.counts.copy()
        residents[: records.singles] *= 1 - census.passing.mean(axis=1)
        again = residents @ (records.further > 0) + 0.5
        once = residents @ records.seen + 1 - again
        self._chance = (point.rates.detection * point.model.weights[:, None]).sum(axis=1).clip(1e-9, 1 - 1e-9)
        self._seen, odds = _curves(point, stay)
        found, error = np.log(again / once), np.sqrt(1 / again + 1 / once + _HABIT_SD**2)
        low, high = (_log_rates(odds, (found + side * error)[:, None]) for side in (-1, 1))
        # These are by occasion, bunching and draw.
        self._between = _log_rates(self._seen, np.log(self._chance))
        self._gain, self._variance = (low + high) / 2 - self._between, np.maximum((high - low) / 2, 0.05) ** 2
        gain, variance = self._gain[records.surveyed], self._variance[records.surveyed]
        precision = (1 / (variance + _HABIT_SD**2)).sum(axis=0)
        self._overall = (gain / (variance + _HABIT_SD**2)).sum(axis=0) / precision, 1 / precision
        self._heights = np.concatenate(
            [
                np.log(prior) - ((gain - usual) ** 2 / (variance + sd**2) + np.log1p(sd**2 / variance)).sum(axis=0) / 2
                for usual, sd, prior in zip(_GAINS, _GAIN_SDS, _PRIOR, strict=True)
            ]
        )

    @property
    def weights(self) -> Floats:
        """How well each draw's overall gain agrees with the prior, softened if few draws would be left to count."""
        gain, variance = self._overall
        variance = variance + _GAIN_STEP**2 / 4
        fits = (
            np.log(_PRIOR)[:, None, None]
            - (gain.clip(_GAINS[0], _GAINS[-1]) - _GAINS[:, None, None]) ** 2 / variance / 2
        )
        heights = logsumexp(fits, axis=(0, 1))
        softened = (softmax(heights * 0.8**n) for n in range(60))
        return next(each for each in softened if 1 / (each @ each) > _FEWEST_KEPT * len(each))

    def animals(self, rng: np.random.Generator) -> Ints:
        """By occasion and draw."""
        records, home, census, chance = self._point.model.records, self._point.rates.home, self._census, self._chance
        unmet = (np.exp(-self._raised(rng)) - chance).clip(0)
        seen = (records.counts @ records.seen).round().astype(np.int64)[:, None]
        residents = (census.residents - seen + census.transients_seen).clip(0)
        return (
            seen
            + rng.binomial(residents, (home * unmet / (1 - home * chance)).clip(0, 1))
            + rng.binomial(census.transients - census.transients_seen, (unmet / (1 - chance)).clip(0, 1))
        )

    def _raised(self, rng: np.random.Generator) -> Floats:
        """How much the log chance of being seen is raised by having come.

        Each draw takes a bunching and a usual gain from their posterior, and then each occasion's own gain.
        """
        draws = np.arange(self._chance.shape[1])
        usual, bunching = np.divmod((self._heights + rng.gumbel(size=self._heights.shape)).argmax(axis=0), _BUNCHINGS)
        gain, variance, between, curves = (
            each[:, bunching, draws] for each in (self._gain, self._variance, self._between, self._seen)
        )
        trust = _GAIN_SDS[usual] ** 2 / (_GAIN_SDS[usual] ** 2 + variance)
        gain = rng.normal(_GAINS[usual] + trust * (gain - _GAINS[usual]), np.sqrt(trust * variance)).clip(0)
        gain *= rng.random(len(draws)) > (_NOBODY_SKIPS / _PRIOR)[usual]
        return _along(curves, between + gain) - _along(curves, between)


def _curves(point: Point, stay: float | None) -> tuple[Floats, Floats]:
    """By log rate, bunching and draw: the log chance of being seen, and the log odds of then being seen again."""
    # Stays of uneven length bunch the days most, and yet seem long, since the long ones give most of the repeats.
    median = 0.3 if stay is None else min(0.01 + 0.8 * (1 - stay), 0.34)
    bunching = median * np.exp(_BUNCHING_DOUBT * ndtri((np.arange(_BUNCHINGS) + 0.5) / _BUNCHINGS))[:, None]
    seen, once = np.zeros((2, len(_LOG_RATES), _BUNCHINGS, len(point.spread)))
    for ease, weight in zip(np.exp(point.ease), point.model.weights, strict=True):
        rate = np.exp(_LOG_RATES)[:, None, None] * ease
        never = (1 + rate * bunching) ** (-1 / bunching)
        seen += weight * (1 - never)
        once += weight * never * rate / (1 + rate * bunching)
    return np.log(seen), np.log(np.maximum(seen - once, 1e-12) / np.maximum(once, 1e-12))


def _log_rates(curves: Floats, targets: Floats) -> Floats:
    """Where each rising curve reaches each occasion's target."""
    targets = np.broadcast_to(targets[:, None], (len(targets), *curves.shape[1:]))
    above = np.clip(sum(curve < targets for curve in curves), 1, len(curves) - 1)
    low, high = (np.take_along_axis(curves, place, axis=0) for place in (above - 1, above))
    part = np.clip((targets - low) / np.maximum(high - low, 1e-12), 0, 1)
    return _LOG_RATES[above - 1] + part * (_LOG_RATES[1] - _LOG_RATES[0])


def _along(curves: Floats, log_rates: Floats) -> Floats:
    place = np.interp(log_rates, _LOG_RATES, np.arange(len(_LOG_RATES)))
    below = place.astype(int).clip(0, len(_LOG_RATES) - 2)
    low, high = (np.take_along_axis(curves, each, axis=0) for each in (below, below + 1))
    return low + (place - below) * (high - low)
