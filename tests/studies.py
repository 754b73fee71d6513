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
    which came last season stays away, and `stays_away` that it then does so again. `ease` is "gamma" for a
    catchability of shape 2, or "classes" where a quarter are seen five times as readily. A whale stays for `stay` days,
    or with `uneven_stays` for that long on average, and otherwise all season. From the season `turn`, numbers fall by
    `fall` in all, as recruits stop and more whales die. `found_dead` is the share of deaths that become known.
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
    ease: str = ""
    stay: int = 0
    uneven_stays: bool = False
    stays_away: float = 0.7
    turn: int = 0
    fall: float = 0.25
    found_dead: float = 0.0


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
    "One season, one site": replace(_PLAIN, days=(60,), detection=0.65),
}
_BRIEF = replace(_PASSING, days=(*_PLAIN.days, 32), stay=20)
SHORT_STAYS = {
    "Short stays, no transients": replace(_PLAIN, stay=20),
    "Short stays, transients": _BRIEF,
    "A slow start, no log": Design(900, 400, 0.96, 0.1, (1, 2, 5, 12, 35, 30, 36, 45, 40, 30), logged=False, stay=20),
}
UNEQUAL = {
    f"{name}, {setting}": replace(design, **values)
    for name, values in {
        "Log-normal, SD 0.4": {"catchability": 0.4},
        "Log-normal, SD 0.9": {"catchability": 0.9},
        "Gamma, shape 2": {"ease": "gamma"},
        "Two classes": {"ease": "classes"},
    }.items()
    for setting, design in {"no transients": _PLAIN, "transients and short stays": _BRIEF}.items()
} | {"Log-normal, SD 0.7, few resightings": replace(_BRIEF, catchability=0.7, detection=0.15, uneven_stays=True)}
SKIPPING = {
    "Whales stay away for years": replace(_PLAIN, away=0.2),
    "Whales stay away for years, short stays": replace(_BRIEF, away=0.2),
    "Whales skip years at random": replace(_PLAIN, away=0.3, stays_away=0.3, detection=0.45),
}
MISSED = {
    "10 % of matches missed": replace(_PLAIN, missed=0.1),
    "25 % of matches missed": replace(_PLAIN, missed=0.25),
    "25 % missed, transients, SD 0.4": replace(_BRIEF, missed=0.25, catchability=0.4),
}
_LONG = replace(_PLAIN, days=(*_PLAIN.days, 32, 29, 34, 30, 31, 33), detection=0.45, catchability=0.4, stay=20)
TRENDS = {
    "A rise, then a fall by a quarter": replace(_LONG, growth=0.04, turn=8),
    "The same, with most whales seen": replace(_LONG, growth=0.04, turn=8, detection=0.75),
    "Steady for 14 seasons": _LONG,
}


@dataclass(frozen=True)
class Truth:
    """By season: the whales alive that use the area, the residents among them, and all that came."""

    alive: dict
    residents: dict
    present: dict
    superpopulation: int


def simulate_study(design, seed):
    """The observations, and the true numbers of all whales that came and of the residents among them."""
    observations, truth = simulate_with_truth(design, seed)
    return observations, truth.present, {s: n - truth.alive[s] + truth.residents[s] for s, n in truth.present.items()}


def simulate_with_truth(design, seed):
    rng = np.random.default_rng(seed)
    seasons = len(design.days)
    truth = simulate_population(rng, seasons, design.residents, design.transients, design.survival, design.growth)
    living = _turned(truth, design, rng) if design.turn else truth.present
    count = len(living)
    ease = _catchability(design, count, rng)
    weights = np.array(design.months) / np.mean(design.months)
    daily = -np.log1p(-design.detection) / np.mean([days for days in design.days if days])
    numbers, known, absent = np.arange(count), np.zeros(count, bool), np.zeros(count, bool)
    rows, surveys, found, deaths, came = [], [], Truth({}, {}, {}, 0), {}, np.zeros(count, bool)
    for n, days in enumerate(design.days):
        season = FIRST_SEASON + n
        absent = (rng.random(count) < np.where(absent, design.stays_away, design.away)) & ~truth.transient
        here = living[:, n] & ~absent
        came |= here
        found.alive[season], found.present[season] = int(living[:, n].sum()), int(here.sum())
        found.residents[season] = int((living[:, n] & ~truth.transient).sum())
        whales, slots = np.flatnonzero(here), rng.choice(28 * len(weights), days, replace=False)
        around = _stays(design, weights, slots, len(whales), rng) if design.stay else weights[slots // 28]
        rates = daily * rng.lognormal(0, design.weather) * around * ease[whales, None]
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
        if design.found_dead and n + 1 < seasons:
            dead = known & living[:, n] & ~living[:, n + 1] & ~truth.transient & (rng.random(count) < design.found_dead)
            deaths |= {f"W{whale}": _date(design, season, 28 * len(weights)) for whale in np.flatnonzero(dead)}
    frame = sightings_frame([(id, *row, None, None, None, True, None, None, None) for id, row in enumerate(rows, 1)])
    members = {place: {place} for _, _, place in rows if place}
    observations = Observations("Simulated", frame, surveys if design.logged else (), members=members)
    return replace(observations, deaths=deaths) if deaths else observations, replace(found, superpopulation=came.sum())


def _catchability(design, count, rng):
    """With a mean of 1."""
    if design.ease == "gamma":
        return rng.gamma(2, 0.5, count)
    if design.ease == "classes":
        return np.where(rng.random(count) < 0.25, 2.5, 0.5)
    return rng.lognormal(-(design.catchability**2) / 2, design.catchability, count)


def _stays(design, weights, slots, whales, rng):
    """Each whale's weight on each survey day. Stays are centred in the months by their weights."""
    middles = 28 * (rng.choice(len(weights), whales, p=_shares(weights)) + rng.random(whales))
    lengths = rng.exponential(design.stay, whales) if design.uneven_stays else np.full(whales, design.stay)
    return (np.abs(slots + 0.5 - middles[:, None]) < lengths[:, None] / 2) * 28 * len(weights) / design.stay


def _turned(truth, design, rng):
    """After the turn, half the recruits never come, and residents die until numbers are on a steady fall."""
    living, later = truth.present.copy(), len(design.days) - 1 - design.turn
    living[(living.argmax(axis=1) > design.turn) & ~truth.transient & (rng.random(len(living)) < 0.5)] = False
    peak = living[:, design.turn].sum()
    for n in range(design.turn + 1, len(design.days)):
        excess = living[:, n].sum() - round(peak * (1 - design.fall) ** ((n - design.turn) / later))
        living[rng.permutation(np.flatnonzero(living[:, n] & living[:, n - 1]))[: max(excess, 0)], n:] = False
    return living


def _shares(weights):
    return np.array(weights) / sum(weights)


def _date(design, season, slot):
    months = design.opens - 1 + slot // 28
    year = season + months // 12 - (design.opens - 1 + len(design.months) > 12)
    return datetime.date(year, months % 12 + 1, slot % 28 + 1).isoformat()
