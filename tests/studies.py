"""Simulated field studies of known truth, from survey days to dated sightings."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from whaledesk._simulation import simulate_population
from whaledesk.analysis.selection.observations import Observations, sightings_frame
from whaledesk.catalogue.records.values import SurveyRecord

FIRST_SEASON = 2001


@dataclass(frozen=True)
class Design:
    """`detection` is for a season with the mean number of `days`. `months` weigh the season's months, from `opens`.

    `weather` and `catchability` are log-scale SDs of the daily chance of a sighting, by season and by whale.
    `missed` is the share of returning whales that are given a new number. `away` is the chance that a resident
    which came last season stays away, and it then stays away again with the chance 0.7.
    """

    residents: int
    transients: int
    survival: float
    detection: float
    days: tuple[int, ...]
    growth: float = 0.0
    opens: int = 6
    months: tuple[float, ...] = (1, 2, 2, 1)
    logged: bool = True
    weather: float = 0.1
    catchability: float = 0.0
    missed: float = 0.0
    away: float = 0.0
    sites: tuple[float, ...] = ()


_PLAIN = Design(300, 0, 0.95, 0.3, (30, 34, 28, 36, 31, 27, 35, 33))
_PASSING = replace(_PLAIN, residents=240, transients=80)

# Sized after the four studies: their numbers of seasons, of whales, and of whales seen. Madon's days are her own.
SOUND = {
    "Like Bermuda": Design(
        600, 400, 0.96, 0.13, (18, 29, 36, 35, 26, 35, 28, 30, 27, 41, 13), opens=12, months=(1, 1, 2, 4, 6, 2)
    ),
    "Like Ireland": Design(
        25, 0, 0.95, 0.4, (14, 12, 18, 16, 22, 30, 20, 26, 28, 25, 34, 30), 0.1, 5, (1, 2, 3, 3, 2, 1), False, 0.2
    ),
    "Like New Caledonia": Design(140, 45, 0.95, 0.19, (46, 50, 55, 35, 40, 11, 35), opens=7, months=(1, 3, 1)),
    "Like west South Africa": Design(280, 0, 0.96, 0.13, (45, 55, 27, 36, 30, 30), opens=9, months=(1, 2, 3, 2, 2, 1)),
    "No transients": _PLAIN,
    "Transients": _PASSING,
    "Uneven effort, no log": replace(_PASSING, days=(40, 12, 55, 20, 60, 10, 45, 25), logged=False),
    "A missing season": replace(_PASSING, days=(30, 34, 28, 0, 31, 27, 35, 33)),
    "A decline of 8 % a year": replace(_PASSING, survival=0.88, growth=-0.08),
    "Three seasons": replace(_PLAIN, days=(30, 34, 28)),
    "Two seasons": replace(_PLAIN, days=(30, 34), survival=0.98),
    "One season, three sites": replace(_PLAIN, days=(60,), detection=0.65, sites=(3, 2, 2)),
}
FAULTY = {
    "Uneven catchability, mild": replace(_PLAIN, catchability=0.4),
    "Uneven catchability, strong": replace(_PLAIN, catchability=0.9),
    "10 % of matches missed": replace(_PLAIN, missed=0.1),
    "25 % of matches missed": replace(_PLAIN, missed=0.25),
    "Residents stay away for years": replace(_PLAIN, away=0.2),
}


def simulate_study(design, seed):
    """The observations, and the true numbers of all whales and of residents in each season."""
    rng = np.random.default_rng(seed)
    seasons = len(design.days)
    truth = simulate_population(rng, seasons, design.residents, design.transients, design.survival, design.growth)
    count = len(truth.present)
    ease = rng.lognormal(-(design.catchability**2) / 2, design.catchability, count)
    weights = np.array(design.months) / np.mean(design.months)
    daily = -np.log1p(-design.detection) / np.mean([days for days in design.days if days])
    numbers, known, absent = np.arange(count), np.zeros(count, bool), np.zeros(count, bool)
    rows, surveys, totals, residents = [], [], {}, {}
    for n, days in enumerate(design.days):
        season = FIRST_SEASON + n
        absent = rng.random(count) < np.where(absent, 0.7, design.away)
        here = truth.present[:, n] & ~absent
        totals[season], residents[season] = int(here.sum()), int((here & ~truth.transient).sum())
        whales, slots = np.flatnonzero(here), rng.choice(28 * len(weights), days, replace=False)
        rates = daily * rng.lognormal(0, design.weather) * weights[slots // 28] * ease[whales, None]
        seen = rng.random(rates.shape) < -np.expm1(-rates)
        met = whales[seen.any(axis=1)]
        strangers = met[known[met] & (rng.random(len(met)) < design.missed)]
        named = numbers.copy()
        named[strangers] += count * (n + 1)
        known[met] = True
        dates = [_date(design, season, slot) for slot in slots]
        surveys += map(SurveyRecord, dates)
        places = [None] * days
        if design.sites:
            places = [f"Site {k + 1}" for k in rng.choice(len(design.sites), days, p=_shares(design.sites))]
        rows += [(f"W{named[whales[i]]}", dates[day], places[day]) for i, day in zip(*np.nonzero(seen), strict=True)]
    frame = sightings_frame([(id, *row, None, None, None, True, None, None, None) for id, row in enumerate(rows, 1)])
    members = {place: {place} for _, _, place in rows if place}
    return Observations("Simulated", frame, surveys if design.logged else (), members=members), totals, residents


def _shares(weights):
    return np.array(weights) / sum(weights)


def _date(design, season, slot):
    months = design.opens - 1 + slot // 28
    year = season + months // 12 - (design.opens - 1 + len(design.months) > 12)
    return datetime.date(year, months % 12 + 1, slot % 28 + 1).isoformat()
