import shutil
from datetime import datetime, timedelta

import pytest
from PySide6.QtCore import QTimer

from tests.drive_copies import add_photos, holdings
from tests.helpers import query
from tests.ui.test_stations import from_file_menu
from whaledesk.catalogue.records import whales
from whaledesk.catalogue.storage import backups
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.catalogue.storage.drive_copy import copying
from whaledesk.catalogue.storage.drive_copy.copying import copy_to
from whaledesk.catalogue.storage.drive_copy.drives import known_drives
from whaledesk.catalogue.storage.drive_copy.layout import Copy
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.overview.safety import age


@pytest.fixture
def drive(catalogue, tmp_path):
    add_photos(catalogue, 3, 1)
    return tmp_path / "drive"


def copier_done(user, look=False):
    copier = user.window.workspaces.context.copier
    if look:
        copier.timer.timeout.emit()
    user.qtbot.waitUntil(lambda: copier.tasks.idle, timeout=60_000)
    user.wait()


def test_from_no_copy_to_a_new_computer(user, catalogue, drive, tmp_path):
    user.open(catalogue)
    assert "no copy on another drive" in user.texts()
    user.will_pick(drive)
    user.click("Keep a copy")
    copier_done(user)
    assert "was made just now, and is up to date. It is on the same disk" in user.texts()
    before = holdings(catalogue.folder)
    from_file_menu(user, "Close")
    shutil.rmtree(catalogue.folder)
    user.click("Restore a catalogue from another drive")
    user.press("Return")
    assert holdings(tmp_path / "home" / "Whale catalogues" / "catalogue") == before
    assert "with 3 photos" in user.notice
    assert "is up to date" in user.texts()


def test_the_copy_is_made_by_itself_when_its_drive_comes_back(user, catalogue, drive, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(copying, "_now", lambda: datetime.now() - timedelta(days=3, hours=1))
        copy_to(catalogue.folder, drive)
    drive.rename(tmp_path / "pocket")
    add_photos(catalogue, 2, 2)
    user.open(catalogue)
    copier_done(user, look=True)
    assert ("made 3 days ago. The work since then" in user.texts(), drive.exists()) == (True, False)
    (tmp_path / "pocket").rename(drive)
    copier_done(user, look=True)
    assert ("is up to date" in user.texts(), Copy(drive).states()[0].photos) == (True, 5)
    add_photos(catalogue, 1, 3)
    copier_done(user, look=True)
    assert Copy(drive).states()[0].photos == 5  # not at every edit
    user.window.close()
    assert Copy(drive).states()[0].photos == 6


def test_a_copy_that_fails_is_told_once_stays_on_the_overview_and_at_closing(user, catalogue, drive, monkeypatch):
    copy_to(catalogue.folder, drive)
    add_photos(catalogue, 1, 2)
    usage = shutil.disk_usage(drive)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=0))
    user.open(catalogue)
    copier_done(user, look=True)
    assert "automatic copy to the other drive failed" in user.notice
    user.click("Close")
    assert "Free some space" in user.texts()
    told = []

    def answer():
        if "not up to date" in user.top.windowTitle():
            told.append(user.texts())
            user.top.ok.click()

    timer = QTimer(interval=20, timeout=answer)
    timer.start()
    user.window.close()
    timer.stop()
    assert "Free some space" in told[0]


def test_checking_a_copy_and_giving_its_drive_up(user, catalogue, drive):
    copy_to(catalogue.folder, drive)
    next(drive.glob("photos/*/*")).write_bytes(b"rot")
    user.open(catalogue)
    user.click("Copies")
    user.click("Check every photo")
    copier_done(user)
    assert "1 file in the copy was damaged" in user.notice
    from_file_menu(user, "Keep a copy")
    user.click("Stop using it")
    assert (known_drives(catalogue.folder), Copy(drive).exists) == ([], True)
    assert "no copy on another drive" in user.texts()


def test_copying_over_newer_work_asks_first(user, catalogue, drive):
    early = backups.back_up(catalogue.folder, "manual")
    whales.add_whale(catalogue, "A")
    copy_to(catalogue.folder, drive)
    backups.restore(catalogue.folder, early)
    user.open(catalogue)
    copier_done(user, look=True)
    assert (len(Copy(drive).states()), "work that this catalogue lacks" in user.notice) == (1, True)
    user.click("Copies")
    user.click("Copy now")
    copier_done(user)
    user.click("Copy all the same")
    copier_done(user)
    assert Copy(drive).states()[0].kept_for_good == [1]


