"""A recorded change to some rows of one table, which can be applied in either direction."""

import sqlite3
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import msgspec
from sqlalchemy import DefaultClause, Table

from whaledesk.catalogue.storage import schema

Rows = Sequence[Sequence[Any]]

_MOST_PARAMETERS = 4000  # in one statement; more are no quicker


class Conflict(Exception):
    """Rows are no longer as a change left them."""

    def __init__(self, table: str, ids: Iterable[int]) -> None:
        self.table, self.ids = table, set(ids)


@dataclass(frozen=True)
class Change:
    """`columns` starts with the id. No `before` is an insert, and no `after` is a delete."""

    table: str
    columns: Sequence[str]
    before: Rows | None
    after: Rows | None

    @property
    def rows(self) -> Rows:
        return self.after or self.before or ()

    def inverse(self) -> "Change":
        return Change(self.table, self.columns, self.after, self.before)

    def pack(self) -> bytes:
        return zlib.compress(msgspec.json.encode([list(map(str, self.columns)), self.before, self.after]), 1)

    @classmethod
    def unpack(cls, table: str, content: bytes) -> "Change":
        return cls(table, *msgspec.json.decode(zlib.decompress(content)))

    def apply(self, database: sqlite3.Connection) -> None:
        names = [f'"{column}"' for column in self.columns]
        if self.before is None:
            self._insert(database, names)
        elif self.after is None:
            # One statement, so rows that refer to each other can go together.
            database.execute(f'DELETE FROM "{self.table}" WHERE id IN {AMONG}', [id_list(r[0] for r in self.rows)])
        else:
            settings = ", ".join(f"{name} = ?" for name in names[1:])
            database.executemany(
                f'UPDATE "{self.table}" SET {settings} WHERE id = ?', ((*row[1:], row[0]) for row in self.after)
            )

    def _insert(self, database: sqlite3.Connection, names: list[str]) -> None:
        """Many rows a statement, since SQLite does its bookkeeping once for each statement."""
        most = min(_MOST_PARAMETERS, database.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER))
        size, marks = most // len(names), f"({', '.join('?' * len(names))})"
        for start in range(0, len(self.rows), size):
            rows = self.rows[start : start + size]
            database.execute(
                f'INSERT INTO "{self.table}" ({", ".join(names)}) VALUES {", ".join([marks] * len(rows))}',
                list(chain.from_iterable(rows)),
            )

    def check(self, database: sqlite3.Connection) -> None:
        """Raise unless the rows are as this change expects to find them."""
        if self.before is None:
            return
        # A delete must not take away values in columns that the change never knew.
        others = {} if self.after is not None else defaults(schema.metadata.tables[self.table], self.columns)
        found = fetch(database, self.table, [*self.columns, *others], [row[0] for row in self.before])
        present = {row[0]: row for row in found}
        changed = [row[0] for row in self.before if present.get(row[0]) != (*row, *others.values())]
        if changed:
            raise Conflict(self.table, changed)


AMONG = "(SELECT value FROM json_each(?))"


def id_list(ids: Iterable[int | str]) -> str:
    """Any number of ids as the one parameter of `AMONG`."""
    return msgspec.json.encode(list(ids)).decode()


def fetch(database: sqlite3.Connection, table: str, columns: Sequence[str], ids: Iterable[int]) -> list[Any]:
    names = ", ".join(f'"{column}"' for column in columns)
    return database.execute(f'SELECT {names} FROM "{table}" WHERE id IN {AMONG} ORDER BY id', [id_list(ids)]).fetchall()


def defaults(table: Table, given: Sequence[str]) -> dict[str, int | None]:
    """What a row holds in the columns that were not given. Only flags have a default."""
    return {
        column.name: int(str(column.server_default.arg)) if isinstance(column.server_default, DefaultClause) else None
        for column in table.columns
        if column.name not in given
    }
