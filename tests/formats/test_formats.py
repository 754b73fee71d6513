"""Each zip is a simulated catalogue as one format stored it, with a station's work. Never make one again.

Under stations/ are a curator's catalogue with its backup, and a field copy whose work has not been handed back.
"""

import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.days import stacks
from tests.helpers import query
from whaledesk.catalogue.day.sorting import Sorter
from whaledesk.catalogue.storage import backups, schema
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.stations.merging import merge_parcel
from whaledesk.exchange.stations.parcel import hand_back
from whaledesk.report import stored
from whaledesk.report.assembly import report_of

ARCHIVES = sorted(Path(__file__).parent.glob("*.zip"))
NEW_WHALE = {"0001": "Reef P0002", "0002": "Reef P0001"}


def test_the_current_format_has_an_archive():
    assert ARCHIVES[-1].stem == schema.FORMAT


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.stem)
def test_it_opens_whole(archive, tmp_path):
    with zipfile.ZipFile(archive) as file:
        file.extractall(tmp_path)
    before = {}
    with closing(sqlite3.connect(tmp_path / "Simulated" / "catalogue.sqlite")) as database:
        for (table,) in database.execute("SELECT name FROM sqlite_master WHERE sql LIKE '%uuid TEXT%'").fetchall():
            cursor = database.execute(f"SELECT * FROM {table} ORDER BY id")
            before[table, ", ".join(f'"{column[0]}"' for column in cursor.description)] = cursor.fetchall()

    catalogue = Catalogue(tmp_path / "Simulated")
    assert {key: query(catalogue, f"SELECT {key[1]} FROM {key[0]} ORDER BY id") for key in before} == before
    assert [text for text in find_problems(catalogue) if not text.startswith("Whale")] == []
    reports = [report_of(stored.load(catalogue, id)) for (id,) in query(catalogue, "SELECT id FROM run")]
    assert len({report.title for report in reports}) >= 6
    assert stored.selections(catalogue)["Early"].seasons == (2010, 2014)
    assert list(merge_parcel(catalogue, tmp_path / "Reef.whalework").numbers) == [NEW_WHALE[archive.stem]]
    while query(catalogue, "SELECT 1 FROM operation WHERE action = 'edit' AND NOT undone"):
        catalogue.undo()
    assert query(catalogue, "SELECT id FROM sighting UNION SELECT id FROM whale") == []


@pytest.fixture
def first_format(tmp_path):
    with zipfile.ZipFile(Path(__file__).parent / "stations" / "0001.zip") as file:
        file.extractall(tmp_path)
    return tmp_path


def test_a_field_copy_of_the_first_format_sorts_its_photos_and_hands_them_back(first_format):
    station, curator = Catalogue(first_format / "Reef"), Catalogue(first_format / "Curator")
    Sorter(station).sort("2021-03-01")
    hand_back(station, first_format / "work.whalework")
    merged = merge_parcel(curator, first_format / "work.whalework")
    assert (merged.added["sighting"], merged.added["photo"], merged.to_review) == (1, 2, 0)
    assert [(each.subject, len(each.frames)) for each in stacks(curator, date="2021-03-01")] == [("none", 2)]
    for _ in range(3):  # the sorting, and both imports that the release made
        station.undo()
    assert query(station, "SELECT count(*) FROM sighting") == [(3,)]


def test_a_backup_of_the_first_format_restores_over_a_later_one(first_format):
    (backup,) = backups.list_backups(first_format / "Curator")
    curator = Catalogue(first_format / "Curator")
    assert len(backups.list_backups(curator.folder)) == 2  # one more, from before the migration
    curator.undo()
    backups.restore(curator.folder, backup.file)
    restored = Catalogue(curator.folder)
    assert (query(restored, "SELECT count(*) FROM photo"), query(restored, "SELECT * FROM frame")) == ([(1,)], [])
    assert find_problems(restored) == []
