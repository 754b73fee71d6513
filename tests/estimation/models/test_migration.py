import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import xlogy

from tests.estimation import simulated
from tests.estimation.checks import check_derivatives, check_round_trip, says
from whaledesk.estimation import EstimationError, estimate_migration
from whaledesk.estimation._models.migration.likelihood import MigrationLikelihood

TRUTH = np.array([[0.8, 0.2], [0.45, 0.55], [0.15, 0.85]])
METHODS = pytest.mark.parametrize("method", ["shortcut", "full"])


def simulate(seed=0, periods=8, transitions=TRUTH, animals=200):
    return simulated.migration(np.random.default_rng(seed), periods, animals, transitions, (0.1, 0.4))


def fit(n, z, **options):
    return estimate_migration(n, z, "ABC"[: np.shape(z)[1]], "XYZ"[: np.shape(z)[2]], **options)


def table(result, field="estimate"):
    return np.array([[getattr(cell, field) for cell in row.values()] for row in result.transitions.values()], float)


def test_joness_pooled_counts():
    result = fit([[3541, 312, 212]], [[[1168, 78], [15, 47], [0, 39]]])
    assert table(result)[:, 0] == pytest.approx([0.876, 0.129, 0], abs=0.0005)
    assert np.isnan(table(result, "se")).all()
    assert says(result, "There are no errors")
    assert says(result, "C to X and C to Y reached a boundary")


@METHODS
def test_the_maximum_is_that_of_the_papers_equations(method):
    n, z = simulate(periods=4)

    def neg2lnl(values):
        p = np.column_stack([values[:3], 1 - values[:3]])
        q = values[3:].reshape(4, 2) if method == "full" else z.sum(axis=1) / (n @ p)
        both = p * np.minimum(q, 0.99)[:, None]
        return -2 * (xlogy(z, both).sum() + xlogy(n - z.sum(axis=2), 1 - both.sum(axis=2)).sum())

    start = np.r_[TRUTH[:, 0], np.full(8 * (method == "full"), 0.25)]
    plain = minimize(neg2lnl, start, bounds=[(0.01, 0.99)] * len(start), tol=1e-13)
    result = fit(n, z, method=method)
    assert result.neg2lnl == pytest.approx(plain.fun, abs=1e-4)
    assert table(result)[:, 0] == pytest.approx(plain.x[:3], abs=1e-4)


@METHODS
def test_errors_are_those_of_refitting_without_each_period(method):
    n, z = simulate(periods=4)
    refits = np.array([table(fit(np.delete(n, y, 0), np.delete(z, y, 0), method=method)) for y in range(4)])
    errors = np.sqrt(3 / 4 * np.sum((refits - refits.mean(axis=0)) ** 2, axis=0))
    result = fit(n, z, method=method)
    assert table(result, "se") == pytest.approx(errors, rel=1e-3)
    assert table(result, "upper")[1] == pytest.approx(table(result)[1] + 3.182 * errors[1], rel=1e-3)  # t on 3 df


@METHODS
def test_intervals_hold_a_simulated_truth(method):
    results = [fit(*simulate(seed), method=method) for seed in range(25)]
    assert np.mean([table(each) for each in results], axis=0) == pytest.approx(TRUTH, abs=0.02)
    assert np.mean([(table(each, "lower") <= TRUTH) & (table(each, "upper") >= TRUTH) for each in results]) > 0.85
    assert all(each.converged and each.identified for each in results)


@pytest.mark.parametrize("full", [False, True])
def test_derivatives_are_exact(full):
    transitions = np.array([[0.6, 0.3, 0.1], [0.2, 0.5, 0.3], [0.1, 0.2, 0.7]])
    n, z = simulate(periods=3, transitions=transitions)
    likelihood = MigrationLikelihood(n.astype(float), z.astype(float), full)
    check_derivatives(likelihood, likelihood.start(transitions[None])[0])


def test_a_period_without_transitions_adds_nothing():
    n, z = simulate()
    assert fit(np.vstack([n, [50, 50, 50]]), np.concatenate([z, 0 * z[:1]])) == fit(n, z)


@pytest.mark.parametrize(
    ("transitions", "words"),
    [
        ([[0.6, 0.4]] * 3, "behave alike"),
        ([[0.8, 0.1, 0.1], [0.1, 0.3, 0.6], [0.45, 0.2, 0.35]], "behave alike"),
        ([[0.7, 0.2, 0.1], [0.1, 0.3, 0.6]], "more destinations than origins"),
    ],
)
def test_what_is_not_identified_says_so_and_has_no_errors(transitions, words):
    result = fit(*simulate(transitions=transitions))
    assert says(result, words)
    assert not result.identified
    assert np.isnan(table(result, "se")).all()


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.integers(1, 6), st.sampled_from([3, 20, 300]))
def test_any_counts_give_rows_that_sum_to_one_and_a_full_fit_no_worse(seed, periods, animals):
    n, z = simulate(seed, periods, animals=animals)
    n[0], z[0] = n[0] + 2, z[0] + 1
    shortcut, full = fit(n, z), fit(n, z, method="full")
    assert full.neg2lnl <= shortcut.neg2lnl + 1e-4
    for result in (shortcut, full):
        assert table(result).sum(axis=1) == pytest.approx(1)
        check_round_trip(result)


@pytest.mark.parametrize(
    ("n", "z", "reason"),
    [
        ([[9]], [[[2, 1]]], "one origin"),
        ([[9, 9]], [[[2], [1]]], "one destination"),
        ([[9, 9]], [[[0, 0], [0, 0]]], "No animal was seen at both"),
        ([[9, 9]], [[[2, 1], [0, 0]]], "No animal links B"),
        ([[9, 9]], [[[2, 0], [1, 0]]], "No animal links Y"),
        ([[2, 9]], [[[2, 1], [1, 3]]], "more transitions"),
        ([9, 9], [[[2, 1], [1, 3]]], "by period and origin"),
    ],
)
def test_refusals_give_their_reason(n, z, reason):
    with pytest.raises(EstimationError, match=reason):
        fit(n, z)
