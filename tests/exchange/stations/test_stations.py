import os
import shutil
import zipfile
from contextlib import suppress

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.helpers import contents, import_file, query
from tests.photographs import import_photos, photograph
from tests.random_edits import edits, prepare_files
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.records import sightings, whales
from whaledesk.catalogue.records.values import SightingRecord
from whaledesk.catalogue.review import disputes, identity, policy
from whaledesk.catalogue.review.matches import give_verdict
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.stations import parcel
from whaledesk.exchange.stations.field_copy import make_field_copy
from whaledesk.exchange.stations.merging import merge_parcel

EXAMPLES = int(os.environ.get("WHALEDESK_EXAMPLES", "8"))
SEEN = (
    "SELECT number, date FROM sighting s JOIN encounter e ON e.id = encounter_id LEFT JOIN whale w ON w.id = whale_id"
)


def copy_for(curator, name):
    make_field_copy(curator, curator.folder.with_name(name), name, photos_each=9)
    station = Catalogue(curator.folder.with_name(name), author=name)
    policy.change_policy(station, alone=True)
    return station


def packed(station, label=""):
    parcel.hand_back(station, path := station.folder.with_name(f"{station.name}{label}.whalework"))
    return path


def questions(catalogue):
    with catalogue.read() as connection:
        return disputes.open_disputes(connection)


@pytest.fixture
def curator(catalogue, write):
    import_file(catalogue, write("id,date\nHW-01,2020-03-01\nHW-02,2020-03-02"))
    sightings.add_sighting(catalogue, SightingRecord(None, "2020-03-03"))
    return catalogue


def test_a_stations_photos_and_whales_arrive_once(curator, tmp_path):
    station = copy_for(curator, "Reef")
    assert sorted(query(station, SEEN)) == [("HW-01", "2020-03-01"), ("HW-02", "2020-03-02")]
    for day in (1, 2):
        photograph(tmp_path / "card" / f"{day}.jpg", f"2021-03-0{day} 10:00:00")
    import_photos(station, tmp_path / "card")
    assert "Reef P0001" in give_verdict(station, 1, "new").message
    first, before = packed(station, 1), contents(curator)
    assert merge_parcel(curator, first, dry_run=True).numbers == {"Reef P0001": "HW-03"}
    assert (contents(curator), (curator.folder / "photos").exists()) == (before, False)

    merge_parcel(curator, first)
    give_verdict(station, 2, "same", whale_id=1)
    assert merge_parcel(curator, packed(station, 2)).revised == 2
    merged = contents(curator)
    assert {("HW-03", "2021-03-01"), ("HW-01", "2021-03-02")} < set(query(curator, SEEN))
    assert query(curator, "SELECT catalogue, identifier FROM alias") == [("Reef", "Reef P0001")]
    assert (find_problems(curator), questions(curator)) == ([], [])
    for again in (first, packed(station, 2)):
        assert merge_parcel(curator, again).effects == ["There is nothing new in it."]
    assert contents(curator) == merged
    curator.undo()
    curator.undo()
    assert contents(curator) == before


def test_changes_to_the_curators_records_wait_for_a_decision(curator):
    north, south = copy_for(curator, "North"), copy_for(curator, "South")
    whales.edit_whale(north, 1, sex="female")
    whales.edit_whale(south, 1, sex="male")
    identity.merge_whales(south, 1, 2)
    whales.edit_whale(curator, 1, name="Salt")
    for station in (north, south):
        merge_parcel(curator, packed(station))
    asked = questions(curator)
    assert [(each.station, each.record, each.here, each.there) for each in asked] == [
        ("North", "Whale HW-01", "sex: none", "sex: female"),
        ("South", "Whale HW-01", "sex: none", "sex: male"),
        ("South", "Whale HW-02", "", "Merged it into whale HW-01"),
    ]
    assert query(curator, "SELECT name, sex, retired FROM whale") == [("Salt", None, 0), (None, None, 0)]
    disputes.settle(curator, [asked[0].id, asked[2].id], accept=True)
    disputes.settle(curator, [asked[1].id], accept=False)
    assert query(curator, "SELECT name, sex, retired FROM whale") == [("Salt", "female", 0), (None, None, 1)]
    assert merge_parcel(curator, packed(south)).to_review == 0


def test_what_the_curator_did_meanwhile_stands(curator):
    station = copy_for(curator, "Reef")
    for day in (1, 2):
        sightings.add_sighting(station, SightingRecord("HW-02", f"2021-03-0{day}"))
    identity.merge_whales(curator, 1, 2)
    merge_parcel(curator, packed(station))
    assert ("HW-01", "2021-03-01") in query(curator, SEEN)
    sightings.edit_sighting(curator, 4, notes="Curator's")
    sightings.delete_sightings(curator, [5])
    sightings.edit_sighting(station, 4, notes="Station's")
    merge_parcel(curator, packed(station))
    assert [(each.here, each.there) for each in questions(curator)] == [("notes: Curator's", "notes: Station's")]
    assert query(curator, "SELECT count(*) FROM sighting") == [(4,)]


def test_a_field_copy_used_on_two_laptops_loses_nothing(curator, tmp_path):
    one = copy_for(curator, "Reef")
    sightings.add_sighting(one, SightingRecord("HW-01", "2021-01-01"))
    two = Catalogue(shutil.copytree(one.folder, tmp_path / "second laptop"))
    for day, station in enumerate((one, two, one), 2):
        sightings.add_sighting(station, SightingRecord("HW-01", f"2021-01-0{day}"))
        merge_parcel(curator, packed(station))
    assert sorted(date for _, date in query(curator, SEEN))[3:] == [f"2021-01-0{day}" for day in (1, 2, 3, 4)]


