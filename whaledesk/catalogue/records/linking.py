"""Steps that several edits share, which keep sightings, evidence, reviews and decisions in step."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import select

from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import among, existing, ids_where

_review, _evidence, _decision, _sighting = schema.review, schema.evidence, schema.decision, schema.sighting


def decide(editor: Editor, sighting_id: int, verdict: str, **details: Any) -> int:
    details.setdefault("author", editor.author)
    return editor.add(_decision, sighting_id=sighting_id, verdict=verdict, made_at=editor.made_at, **details)


def review_of(editor: Editor, sighting_id: int, feature: str) -> Any:
    return editor.connection.execute(
        select(_review).where(_review.c.sighting_id == sighting_id, _review.c.feature == feature)
    ).first()


def open_review(editor: Editor, sighting_id: int, feature: str) -> None:
    if review_of(editor, sighting_id, feature) is None:
        editor.add(_review, sighting_id=sighting_id, feature=feature, state="first")


def prune_reviews(editor: Editor, sighting_ids: Iterable[int]) -> None:
    """Drop the reviews that no evidence is left for."""
    shown = select(_evidence.c.id).where(
        _evidence.c.sighting_id == _review.c.sighting_id, _evidence.c.feature == _review.c.feature
    )
    empty = select(_review.c.id).where(among(_review.c.sighting_id, sighting_ids), ~shown.exists())
    editor.delete(_review, editor.connection.scalars(empty).all())


def remove_evidence(editor: Editor, ids: Sequence[int]) -> None:
    """Decisions outlive their evidence. A match that was waiting on it goes back to be discussed."""
    connection = editor.connection
    sightings = connection.scalars(select(_evidence.c.sighting_id).where(among(_evidence.c.id, ids))).all()
    relying = select(_decision.c.sighting_id).where(among(_decision.c.other_evidence_id, ids), _decision.c.concludes)
    waiting = select(_review.c.id).where(_review.c.state == "waiting", _review.c.sighting_id.in_(relying))
    editor.update_many(_review, ["state"], dict.fromkeys(connection.scalars(waiting), ("consensus",)))
    for column in (_decision.c.evidence_id, _decision.c.other_evidence_id, schema.frame.c.evidence_id):
        editor.update_many(column.table, [column.name], dict.fromkeys(ids_where(connection, column, ids), (None,)))
    editor.delete(schema.score, ids_where(connection, schema.score.c.evidence_id, ids))
    editor.delete(_evidence, ids)
    prune_reviews(editor, sightings)


def remove_sightings(editor: Editor, ids: Sequence[int]) -> None:
    connection = editor.connection
    encounters = set(connection.scalars(select(_sighting.c.encounter_id).where(among(_sighting.c.id, ids))))
    editor.delete(_decision, ids_where(connection, _decision.c.sighting_id, ids))
    remove_evidence(editor, ids_where(connection, _evidence.c.sighting_id, ids))
    editor.delete(_sighting, ids)
    occupied = connection.scalars(select(_sighting.c.encounter_id).where(among(_sighting.c.encounter_id, encounters)))
    editor.delete(schema.encounter, encounters - set(occupied))


def remove_bare_sightings(editor: Editor, ids: Iterable[int]) -> None:
    """Those that have neither evidence nor a whale."""
    shown = select(_evidence.c.id).where(_evidence.c.sighting_id == _sighting.c.id).exists()
    bare = select(_sighting.c.id).where(among(_sighting.c.id, ids), _sighting.c.whale_id.is_(None), ~shown)
    remove_sightings(editor, editor.connection.scalars(bare).all())


def absorb_sighting(editor: Editor, kept_id: int, other_id: int) -> None:
    """Make two records of one animal at one time into one, with the evidence and decisions of both."""
    connection = editor.connection
    kept, other = (existing(connection, _sighting, id)._mapping for id in (kept_id, other_id))
    for review in connection.execute(select(_review).where(_review.c.sighting_id == other_id)).all():
        twin = review_of(editor, kept_id, review.feature)
        if twin is not None and (twin.state == "settled" or review.state != "settled"):
            editor.delete(_review, [review.id])
            continue
        editor.delete(_review, [twin.id] if twin else [])
        editor.update(_review, review.id, sighting_id=kept_id)
    for table in (_evidence, _decision):
        editor.update_many(
            table, ["sighting_id"], dict.fromkeys(ids_where(connection, table.c.sighting_id, [other_id]), (kept_id,))
        )
    blanks = ("whale_id", "sex", "age_class", "feature", "observer", "extra", "fingerprint")
    values = {name: other[name] for name in blanks if kept[name] is None}
    values["notes"] = "; ".join(dict.fromkeys(filter(None, (kept["notes"], other["notes"])))) or None
    values["confirmed"] = any(each["confirmed"] for each in (kept, other) if each["whale_id"]) or not (
        kept["whale_id"] or other["whale_id"]
    )
    editor.update(_sighting, kept_id, **values)
    remove_sightings(editor, [other_id])
