"""The likelihood and its exact gradient, for a batch of parameter values at once.

An animal that is seen is known to be present, so a record is a chain of independent steps from one sighting to the
next. Their chances are worked out once for each class of catchability, and each record then sums its own.
Arrays are by occasion, class and member of the batch, in that order, where they have those.
"""

from dataclasses import dataclass, fields

import numpy as np
from scipy.special import digamma, gammaln

from whaledesk.estimation._core.types import Floats
from whaledesk.estimation._models.jolly_seber.records import Readings, Records, cell

_TINY = 1e-200


@dataclass
class Rates:
    """Everything that the likelihood depends on. Its gradient has the same form."""

    detection: Floats  # of an animal that is not away
    survival: Floats  # by interval
    recruits: Floats  # on the first occasion, all residents
    residents: Floats
    transients: Floats
    home: Floats  # the share of residents that are not away
    memory: Floats  # by interval: the correlation between being away before it and after it
    recovery: Floats  # the chance that a death becomes known
    further: Floats  # the log of mean further days: of residents by occasion, then of transients
    evenness: Floats  # the negative binomial's size

    def zeros(self) -> "Rates":
        return Rates(*(np.zeros_like(getattr(self, each.name)) for each in fields(self)))


class Steps:
    """By `cell`: the chances of being `alive`, of being `present` as well, and of being `seen` too.

    Cells of animals never seen before hold numbers of animals in place of chances.
    """

    def __init__(self, records: Records, rates: Rates, error_rate: Floats) -> None:
        width, (_, classes, batch) = records.occasions, rates.detection.shape
        self.rates, self.starts = rates, cell(np.arange(width + 1), -1).tolist()
        self.occasion = np.repeat(np.arange(width), np.arange(1, width + 1))
        self.new = np.array(self.starts[:-1])
        self.logged = np.tile(1 - error_rate, (self.starts[-1], 1, 1))
        self.logged[self.new] = records.catalogued[:, None, None]
        self.chance = rates.detection[self.occasion] * self.logged
        self.alive, self.present, self.seen = alive, present, seen = np.empty((3, self.starts[-1], classes, batch))
        self.kept = rates.survival * rates.memory
        self.arriving = (rates.survival - self.kept) * rates.home
        self.again = np.zeros((width, classes, batch))
        alive[0], present[0] = rates.recruits[0], rates.recruits[0] * rates.home
        for n in range(width):
            start, end = self.starts[n : n + 2]
            np.multiply(present[start:end], self.chance[start:end], out=seen[start:end])
            self.again[:n] += seen[start + 1 : end]
            if n + 1 == width:
                break
            after, last = slice(end, end + n + 1), end + n + 1
            left = alive[start:end] - seen[start:end]
            np.multiply(left, rates.survival[n], out=alive[after])
            present[after] = (present[start:end] - seen[start:end]) * self.kept[n] + left * self.arriving[n]
            alive[last], present[last] = rates.survival[n], self.kept[n] + self.arriving[n]
            alive[end] += rates.recruits[n + 1]
            present[end] += rates.recruits[n + 1] * rates.home
        final = slice(self.starts[-2] + 1, None)
        self.outliving = np.concatenate([alive[final] - seen[final], np.ones((1, classes, batch))])

    def backwards(self, alive: Floats, present: Floats, seen: Floats, slopes: Rates) -> None:
        """Add to `slopes` what follows from these slopes of the three tables, which are used up."""
        rates, width = self.rates, len(self.new)
        kept, arriving = np.empty((2, *self.kept.shape))
        for n in reversed(range(width)):
            start, end = self.starts[n : n + 2]
            now = slice(start, end)
            if n + 1 < width:
                after, last = slice(end, end + n + 1), end + n + 1
                left, stayed = self.alive[now] - self.seen[now], self.present[now] - self.seen[now]
                fresh = present[last].sum(axis=0)
                slopes.survival[n] += _summed(alive[after], left) + alive[last].sum(axis=0)
                kept[n], arriving[n] = _summed(present[after], stayed) + fresh, _summed(present[after], left) + fresh
                by_left = alive[after] * rates.survival[n] + present[after] * self.arriving[n]
                by_stayed = present[after] * self.kept[n]
                alive[now] += by_left
                present[now] += by_stayed
                seen[now] -= by_left + by_stayed
            present[now] += seen[now] * self.chance[now]
        slopes.detection += np.add.reduceat(seen * self.present * self.logged, self.new)
        entering = present[self.new].sum(axis=1)
        slopes.recruits += alive[self.new].sum(axis=1) + entering * rates.home
        slopes.home += (entering * rates.recruits).sum(axis=0) + (arriving * (rates.survival - self.kept)).sum(axis=0)
        kept -= arriving * rates.home
        slopes.survival += arriving * rates.home + kept * rates.memory
        slopes.memory += kept * rates.survival


class Likelihood:
    """Records are Poisson, each with the mean that the model expects for it. `weights` are the classes' shares."""

    def __init__(self, records: Records, weights: Floats, *, missed: bool) -> None:
        self.records, self.weights, self.missed = records, weights[:, None], missed
        self.readings = Readings(records, missed=missed)
        self.death_cells = cell(records.died[records.dead] + 1, records.last[records.dead])
        self.values, which = np.unique(records.further[records.seen], return_inverse=True)
        self.frequencies = np.bincount(which, records.counts[np.nonzero(records.seen)[0]])

    def at(self, rates: Rates, error_rate: Floats) -> "Evaluation":
        return Evaluation(self, rates, error_rate)


