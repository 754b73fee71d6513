import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import gammaln, log_softmax
from scipy.stats import kstest

from tests.estimation import simulated
from tests.estimation.checks import check_derivatives, check_round_trip, says
from tests.estimation.published import IRISH_COUNTS, IRISH_ESTIMATES, IRISH_SITES
from whaledesk.estimation import EstimationError, MultisitePriors, estimate_multisite
from whaledesk.estimation._models.multisite.posterior import Posterior


def direct(sites, counts, bound, effects, weights):
    """The joint posterior of N and these points, straight from the multinomial of all the cells."""
    cells = list(itertools.product((-1, 1), repeat=len(sites)))
    design = np.array([[*x, *(a * b for a, b in itertools.combinations(x, 2))] for x in cells])
    seen = np.array([counts.get(tuple(itertools.compress(sites, np.array(x) > 0)), 0) for x in cells])
    log_cells = log_softmax(effects @ design.T, axis=1)
    sizes = np.arange(seen.sum(), bound + 1)
    unseen = sizes - seen.sum()
    logs = (log_cells @ seen)[:, None] + log_cells[:, :1] * unseen + gammaln(sizes + 1) - gammaln(unseen + 1)
    joint = weights[:, None] * np.exp(logs - logs.max()) / sizes
    return sizes, joint / joint.sum()


def test_two_sites_agree_with_quadrature():
    counts = {("A", "B"): 6, ("A",): 14, ("B",): 9}
    main, pair = np.linspace(-3, 3, 49), np.linspace(-2, 2, 33)
    grid = np.array(list(itertools.product(main, main, pair)))
    slab = np.exp(-(grid[:, 2] ** 2) / 0.5) / np.exp(-(pair**2) / 0.5).sum()
    prior = slab + (grid[:, 2] == 0)
    sizes, joint = direct("AB", counts, 150, grid, prior * np.exp(-np.sum(grid[:, :2] ** 2, axis=1) / 8))
    exact, interacting = joint.sum(axis=0), joint.sum(axis=1) * slab / prior

    result = estimate_multisite("AB", counts, max_n=150, sensitivity=False)
    size = result.abundance
    assert size.estimate == pytest.approx(exact @ sizes, abs=3 * result.monte_carlo.error)
    assert size.se == pytest.approx((exact @ sizes**2 - (exact @ sizes) ** 2) ** 0.5, rel=0.04)
    assert np.cumsum(result.posterior) == pytest.approx(exact.cumsum(), abs=0.02)
    assert result.median == pytest.approx(sizes[np.searchsorted(exact.cumsum(), 0.5)], abs=1)
    likeliest = np.argsort(-exact)[: np.searchsorted(np.sort(exact)[::-1].cumsum(), 0.95) + 1]
    assert (size.lower, size.upper) == pytest.approx((sizes[likeliest].min(), sizes[likeliest].max()), abs=3)
    assert result.interactions[0].probability == pytest.approx(interacting.sum(), abs=0.025)
    assert result.interactions[0].effect.estimate == pytest.approx(
        interacting @ grid[:, 2] / interacting.sum(), abs=0.03
    )


def test_three_sites_agree_with_weighted_draws_from_the_prior():
    counts = {("A", "B"): 4, ("A",): 2, ("B",): 1, ("C",): 5, ("A", "C"): 1}
    rng, draws = np.random.default_rng(0), 200_000
    included = rng.random((draws, 3)) < 0.3
    effects = np.hstack([rng.normal(0, 0.7, (draws, 3)), rng.normal(0, 0.6, (draws, 3)) * included])
    sizes, joint = direct("ABC", counts, 35, effects, np.ones(draws))
    result = estimate_multisite("ABC", counts, max_n=35, priors=MultisitePriors(0.7, 0.6, 0.3), sensitivity=False)
    assert result.abundance.estimate == pytest.approx(joint.sum(axis=0) @ sizes, rel=0.02)
    assert len(result.models) == 8
    for model in result.models:
        wanted = [pair in model.interactions for pair in itertools.combinations("ABC", 2)]
        assert model.probability == pytest.approx(joint[np.all(included == wanted, axis=1)].sum(), abs=0.03)


def test_the_posterior_is_calibrated_on_draws_from_its_prior():
    rng, ranks = np.random.default_rng(0), []
    for seed in range(60):
        size, counts = simulated.season_from_prior(rng, "ABC", 60, MultisitePriors())
        result = estimate_multisite("ABC", counts, max_n=60, sensitivity=False, seed=seed)
        ranks.append(simulated.posterior_rank(rng, result, size))
    assert kstest(ranks, "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    ("year", "trial"), list(zip(IRISH_ESTIMATES, (64, 58, 57, 49, 58, 59, 71, 36), strict=True)), ids=str
)
def test_blazquezs_estimates_fall_inside_the_interval(year, trial):
    result = estimate_multisite(IRISH_SITES, IRISH_COUNTS[year], max_n=120, sensitivity=False)
    assert result.abundance.lower <= IRISH_ESTIMATES[year] <= result.abundance.upper
    assert result.abundance.estimate == pytest.approx(trial, rel=0.04)  # a separate sampler with the same priors
    assert result.monte_carlo.error < 0.01 * result.abundance.estimate


