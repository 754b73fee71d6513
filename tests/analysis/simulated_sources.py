"""Dated sightings of known truth, analysed as a user would: through the selection, with each family's usual models.

A scenario takes a seed and `source`, which turns a sheet and a survey log into a request. It returns the outcome,
and each estimate with its truth.
"""

from dataclasses import replace

import numpy as np

from tests import sheets
from tests.estimation.simulated_families import MOVES, state_matrix, trap_matrix
from tests.studies import FIRST_SEASON, Design, simulate_study
from whaledesk.analysis.methods import closed, detection, multistate, pradel, robust

# Its seasons run from December, so they cross New Year.
PLAIN = Design(250, 0, 0.92, 0.55, (20, 26, 18, 28, 22, 20, 27), opens=12)
REGIONS = ("North", "South", "West")


def dated(design, seed):
    """A sheet, its survey log, and the true abundance by season."""
    observations, totals, _ = simulate_study(design, seed)
    sheet = sheets.sheet(observations.sightings[["whale", "date"]].to_numpy(), "id,date")
    return sheet, sheets.sheet(([survey.date, 6] for survey in observations.surveys), "date,hours"), totals


def by_region(seed, size=900):
    seen, state = state_matrix(np.random.default_rng(seed), size)
    rows = [(f"W{n}", f"{FIRST_SEASON + t}-02-10", REGIONS[seen[n, t] - 1]) for n, t in np.argwhere(seen)]
    return sheets.sheet(rows), state


def _closed(design):
    def scenario(seed, source):
        sheet, log, totals = dated(design, seed)
        outcome = closed.METHOD.analyse(source(sheet, log), closed.Options())
        return outcome, outcome.result and {"N": (outcome.result.average.total.abundance[0], totals[FIRST_SEASON])}

    return scenario


def growing(seed, source):
    sheet, log, totals = dated(replace(PLAIN, growth=0.06), seed)
    outcome = pradel.METHOD.analyse(source(sheet, log), pradel.Options())
    derived = outcome.result.average.derived
    return outcome, {
        "λ": (derived["mean_growth"][0], 1.06),
        "φ": (derived["survival"][0], PLAIN.survival),
        "N": (outcome.result.abundance[2005], totals[2005]),
    }


def staying_away(seed, source):
    sheet, log, totals = dated(replace(PLAIN, residents=600, away=0.2, detection=0.7, months=(1,) * 4), seed)
    outcome = robust.METHOD.analyse(source(sheet, log), robust.Options(secondary="months"))
    derived = outcome.result.average.derived
    return outcome, {
        "γ″": (derived["emigration"][0], 0.2),
        "γ′": (derived["emigration"][1], 0.7),
        "φ": (derived["survival"][0], PLAIN.survival),
        "N": (outcome.result.abundance[2005], totals[2005]),
    }


def moving(seed, source):
    sheet, state = by_region(seed)
    outcome = multistate.METHOD.analyse(source(sheet, None), multistate.Options())
    average = outcome.result.average
    return outcome, {
        "ψ": (average.derived["movement"][1], MOVES[0, 1]),
        "φ": (average.derived["survival"][0], 0.85),
        "N in South": (average.groups["South"].abundance[4], np.sum(state[:, 4] == 2)),
    }


def trap_happy(seed, source):
    seen, present = trap_matrix(np.random.default_rng(seed), 300)
    rows = [(f"W{n}", f"{FIRST_SEASON + t}-02-10") for n, t in np.argwhere(seen)]
    outcome = detection.METHOD.analyse(source(sheets.sheet(rows, "id,date"), None), detection.Options())
    return outcome, outcome.result and {"N": (outcome.result.abundance[2005], present[:, 4].sum())}


def uneven(seed, source):
    sheet, log, totals = dated(replace(PLAIN, catchability=0.9), seed)
    outcome = detection.METHOD.analyse(source(sheet, log), detection.Options())
    return outcome, outcome.result and {"N": (outcome.result.abundance[2005], totals[2005])}


_ONE_SEASON = replace(PLAIN, days=(26,), detection=0.7)
SCENARIOS = {
    "Closed": _closed(_ONE_SEASON),
    "Pradel": growing,
    "Robust": staying_away,
    "Multistate": moving,
}
# In the last two, detection varies continuously between whales, which two classes only approximate.
UNEVEN = {
    "CJS, trap response": trap_happy,
    "Closed, uneven": _closed(replace(_ONE_SEASON, catchability=0.9)),
    "CJS, uneven": uneven,
}
