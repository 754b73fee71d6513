"""Synced, damaged and awkwardly named folders."""

import shutil
import sys
from pathlib import Path, PureWindowsPath

import pytest

from tests.drive_copies import add_photos
from tests.helpers import import_file, query
from whaledesk.catalogue.photos.removal import free_space
from whaledesk.catalogue.records import whales
from whaledesk.catalogue.storage import backups, places
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.cli import main
from whaledesk.exchange.stations.field_copy import make_field_copy

LITTER = (".DS_Store", "._.DS_Store", ".localized", "Thumbs.db", "Desktop.ini", ".directory")


def outcome(capsys, *words):
    return main([str(word) for word in words]), capsys.readouterr().out


@pytest.mark.parametrize(
    ("folder", "service"),
    [
        ("OneDrive/Documents", "OneDrive"),
        ("OneDrive - Marine Lab/Whales", "OneDrive"),
        ("Library/CloudStorage/OneDrive-Personal", "OneDrive"),
        ("Dropbox (Personal)", "Dropbox"),
        ("Whale Trust Dropbox/Ann", "Dropbox"),
        ("Library/Mobile Documents/com~apple~CloudDocs", "iCloud"),
        ("iCloudDrive", "iCloud"),
        ("Library/CloudStorage/GoogleDrive-a@example.org/Mon Drive", "Google Drive"),
        ("Library/CloudStorage/Another", "a cloud service"),
        ("Documents", None),
        ("Box of slides/Onedriver", None),
        ("Whale catalogues", None),
    ],
)
def test_a_synced_folder_is_known_by_its_name(tmp_path, folder, service):
    warning = places.warning_about(tmp_path / folder / "Reef")
    assert f"synced by {service}," in warning if service else warning is None


def test_a_synced_folder_is_known_whatever_its_name(cli, catalogue, tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setenv("OneDriveCommercial", str(tmp_path / "Work"))
    (tmp_path / ".dropbox").mkdir()  # its settings, in every home that has it
    (tmp_path / "Library/Mobile Documents/com~apple~CloudDocs/Documents").mkdir(parents=True)
    assert "iCloud" in places.warning_about(tmp_path / "Documents" / "Reef")
    assert "OneDrive" in places.warning_about(tmp_path / "Work" / "Reef")
    assert [places.warning_about(each) for each in (tmp_path / "Desktop", places.default_place())] == [None, None]
    (tmp_path / ".stfolder").mkdir()
    assert "synced by Syncthing" in cli.text("check", catalogue.folder)


def test_a_network_drive_is_known_on_each_system(monkeypatch):
    linux = "/dev/sda1 / ext4 rw 0 0\n//nas/lab /mnt/the\\040lab cifs rw 0 0\n"
    mac = "/dev/disk3s1 on / (apfs, local)\n//ann@nas/lab on /Volumes/Lab (2) (smbfs, nodev, mounted by ann)\n"
    mounts = places._linux_mounts(linux) | places._mac_mounts(mac)
    monkeypatch.setattr(places, "_mounts", lambda: mounts)
    remote = [Path("/mnt/the lab/Reef"), Path("/Volumes/Lab (2)/Reef")]
    remote += map(PureWindowsPath, (r"\\nas\lab\Reef", r"\\?\UNC\nas\lab\Reef"))
    local = [Path("/mnt/the"), PureWindowsPath(r"C:\Reef"), PureWindowsPath(r"\\?\C:\Reef")]
    assert list(filter(places._is_on_network, remote + local)) == remote


@pytest.mark.parametrize(
    "name",
    [
        "catalogue (Ann's conflicted copy 2026-03-01).sqlite",
        "catalogue (Kopie mit Konflikt 2026-03-01).sqlite",
        "catalogue-LAPTOP-7QX.sqlite",
        "catalogue 2.sqlite",
        "catalogue.sync-conflict-20260301-101500-ABCDEFG.sqlite",
        "catalogue.sqlite (1)",
        "catalogue.sqlite.conflict1",
    ],
)
def test_check_notices_a_conflicted_copy_and_the_work_in_it(cli, catalogue, tmp_path, capsys, name):
    whales.add_whale(catalogue, "A")
    theirs = Catalogue(shutil.copytree(catalogue.folder, tmp_path / "theirs"))
    for number, each in zip("BCD", (catalogue, theirs, theirs), strict=True):
        whales.add_whale(each, number)
    (catalogue.folder / "catalogue.sqlite.new").touch()
    assert cli.json("check", catalogue.folder) == {"problems": []}
    shutil.copy(theirs.folder / "catalogue.sqlite", catalogue.folder / name)
    status, output = outcome(capsys, "check", catalogue.folder)
    assert (status, output.startswith(f"{name} is a conflicted copy"), "2 steps" in output) == (1, True, True)


@pytest.mark.parametrize(
    ("lose", "state"),
    [(Path.unlink, "is missing"), (lambda file: file.write_bytes(b""), "has been emptied")],
)
def test_a_lost_database_leads_to_its_backups(cli, catalogue, write, capsys, lose, state):
    whales.add_whale(catalogue, "A")
    backup = backups.back_up(catalogue.folder, "manual")
    lose(catalogue.folder / "catalogue.sqlite")
    sheet = write("id,date\nB,2020")
    for said in (
        cli.refusal("summary", catalogue.folder),
        cli.refusal("import", catalogue.folder, sheet),
        cli.refusal("backup", catalogue.folder),
        outcome(capsys, "check", catalogue.folder)[1],
    ):
        assert state in said and "It has 1 backup" in said and f'--restore "{backup.name}"' in said
    cli.text("backup", catalogue.folder, "--restore", backup.name)
    assert query(catalogue, "SELECT number FROM whale") == [("A",)]


def test_photos_without_a_database_or_a_backup_are_not_taken_for_a_wrong_name(cli, catalogue):
    add_photos(catalogue, 1, 1)
    (catalogue.folder / "catalogue.sqlite").unlink()
    assert "is missing. It has no backups" in cli.refusal("summary", catalogue.folder)


def test_restoring_another_catalogues_backup_asks_first(cli, catalogue, tmp_path, monkeypatch):
    empty = backups.back_up(catalogue.folder, "manual")
    other = Catalogue.create(tmp_path / "other")
    for number, each in zip("AB", (catalogue, other), strict=True):
        whales.add_whale(each, number)
    ours, theirs = (backups.back_up(each.folder, "manual") for each in (catalogue, other))
    assert "another catalogue" in cli.refusal("backup", catalogue.folder, "--restore", theirs)
    for own in (empty, ours):
        cli.text("backup", catalogue.folder, "--restore", own)
    (catalogue.folder / "catalogue.sqlite").unlink()
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: "")
    assert "--yes" in cli.refusal("backup", catalogue.folder, "--restore", theirs)
    monkeypatch.setattr("builtins.input", lambda _: "y")
    cli.text("backup", catalogue.folder, "--restore", theirs)
    assert query(catalogue, "SELECT number FROM whale") == [("B",)]
    cli.text("backup", catalogue.folder, "--restore", ours, "--yes")
    assert query(catalogue, "SELECT number FROM whale") == [("A",)]


