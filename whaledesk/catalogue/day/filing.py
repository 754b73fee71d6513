"""Writing stacks down. A stack of flukes is a sighting, and its best frames are that sighting's evidence."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sqlalchemy import select

from whaledesk.catalogue.day.reading import WORKED_ON
from whaledesk.catalogue.day.stacks import Encounter, Frame, Stack
from whaledesk.catalogue.records.linking import open_review, prune_reviews, remove_bare_sightings, remove_evidence
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.editor import Editor, new_uuids
from whaledesk.catalogue.storage.lookups import among, as_json, existing, ids_where

_COLUMNS = ("photo_id", "stack", "subject", "crop", "merit", "best", "evidence_id", "sorted_by")
_evidence, _sighting = schema.evidence, schema.sighting


def refile(
    editor: Editor, encounter: Encounter, before: Iterable[Frame], after: Sequence[Stack], person: str | None
) -> list[Stack]:
    """Put these stacks in the place of the frames `before`, and return them with their keys and sightings.

    A stack keeps the `sighting_id` that it is given, and gets a new one if it needs it. With no `person`, the stacks
    are the matcher's proposals.
    """
    before, connection = list(before), editor.connection
    held = {id for frame in before if (id := frame.evidence_id)}
    left = set(connection.scalars(select(_evidence.c.sighting_id).where(among(_evidence.c.id, held))))
    raws = ids_where(connection, _evidence.c.photo_id, (id for frame in before for id, _ in frame.raws))
    worked = _worked_on(editor, [*held, *raws])
    place = _Place(editor, encounter)
    filed = [_with_evidence(editor, place, stack, worked) for stack in after if stack.frames]
    _write_frames(editor, before, filed, person)
    kept = {frame.evidence_id for stack in filed for frame in stack.frames}
    remove_evidence(editor, sorted((held - kept) | (set(raws) - worked)))
    prune_reviews(editor, left)
    remove_bare_sightings(editor, left)
    if person is None:
        place.gather([stack.sighting_id for stack in filed if stack.sighting_id])
    return filed


class _Place:
    """The record of an encounter, which is made when its first sighting is."""

    def __init__(self, editor: Editor, encounter: Encounter) -> None:
        self._editor, self._frames = editor, encounter.frames
        marked = [frame.evidence_id for frame in self._frames if frame.evidence_id]
        # One that a whale has been identified in stays, and otherwise the earliest.
        query = select(_sighting.c.encounter_id).join(_evidence).join(schema.encounter)
        query = query.where(among(_evidence.c.id, marked))
        self._id = editor.connection.scalar(query.order_by(_sighting.c.whale_id.is_(None), schema.encounter.c.time))

    def add_sighting(self, frame: Frame) -> int:
        if self._id is None:
            first = self._frames[0]
            date, _, time = (first.taken_at or "").partition(" ")
            north, east = next((each.position for each in self._frames if each.position), None) or (None, None)
            self._id = self._editor.add(
                schema.encounter, date=date or None, time=time or None, latitude=north, longitude=east,
                name=f"From {first.picture.file_name}",
            )  # fmt: skip
        return self._editor.add(
            _sighting, encounter_id=self._id, observer=frame.photographer, source_id=frame.source_id
        )

    def gather(self, sighting_ids: list[int]) -> None:
        """Photos that are imported one by one get an encounter for each camera, and these become one."""
        connection = self._editor.connection
        former = {existing(connection, _sighting, id).encounter_id for id in sighting_ids}
        if len(former) > 1:
            kept = self._id if self._id in former else min(former)
            self._editor.update_many(_sighting, ["encounter_id"], dict.fromkeys(sighting_ids, (kept,)))
            empty = [id for id in former if not ids_where(connection, _sighting.c.encounter_id, [id])]
            self._editor.delete(schema.encounter, empty)


def _worked_on(editor: Editor, evidence_ids: list[int]) -> set[int]:
    query = f"SELECT id FROM evidence v WHERE id IN {AMONG} AND {WORKED_ON}"
    return {id for (id,) in raw(editor.connection).execute(query, [id_list(evidence_ids)])}


def _with_evidence(editor: Editor, place: _Place, stack: Stack, worked: set[int]) -> Stack:
    """A frame that has been scored or compared stays among the best, so that no work is lost."""
    # A key with a space was made up on reading, for photos that were marked one by one.
    stack = replace(stack, key=new_uuids(1)[0]) if " " in stack.key else stack
    feature = "fluke" if stack.subject == "fluke" else stack.feature
    if feature is None:
        return replace(stack, sighting_id=None).holding(replace(each, evidence_id=None) for each in stack.frames)
    sighting_id, frames = stack.sighting_id or place.add_sighting(stack.cover), []
    for frame in stack.frames:
        values = {"sighting_id": sighting_id, "feature": feature, "crop": _crop(frame)}
        if not frame.best and frame.evidence_id not in worked:
            frames.append(replace(frame, evidence_id=None))
        elif frame.evidence_id:
            editor.update(_evidence, frame.evidence_id, **values)
            frames.append(replace(frame, best=True))
        else:
            frames.append(replace(frame, evidence_id=editor.add(_evidence, photo_id=frame.photo_id, **values)))
    open_review(editor, sighting_id, feature)
    return replace(stack, sighting_id=sighting_id, feature=feature).holding(frames)


def _write_frames(editor: Editor, before: list[Frame], stacks: list[Stack], person: str | None) -> None:
    rows = [
        (f.id, (f.photo_id, stack.key, stack.subject, _crop(f), f.merit, f.best, f.evidence_id, person))
        for stack in stacks
        for f in stack.frames
    ]
    kept = {id: values for id, values in rows if id}
    editor.update_many(schema.frame, _COLUMNS, kept)
    editor.delete(schema.frame, [frame.id for frame in before if frame.id and frame.id not in kept])
    added = [values for id, values in rows if not id]
    editor.add_many(schema.frame, **{name: [values[n] for values in added] for n, name in enumerate(_COLUMNS)})


def _crop(frame: Frame) -> str | None:
    return frame.picture.crop and as_json(frame.picture.crop)
