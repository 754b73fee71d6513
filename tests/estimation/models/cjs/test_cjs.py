import itertools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import expit

from whaledesk._simulation import simulate_population
from whaledesk.estimation import (
    CaptureHistories,
    EstimationError,
    cjs_log_probabilities,
    estimate_abundance,
    fit_cjs,
    fit_cjs_models,
    rank_models,
    standard_models,
)
from whaledesk.estimation._core.formula import parse_formula
from whaledesk.estimation._models.cjs.model import CJSModel, Strata

EFFORT = np.array([4.0, 7.0, 9.0, 8.0, 5.0, 8.5, 6.0, 7.5])
ONE = np.zeros(1, dtype=int)


def simulated(seed, residents=400, transients=200, **options):
    rng = np.random.default_rng(seed)
    seen = simulate_population(rng, 8, residents, transients, 0.93).observe(expit(-2.6 + 0.25 * EFFORT), rng)
    return CaptureHistories.from_matrix(seen, occasion_covariates={"effort": EFFORT}, **options)


@st.composite
def awkward_histories(draw):
    """Few animals, with losses, dots, groups, a covariate and uneven intervals."""
    width = draw(st.integers(2, 6))
    rows = draw(st.lists(st.text("0011.", min_size=width, max_size=width), min_size=2, max_size=12))
    assume(any(row.count("1") > 1 for row in rows))

    def each(strategy, count=None):
        return draw(st.lists(strategy, min_size=count or len(rows), max_size=count or len(rows)))

    return CaptureHistories.from_strings(
        rows,
        each(st.sampled_from([1, 2, 7, -1])),
        intervals=each(st.sampled_from([0.5, 1, 3]), width - 1),
        groups={"sex": each(st.sampled_from("FM"))},
        individual_covariates={"length": each(st.sampled_from([9.0, 12.5, 14.0]))},
    )


def random_model(data, seed):
    formulas = parse_formula("time*transient+sex+length"), parse_formula("time+sex:length")
    model = CJSModel.build(Strata(data, formulas), *formulas, {})
    return model, model.likelihood(model.strata.observed), np.random.default_rng(seed).normal(0, 0.6, (1, model.width))


@given(awkward_histories(), st.integers(0, 99))
def test_m_array_and_per_history_likelihoods_agree(data, seed):
    model, likelihood, beta = random_model(data, seed)
    steps, stratum = len(data.intervals), model.strata.of_history
    phi, p = model.probabilities(beta)
    phi, p = phi.reshape(-1, 2, steps)[stratum], p.reshape(-1, steps)[stratum]
    own = np.where(data.first[:, None] == np.arange(steps), phi[:, 0], phi[:, 1])
    assert likelihood.value(beta, ONE)[0] == pytest.approx(data.counts @ cjs_log_probabilities(data, own, p), abs=1e-8)


@given(awkward_histories(), st.integers(0, 99))
def test_derivatives_match_finite_differences(data, seed):
    model, likelihood, beta = random_model(data, seed)
    gradient, information = likelihood.derivatives(beta, ONE)
    steps, rows = 1e-5 * np.eye(model.width), np.zeros(model.width, dtype=int)
    above, below = beta + steps, beta - steps
    assert gradient[0] == pytest.approx(
        (likelihood.value(above, rows) - likelihood.value(below, rows)) / 2e-5, abs=1e-5
    )
    bend = (likelihood.derivatives(below, rows)[0] - likelihood.derivatives(above, rows)[0]) / 2e-5
    assert information[0] == pytest.approx(bend, abs=1e-5)


def test_the_histories_of_a_cohort_have_total_probability_one():
    data = CaptureHistories.from_strings(["1" + "".join(rest) for rest in itertools.product("01", repeat=4)])
    assert np.exp(cjs_log_probabilities(data, [0.9, 0.5, 0.7, 0.8], [0.2, 0.6, 0.4, 0.3])).sum() == pytest.approx(1)


@given(awkward_histories(), st.sampled_from(["1", "time", "transient+sex", "length"]), st.sampled_from(["1", "time"]))
def test_any_data_give_finite_ordered_results_or_none(data, phi, p):
    fit = fit_cjs(data, phi, p)
    assume(fit.converged)
    for replicates in (0, 40):
        result = estimate_abundance(fit, bootstrap=replicates)
        for each in (*result.total, *result.residents, *result.tau, *result.real["phi"], *result.real["p"]):
            assert all(
                value is None or np.isfinite(value) for value in (each.estimate, each.se, each.lower, each.upper)
            )
            assert each.lower is None or each.lower <= each.estimate + 1e-6
            assert each.upper is None or each.upper >= each.estimate - 1e-6
        assert all(
            t.estimate is None or t.estimate >= n - 1e-6
            for t, n in zip(result.total, data.seen_by_occasion, strict=True)
        )


def test_three_occasions_match_jollys_closed_form():
    data = CaptureHistories.from_strings(["111", "110", "101", "100", "011", "010"], [12, 18, 8, 62, 20, 50])
    marked = 30 + 100 * 8 / 32  # m + R z / r at the second occasion
    fit = fit_cjs(data, "time", "time")
    assert fit.real["phi"][0].estimate == pytest.approx(marked / 100, abs=1e-5)
    assert fit.real["p"][0].estimate == pytest.approx(30 / marked, abs=1e-5)
    assert fit.parameters == 3
    assert [fit.real[name][1].status for name in ("phi", "p")] == ["confounded", "confounded"]
    assert "phi[2] and p[3] cannot be told apart" in fit.warnings[0]
    assert [total.estimate for total in estimate_abundance(fit).total] == [None, pytest.approx(100 * marked / 30), None]


