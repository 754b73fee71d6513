"""An export names what it leaves out, and what its target will change or reject."""

import errno
import tempfile
import zipfile

import openpyxl
import pytest

from tests.helpers import import_file, query
from tests.photographs import import_photos, photograph
from whaledesk.catalogue.storage.store import Catalogue

SHEET = """id,date,time,lat,lon,feature,encounter,observer,sex,age,notes,Sea state
A1,2015-03-24,09:05:30-04:00,32.3,-64.7,fluke,E1,Crew 1,F,adult,calm,2
A2,2015-03,09:05,32.3,-64.7,,,,,,,
"""


@pytest.fixture
def warnings(cli, catalogue, tmp_path):
    def warnings(format, name, *words):
        done = cli.json("export", catalogue.folder, "--format", format, "-o", tmp_path / name, *words)
        return " ".join(done["warnings"])

    return warnings


@pytest.mark.parametrize(
    ("format", "name", "lost"),
    [
        ("wildbook", "a.xlsx", {"features", "encounter names", "time zones", "seconds", "no full date", "other cat"}),
        ("dwca", "a.zip", {"features", "encounter names", "no full date", "other cat"}),
        ("socprog", "a.csv", {"features", "encounter names", "time zones", "observers", "sexes", "age", "other cat"}),
    ],
)
def test_what_a_format_has_no_place_for_is_named(warnings, catalogue, write, format, name, lost):
    import_file(catalogue, write(SHEET))
    import_file(catalogue, write("id,name,NAHWC\nA1,,na7"))
    said = warnings(format, name).partition("no place for them")[2].partition(").")[0]
    possible = {"features", "encounter names", "time zones", "seconds", "no full date", "observers", "sexes", "age"}
    assert {words for words in (*possible, "other cat") if words in said} == lost
    assert '"Sea state"' in said


def test_a_blurred_export_names_what_it_withholds(warnings, catalogue, write):
    import_file(catalogue, write(SHEET))
    assert warnings("sightings", "a.csv") == ""
    assert "notes, encounter names and your own columns" in warnings("sightings", "a.csv", "--blur", "1")


def test_the_observer_goes_to_wildbook_and_comes_back(warnings, catalogue, write, tmp_path):
    import_file(catalogue, write(SHEET))
    warnings("wildbook", "a.xlsx")
    other = Catalogue.create(tmp_path / "other")
    import_file(other, tmp_path / "a.xlsx")
    assert query(other, "SELECT observer FROM sighting WHERE observer IS NOT NULL") == [("Crew 1",)]


@pytest.mark.parametrize(
    ("id", "changed"),
    [("0042", True), ("3E4", True), ("2015/03", True), ("1.10", True), ("MAR-1", True), ("-5a", True),
     ("123456789012345678", True), ("42", False), ("HW-007", False), ("Marlin2", False)],
)  # fmt: skip
def test_ids_that_wildbook_would_change_in_csv(warnings, catalogue, write, id, changed):
    import_file(catalogue, write(f"id,date\n{id},2015"))
    assert (f'"{id}". Export to .xlsx' in warnings("wildbook", "a.csv")) == changed
    assert id not in warnings("wildbook", "a.xlsx")


def test_photos_that_wildbook_cannot_tell_apart_and_the_cure(warnings, catalogue, tmp_path):
    for hour, (whale, name) in enumerate((("W1", "IMG_1.jpg"), ("W2", "img-1.JPG"), ("W3", "IMG_2.jpg"))):
        photograph(tmp_path / "in" / whale / name, f"2019-03-04 1{hour}:00:00")
    import_photos(catalogue, tmp_path / "in", ids_from="folder")
    assert 'wrong whale: "IMG_1.jpg" and "img-1.JPG". Export to .zip' in warnings("wildbook", "a.xlsx")
    assert "same name" not in warnings("wildbook", "a.zip")
    assert len(set(zipfile.ZipFile(tmp_path / "a.zip").namelist())) == 4


def test_another_species_needs_its_id_for_obis(warnings, cli, catalogue, write, tmp_path):
    import_file(catalogue, write(SHEET))
    species = ["--scientific-name", "Balaenoptera physalus"]
    assert "scientificNameID" not in warnings("dwca", "a.zip")
    assert "no scientificNameID" in warnings("dwca", "a.zip", *species)
    assert "scientificNameID" not in warnings("dwca", "a.zip", *species, "--species-id", "12345")
    assert b"\turn:lsid:marinespecies.org:taxname:12345\t" in zipfile.ZipFile(tmp_path / "a.zip").read("occurrence.txt")
    words = ["--format", "dwca", "-o", tmp_path / "b.zip", "--species-id", "fin"]
    assert "is not an AphiaID" in cli.refusal("export", catalogue.folder, *words)


@pytest.mark.parametrize("failing", ["mkdtemp", "mkstemp"])
def test_a_workbook_is_written_though_the_temporary_folder_is_full(
    warnings, catalogue, write, tmp_path, monkeypatch, failing
):
    def full(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    import_file(catalogue, write(SHEET))
    monkeypatch.setattr(tempfile, failing, full)
    warnings("sightings", "a.xlsx")
    assert [row[0] for row in openpyxl.load_workbook(tmp_path / "a.xlsx").active.values] == ["id", "A2", "A1"]
