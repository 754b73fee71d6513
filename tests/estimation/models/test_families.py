"""The closed, Pradel, robust-design, multistate and unequal-detection models, without the reference data."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import comb

from tests.benchmarks import family_coverage
from tests.estimation import simulated_families as simulated
from tests.estimation.checks import check_derivatives, check_round_trip, says
from whaledesk.estimation import (
    CaptureHistories,
    Estimate,
    EstimationError,
    StateHistories,
    average_fits,
    chao_bound,
    estimate_abundance,
    fit_cjs,
    fit_closed,
    fit_closed_models,
    fit_multistate,
    fit_pradel,
    fit_robust,
    fit_robust_models,
    fit_unequal_detection,
    include_unmarked,
    marked_share,
)
from whaledesk.estimation._core.family.blocks import Layout, parse_models
from whaledesk.estimation._core.family.solving import Surface
from whaledesk.estimation._models.unequal_detection import UnequalDetection

FEW = CaptureHistories.from_strings(["1100", "1010", "0111", "0101", "1001", "0011", "1000"], [6, 5, 3, 4, 2, 5, 20])


def rng():
    return np.random.default_rng(1)


def values(fit, name):
    return [each.estimate for each in fit.real[name]]


@pytest.mark.parametrize("name", simulated.SCENARIOS)
def test_a_large_study_recovers_the_truth(name):
    for quantity, (found, truth) in simulated.SCENARIOS[name](rng(), 12).items():
        assert found.estimate == pytest.approx(truth, abs=3.5 * found.se), quantity
        assert found.se < 0.12 * truth, quantity


def test_plain_detection_is_the_cjs_model():
    data = CaptureHistories.from_matrix(simulated.trap_matrix(rng(), 150)[0], intervals=[1, 2, 1, 1, 0.5, 1, 1])
    ours, cjs = fit_unequal_detection(data, "transient", "time"), fit_cjs(data, "transient", "time")
    assert (ours.neg2lnl, ours.parameters, ours.aicc) == pytest.approx((cjs.neg2lnl, cjs.parameters, cjs.aicc))
    for name in ("phi", "p"):
        assert [each.se for each in ours.real[name]] == pytest.approx([each.se for each in cjs.real[name]], rel=1e-3)


def test_the_error_of_abundance_is_that_of_the_cjs_model():
    # The two reach the covariance of n and p by different routes: the score here, and each animal's fate there.
    data = CaptureHistories.from_matrix(simulated.trap_matrix(rng(), 150)[0])
    ours = fit_unequal_detection(data, "1", "time").total.abundance
    theirs = estimate_abundance(fit_cjs(data, "1", "time"), bootstrap=0).total
    assert [each.se for each in ours[1:]] == pytest.approx([each.se for each in theirs[1:]], rel=1e-4)


@pytest.mark.parametrize("name", ["Pradel", "Multistate"])
def test_abundance_misses_the_truth_by_about_its_error(name):
    generator = rng()
    results = [simulated.SCENARIOS[name](generator, 1)["N"] for _ in range(40)]
    assert 0.75 < np.std([(found.estimate - truth) / found.se for found, truth in results]) < 1.25


def test_trap_response_and_mixture_by_summing_over_times_of_death():
    data = CaptureHistories.from_matrix(simulated.trap_matrix(rng(), 80, occasions=5)[0])
    p = {("class 1", True): 0.8, ("class 1", False): 0.6, ("class 2", True): 0.4, ("class 2", False): 0.2}
    fixed = {f"p[{kind}, {'' if just else 'not '}just seen]": value for (kind, just), value in p.items()}
    fit = fit_unequal_detection(data, "1", "trap*mixture", fixed=fixed | {"phi": 0.9, "pi": 0.3})

    def chance(row, kind):
        first, last = np.flatnonzero(row)[[0, -1]]
        steps = [0.9 * (p[kind, row[t - 1]] if row[t] else 1 - p[kind, row[t - 1]]) for t in range(first + 1, 5)]
        return sum(np.prod(steps[: end - first]) * (0.1 if end < 4 else 1) for end in range(last, 5))

    each = [0.3 * chance(row, "class 1") + 0.7 * chance(row, "class 2") for row in data.seen.tolist()]
    assert fit.neg2lnl == pytest.approx(-2 * data.counts @ np.log(each))


def test_the_traced_gradient_is_the_slope():
    data = CaptureHistories.from_matrix(simulated.trap_matrix(rng(), 40, occasions=5)[0], intervals=[1, 2, 1, 3])
    (model,) = models = parse_models([{"phi": "transient", "p": "trap+mixture"}], {"phi": "1", "p": "1", "pi": "1"})
    surface = Surface(UnequalDetection(Layout(data, models, {}), model))
    check_derivatives(surface, surface.generic)


def test_growth_and_recruitment_are_one_model():
    data = CaptureHistories.from_matrix(simulated.trap_matrix(rng(), 200, 0.4, 0.4)[0])
    growth, recruitment = fit_pradel(data), fit_pradel(data, recruitment="1")
    assert growth.neg2lnl == pytest.approx(recruitment.neg2lnl)
    ours, theirs = growth.derived["mean_recruitment"][0], recruitment.real["f"][0]
    assert (ours.estimate, ours.se) == pytest.approx((theirs.estimate, theirs.se), rel=1e-3)


def test_what_pradel_confounds_has_no_number():
    data = CaptureHistories.from_matrix(simulated.trap_matrix(rng(), 600, 0.5, 0.5, occasions=5)[0])
    fit = fit_pradel(data, "time", "time", growth="time")
    assert fit.parameters == 3 * 5 - 4  # as in the Jolly-Seber model, less its N
    for series in (fit.real["lambda"], fit.real["p"], fit.total.abundance):
        assert [each.estimate is None for each in series] == [True, *[False] * (len(series) - 2), True]
    assert fit.derived["mean_growth"][0].status == "confounded"


def test_first_capture_cannot_vary_freely_apart_from_recapture():
    fit = fit_closed(FEW, "time", c="1")
    assert (fit.total.abundance, says(fit, "cannot be estimated")) == ((Estimate(),), True)


def test_an_abundance_on_its_boundary_has_no_interval():
    fit = fit_closed(CaptureHistories.from_strings(["1111", "1101", "0111"], [20, 5, 4]))
    assert (fit.total.abundance, says(fit, "Read it as a minimum")) == ((Estimate(29),), True)


def test_nothing_is_said_of_staying_away_where_nobody_leaves():
    # Every animal is seen in each session from its first to its last.
    sessions = ["".join(each) for each in itertools.product(["11", "10", "01"], repeat=4)]
    data = CaptureHistories.from_strings([*sessions, *(h[:n].ljust(8, "0") for h in sessions for n in (2, 4, 6))])
    none, markovian = fit_robust_models(data, [2] * 4, [{}, {"gamma": "1", "gamma_prime": "1"}])
    assert markovian.neg2lnl == pytest.approx(none.neg2lnl, abs=1e-4)
    assert (values(markovian, "gamma"), values(markovian, "gamma_prime")) == ([0], [None])
    assert average_fits([none, markovian]).derived["emigration"][1].estimate is None


def test_a_runaway_model_with_little_weight_does_not_swamp_the_average():
    sound = fit_closed(FEW)
    wild = replace(sound.total, abundance=(Estimate(1e5, 1e6, 100, 1e7),))
    found = average_fits([sound, replace(sound, total=wild, neg2lnl=sound.neg2lnl + 2)])
    assert found.total.abundance[0].estimate == pytest.approx(sound.total.abundance[0].estimate)
    assert says(found, "27 % of the weight put no useful limit")


def test_transients_do_not_pass_for_temporary_emigrants():
    data = CaptureHistories.from_matrix(simulated.robust_matrix(rng(), 600, 0, 0, transients=250)[0])
    none, random = fit_robust_models(data, [4] * 6, [{"phi": "time:transient", "gamma": g} for g in (None, "1")])
    assert none.neg2lnl - random.neg2lnl < 3.84
    assert none.derived["transients"][0].lower > 0.5


def test_a_move_can_be_ruled_out_or_held():
    seen, _ = simulated.state_matrix(rng(), 200)
    fit = fit_multistate(StateHistories.from_matrix(seen, "ABC"), fixed={"psi[from A, to C]": 0.25})
    moves = np.reshape(values(fit, "psi"), (3, 3))
    assert (moves[0, 2], *moves.sum(axis=1)) == pytest.approx((0.25, 1, 1, 1))
    with pytest.raises(EstimationError, match="from A to B, which the values fixed at 0 rule out"):
        fit_multistate(StateHistories.from_matrix(seen, "ABC"), fixed={f"psi[from A, to {s}]": 0 for s in "BC"})


def test_chaos_bound_is_exact_where_animals_are_alike():
    width, size = 5, 3 * 10**5
    histories = ["1" * k + "0" * (width - k) for k in range(1, width + 1)]
    counts = [round(size * comb(width, k) * 0.2**k * 0.8 ** (width - k)) for k in range(1, width + 1)]
    data = CaptureHistories.from_strings(histories, counts)
    assert chao_bound(data, finite=True).estimate == pytest.approx(size)
    assert chao_bound(data).estimate == pytest.approx(sum(counts) + counts[0] ** 2 / (2 * counts[1]))


@given(st.lists(st.integers(0, 300), min_size=2, max_size=20).filter(any))
def test_chaos_bounds_are_never_below_the_number_seen(counts):
    histories = ["1" * k + "0" * (len(counts) - k) for k in range(1, len(counts) + 1)]
    data = CaptureHistories.from_strings(histories, counts)
    for bound in (chao_bound(data), chao_bound(data, finite=True)):
        assert sum(counts) <= (bound.lower or bound.estimate) <= bound.estimate


def test_the_total_and_its_variance_by_hand():
    share = marked_share(120, 150)
    assert (share.estimate, share.se) == pytest.approx((0.8, (0.8 * 0.2 / 150) ** 0.5))
    total = include_unmarked(Estimate(200, 20), share)
    assert (total.estimate, total.se) == pytest.approx((250, 250 * (0.1**2 + 0.2 / (150 * 0.8)) ** 0.5))
    # Schools that are all marked or all plain count as four animals, not forty.
    assert marked_share([10, 0, 10, 0], [10] * 4).se == pytest.approx(np.std([1, 0, 1, 0], ddof=1) / 2)


def test_the_tests_of_closure_and_memory_find_what_they_look_for():
    assert family_coverage.not_closed(rng()).p < 0.05 < family_coverage.uneven_but_closed(rng()).p
    assert family_coverage.with_homes(rng()).p < 0.05 < family_coverage.without_memory(rng()).p


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (lambda: fit_closed(CaptureHistories.from_strings(["10", "01"])), "No animal was seen on more"),
        (lambda: fit_closed(FEW, "c", c="1"), "the term c means nothing"),
        (lambda: fit_closed(FEW, likelihood="bayes"), "'full' or 'huggins'"),
        (lambda: fit_closed(FEW, fixed={"phi": 1}), "cannot be fixed"),
        (lambda: fit_closed(FEW, fixed={"p[1]": 0}), "could not have happened"),
        (lambda: fit_closed(CaptureHistories.from_strings(["11", "10"], [3, -1])), "losses on capture"),
        (lambda: fit_closed_models(FEW, [{"phi": "1"}]), "no parameter 'phi'"),
        (lambda: fit_pradel(FEW, growth="1", recruitment="1"), "not both"),
        (lambda: fit_pradel(FEW, "transient"), "not a term of phi"),
        (lambda: fit_robust(FEW, [2, 3]), "add up to the 4 occasions"),
        (lambda: fit_robust(FEW, [1] * 4), "twice within a session"),
        (lambda: fit_robust(FEW, [2, 2], emigration="some"), "Emigration is"),
        (lambda: StateHistories.from_strings(["A0A", "AA0"]), "2 to 12 states"),
        (lambda: marked_share(5, 3), "never the larger"),
        (lambda: include_unmarked(Estimate(100, 5), Estimate(1.2)), "at most 1"),
    ],
)
def test_refusals(work, words):
    with pytest.raises(EstimationError, match=words):
        work()


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(3, 25), st.sampled_from(range(5)))
def test_any_small_study_is_fitted_or_refused(seed, animals, family):
    random = np.random.default_rng(seed)
    states = random.integers(1, 3, (animals, 6)) * (random.random((animals, 6)) < random.uniform(0.15, 0.9))
    try:
        data = CaptureHistories.from_matrix(states > 0)
        fit = [
            lambda: fit_closed(data, "c+mixture"),
            lambda: fit_pradel(data, recruitment="1"),
            lambda: fit_robust(data, [2, 2, 2]),
            lambda: fit_multistate(StateHistories.from_matrix(states, "AB")),
            lambda: fit_unequal_detection(data),
        ][family]()
    except EstimationError:
        return
    check_round_trip(fit)
    for size, seen in zip(fit.total.abundance, fit.total.seen, strict=True):
        assert size.estimate is None or size.estimate >= (size.lower or seen) >= seen
    for each in itertools.chain(*fit.real.values()):
        assert each.status == "estimated" or each.se is None
