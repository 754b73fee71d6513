import errno
import os
import re
import shutil
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.benchmarks.drive_copy import kill, trial
from tests.drive_copies import add_photos, holdings
from tests.helpers import query
from whaledesk._errors import WhaledeskError
from whaledesk._progress import Cancelled
from whaledesk.catalogue.records import whales
from whaledesk.catalogue.storage import backups, places
from whaledesk.catalogue.storage.drive_copy import copying, destination, drives, transfer
from whaledesk.catalogue.storage.drive_copy.copying import copy_to
from whaledesk.catalogue.storage.drive_copy.drives import known_drives
from whaledesk.catalogue.storage.drive_copy.layout import Copy
from whaledesk.catalogue.storage.drive_copy.restoring import find_copy, restore_copy
from whaledesk.catalogue.storage.lineage import NeedsConsent
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.cli import main


@pytest.fixture
def drive(tmp_path):
    return tmp_path / "drive"


@pytest.fixture
def copied(catalogue, drive):
    """The pictures of a catalogue that has been copied once."""
    pictures = add_photos(catalogue, 5, 1)
    copy_to(catalogue.folder, drive)
    return pictures


@pytest.fixture
def restore(tmp_path, drive):
    def restore(name="new", source=drive, **options):
        return restore_copy(tmp_path / name, *find_copy(tmp_path / name, source), **options)

    return restore


def files_in(folder):
    return {each.relative_to(folder): each.read_bytes() for each in folder.rglob("*") if each.is_file()}


def spoil(file):
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)


def test_a_new_machine_gets_records_photos_reports_and_the_users_own_files(cli, catalogue, drive, tmp_path):
    add_photos(catalogue, 4, 1)
    add_photos(catalogue, 2, 2)
    catalogue.undo()
    query(catalogue, "CREATE TABLE of_a_later_release (x)")
    for name in ("reports/letterhead.json", "permits/Hvalir é.txt", "cache/1.jpg", ".DS_Store"):
        (catalogue.folder / name).parent.mkdir(exist_ok=True)
        (catalogue.folder / name).write_bytes(name.encode())
    made = cli.json("backup", catalogue.folder, "--to", drive)
    assert (made["photos"], made["missing"], made["copy"]) == (4, [], str(drive))
    assert "same disk" in made["warnings"][0]
    before, new = holdings(catalogue.folder), tmp_path / "new"
    shutil.rmtree(catalogue.folder)
    new.mkdir()
    (new / "Thumbs.db").touch()
    assert cli.json("backup", new, "--restore", drive)["photos"] == 4
    assert holdings(new) == before
    assert (new / "permits" / "Hvalir é.txt").read_bytes() == "permits/Hvalir é.txt".encode()
    assert {each.name for each in new.iterdir()} == {
        *("backups", "catalogue.sqlite", "permits", "photos", "reports", "Thumbs.db")
    }
    Catalogue(new).redo()
    assert cli.json("check", new) == {"problems": []}
    assert cli.json("backup", new, "--list")["copies"][0]["folder"] == str(drive)


def test_only_what_is_new_is_written(catalogue, drive, copied):
    untouched = {each: each.stat().st_mtime_ns for each in drive.rglob("*.*")}
    assert copy_to(catalogue.folder, drive).written == 0
    add_photos(catalogue, 3, 2, size=1000)
    done = copy_to(catalogue.folder, drive)
    assert (done.new_photos, done.written) == (3, 3000 + (catalogue.folder / "catalogue.sqlite").stat().st_size)
    assert {each: each.stat().st_mtime_ns for each in untouched} == untouched


def test_a_changed_report_is_copied_though_the_records_are_the_same(catalogue, drive, copied, restore):
    for text in ("first", "the second"):
        (catalogue.folder / "notes.txt").write_text(text)
        copy_to(catalogue.folder, drive)
        assert (restore(text).folder / "notes.txt").read_text() == text


def damaged_index(catalogue):
    """Which SQLite's quick check passes."""
    ((page,),) = query(catalogue, "SELECT rootpage FROM sqlite_master WHERE name = 'ix_encounter_date'")
    data = (catalogue.folder / "catalogue.sqlite").read_bytes()
    start, end = (page - 1) * 4096, page * 4096
    return data[:start] + data[start:end].replace(b"2026-03-01", b"2026-03-02") + data[end:]


