import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from tests.helpers import contents, query
from whaledesk._errors import WhaledeskError
from whaledesk._resources import bundled
from whaledesk.catalogue.records import whales
from whaledesk.catalogue.storage import database, schema, upgrade
from whaledesk.catalogue.storage.store import Catalogue


def test_the_migrations_build_what_a_new_catalogue_has(catalogue, tmp_path):
    upgrade.migrate(tmp_path / "migrated.sqlite")
    layouts = []
    for file in (tmp_path / "migrated.sqlite", catalogue.folder / "catalogue.sqlite"):
        with closing(sqlite3.connect(file)) as opened:
            found = opened.execute("SELECT sql FROM sqlite_master WHERE sql NOT NULL AND name != 'alembic_version'")
            # SQLite puts quotes round the name of a table that was altered by copying it.
            statements = [sql.replace('"', "").splitlines() for (sql,) in found]
            layouts.append({frozenset(line.strip(", \t") for line in lines) for lines in statements})
    assert layouts[0] == layouts[1]
    assert ScriptDirectory(str(bundled("migrations"))).get_current_head() == schema.FORMAT
    with catalogue.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []
        assert [connection.exec_driver_sql(f"PRAGMA {name}").scalar() for name in ("foreign_keys", "synchronous")] == [
            1,
            2,
        ]


def test_a_newer_catalogue_is_refused_untouched(catalogue):
    query(catalogue, "UPDATE alembic_version SET version_num = '9999'")
    before = (catalogue.folder / "catalogue.sqlite").read_bytes()
    with pytest.raises(WhaledeskError, match="newer whaledesk"):
        Catalogue(catalogue.folder)
    assert [path.read_bytes() for path in catalogue.folder.iterdir()] == [before]


@pytest.fixture
def next_format(tmp_path, monkeypatch, catalogue):
    """Pretend that a later release has one more migration."""
    whales.add_whale(catalogue, "A")

    def release(body):
        scripts = shutil.copytree(bundled("migrations"), tmp_path / "migrations")
        head = f"from alembic import op\nrevision, down_revision = '9000', '{schema.FORMAT}'\n"
        (scripts / "versions" / "9000.py").write_text(f"{head}def upgrade():\n    {body}\n")
        monkeypatch.setattr(upgrade, "bundled", lambda _: scripts)
        monkeypatch.setattr(schema, "FORMAT", "9000")

    return release


def test_a_migration_is_preceded_by_a_backup(catalogue, next_format):
    old = schema.FORMAT
    next_format("op.execute('ALTER TABLE whale ADD colour TEXT')")
    assert query(Catalogue(catalogue.folder), "SELECT number, colour FROM whale") == [("A", None)]
    (backup,) = (catalogue.folder / "backups").iterdir()
    with closing(sqlite3.connect(backup)) as copy:
        assert copy.execute("SELECT number, version_num FROM whale, alembic_version").fetchall() == [("A", old)]


def test_a_failed_migration_changes_nothing(catalogue, next_format):
    before = contents(catalogue)
    next_format("op.execute('ALTER TABLE whale ADD colour TEXT'); op.execute('DROP TABLE alias'); 1 / 0")
    with pytest.raises(ZeroDivisionError):
        Catalogue(catalogue.folder)
    assert contents(catalogue) == before


def test_a_copied_folder_with_an_awkward_name_opens(catalogue, tmp_path):
    whales.add_whale(catalogue, "A")
    copy = Catalogue(shutil.copytree(catalogue.folder, tmp_path / "Hvalir #1 100% é"))
    copy.undo()
    assert (query(copy, "SELECT number FROM whale"), query(catalogue, "SELECT number FROM whale")) == ([], [("A",)])


def test_a_folder_of_other_things_is_not_taken_over(tmp_path):
    (tmp_path / "thesis.docx").touch()
    with pytest.raises(WhaledeskError, match="new or empty folder"):
        Catalogue.create(tmp_path)


def test_a_damaged_file_is_named(catalogue):
    (catalogue.folder / "catalogue.sqlite").write_bytes(b"not a database" * 99)
    with pytest.raises(WhaledeskError, match="damaged"):
        Catalogue(catalogue.folder)


def test_a_second_writer_is_told_to_wait(catalogue, monkeypatch):
    monkeypatch.setattr(database, "_WAIT_SECONDS", 0.05)
    with catalogue.edit("Hold the lock"), pytest.raises(WhaledeskError, match="another window"):
        whales.add_whale(Catalogue(catalogue.folder), "A")
