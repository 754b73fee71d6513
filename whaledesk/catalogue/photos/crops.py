"""Edits to photos and to the crops that tie a feature in them to one animal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, select

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.records.linking import open_review, prune_reviews, remove_bare_sightings, remove_evidence
from whaledesk.catalogue.records.sightings import insert_sightings
from whaledesk.catalogue.records.values import SightingRecord
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor, new_uuids
from whaledesk.catalogue.storage.lookups import as_json, existing, ids_where
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.imaging.decoding import Crop


@dataclass(frozen=True)
class PhotoRecord:
    """Times are local, as "2016-06-07 15:11:13"."""

    picture: Picture
    size: tuple[int, int]
    feature: str = "fluke"
    taken_at: str | None = None
    camera_time: str | None = None
    position: tuple[float, float] | None = None
    camera: str | None = None
    photographer: str | None = None
    rating: int | None = None
    keywords: Sequence[str] = ()


def known_hashes(connection: Connection) -> set[str]:
    return set(connection.scalars(select(schema.photo.c.sha256)))


def insert_photos(
    editor: Editor,
    photos: Sequence[PhotoRecord],
    sighting_ids: Sequence[int],
    source_id: int | None,
    *,
    identified: set[int],
) -> range:
    """Add photos as evidence of these sightings, and return the evidence's ids. Those not `identified` go to review."""
    ids = insert_photo_rows(editor, photos, source_id)
    features = [photo.feature for photo in photos]
    reviews = list(dict.fromkeys(zip(sighting_ids, features, strict=True)))
    editor.add_many(
        schema.review,
        sighting_id=[sighting for sighting, _ in reviews],
        feature=[feature for _, feature in reviews],
        state=["settled" if sighting in identified else "first" for sighting, _ in reviews],
        mark=[0 if sighting in identified else None for sighting, _ in reviews],
    )
    return editor.add_many(schema.evidence, sighting_id=sighting_ids, photo_id=ids, feature=features)


def insert_photo_rows(editor: Editor, photos: Sequence[PhotoRecord], source_id: int | None) -> range:
    """Add photos in which no animal is marked yet."""
    removed = schema.removed_photo
    editor.delete(removed, ids_where(editor.connection, removed.c.sha256, [photo.picture.sha256 for photo in photos]))
    return editor.add_many(
        schema.photo,
        **{name: [getattr(p.picture, name) for p in photos] for name in ("sha256", "suffix", "file_name")},
        **{
            name: [getattr(p, name) for p in photos]
            for name in ("taken_at", "camera_time", "camera", "photographer", "rating")
        },
        width=[p.size[0] for p in photos],
        height=[p.size[1] for p in photos],
        latitude=[p.position and p.position[0] for p in photos],
        longitude=[p.position and p.position[1] for p in photos],
        keywords=[as_json(list(p.keywords)) if p.keywords else None for p in photos],
        source_id=[source_id] * len(photos),
    )


def add_crop(catalogue: Catalogue, photo_id: int, feature: str, crop: Crop | None) -> int:
    """Mark another animal in a photo. It joins the photo's encounter as a sighting of its own."""
    with catalogue.edit("") as editor:
        connection, photo = editor.connection, existing(editor.connection, schema.photo, photo_id)
        editor.description = f"Mark an animal in {photo.file_name}"
        companion = (
            select(schema.sighting.c.encounter_id).join(schema.evidence).where(schema.evidence.c.photo_id == photo_id)
        )
        if encounter_id := connection.scalar(companion):
            sighting_id = editor.add(schema.sighting, encounter_id=encounter_id, observer=photo.photographer)
        else:
            date, _, time = (photo.taken_at or "").partition(" ")
            record = SightingRecord(
                None, date or None, time or None, photo.latitude, photo.longitude, observer=photo.photographer
            )
            sighting_id = insert_sightings(editor, [record], {}, None)[0]
        open_review(editor, sighting_id, feature)
        return editor.add(
            schema.evidence, sighting_id=sighting_id, photo_id=photo_id, feature=feature, crop=_packed(crop)
        )


def edit_evidence(catalogue: Catalogue, ids: Sequence[int], **values: Any) -> None:
    """Change the crop, landmarks, feature, part, pigmentation or distinctiveness."""
    with catalogue.edit(f"Change the {' and '.join(values)} of {counted(len(ids), 'photo')}") as editor:
        if "crop" in values:
            values = {"landmarks": None, **values, "crop": _packed(values["crop"])}
        if values.get("landmarks"):
            values["landmarks"] = as_json(values["landmarks"])
        sightings = [existing(editor.connection, schema.evidence, id).sighting_id for id in ids]
        editor.update_many(schema.evidence, list(values), dict.fromkeys(ids, tuple(values.values())))
        if "feature" in values:
            for sighting_id in sightings:
                open_review(editor, sighting_id, values["feature"])
            prune_reviews(editor, sightings)


def drop_evidence(catalogue: Catalogue, ids: Sequence[int]) -> None:
    """Say that these show no animal to identify. The photos stay; a sighting with nothing else to it goes."""
    with catalogue.edit(f"Unmark the animal in {counted(len(ids), 'photo')}") as editor:
        connection = editor.connection
        sightings = {existing(connection, schema.evidence, id).sighting_id for id in ids}
        marked = ids_where(connection, schema.frame.c.evidence_id, ids)
        nothing = (new_uuids(1)[0], "none", None, False, editor.author)
        editor.update_many(
            schema.frame, ["stack", "subject", "crop", "best", "sorted_by"], dict.fromkeys(marked, nothing)
        )
        remove_evidence(editor, ids)
        remove_bare_sightings(editor, sightings)


def _packed(crop: Crop | None) -> str | None:
    if crop is None:
        return None
    left, top = max(crop[0], 0.0), max(crop[1], 0.0)
    width, height = min(crop[0] + crop[2], 1.0) - left, min(crop[1] + crop[3], 1.0) - top
    if min(width, height) < 0.004:
        raise WhaledeskError("That crop holds almost none of the photo. Drag a box around the animal.")
    return as_json([round(edge, 4) for edge in (left, top, width, height)])
