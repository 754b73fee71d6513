import csv
import datetime
import io
import json
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pypdf import PdfReader

from tests.helpers import contents, import_file, pdf_text, query
from tests.photographs import import_photos, photograph
from tests.shared_data import BERMUDA_SHEET, REFERENCE, needs_shared
from whaledesk._progress import Cancelled
from whaledesk.catalogue.records import imports
from whaledesk.catalogue.records.values import AGE_CLASSES, FEATURES, SEXES, SightingRecord, SourceFile
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.report.exporting import ExportRequest, export

SHEET = """id,date,time,lat,lon,region,sex,age,notes,GPS text
007,2015-03-24,09:05,32.3456,-64.7512,Côte,F,adult,=1+1,32 20.736N
B-2,2015-03-24,09:05,32.3456,-64.7512,Côte,,calf,,
B2?,2016-04-01,,,,Bank,,,,
B2,2017-12-05,,-21.01,166.99,Bank,M,,,
007,2018,,,,,,,,
"""
EVERYTHING = """SELECT w.number, e.date, e.time, e.latitude, e.longitude, r.name, e.name, s.confirmed, s.feature,
    s.sex, s.age_class, s.observer, s.notes, s.extra FROM sighting s JOIN encounter e ON e.id = s.encounter_id
    LEFT JOIN whale w ON w.id = s.whale_id LEFT JOIN region r ON r.id = e.region_id"""


def add(catalogue, records):
    with catalogue.edit("Add") as editor:
        imports.import_sightings(
            editor, records, imports.insert_source(editor, SourceFile("a", "sightings", "", {}), [])
        )


def rows_of(text, **dialect):
    return list(csv.DictReader(io.StringIO(text, newline=""), **dialect))


@pytest.fixture
def out(cli, catalogue, write, tmp_path):
    import_file(catalogue, write(SHEET))
    add(catalogue, [SightingRecord(None, None)])

    def out(format, name, *words):
        out.result = cli.json("export", catalogue.folder, "--format", format, "-o", tmp_path / name, *words)
        return tmp_path / name

    return out


def test_with_no_selection_every_sighting_is_written(out):
    rows = rows_of(out("sightings", "all.csv").read_text("utf-8-sig"))
    assert [(row["id"], row["date"], row["identity"]) for row in rows] == [
        ("", "", "unmatched"),
        ("007", "2015-03-24", "confirmed"),
        ("B-2", "2015-03-24", "confirmed"),
        ("B2?", "2016-04-01", "doubtful"),
        ("B2", "2017-12-05", "confirmed"),
        ("007", "2018", "confirmed"),
    ]
    assert (rows[1]["notes"], rows[1]["longitude"], rows[1]["GPS text"]) == ("'=1+1", "-64.7512", "32 20.736N")
    assert (out.result["sightings"], out.result["individuals"]) == (6, 3)


@pytest.mark.parametrize(
    ("words", "ids"),
    [
        (["--region", "côte"], ["007", "B-2"]),
        (["--months", "12-4", "--seasons", "2016-2018"], ["B2?", "B2"]),
        (["--sex", "female"], ["007", "007"]),
    ],
)
def test_a_selection_removes_only_what_it_names(out, words, ids):
    assert [row["id"] for row in rows_of(out("sightings", "some.csv", *words).read_text("utf-8-sig"))] == ids


def test_in_excel_text_is_text(out):
    page = openpyxl.load_workbook(out("sightings", "all.xlsx")).active
    cells = {head.value: cell for head, cell in zip(page[1], page[3], strict=True)}
    assert [(cells[name].value, cells[name].data_type) for name in ("id", "notes", "latitude")] == [
        ("007", "s"),
        ("=1+1", "s"),
        (32.3456, "n"),
    ]


def test_an_export_comes_home_as_duplicates_and_an_edited_one_is_not_doubled(out, catalogue, write):
    path, before = out("sightings", "all.csv"), contents(catalogue)
    assert len(import_file(catalogue, path).duplicates) == 6
    assert contents(catalogue) == before
    plan = import_file(catalogue, write(path.read_text("utf-8-sig").replace("2017-12-05", "2017-12-06")))
    assert plan.imported == 0
    assert "another date" in plan.sheet.set_aside[0].reason


