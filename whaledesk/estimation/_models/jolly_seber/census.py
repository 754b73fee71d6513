"""From a draw of the rates to a draw of the animals themselves: when each one entered and left, seen or not.

Counting animals, in place of taking the model's expected numbers, means that no draw is below what was seen.
"""

from dataclasses import dataclass, fields

import numpy as np

from whaledesk.estimation._core.types import Floats, Ints
from whaledesk.estimation._models.jolly_seber.likelihood import Evaluation
from whaledesk.estimation._models.jolly_seber.records import cell


@dataclass(frozen=True)
class Census:
    """Numbers of animals by occasion and draw. `passing` is each single record's chance of being a transient's."""

    residents: Ints
    transients: Ints
    transients_seen: Ints
    entered: Ints
    passing: Floats

    @classmethod
    def joined(cls, parts: list["Census"]) -> "Census":
        return cls(*(np.hstack([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    def take(self, draws: Ints) -> "Census":
        return Census(*(getattr(self, each.name)[:, draws] for each in fields(self)))


def take_census(fit: Evaluation, rng: np.random.Generator) -> Census:
    records, readings, rates = fit.model.records, fit.model.readings, fit.rates
    width, singles, animals, uses = records.occasions, records.singles, fit.animals().sum(axis=1), fit.uses()

    def tally(occasions: Ints, counts: Floats) -> Ints:
        return np.bincount(occasions, counts, width).round().astype(np.int64)[:, None]

    # An animal that was removed on capture leaves at once, whatever it was.
    at = (np.arange(width)[:, None] == records.first[:singles]) * ~records.lost[:singles]
    once = tally(records.first[:singles], records.counts[:singles] * ~records.lost[:singles])
    transients = rng.binomial(once, _share(at @ animals[readings.transients], once))
    not_residents = transients
    if fit.model.missed:
        rest = once - at @ animals[readings.transients]
        not_residents = transients + rng.binomial(once - transients, _share(at @ animals[readings.missed], rest))

    entry, never_seen = _before_first_sighting(fit, uses[readings.parts["sighting"]][fit.steps.new])
    unseen = rng.poisson(never_seen)
    entered = _dealt(tally(records.first, records.counts) - not_residents, entry, rng) + unseen.sum(axis=1)
    vanished = records.counts * ~records.lost
    vanished[records.dead] = 0
    leaving = _after_last_sighting(fit, uses[readings.parts["vanishing"]])
    left = _dealt(tally(records.last, vanished) - not_residents, leaving, rng) + unseen.sum(axis=0)
    left += tally(np.maximum(records.last, records.died), records.counts - vanished)
    missed = rates.transients * (1 - (fit.first_chance * fit.model.weights).sum(axis=1))
    return Census(
        residents=entered.cumsum(axis=0) - left.cumsum(axis=0) + left,
        transients=transients + rng.poisson(np.maximum(missed, 0)),
        transients_seen=transients,
        entered=entered,
        passing=animals[readings.transients] / records.counts[:singles, None],
    )


def _before_first_sighting(fit: Evaluation, first_seen: Floats) -> tuple[Floats, Floats]:
    """The odds of each entry by occasion first seen, and the expected animals never seen by entry and last occasion."""
    rates, steps, width = fit.rates, fit.steps, len(first_seen)
    alive = np.zeros_like(rates.detection) + rates.recruits[:, None]
    present, (entry, never_seen) = alive * rates.home, np.zeros((2, width, width, len(rates.home)))
    for n in range(width):
        now, seen = slice(n + 1), present[: n + 1] * fit.first_chance[n]
        entry[n, now] = (seen * first_seen[n] / np.maximum(seen.sum(axis=0), 1e-200)).sum(axis=1)
        left = alive[now] - seen
        never_seen[now, n] = (left * fit.model.weights).sum(axis=1) * (1 - rates.survival[n] if n + 1 < width else 1)
        if n + 1 < width:
            present[now] = (present[now] - seen) * steps.kept[n] + left * steps.arriving[n]
            alive[now] = left * rates.survival[n]
    return entry + 1e-12 * np.eye(width)[..., None], np.maximum(never_seen, 0)


def _after_last_sighting(fit: Evaluation, vanished: Floats) -> Floats:
    """The odds of each last occasion alive, by occasion last seen."""
    rates, steps, width = fit.rates, fit.steps, len(vanished)
    weights, odds = vanished / np.maximum(fit.tables["vanishing"], 1e-200), np.zeros((width, width, len(rates.home)))
    for n in range(width):
        cells = cell(n, np.arange(n))
        odds[:n, n] = ((steps.alive[cells] - steps.seen[cells]) * weights[:n]).sum(axis=1)
        odds[n, n] = weights[n].sum(axis=0) + 1e-12
    odds[:, :-1] *= (1 - rates.survival) * (1 - rates.recovery)
    return np.maximum(odds, 0)


def _dealt(animals: Ints, odds: Floats, rng: np.random.Generator) -> Ints:
    """Deal each occasion's animals among the occasions, and total them."""
    chances = np.moveaxis(odds / (odds.sum(axis=1, keepdims=True) * (1 + 1e-12)), 1, 2)
    return rng.multinomial(animals, chances).sum(axis=0).T


def _share(part: Floats, whole: Floats | Ints) -> Floats:
    return np.clip(part / np.maximum(whole, 1e-9), 0, 1)