def test_a_backup_from_before_photos_were_freed_says_so_and_the_copy_has_them(cli, catalogue, tmp_path):
    add_photos(catalogue, 2, 1)
    backup = backups.back_up(catalogue.folder, "manual")
    cli.text("backup", catalogue.folder, "--to", tmp_path / "drive")
    catalogue.undo()
    free_space(catalogue)
    assert "2 photos of this backup are no longer" in cli.text("backup", catalogue.folder, "--restore", backup)
    cli.text("backup", catalogue.folder, "--restore", tmp_path / "drive")
    assert cli.json("check", catalogue.folder) == {"problems": []}


def test_a_field_copy_is_not_the_curators_catalogue(cli, catalogue, write, tmp_path):
    import_file(catalogue, write("id,date\nA,2020"))
    make_field_copy(catalogue, tmp_path / "reef", "Reef")
    theirs = backups.back_up(tmp_path / "reef", "manual")
    assert "another catalogue" in cli.refusal("backup", catalogue.folder, "--restore", theirs)


def test_stray_files_leave_a_folder_empty(cli, tmp_path, write):
    folders = [tmp_path / name for name in ("new", "copy", "restored", "field")]
    for folder in folders:
        (folder / "System Volume Information").mkdir(parents=True)
        for name in LITTER:
            (folder / name).touch()
    cli.text("import", folders[0], write("id,date\nA,2020"))
    assert make_field_copy(Catalogue(folders[0]), folders[3], "Reef").whales == 1
    assert cli.json("backup", folders[0], "--to", folders[1])["copy"] == str(folders[1])
    cli.text("backup", folders[2], "--restore", folders[1])
    assert [cli.json("summary", folders[n])["individuals"] for n in (0, 2, 3)] == [1, 1, 1]
