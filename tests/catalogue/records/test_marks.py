import csv

import pytest

from tests.exchange.stations.test_stations import copy_for, packed, questions
from tests.helpers import contents, import_file, pdf_text, query
from tests.pictured_whales import add_pictured, marks_by_number
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.photos.best import choose_best
from whaledesk.catalogue.queries.whale_details import whale_details
from whaledesk.catalogue.records import imports, marks, sightings
from whaledesk.catalogue.review import disputes, identity
from whaledesk.catalogue.storage import backups, history
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.stations.field_copy import make_field_copy
from whaledesk.exchange.stations.merging import merge_parcel


@pytest.fixture
def pair(catalogue):
    """The evidence of a1, a2, b1 and b2 has the ids 1 to 4."""
    for whale in "AB":
        for n in (1, 2):
            add_pictured(catalogue, whale, f"201{n}-03-0{'AB'.index(whale) + 1}", f"{whale.lower()}{n}.jpg")
    marks.change_marks(catalogue, [1], ["rakes", "=Tag"])
    marks.change_marks(catalogue, [2], ["Rakes", "hole"])
    return catalogue


def page(catalogue, id):
    with catalogue.read() as connection:
        whale = whale_details(connection, id)
    return whale.marks, whale.best[0].title


def test_a_mark_is_one_mark_in_any_letter_case_and_changes_no_estimate(pair):
    with pair.read() as connection:
        before = history.revision(connection)
    marks.change_marks(pair, [1, 2], add=[" =tag "], remove=["RAKES"])
    assert marks_by_number(pair) == {"A": {"=Tag"}, "B": {"=Tag", "hole"}}
    with pair.read() as connection:
        assert history.revision(connection) == before
    for bad, ids in ((["a;b"], [1]), ([" "], [1]), (["fine"], [1, 99])):
        with pytest.raises(WhaledeskError):
            marks.change_marks(pair, ids, bad)


@pytest.mark.parametrize(("chosen", "best"), [([3], "b1.jpg"), ([3, 1], "a1.jpg"), ([], "b2.jpg")])
def test_a_merge_keeps_the_marks_of_both_and_the_kept_whales_choice_of_photo(pair, chosen, best):
    for id in chosen:
        choose_best(pair, id)
    before = contents(pair)
    identity.merge_whales(pair, 1, 2)
    assert page(pair, 1) == (["=Tag", "hole", "rakes"], best)
    marks.change_marks(pair, [1], remove=["rakes"])
    assert page(pair, 1)[0] == ["=Tag", "hole"]
    pair.undo()
    pair.undo()
    assert contents(pair) == before


def test_a_chosen_photo_that_goes_to_another_whale_is_not_that_whales_best(pair):
    choose_best(pair, 1)
    sightings.edit_sighting(pair, 1, whale="B")
    assert (page(pair, 1)[1], page(pair, 2)[1]) == ("a2.jpg", "b2.jpg")


def test_a_field_copy_has_the_marks_and_the_chosen_photo(pair, tmp_path):
    choose_best(pair, 1)
    make_field_copy(pair, tmp_path / "Reef", "Reef", photos_each=1)
    assert page(Catalogue(tmp_path / "Reef"), 1) == (["=Tag", "rakes"], "a1.jpg")


def test_a_stations_new_marks_go_in_and_what_it_took_away_waits_for_the_curator(pair):
    choose_best(pair, 1)
    station = copy_for(pair, "Reef")
    marks.change_marks(pair, [1], ["missing tip"])
    marks.change_marks(station, [1], add=["missing tip", "Calf of 2020"], remove=["rakes"])
    choose_best(station, *add_pictured(station, "A", "2020-01-01", "new.jpg"))
    assert "2 marks" in merge_parcel(pair, packed(station)).effects[0]
    assert page(pair, 1) == (["=Tag", "Calf of 2020", "missing tip", "rakes"], "a1.jpg")
    asked = questions(pair)
    assert [each.record for each in asked] == ["Photo a1.jpg", 'The mark "rakes" of whale A']
    disputes.settle(pair, [each.id for each in asked], accept=True)
    marks.change_marks(station, [1], remove=["missing tip", "Calf of 2020"])
    merge_parcel(pair, packed(station, 2))
    assert page(pair, 1) == (["=Tag", "missing tip"], "new.jpg")


def test_a_stations_merge_of_two_marked_whales_is_one_question(pair):
    choose_best(pair, 3)
    station = copy_for(pair, "Reef")
    identity.merge_whales(station, 1, 2)
    merge_parcel(pair, packed(station))
    (question,) = questions(pair)
    disputes.settle(pair, [question.id], accept=True)
    assert page(pair, 1) == (["=Tag", "hole", "rakes"], "b1.jpg")


def test_a_backup_brings_the_marks_back(pair):
    before = marks_by_number(pair)
    backups.back_up(pair.folder, "manual")
    marks.change_marks(pair, [1, 2], remove=["rakes", "hole"])
    backups.restore(pair.folder, backups.list_backups(pair.folder)[0].file)
    assert marks_by_number(pair) == before


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_marks_go_out_with_the_sightings_and_come_back(pair, cli, tmp_path, suffix):
    cli.text("export", pair.folder, "--format", "sightings", "-o", sheet := tmp_path / f"out{suffix}")
    if suffix == ".csv":
        assert list(csv.DictReader(sheet.read_text("utf-8-sig").splitlines()))[1]["whale_marks"] == "hole; rakes"
    other = Catalogue.create(tmp_path / "other")
    for catalogue in (pair, other):
        import_file(catalogue, sheet)
        assert marks_by_number(catalogue) == {"A": {"=Tag", "rakes"}, "B": {"hole", "rakes"}}
        assert query(catalogue, "SELECT id FROM sighting WHERE extra LIKE '%marks%'") == []
    imports.remove_import(other, 1)
    assert query(other, "SELECT id FROM whale") == []


def test_other_formats_print_the_marks_or_say_that_they_left_them_out(pair, cli, tmp_path):
    cli.text("export", pair.folder, "--format", "photos", "-o", tmp_path / "book.pdf")
    assert "hole and rakes" in pdf_text(tmp_path / "book.pdf")
    said = cli.json("export", pair.folder, "--format", "wildbook", "-o", tmp_path / "wildbook.csv")
    assert "whales' marks" in " ".join(said["warnings"])


def test_a_list_of_whales_brings_its_marks_once(pair, write):
    story = "A long white scar that runs from the notch to the left tip"
    sheet = f'id,name,Marks\nA,Salt,"RAKES, Adopted"\nC,Nile,adopted; hole\nD,Cat,{story}\nE,Owl,\n'
    import_file(pair, write(sheet), kind="whales")
    after = contents(pair)
    assert marks_by_number(pair) == {
        "A": {"=Tag", "rakes", "Adopted"},
        "B": {"rakes", "hole"},
        "C": {"Adopted", "hole"},
    }
    assert query(pair, "SELECT number, notes FROM whale WHERE notes NOT NULL") == [("D", f"Marks: {story}")]
    import_file(pair, write(sheet + "\n", "again.csv"), kind="whales")
    assert contents(pair)["tag"] == after["tag"]
