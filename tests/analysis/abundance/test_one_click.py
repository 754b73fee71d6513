from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import t as student

from tests.estimation.published import IRISH_COUNTS
from tests.helpers import query
from tests.sheets import irish_sites, sheet, two_samples
from tests.studies import SOUND, Design, simulate_study
from whaledesk._simulation import simulate_population
from whaledesk.analysis.abundance import planning
from whaledesk.analysis.abundance.estimating import analyse, inputs_of_study
from whaledesk.analysis.abundance.one_click import appraise
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.selection.histories import build_study
from whaledesk.analysis.selection.observations import sightings_frame
from whaledesk.analysis.selection.seasons import SeasonRule
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.analysis.selection.study import Provenance, Study
from whaledesk.catalogue.review.matches import give_verdict
from whaledesk.catalogue.review.pending import Pending
from whaledesk.estimation import CaptureHistories, estimate_abundance, fit_cjs, fit_cjs_models, goodness_of_fit
from whaledesk.estimation._models.cjs.alive import chances_alive
from whaledesk.estimation._models.cjs.planning import power_to_detect, years_to_detect
from whaledesk.report.abundance import answer, sensitivity_and_plan

QUICK = Settings(bootstrap=0, method="grove")
SMALL = Design(200, 50, 0.95, 0.35, (30, 34, 28, 36, 31))


def headline(observations, selection=None, **options):
    return (
        analyse(build_study(observations, selection or Selection()), replace(QUICK, **options)).totals[-1][1].estimate
    )


def with_rows(observations, rows, **fields):
    """Further sightings, as whale, date and whether confirmed. Their ids count on from 100,000."""
    added = [
        (100_000 + n, w, date, None, None, None, None, sure, None, None, None) for n, (w, date, sure) in enumerate(rows)
    ]
    frame = pd.concat([observations.sightings, sightings_frame(added)], ignore_index=True)
    return replace(observations, sightings=frame, **fields)


def test_two_seasons_fall_back_to_chapman(write):
    rows = two_samples("fluke", 40, 40, 50, 50, 10)
    run = appraise(load_study(Request(write(sheet(rows, "id,date,feature")))), QUICK)
    assert [(season, total.estimate) for season, total in run.totals] == [(2003, pytest.approx(41 * 51 / 11 - 1))]
    assert (run.method, run.verdict) == ("chapman", "caution")
    assert "falls back to Chapman" in run.reasons[0]


def test_two_seasons_a_decade_apart_get_no_number(write):
    rows = [(f"W{n}", f"{year}-07-01", "") for year, start in ((2001, 0), (2011, 30)) for n in range(start, start + 40)]
    run = appraise(load_study(Request(write(sheet(rows)))), QUICK)
    assert (run.verdict, run.totals) == ("insufficient", [])
    assert "10 years apart" in run.reasons[0]


def test_a_difference_between_groups_is_not_taken_for_unequal_catchability():
    seen = np.random.default_rng(1).random((800, 10)) < np.repeat([0.2, 0.6], 400)[:, None]
    sexes = {"sex": np.repeat(["female", "male"], 400).tolist()}
    pooled, apart = (goodness_of_fit(CaptureHistories.from_matrix(seen, groups=each)) for each in (None, sexes))
    assert pooled.heterogeneity.overall.p < 0.001 < 0.05 < apart.heterogeneity.overall.p


def test_one_season_at_several_sites_falls_back_to_the_multi_site_estimate(write):
    year = max(IRISH_COUNTS, key=lambda each: sum(n for sites, n in IRISH_COUNTS[each].items() if len(sites) > 1))
    rows = [*irish_sites([year]), ("Nowhere", f"{year}-07-01", "")]
    run = appraise(load_study(Request(write(sheet(rows)))), QUICK)
    assert dict(run.inputs.sites) == {tuple(sorted(k)): n for k, n in IRISH_COUNTS[year].items() if n}
    assert (run.method, run.totals[0][0], run.verdict) == ("multisite", year, "caution")
    assert "falls back to the multi-site" in run.reasons[0]
    assert any("1 whale had no sighting in any region" in reason for reason in run.reasons)


def test_more_than_five_sites_are_pooled():
    design = replace(SOUND["One season, three sites"], sites=(1,) * 8)
    observations, totals, _ = simulate_study(design, 1)
    run = analyse(build_study(observations, Selection()), QUICK)
    assert len(run.fallback.multisite.sites) == 5
    assert run.fallback.estimate.lower < totals[2001] < run.fallback.estimate.upper


