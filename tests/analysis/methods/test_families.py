"""The further model families, from a catalogue's dated sightings to what is stored and said."""

import re
from dataclasses import replace

import numpy as np
import pytest

from tests import sheets
from tests.analysis import simulated_sources as simulated
from tests.estimation.simulated_families import closed_matrix
from tests.helpers import import_file, query
from whaledesk._errors import WhaledeskError
from whaledesk.analysis.methods import closed, multistate, pradel, robust, unmarked
from whaledesk.analysis.methods.marking import Marking
from whaledesk.analysis.selection.seasons import SeasonRule
from whaledesk.analysis.selection.secondary import load_sessions
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.sources import Request
from whaledesk.report import stored
from whaledesk.report.registry import account_of, analyse

WINTERS = Selection(SeasonRule(12, 5))


@pytest.mark.parametrize("name", simulated.SCENARIOS)
def test_a_simulated_catalogue_gives_back_its_truth(name, catalogue, write, monkeypatch):
    def source(sheet, log):
        for text, file in ((sheet, "sightings.csv"), (log, "log.csv")):
            if text:
                import_file(catalogue, write(text, file))
        return Request(catalogue.folder, WINTERS)

    # Detection on each of 28 occasions is the slow part of the usual set. The coverage benchmark keeps it.
    monkeypatch.setattr(robust, "_MOST_TIMED", 0)
    monkeypatch.setattr(robust, "FEWEST_FOR_MIXTURE", 99)
    outcome, found = simulated.SCENARIOS[name](1, source)
    for quantity, (each, truth) in found.items():
        assert each.estimate == pytest.approx(truth, abs=3 * each.se), quantity
        assert each.se < 0.3 * truth, quantity
    account = account_of(outcome)
    cited = set(re.findall(r"(\w+)(?: et al\.| and \w+)? \d{4}[;)]", " ".join(p.text for p in account.method)))
    assert len(cited) > 1
    assert cited == {work.split()[0] for work in account.references}
    assert stored.load(catalogue, stored.store_outcome(catalogue, outcome, account.title, "")) == [outcome]


def test_secondary_occasions_come_from_the_survey_dates(write):
    rows = [("A", "2019-12-30"), ("A", "2020-01-05"), ("B", "2020-01-20"), ("B", "2020-02"), ("A", "2022-03-01")]
    log = write("date,hours\n2019-12-30,4\n2020-01-05,4\n2020-01-08,4\n2020-01-20,4\n2022-03-01,4", "log.csv")
    request = Request(write(sheets.sheet(rows, "id,date")), WINTERS, log)
    weeks = load_sessions(request, "weeks")
    assert (weeks.names, weeks.sizes) == ((2020, 2022), (3, 1))
    assert [period.first for period in weeks.periods] == ["2019-12-30", "2020-01-06", "2020-01-20", "2022-02-28"]
    assert sorted(weeks.histories.seen.astype(int).tolist()) == [[0, 0, 1, 0], [1, 0, 0, 1]]
    assert (weeks.histories.intervals[-1], list(weeks.histories.occasion_covariates["effort"])) == (2, [2, 1, 1, 1])
    assert weeks.provenance.ledger[-1].sightings == 1
    assert [load_sessions(request, rule).sizes for rule in ("days", "months")] == [(4, 1), (2, 1)]


@pytest.mark.parametrize(("first_season", "withheld"), [(2, (2000,)), (60, ())])
def test_pradel_gives_no_abundance_for_a_first_season_of_a_few_whales(write, first_season, withheld):
    seen = np.random.default_rng(1).random((150, 5)) < 0.5
    seen[:, 0] = np.arange(150) < first_season
    rows = [(f"W{n}", f"{2000 + t}-02-01") for n, t in np.argwhere(seen)]
    outcome = pradel.METHOD.analyse(
        Request(write(sheets.sheet(rows, "id,date")), WINTERS), pradel.Options(({"p": "time"},))
    )
    assert outcome.result.withheld[:1] == withheld


def test_a_whale_in_two_regions_is_put_where_it_was_seen_most(write):
    rows = [("A", "2020-01-01", "South"), ("A", "2020-01-02", "NORTH"), ("A", "2020-01-03", "North")]
    rows += [("B", "2020-01-01", "South"), ("B", "2020-01-09", "North"), ("A", "2021-01-01", "South")]
    analysis = multistate.Analysis(Request(write(sheets.sheet(rows)), WINTERS), multistate.Options())
    assert sorted(analysis.records()["codes"]) == [(1, 2), (2, 0)]
    assert "Nothing was seen in North in 2021" in " ".join(analysis.provenance.warnings)


