import uuid

import pytest

from tests.helpers import contents, import_file, query
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.queries import listings
from whaledesk.catalogue.records import sightings, whales
from whaledesk.catalogue.records.values import SightingRecord
from whaledesk.catalogue.storage import editor, history
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.sheets.importing.plan import import_files
from whaledesk.exchange.sheets.options import ImportOptions

PAIR = "id,date,time,lat,lon\nHW-09,2015-03-04,10:00,32,-64\nHW-10,2015-03-04,10:00,32,-64\n"


@pytest.fixture
def pair(catalogue, write):
    import_file(catalogue, write(PAIR))
    return catalogue


def test_edits_are_logged_with_their_author_and_undone_after_a_restart(pair):
    before = contents(pair)
    whales.edit_whale(pair, 1, name="Salt")
    Catalogue(pair.folder, author="another").undo()
    assert contents(pair) == before
    assert query(pair, "SELECT action, description, author, undone FROM operation WHERE id > 1") == [
        ("edit", "Change the name of whale HW-09", "tester", 1),
        ("undo", "Change the name of whale HW-09", "another", 0),
    ]
    assert all(uuid.UUID(text).version == 7 for (text,) in query(pair, "SELECT uuid FROM sighting"))


def test_an_old_edit_is_undone_from_under_unrelated_ones(pair):
    whales.edit_whale(pair, 1, name="Salt")
    whales.edit_whale(pair, 1, sex="female")
    pair.undo(2)
    assert query(pair, "SELECT name, sex FROM whale WHERE id = 1") == [(None, "female")]


def test_an_undo_never_takes_later_work_with_it(pair):
    whales.edit_whale(pair, 1, notes="Scar on the left tip")
    before = contents(pair)
    with pytest.raises(history.Blocked, match="Change the notes of whale HW-09"):
        pair.undo(1)
    assert contents(pair) == before


def test_a_new_edit_ends_plain_redo(pair):
    whales.edit_whale(pair, 1, name="Salt")
    pair.undo()
    whales.edit_whale(pair, 2, name="Thalassa")
    with pytest.raises(WhaledeskError, match="nothing to redo"):
        pair.redo()


def test_the_revision_returns_with_an_undo(pair):
    def revision():
        with pair.read() as connection:
            return history.revision(connection)

    first = revision()
    sightings.delete_sightings(pair, [1])
    assert revision() != first
    pair.undo()
    assert revision() == first


def test_moving_one_animal_leaves_its_companion(pair):
    assert query(pair, "SELECT count(*) FROM encounter") == [(1,)]
    sightings.edit_sighting(pair, 2, date="2015-03-05")
    dates = "SELECT date FROM sighting JOIN encounter ON encounter.id = encounter_id ORDER BY sighting.id"
    assert query(pair, dates) == [("2015-03-04",), ("2015-03-05",)]


def test_a_changed_identity_is_a_pair_of_decisions(pair):
    sightings.edit_sighting(pair, 1, whale="HW-10")
    assert query(pair, "SELECT whale_id, verdict, source_id FROM decision WHERE sighting_id = 1") == [
        (1, "same", 1),
        (1, "different", None),
        (2, "same", None),
    ]


def test_a_number_is_never_reused(pair):
    with pytest.raises(WhaledeskError, match="has 1 sighting"):
        whales.retire_whales(pair, [2])
    sightings.delete_sightings(pair, [2])
    whales.retire_whales(pair, [2])
    with pytest.raises(WhaledeskError, match="next free one is HW-11"):
        whales.add_whale(pair, "HW-10")
    with pytest.raises(WhaledeskError, match="retired"):
        sightings.add_sighting(pair, SightingRecord("HW-10", "2016"))


def test_an_alias_belongs_to_one_whale(pair):
    whales.set_aliases(pair, 1, [("NAHWC", "12")])
    whales.set_aliases(pair, 2, [("Happywhale", "12")])
    with pytest.raises(WhaledeskError, match="already whale HW-09"):
        whales.set_aliases(pair, 2, [("NAHWC", "12")])
    assert query(pair, "SELECT whale_id, catalogue FROM alias") == [(1, "NAHWC"), (2, "Happywhale")]


def test_searching_and_sorting(catalogue):
    for number, name in (("10", "Éclair"), ("9", None), ("100%", "'; DROP TABLE whale; --")):
        whales.add_whale(catalogue, number, name)
    with catalogue.read() as connection:
        by_number, by_name = (listings.WHALES.index(connection, key) for key in ("number", "name"))
    assert by_number.find("").tolist() == [2, 1, 3]
    assert by_name.find("", descending=True).tolist() == [1, 3, 2]
    assert [by_number.find(text).tolist() for text in ("éCL", "%", "10 drop", "number:10")] == [[1], [3], [3], [1]]


def test_the_sightings_of_a_day_are_in_order_of_time(catalogue, write):
    rows = "A,2015-03-04,14:00\nB,2015-03-04,\nC,2015-03-04,09:30\nD,2015-03-03,16:00\n"
    import_file(catalogue, write("id,date,time\n" + rows))
    with catalogue.read() as connection:
        ids = listings.SIGHTINGS.index(connection, "date").find("").tolist()
        found = listings.SIGHTINGS.rows(connection, ids)
    assert [found[each]["whale"] for each in ids] == list("DCAB")


def test_a_large_insert_keeps_its_indexes_and_is_undone_whole(catalogue, write, monkeypatch):
    monkeypatch.setattr(editor, "_BLOCK", 7)
    monkeypatch.setattr(editor, "_MANY", 10)
    indexes = "SELECT name, sql FROM sqlite_master ORDER BY name"
    layout, before = query(catalogue, indexes), contents(catalogue)
    rows = [(f"W{n % 20}", str(1990 + n)) for n in range(30)]
    path = write("\n".join(["id,date", *map(",".join, rows)]))
    import_files(catalogue.folder, [path, path], ImportOptions(), dry_run=True)
    assert (query(catalogue, indexes), contents(catalogue)) == (layout, before)
    import_file(catalogue, path)
    seen = "SELECT number, date FROM sighting JOIN whale w ON w.id = whale_id JOIN encounter e ON e.id = encounter_id"
    assert (query(catalogue, indexes), query(catalogue, f"{seen} ORDER BY date")) == (layout, rows)
    assert query(catalogue, "PRAGMA integrity_check") == [("ok",)]
    catalogue.undo()
    assert contents(catalogue) == before
