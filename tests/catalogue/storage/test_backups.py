import os
import sqlite3
from datetime import datetime, timedelta

import pytest
from sqlalchemy import event

from tests.helpers import contents, import_file, query
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.records import whales
from whaledesk.catalogue.storage import backups
from whaledesk.catalogue.storage.store import Catalogue


def test_restoring_keeps_what_it_replaces(catalogue):
    whales.add_whale(catalogue, "A")
    early, then = backups.back_up(catalogue.folder, "manual"), contents(catalogue)
    whales.add_whale(catalogue, "B")
    later = contents(catalogue)
    kept = backups.restore(catalogue.folder, early)
    assert contents(catalogue) == then
    backups.restore(catalogue.folder, kept)
    assert contents(catalogue) == later


@pytest.mark.parametrize(
    "damage", [lambda data: data[:5000], lambda data: b"", lambda data: data[:8192] + b"x" * len(data)]
)
def test_a_damaged_catalogue_is_never_backed_up_and_can_be_restored(catalogue, damage):
    whales.add_whale(catalogue, "A")
    file, sound = catalogue.folder / "catalogue.sqlite", backups.back_up(catalogue.folder, "manual")
    file.write_bytes(broken := damage(file.read_bytes()))
    with pytest.raises(WhaledeskError, match="damaged"):
        backups.back_up(catalogue.folder, "manual")
    with pytest.raises(WhaledeskError, match="Choose another"):
        backups.restore(catalogue.folder, file)
    assert backups.restore(catalogue.folder, sound).read_bytes() == broken
    assert query(Catalogue(catalogue.folder), "SELECT number FROM whale") == [("A",)]
    assert [each.file for each in backups.list_backups(catalogue.folder)] == [sound]


def test_a_backup_is_due_after_a_change_and_a_while(catalogue, write):
    def age(minutes):
        (file,) = [each.file for each in backups.list_backups(catalogue.folder)]
        file.rename(file.with_name(f"{datetime.now() - timedelta(minutes=minutes):%Y%m%d-%H%M%S}-automatic.sqlite"))

    for name in "AB":
        import_file(catalogue, write(f"id,date\n{name},2020-03-01"))
    age(60)
    os.utime(catalogue.folder / "catalogue.sqlite", (0, 0))
    backups.back_up_if_due(catalogue.folder)
    age(-600)  # a clock that was wrong
    backups.back_up_if_due(catalogue.folder)
    assert [each.describe()[:12] for each in backups.list_backups(catalogue.folder)] == ["Sightings: 0", "Sightings: 2"]


def test_old_backups_are_thinned(tmp_path):
    now, folder = datetime(2026, 6, 30, 23, 59), tmp_path / "backups"
    folder.mkdir()
    for hours in range(0, 181 * 24, 6):
        (folder / f"{now - timedelta(hours=hours):%Y%m%d-%H%M%S}-automatic.sqlite").touch()
    (folder / "20260101-000000-manual.sqlite").touch()
    backups.thin(tmp_path, now)
    days = [f"{each.made_at:%m-%d}" for each in backups.list_backups(tmp_path)]
    weeks = ["06-23", "06-21", "06-14", "06-07", "05-31", "05-24", "05-17", "05-10"]
    months = ["05-05", "04-30", "03-31", "02-28", "01-31"]
    assert days == [*["06-30"] * 4, *(f"06-{day}" for day in range(29, 23, -1)), *weeks, *months, "01-01"]


@pytest.mark.parametrize(("pragma", "words"), [("max_page_count=1", "disk is full"), ("query_only=1", "read-only")])
def test_a_full_or_read_only_disk_loses_nothing(catalogue, pragma, words):
    before = contents(catalogue)
    event.listen(catalogue.engine, "connect", lambda driver, _: sqlite3.Connection.execute(driver, f"PRAGMA {pragma}"))
    with pytest.raises(WhaledeskError, match=words):
        whales.add_whale(catalogue, "A", notes="x" * 100_000)
    assert contents(catalogue) == before
