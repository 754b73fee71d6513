import shutil

import pytest

from tests.helpers import contents, query
from tests.photographs import Tag, gpx, import_photos, photograph
from tests.shared_data import FIELD_FILES, needs_shared
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.exchange.formats.gpx import read_gpx


@pytest.fixture
def card(tmp_path):
    for name, time in (("1.jpg", "09:00:00"), ("2.jpg", "09:04:00"), ("DCIM/3.JPG", "11:00:00")):
        photograph(tmp_path / "card" / name, f"2024-03-01 {time}", format="JPEG")
    return tmp_path / "card"


def test_a_card_goes_in_without_its_copies_and_bad_files(cli, card, tmp_path):
    shutil.copy(card / "1.jpg", card / "copy.jpg")
    (card / "cut.jpg").write_bytes((card / "2.jpg").read_bytes()[:-40])
    (card / "._1.jpg").write_bytes(b"a Mac's own file")
    before = {path: path.read_bytes() for path in card.rglob("*.*")}
    result = cli.json("import", tmp_path / "new", card)
    assert [result[key] for key in ("rows", "imported", "duplicates", "encounters")] == [5, 3, 1, 2]
    assert result["set_aside"][0]["reason"].startswith("cut.jpg is damaged")
    assert {path: path.read_bytes() for path in card.rglob("*.*")} == before
    assert {path.read_bytes() for path in (tmp_path / "new" / "photos").rglob("*.jpg")} < set(before.values())
    assert cli.json("import", tmp_path / "new", card)["imported"] == 0
    assert cli.json("check", tmp_path / "new") == {"problems": []}


def test_the_clock_and_a_track_place_photos_across_the_date_line(catalogue, card, tmp_path):
    track = read_gpx(
        gpx(tmp_path / "t.gpx", [("2024-02-29T19:58:00", -17.0, 179.99), ("2024-02-29T20:06:00", -17.008, -179.99)])
    )
    with pytest.raises(WhaledeskError, match="time zone"):
        import_photos(catalogue, card, tracks=track)
    plan = import_photos(catalogue, card, tracks=track, clock={None: -3600}, utc_offset=12 * 60)
    assert query(catalogue, "SELECT taken_at, camera_time, latitude, longitude FROM photo") == [
        ("2024-03-01 08:00:00", "2024-03-01 09:00:00", -17.002, 179.995),
        ("2024-03-01 08:04:00", "2024-03-01 09:04:00", -17.006, -179.995),
        ("2024-03-01 10:00:00", "2024-03-01 11:00:00", None, None),
    ]
    assert "1 photo falls outside the track" in plan.warnings[0]
    assert query(catalogue, "SELECT date FROM track") == [("2024-03-01",)]


def test_a_table_of_positions_places_photos(cli, catalogue, card, write):
    log = write("Date;Time;Lat;Lon\n" + "".join(f"2024-03-01;12:0{n};32,{n};-64,5\n" for n in (0, 2, 6)) + "x;;;")
    command = ("import", catalogue.folder, card, log, "--utc-offset=-4:00")
    assert "--track-utc-offset" in cli.refusal(*command)
    assert "Row 5" in cli.json(*command, "--track-utc-offset=-1:00")["warnings"][-1]
    assert query(catalogue, "SELECT latitude FROM photo") == [(32.0,), (32.4,), (None,)]
    assert "holds surveys" in cli.refusal("import", catalogue.folder, card, write("date,hours\n2015-03-01,6"))


def test_each_camera_has_its_own_clock_and_encounters(catalogue, card):
    photograph(card / "b.jpg", "2023-03-01 09:01:00", tags={Tag.Model: "B"})
    import_photos(catalogue, card, clock={"B": 366 * 86400})
    assert query(catalogue, "SELECT date, time FROM encounter") == [
        ("2024-03-01", t) for t in ("09:00:00", "09:01:00", "11:00:00")
    ]


def test_a_photo_without_a_date_is_not_given_one(catalogue, tmp_path):
    plan = import_photos(catalogue, photograph(tmp_path / "scan.png"))
    assert query(catalogue, "SELECT date FROM encounter") == [(None,)]
    assert "no believable date" in plan.warnings[0]


def test_ids_can_come_from_folders(catalogue, tmp_path):
    for name, day in (("007/a.jpg", 1), ("007/b.jpg", 1), ("007/c.jpg", 2), ("unknown/d.jpg", 2)):
        photograph(tmp_path / "old" / name, f"2020-03-0{day} 10:00:00")
    import_photos(catalogue, tmp_path / "old", ids_from="folder")
    states = (
        "SELECT number, state FROM review JOIN sighting s ON s.id = sighting_id LEFT JOIN whale w ON w.id = whale_id"
    )
    assert query(catalogue, states) == [("007", "settled"), ("007", "settled"), (None, "first")]


def test_undo_and_redo_keep_the_originals_and_check_finds_a_damaged_one(catalogue, card):
    empty = contents(catalogue)
    import_photos(catalogue, card)
    catalogue.undo()
    assert contents(catalogue) == empty
    catalogue.redo()
    first, second, _ = (catalogue.folder / "photos").rglob("*.jpg")
    first.unlink()
    second.write_bytes(b"x")
    assert sorted(problem.split()[4] for problem in find_problems(catalogue)) == ["has", "is"]
    import_photos(catalogue, card)
    assert find_problems(catalogue) == []


@needs_shared
def test_a_real_track_is_split_into_its_days():
    tracks = read_gpx(FIELD_FILES / "garmin_track.gpx")
    assert (len({track.date for track in tracks}), tracks[0].date, tracks[-1].date) == (6, "2022-10-16", "2023-09-24")


@pytest.mark.parametrize(
    "text", ["<gpx", "<gpx><wpt lat='1' lon='2'/></gpx>", "<!DOCTYPE gpx [<!ENTITY a 'b'>]><gpx/>"]
)
def test_a_bad_track_is_named(write, text):
    with pytest.raises(WhaledeskError, match=r"t\.gpx"):
        read_gpx(write(text, "t.gpx"))
