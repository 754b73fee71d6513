"""The usual analysis, from dated sightings of known truth to what the report says."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.analysis.abundance.test_one_click import with_rows
from tests.helpers import import_file, query
from tests.sheets import sheet, two_samples
from tests.studies import SKIPPING, SOUND, TRENDS, UNEQUAL, Design, simulate_with_truth
from whaledesk._errors import WhaledeskError
from whaledesk.analysis.abundance import estimating, jolly_seber, planning
from whaledesk.analysis.abundance.one_click import appraise, repeat
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.selection.details import details_of
from whaledesk.analysis.selection.histories import build_study
from whaledesk.analysis.selection.seasons import SeasonRule
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.catalogue.records import whales
from whaledesk.catalogue.review.pending import Pending
from whaledesk.estimation import Estimate
from whaledesk.estimation._models.jolly_seber.results import changes_among
from whaledesk.report import stored
from whaledesk.report.abundance import answer
from whaledesk.report.abundance.rounding import rounded
from whaledesk.report.reproducing import agreement, differences

QUICK = Settings(bootstrap=0)
PLAIN = SOUND["No transients"]
SMALL = Design(200, 0, 0.95, 0.4, (30, 34, 28, 36, 31))


def fitted(observations, selection=None, **options):
    """Without Grove's analysis beside it."""
    study, settings = build_study(observations, selection or Selection()), replace(QUICK, **options)
    return jolly_seber.estimate(
        estimating.unfitted(estimating.inputs_of_study(study, settings), study.provenance, settings)
    )


def kinds(run):
    return {each.kind for each in run.findings}


def holds(estimate, truth):
    return estimate.lower <= truth <= estimate.upper


def as_sheet(write, observations):
    return write(sheet(observations.sightings[["whale", "date"]].values, "id,date"))


def test_whales_that_differ_are_counted_where_groves_analysis_is_far_too_low():
    design = replace(UNEQUAL["Two classes, transients and short stays"], residents=900, transients=250)
    observations, truth = simulate_with_truth(design, 1)
    run = estimating.analyse(build_study(observations, Selection()), QUICK)
    assert all(holds(total, truth.alive[season]) for season, total in run.totals)
    assert run.grove.total[-1].upper < truth.alive[2009]
    assert holds(run.population.superpopulation, truth.superpopulation)
    assert {"unequal_catchability", "transients_or_missed_matches"} <= kinds(run)
    assert (run.method, len(run.models)) == ("jolly_seber", 15)


def test_a_well_behaved_study_of_eight_seasons_is_sound_and_its_last_five_alone_are_not():
    observations = simulate_with_truth(PLAIN, 1)[0]
    assert fitted(observations)[0].verdict == "sound"
    assert [each.kind for each in fitted(observations, Selection(seasons=(2004, 2008)))[0].grounds] == ["few_occasions"]


def test_where_whales_skip_years_both_numbers_are_given_and_named():
    observations, truth = simulate_with_truth(replace(SKIPPING["Whales skip years at random"], residents=700), 1)
    run = fitted(observations)[0]
    assert holds(run.totals[-1][1], truth.alive[2008])
    assert holds(run.present[-1], truth.present[2008])
    assert run.present[-1].estimate < 0.85 * run.totals[-1][1].estimate
    assert "were alive in the 2008 season (June to September 2008), whether or not they came" in answer.answer(run)
    assert "of them came in 2008" in answer.came(run)


def test_a_rise_and_then_a_fall_is_told_as_a_fall_first():
    design = replace(TRENDS["A rise, then a fall by a quarter"], residents=500, detection=0.7, catchability=0)
    observations, truth = simulate_with_truth(design, 1)
    run = fitted(observations)[0]
    since = run.changes.since_peak
    assert since.size.estimate == pytest.approx(truth.alive[2014] / truth.alive[since.first] - 1, abs=0.07)
    assert abs(since.first - 2009) <= 1
    assert answer.trend(run).startswith("Numbers fell by")
    assert "Before that they had risen" in answer.trend(run)


