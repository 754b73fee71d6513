"""Bringing a catalogue's file to the current format."""

import sqlite3
from pathlib import Path

from sqlalchemy import Engine

from whaledesk._errors import WhaledeskError
from whaledesk._resources import bundled
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.backups import back_up
from whaledesk.catalogue.storage.database import open_engine, raw, transaction


def bring_up_to_date(engine: Engine, file: Path) -> None:
    """Migrate an older catalogue after backing it up. Refuse a newer one, untouched."""
    with transaction(engine, file.parent, write=False) as connection:
        known = raw(connection).execute("SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'").fetchone()
        stored = known and raw(connection).execute("SELECT version_num FROM alembic_version").fetchone()
    if not stored:
        raise WhaledeskError(f"{file} is not a whaledesk catalogue. Choose another folder.")
    if stored[0] == schema.FORMAT:
        return
    if not stored[0].isdigit() or stored[0] > schema.FORMAT:
        raise WhaledeskError(
            f"The catalogue {file.parent} was saved by a newer whaledesk. Update whaledesk to open it. "
            "Nothing was changed."
        )
    back_up(file.parent, f"format-{stored[0]}")
    migrate(file)


def build(file: Path) -> None:
    """Make a new file in the current format. A test holds this to what the migrations make."""
    with transaction(open_engine(file, create=True), file.parent, write=True) as connection:
        schema.metadata.create_all(connection, checkfirst=False)
        raw(connection).execute("CREATE TABLE alembic_version (version_num VARCHAR(32) NOT NULL PRIMARY KEY)")
        raw(connection).execute("INSERT INTO alembic_version VALUES (?)", [schema.FORMAT])


def _issued_ids(database: sqlite3.Connection) -> list[tuple[int, str]]:
    exists = database.execute("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'").fetchone()
    return database.execute("SELECT seq, name FROM sqlite_sequence").fetchall() if exists else []


def migrate(file: Path) -> None:
    """Run every pending migration in one transaction."""
    # Alembic is slow to load, and most openings do not need it.
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(bundled("migrations")).replace("%", "%%"))
    # SQLite alters a table by copying it, which enforced foreign keys would stop halfway.
    engine = open_engine(file, create=True, foreign_keys=False)
    with transaction(engine, file.parent, write=True) as connection:
        config.attributes["connection"] = connection
        issued = _issued_ids(raw(connection))
        command.upgrade(config, "head")
        # Copying a table forgets the ids of its deleted rows, which undo may yet put back.
        raw(connection).executemany("UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = ?", issued)
        if raw(connection).execute("PRAGMA foreign_key_check").fetchone():
            raise WhaledeskError(f"The catalogue {file.parent} has broken links and was left as it was.")
