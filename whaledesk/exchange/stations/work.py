"""Everything that has been done in a field copy since it was handed out."""

from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Connection, Table

from whaledesk.catalogue.records.station import Station
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.changes import Change, fetch
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.lookups import linked_table

Row = dict[str, Any]
Rows = dict[str, dict[str, Row]]

# The tables that travel, each after those that it links to.
TABLES: tuple[Table, ...] = tuple(
    schema.metadata.tables[name]
    for name in (
        "source", "set_aside", "region", "track", "survey", "encounter", "whale", "alias", "tag", "sighting",
        "photo", "evidence", "frame", "protocol", "score", "review", "decision",
    )
)  # fmt: skip


@dataclass(frozen=True)
class Work:
    """Rows by table and UUID, with links as UUIDs. For the curator's own rows, only the cells that differ."""

    added: Rows = field(default_factory=dict)
    changed: Rows = field(default_factory=dict)
    deleted: dict[str, list[str]] = field(default_factory=dict)


def fields_of(table: Table) -> list[str]:
    return [str(column.name) for column in table.columns if column.name not in ("id", "uuid")]


def gather(connection: Connection, station: Station) -> Work:
    database, work = raw(connection), Work()
    for table in TABLES:
        names, issued = fields_of(table), station.issued.get(table.name, 0)
        fresh = [id for (id,) in database.execute(f"SELECT id FROM {table.name} WHERE id > ?", [issued])]
        before = _as_handed_out(connection, table, issued)
        added, changed = {}, {}
        for id, uuid, *values in fetch(database, table.name, ["id", "uuid", *names], [*fresh, *before]):
            row = dict(zip(names, values, strict=True))
            if id > issued:
                added[uuid] = row
                continue
            first = before.pop(id)
            if cells := {name: value for name, value in row.items() if first.get(name, value) != value}:
                position = {"latitude", "longitude"} if cells.keys() & {"latitude", "longitude"} else ()
                changed[uuid] = cells | {name: row[name] for name in position}
        _name_links(connection, table, [*added.values(), *changed.values()])
        name = str(table.name)
        work.added[name], work.changed[name] = added, changed
        work.deleted[name] = [row["uuid"] for row in before.values()]
    return work


def _as_handed_out(connection: Connection, table: Table, issued: int) -> dict[int, Row]:
    """The log of a field copy starts empty, so its first word on a cell is what the curator had there."""
    found: dict[int, Row] = {}
    for (content,) in raw(connection).execute(
        "SELECT content FROM change WHERE table_name = ? ORDER BY id", [table.name]
    ):
        change = Change.unpack(table.name, content)
        for row in change.before or ():
            if row[0] <= issued:
                found[row[0]] = dict(zip(change.columns, row, strict=True)) | found.get(row[0], {})
    return found


def _name_links(connection: Connection, table: Table, rows: list[Row]) -> None:
    for column in table.columns:
        if (target := linked_table(column)) is not None:
            linking = [row for row in rows if row.get(column.name) is not None]
            uuids = dict(fetch(raw(connection), target.name, ["id", "uuid"], {row[column.name] for row in linking}))
            for row in linking:
                row[column.name] = uuids[row[column.name]]
