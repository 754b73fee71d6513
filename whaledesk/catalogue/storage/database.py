"""Connections to the SQLite file, with real transactions and errors in the user's words."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import Connection, Engine, NullPool, create_engine
from sqlalchemy.exc import DBAPIError

from whaledesk._errors import WhaledeskError
from whaledesk._files import long_path

DATABASE = "catalogue.sqlite"
_WAIT_SECONDS = 20

# Without an adapter, the driver looks for one by raising and catching two errors for every None or flag that it binds.
sqlite3.register_adapter(bool, int)
sqlite3.register_adapter(type(None), {None: None}.get)

_CURES = {
    "SQLITE_BUSY": "is being changed by another window or program. Wait for that to finish, and try again",
    "SQLITE_READONLY": "is read-only. Copy its folder to a place where you can write, and open the copy",
    "SQLITE_FULL": "cannot grow: the disk is full. Free some space, and try again",
    "SQLITE_CANTOPEN": "cannot be opened. Check that its drive is connected and that you may write to its folder",
    "SQLITE_IOERR": "cannot be read or written. Check that its drive is connected and has space",
    "SQLITE_CORRUPT": "is damaged. Restore a backup, from the File menu",
    "SQLITE_NOTADB": "is damaged or is not a catalogue. Restore a backup, from the File menu",
}


def open_engine(file: Path, *, create: bool = False, foreign_keys: bool = True) -> Engine:
    """No connection outlives its transaction, so the folder can be copied or unplugged between edits."""
    # Quoting keeps a Windows path's backslashes, by which a network share and a long path are known.
    address = f"file:{quote(os.fsencode(long_path(file.absolute())))}?mode={'rwc' if create else 'rw'}"

    def connect() -> sqlite3.Connection:
        # The driver's own transactions would commit before each schema change.
        connection = sqlite3.connect(address, uri=True, timeout=_WAIT_SECONDS, isolation_level=None)
        try:
            connection.execute(f"PRAGMA foreign_keys={int(foreign_keys)}")
            connection.execute("PRAGMA synchronous=FULL")
            connection.execute("PRAGMA fullfsync=ON")  # without which a Mac leaves a commit in the drive's cache
            connection.execute("PRAGMA cache_size=-65536")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    return create_engine("sqlite://", creator=connect, poolclass=NullPool)


@contextmanager
def transaction(engine: Engine, folder: Path, *, write: bool) -> Iterator[Connection]:
    """Commit if the block finishes, and change nothing if it raises."""
    with in_users_words(folder), engine.begin() as connection:
        if write:  # or each statement of an import copies the pages that it changes to a temporary file
            connection.exec_driver_sql("PRAGMA temp_store=MEMORY")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
        yield connection


@contextmanager
def in_users_words(folder: Path) -> Iterator[None]:
    try:
        yield
    except (DBAPIError, sqlite3.Error) as error:
        code = getattr(getattr(error, "orig", error), "sqlite_errorname", "")
        cure = next((cure for name, cure in _CURES.items() if code.startswith(name)), None)
        if cure is None:
            raise
        raise WhaledeskError(f"The catalogue {folder} {cure}. Nothing was changed.") from error


def is_damage(error: WhaledeskError) -> bool:
    """As against a lock, a full disk or a pulled drive."""
    cause = getattr(error.__cause__, "orig", error.__cause__)
    return getattr(cause, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB"))


def raw(connection: Connection) -> sqlite3.Connection:
    """The driver's connection, within the same transaction, for bulk work where row objects cost too much."""
    driver = connection.connection.driver_connection
    assert isinstance(driver, sqlite3.Connection)
    return driver
