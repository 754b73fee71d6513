import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import nbinom, norm

from whaledesk._simulation import simulate_population
from whaledesk.estimation import (
    CaptureHistories,
    Estimate,
    EstimationError,
    false_negative_rate,
    fit_jolly_seber,
    minimum_population,
    potential_removal,
)
from whaledesk.estimation._core import sampler
from whaledesk.estimation._models.jolly_seber.fitting import read_records
from whaledesk.estimation._models.jolly_seber.influence import factors_after
from whaledesk.estimation._models.jolly_seber.priors import Model
from whaledesk.estimation._models.jolly_seber.records import ALIVE, Records
from whaledesk.estimation._models.jolly_seber.results import changes_among

DAYS = np.array([[1, 0, 0, 0], [0, 3, 0, 0], [0, 0, 0, 2], [2, 0, 1, 0], [1, 4, 0, 1], [0, 1, 1, 0], [5, 0, 0, 0]])
DIED = np.array([ALIVE, ALIVE, ALIVE, ALIVE, ALIVE, 2, 1])


def small_model(error_rate, lost=False):
    every = np.ones(4, bool)
    removed = np.isin(np.arange(7), [1, 3]) & lost
    records = Records.pooled(
        DAYS, np.arange(2.0, 9), removed, DIED, np.array([1.0, 2, 1]), every, every, np.arange(1.0, 5)
    )
    return Model(records, missed=bool(error_rate))


def by_enumeration(rates, weights, error_rate):
    """The expected animals with each 0/1 history and known death, by class, from every life that an animal can lead."""
    r = {name: value[..., 0] for name, value in vars(rates).items()}
    residents, strangers, home = Counter(), np.zeros_like(r["detection"]), r["home"]
    for entry, last in itertools.combinations_with_replacement(range(4), 2):
        lives = r["recruits"][entry] * np.prod(r["survival"][entry:last]) * (1 - r["survival"][last] if last < 3 else 1)
        for states in itertools.product(("away", "missed", "seen", "misread"), repeat=last - entry + 1):
            chance, known, seen = lives * weights, False, [0] * 4
            for n, state in enumerate(states, entry):
                near = home if n == entry else home + r["memory"][n - 1] * ((states[n - entry - 1] != "away") - home)
                p, slip = r["detection"][n], error_rate * known
                chance = (
                    chance
                    * {
                        "away": 1 - near,
                        "missed": near * (1 - p),
                        "seen": near * p * (1 - slip),
                        "misread": near * p * slip,
                    }[state]
                )
                known, seen[n] = known or state == "seen", int(state == "seen")
            strangers[[n for n, state in enumerate(states, entry) if state == "misread"]] += chance
            if known:
                found = r["recovery"] * (last < 3)
                residents[tuple(seen), ALIVE] += chance * (1 - found)
                residents[tuple(seen), last] += chance * found
    return residents, strangers, r["transients"][:, None] * r["detection"] * weights, r


@pytest.mark.parametrize("error_rate", [0, 0.2])
def test_the_likelihood_is_the_sum_over_every_life_that_could_have_made_the_records(error_rate):
    model = small_model(error_rate)
    records, rng = model.records, np.random.default_rng(1)
    differences = []
    for _ in range(3):
        values = rng.normal(0.3, 0.6, (len(model.series), 1))
        residents, strangers, transients, r = by_enumeration(model.at(values).rates, model.weights, error_rate)

        def further(days, means, size=r["evenness"]):
            return np.prod(
                [nbinom.pmf(days[n] - 1, size, size / (size + np.exp(means[n]))) for n in np.flatnonzero(days)], axis=0
            )

        expected = -sum(each.sum() for each in (*residents.values(), strangers, transients))
        for days, died, count in zip(records.days, records.died, records.counts, strict=True):
            mean = residents[tuple(np.sign(days)), died] @ further(days, r["further"])
            if np.count_nonzero(days) == 1 and died == ALIVE:
                mean += strangers[days.argmax()] @ further(days, r["further"])
                mean += transients[days.argmax()] @ further(days, r["further"][4:])
            expected += count * np.log(mean)
        differences.append(model.log_likelihood(values, np.array([error_rate]))[0][0] - expected)
    assert np.ptp(differences) < 1e-8, "only a constant is left out"


@pytest.mark.parametrize("error_rate", [0, 0.2])
def test_the_gradient_is_the_slope_of_the_likelihood(error_rate):
    model = small_model(error_rate, lost=True)
    size = len(model.series)
    values, rates = np.random.default_rng(2).normal(0.3, 0.6, (size, 1)), np.full(size, error_rate)
    above, below = (model.log_likelihood(values + step * np.eye(size), rates)[0] for step in (1e-5, -1e-5))
    assert model.log_likelihood(values, rates[:1])[1][:, 0] == pytest.approx((above - below) / 2e-5, abs=1e-5)