def test_an_individual_covariate_matches_a_plain_scipy_fit():
    rng = np.random.default_rng(3)
    population = simulate_population(rng, 6, 250, 0, 0.85)
    length = rng.normal(12, 1.5, len(population.present))
    seen = population.observe(expit(0.5 * (length - 12))[:, None], rng)
    data = CaptureHistories.from_matrix(seen, individual_covariates={"length": length})
    own = data.individual_covariates["length"][:, None] - 12
    plain = minimize(
        lambda b: -2 * data.counts @ cjs_log_probabilities(data, expit(b[0]), expit(b[1] + b[2] * own)), [0, 0, 0]
    )
    fit = fit_cjs(data, "1", "length")
    assert fit.neg2lnl == pytest.approx(plain.fun, abs=1e-4)
    assert fit.coefficients["p"][1].estimate == pytest.approx(plain.x[2], abs=1e-3)
    by_animal = (data.counts * data.seen[:, 3] / expit(plain.x[1] + plain.x[2] * own[:, 0])).sum()
    assert estimate_abundance(fit, bootstrap=0).total[3].estimate == pytest.approx(by_animal, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_no_model_fits_worse_than_one_nested_within_it(seed):
    fits = {(f.phi, f.p): f.neg2lnl for f in fit_cjs_models(simulated(seed, 70, 40), standard_models(effort=True))}
    wider_phi = {
        "1": ["time", "transient"],
        "time": ["time+transient"],
        "transient": ["time+transient", "time:transient"],
    }
    for (phi, p), value in fits.items():
        for wider in [
            *((f, p) for f in wider_phi.get(phi, [])),
            *((phi, f) for f in {"1": ["effort"], "effort": ["time"]}.get(p, [])),
        ]:
            assert fits[wider] <= value + 1e-6


def test_the_units_of_a_covariate_do_not_matter():
    data = simulated(1)
    rescaled = CaptureHistories.from_matrix(data.seen, data.counts, occasion_covariates={"effort": 2e6 + 1e5 * EFFORT})
    assert fit_cjs(rescaled, "transient", "effort").neg2lnl == pytest.approx(
        fit_cjs(data, "transient", "effort").neg2lnl
    )


def test_dropping_an_unsurveyed_season_equals_fixing_its_detection_at_zero():
    data = simulated(2, transients=0)
    seen = data.seen * (np.arange(8) != 3)
    fixed = fit_cjs(CaptureHistories.from_matrix(seen, data.counts), fixed={"p[4]": 0})
    dropped = fit_cjs(
        CaptureHistories.from_matrix(np.delete(seen, 3, axis=1), data.counts, occasions=[1, 2, 3, 5, 6, 7, 8])
    )
    assert fixed.neg2lnl == pytest.approx(dropped.neg2lnl, abs=1e-6)
    assert fixed.real["phi"][0].estimate == pytest.approx(dropped.real["phi"][0].estimate, abs=1e-5)
    assert [p.status for p in fixed.real["p"] if p.label == "p[4]"] == ["fixed"]


def test_fixing_everything_gives_the_likelihood_at_that_point():
    data = simulated(1)
    fit = fit_cjs(data, fixed={"phi": 0.8, "p": 0.3})
    assert fit.parameters == 0
    assert fit.neg2lnl == pytest.approx(-2 * data.counts @ cjs_log_probabilities(data, 0.8, 0.3))
    assert estimate_abundance(fit, bootstrap=40).total[2].estimate == pytest.approx(data.seen_by_occasion[2] / 0.3)


def test_c_hat_scales_errors_and_gives_qaicc():
    data = simulated(1)
    plain, inflated = fit_cjs(data), fit_cjs(data, c_hat=2.25)
    assert inflated.real["p"][0].se == pytest.approx(1.5 * plain.real["p"][0].se)
    releases = data.seen_by_occasion[:-1].sum()
    assert rank_models([inflated])[0].qaicc == pytest.approx(plain.neg2lnl / 2.25 + 4 + 12 / (releases - 3))


def test_the_standard_sets_have_the_papers_sizes():
    assert [len(set(standard_models(effort=e, group=g))) for e, g in ((True, None), (False, None), (False, "sex"))] == [
        15,
        10,
        40,
    ]


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ({"phi": "age"}, "'age' is not a term of phi"),
        ({"p": "transient"}, "'transient' is not a term of p"),
        ({"phi": "__import__('os')"}, "cannot be read"),
        ({"phi": "time+"}, "a term is missing"),
        ({"fixed": {"pent": 0.1}}, "Name phi or p"),
        ({"fixed": {"phi": 1.2}}, "between 0 and 1"),
        ({"fixed": {"p[99]": 0.5}}, "no part '99'"),
        ({"fixed": {"p": 1}}, "missed then and seen later"),
        ({"c_hat": 0.5}, "1 or more"),
    ],
)
def test_a_bad_model_is_refused_with_the_cure(options, cure):
    with pytest.raises(EstimationError, match=cure):
        fit_cjs(simulated(1), **options)


def test_no_resighting_is_refused():
    with pytest.raises(EstimationError, match="more than one occasion"):
        fit_cjs(CaptureHistories.from_strings(["100", "010", "001"]))


@given(st.text("1+*:() timeTsx~.", max_size=25))
def test_any_text_is_a_formula_or_a_clear_error(text):
    try:
        formula = parse_formula(text)
    except EstimationError as error:
        assert "cannot be read" in str(error)
    else:
        assert parse_formula(formula.text) == formula


def test_formula_operators():
    assert parse_formula("~ (a + b) * c").terms == (("a",), ("b",), ("c",), ("a", "c"), ("b", "c"))
    assert parse_formula("a:b + b:a + 1").terms == (("a", "b"),)