def test_animals_that_mix_freely_give_no_headline_of_movement(write):
    rng = np.random.default_rng(1)
    rows = [(f"W{n}", f"{2001 + t}-02-01", "NS"[rng.integers(2)]) for n, t in np.argwhere(rng.random((150, 4)) < 0.5)]
    options = multistate.Options(({"p": "state"},))
    account = account_of(multistate.METHOD.analyse(Request(write(sheets.sheet(rows)), WINTERS), options))
    assert account.headline == "These data cannot measure movement"
    assert not any("N, " in name for name in account.pages["Abundance"][-1].table.header)


def test_a_population_that_is_not_closed_says_so_beside_its_estimate(write):
    rows = [(f"W{n}", f"2020-01-{1 + n % 8 + day:02d}") for n in range(120) for day in range(1 + n % 3)]
    outcome = closed.METHOD.analyse(
        Request(write(sheets.sheet(rows, "id,date")), WINTERS), closed.Options(({"p": "1"},))
    )
    assert (outcome.verdict, "may be much too high" in account_of(outcome).answer) == ("caution", True)


def test_an_estimate_that_rests_on_a_mixture_is_not_called_sound(write):
    def source(sheet, log):
        return Request(write(sheet), WINTERS)

    outcome, _ = simulated.UNEVEN["Closed, uneven"](1, source)
    assert (outcome.verdict, "may be too low" in " ".join(outcome.reasons)) == ("caution", True)


def test_a_mixture_that_runs_away_leaves_chaos_bound(write):
    path = write("100000 60;\n010000 60;\n001000 60;\n110000 3;\n011100 9;\n101011 9;\n000111 8;\n011111 4;", "a.inp")
    outcome = closed.METHOD.analyse(Request(path, Selection(SeasonRule())), closed.Options(({"p": "mixture"},)))
    assert (outcome.result, outcome.reasons[-1].startswith("Chao's lower bound")) == (None, True)


def test_plain_dolphins_are_added_from_the_catalogues_scores(catalogue, write):
    """Of 500 dolphins, 300 are marked. Plain ones have no ID, but for a few that somebody numbered all the same."""
    seen = np.argwhere(closed_matrix(np.random.default_rng(1), 500, 0.3, occasions=8))
    rows = [(f"D{n}", f"2020-01-{1 + day:02d}", n) for n, day in seen]
    import_file(catalogue, write(sheets.sheet(rows, "id,date,notes")))
    request, options = Request(catalogue.folder, WINTERS), unmarked.Options("closed", closed.Options(({"p": "1"},)))
    with pytest.raises(WhaledeskError, match="has a distinctiveness score"):
        analyse("unmarked", request, options)
    query(
        catalogue,
        "INSERT INTO evidence (uuid, sighting_id, feature, distinctiveness) "
        "SELECT uuid, id, 'left dorsal', iif(cast(notes AS INTEGER) < 300, 4, 1) FROM sighting",
    )
    query(
        catalogue,
        "INSERT INTO review (uuid, sighting_id, feature, state) "
        "SELECT uuid, sighting_id, feature, 'done' FROM evidence",
    )
    query(catalogue, "UPDATE sighting SET whale_id = NULL WHERE cast(notes AS INTEGER) >= 330")
    result = analyse("unmarked", request, options).result
    (line,), share = result.lines, result.share
    assert (share.marked, share.examined) == (np.sum(seen[:, 0] < 300), len(seen))
    assert line.marked.lower < 300 < line.marked.upper
    assert line.total.lower < 500 < line.total.upper < 560
    assert line.total.se > line.marked.se / share.value.estimate


@pytest.mark.parametrize(("seasons", "pages"), [((2021, 2024), 5), ((2023, 2024), 3), ((2024, 2024), 3)])
def test_the_correction_applies_to_the_report_and_its_fallbacks(pristine_demo, seasons, pages):
    request = Request(pristine_demo, replace(WINTERS, seasons=seasons))
    outcome = analyse("unmarked", request, unmarked.Options(marking=Marking("0.5+-0.05")))
    line = outcome.result.lines[-1]
    assert (line.total.estimate, len(account_of(outcome).pages)) == (2 * line.marked.estimate, pages)


def test_two_sessions_are_enough_for_abundance(write):
    seen = np.argwhere(np.random.default_rng(1).random((300, 2, 4)) < 0.2)
    rows = [(f"W{n}", f"{2001 + year}-02-0{1 + day}") for n, year, day in seen]
    outcome = robust.METHOD.analyse(Request(write(sheets.sheet(rows, "id,date")), WINTERS), robust.Options())
    assert [each.lower < 300 < each.upper < 400 for each in outcome.result.abundance.values()] == [True, True]
    assert "With two sessions" in " ".join(outcome.reasons)
    assert account_of(outcome).headline.startswith("About")
