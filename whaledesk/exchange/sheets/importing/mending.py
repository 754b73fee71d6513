"""Correcting a row that was set aside, and importing it under the same rules as its file."""

from collections.abc import Mapping
from typing import Any

import msgspec
from sqlalchemy import Connection, Row, select

from whaledesk._errors import WhaledeskError
from whaledesk._words import quoted
from whaledesk.catalogue.queries import positions
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.lookups import existing
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.formats.own_sheet import as_own_sheet
from whaledesk.exchange.sheets.columns.fields import FIELDS
from whaledesk.exchange.sheets.importing.plan import WHOLE_FILE, ImportPlan, add_records, plan_import
from whaledesk.exchange.sheets.options import ImportOptions
from whaledesk.exchange.sheets.records.reading import read_sheet
from whaledesk.exchange.sheets.records.sheet import Sheet
from whaledesk.exchange.sheets.tables.table import Table

_MOST_SHOWN = 40  # of a wider sheet, blank columns are left out
_CURES = {
    "date_order": "The date could have the day or the month first. Write it like 2015-03-24.",
    "leading_zeros": "The catalogue has this ID with other leading zeros. Write it as the catalogue does.",
    "unsigned_longitudes": "As east, this position would lie inland. Add W or E to the longitude.",
    "utc_offset": "The time does not say its zone. Write it like 14:30+02:00.",
}


def cells_to_mend(connection: Connection, id: int) -> dict[str, str]:
    """The row's cells by heading, in the file's order, with the blank ones."""
    row, _, mapping, whole = _stored(connection, id)
    cells = msgspec.json.decode(row.cells)
    header = whole.get("header") or list(mapping.values())
    if len(header) > _MOST_SHOWN and not whole.get("loci") and not whole.get("aliases"):
        header = [name for name in header if name in cells or name in mapping.values()]
    return dict.fromkeys(header, "") | cells


def mend_row(catalogue: Catalogue, id: int, cells: Mapping[str, str]) -> ImportPlan:
    """Import the corrected row and take it off the list, in one edit, or say what is still wrong."""
    with catalogue.edit("") as editor:
        row, source, mapping, whole = _stored(editor.connection, id)
        editor.description = f"Mend row {row.source_row} of {source.name}"
        loci = {name: tuple(indexes) for name, indexes in whole.get("loci", {}).items()}
        typed = [[cell.strip() for cell in cells.values()]]
        table = Table(source.name, "", list(cells), typed, [row.source_row], loci=loci, aliases=whole.get("aliases"))
        options = ImportOptions(
            source.kind, dict.fromkeys(FIELDS[source.kind], "") | mapping, **whole.get("options", {})
        )
        plan = plan_import(read_sheet(as_own_sheet(table) or table, options), options, editor.connection)
        _require_sound(plan.sheet)
        _require_side(editor.connection, plan.sheet, source.id)
        plan.tracks = [track for track in plan.tracks if not positions.join_track(editor, track, source.id)]
        add_records(editor, plan, source.id)
        editor.delete(schema.set_aside, [id])
        return plan


def _stored(connection: Connection, id: int) -> tuple[Row[Any], Row[Any], dict[str, str], dict[str, Any]]:
    """The row, its file, the file's columns by field, and what else was kept of the whole file."""
    row = existing(connection, schema.set_aside, id)
    source = existing(connection, schema.source, row.source_id)
    if source.kind not in FIELDS:
        raise WhaledeskError("This is a file that could not be read as a photo. Find a sound copy, and import that.")
    mapping = msgspec.json.decode(source.mapping)
    whole = mapping.pop(WHOLE_FILE, {})
    if not whole and source.kind not in ("sightings", "surveys"):
        raise WhaledeskError(f"This row cannot be read without its file. Correct {source.name} and import it again.")
    return row, source, mapping, whole


def _require_sound(sheet: Sheet) -> None:
    if sheet.set_aside:
        raise WhaledeskError(sheet.set_aside[0].reason)
    if question := max(sheet.questions, key=lambda each: each.blocking, default=None):
        raise WhaledeskError(_CURES.get(question.option, question.text))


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
