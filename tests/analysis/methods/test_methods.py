from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import sheets
from tests.estimation.published import IRISH_ESTIMATES, IRISH_SITES
from tests.helpers import import_file
from whaledesk._errors import WhaledeskError
from whaledesk._simulation import simulate_population
from whaledesk.analysis.methods import attendance, migration, multisite, popan, two_samples
from whaledesk.analysis.methods.features import missed_matches
from whaledesk.analysis.selection import sources
from whaledesk.analysis.selection.evidence import EvidenceBook
from whaledesk.analysis.selection.seasons import SeasonRule
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.report import stored

YEARS = Selection(SeasonRule())
ROUTES = migration.Options(tuple(sheets.FEEDING), tuple(sheets.BREEDING))


def request(path, **selection):
    return Request(path, replace(YEARS, **selection))


def test_barendses_features_side_by_side(write):
    rows = [*sheets.two_samples("fluke", 15, 15, 16, 18, 3), *sheets.two_samples("right dorsal", 39, 42, 58, 65, 7)]
    path = write(sheets.sheet(rows, "id,date,feature"))
    outcome = two_samples.analyse(request(path, feature="right dorsal"), two_samples.Options(error_rate=0.091))
    corrected = outcome.result.chosen.estimate.abundance
    assert (corrected.estimate, corrected.lower, corrected.upper) == pytest.approx((265, 160, 440), abs=1)
    side_by_side = {each.feature: each.estimate.abundance.estimate for each in outcome.result.by_feature}
    assert side_by_side == pytest.approx({None: 55 * 75 / 11 - 1, "fluke": 67, "right dorsal": 294})
    assert {each.name: each.size.alive[-1] for each in outcome.result.features}["fluke"] == 15 * 0.96 + 13
    with pytest.raises(WhaledeskError, match="biopsied and photographed"):
        two_samples.analyse(request(path, feature="fluke"), two_samples.Options(error_rate="measured"))


def test_a_sheet_with_no_features_and_samples_far_apart(write):
    rows = [
        (f"W{n}", year) for year, whales in ((2000, range(10)), (2001, range(8, 20)), (2009, range(5))) for n in whales
    ]
    path = write(sheets.sheet(rows, "id,date"))
    far = two_samples.analyse(request(path), two_samples.Options((2000, 2009)))
    assert "9 years apart" in far.reasons[0]
    assert far.result.features[0].size.alive[-1] == pytest.approx(10 * 0.96**9 + 10 * 0.96**8)
    assert (
        "only 2 animals in common" in two_samples.analyse(request(path), two_samples.Options((2000, 2001))).reasons[0]
    )


def test_missed_matches_are_measured_by_genotype(write, monkeypatch):
    # Ten whales are biopsied and photographed in both years. The dorsal fin misses two, and four never show a fluke.
    rows = [(f"W{n}", f"{year}-10-01") for year in (2002, 2003) for n in range(10)]
    rows += [(f"Once{n}", f"{2002 + n % 2}-10-01") for n in range(20)]
    path = write(sheets.sheet(rows, "id,date"))
    observations, evidence = sources.load_observations(request(path)), []
    for id, whale, year in observations.sightings[["id", "whale", "year"]].itertuples(index=False):
        marks = {"genotype": 0, "left dorsal": int(whale in ("W0", "W1") and year == 2003)}
        marks |= {} if whale in ("W6", "W7", "W8", "W9") else {"fluke": 0}
        evidence += [(len(evidence), id, feature, False, mark) for feature, mark in marks.items()]
    monkeypatch.setattr(sources, "load_observations", lambda _: replace(observations, evidence=EvidenceBook(evidence)))

    result = two_samples.analyse(
        request(path, feature="left dorsal"), two_samples.Options(error_rate="measured")
    ).result
    features = {each.name: each for each in result.features}
    assert [(each.missed.missed, each.missed.opportunities) for each in features.values() if each.missed] == [
        (0, 6),
        (2, 10),
    ]
    assert sorted(features["fluke"].recorded) == [0] * 4 + [1] * 6
    measured = [missed_matches(sources.load_observations(None), Selection(feature=each)) for each in (None, "fluke")]
    assert [(each.missed, each.opportunities) for each in measured] == [(2, 10), (0, 6)]
    # The correction recovers what the genotypes give.
    assert result.chosen.estimate.uncorrected.estimate == pytest.approx(21 * 21 / 9 - 1)
    assert result.chosen.estimate.abundance.estimate == pytest.approx(21 * 21 / 11 - 1)
    (double,) = result.double_marks
    assert [(each.n1, each.n2, each.m) for each in (double.dorsal, double.fluke)] == [(16, 20, 4), (16, 16, 6)]


