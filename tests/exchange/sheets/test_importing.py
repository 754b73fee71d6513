import csv
import datetime
import io
import json

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import contents, import_file, query
from tests.shared_data import BERMUDA_SHEET, FIELD_FILES, needs_shared
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.records import imports, sightings
from whaledesk.exchange.sheets.importing.plan import apply_import, import_files, preview_import
from whaledesk.exchange.sheets.options import ImportOptions
from whaledesk.exchange.sheets.records.effort import read_effort
from whaledesk.exchange.sheets.records.reading import open_table, read_sheet

SEEN = """SELECT number, date, latitude, region.name FROM sighting JOIN whale ON whale.id = whale_id
    JOIN encounter ON encounter.id = encounter_id LEFT JOIN region ON region.id = region_id ORDER BY sighting.id"""
CLEAN = "id,date,latitude,longitude,region\n007,2015-03-24,32.5,-64.75,Côte\nB2,2016-04-01,,,\n"
CLEAN_ROWS = [("007", "2015-03-24", 32.5, "Côte"), ("B2", "2016-04-01", None, None)]


def sheet_of(path, **options):
    return read_sheet(open_table(path, ImportOptions(**options)), ImportOptions(**options))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN, "utf-16"),
        (CLEAN, "utf-16-le"),
        (CLEAN.replace("\n", "\r\n"), "cp1252"),
        (CLEAN.replace("\n", "\r").replace(",", "\t"), "utf-8"),
        ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ","), "utf-8"),
        ("Sightings, by date\nDate:,2020-01-01\n\n" + CLEAN.replace("\nB2", "\n,,,,\nB2"), "utf-8"),
        (" Whale ID , DATE ,Lat,Long (W),Area\n007,24/03/2015,32°30'N,64.75, Côte \nB2,01/04/2016,NA,NA,NA", "utf-8"),
        ("Individual,Year,Month,Day,Position,Site\n007,2015,March,24,32.5 -64.75,Côte\nB2,2016,4,1", "utf-8"),
    ],
)
def test_a_sheet_means_the_same_however_it_was_saved(catalogue, write, text, encoding):
    plan = import_file(catalogue, write(text, encoding=encoding))
    assert (plan.rows, plan.imported) == (2, 2)
    assert query(catalogue, SEEN) == CLEAN_ROWS
    assert query(catalogue, "SELECT min(longitude) FROM encounter") == [(-64.75,)]


