import numpy as np
import pytest
from scipy import stats

from tests.estimation.models.cjs.test_cjs import EFFORT, simulated
from whaledesk._simulation import simulate_population
from whaledesk.estimation import (
    CaptureHistories,
    EstimationError,
    estimate_abundance,
    fit_cjs,
    fit_cjs_models,
    fit_trend,
    standardised_effort,
)
from whaledesk.estimation._models.cjs.bootstrap import percentile_interval, refit, resample, share_out


def test_madons_residents_follow_from_her_counts():
    """Her table 2 from table 1 and tau = 0.33. The histories have her margins, and the parameters are held."""
    seen, resights = [17, 33, 51, 18, 43, 17, 41], [0, 3, 9, 8, 14, 4, 13]
    totals, residents = [136, 182, 129, 179, 340, 256], [95, 132, 105, 139, 253, 198]
    matrix, known = np.zeros((sum(seen) - sum(resights), 7)), 0
    for occasion, (n, m) in enumerate(zip(seen, resights, strict=True)):
        matrix[known - m : known - m + n, occasion] = 1
        known += n - m
    fixed = {f"p[{year}]": n / total for year, n, total in zip(range(2000, 2006), seen[1:], totals, strict=True)}
    data = CaptureHistories.from_matrix(matrix, occasions=range(1999, 2006))
    fit = fit_cjs(data, "transient", "time", fixed=fixed | {"phi[first]": 0.9 * 0.67, "phi[later]": 0.9})
    result = estimate_abundance(fit, bootstrap=0)
    assert [each.estimate for each in result.total[1:]] == pytest.approx(totals)
    assert [each.estimate for each in result.residents[1:]] == pytest.approx(residents, abs=1.5)


def test_a_large_simulated_population_is_recovered():
    rng = np.random.default_rng(5)
    population = simulate_population(rng, 8, 20_000, 10_000, 0.93)
    data = CaptureHistories.from_matrix(population.observe(0.05 * EFFORT, rng))
    result = estimate_abundance(fit_cjs(data, "time:transient", "time"), bootstrap=0)
    assert [each.estimate for each in result.total[1:]] == pytest.approx(population.total[1:], rel=0.05)
    assert [each.estimate for each in result.residents[1:-1]] == pytest.approx(population.residents[1:-1], rel=0.05)
    assert result.survival.estimate == pytest.approx(0.93, abs=0.01)
    assert result.tau[-1].estimate is None


def test_default_intervals_cover_the_truth_and_are_wider_than_groves():
    covered, wider = [], []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        population = simulate_population(rng, 6, 500, 0, 0.9)
        fit = fit_cjs(CaptureHistories.from_matrix(population.observe(0.2, rng)))
        ours, groves = (
            estimate_abundance(fit, bootstrap=200, cohorts=c, seed=seed).total[1:] for c in ("varying", "fixed")
        )
        covered += [each.lower <= true <= each.upper for each, true in zip(ours, population.total[1:], strict=True)]
        wider += [(a.upper - a.lower) / (b.upper - b.lower) for a, b in zip(ours, groves, strict=True)]
    assert np.mean(covered) >= 0.9
    assert np.median(wider) > 1.05


def test_fixed_cohorts_keep_their_sizes_and_varying_ones_are_binomial():
    data, rng = simulated(1), np.random.default_rng(0)
    cohorts = np.eye(8)[data.first]
    assert np.all(resample(data, 50, None, rng) @ cohorts == data.new_by_occasion)
    sizes = resample(data, 4000, np.full(8, 0.25), rng) @ cohorts
    assert sizes.mean(axis=0) == pytest.approx(data.new_by_occasion, rel=0.01)
    assert sizes.var(axis=0) == pytest.approx(0.75 * data.new_by_occasion, rel=0.1)


def test_a_batched_refit_equals_fitting_each_replicate_afresh():
    data = simulated(1, residents=120, transients=80)
    fit = fit_cjs(data, "time:transient", "effort")
    (batch,) = refit(fit._solution, 8, None, np.random.default_rng(4))
    reached = -2 * fit._solution.model.likelihood(batch.tallies).value(batch.beta, np.arange(8))
    for counts, value in zip(resample(data, 8, None, np.random.default_rng(4)), reached, strict=True):
        again = CaptureHistories.from_matrix(data.seen, counts, occasion_covariates={"effort": EFFORT})
        assert value == pytest.approx(fit_cjs(again, "time:transient", "effort").neg2lnl, abs=0.01)