@pytest.mark.parametrize("content", [None, b"", b"scribble" * 999], ids=["missing", "emptied", "damaged"])
def test_a_lost_database_opens_on_its_backups(user, catalogue, drive, content):
    backups.back_up(catalogue.folder, "manual").rename(catalogue.folder / "backups" / "20200101-000000-manual.sqlite")
    add_photos(catalogue, 1, 2)
    copy_to(catalogue.folder, drive)
    before = holdings(catalogue.folder)
    user.open(catalogue)
    from_file_menu(user, "Close")
    shutil.rmtree(catalogue.folder / "photos")
    (catalogue.folder / "catalogue.sqlite").unlink()
    if content is not None:
        (catalogue.folder / "catalogue.sqlite").write_bytes(content)
    user.window.close_catalogue()
    user.click("catalogue")  # still among the recent ones
    assert user.top.fields[""].count() == 2
    user.click("Restore")
    assert (holdings(catalogue.folder), user.window.workspaces is not None) == (before, True)


def test_opening_a_copy_offers_to_restore_it(user, catalogue, drive):
    copy_to(catalogue.folder, drive)
    user.will_pick(drive)
    user.click("Open a catalogue")
    assert user.top.windowTitle() == "Restore from another drive"
    user.click("Cancel")
    user.will_pick(catalogue.folder / "photos")
    user.click("Restore a catalogue")
    assert "no copy of a catalogue" in user.texts()


def test_another_catalogues_backup_asks_first(user, catalogue, drive, tmp_path):
    other = Catalogue.create(tmp_path / "other")
    whales.add_whale(other, "B")
    shutil.copytree(backups.back_up(other.folder, "manual").parent, catalogue.folder / "backups")
    user.open(catalogue)
    from_file_menu(user, "Restore a backup")
    user.click("Restore")
    assert ("of another catalogue" in user.texts(), query(catalogue, "SELECT number FROM whale")) == (True, [])
    user.click("Restore it all the same")
    assert query(catalogue, "SELECT number FROM whale") == [("B",)]


@pytest.mark.parametrize("keep", ["ours", "theirs"])
def test_a_conflicted_copy_is_shown_with_its_work_and_either_version_kept(user, catalogue, drive, tmp_path, keep):
    theirs = Catalogue(shutil.copytree(catalogue.folder, tmp_path / "theirs"), "Ann")
    whales.add_whale(theirs, "<b>B")
    shutil.copy(theirs.folder / "catalogue.sqlite", catalogue.folder / "catalogue-LAPTOP.sqlite")
    user.open(catalogue)
    user.click("Choose")
    assert "Ann: Add" in user.texts() and "<b>B" in user.texts()
    user.click("Keep this version" if keep == "ours" else "Cancel")
    if keep == "theirs":
        from_file_menu(user, "Restore a backup")
        user.click("Restore")
    assert query(catalogue, "SELECT count(*) FROM whale") == [(int(keep == "theirs"),)]
    assert (find_problems(catalogue), "It may hold work" in user.texts()) == ([], False)
    assert "conflicted-copy" in [each.label for each in backups.list_backups(catalogue.folder)]


def test_a_synced_folder_is_warned_of_before_and_after(user, tmp_path, write):
    user.will_pick(tmp_path / "OneDrive" / "Reef")
    user.click("New catalogue")
    assert ("synced by OneDrive" in user.texts(), (tmp_path / "OneDrive").exists()) == (True, False)
    user.click("Cancel")
    user.will_pick(write("id,date\nA,2020-03-01"))
    user.click("Start from a spreadsheet")
    assert "synced by" not in user.texts()
    user.will_pick(tmp_path / "Dropbox")
    user.click("Change")
    assert "synced by Dropbox" in user.texts()
    user.click("Continue")
    user.click("Import 1 row")
    assert "synced by Dropbox" in user.texts()


def test_an_age_in_words():
    now = datetime(2026, 3, 10, 12)
    ages = [age(now - timedelta(minutes=minutes), now) for minutes in (0.5, 1, 119, 2880, -3000)]
    assert ages == ["just now", "1 minute ago", "1 hour ago", "2 days ago", "on 2026-03-12"]