AWKWARD = ["=1+1", "'=A1", "''", "-", "+1", "@x", "-5", 'say "hi"', "a,b;c\td", "two\nlines", "a\r\nb", "鯨", "_x0041_"]
TEXT = (st.sampled_from(AWKWARD) | st.text("ab1 ,;\"'=-\n|é🐋", max_size=8)).map(str.strip).filter(bool)
LABEL = st.none() | st.sampled_from(["=sum(a1)", "Côte, d'or", '"x"', "-north", "1e5", "鯨"])
RECORD = st.builds(
    lambda whale, position, **rest: SightingRecord(
        whale[0], confirmed=whale[1], latitude=position[0], longitude=position[1], **rest
    ),
    whale=st.just((None, True)) | st.tuples(st.sampled_from(["007", "7", "=A1", "A", "B", "A/B", "-1"]), st.booleans()),
    date=st.sampled_from([None, "1994", "2015-03", "2015-03-04", "2016-12-31"]),
    time=st.sampled_from([None, "00:00", "09:05:30", "23:59Z"]),
    position=st.sampled_from([(None, None), (32.5, -64.75), (32.5, 64.75), (-0.00001, 180.0)]),
    region=LABEL,
    encounter=LABEL,
    observer=LABEL,
    feature=st.sampled_from([None, *FEATURES]),
    sex=st.sampled_from(SEXES),
    age_class=st.sampled_from([None, *AGE_CLASSES]),
    notes=st.none() | TEXT,
    extra=st.dictionaries(st.sampled_from(["lat", "time", "Date", "Whale ID", "species", "=x", "other: y"]), TEXT),
)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@settings(max_examples=25)
@given(records=st.lists(RECORD, min_size=1, max_size=8))
def test_export_then_import_gives_back_the_same_sightings(tmp_path_factory, suffix, records):
    folder = tmp_path_factory.mktemp("trip")
    first, second = Catalogue.create(folder / "first"), Catalogue.create(folder / "second")
    add(first, [*records, records[0]])
    export(first, ExportRequest("sightings", folder / f"out{suffix}"))
    assert import_file(second, folder / f"out{suffix}").sheet.set_aside == []
    sent, received = (
        sorted(json.dumps([*row[:-1], json.loads(row[-1] or "{}")], sort_keys=True) for row in query(each, EVERYTHING))
        for each in (first, second)
    )
    assert received == sent


@pytest.mark.parametrize(
    ("format", "name"),
    [("sightings", "a.csv"), ("dwca", "a.zip"), ("wildbook", "a.csv"), ("socprog", "a.csv"), ("geojson", "a.json")],
)
def test_a_blurred_file_says_so_and_holds_no_exact_position(out, format, name):
    path = out(format, name, "--blur", "0.1")
    text = zipfile.ZipFile(path).read("occurrence.txt").decode() if format == "dwca" else path.read_text("utf-8")
    assert all(words in text for words in ("32.35", "-64.75", "-21.05", "166.95", "blurred to the centres of a 0.1-"))
    assert not any(words in text for words in ("32.3456", "64.7512", "20.736", "=1+1"))


def test_mark_histories(out):
    lines = out("inp", "a.inp").read_text().splitlines()
    assert lines[-2:] == ["/* 007 */ 101 1;", "/* B2 */ 010 1;"]
    assert "2015, 2017, 2018" in lines[1]
    assert lines[2] == "/* Intervals, in years: 2, 1 */"
    assert out("inp", "a.inp", "--by-sex").read_text().splitlines()[-1] == "/* B2 */ 010 0 1;"


@needs_shared
def test_bermuda_histories_are_those_of_the_reference(cli, catalogue, tmp_path):
    import_file(catalogue, BERMUDA_SHEET)
    words = ["--format", "inp", "-o", tmp_path / "a.inp", "--months", "12-5", "--seasons", "2010-2017"]
    assert cli.json("export", catalogue.folder, *words)["individuals"] == 1113

    def histories(path):
        records = [line.split("*/")[-1].strip("; \r").split() for line in path.read_text().splitlines()]
        return sorted(each[0] for each in records if each for _ in range(int(each[1])))

    assert histories(tmp_path / "a.inp") == histories(REFERENCE / "bermuda_2010_2017" / "histories.inp")


def test_a_darwin_core_archive_has_what_the_portals_require(out):
    archive = zipfile.ZipFile(out("dwca", "a.zip", "--publisher", "A & B", "--licence", "cc-by"))
    rows = rows_of(archive.read("occurrence.txt").decode(), delimiter="\t", quoting=csv.QUOTE_NONE)
    fields = ElementTree.fromstring(archive.read("meta.xml")).findall("{*}core/{*}field")
    assert [(int(f.get("index")), f.get("term")) for f in fields] == [
        (n, f"http://rs.tdwg.org/dwc/terms/{term}") for n, term in enumerate(rows[0])
    ]
    wanted = {
        "eventDate": "2015-03-24T09:05",
        "decimalLongitude": "-64.7512",
        "scientificName": "Megaptera novaeangliae",
        "scientificNameID": "urn:lsid:marinespecies.org:taxname:137092",
        "occurrenceStatus": "present",
        "basisOfRecord": "HumanObservation",
    }
    assert rows[0].items() >= wanted.items()
    assert [row["organismID"] for row in rows] == ["007", "B-2", "", "B2", "007"]
    assert len({row["occurrenceID"] for row in rows}) == 5
    assert ElementTree.fromstring(archive.read("eml.xml")).findtext("dataset/contact/organizationName") == "A & B"
    assert out.result["warnings"][0] == "1 sighting was left out: no date."
    assert "names no contact" in out.result["warnings"][-1]