def test_irish_seasons_hold_the_published_estimates_and_one_without_overlap_has_none(write):
    path = write(sheets.sheet(sheets.irish_sites([2014, 2018, 2022])))
    outcome = multisite.analyse(request(path), multisite.Options(IRISH_SITES, 120))
    none, *seasons = outcome.result.seasons
    assert (none.seen, none.estimate, [each.seen for each in seasons]) == (10, None, [35, 21])
    assert all(each.abundance.lower <= IRISH_ESTIMATES[each.occasion] <= each.abundance.upper for each in seasons)
    assert "In 2014 no whale was seen at more than one site" in " ".join(outcome.warnings)
    pooled = multisite.analyse(request(path, seasons=(2022, 2022)), multisite.Options(("west", "South+North")))
    assert dict(pooled.result.seasons[0].counts) == {("west",): 13, ("South+North",): 4, ("west", "South+North"): 4}
    with pytest.raises(WhaledeskError, match="both include South"):
        multisite.analyse(request(path), multisite.Options(("South", "South+North")))


def test_migration_recovers_a_simulated_catalogue(catalogue, write):
    west = (0.9, 0.4, 0.1)
    import_file(catalogue, write(sheets.sheet(sheets.migrations(west), "id,date,region,latitude,longitude")))
    outcome = migration.analyse(Request(catalogue.folder), replace(ROUTES, lump=2))
    result = outcome.result
    for origin, truth in zip(sheets.FEEDING, west, strict=True):
        found = result.outward.fit.transitions[origin]["West"]
        assert found.lower <= truth <= found.upper
    assert (result.periods[:2], result.outward.identified[0], result.back.is_estimated) == (
        (2001, 2003),
        [300] * 3,
        False,
    )
    assert (result.places[0].latitude, result.places[0].longitude) == pytest.approx(sheets.FEEDING["Maine"])
    assert stored.load(catalogue, stored.store_outcome(catalogue, outcome, "", "")) == [outcome]


def test_a_whale_at_two_destinations_counts_at_the_first(write):
    rows = [("A", "2001-08-01", "Maine"), ("A", "2001-03-01", "West"), ("A", "2001-02-01", "East")]
    rows += [("B", "2001-08-01", "Iceland"), ("B", "2002-02-01", "West"), ("C", "2001-08-01", "Norway")]
    outcome = migration.analyse(request(write(sheets.sheet(rows))), ROUTES)
    assert outcome.result.outward.moved[0] == [[0, 1], [0, 0], [0, 0]]
    assert (outcome.verdict, outcome.result.shared[1]) == ("insufficient", (0, 1, 0, 1, 0))


def test_popan_recovers_a_simulated_catalogue(catalogue, write):
    rng = np.random.default_rng(3)
    truth = simulate_population(rng, 7, 200, 0, 0.9)
    rows = [(f"W{n}", f"{2010 + at}-06-01") for n, at in np.argwhere(truth.observe(np.full(7, 0.4), rng))]
    import_file(catalogue, write(sheets.sheet(rows, "id,date")))
    outcome = popan.analyse(Request(catalogue.folder), popan.Options())
    size, middle = outcome.result.average.total.superpopulation, outcome.result.abundance[2013]
    assert size.lower <= truth.present.any(axis=1).sum() <= size.upper
    assert middle.lower <= truth.total[3] <= middle.upper
    assert stored.load(catalogue, stored.store_outcome(catalogue, outcome, "", "")) == [outcome]
    short = popan.analyse(request(catalogue.folder, seasons=(2010, 2011)), popan.Options())
    assert (short.result, "only 2 seasons" in short.reasons[0]) == (None, True)


