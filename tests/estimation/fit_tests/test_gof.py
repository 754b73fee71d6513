import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from whaledesk._simulation import simulate_population
from whaledesk.estimation import CaptureHistories, goodness_of_fit
from whaledesk.estimation._fit_tests.contingency import independence
from whaledesk.estimation._fit_tests.heterogeneity import heterogeneity


@given(st.lists(st.integers(0, 25), min_size=4, max_size=4))
def test_two_by_two_tables_match_scipy(cells):
    table = np.reshape(cells, (2, 2))
    result = independence(table)
    if result.method == "Fisher":
        assert result.p == pytest.approx(stats.fisher_exact(table).pvalue)
        assert result.chi2 == pytest.approx(stats.chi2.isf(result.p, 1), abs=1e-9)
    elif result.method == "chi-square":
        assert result.chi2 == pytest.approx(stats.chi2_contingency(table, correction=False).statistic)
    else:
        assert 0 in (*table.sum(axis=0), *table.sum(axis=1))


def histories(seed, detection, transients=0):
    rng = np.random.default_rng(seed)
    population = simulate_population(rng, 10, 300, transients, 0.93)
    return CaptureHistories.from_matrix(population.observe(detection(rng, len(population.present)), rng))


def rejections(detection, runs):
    return np.mean([heterogeneity(histories(seed, detection)).overall.p < 0.05 for seed in range(runs)])


@pytest.mark.parametrize("p", [0.2, 0.5, [0.3, 0.5, 0.2, 0.45, 0.3, 0.25, 0.5, 0.35, 0.2, 0.4]])
def test_the_heterogeneity_test_holds_its_size(p):
    assert 0.01 <= rejections(lambda rng, n: p, 400) <= 0.08


def test_the_heterogeneity_test_has_power():
    assert rejections(lambda rng, n: rng.choice([0.2, 0.75], (n, 1)), 60) > 0.9


def test_gamma_matches_counting_pairs():
    data = histories(1, lambda rng, n: 0.4)
    earlier, later = [], []
    for seen, count in zip(data.seen, data.counts, strict=True):
        first, last = np.flatnonzero(seen)[[0, -1]]
        before, after = seen[first + 1 : 5], seen[5:last]
        if first < 4 and last > 5:
            earlier += [before.mean()] * count
            later += [after.mean()] * count
    agreement = np.sign(np.subtract.outer(earlier, earlier)) * np.sign(np.subtract.outer(later, later))
    (ours,) = [each for each in heterogeneity(data).occasions if each.occasion == 5]
    assert ours.gamma == pytest.approx(agreement.sum() / np.abs(agreement).sum())
    assert ours.p == pytest.approx(stats.kendalltau(earlier, later, alternative="greater").pvalue)


def test_transients_show_in_test_3sr_alone():
    result = goodness_of_fit(histories(2, lambda rng, n: 0.4, transients=200))
    assert result.test3sr.p_one_sided < 1e-6
    assert result.c_hat > 2 > result.c_hat_transients


def test_nothing_testable_gives_no_p():
    result = goodness_of_fit(CaptureHistories.from_strings(["1100", "0010"]))
    assert (result.overall.df, result.overall.p, result.c_hat, result.heterogeneity.overall.p) == (0, None, None, None)