def test_a_likely_fall_after_a_clear_rise_comes_first_even_before_it_is_clear():
    sizes = np.array([200, 250, 300, 350, 340, 320])[:, None] + np.random.default_rng(1).normal(0, 15, (6, 1000))
    run = fitted(simulate_with_truth(SMALL, 1)[0])[0]
    said = answer.trend(replace(run, changes=changes_among(list(range(2001, 2007)), sizes)))
    assert said.startswith("Numbers may have passed their peak: the change from 2004 to 2006 is −")


def test_a_fall_in_the_transients_alone_is_not_told_as_one_in_the_residents():
    noise = np.random.default_rng(1).normal(0, 4, (5, 1000))
    falling, run = np.linspace(400, 300, 5)[:, None] + noise, fitted(simulate_with_truth(SMALL, 1)[0])[0]
    steady, shrinking = (
        answer.trend(replace(run, changes=changes_among(list(range(2001, 2006)), falling, residents)))
        for residents in (np.linspace(290, 261, 5)[:, None] + noise, falling - 20)
    )
    assert steady.startswith("Numbers fell by 25 %") and shrinking.startswith("Numbers fell by 25 %")
    assert "Much of that is fewer transients: the residents changed by −10 %" in steady
    assert "transients" not in shrinking
    recent, counts = run.changes.recent, [each.estimate for each in run.population.residents]
    assert recent.residents.estimate == pytest.approx(counts[-1] / counts[1] - 1)


def test_a_study_that_starts_slowly_with_no_log_is_not_a_rising_population():
    design = Design(900, 400, 0.96, 0.1, (1, 2, 5, 12, 35, 30, 36, 45, 40, 30), logged=False, stay=20)
    observations, truth = simulate_with_truth(design, 1)
    run = fitted(observations)[0]
    assert all(abs(total.estimate - truth.alive[season]) < 2.5 * total.se for season, total in run.totals)
    assert "no clear rise or fall" in answer.trend(run)


def test_a_catalogue_that_lags_leads_with_the_season_before():
    observations, truth = simulate_with_truth(SOUND["Transients"], 1)
    frame = observations.sightings
    run = fitted(replace(observations, sightings=frame[frame.groupby("whale")["year"].transform("min") < 2008]))[0]
    assert (run.totals[-1][0], run.grounds[0].kind) == (2007, "catalogue_lags")
    assert holds(run.totals[-1][1], truth.alive[2007])
    assert run.changes.recent.direction == 0


def test_a_thin_last_season_gives_way_to_one_that_the_data_support():
    run = fitted(simulate_with_truth(replace(PLAIN, days=(*PLAIN.days, 2)), 1)[0])[0]
    assert run.totals[-1][0] == run.changes.recent.last == 2008
    assert "leads with 2008, because the sightings of 2009" in run.reasons[0]


def test_a_crash_in_the_last_season_is_never_called_sound():
    observations = simulate_with_truth(PLAIN, 1)[0]
    frame = observations.sightings
    survivors = frame[(frame["year"] < 2008) | (frame["whale"].str[1:].astype(int) % 2 == 0)]
    assert "few_seen_lately" in {each.kind for each in fitted(replace(observations, sightings=survivors))[0].grounds}


def test_a_season_that_was_never_matched_is_left_out_of_the_fit():
    observations, truth = simulate_with_truth(PLAIN, 2)
    frame = observations.sightings
    apart = frame.assign(whale=frame["whale"].where(frame["year"] != 2005, "X" + frame["whale"]))
    run = fitted(replace(observations, sightings=apart))[0]
    assert (2005 not in dict(run.totals), run.grounds[0].kind) == (True, "unmatched_occasions")
    assert holds(run.totals[-1][1], truth.alive[2008])
    assert not run.has_transients