def test_a_workbook_is_read_from_the_sheet_that_has_the_table(catalogue, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    page = book.create_sheet("2015")
    for row in ([], ["ID", "Date", "Time"], [42, datetime.datetime(2015, 3, 4), datetime.time(9, 5)], ["007", "none"]):
        page.append(row)
    book.save(tmp_path / "book.xlsx")
    plan = import_file(catalogue, tmp_path / "book.xlsx")
    assert query(catalogue, "SELECT number, date, time FROM whale, encounter") == [("42", "2015-03-04", "09:05")]
    assert [row.row for row in plan.sheet.set_aside] == [4]
    assert 'Only the sheet "2015" was read' in plan.sheet.warnings[0]


def test_every_row_is_accounted_for(catalogue, write):
    rows = [
        "id,date,lat,lon",
        "A,2015-03-04,,",
        "A,2015-03-04,,",
        "NA,2015-03-04,,",
        "B,2015-02-30,,",
        "C,2015-03-04,95,1",
    ]
    rows += ["D,2015-03-04,1,2,3", "id,date,lat,lon", "A/E,2015-03-05,,", "E,2015,lab,"]
    plan = import_file(catalogue, write("\n".join(rows)))
    assert (plan.rows, plan.imported, plan.duplicates) == (9, 3, [3])
    reasons = {row.row: row.reason for row in plan.sheet.set_aside}
    wanted = {
        4: "no whale ID",
        5: "not a day",
        7: "shifted",
        8: "repeats the header",
        9: "names 2 whales",
    }
    assert reasons.keys() == wanted.keys()
    assert all(words in reasons[row] for row, words in wanted.items())
    assert json.loads(query(catalogue, "SELECT cells FROM set_aside WHERE source_row = 5")[0][0])["id"] == "B"
    assert "beyond 90" in plan.sheet.warnings[-1]
    assert query(catalogue, "SELECT extra FROM sighting WHERE source_row = 10") == [('{"lat":"lab"}',)]


CELL = st.sampled_from(
    ["", "NA", "A1", "=1+1", "x,y", 'say "hi"', "two\nlines", "2015-03-04", "13/01/2016", "1994", "32.5", "鯨"]
)


@given(st.lists(st.lists(CELL, min_size=1, max_size=5), max_size=12))
def test_rows_always_add_up(tmp_path_factory, rows):
    text = io.StringIO()
    csv.writer(text).writerows([["id", "date", "notes", "other"], *rows])
    path = tmp_path_factory.mktemp("sheet") / "sheet.csv"
    path.write_bytes(text.getvalue().encode())
    sheet = sheet_of(path, date_order="dmy")
    numbers = sorted([record.row for record in sheet.sightings] + [row.row for row in sheet.set_aside])
    assert numbers == [n for n, row in enumerate(rows, 2) if any(row) and not sheet.blocked]
    assert all(record.notes == ([*rows[record.row - 2], "", ""][2] or None) for record in sheet.sightings)


def test_importing_again_adds_nothing_even_after_an_edit(catalogue, write):
    path = write(CLEAN + "NA,2015-01-01,,,\n")
    import_file(catalogue, path)
    sightings.edit_sighting(catalogue, 1, date="2015-03-25")
    before = contents(catalogue)
    assert import_file(catalogue, path).duplicates == [2, 3]
    assert contents(catalogue) == before


def test_rows_that_differ_in_any_detail_are_both_kept(catalogue, write):
    plan = import_file(catalogue, write("id,date,photo\nA,2015-03-04,1.jpg\nA,2015-03-04,2.jpg\nA,4 Mar 2015,\n"))
    assert (plan.imported, plan.duplicates) == (2, [4])


def test_day_and_month_order_comes_from_the_whole_column(write):
    assert sheet_of(write("id,date\nA,03/04/2015\nB,03/24/2015")).sightings[0].date == "2015-03-04"
    assert sheet_of(write("id,Date (dd/mm/yyyy)\nA,03/04/2015")).sightings[0].date == "2015-04-03"
    for dates, cause in (("03/04/2015", "row 2"), ("24/03/2015\nB,03/24/2015", "day first.*row 2.*month first.*row 3")):
        with pytest.raises(WhaledeskError, match=f"sheet.csv.*{cause}.*--date-order"):
            sheet_of(write(f"id,date\nA,{dates}")).require_answers()


def test_a_serial_column_loses_to_written_dates_unless_it_is_chosen(write):
    path = write("ID,Date,Date seen\nA,42848,23 April 2007")
    assert sheet_of(path).sightings[0].date == "2007-04-23"
    assert '"Date" disagrees in 1 row' in sheet_of(path).warnings[0]
    assert sheet_of(path, mapping={"date": "date"}).sightings[0].date == "2017-04-23"


def test_an_unrecognised_id_column_is_a_question_and_not_a_survey_log(write):
    path = write("Tag,Date\nA,2015-03-04")
    with pytest.raises(WhaledeskError, match="--map id=COLUMN"):
        sheet_of(path).require_answers()
    assert sheet_of(path, mapping={"id": "Tag"}).sightings[0].whale == "A"


def test_a_file_with_no_header_loses_no_row(write):
    sheet = sheet_of(write("A,2015-03-04\nB,2015-03-05"), mapping={"id": "1", "date": "2"})
    assert [record.whale for record in sheet.sightings] == ["A", "B"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\x89PNG\x00\x00\x00\x01", "not a text file"),
        (b"PK\x03\x04broken", "cannot be read as a workbook"),
        (b'id,date,notes\nA,2015-03-04,"open\nB,2015-03-05,x\n', "row 2: a quotation mark"),
        (b'id,date,notes\nA,2015-03-04,"open\nB,2015-03-05,x\nC,2015-03-06,"y"\n', "row 2: a quotation mark"),
        ("id,date\né,2015\n".encode() + b"\xe9,2016", "line 3: this line is not UTF-8"),
        (b"occasion,effort\n2015,3\n", "--effort"),
    ],
)
def test_a_bad_file_stops_the_whole_import_and_leaves_no_catalogue(tmp_path, write, content, message):
    (tmp_path / "bad.csv").write_bytes(content)
    with pytest.raises(WhaledeskError, match=f"bad.csv.*{message}"):
        import_files(tmp_path / "new", [write(CLEAN), tmp_path / "bad.csv"], ImportOptions())
    assert not (tmp_path / "new").exists()