def test_the_sampler_finds_a_posterior_that_quadrature_can_check():
    """One skewed value, and a series of five with an unknown SD."""
    observed = np.array([0.9, -1.4, 0.3, 2.0, -0.6])

    def log_likelihood(x):
        gap = (observed[:, None] - x[1:]) / 0.5**2
        return 2 * x[0] - 3 * np.exp(x[0]) - (gap**2).sum(axis=0) * 0.5**2 / 2, np.vstack([2 - 3 * np.exp(x[:1]), gap])

    prior = sampler.SeriesPrior(np.array([-1, 0, 0, 0, 0, 0]), np.array([0.5]), 0.75)
    start = sampler.approximate(log_likelihood, prior)
    drawn = sampler.sample(log_likelihood, prior, start, 300, lambda x: x[0], np.random.default_rng(1)).values
    grid = np.linspace(-6, 6, 2001)
    skewed = np.exp(2 * grid - 3 * np.exp(grid)) * norm.pdf(grid)
    limits = np.interp([0.025, 0.5, 0.975], skewed.cumsum() / skewed.sum(), grid)
    assert np.quantile(drawn[0], [0.025, 0.5, 0.975]) == pytest.approx(limits, abs=0.06)
    variances = (0.5 * np.exp(0.75 * grid)) ** 2
    weights = norm.pdf(grid) * norm.pdf(observed[:, None], 0, np.sqrt(variances + 0.25)).prod(axis=0)
    shrinking = np.average(variances / (variances + 0.25), weights=weights)
    assert drawn[1:].mean(axis=(1, 2)) == pytest.approx(shrinking * observed, abs=0.04)


def study(seed, residents=2500, transients=600, spread=0.7, rate=0.5, seasons=8):
    rng = np.random.default_rng(seed)
    truth = simulate_population(rng, seasons, residents, transients, 0.93)
    ease = rng.lognormal(0, spread, (len(truth.present), 1))
    return truth, rng.poisson(rate * ease * truth.present), rng


@pytest.mark.parametrize("with_days", [True, False])
def test_a_large_study_gives_back_its_truth(with_days):
    truth, days, _ = study(1)
    found = fit_jolly_seber(days if with_days else np.sign(days), draws=256).population
    assert [each.estimate for each in found.alive] == pytest.approx(truth.total.tolist(), rel=0.07)
    assert all(
        abs(each.estimate - true) < 2.5 * each.se < 0.2 * true
        for each, true in zip(found.residents, truth.residents, strict=True)
    )
    assert found.superpopulation.estimate == pytest.approx(len(days), rel=0.08)
    assert found.spread.estimate == pytest.approx(0.7, abs=0.15)
    assert found.mean_survival.estimate == pytest.approx(0.93, abs=0.015)
    assert (found.uses_days, found.present[-1].estimate is not None) == (with_days, with_days)
    assert found.fit_p > 0.01


def test_whales_that_skip_seasons_at_random_are_alive_but_did_not_come():
    truth, days, rng = study(2, 1500, 0, 0.3, 1.2)
    came = truth.present & (rng.random(days.shape) < np.array([0.6, 0.7, 0.5, 0.6, 0.65, 0.55, 0.6, 0.6]))
    found = fit_jolly_seber(days * came, stay=1, draws=256).population
    assert [each.estimate for each in found.alive[1:]] == pytest.approx(truth.total[1:], rel=0.07)
    assert [each.estimate for each in found.present] == pytest.approx(came.sum(axis=0), rel=0.1)


def test_known_deaths_measure_a_die_off_in_the_last_interval():
    truth, days, rng = study(3, 800, 0, 0.2, 0.6)
    alive = truth.present.copy()
    alive[:, -1] &= rng.random(len(alive)) < 0.6
    days, last = days * alive, 8 - alive[:, ::-1].argmax(axis=1)
    died = [int(each) if each < 8 and rng.random() < 0.5 else None for each in last]
    died = [each if row.any() else None for each, row in zip(died, days, strict=True)]
    blind, told = (
        fit_jolly_seber(np.sign(days), effort=np.ones(8), died=each, draws=256).population for each in (None, died)
    )
    assert told.alive[-1].lower < alive[:, -1].sum() < told.alive[-1].upper
    assert told.survival[-1].lower < 0.93 * 0.6 < told.survival[-1].upper
    assert told.alive[-1].upper < blind.alive[-1].estimate
    assert told.known_deaths == sum(each is not None for each in died)
    assert sum(told.known_alive) > sum(blind.known_alive)


