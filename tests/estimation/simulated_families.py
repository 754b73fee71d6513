"""Studies with a known truth for the closed, Pradel, robust-design, multistate and unequal-detection models.

Each scenario simulates animals one by one, fits the model that made them, and pairs each estimate with its truth.
`scale` multiplies the number of animals.
"""

import numpy as np
from scipy.special import expit

from whaledesk._simulation import simulate_population
from whaledesk.estimation import (
    CaptureHistories,
    StateHistories,
    fit_closed,
    fit_multistate,
    fit_pradel,
    fit_robust,
    fit_unequal_detection,
    include_unmarked,
    marked_share,
)

MOVES = np.array([[0.7, 0.2, 0.1], [0.3, 0.6, 0.1], [0.15, 0.25, 0.6]])


def closed_matrix(rng, size, p, c=None, occasions=6):
    """`p` and `c` are broadcast to animals by occasions."""
    draws = rng.random((size, occasions))
    first = draws < p
    known = np.cumsum(first, axis=1) - first > 0
    return np.where(known, draws < (p if c is None else c), first)


def robust_matrix(rng, size, leave, stay, transients=0, sessions=6, secondary=4, p=0.3):
    """The captures, and who was there to be seen in each session."""
    population = simulate_population(rng, sessions, size, transients, 0.9)
    there, away = population.present.copy(), np.zeros(len(population.present), dtype=bool)
    for session in range(1, sessions):
        away = population.present[:, session - 1] & (rng.random(len(away)) < np.where(away, stay, leave))
        there[:, session] &= ~away
    return np.repeat(there, secondary, axis=1) & (rng.random((len(there), sessions * secondary)) < p), there


def state_matrix(rng, size, p=(0.5, 0.35, 0.6), occasions=7):
    """The states in which animals were seen, from 1, and those in which they were."""
    present = simulate_population(rng, occasions, size, 0, 0.85).present
    state = np.zeros(present.shape, int)
    state[:, 0] = rng.integers(0, 3, len(state))
    for occasion in range(1, occasions):
        state[:, occasion] = np.sum(rng.random((len(state), 1)) > MOVES.cumsum(axis=1)[state[:, occasion - 1]], axis=1)
    return (state + 1) * (present & (rng.random(state.shape) < np.array(p)[state])), (state + 1) * present


def trap_matrix(rng, size, just_seen=0.65, otherwise=0.35, occasions=8):
    present = simulate_population(rng, occasions, size, 0, 0.88).present
    seen = np.zeros_like(present)
    for occasion in range(occasions):
        p = np.where(seen[:, occasion - 1], just_seen, otherwise)
        seen[:, occasion] = present[:, occasion] & (rng.random(len(seen)) < p)
    return seen, present


def _closed(formula, p, c=None, likelihood="full", occasions=6):
    def scenario(rng, scale):
        size = 300 * scale
        chances = p(rng, size) if callable(p) else np.array(p)
        data = CaptureHistories.from_matrix(closed_matrix(rng, size, chances, c, occasions))
        return {"N": (fit_closed(data, formula, likelihood=likelihood).total.abundance[0], size)}

    return scenario


def _two_classes(rng, size):
    return np.where(rng.random((size, 1)) < 0.4, 0.6, 0.15)


def covariate(rng, scale):
    length = rng.normal(12, 1, 300 * scale).round(1)
    matrix = closed_matrix(rng, len(length), expit(-0.9 + 0.7 * (length[:, None] - 12)))
    data = CaptureHistories.from_matrix(matrix, individual_covariates={"length": length})
    fit = fit_closed(data, "length", likelihood="huggins")
    return {"N": (fit.total.abundance[0], len(length)), "slope": (fit.coefficients["p"][1], 0.7)}


