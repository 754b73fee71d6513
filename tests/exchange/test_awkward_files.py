"""Each row of the index of awkward files, through the command line, with any cure applied."""

import csv
import json
import tracemalloc
from pathlib import Path

import openpyxl
import pytest

from tests.helpers import query
from tests.shared_data import DATA, needs_shared
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.exchange.sheets.tables.table import read_table

pytestmark = needs_shared

FILES = DATA / "awkward-files"
SPAN = "SELECT min(date), max(date) FROM encounter"
# The file, the whales and the sightings that it gives with no help, and what else must hold.
PLAIN = [
    ("row_id_beats_dolphin_id.csv", 4, 8, "SELECT min(number) FROM whale", [("ZQ001",)]),
    ("encounters_taken_for_log.csv", 4, 8, "SELECT count(*) FROM survey", [(0,)]),
    (
        "happywhale_research_export.csv",
        4,
        8,
        "SELECT count(latitude), count(DISTINCT region_id), min(name) FROM encounter",
        [(8, 1, "900101")],
    ),
    ("unassigned.csv", 4, 6, "SELECT count(*) FROM set_aside", [(2,)]),
    ("long_note_refused.csv", 3, 5, "SELECT count(*) FROM sighting WHERE notes LIKE 'Found%north.'", [(1,)]),
    ("two_date_columns.csv", 4, 8, SPAN, [("2021-01-14", "2023-02-23")]),
    ("flukebook_export.csv", 4, 8, "SELECT count(*) FROM encounter WHERE date = '2022'", [(1,)]),
    ("yday.csv", 4, 8, SPAN + " HAVING min(length(date)) = 10", [("2021-01-14", "2023-02-23")]),
    ("whale_list_odd_sex.csv", 5, 0, "SELECT number FROM whale WHERE sex NOT NULL", [("ZQ1",), ("ZQ4",)]),
    ("whale_list_no_hint.csv", 5, 0, "SELECT count(*) FROM alias", [(0,)]),
    ("narwc_catalog_export.csv", 4, 8, "SELECT count(sex) FROM whale", [(4,)]),
    ("scans.csv", 0, 0, "SELECT count(DISTINCT date), round(sum(hours), 9) FROM survey", [(3, 2)]),
    ("lightroom_photos.csv", 2, 2, "SELECT time FROM encounter", [("10:15",), ("10:15:08",)]),
    (
        "spanish.csv",
        4,
        8,
        "SELECT count(*), (SELECT count(*) FROM region) FROM sighting WHERE sex = 'female'",
        [(5, 1)],
    ),
    ("spanish_oeste.csv", 4, 8, "SELECT count(*) FROM encounter WHERE abs(longitude + 156.7) < 0.1", [(8,)]),
    ("french.csv", 4, 8, "SELECT name FROM region", [("Baie Nord",)]),
    ("no_header.csv", 3, 6, SPAN, [("2021-03-02", "2021-03-21")]),
]


@pytest.fixture
def bring(cli, catalogue):
    def bring(name, *words):
        return " ".join(cli.json("import", catalogue.folder, FILES / name, *words)["warnings"])

    return bring


@pytest.fixture
def send(cli, catalogue, tmp_path):
    def send(name):
        return " ".join(cli.json("export", catalogue.folder, "--format", "wildbook", "-o", tmp_path / name)["warnings"])

    return send


def counts(catalogue):
    return query(catalogue, "SELECT (SELECT count(*) FROM whale), (SELECT count(*) FROM sighting)")[0]


def test_every_row_of_the_index_is_tested():
    rows = csv.DictReader((FILES / "INDEX.csv").read_text("utf-8").splitlines())
    source = Path(__file__).read_text("utf-8")
    assert [row["file"] for row in rows if f'"{row["file"]}"' not in source] == []


@pytest.mark.parametrize(("name", "whales", "sightings", "sql", "wanted"), PLAIN, ids=[case[0] for case in PLAIN])
def test_a_file_that_needs_no_help(bring, catalogue, name, whales, sightings, sql, wanted):
    said = bring(name)
    assert (counts(catalogue), query(catalogue, sql)) == ((whales, sightings), wanted)
    assert ("sex was left blank in 2 rows" in said) == ("odd_sex" in name)


def test_a_list_with_a_comma_and_an_and(bring, catalogue):
    assert "--several-ids split" in bring("list_with_comma_and.csv")
    bring("list_with_comma_and.csv", "--several-ids", "split")
    assert counts(catalogue) == (4, 8)