def test_missed_matches_are_allowed_for_and_otherwise_their_effect_is_shown():
    observations, truth = simulate_with_truth(replace(SMALL, residents=700, missed=0.1), 1)
    ignored = appraise(build_study(observations, Selection()), QUICK)
    allowed = fitted(observations, error_rate=0.1)[0].totals[-1][1]
    assert holds(allowed, truth.alive[2005])
    five, ten = (each.estimate.estimate for each in ignored.alternatives if each.topic == "Missed matches")
    assert ten < five < ignored.totals[-1][1].estimate
    assert ten == allowed.estimate
    assert f"it would be about {round(five, -1):,.0f} or about {round(ten, -1):,.0f}" in answer.certainty(ignored)


def test_a_bundle_agrees_within_the_samplers_error_on_another_path_but_not_beyond_it():
    run = appraise(build_study(simulate_with_truth(SMALL, 2)[0], Selection()), QUICK)
    assert agreement(run, repeat(run)).startswith("every figure is the same")
    elsewhere = repeat(replace(run, settings=replace(QUICK, seed=2)))
    assert (differences(run, elsewhere), "sampler's own error" in agreement(run, elsewhere)) == ([], True)
    *earlier, latest = run.abundance.total
    raised = replace(run.abundance, total=(*earlier, replace(latest, estimate=1.15 * latest.estimate)))
    assert differences(replace(run, abundance=raised), elsewhere)[0].startswith("abundance 2005 estimate was")


def test_a_rate_that_would_leave_more_strangers_than_there_are_is_not_believed():
    observations = simulate_with_truth(replace(PLAIN, detection=0.9, survival=0.99), 1)[0]
    assert "missed_matches" in {each.kind for each in fitted(observations, error_rate=0.1)[0].grounds}
    assert "of matches can have been missed" in answer.certainty(
        appraise(build_study(observations, Selection()), QUICK)
    )


def test_a_rate_measured_by_genotypes_is_offered_and_then_used():
    study = build_study(simulate_with_truth(replace(SMALL, missed=0.15), 1)[0], Selection())
    inputs = estimating.inputs_of_study(study, QUICK)
    inputs = replace(inputs, details=replace(inputs.details, missed=(6, 40)))
    offered, used = (
        estimating.fit_inputs(inputs, study.provenance, replace(QUICK, error_rate=e))[0] for e in (0, "measured")
    )
    assert any("6 of 40 matches were missed" in reason for reason in offered.reasons)
    assert used.population.error_rate == pytest.approx(6.5 / 41, abs=0.005)
    assert used.totals[-1][1].estimate < 0.95 * offered.totals[-1][1].estimate


def test_two_seasons_take_the_error_rate_too(write):
    study = load_study(Request(write(sheet(two_samples("fluke", 40, 40, 50, 50, 10), "id,date,feature"))))
    run = appraise(study, replace(QUICK, error_rate=0.2))
    assert run.totals[-1][1].estimate == pytest.approx(41 * 51 / (10 / 0.8 + 1) - 1)
    assert [each.estimate.estimate for each in run.alternatives if each.change == "None missed"] == [
        pytest.approx(41 * 51 / 11 - 1)
    ]


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ({"error_rate": "measured"}, "Give a rate instead"),
        ({"error_rate": 10.0}, "such as 0.1, not 10"),
        ({"error_rate": 0.1, "method": "grove"}, "Leave out the error rate"),
    ],
)
def test_an_error_rate_that_cannot_be_used_is_refused(options, cure):
    with pytest.raises(WhaledeskError, match=cure):
        estimating.analyse(build_study(simulate_with_truth(SMALL, 1)[0], Selection()), Settings(**options))


