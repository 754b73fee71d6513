"""Adding a file's records to a catalogue, and taking them out again."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import msgspec
from sqlalchemy import Connection, Table, select

from whaledesk._words import counted, listed
from whaledesk.catalogue.records.linking import remove_evidence, remove_sightings
from whaledesk.catalogue.records.marks import take_marks
from whaledesk.catalogue.records.sightings import insert_sightings, move_sighting
from whaledesk.catalogue.records.values import SetAside, SightingRecord, SourceFile, SurveyRecord, agreed
from whaledesk.catalogue.storage import history, schema
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import among, as_json, existing, ids_where, region_ids
from whaledesk.catalogue.storage.store import Catalogue


@dataclass(frozen=True)
class KnownWhale:
    id: int
    sex: str | None
    name: str | None
    retired: bool
    merged_into_id: int | None


def known_whales(connection: Connection) -> dict[str, KnownWhale]:
    rows = connection.execute(select(*schema.whale.c["number", "id", "sex", "name", "retired", "merged_into_id"]))
    return {number: KnownWhale(*rest) for number, *rest in rows}


def whale_numbers(connection: Connection) -> set[str]:
    return set(connection.scalars(select(schema.whale.c.number)))


def current_numbers(whales: dict[str, KnownWhale]) -> dict[str, str]:
    """The number that each merged whale now goes by."""
    numbers = {whale.id: number for number, whale in whales.items()}
    return {number: numbers[whale.merged_into_id] for number, whale in whales.items() if whale.merged_into_id}


def stored_sightings(connection: Connection, dates: Iterable[str | None]) -> dict[int, SightingRecord]:
    """The sightings already held for these dates, by id."""
    rows = raw(connection).execute(
        """SELECT s.id, w.number, e.date, e.time, e.latitude, e.longitude, r.name, e.name, s.confirmed, s.feature,
                  s.sex, s.age_class, w.name, s.observer, s.notes, s.extra, s.source_row
           FROM encounter e JOIN sighting s ON s.encounter_id = e.id JOIN whale w ON w.id = s.whale_id
           LEFT JOIN region r ON r.id = e.region_id WHERE e.date IN (SELECT value FROM json_each(?))""",
        [as_json(list(set(dates)))],
    )
    return {row[0]: SightingRecord(*row[1:-2], extra=_extra(row[-2]), row=row[-1]) for row in rows}  # type: ignore[misc]


def stored_surveys(connection: Connection) -> dict[int, SurveyRecord]:
    rows = raw(connection).execute(
        """SELECT s.id, s.date, s.hours, s.distance_km, s.vessel, r.name, s.observer, s.notes, s.extra
           FROM survey s LEFT JOIN region r ON r.id = s.region_id"""
    )
    return {row[0]: SurveyRecord(*row[1:-1], extra=_extra(row[-1])) for row in rows}  # type: ignore[misc]


def fill_sightings(editor: Editor, additions: dict[int, dict[str, Any]]) -> None:
    """Fill blanks in stored sightings, and through them in their encounters and whales."""
    for id, values in additions.items():
        sighting = existing(editor.connection, schema.sighting, id)
        if sighting.whale_id:
            whale = existing(editor.connection, schema.whale, sighting.whale_id)
            if learnt := {n: values[n] for n in ("sex", "name") if n in values and getattr(whale, n) is None}:
                editor.update(schema.whale, whale.id, **learnt)
        own = {
            name: as_json(value) if name == "extra" else value
            for name, value in values.items()
            if name in schema.sighting.c
        }
        if own:
            editor.update(schema.sighting, id, **own)
        place = {name: values[name] for name in ("time", "latitude", "longitude", "region") if name in values}
        move_sighting(editor, id, place | ({"name": values["encounter"]} if "encounter" in values else {}), "imported")


def fill_surveys(editor: Editor, additions: dict[int, dict[str, Any]]) -> None:
    for id, values in additions.items():
        own = {name: as_json(value) if name == "extra" else value for name, value in values.items() if name != "region"}
        region = {"region_id": region_ids(editor, [values["region"]])[values["region"]]} if "region" in values else {}
        editor.update(schema.survey, id, **own, **region)


def stored_fingerprints(connection: Connection, *, surveys: bool) -> set[int]:
    """Of the surveys or of the sightings: one row can give both."""
    query = f"SELECT fingerprint FROM {'survey' if surveys else 'sighting'}"
    return {row[0] for row in raw(connection).execute(query)} - {None}


def already_set_aside(connection: Connection) -> set[tuple[str, str]]:
    return {(reason, cells) for reason, cells in connection.execute(select(*schema.set_aside.c["reason", "cells"]))}


def set_aside_from(connection: Connection, sha256: str, header: list[str]) -> list[tuple[int, int]]:
    """The id and the row number of each row set aside from this file, and from this sheet of it."""
    query = select(*schema.set_aside.c["id", "source_row", "cells"]).join(schema.source)
    rows = connection.execute(query.where(schema.source.c.sha256 == sha256))
    return [(id, row) for id, row, cells in rows if _extra(cells).keys() <= set(header)]


def insert_source(editor: Editor, file: SourceFile, set_aside: Sequence[SetAside]) -> int:
    id = editor.add(
        schema.source,
        name=file.name,
        kind=file.kind,
        sha256=file.sha256,
        mapping=as_json(file.mapping),
        imported_at=editor.made_at,
    )
    editor.add_many(
        schema.set_aside,
        source_id=[id] * len(set_aside),
        source_row=[row.row for row in set_aside],
        reason=[row.reason for row in set_aside],
        cells=[as_json(row.cells) for row in set_aside],
    )
    return id


def import_sightings(editor: Editor, records: Sequence[SightingRecord], source_id: int | None) -> range:
    """Add the sightings and any new whales. A whale takes a sex or a name only if its rows agree."""
    known = known_whales(editor.connection)
    sexes, names = agreed(records, "sex"), agreed(records, "name")
    new = [number for number in dict.fromkeys(r.whale for r in records) if number and number not in known]
    ids = editor.add_many(schema.whale, number=new, sex=[sexes.get(n) for n in new], name=[names.get(n) for n in new])
    for column, values in (("sex", sexes), ("name", names)):
        blanks = {known[n].id: (v,) for n, v in values.items() if n in known and getattr(known[n], column) is None}
        editor.update_many(schema.whale, [column], blanks)
    whales = {number: whale.id for number, whale in known.items()} | dict(zip(new, ids, strict=True))
    return insert_sightings(editor, take_marks(editor, records, whales), whales, source_id)


def sources_of(connection: Connection, operation_id: int) -> list[int]:
    """The imported files that an edit added and that are still in the catalogue."""
    added = [c.rows[0][0] for c in history.changes_of(connection, operation_id, "source") if c.before is None]
    return ids_where(connection, schema.source.c.id, added)


def remove_import(catalogue: Catalogue, operation_id: int) -> None:
    """Take out an import's rows even though later work used its whales, which then stay."""
    with catalogue.edit("") as editor:
        connection, ids = editor.connection, sources_of(editor.connection, operation_id)
        names = listed(existing(connection, schema.source, id).name for id in ids)
        editor.description = f"Remove what was imported from {names}"
        remove_sightings(editor, ids_where(connection, schema.sighting.c.source_id, ids))
        photos = ids_where(connection, schema.photo.c.source_id, ids)
        remove_evidence(editor, ids_where(connection, schema.evidence.c.photo_id, photos))
        for table in (schema.decision, schema.photo, schema.track, schema.survey, schema.set_aside):
            editor.delete(table, ids_where(connection, table.c.source_id, ids))
        editor.delete(schema.source, ids)
        for table in (schema.alias, schema.tag):
            changes = history.changes_of(connection, operation_id, table.name)
            editor.delete(table, [row[0] for change in changes if change.before is None for row in change.rows])
        for table in (schema.whale, schema.region):
            changes = history.changes_of(connection, operation_id, table.name)
            added = {row[0] for change in changes if change.before is None for row in change.rows}
            editor.delete(table, added - _referenced(connection, table, added))


def dismiss_set_aside(catalogue: Catalogue, ids: Sequence[int]) -> None:
    with catalogue.edit(f"Dismiss {counted(len(ids), 'row')} set aside") as editor:
        editor.delete(schema.set_aside, ids)


def _referenced(connection: Connection, target: Table, ids: set[int]) -> set[int]:
    links = [
        key.parent for t in schema.metadata.tables.values() for key in t.foreign_keys if key.column.table is target
    ]
    return {id for link in links for id in connection.scalars(select(link).where(among(link, ids)).distinct())}


def _extra(text: str | None) -> dict[str, Any]:
    return msgspec.json.decode(text) if text else {}
