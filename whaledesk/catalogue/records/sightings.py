"""Edits to sightings and their encounters."""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Any

from sqlalchemy import func, select

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed
from whaledesk.catalogue.records.linking import decide, remove_sightings
from whaledesk.catalogue.records.values import SightingRecord
from whaledesk.catalogue.records.whales import find_whale
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import as_json, existing, region_ids
from whaledesk.catalogue.storage.store import Catalogue

_OWN = ("confirmed", "sex", "age_class", "feature", "observer", "notes")
_PLACE = ("date", "time", "latitude", "longitude", "region")


def insert_sightings(
    editor: Editor, records: Sequence[SightingRecord], whales: Mapping[str, int], source_id: int | None
) -> range:
    """Add sightings with their encounters, and the decision behind each identity."""
    regions = region_ids(editor, (record.region for record in records))
    # Rows share an encounter only where they say so, or agree on both the time and the position.
    shared: dict[object, int] = {}
    leaders: list[SightingRecord] = []
    places = []
    for r in records:
        place = len(leaders)
        if r.encounter is not None or (r.time is not None and r.latitude is not None):
            place = shared.setdefault((r.encounter, r.date, r.time, r.latitude, r.longitude, regions[r.region]), place)
        if place == len(leaders):
            leaders.append(r)
        places.append(place)
    del shared
    encounters = editor.add_many(
        schema.encounter,
        **{name: list(map(attrgetter(name), leaders)) for name in ("date", "time", "latitude", "longitude")},
        name=[r.encounter for r in leaders],
        region_id=[regions[r.region] for r in leaders],
        region_source=[r.region and ("imported" if source_id else "manual") for r in leaders],
    )
    whale_ids = [None if r.whale is None else whales[r.whale] for r in records]
    ids = editor.add_many(
        schema.sighting,
        encounter_id=[encounters[place] for place in places],
        whale_id=whale_ids,
        **{name: list(map(attrgetter(name), records)) for name in (*_OWN, "fingerprint")},
        extra=[as_json(r.extra) if r.extra else None for r in records],
        source_id=[source_id] * len(records),
        source_row=[r.row for r in records],
    )
    named = [n for n, whale in enumerate(whale_ids) if whale is not None]
    editor.add_many(
        schema.decision,
        sighting_id=[ids[n] for n in named],
        whale_id=[whale_ids[n] for n in named],
        verdict=["same" if records[n].confirmed else "unsure" for n in named],
        feature=[records[n].feature for n in named],
        author=[editor.author] * len(named),
        made_at=[editor.made_at] * len(named),
        source_id=[source_id] * len(named),
    )
    return ids


def add_sighting(catalogue: Catalogue, record: SightingRecord) -> int:
    _check_position(record.latitude, record.longitude)
    with catalogue.edit(f"Add a sighting of {record.whale} on {record.date}") as editor:
        whales = {record.whale: find_whale(editor.connection, record.whale)} if record.whale else {}
        return insert_sightings(editor, [record], whales, None)[0]


def edit_sighting(catalogue: Catalogue, id: int, **values: Any) -> None:
    """Change fields of `SightingRecord`. Other animals of the encounter stay where they were."""
    with catalogue.edit("") as editor:
        sighting = existing(editor.connection, schema.sighting, id)
        encounter = existing(editor.connection, schema.encounter, sighting.encounter_id)
        whale = existing(editor.connection, schema.whale, sighting.whale_id).number if sighting.whale_id else None
        what = listed(dict.fromkeys("position" if "itude" in name else name.replace("_", " ") for name in values))
        editor.description = (
            f"Change the {what} of the sighting of {whale or 'a whale'} on {encounter.date or 'no date'}"
        )
        own = {name: value for name, value in values.items() if name not in (*_PLACE, "whale")}
        if "whale" in values:
            own["whale_id"] = values["whale"] and find_whale(editor.connection, values["whale"])
        if own:
            editor.update(schema.sighting, id, **own)
        log_identity(editor, sighting, existing(editor.connection, schema.sighting, id))
        if place := {name: value for name, value in values.items() if name in _PLACE}:
            move_sighting(editor, id, place, "manual")


def delete_sightings(catalogue: Catalogue, ids: Sequence[int]) -> None:
    with catalogue.edit(f"Delete {counted(len(ids), 'sighting')}") as editor:
        remove_sightings(editor, ids)


def log_identity(editor: Editor, before: Any, after: Any) -> None:
    verdicts = []
    if before.whale_id not in (None, after.whale_id):
        verdicts.append((before.whale_id, "different"))
    if after.whale_id is not None and (before.whale_id, before.confirmed) != (after.whale_id, after.confirmed):
        verdicts.append((after.whale_id, "same" if after.confirmed else "unsure"))
    for whale_id, verdict in verdicts:
        decide(editor, after.id, verdict, whale_id=whale_id, feature=after.feature, note="Entered by hand")
    if before.whale_id != after.whale_id:
        # Its photos were matched within the old whale, and now stand with the new one's.
        marked = select(schema.review.c.id).where(schema.review.c.sighting_id == after.id, schema.review.c.mark > 0)
        editor.update_many(schema.review, ["mark"], dict.fromkeys(editor.connection.scalars(marked), (0,)))


def move_sighting(editor: Editor, id: int, place: dict[str, Any], region_source: str) -> None:
    encounter_id = existing(editor.connection, schema.sighting, id).encounter_id
    encounter = dict(existing(editor.connection, schema.encounter, encounter_id)._mapping)
    if "region" in place:
        name = place.pop("region")
        region_id = region_ids(editor, [name])[name]
        if region_id != encounter["region_id"]:
            place |= {"region_id": region_id, "region_source": name and region_source}
    moved = encounter | place
    if moved == encounter:
        return
    _check_position(moved["latitude"], moved["longitude"])
    company = editor.connection.scalar(select(func.count()).where(schema.sighting.c.encounter_id == encounter["id"]))
    if company == 1:
        editor.update(schema.encounter, encounter["id"], **place)
    else:
        apart = editor.add(schema.encounter, **{k: v for k, v in moved.items() if k not in ("id", "uuid")})
        editor.update(schema.sighting, id, encounter_id=apart)


def _check_position(latitude: float | None, longitude: float | None) -> None:
    if latitude is None and longitude is None:
        return
    if latitude is None or longitude is None or not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise WhaledeskError("A position needs a latitude within ±90° and a longitude within ±180°, or neither.")