def test_sites_that_share_no_whale_get_no_number(write):
    rows = [(f"{site}{n}", "2020-07-01", site) for site in "AB" for n in range(30)]
    run = appraise(load_study(Request(write(sheet(rows)))), QUICK)
    assert (run.verdict, run.totals, run.plan) == ("insufficient", [], None)
    assert "0 whales seen at more than one" in run.reasons[0]


def test_growing_effort_is_not_read_as_a_growing_population():
    design = Design(150, 0, 0.95, 0.22, (18, 20, 24, 28, 32, 36, 40), logged=False, weather=0)
    runs = [analyse(build_study(simulate_study(design, seed)[0], Selection()), QUICK) for seed in range(5)]
    assert all(model.p == "time" and "transient" in model.phi for run in runs for model in run.averaged)
    # The whales seen rise by 13 % a year.
    assert abs(np.median([run.abundance.trend.growth.estimate for run in runs])) < 0.06


def test_three_seasons_say_what_had_to_be_assumed():
    observations, totals, _ = simulate_study(Design(400, 0, 0.95, 0.4, (30, 30, 30), logged=False), 1)
    run = analyse(build_study(observations, Selection()), QUICK)
    assert abs(run.totals[-1][1].estimate - totals[2003]) < 3 * run.totals[-1][1].se < 0.4 * totals[2003]
    assert any("allow for transients" in reason for reason in run.reasons)


def test_the_chances_of_being_alive_add_up_to_the_marked_animals_alive():
    rng = np.random.default_rng(1)
    truth = simulate_population(rng, 6, 20_000, 8_000, 0.85)
    seen = truth.observe(0.4, rng)
    data = CaptureHistories.from_matrix(seen)
    marked = (np.cumsum(seen, axis=1) - seen > 0) & truth.present
    found = data.counts @ chances_alive(fit_cjs(data, "time:transient", "1")._solution)
    assert found == pytest.approx(marked.sum(axis=0), rel=0.02)


def test_the_bootstrap_has_the_spread_of_the_real_error_where_most_whales_are_seen():
    errors, widths = [], []
    for seed in range(200):
        rng = np.random.default_rng(seed)
        truth = simulate_population(rng, 6, 400, 0, 0.85)
        fit = fit_cjs(CaptureHistories.from_matrix(truth.observe(0.7, rng)), "1", "time")
        total = estimate_abundance(fit, bootstrap=200 * (seed < 8)).total[3]
        errors.append(total.estimate - truth.total[3])
        widths += [(total.upper - total.lower) / 3.92] * (seed < 8)
    assert np.mean(widths) == pytest.approx(np.std(errors), rel=0.15)


def test_sparse_resightings_are_corrected_alike_whatever_the_seed():
    study = build_study(simulate_study(SOUND["Like west South Africa"], 0)[0], Selection())
    plain, seeded = (analyse(study, each) for each in (QUICK, replace(QUICK, bootstrap=40, seed=5)))
    assert [total.estimate for _, total in plain.totals] == pytest.approx([each.estimate for _, each in seeded.totals])
    fits = fit_cjs_models(plain.inputs.to_histories(), [(m.phi, m.p) for m in plain.averaged], c_hat=plain.c_hat)
    uncorrected = estimate_abundance(fits, bootstrap=0).total[-1].estimate
    assert plain.totals[-1][1].estimate == pytest.approx(plain.correction * uncorrected, rel=1e-3)
    assert plain.totals[-1][1].estimate * plain.abundance.detection[-1].estimate == pytest.approx(
        plain.inputs.seen[-1], rel=0.1
    )


def test_the_correction_removes_bias_where_survival_is_near_its_limit():
    errors = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        truth = simulate_population(rng, 5, 300, 0, 0.99)
        fit = fit_cjs(CaptureHistories.from_matrix(truth.observe(0.15, rng)), "transient", "1")
        found = (estimate_abundance(fit, bootstrap=0, correct_bias=each).total[-1].estimate for each in (False, True))
        errors.append([estimate / truth.total[-1] - 1 for estimate in found])
    plain, corrected = np.median(errors, axis=0)
    assert plain < -0.03
    assert abs(corrected) < 0.75 * abs(plain)


