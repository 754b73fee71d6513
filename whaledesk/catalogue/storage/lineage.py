"""Telling from their logs whether two databases are one catalogue's, and which has work that the other lacks."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.storage.database import open_engine, raw, transaction


class NeedsConsent(WhaledeskError):
    """What was asked for is probably a mistake, and is done only if the user insists."""


def identity(file: Path) -> str | None:
    """A catalogue is known by its first edit, and a field copy by being handed out. An empty one could be any."""
    with reading(file) as database:
        found = database.execute("SELECT uuid FROM setting WHERE key = 'station'").fetchone()
        found = found or database.execute("SELECT uuid FROM operation ORDER BY id LIMIT 1").fetchone()
    return found and found[0]


def last_step(file: Path) -> str | None:
    with reading(file) as database:
        found = database.execute("SELECT uuid FROM operation ORDER BY id DESC LIMIT 1").fetchone()
    return found and found[0]


def has_step(file: Path, uuid: str) -> bool:
    with reading(file) as database:
        return bool(database.execute("SELECT 1 FROM operation WHERE uuid = ?", [uuid]).fetchone())


def steps_only_in(file: Path, other: Path) -> list[str]:
    """Each as its time, its author and what was done, the oldest first."""
    with reading(other) as database:
        known = {uuid for (uuid,) in database.execute("SELECT uuid FROM operation")}
    with reading(file) as database:
        steps = database.execute("SELECT uuid, made_at, author, action, description FROM operation ORDER BY id")
        return [
            f"{made_at[:10]}, {author}: {'' if action == 'edit' else action + ' of '}{description}"
            for uuid, made_at, author, action, description in steps
            if uuid not in known
        ]


@contextmanager
def reading(file: Path) -> Iterator[sqlite3.Connection]:
    try:
        with transaction(open_engine(file), file.parent, write=False) as connection:
            yield raw(connection)
    except sqlite3.Error as error:
        raise WhaledeskError(f"{file} is damaged, or is not a catalogue.") from error
