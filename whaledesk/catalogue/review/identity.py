"""Merging and splitting whales, and joining sightings."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, func, select

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed, quoted
from whaledesk.catalogue.photos.best import hand_on_choices
from whaledesk.catalogue.records.linking import absorb_sighting, decide, open_review, prune_reviews, review_of
from whaledesk.catalogue.records.marks import marks_of, write_marks
from whaledesk.catalogue.records.whales import insert_whale, next_number
from whaledesk.catalogue.review.conflicts import conflicts_if_one
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor, new_uuids
from whaledesk.catalogue.storage.lookups import among, existing, ids_where
from whaledesk.catalogue.storage.store import Catalogue

_whale, _sighting, _review = schema.whale, schema.sighting, schema.review
_FACTS = ("name", "sex", "died", "mother_id")


@dataclass(frozen=True)
class MergePreview:
    effects: list[str]
    conflicts: list[str]


def preview_merge(connection: Connection, kept_id: int, other_id: int) -> MergePreview:
    kept, other = _distinct(connection, kept_id, other_id)
    own, gained = (len(ids_where(connection, _sighting.c.whale_id, [id])) for id in (kept_id, other_id))
    effects = [
        f"{kept.number} gains {counted(gained, 'sighting')}, making {own + gained:,}.",
        f"The number {other.number} is retired, and will lead to {kept.number}.",
    ]
    for name, words in zip(_FACTS, ("name", "sex", "date of death", "mother"), strict=True):
        ours, theirs = getattr(kept, name), getattr(other, name)
        if theirs is not None and ours != theirs:
            effects.append(
                f"{kept.number} "
                f"{'takes the ' + words + ' of ' + other.number if ours is None else 'keeps its own ' + words}."
            )
    marks = marks_of(connection, [kept_id, other_id])
    if gained_marks := [name for name in marks[other_id] if name not in marks[kept_id]]:
        effects.append(f"{kept.number} takes the marks of {other.number}: {listed(gained_marks)}.")
    conflicts = conflicts_if_one(connection, [kept_id, other_id])
    if kept.mother_id == other_id or other.mother_id == kept_id:
        conflicts.append("One is recorded as the other's mother.")
    return MergePreview(effects, conflicts)


def merge_whales(catalogue: Catalogue, kept_id: int, other_id: int) -> None:
    with catalogue.edit("") as editor:
        kept, other = _distinct(editor.connection, kept_id, other_id)
        editor.description = f"Merge whale {other.number} into {kept.number}"
        merge(editor, kept_id, other_id, None)


def merge(editor: Editor, kept_id: int, other_id: int, feature: str | None) -> None:
    """A merge found through one `feature` does not count as a match by any other."""
    connection = editor.connection
    kept, other = _distinct(connection, kept_id, other_id)
    moved = ids_where(connection, _sighting.c.whale_id, [other_id])
    hand_on_choices(editor, other_id, kept_id)
    if feature is not None:
        reviews = select(_review).join(_sighting).where(_sighting.c.whale_id == other_id, _review.c.mark.is_not(None))
        marks = {
            row.id: (row.mark + fresh_mark(connection, kept_id, row.feature),)
            for row in connection.execute(reviews).all()
        }
        editor.update_many(_review, ["mark"], marks)
    editor.update_many(_sighting, ["whale_id"], dict.fromkeys(moved, (kept_id,)))
    for id in moved:
        decide(
            editor, id, "same", whale_id=kept_id, feature=feature, note=f"{other.number} was merged into {kept.number}"
        )
    for column in (schema.alias.c.whale_id, schema.tag.c.whale_id, _whale.c.mother_id, _whale.c.merged_into_id):
        ids = [id for id in ids_where(connection, column, [other_id]) if column.table is not _whale or id != kept_id]
        editor.update_many(column.table, [column.name], dict.fromkeys(ids, (kept_id,)))
    facts = {name: getattr(other, name) if getattr(kept, name) is None else getattr(kept, name) for name in _FACTS}
    facts["mother_id"] = None if facts["mother_id"] in (kept_id, other_id) else facts["mother_id"]
    facts["notes"] = "; ".join(dict.fromkeys(filter(None, (kept.notes, other.notes)))) or None
    if changed := {name: value for name, value in facts.items() if value != getattr(kept, name)}:
        editor.update(_whale, kept_id, **changed)
    editor.update(_whale, other_id, retired=True, merged_into_id=kept_id)


def fresh_mark(connection: Connection, whale_id: int, feature: str) -> int:
    """A mark that none of this whale's sightings has for a feature."""
    highest = (
        select(func.max(_review.c.mark))
        .join(_sighting)
        .where(_sighting.c.whale_id == whale_id, _review.c.feature == feature)
    )
    found = connection.scalar(highest)
    return 0 if found is None else found + 1


def split_whale(
    catalogue: Catalogue,
    whale_id: int,
    sighting_ids: Sequence[int],
    number: str | None = None,
    *,
    evidence_ids: Collection[int] = (),
    staying: Collection[str] = (),
    leaving: Collection[str] = (),
) -> int:
    """Give some of a whale's sightings a new number. The old number keeps the rest.

    `evidence_ids` are photos or biopsies that go too, while the rest of their sightings stays.
    Both whales have its marks, except those `staying` with the old number alone, or `leaving` it for the new.
    """
    with catalogue.edit("") as editor:
        connection, old = editor.connection, existing(editor.connection, _whale, whale_id)
        sighting_ids = [*sighting_ids, *_divide(editor, old, evidence_ids, sighting_ids)]
        if not set() < set(sighting_ids) < set(ids_where(connection, _sighting.c.whale_id, [whale_id])):
            raise WhaledeskError(f"Choose some of the sightings of {old.number}, but not all, to become another whale.")
        number = number or next_number(connection)
        editor.description = f"Split whale {number} from {old.number}"
        new_id = insert_whale(editor, number)
        marks = marks_of(connection, [whale_id])[whale_id]
        write_marks(editor, [new_id], add=[name for name in marks if name not in staying])
        write_marks(editor, [whale_id], remove=leaving)
        editor.update_many(_sighting, ["whale_id"], dict.fromkeys(sighting_ids, (new_id,)))
        for id in sighting_ids:
            for target, verdict in ((whale_id, "different"), (new_id, "same")):
                decide(editor, id, verdict, whale_id=target, note=f"{number} was split from {old.number}")
        return new_id