def test_each_alternative_is_what_that_choice_would_have_given():
    observations = simulate_study(replace(SMALL, opens=10), 2)[0]
    run = appraise(build_study(observations, Selection()), QUICK)
    found = {each.change: each for each in run.alternatives}
    assert found["November to December"].occasion == 2004, "the same season under another year's name"
    narrow = headline(observations, Selection(SeasonRule(11, 12)))
    assert found["November to December"].estimate.estimate == pytest.approx(narrow, rel=0.03)
    (n1, n2), seasons = run.inputs.seen[-2:], run.inputs.histories
    both = sum(count for history, count in zip(seasons, run.inputs.counts, strict=True) if history.endswith("11"))
    assert found["Chapman, 2004 and 2005"].estimate.estimate == pytest.approx((n1 + 1) * (n2 + 1) / (both + 1) - 1)
    assert found["No allowance for transients"].estimate.estimate > run.totals[-1][1].estimate


def test_undecided_matches_are_taken_each_way_and_ranked_by_their_effect():
    observations = simulate_study(SMALL, 3)[0]
    years = observations.sightings.groupby("whale")["year"].agg(frozenset)
    gone = years[years == {2001}].index[:15].tolist()
    regular = next(whale for whale, seen in years.items() if {2003, 2005} <= seen)
    rows = [(None, "2005-07-01", True), (regular, "2005-07-01", False), (None, "2005-01-01", True)]
    rows += [(whale, "2005-07-02", False) for whale in gone[1:]]
    pending = [Pending(7, 100_000, "fluke", "a.jpg", gone[0]), Pending(8, 100_002, "fluke", "out of season.jpg")]
    months = Selection(SeasonRule(6, 9))
    run = appraise(build_study(with_rows(observations, rows, pending=pending), months), QUICK)

    def outcome(*whales):
        return headline(with_rows(observations, [(whale, "2005-07-01", True) for whale in whales]), months)

    ends = {each.change: each.estimate.estimate for each in run.alternatives}
    assert ends["All 16 matches confirmed"] == pytest.approx(outcome(regular, *gone), rel=0.03)
    assert ends["All 16 matches rejected"] == pytest.approx(outcome(*(f"new {n}" for n in range(16))), rel=0.03)

    def refitted(*whales):
        """The models fitted afresh, under the report's own c-hat and correction."""
        study = build_study(with_rows(observations, [(whale, "2005-07-01", True) for whale in whales]), months)
        data = replace(inputs_of_study(study, QUICK), occasion_covariates=run.inputs.occasion_covariates).to_histories()
        fits = fit_cjs_models(data, [(model.phi, model.p) for model in run.averaged], c_hat=run.c_hat)
        return run.correction * estimate_abundance(fits, bootstrap=0).total[-1].estimate

    swings = {each.title: each.swing for each in run.undecided}
    assert swings["a.jpg"] == pytest.approx(abs(refitted(gone[0]) - refitted("new")), abs=0.5)
    assert swings[f"{regular}? on 2005-07-01"] == pytest.approx(abs(refitted() - refitted("new")), abs=0.5)
    assert list(swings.values()) == sorted(swings.values(), reverse=True)


def test_a_proposed_merge_is_an_undecided_match_and_many_earn_a_caution():
    observations = simulate_study(SMALL, 3)[0]
    frame = observations.sightings
    years = frame.groupby("whale")["year"].agg(frozenset)
    pairs = dict(zip(years[years == {2005}].index[:25], years[years == {2004}].index, strict=False))
    pending = [
        Pending(n, int(frame.loc[frame["whale"] == a, "id"].iloc[0]), "fluke", a, b)
        for n, (a, b) in enumerate(pairs.items(), 1)
    ]
    run = appraise(build_study(replace(observations, pending=pending), Selection()), QUICK)
    merged = headline(replace(observations, sightings=frame.assign(whale=frame["whale"].replace(pairs))))
    confirmed, rejected = (each.estimate.estimate for each in run.alternatives[-2:])
    assert (confirmed, rejected) == (pytest.approx(merged, rel=0.05), run.totals[-1][1].estimate)
    assert run.verdict == "caution"
    assert "Settling the undecided matches" in run.reasons[-1]


def test_a_reviewers_candidate_reaches_the_analysis(demo):
    before = {each.id: each for each in load_study(Request(demo.folder)).observations.pending}
    review = next(each.id for each in before.values() if each.candidate is None and each.feature == "fluke")
    give_verdict(demo, review, "unsure", whale_id=5)
    candidates = lambda: {e.id: e.candidate for e in load_study(Request(demo.folder)).observations.pending}  # noqa: E731
    assert candidates()[review] == query(demo, "SELECT number FROM whale WHERE id = 5")[0][0]
    give_verdict(demo, review, "different", whale_id=5)
    assert candidates()[review] is None


