"""Stored analyses and saved selections. Their content is JSON that the analysis layer defines."""

from dataclasses import dataclass

from sqlalchemy import Connection, insert, select

from whaledesk._errors import WhaledeskError
from whaledesk._words import quoted
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import new_uuids, now
from whaledesk.catalogue.storage.lookups import existing
from whaledesk.catalogue.storage.store import Catalogue


@dataclass(frozen=True)
class RunEntry:
    id: int
    kind: str
    title: str
    summary: str
    author: str
    made_at: str
    revision: str


def store_run(catalogue: Catalogue, kind: str, title: str, summary: str, revision: str, content: str) -> int:
    """A run is a record, not an edit: Undo passes over it to the user's last change."""
    values = {"kind": kind, "title": title, "summary": summary, "revision": revision, "content": content}
    with catalogue.write() as connection:
        query = insert(schema.run).values(uuid=new_uuids(1)[0], author=catalogue.author, made_at=now(), **values)
        return connection.execute(query).lastrowid


def list_runs(connection: Connection) -> list[RunEntry]:
    """Newest first."""
    columns = schema.run.c["id", "kind", "title", "summary", "author", "made_at", "revision"]
    return [RunEntry(*row) for row in connection.execute(select(*columns).order_by(schema.run.c.id.desc()))]


def run_content(connection: Connection, id: int) -> tuple[str, str]:
    """Its kind and its content."""
    run = existing(connection, schema.run, id)
    return run.kind, run.content


def delete_run(catalogue: Catalogue, id: int) -> None:
    with catalogue.edit("") as editor:
        editor.description = f"Delete the analysis {quoted(existing(editor.connection, schema.run, id).title)}"
        editor.delete(schema.run, [id])


def saved_selections(connection: Connection) -> dict[str, str]:
    rows = connection.execute(select(*schema.selection.c["name", "value"]).order_by(schema.selection.c.name))
    return {row.name: row.value for row in rows}


def save_selection(catalogue: Catalogue, name: str, value: str | None) -> None:
    """Save a selection under a name, or with None, forget that name."""
    if not name.strip():
        raise WhaledeskError("Give the selection a name.")
    with catalogue.edit(f"{'Save' if value else 'Delete'} the selection {quoted(name)}") as editor:
        id = editor.connection.scalar(select(schema.selection.c.id).where(schema.selection.c.name == name))
        if value is None:
            editor.delete(schema.selection, [id] if id else [])
        elif id is None:
            editor.add(schema.selection, name=name, value=value)
        else:
            editor.update(schema.selection, id, value=value)
