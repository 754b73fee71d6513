"""Simulated data with a known truth, animal by animal, for the tests and the benchmarks."""

import itertools
from collections import Counter

import numpy as np
from scipy.special import softmax

from whaledesk.estimation import CaptureHistories


def popan(rng, size, phi, p, pent):
    """The histories of a super-population, and how many were present on each occasion."""
    time = np.arange(len(pent))
    entry = rng.choice(time, size, p=np.divide(pent, np.sum(pent)))[:, None]
    present = (entry <= time) & (time < entry + rng.geometric(1 - phi, (size, 1)))
    return CaptureHistories.from_matrix(present & (rng.random(present.shape) < p)), present.sum(axis=0)


def two_samples(rng, size, p, error_rate=0.0):
    """n1, n2 and m, where each true match is missed at the error rate."""
    first, second = rng.random((2, size)) < p
    return int(first.sum()), int(second.sum()), int(rng.binomial(np.sum(first & second), 1 - error_rate))


def site_counts(rng, sites, size, site_effects, interactions):
    """Animals by the set of sites at which they were seen."""
    signs = np.array(list(itertools.product((-1, 1), repeat=len(sites))))
    pairs = np.column_stack([a * b for a, b in itertools.combinations(signs.T, 2)])
    cells = rng.choice(len(signs), size, p=softmax(signs @ site_effects + pairs @ interactions))
    return Counter(tuple(itertools.compress(sites, signs[cell] > 0)) for cell in cells if cell)


def season_from_prior(rng, sites, bound, priors):
    """A true N and its counts, drawn from the multi-site model's own prior, with at least one animal seen."""
    sizes, pairs = np.arange(1, bound + 1), len(sites) * (len(sites) - 1) // 2
    while True:
        size = int(rng.choice(sizes, p=softmax(-np.log(sizes))))
        interactions = rng.normal(0, priors.interaction_sd, pairs) * (
            rng.random(pairs) < priors.interaction_probability
        )
        counts = site_counts(rng, sites, size, rng.normal(0, priors.site_sd, len(sites)), interactions)
        if 0 < counts.total() < bound:
            return size, counts


def posterior_rank(rng, result, size):
    """Where the truth falls in the posterior, with ties broken at random: uniform if the posterior is right."""
    at = size - result.seen
    return sum(result.posterior[:at]) + rng.random() * sum(result.posterior[at : at + 1])


def migration(rng, periods, animals, transitions, q_range):
    """n and z, with a fresh chance of identification for every period and destination."""
    transitions = np.asarray(transitions)
    n = rng.poisson(animals, (periods, len(transitions)))
    q = rng.uniform(*q_range, (periods, 1, transitions.shape[1]))
    return n, rng.binomial(rng.multinomial(n, transitions), q)