def test_attendance_counted_by_hand(write):
    rows = [("A", "2010-03-01", "North"), ("A", "2010-03-04", "South"), ("A", "2011-03-01", "South")]
    rows += [
        ("B", "2010-03-01", "North"),
        ("B", "2010-04-10", "South"),
        ("C", "2011-05-01", "North"),
        ("D", "2011-05", ""),
    ]
    result = attendance.analyse(request(write(sheets.sheet(rows))), attendance.Options(longest_stay=20)).result
    assert (result.seasons_seen, result.stays, result.stays_left_out) == ({1: 3, 2: 1}, {3: 1}, 1)
    assert (result.gaps, result.spans) == ({3: 1, 40: 1, 362: 1}, {40: 1, 365: 1})
    assert [row[2:5] for row in result.by_month] == [(0, 0, 2), (1, 1, 0), (3, 0, 0)]
    assert result.transits == (attendance.Transit("North", "South", 2, 2, 3, 21.5, 40),)
    assert result.shared == ((3, 2), (2, 2))


@pytest.mark.parametrize(
    ("rule", "histories", "days"),
    [
        ("months", ["010", "011", "100"], [29.5, 60]),
        ("days", ["0011", "1100"], [9, 25, 56]),
        ("2010-01-01..2010-01-31, 2010-02-01 to 2010-04-30", ["01", "10"], [60]),
    ],
)
def test_occasions_other_than_seasons(write, rule, histories, days):
    rows = [
        ("A", "2010-01-01"),
        ("A", "2010-01-10"),
        ("B", "2010-02-04"),
        ("B", "2010-04-01"),
        ("C", "2010-02"),
        ("D", "2010"),
    ]
    data = load_study(request(write(sheets.sheet(rows, "id,date")), occasions=rule)).histories
    unit = {"days": 1, "months": 30.4375}.get(rule, 365.25)
    assert sorted(data.to_strings()) == histories
    assert data.intervals * unit == pytest.approx(days)


@pytest.mark.parametrize("rule", ["weeks", "2010-01-01..2010-02-01", "2010-01-01..2010-02-01,2010-02-01..2010-03-01"])
def test_bad_occasions_are_refused(write, rule):
    with pytest.raises(WhaledeskError, match="ranges of dates"):
        load_study(request(write("id,date\nA,2010-01-01"), occasions=rule))


SIGHTINGS = st.tuples(
    st.sampled_from("ABCDE"),
    st.sampled_from(["2010-01-01", "2010-06-02", "2011-01-03", "2011-06", "2012-12-30", "2013"]),
    st.sampled_from(["Maine", "Iceland", "West", "East", ""]),
    st.sampled_from(["fluke", "left dorsal", ""]),
)


@given(
    st.lists(SIGHTINGS, max_size=14),
    st.sampled_from(["", "months", "days"]),
    st.sampled_from([None, (2011, 2012), (1990, 1991)]),
)
def test_scant_data_get_an_account_and_never_a_traceback(tmp_path, rows, occasions, seasons):
    from whaledesk.report.registry import account_of

    areas = ("Maine", "Iceland", "West", "East")
    path = tmp_path / "scant.csv"
    path.write_text(
        sheets.sheet([*rows, *((f"Z{name}", "2010-06-02", name, "") for name in areas)], "id,date,region,feature")
    )
    for method, options in (
        (popan, popan.Options()),
        (two_samples, two_samples.Options()),
        (multisite, multisite.Options(areas[:2], 30)),
        (migration, migration.Options(areas[:2], areas[2:])),
        (attendance, attendance.Options()),
    ):
        outcome = method.analyse(request(path, occasions=occasions, seasons=seasons), options)
        assert outcome.verdict != "sound"
        assert (outcome.verdict == "insufficient") == ("cannot support" in account_of(outcome).headline)