def test_days_stays_and_deaths_are_read_from_the_catalogue(catalogue, write):
    dates = {
        "A": ["2019-12-30", "2020-01-02", "2020-01-02", "2022-03-01"],
        "B": ["2020-02", "2021-01-05"],
        "C": ["2020-03-01"],
    }
    dates |= {"D": ["2020-03-01", "2022-03-01"], "E": ["2020-03-01"]}
    import_file(catalogue, write(sheet([(whale, day) for whale, days in dates.items() for day in days], "id,date")))
    ids = dict(query(catalogue, "SELECT number, id FROM whale"))
    for whale, died in {"B": "2021-08", "C": "2020-12-15", "D": "2021", "E": "2020"}.items():
        whales.edit_whale(catalogue, ids[whale], died=died)
    study = load_study(Request(catalogue.folder, Selection(SeasonRule(12, 5))))
    details = details_of(study)
    assert set(zip(details.days, details.died, strict=True)) == {
        ("2 0 1", None), ("1 1 0", 2021), ("1 0 0", 2021), ("1 0 1", None), ("1 0 0", 2020),
    }  # fmt: skip
    run = estimating.analyse(study, QUICK)
    assert run.known_alive == (5, 4, 2)
    assert any('"D" is before a sighting' in warning for warning in run.warnings)


@pytest.mark.parametrize(("stay", "least", "most"), [(0, 0.9, 1), (20, 0.15, 0.3)])
def test_the_length_of_stay_is_measured(stay, least, most):
    observations = simulate_with_truth(replace(PLAIN, stay=stay), 1)[0]
    assert least <= details_of(build_study(observations, Selection())).stay <= most


def test_one_season_at_one_site_falls_back_on_the_closed_model_where_whales_stay(catalogue, write):
    observations, truth = simulate_with_truth(SOUND["One season, one site"], 1)
    run = appraise(load_study(Request(as_sheet(write, observations))), QUICK)
    assert (run.method, run.verdict) == ("closed", "caution")
    assert holds(run.totals[0][1], truth.alive[2001])
    assert run.present == (run.totals[0][1],)
    (kept,) = stored.load(catalogue, stored.store(catalogue, run))
    assert differences(kept, repeat(kept)) == []

    passing = simulate_with_truth(replace(SOUND["One season, one site"], stay=20), 1)[0]
    run = appraise(build_study(passing, Selection()), QUICK)
    assert (run.verdict, run.totals, "not_closed" in kinds(run)) == ("insufficient", [], True)


def test_histories_that_the_model_cannot_take_get_groves_analysis_with_a_caution(write):
    seen = np.random.default_rng(1).random((300, 5)) < 0.4
    rows = ["".join(map(str, row)) for row in seen[seen.any(axis=1)].astype(int)]
    path = write("".join(f"{row} 1;\n" for row in [*rows, "1.101"]), "a.inp")
    run = estimating.analyse(load_study(Request(path)), QUICK)
    assert (run.method, run.verdict, "grove_used" in kinds(run)) == ("cjs", "caution", True)


def test_an_undecided_match_sways_the_estimate_by_what_a_new_fit_would_find():
    observations = simulate_with_truth(SMALL, 3)[0]
    years = observations.sightings.groupby("whale")["year"].agg(frozenset)
    gone = years[years == {2001}].index[:10].tolist()
    doubtful = with_rows(
        observations, [(None, "2005-07-01", True)], pending=[Pending(7, 100_000, "fluke", "a.jpg", gone[0])]
    )
    (match,) = appraise(build_study(doubtful, Selection()), QUICK).undecided
    confirmed, rejected = (
        fitted(with_rows(observations, [(whale, "2005-07-01", True) for whale in names]))[1].draws[-1].mean()
        for names in (gone, [f"new {n}" for n in range(10)])
    )
    assert match.swing == pytest.approx(abs(confirmed - rejected) / 10, abs=0.5)


