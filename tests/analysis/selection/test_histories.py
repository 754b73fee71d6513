from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import import_file
from tests.shared_data import BERMUDA_SHEET, REFERENCE, needs_shared
from whaledesk._errors import WhaledeskError
from whaledesk.analysis.selection.mark_files import MarkOptions
from whaledesk.analysis.selection.seasons import SeasonRule, choose_rule, splits_season
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.sources import Request, load_study

WINTER = SeasonRule(12, 5)


def counts(study):
    return dict(zip(study.histories.to_strings(), study.histories.counts.tolist(), strict=True))


@needs_shared
def test_bermuda_gives_exactly_the_reference_histories(catalogue):
    import_file(catalogue, BERMUDA_SHEET)
    wanted = Counter()
    for record in (REFERENCE / "bermuda_2010_2017" / "histories.inp").read_text().replace(";", "").splitlines():
        wanted[record.split()[0]] += int(record.split()[1])
    for source in (catalogue.folder, BERMUDA_SHEET):
        assert counts(load_study(Request(source, Selection(WINTER, (2010, 2017))))) == wanted
    assert load_study(Request(catalogue.folder)).provenance.selection.months == WINTER


@pytest.mark.parametrize(
    ("by_month", "rule"),
    [
        ([46, 48, 614, 956, 53, 0, 0, 2, 0, 0, 0, 2], (12, 5)),
        ([0, 0, 0, 0, 0, 0, 30, 80, 40, 0, 0, 0], (7, 9)),
        ([30, 20, 0, 0, 0, 0, 0, 0, 10, 40, 60, 50], (9, 2)),
        ([10, 9, 11, 10, 12, 10, 9, 10, 11, 10, 10, 10], (1, 12)),
        ([90, 60, 20, 5, 2, 1, 1, 3, 9, 30, 60, 95], (7, 6)),
        ([0] * 12, (1, 12)),
    ],
)
def test_the_season_rule_follows_the_whales(by_month, rule):
    assert choose_rule(by_month) == SeasonRule(*rule)


@given(st.lists(st.sampled_from([0, 0, 1, 5, 200]), min_size=12, max_size=12))
def test_the_chosen_rule_keeps_nearly_everything_and_splits_nothing(by_month):
    rule = choose_rule(by_month)
    assert sum(by_month[month - 1] for month in rule.months) >= 0.95 * sum(by_month)
    assert not splits_season(rule, by_month)


def test_the_ledger_counts_each_rule(write):
    rows = [
        "id,date,region,age class",
        "A,2014-12-30,N,",
        "A,2015-01-02,N,",
        "A,2016-03,N,",
        "B,2015-03-01,n,calf",
        "B?,2016-03-01,N,",
    ]
    rows += ["C,2015-03-01,S,", "D,2015,N,", "E,2015-08-01,N,", "F,2019-03-01,N,"]
    study = load_study(Request(write("\n".join(rows)), Selection(WINTER, (2015, 2018), ("N",))))
    assert counts(study) == {"11": 1}
    assert [(line.rule, line.sightings) for line in study.provenance.ledger] == [
        ("Identity not confirmed", 1),
        ("Calves", 1),
        ("Outside N", 1),
        ("Date too vague for the season rule", 1),
        ("Outside December to May", 1),
        ("Outside the seasons 2015 to 2018", 1),
    ]


GAP = "id,date\nA,2015-03-01\nA,2016-03-01\nB,2016-04-01\nC,2016-04-01\nA,2018-03-01\n"


def test_a_season_without_sightings_is_a_gap_unless_it_was_surveyed(write):
    study = load_study(Request(write(GAP), Selection(WINTER)))
    assert (study.histories.occasions, study.histories.intervals.tolist()) == ((2015, 2016, 2018), [1, 2])
    assert "2017 had no sighting" in study.provenance.warnings[0]

    log = write("date\n2015-03-01\n2016-03-01\n2016-04-01\n2017-03-01\n2018-03-01\n2018-03-02\n2018-03-03", "log.csv")
    study = load_study(Request(write(GAP), Selection(WINTER), log))
    assert counts(study) == {"1101": 1, "0100": 2}
    # March yields 3 whales in 6 days and April 2 in 1, so a day in March weighs 0.2 and one in April 0.8.
    assert study.provenance.effort.values == pytest.approx([0.2, 1.0, 0.2, 0.6])


def test_an_effort_table_must_speak_of_every_season(write):
    with pytest.raises(WhaledeskError, match=r"effort\.csv has no effort for 2015"):
        load_study(Request(write(GAP), Selection(WINTER), write("occasion,effort\n2016,1\n2018,2", "effort.csv")))
    study = load_study(
        Request(write(GAP), Selection(WINTER), write("occasion,effort\n2015,1\n2016,0\n2018,2", "effort.csv"))
    )
    assert (counts(study), study.histories.intervals.tolist()) == ({"11": 1}, [3])
    assert study.provenance.ledger[0].sightings == 3


def test_an_unfinished_log_does_not_throw_seasons_away(catalogue, write):
    import_file(catalogue, write(GAP))
    import_file(catalogue, write("date,hours\n2018-03-01,5", "log.csv"))
    study = load_study(Request(catalogue.folder))
    assert (study.histories.occasions, study.provenance.effort) == ((2015, 2016, 2018), None)
    assert "no days in 2015 and 2016" in study.provenance.warnings[0]


def test_calendar_years_that_cut_a_winter_in_two_are_doubted(write):
    study = load_study(Request(write("id,date\nA,2014-12-30\nA,2015-01-02"), Selection(SeasonRule())))
    assert "suggest December to January" in study.provenance.doubts[0]


def test_an_unknown_region_lists_the_known_ones(write):
    with pytest.raises(WhaledeskError, match='Choose from "North"'):
        load_study(Request(write("id,date,region\nA,2015,North"), Selection(regions=("Nort",))))


def test_a_mark_file_takes_intervals_effort_and_a_range(write):
    effort = write("occasion,effort\n1,2\n2,3\n3,0\n4,5\n5,1", "effort.csv")
    request = Request(
        write("11010 2;\n01011 -1;", "a.inp"),
        Selection(seasons=(2, 4)),
        effort,
        mark=MarkOptions(intervals="1,2,0.5,1"),
    )
    data = load_study(request).histories
    assert (data.to_strings(), data.counts.tolist(), data.intervals.tolist()) == (["11"], [3], [2.5])
    assert data.occasion_covariates["effort"].tolist() == [3, 5]