@pytest.mark.parametrize(
    "damage",
    [
        lambda catalogue: b"",
        lambda catalogue: b"scribble" * 999,
        lambda catalogue: (catalogue.folder / "catalogue.sqlite").read_bytes()[:20_000],
        damaged_index,
    ],
)
def test_a_damaged_database_leaves_the_copy_alone_and_is_restored_from_it(cli, catalogue, drive, copied, damage):
    sound, before = holdings(catalogue.folder), files_in(drive)
    (catalogue.folder / "catalogue.sqlite").write_bytes(damage(catalogue))
    assert "Restore a backup" in cli.refusal("backup", catalogue.folder, "--to", drive)
    with pytest.raises(WhaledeskError, match="damaged"):
        copying.update(catalogue.folder, Copy(drive))
    assert files_in(drive) == before
    assert cli.json("backup", catalogue.folder, "--restore", drive)["replaced"].endswith(".damaged")
    assert holdings(catalogue.folder) == sound


def test_photos_lost_or_damaged_in_the_catalogue_stay_whole_in_the_copy(catalogue, drive, copied, restore):
    spoil(copied[0].original(catalogue.folder))
    copied[1].original(catalogue.folder).unlink()
    for name in "ABCDE":
        whales.add_whale(catalogue, name)
        assert copy_to(catalogue.folder, drive, check_all=True).missing == []
    assert holdings(catalogue.folder)[1] == ["1-0.jpg", "1-1.jpg"]
    restore("catalogue")
    assert holdings(catalogue.folder)[1] == []


def test_a_photo_that_was_never_whole_is_named_and_not_copied(catalogue, drive, restore, capsys):
    bad, _ = add_photos(catalogue, 2, 1)
    spoil(bad.original(catalogue.folder))
    assert main(["backup", str(catalogue.folder), "--to", str(drive)]) == 1
    assert "lacks 1 file, missing or damaged in the catalogue itself: 1-0.jpg" in capsys.readouterr().out
    assert not bad.original(drive).exists()
    assert (restore().missing, known_drives(catalogue.folder)[0].missing) == (["1-0.jpg"], 1)


def test_damage_in_the_copy_is_found_in_turn_and_mended(catalogue, drive, copied, restore, monkeypatch):
    monkeypatch.setattr(copying, "_RECHECK_FILES", 2)
    for picture in copied[:4]:
        spoil(picture.original(drive))
    copied[4].original(drive).unlink()
    assert len(restore("too soon").missing) == 5
    assert sum(copy_to(catalogue.folder, drive).mended for _ in range(3)) == 4
    assert holdings(restore().folder)[1] == []
    for picture in copied:
        spoil(picture.original(drive))
    assert "may be failing" in copy_to(catalogue.folder, drive, check_all=True).warnings[0]
    assert restore("again").missing == []


@pytest.mark.parametrize("part", [Copy.database, Copy.listing])
def test_a_damaged_newest_state_gives_the_one_before_and_says_so(catalogue, drive, copied, restore, part):
    before = holdings(catalogue.folder)
    add_photos(catalogue, 1, 2)
    copy_to(catalogue.folder, drive)
    spoil(part(Copy(drive), Copy(drive).states()[0]))
    result = restore()
    assert (holdings(result.folder), "an earlier one" in result.warnings[0]) == (before, True)
    copy_to(catalogue.folder, drive)
    assert holdings(restore("mended").folder) == holdings(catalogue.folder)


def test_a_drive_that_returns_other_bytes_is_not_believed(catalogue, drive, copied, monkeypatch):
    (new,) = add_photos(catalogue, 1, 2)
    monkeypatch.setattr(transfer, "flush", lambda file: file.write(b"!"))
    with pytest.raises(WhaledeskError, match="read back differs"):
        copy_to(catalogue.folder, drive)
    assert (new.original(drive).exists(), len(Copy(drive).states())) == (False, 1)


def test_a_drive_that_fails_at_any_flush_or_rename_keeps_its_last_copy(catalogue, drive, copied, restore, monkeypatch):
    before = holdings(catalogue.folder)
    add_photos(catalogue, 2, 2)
    after, seen = holdings(catalogue.folder), []

    def failing(real, calls):
        def call(*words):
            if next(calls, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*words)

        return call

    while after not in seen:
        attempt = shutil.copytree(drive, drive.with_name(f"drive {len(seen)}"))
        with monkeypatch.context() as patch:
            allowed = iter(range(len(seen)))
            patch.setattr(os, "fsync", failing(os.fsync, allowed))
            patch.setattr(type(drive), "replace", failing(type(drive).replace, allowed))
            try:
                copy_to(catalogue.folder, attempt)
            except WhaledeskError as error:
                assert "Free some space" in str(error)
        seen.append(holdings(restore(f"new {len(seen)}", attempt).folder))
        assert not list(attempt.rglob("*.partial"))
    assert len(seen) > 6
    assert seen[:-1] == [before] * (len(seen) - 1)


