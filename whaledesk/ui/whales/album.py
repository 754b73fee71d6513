"""Everything that can be looked at of one whale, by date, as the tiles of a wall."""

from dataclasses import dataclass, replace
from typing import Any

from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.queries.whale_details import WhaleDetails
from whaledesk.ui.widgets.picture_wall import Tile

_SPARES = 2**40


@dataclass(frozen=True)
class Entry:
    """A photo or a biopsy, which is `evidence`; a spare frame; or a sighting that has none of these."""

    tile: Tile
    sighting_id: int
    evidence: Evidence | None = None
    photo_id: int | None = None


def photos_of(whale: WhaleDetails, *, spares: bool = False) -> dict[int, Entry]:
    """A photo that is evidence is known by its evidence's id. The oldest comes first, and the undated last."""
    best, entries = {each.id for each in whale.best}, {}
    for each in sorted((each for each in whale.evidence if each.picture), key=lambda each: each.title):
        kind = f"type {each.pigmentation}" if each.pigmentation else ""
        tile = _tile(whale.sightings[each.sighting_id], each.feature * (each.feature != "fluke"), kind, each.title)
        badge = f"{'Chosen as best' if each.id in whale.chosen else 'Best'} {each.feature}" * (each.id in best)
        entries[each.id] = Entry(
            replace(tile, picture=each.picture, badge=badge), each.sighting_id, each, each.photo_id
        )
    for spare in whale.spares if spares else ():
        tile = _tile(whale.sightings[spare.sighting_id], "spare", spare.picture.file_name)
        entries[_SPARES + spare.id] = Entry(
            replace(tile, picture=spare.picture), spare.sighting_id, None, spare.photo_id
        )
    return _by_date(whale, entries)


def everything_of(whale: WhaleDetails) -> dict[int, Entry]:
    """The photos, and after them the biopsies and the sightings with nothing to show, which go by minus their ids."""
    rest, shown = {}, {each.sighting_id for each in whale.evidence}
    for each in (each for each in whale.evidence if not each.picture):
        tile = replace(_tile(whale.sightings[each.sighting_id], each.title), blank=f"Biopsy\n{each.sample}")
        rest[each.id] = Entry(tile, each.sighting_id, each)
    for id, sighting in whale.sightings.items():
        if id not in shown:
            rest[-id] = Entry(replace(_tile(sighting), blank="\n".join(["No photo", *_particulars(sighting)[:2]])), id)
    return photos_of(whale) | _by_date(whale, rest)


def _by_date(whale: WhaleDetails, entries: dict[int, Entry]) -> dict[int, Entry]:
    order = {id: (each["date"] is None, n) for n, (id, each) in enumerate(whale.sightings.items())}
    return dict(sorted(entries.items(), key=lambda item: order[item[1].sighting_id]))


def _tile(sighting: dict[str, Any], *words: str) -> Tile:
    title = " ".join(filter(None, [sighting["date"] or "No date", (sighting["time"] or "")[:5]]))
    doubt = "doubtful" * (sighting["confirmed"] == "doubtful")
    caption = " · ".join(filter(None, [doubt, sighting["region"], *words]))
    return Tile(None, title, caption, hint="\n".join(filter(None, [title, caption, *_particulars(sighting)])))


def _particulars(sighting: dict[str, Any]) -> list[str]:
    place = "" if sighting["latitude"] is None else f"{sighting['latitude']:.3f}, {sighting['longitude']:.3f}"
    animal = ", ".join(filter(None, [sighting["sex"], sighting["age_class"]]))
    row = f"{sighting['file']}, row {sighting['row']}" if sighting["row"] else ""
    return [text for text in (place, animal, sighting["observer"], sighting["notes"], row) if text]
