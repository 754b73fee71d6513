"""The demo's population, its surveys and what they saw."""

import calendar
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from whaledesk._simulation import Population, simulate_population
from whaledesk.catalogue.records.values import SightingRecord, SurveyRecord

_SURVEY_DAYS = {2015: 24, 2016: 33, 2017: 41, 2018: 27, 2019: 46, 2020: 16, 2021: 30, 2022: 44, 2023: 35, 2024: 39}
_PRESENCE = {12: 0.03, 1: 0.08, 2: 0.16, 3: 0.35, 4: 0.30, 5: 0.08}
# Invented grounds in the waters off Bermuda: latitude, longitude and share of the encounters.
GROUNDS = {"South Bank": (32.09, -65.06, 0.5), "West Ledge": (32.33, -65.08, 0.3), "North Reef": (32.53, -64.80, 0.2)}
SURVIVAL, GROWTH = 0.96, 0.03


@dataclass(frozen=True)
class Simulation:
    sightings: list[SightingRecord]
    surveys: list[SurveyRecord]
    sexes: dict[str, str | None]
    abundance: dict[int, int]
    residents: dict[int, int]


def simulate(whales: int, seed: int) -> Simulation:
    """A population just large enough for the surveys to identify this many whales."""
    rng = np.random.default_rng(seed)
    days = [_survey_dates(season, number, rng) for season, number in _SURVEY_DAYS.items()]
    presence = [np.array([_PRESENCE[int(date[5:7])] for date in dates]) for dates in days]
    population = simulate_population(rng, len(days), whales + 30, whales // 2, SURVIVAL, GROWTH)
    seen = population.observe(expit(-2.7 + 0.2 * np.array([share.sum() for share in presence])), rng)
    order = rng.permutation(len(seen))
    order = order[: np.searchsorted(np.cumsum(seen[order].any(axis=1)), whales) + 1]
    population, seen = Population(population.present[order], population.transient[order]), seen[order]

    met = []
    for occasion, (dates, share) in enumerate(zip(days, presence, strict=True)):
        animals = np.flatnonzero(seen[:, occasion])
        first = rng.choice(len(dates), len(animals), p=share / share.sum())
        met += [(dates[day], animal) for day, animal in zip(first, animals, strict=True)]
        stayed = (rng.random(len(animals)) < 0.2) & (first + 1 < len(dates))
        met += [(dates[day + 1], animal) for day, animal in zip(first[stayed], animals[stayed], strict=True)]
    met.sort()
    numbers = {animal: f"SIM-{n:04d}" for n, animal in enumerate(dict.fromkeys(animal for _, animal in met), 1)}
    sexes = rng.choice(3, len(numbers), p=[0.3, 0.3, 0.4])
    return Simulation(
        sightings=_sightings([(date, numbers[animal]) for date, animal in met], rng),
        surveys=[
            SurveyRecord(date, round(rng.uniform(3, 9), 1), round(rng.uniform(40, 140)), "Simulated vessel")
            for dates in days
            for date in dates
        ],
        sexes={number: ("female", "male", None)[sex] for number, sex in zip(numbers.values(), sexes, strict=True)},
        abundance=dict(zip(_SURVEY_DAYS, population.total.tolist(), strict=True)),
        residents=dict(zip(_SURVEY_DAYS, population.residents.tolist(), strict=True)),
    )


def _survey_dates(season: int, number: int, rng: np.random.Generator) -> list[str]:
    dates = [
        (f"{season - (month == 12)}-{month:02d}-{day + 1:02d}", 0.1 + share)
        for month, share in _PRESENCE.items()
        for day in range(calendar.monthrange(season, month)[1])
    ]
    weights = np.array([weight for _, weight in dates])
    return sorted(dates[n][0] for n in rng.choice(len(dates), number, replace=False, p=weights / weights.sum()))


def _sightings(met: list[tuple[str, str]], rng: np.random.Generator) -> list[SightingRecord]:
    names = list(GROUNDS)
    regions = rng.choice(len(names), len(met), p=[share for *_, share in GROUNDS.values()])
    offsets, minutes, joins = (
        rng.normal(0, 0.02, (len(met), 2)),
        rng.integers(480, 1020, len(met)),
        rng.random(len(met)),
    )
    records: list[SightingRecord] = []
    lead = 0
    for n, (date, whale) in enumerate(met):
        if joins[n] > 0.35 or met[lead][0] != date:
            lead = n
        region = names[regions[lead]]
        latitude, longitude = np.round(GROUNDS[region][:2] + offsets[lead], 4).tolist()
        time = f"{minutes[lead] // 60:02d}:{minutes[lead] % 60:02d}"
        records.append(SightingRecord(whale, date, time, latitude, longitude, feature="fluke", age_class="adult"))
    return records
