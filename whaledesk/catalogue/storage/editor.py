"""The only way to write to a catalogue: each write records how to take it back."""

import secrets
import sqlite3
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from datetime import datetime
from itertools import islice
from typing import Any

from sqlalchemy import Connection, Table

from whaledesk.catalogue.records.placement import Placer
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.changes import AMONG, Change, fetch, id_list
from whaledesk.catalogue.storage.database import raw

# A large insert is made and logged in blocks of rows, which bounds its memory.
_BLOCK = 5000
_MANY = 20_000


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def new_uuids(count: int) -> list[str]:
    return list(_rising_uuids(count))


def _rising_uuids(count: int) -> Iterator[str]:
    """Version 7 UUIDs in rising order, which keeps a large import at the end of its index."""
    stem = f"{time.time_ns() // 10**6:012x}7{secrets.randbits(12):03x}"
    start = (0b10 << 62) | secrets.randbits(61)
    return map(f"{stem}%x".__mod__, range(start, start + count))


class Editor:
    """One edit in progress. `description` is what the history and the Undo menu will call it."""

    def __init__(self, connection: Connection, description: str, author: str) -> None:
        self.connection = connection
        self.description = description
        self.author = author
        self.made_at = now()
        self.packed: list[tuple[str, bytes]] = []
        self.placer = Placer(connection)

    def add(self, table: Table, /, **values: Any) -> int:
        return self.add_many(table, **{name: [value] for name, value in values.items()})[0]

    def add_many(self, table: Table, /, **columns: Sequence[Any]) -> range:
        """Insert rows given column by column, and return their ids. Only a station's rows bring a `uuid`."""
        count = len(next(iter(columns.values())))
        uuids = columns.pop("uuid", None) or _rising_uuids(count)
        issued = raw(self.connection).execute("SELECT seq FROM sqlite_sequence WHERE name = ?", [table.name]).fetchone()
        first = (issued[0] if issued else 0) + 1
        ids = range(first, first + count)
        names, rows = _names(table, ["id", "uuid", *columns]), zip(ids, uuids, *columns.values(), strict=True)
        with _indexed_afterwards(raw(self.connection), table) if count > max(first, _MANY) else nullcontext():
            while block := list(islice(rows, _BLOCK)):
                self._do(Change(table.name, names, None, block))
        return ids

    def update(self, table: Table, id: int, /, **values: Any) -> None:
        self.update_many(table, list(values), {id: tuple(values.values())})

    def update_many(self, table: Table, columns: Sequence[str], values: Mapping[int, tuple[Any, ...]]) -> None:
        names = _names(table, ["id", *columns])
        found = fetch(raw(self.connection), table.name, names, values)
        before = [row for row in found if row[1:] != values[row[0]]]
        self._do(Change(table.name, names, before, [(row[0], *values[row[0]]) for row in before]))

    def delete(self, table: Table, ids: Iterable[int]) -> None:
        if table is schema.photo:
            ids = list(ids)
            frames = raw(self.connection).execute(f"SELECT id FROM frame WHERE photo_id IN {AMONG}", [id_list(ids)])
            self.delete(schema.frame, [id for (id,) in frames])
        names = [column.name for column in table.columns]
        self._do(Change(table.name, names, fetch(raw(self.connection), table.name, names, ids), None))

    def abandon(self) -> None:
        """End the edit with the file untouched, and log nothing."""
        raw(self.connection).execute("ROLLBACK")
        self.packed.clear()

    def _do(self, change: Change) -> None:
        if change.rows:
            change.apply(raw(self.connection))
            self.placer.note(change)
            self.packed.append((change.table, change.pack()))


@contextmanager
def _indexed_afterwards(database: sqlite3.Connection, table: Table) -> Iterator[None]:
    """Building an index in one go is quicker than adding to it. If the block fails, the rollback puts it back."""
    indexes = "SELECT name, sql FROM sqlite_master WHERE tbl_name = ? AND sql LIKE 'CREATE INDEX%' ORDER BY rowid"
    dropped = []
    for name, definition in database.execute(indexes, [table.name]).fetchall():
        try:
            database.execute(f'DROP INDEX "{name}"')
            dropped.append(definition)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_LOCKED":  # a query is still being read
                raise
    yield
    for definition in dropped:
        database.execute(definition)


def _names(table: Table, columns: Sequence[str]) -> list[str]:
    # These go into SQL, so they must be the schema's own.
    return [table.c[column].name for column in columns]