def test_following_the_plan_gives_at_least_the_precision_that_it_promised():
    promised, reached = [], []
    for seed in range(3):
        whole = simulate_with_truth(Design(600, 150, 0.95, 0.2, (30, 36, 24, 33, 27, 30, 60)), seed)[0]
        plan = planning.plan_of(*fitted(whole, Selection(seasons=(2001, 2006))))
        assert list(plan.cvs) == sorted(plan.cvs, reverse=True)
        run = fitted(whole)[0]
        promised.append((plan.cvs[plan.multiples.index(2)], plan.identified[plan.multiples.index(2)]))
        reached.append((run.totals[-1][1].se / run.totals[-1][1].estimate, run.inputs.seen[-1]))
    cv, identified = np.median(reached, axis=0) / np.median(promised, axis=0)
    assert 0.5 < cv < 1.1, "a plan counts on less than the analysis will use, and so errs on the safe side"
    assert identified == pytest.approx(1, abs=0.15)


def test_the_command_gives_both_numbers_the_changes_and_the_removal(cli, write, tmp_path):
    observations = simulate_with_truth(SMALL, 1)[0]
    words = ["report", as_sheet(write, observations), "-o", tmp_path / "r.html", "--bootstrap", 0]
    found = cli.json(*words, "--r-max", 0.07, "--recovery-factor", 0.5)
    years = observations.sightings.groupby("whale")["year"].agg(["min", "max"])
    assert found["known_alive"] == [sum((years["min"] <= y) & (y <= years["max"])) for y in found["occasions"]]
    latest, recent = found["abundance"][-1], found["change"]["recent"]
    assert found["known_alive"][-1] <= latest["lower"] < found["n_min"] < latest["estimate"]
    assert (
        found["seen"][-1]
        <= found["present"][-1]["estimate"]
        <= latest["estimate"]
        < found["superpopulation"]["estimate"]
    )
    assert (recent["from"], recent["to"]) == (2002, 2005)
    assert recent["estimate"] == pytest.approx(latest["estimate"] / found["abundance"][1]["estimate"] - 1)
    assert found["potential_removal"] == pytest.approx(found["n_min"] * 0.035 * 0.5)
    assert found["grove"] == cli.json(*words, "--method", "grove")["abundance"]
    assert "Give both" in cli.refusal(*words, "--r-max", 0.07)


def test_a_bundle_from_before_there_was_a_choice_of_method_gives_its_own_numbers(cli):
    """It is of simulated sightings, and was made by format 0001's release. Never make it again."""
    path = Path(__file__).parents[2] / "formats" / "bundles" / "0001.zip"
    found = cli.json("reproduce", path)
    with zipfile.ZipFile(path) as archive:
        then = json.loads(archive.read("run.json"))["run"]["abundance"]["total"][-1]
    assert (found["same"], found["method"]) == (True, "cjs")
    assert found["abundance"][-1]["estimate"] == pytest.approx(then["estimate"])


@pytest.mark.parametrize(
    ("value", "least", "shown"),
    [
        (Estimate(1083.4, 190, 812.2, 1531), 157, (1100, 810, 1540)),
        (Estimate(371.2, 3.6, 364.1, 378), 357, (371, 364, 378)),
        (Estimate(243, 15, 241, 290), 241, (250, 241, 290)),
        (Estimate(82, 110, 43, 354), 24, (80, 43, 354)),
    ],
)
def test_a_headline_is_rounded_to_what_its_error_allows(value, least, shown):
    found = rounded(value, least)
    assert (found.estimate, found.lower, found.upper) == shown


@given(st.integers(1, 10**5), st.floats(0, 1), st.floats(0, 1), st.floats(0, 3), st.floats(0, 2))
def test_rounding_keeps_the_order_and_the_known(known, above, middle, top, cv):
    lower = known * (1 + above)
    estimate = lower * (1 + middle)
    found = rounded(Estimate(estimate, cv * estimate, lower, estimate * (1 + top)), known)
    assert known <= found.lower <= found.estimate <= found.upper
    assert found.lower <= lower
    assert found.upper >= estimate * (1 + top)
    assert abs(found.estimate - estimate) <= max(cv * estimate, 1)