@pytest.mark.parametrize(("format", "name"), [("dwca", "a.zip"), ("wildbook", "a.xlsx"), ("wildbook", "a.csv")])
def test_what_is_published_can_be_imported(out, tmp_path, format, name):
    other = Catalogue.create(tmp_path / "other")
    plan = import_file(other, out(format, name))
    assert [row[:6] + row[9:11] + row[12:13] for row in query(other, EVERYTHING)] == [
        ("007", "2015-03-24", "09:05", 32.3456, -64.7512, "Côte", "female", "adult", "=1+1"),
        ("B-2", "2015-03-24", "09:05", 32.3456, -64.7512, "Côte", None, "calf", None),
        ("B2", "2017-12-05", None, -21.01, 166.99, "Bank", "male", None, None),
        ("007", "2018", None, None, None, None, "female", None, None),
    ]
    assert [row.row for row in plan.sheet.set_aside] == [4]


def test_socprog_keeps_whales_apart_and_groups_together(out):
    primary, supplemental = (list(page.values) for page in openpyxl.load_workbook(out("socprog", "a.xlsx")))
    assert primary[0] == ("Date", "Lat", "Long", "Region", "Group", "Number", "ID")
    assert primary[1][0] == datetime.datetime(2015, 3, 24, 9, 5)
    assert [row[-3:] for row in primary[1:]] == [(1, "007", "007"), (1, "B-2", "B2x2"), (2, "B2", "B2")]
    assert supplemental == [("ID", "Sex"), ("007", "F"), ("B2x2", "U"), ("B2", "M")]


def test_geojson_puts_longitude_first(out):
    features = json.loads(out("geojson", "a.geojson").read_bytes())["features"]
    assert [each["geometry"]["coordinates"] for each in features] == [[-64.7512, 32.3456]] * 2 + [[166.99, -21.01]]
    assert features[0]["properties"]["notes"] == "=1+1"
    assert out.result["warnings"] == ["3 sightings were left out: no position."]


def test_photos_go_into_the_book_and_to_wildbook_without_their_positions(out, catalogue, tmp_path):
    for whale in ("W10", "W9"):
        photograph(tmp_path / "in" / whale / f"{whale}.jpg", "2019-03-04 10:00:00", (32.5, -64.5))
    import_photos(catalogue, tmp_path / "in", ids_from="folder")
    book = out("photos", "book.pdf")
    assert pdf_text(book).index("W9") < pdf_text(book).index("W10")
    assert "Fluke, 2019-03-04" in pdf_text(book)
    assert len(PdfReader(book).pages[0].images) >= 1
    archive = zipfile.ZipFile(out("wildbook", "a.zip", "--seasons", "2019"))
    header, *rows = openpyxl.load_workbook(io.BytesIO(archive.read("encounters.xlsx"))).active.values
    assert (header[0], len(rows)) == ("Encounter.mediaAsset0", 2)
    assert [dict(Image.open(archive.open(f"photos/{row[0]}")).getexif()) for row in rows] == [{}, {}]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--format", "dwca"], "ends in .zip"),
        (["--format", "sightings", "--blur", "0"], "0.001 to 10 degrees"),
        (["--format", "sightings", "--seasons", "1990"], "Widen the selection"),
        (["--format", "sightings", "--region", "Mars"], 'no region "Mars"'),
    ],
)
def test_a_refusal_leaves_the_old_file(out, cli, catalogue, write, words, message):
    path = write("old", "old.csv")
    assert message in cli.refusal("export", catalogue.folder, "-o", path, *words)
    assert path.read_text() == "old"


def test_a_cancelled_export_leaves_nothing(out, catalogue, tmp_path):
    def cancel(share, message):
        if share == 1:
            raise Cancelled

    with pytest.raises(Cancelled):
        export(catalogue, ExportRequest("sightings", tmp_path / "new" / "a.csv"), cancel)
    assert list((tmp_path / "new").iterdir()) == []
