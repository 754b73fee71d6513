"""Every real file in the reference data gives the answers of its index."""

import csv
import datetime
import json

import pytest

from tests.helpers import contents, import_file, query
from tests.shared_data import DATA, FIELD_FILES, needs_shared
from whaledesk.exchange.formats.gpx import read_gpx
from whaledesk.exchange.formats.inp import read_inp
from whaledesk.exchange.formats.region_files import read_regions
from whaledesk.exchange.sheets.cells.dates import read_date, read_date_parts
from whaledesk.exchange.sheets.columns.position_columns import read_positions
from whaledesk.exchange.sheets.tables.table import read_table
from whaledesk.imaging.metadata import read_metadata

pytestmark = needs_shared

_INDEX = FIELD_FILES / "INDEX.csv"
ENTRIES = list(csv.DictReader(_INDEX.read_text("utf-8").splitlines())) if _INDEX.exists() else [{"file": "absent"}]
ANSWERS = {"catrlog_2015_elemiah.csv": {"unsigned_longitudes": "west"}, "sousa_effort_track.csv": {"utc_offset": 120}}


def _sheet(path, catalogue):
    options = ANSWERS.get(path.name, {})
    plan = import_file(catalogue, path, **options)
    before = contents(catalogue)
    assert import_file(catalogue, path, **options).imported == 0
    assert contents(catalogue) == before
    dates = [fix.date for fix in plan.sheet.fixes]
    dates += [date for (date,) in query(catalogue, "SELECT date FROM encounter WHERE length(date) = 10")]
    # The index also counts the days of rows with no ID, and a history table's occasions with no sighting.
    parts = [[row.cells.get(part) for part in ("year", "month", "day")] for row in plan.sheet.set_aside]
    dates += [read_date_parts(*each).date for each in parts if all(each)]
    if "history" in path.name:
        dates += [read_date(heading).date for heading in read_table(path, lambda _: False).header]
    return len(set(plan.sheet.table.numbers)), query(catalogue, "SELECT count(*) FROM whale")[0][0], dates


def _found(path, catalogue):
    """Rows, individuals and dates."""
    if path.suffix == ".inp":
        records = read_inp(path, covariate_names=["age", "kg", "wing", "condition"] if "duck" in path.name else ())
        return len(records.histories), int(records.counts.sum()), []
    if path.suffix == ".gpx":
        seconds = [point[0] for track in read_gpx(path) for point in track.points]
        return (
            len(seconds),
            None,
            [f"{datetime.datetime.fromtimestamp(s, datetime.UTC):%Y-%m-%dT%H:%M:%SZ}" for s in seconds],
        )
    if path.suffix == ".JPG":
        photo = read_metadata(path.read_bytes(), ".jpg")
        return 1, sum(word[-1].isdigit() for word in photo.keywords), [photo.taken.isoformat()]
    if "polygons" in path.name:
        return sum(len(ring) for r in read_regions(path).regions for rings in r.outline for ring in rings), None, []
    return _sheet(path, catalogue)


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_a_file_gives_the_answers_of_the_index(catalogue, entry):
    rows, individuals, dates = _found(FIELD_FILES / entry["file"], catalogue)
    found = {
        "rows": str(rows),
        "distinct_individuals": str(individuals),
        "first_date": min(dates, default=""),
        "last_date": max(dates, default=""),
    }
    wanted = {name: entry[name] for name in found if entry[name]}
    assert {name: found[name] for name in wanted} == wanted


def test_the_history_table_has_179_ones(catalogue):
    assert import_file(catalogue, FIELD_FILES / "sousa_history_matrix.csv").imported == 179
    assert query(catalogue, "SELECT count(DISTINCT date) FROM encounter") == [(101 - 62,)]


def test_the_effort_track_has_its_days_and_bounds(catalogue):
    plan = import_file(catalogue, FIELD_FILES / "sousa_effort_track.csv", utc_offset=120)
    assert len({fix.date for fix in plan.sheet.fixes}) == 63
    points = [point for (text,) in query(catalogue, "SELECT points FROM track") for point in json.loads(text)]
    bounds = [end(point[axis] for point in points) for axis in (1, 2) for end in (min, max)]
    assert bounds == pytest.approx([-34.12701, -33.96216, 22.36305, 24.22659], abs=1e-5)


def test_the_catalogue_key_keeps_ids_that_differ_by_case_apart(catalogue):
    import_file(catalogue, FIELD_FILES / "catrlog_catalog_key.csv")
    rows = query(catalogue, "SELECT identifier, number FROM alias JOIN whale ON whale.id = whale_id")
    assert dict(rows).items() >= {"FW0008L": "fw0006", "FW0006": "fw0005", "FW0018L": "fw0002"}.items()
    assert query(catalogue, "SELECT name FROM whale WHERE number = 'fw0002'") == [("Pecos",)]


def test_the_fin_whale_sheet_has_33_positions(catalogue):
    sheet = import_file(catalogue, FIELD_FILES / "catrlog_2015_elemiah.csv", unsigned_longitudes="west").sheet
    positions = [each for each in read_positions(sheet.table, sheet.columns, "west").values if isinstance(each, tuple)]
    assert (len(positions), positions[0]) == (33, pytest.approx((53.08555, -129.30143), abs=1e-5))


@pytest.mark.parametrize(
    ("name", "whales", "years"),
    [("right_whales/histories.csv", 763, ("1990", "2023")), ("arctic_orcas/histories.csv", 101, ("2009", "2023"))],
)
def test_the_populations_histories(catalogue, name, whales, years):
    path = DATA / "populations" / name
    ones = sum(row.count("1") for row in csv.reader(path.read_text("utf-8-sig").splitlines()))
    plan = import_file(catalogue, path)
    assert (plan.new_whales, plan.imported, plan.sheet.questions) == (whales, ones, [])
    assert query(catalogue, "SELECT min(date), max(date) FROM encounter") == [years]


def test_the_gray_whales_need_no_help(read):
    text = (DATA / "populations" / "gray_whales" / "sightings.txt").read_text("utf-8")
    rows, sheet = list(csv.DictReader(text.splitlines(), delimiter="\t")), read(text)
    assert [(each.whale, each.region) for each in sheet.sightings] == [(row["ID"], row["Sreg"]) for row in rows]
    years = [row["Year"][2:] if row["Date"] == "NA" else row["Date"][-2:] for row in rows]
    assert ([each.date[2:4] for each in sheet.sightings], sheet.questions) == (years, [])
