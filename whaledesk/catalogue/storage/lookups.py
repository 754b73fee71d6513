"""Finding rows by what users call them."""

from collections.abc import Iterable
from typing import Any

import msgspec
from sqlalchemy import Column, ColumnElement, Connection, Row, Table, func, select

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.changes import id_list
from whaledesk.catalogue.storage.editor import Editor


def among(column: ColumnElement[Any], ids: Iterable[int | str]) -> ColumnElement[bool]:
    """Like IN, without SQLite's limit on the number of parameters."""
    return column.in_(select(func.json_each(id_list(ids)).table_valued("value").c.value))


def linked_table(column: Column[Any]) -> Table | None:
    return next((key.column.table for key in column.foreign_keys), None)


def existing(connection: Connection, table: Table, id: int) -> Row[Any]:
    row = connection.execute(select(table).where(table.c.id == id)).one_or_none()
    if row is None:
        raise WhaledeskError(f"That {table.name} is no longer in the catalogue. It may have been deleted or undone.")
    return row


def ids_where(connection: Connection, column: ColumnElement[Any], values: Iterable[int | str]) -> list[int]:
    """The rows of a column's table in which it has one of these values."""
    return list(connection.scalars(select(column.table.c.id).where(among(column, values))))


def region_ids(editor: Editor, names: Iterable[str | None]) -> dict[str | None, int | None]:
    """The id of each region, whatever its letter case, adding those that are new."""
    known = {name.casefold(): id for id, name in editor.connection.execute(select(*schema.region.c["id", "name"]))}
    found: dict[str | None, int | None] = {None: None}
    for name in dict.fromkeys(names):
        if name is not None:
            if name.casefold() not in known:
                known[name.casefold()] = editor.add(schema.region, name=name)
            found[name] = known[name.casefold()]
    return found


def read_setting(connection: Connection, key: str, default: Any = None) -> Any:
    value = connection.scalar(select(schema.setting.c.value).where(schema.setting.c.key == key))
    return default if value is None else msgspec.json.decode(value)


def write_setting(editor: Editor, key: str, value: object) -> None:
    id = editor.connection.scalar(select(schema.setting.c.id).where(schema.setting.c.key == key))
    if id is None:
        editor.add(schema.setting, key=key, value=as_json(value))
    else:
        editor.update(schema.setting, id, value=as_json(value))


def as_json(value: object) -> str:
    return msgspec.json.encode(value).decode()