def _divide(editor: Editor, whale: Row[Any], evidence_ids: Collection[int], going: Sequence[int]) -> list[int]:
    """The sightings that hold just this evidence, made by dividing those that hold more."""
    connection, held, found = editor.connection, defaultdict(list), []
    for id in evidence_ids:
        evidence = existing(connection, schema.evidence, id)
        if evidence.sighting_id not in going:
            held[evidence.sighting_id].append(evidence)
    for old_id, parts in held.items():
        old, ids = existing(connection, _sighting, old_id), {each.id for each in parts}
        if old.whale_id != whale.id:
            raise WhaledeskError(f"One of those photos is no longer of whale {whale.number}. Choose them again.")
        if ids == set(ids_where(connection, schema.evidence.c.sighting_id, [old_id])):
            found.append(old_id)
            continue
        same = {name: getattr(old, name) for name in ("encounter_id", "whale_id", "observer", "confirmed", "source_id")}
        found.append(new_id := editor.add(_sighting, **same))
        editor.update_many(schema.evidence, ["sighting_id"], dict.fromkeys(ids, (new_id,)))
        for feature in dict.fromkeys(each.feature for each in parts):
            review = review_of(editor, old_id, feature)
            state = review.state if review.state in ("settled", "unusable") else "first"
            editor.add(_review, sighting_id=new_id, feature=feature, state=state, mark=review.mark)
        prune_reviews(editor, [old_id])
        _restack(editor, ids)
    return found


def _restack(editor: Editor, evidence_ids: set[int]) -> None:
    """A stack shows one whale, so the frames of this evidence leave a stack in which other evidence stays."""
    frame, rows = schema.frame, editor.connection.execute
    for (stack,) in rows(select(frame.c.stack).where(among(frame.c.evidence_id, evidence_ids)).distinct()).all():
        marked = rows(select(frame).where(frame.c.stack == stack, frame.c.evidence_id.is_not(None))).all()
        if len(going := [each.id for each in marked if each.evidence_id in evidence_ids]) < len(marked):
            editor.update_many(frame, ["stack", "sorted_by"], dict.fromkeys(going, (new_uuids(1)[0], editor.author)))


def join_sightings(catalogue: Catalogue, ids: Sequence[int]) -> None:
    """Say that these are one animal on one occasion, which links their photos and biopsies."""
    with catalogue.edit(f"Join {counted(len(set(ids)), 'sighting')} as one animal") as editor:
        connection = editor.connection
        rows = [existing(connection, _sighting, id) for id in sorted(set(ids))]
        dates = {row.id: existing(connection, schema.encounter, row.encounter_id).date for row in rows}
        if len(rows) < 2 or len(set(filter(None, dates.values()))) > 1:
            raise WhaledeskError(
                "Choose two or more sightings of one day. Sightings of different days are matched in Review."
            )
        whales = sorted({existing(connection, _whale, row.whale_id).number for row in rows if row.whale_id})
        if len(whales) > 1:
            raise WhaledeskError(
                f"These are whales {quoted(whales[0])} and {quoted(whales[1])}. Merge them first, on either's page."
            )
        kept = min(rows, key=lambda row: (dates[row.id] is None, row.whale_id is None))
        for row in rows:
            if row is not kept:
                absorb_sighting(editor, kept.id, row.id)


def separate_evidence(catalogue: Catalogue, evidence_id: int) -> None:
    """Take a photo or a biopsy out of its sighting, as another animal of that encounter, to be matched again."""
    with catalogue.edit("Take a photo or biopsy out of its sighting") as editor:
        connection, evidence = editor.connection, existing(editor.connection, schema.evidence, evidence_id)
        old = existing(connection, _sighting, evidence.sighting_id)
        if old.whale_id is None and len(ids_where(connection, schema.evidence.c.sighting_id, [old.id])) == 1:
            raise WhaledeskError("It is already a sighting of its own, and has no whale yet.")
        alone = len(ids_where(connection, schema.evidence.c.sighting_id, [old.id])) == 1 and old.source_row is None
        new_id = old.id if alone else editor.add(_sighting, encounter_id=old.encounter_id, observer=old.observer)
        if alone:
            editor.update(_sighting, old.id, whale_id=None)
            editor.update(_review, review_of(editor, old.id, evidence.feature).id, state="first", mark=None)
        editor.update(schema.evidence, evidence_id, sighting_id=new_id)
        if old.whale_id:
            decide(
                editor, new_id, "different", whale_id=old.whale_id, feature=evidence.feature, evidence_id=evidence_id
            )
        open_review(editor, new_id, evidence.feature)
        prune_reviews(editor, [old.id])


def _distinct(connection: Connection, kept_id: int, other_id: int) -> tuple:
    whales = tuple(existing(connection, _whale, id) for id in (kept_id, other_id))
    if kept_id == other_id or any(whale.retired for whale in whales):
        raise WhaledeskError("Choose two different whales that are both still in the catalogue.")
    return whales
