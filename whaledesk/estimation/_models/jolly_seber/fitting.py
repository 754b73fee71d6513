"""Fitting the Jolly-Seber model of animals that differ."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from whaledesk._progress import Progress, portion, silent
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.optimiser import one_thread
from whaledesk.estimation._core.sampler import CHAINS
from whaledesk.estimation._core.types import Estimate, EstimationError, Floats, Ints, check_seed, whole_numbers
from whaledesk.estimation._models.chapman import FalseNegatives
from whaledesk.estimation._models.jolly_seber.census import Census, take_census
from whaledesk.estimation._models.jolly_seber.fit_check import is_outdone
from whaledesk.estimation._models.jolly_seber.posterior import Posterior
from whaledesk.estimation._models.jolly_seber.presence import Presence
from whaledesk.estimation._models.jolly_seber.records import ALIVE, Records, known_alive
from whaledesk.estimation._models.jolly_seber.results import Changes, Population, changes_among, summary

DRAWS = 1024
MOST_MISSED = 0.6


@dataclass(frozen=True, eq=False)
class JollySeberFit:
    """`draws` are of the animals alive, by occasion and draw."""

    population: Population
    draws: Ints = field(repr=False)
    _posterior: Posterior = field(repr=False)
    _residents: Ints = field(repr=False)

    def changes(self, withhold: Collection[int] = ()) -> Changes:
        """The changes among the occasions that are not withheld."""
        used = [occasion not in withhold for occasion in self.population.occasions]
        return changes_among(list(compress(self.population.occasions, used)), self.draws[used], self._residents[used])


def fit_jolly_seber(
    data: CaptureHistories | ArrayLike,
    *,
    occasions: Sequence[int] | None = None,
    intervals: ArrayLike | None = None,
    effort: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    died: Sequence[int | None] | None = None,
    error_rate: float | FalseNegatives = 0.0,
    stay: float | None = None,
    lagging: bool = False,
    draws: int = DRAWS,
    seed: int = 1,
    progress: Progress = silent,
) -> JollySeberFit:
    """Fit histories, or a matrix of the days on which each animal was seen on each occasion.

    `occasions`, `intervals` and `counts` describe a matrix, as in `CaptureHistories.from_matrix`. `died` has, for each
    row, the last occasion before its known death, or None. `stay` is the share of an occasion for which an animal
    stays, if that is known. `lagging` says that the last occasion's new animals have not been catalogued yet.
    """
    check_seed(seed)
    if stay is not None and not 0 <= stay <= 1:
        raise EstimationError("A stay is a share of the occasion, from 0 to 1.")
    if draws < 2 * CHAINS:
        raise EstimationError(f"Ask for at least {2 * CHAINS} draws.")
    records, names = read_records(
        data, occasions=occasions, intervals=intervals, effort=effort, counts=counts, died=died, lagging=lagging
    )
    rng = np.random.default_rng(seed)
    rates = _error_rates(error_rate, rng)
    with one_thread():
        posterior = Posterior.of(records, rates, -(-draws // CHAINS), rng, portion(progress, 0, 0.9))
        return _described(posterior, names, stay, rng)


def read_records(
    data: CaptureHistories | ArrayLike,
    *,
    occasions: Sequence[int] | None = None,
    intervals: ArrayLike | None = None,
    effort: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    died: Sequence[int | None] | None = None,
    lagging: bool = False,
) -> tuple[Records, tuple[int, ...]]:
    """With the names of their occasions."""
    histories, days, counts = _read(data, counts, occasions, intervals)
    return _records(histories, days, counts, effort, died, lagging), histories.occasions


def _read(
    data: CaptureHistories | ArrayLike,
    counts: ArrayLike | None,
    occasions: Sequence[int] | None,
    intervals: ArrayLike | None,
) -> tuple[CaptureHistories, Ints, Floats]:
    if isinstance(data, CaptureHistories):
        if not (counts is None and occasions is None and intervals is None):
            raise EstimationError("Histories have their own counts, occasions and intervals. Leave those out.")
        return data, data.seen.astype(np.int64), np.where(data.lost, -1.0, 1.0) * data.counts
    values = np.array(data, dtype=float)
    days = whole_numbers("Days seen", np.where(np.isnan(values), 0, values)).astype(np.int64)
    histories = CaptureHistories.from_matrix(np.sign(values), counts, occasions=occasions, intervals=intervals)
    return histories, days, np.ones(len(days)) if counts is None else np.array(counts, dtype=float)


def _records(
    histories: CaptureHistories,
    days: Ints,
    counts: Floats,
    effort: ArrayLike | None,
    died: Sequence[int | None] | None,
    lagging: bool,
) -> Records:
    width, surveyed = len(histories.occasions), np.asarray(histories.surveyed.any(axis=0))
    if np.count_nonzero(histories.seen_by_occasion) < 3 or not histories.resightings:
        raise EstimationError("This model needs sightings on at least 3 occasions, and some animals seen again.")
    if np.any(histories.surveyed != surveyed):
        raise EstimationError(
            "Some animals were not looked for on occasions when others were, which this model cannot allow for. "
            "Analyse each group by itself, or use Grove's analysis."
        )
    if effort is None and len(histories.occasion_covariates.get("effort", ())) == width:
        effort = histories.occasion_covariates["effort"]
    amounts = None if effort is None else np.array(effort, dtype=float)
    if amounts is not None and (amounts.shape != (width,) or not np.all(np.isfinite(amounts) & (amounts >= 0))):
        raise EstimationError(f"Give {width} values of effort, one an occasion, each 0 or more.")
    deaths = _deaths(histories.occasions, days, died)
    deaths[counts < 0] = ALIVE
    catalogued = np.r_[np.ones(width - 1, bool), not lagging]
    kept = days[:, catalogued].any(axis=1) & (counts != 0)
    return Records.pooled(
        days[kept],
        np.abs(counts[kept]),
        counts[kept] < 0,
        deaths[kept],
        histories.intervals,
        surveyed,
        catalogued,
        amounts,
    )


def _deaths(occasions: tuple[int, ...], days: Ints, died: Sequence[int | None] | None) -> Ints:
    """A death after the last occasion is beyond the study."""
    deaths = np.full(len(days), ALIVE)
    if died is not None and len(died) != len(days):
        raise EstimationError(f"Give {len(days)} values for died, one a row, with None where no death is known.")
    for row, occasion in enumerate(() if died is None else died):
        if occasion is None:
            continue
        if occasion not in occasions or days[row, occasions.index(occasion) + 1 :].any():
            raise EstimationError(
                f"Row {row + 1} is said to have died after occasion {occasion}. Give one of the occasions, no earlier "
                "than its last sighting."
            )
        deaths[row] = ALIVE if occasion == occasions[-1] else occasions.index(occasion)
    return deaths


def _error_rates(error_rate: float | FalseNegatives, rng: np.random.Generator) -> Floats:
    """One a chain. A measured rate takes its posterior under Jeffreys's prior."""
    if isinstance(error_rate, FalseNegatives):
        quantiles = (rng.permutation(CHAINS) + 0.5) / CHAINS
        found = error_rate.opportunities - error_rate.missed
        return np.minimum(betaincinv(error_rate.missed + 0.5, found + 0.5, quantiles), MOST_MISSED)
    if not 0 <= error_rate <= MOST_MISSED:
        raise EstimationError(f"The share of matches missed must be from 0 to {MOST_MISSED}. For 10 %, give 0.1.")
    return np.full(CHAINS, float(error_rate))