def test_a_failure_halfway_leaves_nothing(catalogue, write, monkeypatch):
    before = contents(catalogue)
    monkeypatch.setattr("whaledesk.exchange.sheets.importing.plan.insert_surveys", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        import_file(catalogue, write(CLEAN))
    assert contents(catalogue) == before


def test_a_dry_run_counts_across_files_and_changes_nothing(catalogue, write):
    before = contents(catalogue)
    plans = import_files(catalogue.folder, [write(CLEAN), write(CLEAN, "b.csv")], ImportOptions(), dry_run=True)
    assert [plan.imported for plan in plans] == [2, 0]
    assert contents(catalogue) == before
    assert query(catalogue, "SELECT * FROM operation") == []


def test_a_stale_preview_is_refused(catalogue, write):
    plan = preview_import(open_table(write(CLEAN), ImportOptions()), ImportOptions(), catalogue)
    import_file(catalogue, write(CLEAN))
    with pytest.raises(WhaledeskError, match="changed since"):
        apply_import(catalogue, plan)


def test_conflicting_sexes_are_reported_and_not_chosen(catalogue, write):
    plan = import_file(catalogue, write("id,date,sex\nA,2015,F\nA,2016,M\nB,2015,f\nB,2016,U"))
    assert query(catalogue, "SELECT number, sex FROM whale") == [("A", None), ("B", "female")]
    assert "both female and male (A)" in plan.sheet.warnings[0]


def test_an_old_import_can_be_removed_from_under_a_later_one(catalogue, write):
    import_file(catalogue, write(CLEAN))
    import_file(catalogue, write("id,date\n007,2020-01-01", "later.csv"))
    with pytest.raises(WhaledeskError, match=r'used since: "Import later\.csv"'):
        catalogue.undo(1)
    imports.remove_import(catalogue, 1)
    assert query(catalogue, SEEN) == [("007", "2020-01-01", None, None)]
    assert query(catalogue, "SELECT number FROM whale") == [("007",)]


def test_a_survey_log_is_recognised(catalogue, write):
    plan = import_file(catalogue, write("ID;Date;Hours;Boat\n1;2015-03-04;6:30;A\n2;2015-03-05;4,25;A\n3;2015-03;2;A"))
    assert query(catalogue, "SELECT date, hours FROM survey") == [("2015-03-04", 6.5), ("2015-03-05", 4.25)]
    assert "needs a full date" in plan.sheet.set_aside[0].reason


def test_effort_files(write):
    assert read_effort(write("Occasion;Effort\n2010;4,35\n2011;0")).by_occasion == {2010: 4.35, 2011: 0}
    assert [s.date for s in read_effort(write("date\n2015-03-04")).surveys] == ["2015-03-04"]
    for body, fault in (
        ("2010,\n", "row 2: The effort is blank"),
        ("2010,1\n2010,2", "row 3: .* twice"),
        ("2010,-1", "row 2"),
    ):
        with pytest.raises(WhaledeskError, match=f"sheet.csv, {fault}"):
            read_effort(write("occasion,effort\n" + body))


@needs_shared
def test_lost_leading_zeros_are_a_question(catalogue):
    import_file(catalogue, BERMUDA_SHEET)
    second = FIELD_FILES / "bermuda_humpback_matches.csv"
    with pytest.raises(WhaledeskError, match='Is "1" the same whale as "0001"'):
        import_file(catalogue, second)
    assert import_file(catalogue, second, leading_zeros="same").imported == 0
    assert query(catalogue, "SELECT count(*) FROM whale") == [(1268,)]


@needs_shared
def test_the_fin_whale_sheet_gives_the_answers_of_its_index(catalogue):
    path = FIELD_FILES / "catrlog_2015_elemiah.csv"
    assert "12 longitudes" in sheet_of(path).questions[0].text
    plan = import_file(catalogue, path, unsigned_longitudes="west")
    assert (plan.rows, plan.new_whales, len(plan.sheet.set_aside)) == (52, 19, 4)
    assert len({(record.whale, record.date) for record in plan.sheet.sightings}) == 37
    assert query(catalogue, "SELECT max(longitude) FROM encounter") == [(pytest.approx(-129.18633, abs=1e-5),)]


def test_a_corrected_sheet_fills_blanks_and_never_doubles_a_sighting(catalogue, write):
    import_file(catalogue, write("id,date,age\nA,2015-03-04,\nB,2015-03-04,adult"))
    before = contents(catalogue)
    plan = import_file(catalogue, write("id,date,age,lat,lon,sex\nA,2015-03-04,calf,32,-64,F\nB,2015-03-04,calf,,,"))
    assert (plan.imported, plan.duplicates) == (0, [2])
    assert "with another age class" in plan.sheet.set_aside[0].reason
    assert query(catalogue, "SELECT age_class, sex FROM sighting") == [("calf", "female"), ("adult", None)]
    assert query(catalogue, SEEN)[0] == ("A", "2015-03-04", 32, None)
    catalogue.undo()
    assert contents(catalogue) == before


def test_two_species_are_a_question(write):
    path = write("id,date,Species\nA,2015,Humpback\nB,2015,Fin\nC,2015,humpback")
    with pytest.raises(WhaledeskError, match="several species"):
        sheet_of(path).require_answers()
    assert [record.whale for record in sheet_of(path, species="Humpback").sightings] == ["A", "C"]


def test_a_cancelled_survey_is_no_effort(write):
    log = read_effort(write("date,effort\n2015-03-04,full day\n2015-03-05,Cancelled\n2015-03-06,0"))
    assert [survey.date for survey in log.surveys] == ["2015-03-04"]


@pytest.mark.parametrize(("ids", "whales"), [("9901.0 9902.0 9901", ["9901", "9902"]), ("12.0 12.1", ["12.0", "12.1"])])
def test_ids_that_a_program_saved_as_decimals(cli, catalogue, write, ids, whales):
    cli.json(
        "import",
        catalogue.folder,
        write("Whale,Date\n" + "".join(f"{id},201{n}-07-01\n" for n, id in enumerate(ids.split()))),
    )
    assert [number for (number,) in query(catalogue, "SELECT number FROM whale")] == whales