def test_a_measured_rate_of_missed_matches_widens_the_interval_by_its_own_doubt():
    days = study(4, 2000, 0, 0, 0.5)[1].clip(max=1)
    known = (np.cumsum(days, axis=1) > days) & (days > 0) & (np.random.default_rng(4).random(days.shape) < 0.2)
    rows, columns = np.nonzero(known)
    records = np.vstack([days * ~known, np.eye(8)[columns] * days[rows, columns][:, None]])
    ignored, given, measured = (
        fit_jolly_seber(records, error_rate=rate, draws=256).population.alive[5]
        for rate in (0, 0.2, false_negative_rate(3, 15))
    )
    assert ignored.lower > 2200
    assert given.estimate == pytest.approx(2000, rel=0.05)
    assert measured.se > 2 * given.se


def test_a_shifted_posterior_agrees_with_a_new_fit():
    days = study(5, 300, 80, 0.3, 0.35)[1]
    fit, fewer = fit_jolly_seber(days), days.copy()
    fewer[: len(days) // 8, -1] = 0
    assert factors_after(fit, read_records(days)[0]) == pytest.approx(1)
    afresh = np.median(fit_jolly_seber(fewer).draws[-1]) / np.median(fit.draws[-1])
    assert factors_after(fit, read_records(fewer)[0])[-1] == pytest.approx(afresh, abs=0.06)
    assert factors_after(fit, read_records(days[::3])[0]) is None


def test_the_interval_since_the_peak_allows_for_having_picked_it():
    """Every season is alike, and each is estimated with its own error."""
    rng, falls, naive = np.random.default_rng(1), [], []
    for _ in range(300):
        draws = rng.normal(1000, 50, (12, 1)) + rng.normal(0, 50, (12, 600))
        since = changes_among(list(range(12)), draws).since_peak
        falls.append(bool(since) and since.direction < 0)
        naive.append(bool(since) and since.chance_of_fall > 0.975)
    assert np.mean(falls) < 0.8 * np.mean(naive)


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.integers(3, 6), st.sampled_from([0.15, 0.6, 5]), st.sampled_from([0, 0.3]))
def test_any_study_gives_numbers_in_order(seed, seasons, rate, error_rate):
    days = study(seed, 80, 20, 0.5, rate, seasons)[1]
    days[0, :3] = 1
    found = fit_jolly_seber(days, error_rate=error_rate, draws=64, seed=seed).population
    for n, (alive, present) in enumerate(zip(found.alive, found.present, strict=True)):
        seen = np.count_nonzero(days[:, n])
        assert seen <= found.known_alive[n] <= alive.lower <= found.minimum[n] <= alive.estimate <= alive.upper
        assert present.estimate is None or seen <= present.lower <= present.estimate <= alive.estimate
        assert alive.estimate <= found.superpopulation.estimate
    if not error_rate:
        assert found.superpopulation.lower >= days.any(axis=1).sum()


def test_histories_and_their_matrix_are_the_same_data():
    seen = study(6, 150, 0, 0, 0.5, 5)[1] > 0
    seen[:, 2] = False
    matrix = np.where(np.arange(5) == 2, np.nan, seen)
    one, other = (fit_jolly_seber(each, draws=64).population for each in (matrix, CaptureHistories.from_matrix(matrix)))
    assert one == other
    assert one.detection[2].estimate == 0 < one.alive[2].lower


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ({"data": DAYS[:, :2]}, "at least 3 occasions"),
        ({"data": DAYS - 1}, "whole numbers"),
        ({"data": np.where(DAYS == 4, np.nan, DAYS)}, "Analyse each group"),
        ({"error_rate": 10}, "For 10 %, give 0.1"),
        ({"effort": [1, 2]}, "Give 4 values"),
        ({"died": [None, 1, *[None] * 5]}, "Row 2 is said to have died"),
        ({"died": [None]}, "Give 7 values"),
        ({"stay": 20}, "from 0 to 1"),
    ],
)
def test_bad_input_is_refused_with_its_cure(options, cure):
    with pytest.raises(EstimationError, match=cure):
        fit_jolly_seber(**{"data": DAYS} | options)


def test_n_min_is_the_20th_percentile_and_removal_follows_from_it():
    sizes = np.random.default_rng(1).lognormal(np.log(1000), np.sqrt(np.log(1.09)), 400_000)
    assert minimum_population(Estimate(1000, 300)) == pytest.approx(np.quantile(sizes, 0.2), rel=0.002)
    assert potential_removal(1000, 0.04, 0.5) == pytest.approx(10)
    with pytest.raises(EstimationError, match=r"such as 0\.04"):
        potential_removal(1000, 4, 0.5)


def test_an_interval_far_longer_than_the_others_gives_finite_numbers():
    days = study(7, 200, 0, 0, 0.6, 6)[1]
    found = fit_jolly_seber(days, intervals=[0.001, 0.001, 50, 0.001, 0.001], draws=64).population
    assert np.isfinite([each.estimate for each in (*found.alive, *found.survival, found.mean_survival)]).all()
