"""Where a catalogue's folder keeps its originals, and its caches."""

import sqlite3
from contextlib import suppress
from pathlib import Path


def original_path(folder: Path, sha256: str, suffix: str) -> Path:
    return folder / "photos" / sha256[:2] / f"{sha256}{suffix}"


def open_cache(folder: Path, name: str, table: str) -> sqlite3.Connection:
    """A database in the cache, with this table. One that is damaged or cannot be written costs only time."""
    file = folder / "cache" / f"{name}.sqlite"
    try:
        file.parent.mkdir(exist_ok=True)
        return _open(file, table)
    except (OSError, sqlite3.Error) as error:
        if getattr(error, "sqlite_errorname", "") in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
            with suppress(OSError):
                file.unlink()
        return _open(":memory:", table)


def _open(file: Path | str, table: str) -> sqlite3.Connection:
    cache = sqlite3.connect(file, timeout=10)
    try:
        cache.execute("PRAGMA synchronous=OFF")
        cache.execute(f"CREATE TABLE IF NOT EXISTS {table}")
    except sqlite3.Error:
        cache.close()
        raise
    return cache