def test_following_the_plan_gives_the_precision_that_it_promised():
    """Each simulated study is planned from its first six seasons, and then given the seventh."""
    promised, reached = [], []
    for seed in range(6):
        design = Design(600, 150, 0.95, 0.2, (30, 36, 24, 33, 27, 30, 60), weather=0)
        whole = simulate_study(design, seed)[0]
        plan = planning.plan_of(analyse(build_study(whole, Selection(seasons=(2001, 2006))), QUICK))
        assert plan.days == 30
        promised.append(plan.cvs[plan.multiples.index(2)])
        assert planning.effort_for(plan, promised[-1]) == pytest.approx(2)
        total = analyse(build_study(whole, Selection()), QUICK).totals[-1][1]
        reached.append(total.se / total.estimate)
    assert np.median(reached) == pytest.approx(np.median(promised), rel=0.2)


@pytest.mark.parametrize(("decline", "cv"), [(0.05, 0.1), (0.1, 0.25), (0.02, 0.15)])
def test_a_decline_is_found_four_times_in_five_in_the_years_promised(decline, cv):
    def found(years):
        time = np.arange(years)
        spread = cv / np.sqrt((1 - decline) ** time)
        logs = time * np.log(1 - decline) + np.random.default_rng(1).normal(
            0, np.sqrt(np.log1p(spread**2)), (4000, years)
        )
        (slope, _), covariance = np.polyfit(time, logs.T, 1, w=1 / spread, cov=True)
        return np.mean(slope / np.sqrt(covariance[0, 0]) < -student.ppf(0.975, years - 2))

    years = years_to_detect(decline, cv)
    assert found(years) > 0.78 > found(years - 2)
    assert found(years) == pytest.approx(power_to_detect(decline, cv, years), abs=0.025)


@given(st.floats(0.005, 0.5), st.floats(0.005, 1.5))
def test_better_precision_never_slows_the_finding_of_a_decline(decline, cv):
    sharper, years = years_to_detect(decline, cv / 2), years_to_detect(decline, cv)
    assert years is None or 3 <= sharper <= years


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(1, 5), st.sampled_from([0.1, 0.3, 0.6, 0.95]), st.sampled_from([15, 120]))
@pytest.mark.parametrize("method", ["auto", "grove"])
def test_any_study_gets_a_verdict_with_its_reasons_and_numbers_in_order(method, seed, seasons, detection, whales):
    rng = np.random.default_rng(seed)
    seen = simulate_population(rng, seasons, whales, whales // 4, 0.9).observe(detection, rng)
    seen[0, 0] = True
    run = appraise(
        Study(CaptureHistories.from_matrix(seen), Provenance("simulated")), Settings(bootstrap=40, method=method)
    )
    assert bool(run.totals) == (run.verdict != "insufficient")
    assert bool(run.reasons) == (run.verdict != "sound")
    for occasion, total in run.totals:
        assert seen[:, occasion - 1].sum() - 1e-6 <= total.lower <= total.estimate <= total.upper
    if run.plan:
        assert "nan" not in sensitivity_and_plan.effort_needed(run, 0.2) + sensitivity_and_plan.watch_needed(run, 0.05)


def test_chapman_is_no_alternative_across_losses_on_capture(write):
    seen = np.random.default_rng(1).random((300, 5)) < 0.4
    lines = "".join(f"{''.join(map(str, row))} 1;\n" for row in seen[seen.any(axis=1)].astype(int))
    for losses, offered in (("", True), ("00010 -40;\n", False)):
        run = appraise(load_study(Request(write(lines + losses, "a.inp"))), QUICK)
        assert any(each.method == "chapman" and each.estimate.estimate for each in run.alternatives) == offered


def test_an_estimate_that_is_only_the_count_says_so_on_the_first_page(write):
    def certainty(p):
        rng = np.random.default_rng(1)
        age = np.arange(6) - rng.integers(-4, 6, (300, 1))
        seen = (age >= 0) & (age < rng.geometric(0.15, (300, 1))) & (rng.random((300, 6)) < p)
        lines = "".join(f"{''.join(map(str, row))} 1;\n" for row in seen[seen.any(axis=1)].astype(int))
        constant = Settings(models=(("1", "1"),), bootstrap=40)
        return answer.certainty(analyse(load_study(Request(write(lines, "a.inp"))), constant))

    assert "Read it as a minimum" in certainty(1)
    assert "19 times in 20" in certainty(0.5)


def test_one_season_at_one_site_names_both_ways_to_an_estimate(write):
    run = appraise(load_study(Request(write("id,date\nA,2020-03-01\nB,2020-03-02\nA,2020-03-09\n"))), QUICK)
    assert run.verdict == "insufficient"
    assert all(cure in run.reasons[0] for cure in ("a second season", "two or more regions"))
