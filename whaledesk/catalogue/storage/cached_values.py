"""Bytes by name, in a file of the cache. Whatever is lost or damaged is merely absent.

The file is open only during a call, so the catalogue can be moved, or its cache deleted, between any two. A cache is
not flushed against a power cut, so each value has a checksum.
"""

import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from whaledesk.catalogue.storage.layout import open_cache

_TABLE = "value (name TEXT PRIMARY KEY, checksum INTEGER, data BLOB)"
_NAMED = "name IN (SELECT atom FROM json_each(?))"


class CachedValues:
    def __init__(self, folder: Path, name: str, form: int) -> None:
        """Values that were written in another `form` are absent too."""
        self._folder, self._name, self._form = folder, name, form

    def names(self) -> list[str]:
        return [name for (name,) in self._ask("SELECT name FROM value")]

    def present(self, names: Iterable[str]) -> list[str]:
        """Those of these names that have a value, which is not read or checked."""
        return [name for (name,) in self._ask(f"SELECT name FROM value WHERE {_NAMED}", json.dumps(list(names)))]

    def read(self, names: Iterable[str]) -> dict[str, bytes]:
        rows = self._ask(f"SELECT name, checksum, data FROM value WHERE {_NAMED}", json.dumps(list(names)))
        return {name: data for name, kept, data in rows if isinstance(data, bytes) and kept == self._sum(name, data)}

    def write(self, values: Mapping[str, bytes]) -> bool:
        """All of them or none, and whether they are now on disk."""
        rows = [(name, self._sum(name, data), data) for name, data in values.items()]
        with suppress(sqlite3.Error), self._opened() as cache:
            cache.executemany("INSERT OR REPLACE INTO value VALUES (?, ?, ?)", rows)
            # A cache that cannot be opened is stood in for by one in memory, which has no file.
            return bool(cache.execute("PRAGMA database_list").fetchone()[2])
        return False

    def drop(self, names: Iterable[str]) -> None:
        if names := list(names):
            self._ask(f"DELETE FROM value WHERE {_NAMED}", json.dumps(names))

    def _sum(self, name: str, data: bytes) -> int:
        return zlib.crc32(data, zlib.crc32(name.encode(), self._form))

    def _ask(self, statement: str, *values: str) -> list[tuple]:
        with suppress(sqlite3.Error), self._opened() as cache:
            return cache.execute(statement, values).fetchall()
        return []

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(open_cache(self._folder, self._name, _TABLE)) as cache, cache:
                yield cache
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorname", "").startswith("SQLITE_CORRUPT"):
                with suppress(OSError):
                    (self._folder / "cache" / f"{self._name}.sqlite").unlink()
            raise