class Evaluation:
    """`by_record` is each record's log mean, and `shares` the chance of each of its readings and classes."""

    def __init__(self, model: Likelihood, rates: Rates, error_rate: Floats) -> None:
        self.model, self.rates, self.error_rate = model, rates, error_rate
        records, readings, parts = model.records, model.readings, model.readings.parts
        self.steps = steps = Steps(records, rates, error_rate)
        self.first_chance = steps.chance[steps.new]
        self.known = np.maximum(rates.residents[:, None] * rates.home - steps.present[steps.new], 0)
        self.odds = 1 / rates.survival[records.died[records.dead], None] - 1
        self.tables = {
            "sighting": steps.seen,
            "vanishing": (1 - rates.recovery) * (1 - steps.again) + rates.recovery * steps.outliving,
            "death": steps.alive[model.death_cells] * self.odds * rates.recovery,
            "transient": rates.transients[:, None] * self.first_chance,
        }
        if model.missed:
            self.tables["missed"] = self.known * self.first_chance * error_rate
        self.logs = logs = np.empty((readings.matrix.shape[1], *rates.detection.shape[1:]))
        for name, table in self.tables.items():
            np.log(np.maximum(table, _TINY), out=logs[parts[name]])
        self.value = -_summed(steps.seen[steps.new] + self.tables["transient"], model.weights[None])
        if model.missed:
            self.value -= _summed(self.tables["missed"], model.weights[None])
        if records.has_days:
            size, ratio = rates.evenness, rates.further - np.log(rates.evenness)
            self.spread = np.log1p(np.exp(ratio))
            logs[parts["met"]], logs[parts["further"]] = -size * self.spread, ratio - self.spread
            self.value += model.frequencies @ (gammaln(model.values[:, None] + size) - gammaln(size))
        self.by_record, self.shares = read(records, readings, logs, model.weights)
        self.value += records.counts @ self.by_record

    def gradient(self) -> Rates:
        model, rates, steps, slopes = self.model, self.rates, self.steps, self.rates.zeros()
        records, parts = model.records, model.readings.parts
        uses = self.uses()
        by = {name: uses[parts[name]] / np.maximum(table, _TINY) for name, table in self.tables.items()}
        alive, present, seen = np.zeros_like(steps.seen), np.zeros_like(steps.seen), by["sighting"]
        seen[steps.new] -= model.weights
        by_again = by["vanishing"] * (rates.recovery - 1)
        for n in range(1, records.occasions):
            seen[steps.starts[n] + 1 : steps.starts[n + 1]] += by_again[:n]
        if len(records.dead):
            final, by_outliving = slice(steps.starts[-2] + 1, None), by["vanishing"][:-1] * rates.recovery
            alive[final] += by_outliving
            seen[final] -= by_outliving
            np.add.at(alive, model.death_cells, by["death"] * self.odds * rates.recovery)
            deaths, interval = uses[parts["death"]].sum(axis=1), records.died[records.dead]
            np.add.at(slopes.survival, interval, -deaths / (rates.survival * (1 - rates.survival))[interval])
            slopes.recovery += deaths.sum(axis=0) / rates.recovery
            slopes.recovery += _summed(by["vanishing"], steps.outliving - 1 + steps.again)
        passing = by["transient"] - model.weights
        slopes.transients += (passing * self.first_chance).sum(axis=1)
        by_first = passing * rates.transients[:, None]
        if model.missed:
            missed = (by["missed"] - model.weights) * self.error_rate
            by_first += missed * self.known
            by_known = missed * self.first_chance
            present[steps.new] -= by_known
            slopes.residents += by_known.sum(axis=1) * rates.home
            slopes.home += _summed(by_known, rates.residents[:, None])
        slopes.detection += by_first * records.catalogued[:, None, None]
        steps.backwards(alive, present, seen, slopes)
        if records.has_days:
            size, met, further = rates.evenness, uses[parts["met"]], uses[parts["further"]]
            slopes.further = further + (met * size + further) * np.expm1(-self.spread)
            slopes.evenness = model.frequencies @ (digamma(model.values[:, None] + size) - digamma(size))
            slopes.evenness -= _summed(met, self.spread) + slopes.further.sum(axis=(0, 1)) / size
        return slopes

    def uses(self) -> Floats:
        """How many animals' records are expected to have each of the logarithms in their sum."""
        uses = self.model.readings.transposed @ self.animals().reshape(len(self.shares), -1)
        return uses.reshape(self.logs.shape)

    def animals(self) -> Floats:
        """The animals expected under each reading and class."""
        counts, singles = self.model.records.counts, self.model.records.singles
        return self.shares * np.r_[counts, np.tile(counts[:singles], 1 + self.model.missed)][:, None, None]


def read(records: Records, readings: Readings, logs: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Each record's log mean, and how it divides among its readings and the classes."""
    total, singles = len(records.counts), records.singles
    shares = (readings.matrix @ logs.reshape(len(logs), -1)).reshape(-1, *logs.shape[1:])
    top = shares.max(axis=1)
    shares -= top[:, None]
    np.exp(shares, out=shares)
    shares *= weights
    by_reading = np.log(shares.sum(axis=1)) + top
    by_record = by_reading[:total].copy()
    others = [part for part in (readings.transients, readings.missed) if part.stop > part.start]
    for part in others:
        by_record[:singles] = np.logaddexp(by_record[:singles], by_reading[part])
    shares *= np.exp(top - np.concatenate([by_record, *[by_record[:singles]] * len(others)]))[:, None]
    return by_record, shares


def _summed(one: Floats, other: Floats) -> Floats:
    return np.einsum("tqb,tqb->b", one, other)