def pradel(rng, scale):
    population = simulate_population(rng, 8, 250 * scale, 0, 0.9, 0.06)
    data = CaptureHistories.from_matrix(population.observe([0.3, 0.5, 0.4, 0.3, 0.45, 0.35, 0.5, 0.4], rng))
    fit = fit_pradel(data, p="time")
    return {
        "λ": (fit.real["lambda"][0], 1.06),
        "φ": (fit.real["phi"][0], 0.9),
        "f": (fit.derived["mean_recruitment"][0], 0.16),
        "N": (fit.total.abundance[4], population.total[4]),
    }


def _robust(emigration, leave, stay, likelihood="full", transients=0):
    def scenario(rng, scale):
        matrix, there = robust_matrix(rng, 250 * scale, leave, stay, transients * scale)
        phi = "time:transient" if transients else "1"
        data = CaptureHistories.from_matrix(matrix)
        fit = fit_robust(data, [4] * 6, phi, emigration=emigration, likelihood=likelihood)
        rates = {"γ″": ("gamma", leave), "γ′": ("gamma_prime", stay)}
        return {
            "φ": (fit.real["phi"][-1], 0.9),
            **{name: (fit.real[key][0], truth) for name, (key, truth) in rates.items() if key in fit.real},
            "N": (fit.total.abundance[3], there[:, 3].sum()),
        }

    return scenario


def multistate(rng, scale):
    seen, state = state_matrix(rng, 400 * scale)
    fit = fit_multistate(StateHistories.from_matrix(seen, "ABC"))
    return {
        "φ": (fit.real["phi"][0], 0.85),
        "ψ A to B": (fit.real["psi"][1], MOVES[0, 1]),
        "ψ C to C": (fit.real["psi"][8], MOVES[2, 2]),
        "N in B": (fit.groups["B"].abundance[4], np.sum(state[:, 4] == 2)),
        "N": (fit.total.abundance[4], np.count_nonzero(state[:, 4])),
    }


def trap(rng, scale):
    seen, present = trap_matrix(rng, 300 * scale)
    fit = fit_unequal_detection(CaptureHistories.from_matrix(seen), p="trap")
    return {
        "φ": (fit.real["phi"][0], 0.88),
        "p, just seen": (fit.real["p"][0], 0.65),
        "N": (fit.total.abundance[5], present[:, 5].sum()),
    }


def mixture(rng, scale):
    population = simulate_population(rng, 10, 400 * scale, 0, 0.88)
    p = np.where(rng.random((len(population.present), 1)) < 0.4, 0.75, 0.25)
    fit = fit_unequal_detection(CaptureHistories.from_matrix(population.observe(p, rng)), p="mixture")
    return {
        "φ": (fit.real["phi"][0], 0.88),
        "p, class 2": (fit.real["p"][1], 0.25),
        "N": (fit.total.abundance[5], population.total[5]),
    }


def unmarked(rng, scale):
    """Schools differ in their share of marked animals."""
    size = 400 * scale
    marked = round(0.7 * size)
    fit = fit_closed(CaptureHistories.from_matrix(closed_matrix(rng, marked, 0.3)))
    schools = 1 + rng.poisson(9, 25 * scale)
    share = marked_share(rng.binomial(schools, rng.beta(7, 3, len(schools))), schools)
    return {"θ": (share, 0.7), "N": (include_unmarked(fit.total.abundance[0], share), size)}


SCENARIOS = {
    "Closed M0": _closed("1", 0.25),
    "Closed Mt, Huggins": _closed("time", [0.1, 0.3, 0.2, 0.35, 0.15, 0.25], likelihood="huggins"),
    "Closed Mb": _closed("c", 0.3, 0.5),
    "Closed Mh": _closed("mixture", _two_classes, occasions=10),
    "Closed, covariate": covariate,
    "Pradel": pradel,
    "Robust, no emigration": _robust("none", 0, 0),
    "Robust, random, Huggins": _robust("random", 0.3, 0.3, "huggins"),
    "Robust, Markovian": _robust("markovian", 0.2, 0.6),
    "Robust, random with transients": _robust("random", 0.3, 0.3, transients=80),
    "Multistate": multistate,
    "Trap response": trap,
    "Detection mixture": mixture,
    "Unmarked animals": unmarked,
}