def test_the_seed_decides_the_intervals():
    fit = fit_cjs(simulated(1), "transient", "effort")
    first, again, other = (estimate_abundance(fit, bootstrap=100, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.total[3].lower != other.total[3].lower
    assert first.total[3].estimate == other.total[3].estimate


def test_model_averaging_follows_burnham_and_anderson():
    fits = fit_cjs_models(simulated(7), [("transient", "effort"), ("transient", "time"), ("time:transient", "effort")])
    weights = np.exp(-0.5 * (np.array([fit.aicc for fit in fits]) - min(fit.aicc for fit in fits)))
    weights /= weights.sum()
    alone = [estimate_abundance(fit, bootstrap=0).total[4] for fit in fits]
    mean = weights @ [each.estimate for each in alone]
    averaged = estimate_abundance(fits, bootstrap=0).total[4]
    assert averaged.estimate == pytest.approx(mean)
    assert averaged.se**2 == pytest.approx(weights @ [each.se**2 + (each.estimate - mean) ** 2 for each in alone])


def test_with_no_deaths_the_error_of_abundance_is_petersens():
    n1, n2, m = 120, 150, 45
    data = CaptureHistories.from_strings(["11", "10", "01"], [m, n1 - m, n2 - m])
    total = estimate_abundance(fit_cjs(data, fixed={"phi": 1}), bootstrap=0).total[1]
    assert (total.estimate, total.se**2) == pytest.approx((n1 * n2 / m, n1 * n2 * (n1 - m) * (n2 - m) / m**3), rel=1e-3)


@pytest.mark.parametrize("p", ["1", "time"])
def test_the_error_of_abundance_is_its_real_spread_where_most_animals_are_known(p):
    errors, claimed = [], []
    for seed in range(120):
        rng = np.random.default_rng(seed)
        truth = simulate_population(rng, 8, 300, 0, 0.92)
        fit = fit_cjs(CaptureHistories.from_matrix(truth.observe(0.35, rng)), "1", p)
        totals = estimate_abundance(fit, bootstrap=0).total
        errors.append([totals[n].estimate - truth.total[n] for n in (4, 7)])
        claimed.append([totals[n].se for n in (4, 7)])
    assert np.mean(claimed, axis=0) == pytest.approx(np.std(errors, axis=0), rel=0.18)


def test_a_negative_tau_is_no_evidence_of_transience():
    fit = fit_cjs(simulated(1), "transient", fixed={"phi[first]": 0.9, "phi[later]": 0.8})
    result = estimate_abundance(fit, bootstrap=0)
    assert result.transients[3].estimate == 0
    assert result.residents[3].estimate == result.total[3].estimate
    assert any("no evidence of transience" in warning for warning in result.warnings)


def test_an_occasion_with_no_resighting_has_no_number():
    data = CaptureHistories.from_strings(
        ["1010", "1000", "0110", "0100", "0011", "0010", "1001"], [9, 20, 8, 22, 9, 20, 5]
    )
    result = estimate_abundance(fit_cjs(data, "1", "time"), bootstrap=100)
    assert result.total[1].estimate is None
    assert result.total[2].estimate > 46
    assert result.bootstrap.boundary == 100
    assert "no abundance for 2" in result.warnings[0]


def test_infinite_replicates_open_the_interval_and_missing_ones_are_skipped():
    draws = np.tile(np.arange(1.0, 200)[:, None], 2)
    draws[-10:] = [np.inf, np.nan]
    assert [bound.tolist() for bound in percentile_interval(draws)] == [[5, 4], [np.inf, 186]]
    assert share_out(10, np.array([0.56, 0.33, 0.11])) == [6, 3, 1]


def test_too_few_replicates_are_refused():
    with pytest.raises(EstimationError, match="40 to"):
        estimate_abundance(fit_cjs(simulated(1)), bootstrap=-5)


def test_the_trend_is_weighted_least_squares():
    x, y = np.array([2011, 2012, 2014, 2015, 2016.0]), np.array([900, 1010, 950, 1200, 1150.0])
    variance = np.array([100, 80, 120, 90, 200.0]) ** 2
    (slope, _), covariance = np.polyfit(x, y, 1, w=variance**-0.5, cov=True)
    trend = fit_trend(x, y, variance)
    assert (trend.slope.estimate, trend.slope.se) == pytest.approx((slope, covariance[0, 0] ** 0.5))
    plain, peer = fit_trend(x, y, np.ones(5)), stats.linregress(x, y)
    assert (plain.p, plain.r_squared) == pytest.approx((peer.pvalue, peer.rvalue**2))
    assert fit_trend(x[:2], y[:2], variance[:2]) is None


def test_a_rise_beyond_what_humpbacks_can_breed_is_flagged():
    rng = np.random.default_rng(1)
    data = CaptureHistories.from_matrix(simulate_population(rng, 7, 300, 0, 0.95, growth=0.25).observe(0.4, rng))
    result = estimate_abundance(fit_cjs(data), bootstrap=100)
    assert result.trend.direction == 1
    assert "11.8 %" in result.warnings[-1]


def test_standardised_effort_by_hand():
    # Whales a day are 1 in the first month and 3 in the second, so the weights are 1/4 and 3/4.
    assert standardised_effort([[4, 2, 0], [0, 8, 0]], [[4, 10, 0], [0, 20, 0]]).tolist() == [2.5, 6.0]
