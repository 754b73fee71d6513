"""The columns that a user chose for one file, used again for the next with the same header."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import msgspec
from sqlalchemy import Connection, select

from whaledesk._words import listed, quoted
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import read_setting, write_setting
from whaledesk.exchange.sheets.columns.fields import DATE_PARTS, FIELDS
from whaledesk.exchange.sheets.options import ImportOptions
from whaledesk.exchange.sheets.records.reading import read_sheet
from whaledesk.exchange.sheets.records.sheet import Sheet
from whaledesk.exchange.sheets.tables.table import Table

_PREFIX = "columns:"


def remembered_choices(connection: Connection) -> dict[str, Any]:
    rows = connection.execute(select(*schema.setting.c["key", "value"]).where(schema.setting.c.key.like(f"{_PREFIX}%")))
    return {key: msgspec.json.decode(value) for key, value in rows}


def read_as_before(table: Table, options: ImportOptions, choices: Mapping[str, Any], known: Collection[str]) -> Sheet:
    """What the user says now wins. Answers about values, such as the order of dates, are never carried over."""
    before = choices.get(_key(table) or "")
    if (
        before is None
        or options.kind not in (None, before["kind"])
        or options.mapping.keys() - {*FIELDS[before["kind"]]}
    ):
        return read_sheet(table, options, known)
    now = options.mapping
    dropped = {*now, *(DATE_PARTS if now.get("date") else ()), *(["date"] if now.keys() & DATE_PARTS else ())}
    kept = {f: c for f, c in before["mapping"].items() if f not in dropped and not (c and c in now.values())}
    sheet = read_sheet(table, replace(options, kind=before["kind"], mapping={**kept, **now}), known)
    if kept:
        pairs = (f"{quoted(column) if column else 'none'} for {field}" for field, column in kept.items())
        sheet.warnings.append(f"Columns were chosen as last time: {listed(pairs, 20)}.")
    if options.kind is None and sheet.kind == "surveys" and not kept:
        sheet.warnings.append("The sheet was read as a survey log, as the last one with these headings was.")
    return sheet


def remember(editor: Editor, sheet: Sheet) -> None:
    if (key := _key(sheet.table)) and (sheet.options.mapping or sheet.options.kind):
        # By name, since a column chosen by its number may move.
        mapping = {field: sheet.mapping.get(field, "") for field in sheet.options.mapping}
        choice = {"kind": sheet.kind, "mapping": mapping}
        if read_setting(editor.connection, key) != choice:
            write_setting(editor, key, choice)


def _key(table: Table) -> str | None:
    """Files with no header cannot be told apart."""
    if all(name.startswith("Column ") for name in table.header):
        return None
    names = "\n".join(sorted(name.casefold() for name in table.header))
    return _PREFIX + hashlib.sha256(names.encode()).hexdigest()[:24]
