import shutil

from tests.helpers import contents, query
from tests.photographs import photograph
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.demo.card import DAY


def test_every_frame_is_in_one_stack_and_nothing_is_decided(cli, demo, demo_card):
    assert cli.json("import", demo.folder, demo_card)["safe_to_format"]
    before, steps = contents(demo), query(demo, "SELECT * FROM operation")
    found = cli.json("day", demo.folder, "--date", DAY)["stacks"]
    assert sorted(name for each in found for name in each["photos"]) == [f"SIM_{n:04d}.jpg" for n in range(1, 46)]
    assert all(set(each["best"]) <= set(each["photos"]) for each in found)
    assert [sum(each["subject"] == subject for each in found) for subject in ("fluke", "back", "none")] == [4, 5, 3]
    leaders = [each["candidates"][0] for each in found if each["subject"] == "fluke"]
    assert sorted(each["whale"] for each in leaders if each["chance"] > 0.5) == ["SIM-0014", "SIM-0894", "SIM-0896"]
    assert (contents(demo), query(demo, "SELECT * FROM operation")) == (before, steps)
    assert "SIM-0894 (100%)" in cli.text("day", demo.folder, "--date", DAY)


def test_the_default_is_the_latest_day_with_unmatched_photos(cli, day):
    assert cli.json("day", day.folder)["date"] == "2024-05-31"
    query(day, "UPDATE review SET state = 'unusable' WHERE state != 'settled' AND sighting_id IN "
               "(SELECT s.id FROM sighting s JOIN encounter e ON e.id = encounter_id WHERE date > ?)", DAY)  # fmt: skip
    assert cli.json("day", day.folder)["date"] == DAY
    assert "The latest are of 2024-05-31" in cli.refusal("day", day.folder, "--date", "2020-01-01")
    assert "not a day in the calendar" in cli.refusal("day", day.folder, "--date", "2024-02-31")


def test_photos_with_no_date_or_no_original_are_still_listed(cli, catalogue, tmp_path):
    assert "no photos" in cli.refusal("day", catalogue.folder)
    cli.text("import", catalogue.folder, photograph(tmp_path / "scan.png"))
    for name in ("photos", "cache"):
        shutil.rmtree(catalogue.folder / name)
    found = cli.json("day", catalogue.folder)
    assert (found["date"], [each["photos"] for each in found["stacks"]]) == (None, [["scan.png"]])
    assert "The original of scan.png cannot be read" in found["warnings"][0]


def test_a_new_catalogue_whose_import_fails_midway_takes_the_same_command_again(cli, tmp_path, monkeypatch):
    for n in range(3):
        photograph(tmp_path / "card" / f"{n}.jpg", f"2024-03-01 09:00:0{n}")
    with monkeypatch.context() as failing:
        failing.setattr("whaledesk.exchange.photos.copying._holds", lambda *_: False)
        assert "may be failing" in cli.refusal("import", tmp_path / "new", tmp_path / "card")
    assert cli.json("import", tmp_path / "new", tmp_path / "card")["imported"] == 3
    assert query(Catalogue(tmp_path / "new"), "SELECT count(*) FROM sighting") == [(3,)]
