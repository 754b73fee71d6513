"""Correcting a row that was set aside, and importing it under the same rules as its file."""

from collections.abc import Mapping
from typing import Any

import msgspec
from sqlalchemy import Connection, Row, select

from whaledesk._errors import WhaledeskError
from whaledesk._words import quoted
from whaledesk.catalogue import schema
from whaledesk.catalogue.lookups import existing
from whaledesk.catalogue.store import Catalogue
from whaledesk.exchange.columns import FIELDS
from whaledesk.exchange.importing import ImportPlan, add_records, plan_import
from whaledesk.exchange.options import ImportOptions
from whaledesk.exchange.own_sheet import as_own_sheet
from whaledesk.exchange.sheet import Sheet, read_sheet
from whaledesk.exchange.table import Table

_CURES = {
    "date_order": "The date could have the day or the month first. Write it like 2015-03-24.",
    "leading_zeros": "The catalogue has this ID with other leading zeros. Write it as the catalogue does.",
}


def cells_to_mend(connection: Connection, id: int) -> dict[str, str]:
    """The row's cells by heading: first those that are fields, even if blank, then the others."""
    row, source = _stored(connection, id)
    return dict.fromkeys(msgspec.json.decode(source.mapping).values(), "") | msgspec.json.decode(row.cells)


def mend_row(catalogue: Catalogue, id: int, cells: Mapping[str, str]) -> ImportPlan:
    """Import the corrected row and take it off the list, in one edit, or say what is still wrong."""
    with catalogue.edit("") as editor:
        row, source = _stored(editor.connection, id)
        editor.description = f"Mend row {row.source_row} of {source.name}"
        table = Table(source.name, source.sha256, list(cells), [[c.strip() for c in cells.values()]], [row.source_row])
        mapping = dict.fromkeys(FIELDS[source.kind], "") | msgspec.json.decode(source.mapping)
        options = ImportOptions(source.kind, mapping)
        plan = plan_import(read_sheet(as_own_sheet(table) or table, options), options, editor.connection)
        _require_sound(plan.sheet)
        _require_side(editor.connection, plan.sheet, source.id)
        add_records(editor, plan, source.id)
        editor.delete(schema.set_aside, [id])
        return plan


def _stored(connection: Connection, id: int) -> tuple[Row[Any], Row[Any]]:
    row = existing(connection, schema.set_aside, id)
    source = existing(connection, schema.source, row.source_id)
    if source.kind not in ("sightings", "surveys"):
        raise WhaledeskError(
            f"Only sightings and surveys can be mended here. Correct {source.name} and import it again."
        )
    return row, source


def _require_sound(sheet: Sheet) -> None:
    if sheet.set_aside:
        raise WhaledeskError(sheet.set_aside[0].reason)
    if sheet.questions:
        raise WhaledeskError(_CURES.get(sheet.questions[0].option, sheet.questions[0].text))


def _require_side(connection: Connection, sheet: Sheet, source_id: int) -> None:
    """One row cannot show what its file did: that longitudes with no sign were western."""
    longitude, index = sheet.sightings[0].longitude if sheet.sightings else None, sheet.columns.get("longitude")
    if longitude is None or longitude < 15 or index is None or sheet.table.keyed:
        return
    text = sheet.table.rows[0][index]
    mirrored = schema.encounter.c.longitude.between(-longitude - 5, -longitude + 5)
    query = (
        select(schema.sighting.c.id).join(schema.encounter).where(schema.sighting.c.source_id == source_id, mirrored)
    )
    if not set(text) & set("+Ee") and connection.scalar(query.limit(1)):
        raise WhaledeskError(f"The file's other longitudes are west. Add W or E to {quoted(text)}.")