@pytest.mark.parametrize(
    ("name", "cause", "joiner"),
    [
        ("happywhale_client_export.csv", "names no individuals", ","),
        ("r_table_spaces.dat", 'no whale IDs: its columns are "Date", "x", "y" and "Species"', " "),
    ],
)
def test_a_file_with_no_individuals_says_so_and_takes_a_column_of_them(cli, catalogue, write, name, cause, joiner):
    refusal = cli.refusal("import", catalogue.folder, FILES / name)
    assert cause in refusal
    assert "headed Whale ID" in refusal
    lines = (FILES / name).read_text("utf-8").splitlines()
    ids = ['"Whale ID"', *(f"W{n % 3}" for n in range(8))]
    cli.json("import", catalogue.folder, write("\n".join(map(joiner.join, zip(lines, ids, strict=True)))))
    assert query(catalogue, "SELECT count(*) FROM whale") == [(3,)]


def test_a_region_with_a_slip(bring):
    assert '"Outer Bnak" and "Outer Bank"' in bring("region_typo.csv")


def test_the_day_of_the_year_can_be_named(bring, catalogue):
    bring("yday.csv", "--map", "day=yday")
    assert query(catalogue, SPAN) == [("2021-01-14", "2023-02-23")]


def test_wildbook_gets_the_observer_and_the_rest_is_named(bring, send, tmp_path):
    bring("wildbook_export_drops.csv")
    assert 'features, encounter names and your own columns ("depth")' in send("a.csv")
    rows = csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    assert [row["Sighting.observer"] for row in rows] == ["AB", "AB", "CD", "AB", "CD"]


def test_ids_and_life_stages_that_wildbook_would_not_take(bring, send, tmp_path):
    bring("wildbook_ids.csv")
    assert all(words in send("a.csv") for words in ('"1E5", "007" and "12-03"', ".xlsx", '"calf"'))
    assert "007" not in send("a.xlsx")
    assert {row[0] for row in openpyxl.load_workbook(tmp_path / "a.xlsx").active.values} > {"007", "7", "12-03", "1E5"}


def test_two_photos_of_one_name(bring, send):
    bring("photos/names", "--ids-from", "folder")
    assert '"IMG_0001.JPG"' in send("a.xlsx")


def test_a_slide_keeps_its_own_date(bring, catalogue):
    bring("photos/scan", "--date", "2001-01-01")
    assert query(catalogue, "SELECT date FROM encounter") == [("1987-02-14",)]


def test_a_sidecars_time_wins(bring, catalogue):
    assert "disagree" in bring("photos/sidecar")
    assert query(catalogue, "SELECT date, substr(time, 1, 5) FROM encounter") == [("2024-02-10", "12:00")]


def test_a_void_fix_sets_no_zone(cli, bring, catalogue):
    track = FILES / "photos" / "stale.gpx"
    assert "--utc-offset" in cli.refusal("import", catalogue.folder, FILES / "photos/stale", track)
    bring("photos/stale", track, "--utc-offset=-10:00")
    assert query(catalogue, "SELECT round(latitude, 2) FROM encounter") == [(20.4,)]


@pytest.mark.parametrize("name", ["track-0001-01-01.gpx", "track-1899-12-31.gpx"])
def test_a_bad_time_costs_one_fix(bring, catalogue, name):
    assert "skipped" in bring(name)
    assert [len(json.loads(points)) for (points,) in query(catalogue, "SELECT points FROM track")] == [2]


def test_a_far_off_heading_takes_little_memory():
    tracemalloc.start()
    try:
        table = read_table(FILES / "wide.csv", lambda cell: cell in ("id", "date"))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (len(table.header), len(table.rows), peak < 50_000_000) == (3, 40_000, True)


@pytest.mark.parametrize(("name", "animals"), [("id_ch.csv", 6), ("rmark_run_input.inp", 34)])
def test_rmarks_files_are_fitted(cli, name, animals):
    fit = cli.json("fit", "cjs", FILES / name, "--bootstrap", "0")
    assert len(fit["abundance"]) == 4
    assert load_study(Request(FILES / name)).histories.individuals == animals


def test_unnamed_groups_get_their_cure(cli):
    words = ["fit", "cjs", FILES / "unnamed_groups.inp", "--bootstrap", "0"]
    assert "--groups sex=A,B" in " ".join(cli.json(*words)["warnings"])
    assert "add --groups sex=A,B" in cli.refusal(*words, "--phi", "sex")
    assert len(cli.json(*words, "--phi", "sex", "--groups", "sex=A,B")["real"]["phi"]) == 2
