"""Barendse et al., tables 4, 5, 7 and 8, and simulated truths."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

from tests.estimation import simulated
from tests.estimation.checks import check_round_trip, says
from whaledesk.estimation import EstimationError, catalogue_size, chapman, double_marks, false_negative_rate


def check_printed(ours, size, se, lower, upper):
    assert (ours.estimate, ours.lower, ours.upper) == pytest.approx((size, lower, upper), abs=0.55)
    assert ours.se == pytest.approx(se, abs=0.03)


@pytest.mark.parametrize(
    ("counts", "rate", "plain", "corrected"),
    [
        ((15, 15, 16, 18, 3), 0, (67, 23.03, 35, 129), (67, 23.03, 35, 129)),
        ((39, 42, 58, 65, 7), 0.091, (294, 81.77, 172, 502), (265, 69.61, 160, 440)),
        ((39, 44, 49, 61, 8), 0.138, (221, 56.02, 136, 361), (182, 41.57, 117, 283)),
        # The paper prints 122, from a corrected n1 of 30.58; its own equation 6 gives 33.79.
        ((34, 37, 41, 51, 9), 0.065, (146, 32.70, 95, 225), (134, 28.49, 89, 203)),
    ],
)
def test_table_5(counts, rate, plain, corrected):
    n1, s1, n2, s2, m = counts
    result = chapman(n1, n2, m, s1=s1, s2=s2, error_rate=rate)
    check_printed(result.uncorrected, *plain)
    check_printed(result.abundance, *corrected)
    assert says(result, "too low") == (m < 7)


@pytest.mark.parametrize(
    ("n1", "n2", "s2", "m", "rate", "other", "fluke"),
    [
        (10, 58, 65, 3, 0.091, (148, 48.65, 79, 277), (46, 14.58, 25, 84)),
        (11, 49, 61, 3, 0.138, (128, 41.47, 69, 238), (50, 16.28, 27, 93)),
        (9, 41, 51, 2, 0.065, (131, 51.50, 62, 275), (56, 21.51, 27, 116)),
    ],
)
def test_table_8(n1, n2, s2, m, rate, other, fluke):
    result = double_marks(n1, (n2, 16), (m, m), s2=(s2, 18), error_rate=(rate, 0))
    check_printed(result.first.abundance, *other)
    check_printed(result.second.abundance, *fluke)
    assert result.ratio == pytest.approx(other[0] / fluke[0], rel=0.015)
    check_round_trip(result)


@pytest.mark.parametrize(("missed", "opportunities", "percent"), [(4, 29, 13.8), (2, 22, 9.09), (0, 13, 0)])
def test_table_7(missed, opportunities, percent):
    result = false_negative_rate(missed, opportunities)
    assert 100 * result.rate.estimate == pytest.approx(percent, abs=0.01)
    wilson = binomtest(missed, opportunities).proportion_ci(method="wilson")
    assert (result.rate.lower, result.rate.upper) == pytest.approx(tuple(wilson))
    check_round_trip(result)


@pytest.mark.parametrize(
    ("new", "catalogued", "alive"),
    [
        ((1, 0, 0, 3, 0, 0, 9, 2, 3, 3, 56, 52, 30, 21, 28, 27, 0, 2), 237, 189),
        ((1, 0, 0, 0, 0, 1, 9, 3, 5, 5, 61, 44, 25, 24, 22, 28, 0, 2), 230, 183),
        ((0, 0, 0, 0, 0, 0, 3, 0, 2, 3, 36, 31, 22, 20, 22, 16, 0, 1), 156, 127),
        # The paper's fluke column sums to 155, though it prints 154 and 121.
        ((2, 2, 3, 1, 3, 1, 7, 1, 3, 2, 27, 27, 17, 15, 14, 20, 10, 0), 155, 121.6),
    ],
)
def test_table_4(new, catalogued, alive):
    years = (1983, 1984, 1988, 1989, 1990, 1992, 1993, 1997, *range(1999, 2009))
    result = catalogue_size(dict(zip(years, new, strict=True)))
    assert (result.catalogued[-1], result.alive[-1]) == (catalogued, pytest.approx(alive, abs=0.5))
    check_round_trip(result)


def test_the_correction_recovers_a_simulated_truth():
    rng = np.random.default_rng(0)
    results = [chapman(*simulated.two_samples(rng, 500, 0.25, 0.14), error_rate=0.14) for _ in range(1000)]
    assert np.mean([each.abundance.estimate for each in results]) == pytest.approx(500, rel=0.02)
    assert np.mean([each.uncorrected.estimate for each in results]) > 560
    assert np.mean([each.abundance.lower <= 500 <= each.abundance.upper for each in results]) > 0.88


@given(st.integers(0, 300), st.integers(0, 300), st.integers(1, 300))
def test_the_estimate_is_symmetric_and_never_below_the_animals_seen(only_first, only_second, m):
    result = chapman(only_first + m, only_second + m, m)
    size = result.abundance
    assert size.estimate == pytest.approx(chapman(only_second + m, only_first + m, m).abundance.estimate)
    assert (size.lower or size.estimate) >= only_first + only_second + m - 1e-9
    assert (size.se is None) == (0 in (only_first, only_second)) == says(result, "minimum")
    check_round_trip(result)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: chapman(10, 12, 0), "no upper limit"),
        (lambda: chapman(0, 12, 0), "No animal was identified"),
        (lambda: chapman(10, 12, 11), "only 10"),
        (lambda: chapman(10, -1, 3), "whole numbers"),
        (lambda: chapman(10, 12, 3, s1=9), "fewer identifications"),
        (lambda: chapman(10, 12, 3, error_rate=9), "share from 0"),
        (lambda: chapman(10, 12, 9, error_rate=0.3), "more matches than animals"),
        (lambda: double_marks(10, (16,), (3, 3)), "pairs"),
        (lambda: false_negative_rate(0, 0), "cannot be measured"),
        (lambda: false_negative_rate(5, 4), "out of 4"),
        (lambda: catalogue_size({}), "No animal"),
        (lambda: catalogue_size({2020: 3}, 96), "probability"),
    ],
)
def test_refusals_give_their_reason(call, reason):
    with pytest.raises(EstimationError, match=reason):
        call()
