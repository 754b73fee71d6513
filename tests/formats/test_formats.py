"""Each zip is a simulated catalogue as one format stored it, with a station's work. Never make one again."""

import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.helpers import query
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.stations.merging import merge_parcel
from whaledesk.report import stored
from whaledesk.report.assembly import report_of

ARCHIVES = sorted(Path(__file__).parent.glob("*.zip"))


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
    assert list(merge_parcel(catalogue, tmp_path / "Reef.whalework").numbers) == ["Reef P0002"]
    while query(catalogue, "SELECT 1 FROM operation WHERE action = 'edit' AND NOT undone"):
        catalogue.undo()
    assert query(catalogue, "SELECT id FROM sighting UNION SELECT id FROM whale") == []
