"""Regions: their outlines, how they nest and pool, and edits to them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import msgspec
from sqlalchemy import Connection, select

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed, quoted
from whaledesk.catalogue.records.values import RegionRecord
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import as_json, existing, ids_where, region_ids
from whaledesk.catalogue.storage.store import Catalogue

# A region with this share of its area inside a larger one is taken to be part of it.
_NESTED = 0.98


@dataclass(frozen=True)
class Region:
    id: int
    name: str
    outline: list | None
    parent_id: int | None
    pool: str | None
    role: str | None
    approximate: bool


def all_regions(connection: Connection) -> list[Region]:
    rows = connection.execute(
        select(*schema.region.c["id", "name", "outline", "parent_id", "pool", "role", "approximate"])
    )
    regions = [Region(id, name, outline and msgspec.json.decode(outline), *rest) for id, name, outline, *rest in rows]
    return sorted(regions, key=lambda region: region.name.casefold())


def members(regions: Sequence[Region]) -> dict[str, set[str]]:
    """What choosing each name selects: a region with those inside it, or a group with its regions."""
    by_id = {region.id: region for region in regions}
    found: dict[str, set[str]] = {region.name: set() for region in regions}
    for region in regions:
        for ancestor in _lineage(region, by_id):
            for name in filter(None, (ancestor.name, ancestor.pool)):
                found.setdefault(name, set()).add(region.name)
    # A region has one parent, but may lie within other outlines too.
    for outer, inner in itertools.permutations([region for region in regions if region.outline], 2):
        if inner.name not in found[outer.name] and outer.name not in found[inner.name] and _lies_in(inner, outer):
            for name in filter(None, (outer.name, outer.pool)):
                found[name].add(inner.name)
    return found


def _lies_in(inner: Region, outer: Region) -> bool:
    from whaledesk.geography.outlines import shape_of

    (south, north), (lowest, highest) = (
        (min(latitudes), max(latitudes))
        for latitudes in ([y for polygon in each.outline or () for _, y in polygon[0]] for each in (inner, outer))
    )
    margin = (north - south) / 4
    if south < lowest - margin or north > highest + margin:
        return False
    shape, around = (shape_of(each.outline or []) for each in (inner, outer))
    return around.area > shape.area and shape.intersection(around).area >= _NESTED * shape.area


def excluded(regions: Sequence[Region]) -> set[str]:
    by_id = {region.id: region for region in regions}
    return {region.name for region in regions if any(each.role == "excluded" for each in _lineage(region, by_id))}


def add_regions(catalogue: Catalogue, records: Sequence[RegionRecord]) -> list[str]:
    """A region that the catalogue already names takes the outline. Returns a warning if it had one before."""
    with catalogue.edit(
        f"Add {'the region' if len(records) == 1 else 'the regions'} {listed((r.name for r in records), 3)}"
    ) as editor:
        drawn = {region.name.casefold() for region in all_regions(editor.connection) if region.outline}
        taken = [record.name for record in records if record.name.casefold() in drawn]
        insert_regions(editor, records)
    return [f"The earlier outline of {listed(taken)} was replaced."] if taken else []


def check_undrawn(connection: Connection, name: str) -> None:
    if any(region.outline and region.name.casefold() == name.casefold() for region in all_regions(connection)):
        raise WhaledeskError(f"The region {quoted(name)} already has an outline. Reshape it, or choose another name.")


def insert_regions(editor: Editor, records: Sequence[RegionRecord]) -> None:
    ids = region_ids(editor, [*(record.name for record in records), *(record.parent for record in records)])
    for record in records:
        given = {"role": record.role, "pool": record.pool, "parent_id": ids[record.parent]}
        values = {name: value for name, value in given.items() if value is not None}
        editor.update(
            schema.region,
            ids[record.name] or 0,
            outline=as_json(record.outline),
            approximate=record.approximate,
            **values,
        )
    _nest(editor, {ids[record.name] or 0 for record in records})
    _check_nesting(editor.connection)


def edit_region(catalogue: Catalogue, id: int, **values: Any) -> None:
    """Change a region's name, outline, parent_id, pool or role."""
    with catalogue.edit("") as editor:
        name = existing(editor.connection, schema.region, id).name
        editor.description = f"{'Redraw' if 'outline' in values else 'Change'} the region {name}"
        if "name" in values:
            others = {region.name.casefold() for region in all_regions(editor.connection) if region.id != id}
            if not values["name"] or values["name"].casefold() in others:
                raise WhaledeskError("A region needs a name that no other region has.")
        if "outline" in values:
            values["outline"] = as_json(values["outline"])
        editor.update(schema.region, id, **values)
        _check_nesting(editor.connection)


def delete_region(catalogue: Catalogue, id: int) -> None:
    """Sightings that were assigned to it by hand or by a file keep it in being; only its outline goes."""
    with catalogue.edit("") as editor:
        connection, region = editor.connection, existing(editor.connection, schema.region, id)
        named = sum(len(ids_where(connection, table.c.region_id, [id])) for table in (schema.encounter, schema.survey))
        if named and region.outline is None:
            raise WhaledeskError(f"{region.name} is the region of {counted(named, 'record')}. Change those first.")
        editor.description = f"Delete the {'outline of' if named else 'region'} {region.name}"
        if named:
            editor.update(schema.region, id, outline=None)
            return
        children = ids_where(connection, schema.region.c.parent_id, [id])
        editor.update_many(schema.region, ["parent_id"], dict.fromkeys(children, (region.parent_id,)))
        editor.delete(schema.region, [id])


def _nest(editor: Editor, added: set[int]) -> None:
    """Put each region with no parent inside the smallest outline around it, where either is new."""
    from whaledesk.geography.outlines import shape_of

    regions = all_regions(editor.connection)
    shapes = sorted(
        ((region, shape_of(region.outline)) for region in regions if region.outline), key=lambda pair: pair[1].area
    )
    for n, (region, shape) in enumerate(shapes):
        for larger, around in shapes[n + 1 :] if region.parent_id is None else ():
            possible = added & {region.id, larger.id} and around.area > shape.area and larger.parent_id != region.id
            if possible and shape.intersection(around).area >= _NESTED * shape.area:
                editor.update(schema.region, region.id, parent_id=larger.id)
                break


def _lineage(region: Region, by_id: dict[int, Region]) -> list[Region]:
    line = [region]
    while (parent := by_id.get(line[-1].parent_id or 0)) and parent.id not in {each.id for each in line}:
        line.append(parent)
    return line


def _check_nesting(connection: Connection) -> None:
    regions = all_regions(connection)
    by_id = {region.id: region for region in regions}
    for region in regions:
        if _lineage(region, by_id)[-1].parent_id is not None:
            raise WhaledeskError(f"{region.name} would lie inside itself. Choose another region for it to be within.")
