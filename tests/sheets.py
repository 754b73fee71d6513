"""Sightings sheets with invented whales, made to have given counts."""

import itertools

import numpy as np

from tests.estimation.published import IRISH_COUNTS

FEEDING = {"Maine": (42.5, -68), "Iceland": (66, -18), "Norway": (71, 20)}
BREEDING = {"West": (20, -69), "East": (16, -61)}


def sheet(rows, header="id,date,region"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def two_samples(feature, n1, s1, n2, s2, m):
    """Rows of id, date and feature in 2002 and 2003."""
    first, second = range(n1), range(n1 - m, n1 - m + n2)
    for year, whales, events in ((2002, first, s1), (2003, second, s2)):
        for n, whale in zip(range(events), itertools.cycle(whales)):
            yield f"{feature}{whale}", f"{year}-10-{1 + n // len(whales):02d}", feature


def irish_sites(years):
    number = itertools.count(1)
    for year in years:
        for sites, count in IRISH_COUNTS[year].items():
            for whale in itertools.islice(number, count):
                yield from ((f"W{whale}", f"{year}-07-{day:02d}", site) for day, site in enumerate(sites, 1))


def migrations(west, years=12, whales=150, seed=1):
    """Rows of id, date, region and position. `west` is each feeding area's true share that breeds in the west."""
    rng = np.random.default_rng(seed)
    for year, (origin, share) in itertools.product(range(2001, 2001 + years), zip(FEEDING, west, strict=True)):
        for n in range(whales):
            whale, destination = f"{origin}{year}x{n}", "West" if rng.random() < share else "East"
            yield whale, f"{year}-08-01", origin, *FEEDING[origin]
            if rng.random() < {"West": 0.4, "East": 0.2}[destination]:
                yield whale, f"{year}-02-01", destination, *BREEDING[destination]