def test_wrong_damaged_and_oversized_files_change_nothing(curator, tmp_path, monkeypatch):
    station = copy_for(curator, "Reef")
    import_photos(station, photograph(tmp_path / "a.jpg", "2021-03-01 10:00:00"))
    good, before = packed(station), contents(curator)
    other = Catalogue.create(tmp_path / "other")
    for catalogue, words in ((other, "another catalogue"), (station, "is a field copy")):
        with pytest.raises(WhaledeskError, match=words):
            merge_parcel(catalogue, good)
    with zipfile.ZipFile(good) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    photo, bad = list(members)[1], tmp_path / "bad.whalework"
    for change in (
        {photo: b"another picture"},
        {"work.json": members["work.json"].replace(b'".jpg"', b'"/../../../outside.jpg"')},
        {"work.json": members["work.json"].replace(b'"confirmed"', b'"colour"')},
        {"work.json": b"[]"},
    ):
        with zipfile.ZipFile(bad, "w") as archive:
            for name, data in (members | change).items():
                archive.writestr(name, data)
        with pytest.raises(WhaledeskError, match=r"bad\.whalework is damaged"):
            merge_parcel(curator, bad)
    bad.write_bytes(good.read_bytes()[:-30])
    with pytest.raises(WhaledeskError, match="is damaged"):
        merge_parcel(curator, bad)
    monkeypatch.setattr(parcel, "_LARGEST_MANIFEST", 100)
    with pytest.raises(WhaledeskError, match="too large"):
        merge_parcel(curator, good)
    assert (contents(curator), list(tmp_path.rglob("outside*"))) == (before, [])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = prepare_files(tmp_path_factory.mktemp("files"))
    start = Catalogue(folder / "start")
    policy.change_policy(start, alone=True)
    for review in (1, 2):
        give_verdict(start, review, "new")
    return folder


def meddle(catalogue, files, random, steps):
    for _ in range(steps):
        with suppress(WhaledeskError):
            random.choice([*edits(catalogue, files, random), catalogue.undo, catalogue.undo, catalogue.redo])()


def facts(catalogue):
    """Each sighting by its UUID. Permanent numbers depend on the order of merges, so whales go by UUID too."""
    rows = query(
        catalogue,
        """SELECT s.uuid, w.uuid, w.notes, w.died, s.confirmed, e.date, e.latitude,
        (SELECT group_concat(feature) FROM (SELECT feature FROM evidence WHERE sighting_id = s.id ORDER BY 1))
        FROM sighting s JOIN encounter e ON e.id = s.encounter_id LEFT JOIN whale w ON w.id = s.whale_id""",
    )
    return {uuid: tuple(rest) for uuid, *rest in rows}


def assert_whole(catalogue):
    assert query(catalogue, "PRAGMA foreign_key_check") == []
    assert query(catalogue, "SELECT * FROM sighting JOIN whale w ON w.id = whale_id WHERE retired") == []
    shown, reviewed = (set(query(catalogue, f"SELECT sighting_id, feature FROM {t}")) for t in ("evidence", "review"))
    assert shown == reviewed
    assert all(each.there for each in questions(catalogue))


@settings(max_examples=EXAMPLES, phases=[Phase.generate])
@given(st.randoms(use_true_random=True))
def test_three_stations_merged_in_any_order_agree(files, tmp_path_factory, random):
    folder = tmp_path_factory.mktemp("run")
    curator, parcels = Catalogue(shutil.copytree(files / "start", folder / "curator")), []
    for name in "ABC":
        station = copy_for(curator, name)
        for label in (1, 2):
            meddle(station, files, random, 7)
            parcels.append(packed(station, label))
    meddle(curator, files, random, 3)
    results = []
    for n in range(2):
        each = Catalogue(shutil.copytree(curator.folder, folder / f"order{n}"))
        # Each station's two parcels keep their order, and the first is merged again at the end.
        turns, waiting = random.sample([0, 0, 1, 1, 2, 2], 6), [parcels[0:2], parcels[2:4], parcels[4:6]]
        for path in [*(waiting[turn].pop(0) for turn in turns), parcels[0]]:
            merge_parcel(each, path)
        assert_whole(each)
        results.append(facts(each))
    assert results[0] == results[1]


@settings(max_examples=EXAMPLES, phases=[Phase.generate])
@given(st.randoms(use_true_random=True))
def test_accepting_everything_gives_the_stations_own_sightings(files, tmp_path_factory, random):
    curator = Catalogue(shutil.copytree(files / "start", tmp_path_factory.mktemp("run") / "curator"))
    station = copy_for(curator, "Reef")
    unmatched = facts(curator).keys() - facts(station).keys()
    for _ in range(3):
        meddle(station, files, random, 6)
        merge_parcel(curator, packed(station))
        assert_whole(curator)
    for _ in range(2):
        for each in questions(curator):
            with suppress(WhaledeskError):
                disputes.settle(curator, [each.id], accept=True)
    assert_whole(curator)
    assert {uuid: row for uuid, row in facts(curator).items() if uuid not in unmatched} == facts(station)