def _described(
    posterior: Posterior, occasions: tuple[int, ...], stay: float | None, rng: np.random.Generator
) -> JollySeberFit:
    model, records = posterior.model, posterior.model.records
    parts = [(take_census(fit, rng), is_outdone(fit, rng)) for _, fit in posterior.batches()]
    census, outdone = Census.joined([part for part, _ in parts]), np.hstack([part for _, part in parts])
    present, kept = None, np.arange(outdone.shape[1])
    if records.has_days:
        presence = Presence(model.at(posterior.values), census, stay)
        kept = np.searchsorted(presence.weights.cumsum(), (kept + 0.5) / len(kept))
        present, outdone = presence.animals(rng)[:, kept], outdone[:, kept]
        posterior, census = posterior.take(kept), census.take(kept)
    point = model.at(posterior.values)
    known = known_alive(records.seen, records.counts, records.died, doubtful=model.likelihood.missed)
    # Only missed matches, which are taken as independent of the animals that they belong to, can fall short.
    alive = np.maximum(census.residents + census.transients, known[:, None])
    new = np.bincount(records.first, records.counts, records.occasions)
    shown = records.surveyed & records.catalogued
    weights, survival = model.weights[:, None], -point.mortality
    population = Population(
        occasions=occasions,
        alive=tuple(map(summary, alive)),
        present=tuple(
            summary(np.minimum(present[n], alive[n])) if present is not None and shown[n] else Estimate()
            for n in range(len(alive))
        ),
        residents=tuple(map(summary, alive - census.transients)),
        transients=tuple(map(summary, census.transients)),
        known_alive=tuple(known.tolist()),
        minimum=tuple(np.quantile(alive, 0.2, axis=1).tolist()),
        superpopulation=summary(np.maximum((census.entered + census.transients).sum(axis=0), alive.max(axis=0))),
        detection=tuple(map(summary, (point.rates.detection * weights).sum(axis=1) * point.rates.home)),
        survival=tuple(map(summary, np.exp(survival / records.intervals[:, None]))),
        mean_survival=summary(np.exp(survival.sum(axis=0) / records.intervals.sum())),
        spread=summary(point.spread * np.sqrt((weights * point.shape**2).sum(axis=0))),
        transient_share=tuple(map(summary, census.transients / alive.clip(1))),
        tau=tuple(summary(each / n) if n else Estimate() for each, n in zip(census.transients_seen, new, strict=True)),
        passing=summary(census.transients.sum(axis=0) / alive.sum(axis=0)),
        away=summary(1 - point.rates.home),
        uses_days=records.has_days,
        known_deaths=round(records.counts[records.dead].sum()),
        error_rate=round(float(posterior.chain_error_rates.mean()), 6),
        fit_p=float(outdone.mean(axis=1).min()),
        settled=posterior.sample.settled,
        draws=alive.shape[1],
    )
    return JollySeberFit(population, alive, posterior, alive - census.transients)
