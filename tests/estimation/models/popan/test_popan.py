import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.estimation import simulated
from tests.estimation.checks import check_derivatives, check_round_trip, says
from whaledesk.estimation import (
    CaptureHistories,
    EstimationError,
    average_popan,
    fit_popan,
    fit_popan_models,
    rank_models,
)
from whaledesk.estimation._core.formula import parse_formula
from whaledesk.estimation._core.strata import Strata
from whaledesk.estimation._models.popan.model import POPANModel

PENT = [0.4, 0.1, 0.15, 0.1, 0.15, 0.1]


def simulate(seed=0, size=400, p=0.4):
    return simulated.popan(np.random.default_rng(seed), size, 0.85, p, PENT)[0]


def awkward():
    """Simulated histories with groups, losses on capture, unequal intervals and a covariate."""
    rng = np.random.default_rng(3)
    return CaptureHistories.from_matrix(
        np.vstack([rng.random((144, 5)) < 0.3, [[1, 0, 0, 0, 0]] * 6]),
        np.r_[rng.choice([1, -1], 144, p=[0.9, 0.1]), [-1] * 6],
        intervals=[1, 2, 0.5, 1],
        groups={"sex": rng.choice(["F", "M"], 150)},
        occasion_covariates={"effort": [3, 5, 4, 8, 6]},
    )


def from_m_array(seen, rows):
    """Histories with this m-array; the likelihood does not depend on which."""
    animals = []
    for occasion, count in enumerate(seen):
        while sum(occasion in animal for animal in animals) < count:
            animals.append([occasion])
        released = iter([animal for animal in animals if animal[-1] == occasion])
        for later, again in enumerate(rows[occasion] if occasion < len(rows) else (), occasion + 1):
            for animal in itertools.islice(released, again):
                animal.append(later)
    return CaptureHistories.from_matrix([[t in animal for t in range(len(seen))] for animal in animals])


def test_barendses_microsatellites():
    data = from_m_array([34, 41, 20, 27, 22, 22], [(9, 2, 3, 1, 1), (0, 4, 0, 1), (0, 1, 1), (1, 2), (1,)])
    constant, varying = (fit_popan(data, "1", p, "time", fixed={"phi": 0.96}) for p in ("1", "time"))
    assert constant.total.superpopulation.estimate == pytest.approx(400, abs=1.5)
    assert constant.total.superpopulation.se == pytest.approx(65.01, rel=0.02)
    assert 527.5 <= varying.total.superpopulation.estimate <= 534
    assert (varying.confounded, constant.confounded) == (True, False)


def test_the_likelihood_is_the_sum_over_every_entry_and_death():
    data = awkward().by_group()["F"]
    phi, p, pent, size = 0.8, [0.3, 0.2, 0.4, 0.5, 0.25], [0.4, 0.1, 0.2, 0.05, 0.25], 140
    fixed = {"phi": phi, "N": size, **{f"p[{t + 1}]": v for t, v in enumerate(p)}}
    fit = fit_popan(data, fixed=fixed | {f"pent[{t + 1}]": pent[t] for t in range(1, 5)})
    survive = [*phi**data.intervals, 0]

    def chance(seen, lost):
        found = np.flatnonzero(seen)
        return sum(
            pent[enter]
            * math.prod(survive[enter:leave])
            * (leave == found[-1] if lost else 1 - survive[leave])
            * math.prod(p[t] if seen[t] else 1 - p[t] for t in range(enter, leave + 1))
            for enter, leave in itertools.combinations_with_replacement(range(5), 2)
            if all(enter <= t <= leave for t in found)
        )

    unseen = size - data.individuals
    by_hand = data.counts @ np.log(list(map(chance, data.seen, data.lost))) + unseen * np.log(chance([0] * 5, False))
    by_hand += math.lgamma(size + 1) - math.lgamma(unseen + 1) - sum(math.lgamma(u + 1) for u in data.new_by_occasion)
    assert fit.neg2lnl == pytest.approx(-2 * by_hand)
    assert fit.parameters == 0
    lost_first = data.counts[data.lost & (data.last == 0)].sum()
    assert lost_first > 0
    assert fit.total.abundance[1].estimate == pytest.approx((size * pent[0] - lost_first) * phi + size * pent[1])
    check_round_trip(fit)


@pytest.mark.parametrize("fixed", [{}, {"phi[2]": 0.9, "p[1]": 1, "pent[3, F]": 0.2, "pent[4]": 0, "N[M]": 150}])
def test_derivatives_are_exact(fixed):
    formulas = [parse_formula(text) for text in ("time+sex", "effort*sex", "time+sex", "sex")]
    model = POPANModel.build(Strata(awkward(), []), formulas, fixed)
    check_derivatives(model.likelihood, model.generic_point)


def test_intervals_hold_a_simulated_truth():
    held, errors = [], []
    for seed in range(40):
        data, present = simulated.popan(np.random.default_rng(seed), 400, 0.85, 0.4, PENT)
        total = fit_popan(data).total
        pairs = zip([total.superpopulation, *total.abundance], [400, *present], strict=True)
        held.append([each.lower <= truth <= each.upper for each, truth in pairs])
        errors.append(total.superpopulation.estimate / 400 - 1)
    assert np.mean(held, axis=0).min() >= 0.85
    assert abs(np.mean(errors)) < 0.02