def test_a_drive_without_room_is_told_before_anything_is_written(catalogue, drive, copied, monkeypatch):
    add_photos(catalogue, 2, 2, size=1_000_000)
    before, usage = files_in(drive), shutil.disk_usage(drive)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=1_500_000))
    with pytest.raises(WhaledeskError, match=r"needs 2\.0 MB, and the drive has 1\.5 MB free"):
        copy_to(catalogue.folder, drive)
    assert files_in(drive) == before


def test_a_killed_copy_restores_to_the_day_before_or_the_new_one(tmp_path):
    assert trial(tmp_path, tmp_path / "drive", kill, 3, photos=5, size=20_000).total() == 3


def test_a_restore_stops_when_its_drive_goes_and_can_be_finished(catalogue, drive, copied, restore, tmp_path):
    def pull(share, message):
        if message.startswith("Restoring photo 3"):
            drive.rename(tmp_path / "pocket")

    with pytest.raises(WhaledeskError, match="drive is gone"):
        restore(progress=pull)
    with pytest.raises(WhaledeskError, match="Restore it again"):
        Catalogue(tmp_path / "new")
    assert holdings(restore(source=tmp_path / "pocket").folder) == holdings(catalogue.folder)


def test_a_cancelled_first_copy_goes_on_and_is_not_taken_for_a_whole_one(catalogue, drive, restore):
    def cancel(share, message):
        if message.startswith("Copying photo 4"):
            raise Cancelled

    add_photos(catalogue, 5, 1)
    with pytest.raises(Cancelled):
        copy_to(catalogue.folder, drive, cancel)
    with pytest.raises(WhaledeskError, match="never finished"):
        restore()
    assert copy_to(catalogue.folder, drive).new_photos == 2


def test_an_older_catalogue_does_not_bury_newer_work(cli, catalogue, drive, copied, tmp_path):
    early = backups.back_up(catalogue.folder, "manual")
    add_photos(catalogue, 2, 2)
    copy_to(catalogue.folder, drive)
    newer = holdings(catalogue.folder)
    backups.restore(catalogue.folder, early)
    assert "has work that this catalogue lacks" in cli.refusal("backup", catalogue.folder, "--to", drive)
    cli.text("backup", catalogue.folder, "--to", drive, "--yes")
    for name in "ABCDE":
        whales.add_whale(catalogue, name)
        copy_to(catalogue.folder, drive)
    states = cli.json("backup", drive, "--list")["backups"]
    assert len(states) == 4
    cli.text("backup", tmp_path / "new", "--restore", states[-1]["file"])
    assert holdings(tmp_path / "new") == newer


def test_a_removed_photo_leaves_the_copy_with_the_last_state_that_had_it(catalogue, drive, copied, monkeypatch):
    query(catalogue, "DELETE FROM evidence WHERE photo_id = 1")
    query(catalogue, "DELETE FROM photo WHERE id = 1")
    copied[0].original(catalogue.folder).unlink()
    held = []
    for week in range(1, 8):
        monkeypatch.setattr(copying, "_now", lambda week=week: datetime.now() + timedelta(weeks=week))
        whales.add_whale(catalogue, str(week))
        assert copy_to(catalogue.folder, drive).missing == []
        held.append(copied[0].original(drive).exists())
    assert held == [True] * 5 + [False] * 2
    assert (len(list(drive.glob("photos/*/*"))), len(list(drive.glob("records/*.sqlite")))) == (4, 6)


