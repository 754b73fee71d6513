"""The log of edits, and undoing or redoing any of them."""

import hashlib
import sqlite3
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Connection, func, insert, select, update

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.catalogue.records.placement import Placer
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.changes import Change, Conflict
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.editor import Editor, new_uuids, now
from whaledesk.catalogue.storage.layout import original_path

_log = schema.operation
# Editing these cannot change an estimate.
_BOOKKEEPING = {"selection", "run", "set_aside", "track", "protocol", "parcel", "dispute", "frame", "tag"}


class Blocked(WhaledeskError):
    """Other edits stand in the way of an undo or a redo."""


@dataclass(frozen=True)
class Step:
    id: int
    description: str


def record(editor: Editor, continuing: Step | None = None) -> Step | None:
    """Log a finished edit, unless it changed nothing, and return its step.

    A long import commits as it goes, each part `continuing` the first, so that it is one step to undo and does not
    come between a person's own edits.
    """
    if not editor.packed:
        return continuing
    editor.placer.refresh()
    alters_data = any(table not in _BOOKKEEPING for table, _ in editor.packed)
    if continuing:
        id, values = continuing.id, {"description": editor.description, "alters_data": _log.c.alters_data | alters_data}
    else:
        id = _enter(editor.connection, "edit", editor.description, editor.author, alters_data=alters_data)
        values = {"last_step": id}
    editor.connection.execute(update(_log).where(_log.c.id == id).values(values))
    editor.connection.execute(
        insert(schema.change),
        [
            {"uuid": uuid, "operation_id": id, "table_name": table, "content": content}
            for uuid, (table, content) in zip(new_uuids(len(editor.packed)), editor.packed, strict=True)
        ],
    )
    return Step(id, editor.description)


def require_standing(connection: Connection, step: Step | None) -> None:
    """Before continuing a step."""
    if step and connection.scalar(select(_log.c.undone).where(_log.c.id == step.id)):
        raise WhaledeskError(f"{quoted(step.description)} was undone while it was under way, and has stopped.")


def next_undo(connection: Connection) -> Step | None:
    return _latest(connection, undone=False, after=0)


def next_redo(connection: Connection) -> Step | None:
    """The edit undone most recently, unless a new edit has been made since."""
    newest = connection.scalar(select(func.max(_log.c.id)).where(_log.c.action == "edit"))
    return _latest(connection, undone=True, after=newest or 0)


def revision(connection: Connection) -> str:
    """Names the state of the data: an edit changes it, and undoing that edit changes it back."""
    standing = "SELECT uuid FROM operation WHERE action = 'edit' AND alters_data AND NOT undone ORDER BY id"
    (uuids,) = raw(connection).execute(f"SELECT group_concat(uuid) FROM ({standing})").fetchone()
    return hashlib.sha256((uuids or "").encode()).hexdigest()[:32]


def replay(connection: Connection, id: int, author: str, *, undo: bool) -> Step:
    """Undo or redo one edit, however old, provided that nothing has been built on it."""
    action = "undo" if undo else "redo"
    edit = connection.execute(select(_log).where(_log.c.id == id, _log.c.action == "edit")).one_or_none()
    if edit is None or edit.undone == undo:
        raise WhaledeskError(f"There is nothing to {action} there. Choose another entry in the history.")
    changes, placer = changes_of(connection, id), Placer(connection)
    for change in [change.inverse() for change in reversed(changes)] if undo else changes:
        if lost := _freed(connection, change):
            raise Blocked(
                f"{quoted(edit.description)} cannot be {action}ne, because the space of its photos has been freed "
                f"({listed(lost, 3)}). If you have copies, import those files instead. Nothing was changed."
            )
        try:
            change.check(raw(connection))
            change.apply(raw(connection))
            placer.note(change)
        except (Conflict, sqlite3.IntegrityError) as error:
            ids = error.ids if isinstance(error, Conflict) else {row[0] for row in change.rows}
            names = [quoted(name) for name in _in_the_way(connection, edit.last_step, change.table, ids)]
            which = f": {listed(names, 3)}" if names else ""
            raise Blocked(
                f"{quoted(edit.description)} cannot be {action}ne, because its records have been changed or "
                f"used since{which}. Take those steps back first, in History. Nothing was changed."
            ) from None
    placer.refresh()
    step = _enter(connection, action, edit.description, author, target_id=id)
    connection.execute(update(_log).where(_log.c.id == id).values(undone=undo, last_step=step))
    return Step(id, edit.description)


def changes_of(connection: Connection, id: int, table: str | None = None) -> list[Change]:
    stored = schema.change
    query = select(stored.c.table_name, stored.c.content).where(stored.c.operation_id == id).order_by(stored.c.id)
    if table is not None:
        query = query.where(stored.c.table_name == table)
    return [Change.unpack(*row) for row in connection.execute(query)]


def _freed(connection: Connection, change: Change) -> list[str]:
    """The photos that a change would put back without their originals."""
    if change.table != schema.photo.name or change.before is not None:
        return []
    freed = set(connection.scalars(select(schema.freed_photo.c.sha256)))
    folder = Path(raw(connection).execute("PRAGMA database_list").fetchone()[2]).parent
    places = [change.columns.index(name) for name in ("sha256", "suffix", "file_name")]
    photos = ([row[place] for place in places] for row in change.rows)
    return [
        name
        for sha256, suffix, name in photos
        if sha256 in freed and not original_path(folder, sha256, suffix).exists()
    ]


def _enter(connection: Connection, action: str, description: str, author: str, **more: object) -> int:
    values = {"uuid": new_uuids(1)[0], "action": action, "description": description, "author": author, **more}
    return connection.execute(insert(_log).values(made_at=now(), **values)).lastrowid


def _latest(connection: Connection, *, undone: bool, after: int) -> Step | None:
    query = select(_log.c.id, _log.c.description).where(_log.c.undone == undone, _log.c.last_step > after)
    row = connection.execute(query.order_by(_log.c.last_step.desc()).limit(1)).first()
    return Step(*row) if row else None


def _in_the_way(connection: Connection, since: int, table: str, ids: set[int]) -> list[str]:
    """Later standing edits that touched these rows, or made rows that point at them."""
    later = select(_log.c.id, _log.c.description).where(_log.c.last_step > since, ~_log.c.undone)
    return [
        description
        for id, description in connection.execute(later.order_by(_log.c.id.desc()).limit(500)).all()
        if any(_touches(change, table, ids) for change in changes_of(connection, id))
    ]


def _touches(change: Change, table: str, ids: set[int]) -> bool:
    columns = schema.metadata.tables[change.table].c
    places = [0] if change.table == table else []
    places += [
        place
        for place, name in enumerate(change.columns)
        if any(key.column.table.name == table for key in columns[name].foreign_keys)
    ]
    return any(row[place] in ids for place in places for row in change.rows)