def test_the_first_and_last_occasions_are_confounded_in_the_full_model():
    fit = fit_popan(simulate(), "time", "time", "time")
    missing = [each.label for values in fit.real.values() for each in values if each.status == "confounded"]
    assert missing == ["phi[5]", "p[1]", "p[6]", "pent[2]", "pent[6]"]
    assert fit.parameters == 3 * 6 - 3  # Jolly-Seber's count
    assert [each.estimate is None for each in fit.total.abundance] == [True, False, False, False, False, True]
    assert fit.total.superpopulation.estimate > fit.total.individuals
    assert says(fit, "super-population is confounded")


def test_groups_with_nothing_in_common_add_up():
    data = awkward()
    fit = fit_popan(data, "sex", "sex", "sex")
    apart = {name: fit_popan(each, pent="1") for name, each in data.by_group().items()}
    assert fit.neg2lnl == pytest.approx(sum(each.neg2lnl for each in apart.values()))
    sizes = [each.total.superpopulation for each in apart.values()]
    assert [fit.groups[name].superpopulation.estimate for name in apart] == pytest.approx(
        [each.estimate for each in sizes], rel=1e-4
    )
    assert fit.total.superpopulation.se == pytest.approx(math.hypot(*(each.se for each in sizes)), rel=1e-3)
    assert says(fit, "length of an interval")


def test_averaging_follows_qaicc_and_adds_the_spread_between_models():
    fits = fit_popan_models(simulate(), c_hat=1.5)
    scores = np.array(
        [f.neg2lnl / 1.5 + 2 * f.parameters * f.sample_size / (f.sample_size - f.parameters - 1) for f in fits]
    )
    weights = np.exp((scores.min() - scores) / 2) / np.exp((scores.min() - scores) / 2).sum()
    assert rank_models(fits)[0].weight == pytest.approx(weights.max())
    values, errors = np.array([(f.total.superpopulation.estimate, f.total.superpopulation.se) for f in fits]).T
    averaged = average_popan(fits)
    assert averaged.total.superpopulation.estimate == pytest.approx(weights @ values)
    spread = weights @ (errors**2 + (values - weights @ values) ** 2)
    assert averaged.total.superpopulation.se == pytest.approx(spread**0.5, rel=1e-4)
    assert errors[0] == pytest.approx(1.5**0.5 * fit_popan(simulate(), pent="1").total.superpopulation.se, rel=1e-4)
    check_round_trip(averaged)


def test_fixing_survival_leaves_four_models():
    assert [fit.phi for fit in fit_popan_models(simulate(), fixed={"phi": 0.85})] == ["1"] * 4


def test_seeing_everyone_is_a_boundary_with_no_error():
    fit = fit_popan(CaptureHistories.from_strings(["1111", "1100", "0111", "0011", "0001"], [20, 5, 6, 4, 3]))
    size = fit.total.superpopulation
    assert (size.estimate, size.se) == (pytest.approx(38, abs=0.01), None)
    assert says(fit, "Read it as a minimum")


def test_an_occasion_without_a_survey_has_no_abundance():
    strings = [history[:2] + "." + history[3:] for history in simulate().to_strings()]
    fit = fit_popan(CaptureHistories.from_strings(strings, simulate().counts))
    assert [each.estimate is None for each in fit.total.abundance] == [False, False, True, False, False, False]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"phi": "transient"}, "not a term of phi"),
        ({"fixed": {"N[F]": 3}}, "no lower than"),
        ({"fixed": {"N": 500}}, "its own N"),
        ({"fixed": {"pent": 0.3}}, "more than 1"),
        ({"fixed": {"p[1]": 0}}, "no new animal could be seen in 1"),
        ({"fixed": {"p[3]": 0}}, "cannot be fixed at 0"),
        ({"c_hat": 0.5}, "1 or more"),
    ],
)
def test_impossible_requests_get_their_reason(options, reason):
    with pytest.raises(EstimationError, match=reason):
        fit_popan(awkward(), **options)


@pytest.mark.parametrize(
    ("histories", "reason"),
    [(["1"], "two occasions"), (["10", "01"], "more than one"), (["1.1", "111"], "same surveys")],
)
def test_too_little_data_gets_its_reason(histories, reason):
    with pytest.raises(EstimationError, match=reason):
        fit_popan(CaptureHistories.from_strings(histories))


@settings(max_examples=6)
@given(st.integers(0, 10_000), st.integers(2, 5), st.integers(2, 40))
def test_any_histories_give_nested_and_storable_fits(seed, occasions, animals):
    seen = np.random.default_rng(seed).random((animals, occasions)) < 0.35
    seen[0, -2:] = True
    fits = fit_popan_models(CaptureHistories.from_matrix(seen))
    for fit in fits:
        check_round_trip(fit)
        size = fit.total.superpopulation
        assert size.estimate is None or fit.total.individuals <= (size.lower or size.estimate) <= size.estimate
    for simple, rich in itertools.permutations(fits, 2):
        if all(getattr(simple, name) in ("1", getattr(rich, name)) for name in ("phi", "p", "pent")):
            assert rich.neg2lnl <= simple.neg2lnl + 1e-5