def test_catalogues_share_a_drive_but_never_a_copy(cli, catalogue, drive, tmp_path, restore):
    (drive / "holiday").mkdir(parents=True)
    other = Catalogue.create(tmp_path / "other" / "catalogue")
    for seed, each in enumerate((catalogue, other, catalogue)):
        add_photos(each, 1, seed)
        copy_to(each.folder, drive)
    assert sorted(each.name for each in drive.iterdir()) == ["Copy of catalogue", "Copy of catalogue 2", "holiday"]
    assert "another catalogue" in cli.refusal("backup", other.folder, "--to", drive / "Copy of catalogue")
    assert "several catalogues" in cli.refusal("backup", tmp_path / "new", "--restore", drive)
    assert restore("catalogue").photos == 2
    with pytest.raises(NeedsConsent):
        restore("catalogue", drive / "Copy of catalogue 2")


def test_wrong_places_are_refused(cli, catalogue, drive, copied, tmp_path, write, monkeypatch):
    monkeypatch.setattr(destination, "_DRIVES_APPEAR_IN", re.compile(".*/media"))
    (tmp_path / "media").mkdir()
    for words, reason in (
        ((catalogue.folder, "--to", catalogue.folder / "backups" / "copy"), "inside the catalogue"),
        ((catalogue.folder, "--to", Catalogue.create(tmp_path / "other").folder), "holds a catalogue"),
        ((catalogue.folder, "--to", write("")), "is a file"),
        ((catalogue.folder, "--to", tmp_path / "media" / "STICK" / "whales"), "There is no drive"),
        ((catalogue.folder, "--verify"), "--to FOLDER"),
        ((tmp_path / "new", "--restore", tmp_path / "absent"), "no copy of a catalogue"),
        ((tmp_path / "new", "--restore", catalogue.folder), "a catalogue itself"),
        ((drive / "new", "--restore", drive), "inside the copy"),
        ((tmp_path, "--restore", drive), "new or empty folder"),
    ):
        assert reason in cli.refusal("backup", *words)
    assert "is the copy of a catalogue" in cli.refusal("summary", drive)
    assert not (tmp_path / "new").exists()


def test_the_empty_folder_that_a_drive_leaves_is_not_taken_for_it(catalogue, drive, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(drives, "on_one_disk", lambda *_: False)
        copy_to(catalogue.folder, drive / "whales")
    shutil.rmtree(drive / "whales")
    for chosen in (drive, drive / "whales"):
        with pytest.raises(WhaledeskError, match="no drive"):
            copy_to(catalogue.folder, chosen)
    assert list(drive.iterdir()) == []


def test_two_programs_do_not_write_one_copy(catalogue, drive, copied):
    with destination.held(Copy(drive)), pytest.raises(WhaledeskError, match="Another window"):
        copy_to(catalogue.folder, drive)


def test_the_drive_is_known_again_under_another_letter(catalogue, tmp_path, monkeypatch):
    first, second = tmp_path / "E", tmp_path / "F"
    monkeypatch.setattr(places, "drives", lambda: [first, second])
    monkeypatch.setattr(places, "drive_of", lambda folder: folder.parent)
    add_photos(catalogue, 1, 1)
    copy_to(catalogue.folder, first / "whales")
    first.rename(tmp_path / "pocket")
    (known,) = known_drives(catalogue.folder)
    assert known.locate() is None
    other = Catalogue.create(tmp_path / "other")
    add_photos(other, 1, 2)
    copy_to(other.folder, first / "whales")
    assert known.locate() is None
    (tmp_path / "pocket").rename(second)
    copying.update(catalogue.folder, known.locate())
    assert [each.folder for each in known_drives(catalogue.folder)] == [str(second / "whales")]


@settings(max_examples=8)
@given(st.lists(st.sampled_from(["add", "undo", "lose", "copy", "copy", "rot"]), min_size=4, max_size=9))
def test_after_any_days_the_copy_restores_whole(tmp_path_factory, steps):
    scratch = tmp_path_factory.mktemp("days")
    catalogue, drive = Catalogue.create(scratch / "catalogue"), scratch / "drive"
    lost, kept = add_photos(catalogue, 2, -100)
    copy_to(catalogue.folder, drive)
    for seed, step in enumerate(steps):
        if step in ("add", "undo"):
            add_photos(catalogue, 1, seed)
        if step == "undo":
            catalogue.undo()
        elif step == "lose":
            lost.original(catalogue.folder).unlink(missing_ok=True)
        elif step == "rot":
            kept.original(drive).write_bytes(b"")
        elif step == "copy":
            copy_to(catalogue.folder, drive)
    copy_to(catalogue.folder, drive)
    restore_copy(scratch / "new", Copy(drive))
    assert holdings(scratch / "new") == (holdings(catalogue.folder)[0], [])