def test_the_monte_carlo_error_is_the_spread_between_seeds():
    runs = [
        estimate_multisite(IRISH_SITES, IRISH_COUNTS[2021], max_n=120, sensitivity=False, seed=s) for s in range(30)
    ]
    spread = np.std([run.abundance.estimate for run in runs], ddof=1)
    assert spread == pytest.approx(np.mean([run.monte_carlo.error for run in runs]), rel=0.35)
    assert runs[1] == estimate_multisite(IRISH_SITES, IRISH_COUNTS[2021], max_n=120, sensitivity=False)


def test_five_sites_recover_a_simulated_truth_and_its_one_interaction():
    counts = simulated.site_counts(np.random.default_rng(0), "ABCDE", 1500, np.full(5, -0.5), np.r_[0.4, np.zeros(9)])
    result = estimate_multisite("ABCDE", counts, sensitivity=False)
    assert result.abundance.lower < 1500 < result.abundance.upper < 1.15 * result.abundance.lower
    assert result.models[0].interactions == (("A", "B"),)
    assert result.interactions[0].effect.lower < 0.4 < result.interactions[0].effect.upper
    assert result.warnings == ()


def test_it_says_when_the_prior_or_the_bound_is_the_answer():
    apart = estimate_multisite("ABC", {"A": 9, "B": 7, "C": 8})
    assert apart.shared == 0
    assert says(apart, "the prior and the bound are the answer")
    check_round_trip(apart)
    counts = simulated.site_counts(np.random.default_rng(0), "ABC", 6000, np.full(3, -0.6), np.zeros(3))
    squeezed = estimate_multisite("ABC", counts, max_n=counts.total() + 5)
    assert says(squeezed, "upper bound of")
    assert squeezed.sensitivity[0].abundance.estimate == pytest.approx(6000, rel=0.08)
    assert says(estimate_multisite(IRISH_SITES, IRISH_COUNTS[2022], max_n=120), "The prior shapes the answer")


def test_it_warns_when_weak_interactions_between_all_pairs_could_hide_animals():
    # The expected counts of 300 simulated animals with site effects of -0.3 and interactions of 0.25.
    counts = {**dict.fromkeys("ABC", 29), **dict.fromkeys(itertools.combinations("ABC", 2), 16), tuple("ABC"): 24}
    result = estimate_multisite("ABC", counts)
    assert result.sensitivity[-1].median > 1.1 * result.median
    assert says(result, "with the interactions all included")


def test_derivatives_are_exact():
    posterior = Posterior(np.array([0.0, 9, 7, 3, 5, 1, 0, 2]), 45, MultisitePriors())
    check_derivatives(posterior, np.array([-0.5, -0.3, -0.8, 0.2, -0.1, 0.3]), row=7)


@settings(max_examples=15)
@given(st.lists(st.integers(0, 60), min_size=7, max_size=7).filter(any), st.sampled_from([0, 0.5, 1]))
def test_any_counts_give_a_proper_and_storable_posterior(numbers, chance):
    counts = dict(zip(map(tuple, ("A", "B", "C", "AB", "AC", "BC", "ABC")), numbers, strict=True))
    priors = MultisitePriors(2, 1, chance)
    result = estimate_multisite("ABC", counts, priors=priors, sensitivity=False)
    assert sum(numbers) <= result.abundance.lower <= result.median <= result.abundance.upper <= result.max_n
    assert (sum(result.posterior), sum(m.probability for m in result.models)) == pytest.approx((1, 1), abs=1e-5)
    check_round_trip(result)


@pytest.mark.parametrize(
    ("sites", "counts", "options", "reason"),
    [
        ("A", {"A": 3}, {}, "two to five"),
        ("ABCDEF", {"A": 3}, {}, "two to five"),
        ("AB", {}, {}, "No animal"),
        ("AB", {"C": 3}, {}, "the sites are A and B"),
        ("AB", {"A": 2.5}, {}, "whole numbers"),
        ("AB", {"A": 30}, {"max_n": 20}, "above the 30 animals"),
        ("AB", {"A": 3}, {"priors": MultisitePriors(site_sd=0)}, "standard deviation"),
    ],
)
def test_refusals_give_their_reason(sites, counts, options, reason):
    with pytest.raises(EstimationError, match=reason):
        estimate_multisite(sites, counts, **options)
