"""Putting photos on the sightings that a sheet or a name says they belong to."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

import msgspec
from sqlalchemy import Connection

from whaledesk.catalogue.records.linking import absorb_sighting, prune_reviews, remove_sightings
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import as_json
from whaledesk.imaging.decoding import Crop

_REVIEWED = "EXISTS (SELECT 1 FROM decision d WHERE d.sighting_id = s.id AND d.stage NOT NULL)"
_SIGHTINGS = "sighting s JOIN encounter e ON e.id = s.encounter_id LEFT JOIN whale w ON w.id = s.whale_id"


@dataclass(frozen=True, slots=True)
class Holder:
    """A sighting that has a photo as evidence. `rejected` are the whales that someone has said it is not."""

    evidence_id: int
    feature: str
    sighting_id: int
    whale: str | None
    date: str | None
    of_a_row: bool
    reviewed: bool
    rejected: frozenset[str]


@dataclass(slots=True)
class StoredPhoto:
    """`frames` are the animals that sorting a day found in it, each as its id and its crop."""

    id: int
    file_name: str
    holders: list[Holder] = field(default_factory=list)
    frames: list[tuple[int, Crop | None]] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Link:
    """With an `evidence_id`, that evidence moves to the sighting."""

    photo_id: int
    sighting_id: int
    feature: str
    crop: Crop | None = None
    evidence_id: int | None = None
    frame_id: int | None = None


def stored_photos(connection: Connection, hashes: Iterable[str]) -> dict[str, StoredPhoto]:
    ask = raw(connection).execute
    rows = ask(f"SELECT sha256, id, file_name FROM photo WHERE sha256 IN {AMONG}", [id_list(hashes)])
    found = {sha256: StoredPhoto(id, name) for sha256, id, name in rows}
    by_id = {photo.id: photo for photo in found.values()}
    for photo_id, *facts, rejected in ask(
        f"""SELECT v.photo_id, v.id, v.feature, s.id, w.number, e.date, s.source_row NOT NULL, {_REVIEWED},
                (SELECT json_group_array(x.number) FROM decision d JOIN whale x ON x.id = d.whale_id
                 WHERE d.sighting_id = s.id AND d.verdict = 'different')
            FROM {_SIGHTINGS} JOIN evidence v ON v.sighting_id = s.id WHERE v.photo_id IN {AMONG} ORDER BY v.id""",
        [id_list(by_id)],
    ):
        by_id[photo_id].holders.append(Holder(*facts, frozenset(msgspec.json.decode(rejected))))  # type: ignore[call-arg]
    frames = f"SELECT photo_id, id, crop FROM frame WHERE evidence_id IS NULL AND photo_id IN {AMONG}"
    for photo_id, id, crop in ask(frames, [id_list(by_id)]):
        by_id[photo_id].frames.append((id, crop and tuple(msgspec.json.decode(crop))))
    return found


def photos_held(
    connection: Connection, whales: Iterable[str], sightings: Iterable[int]
) -> dict[str | int, list[tuple[str, str]]]:
    """The name and the hash of each photo that these have, by a whale's number and by a sighting's id."""
    found = defaultdict(list)
    for key, values in (("w.number", whales), ("s.id", sightings)):
        query = f"""SELECT {key}, p.file_name, p.sha256 FROM {_SIGHTINGS} JOIN evidence v ON v.sighting_id = s.id
            JOIN photo p ON p.id = v.photo_id WHERE {key} IN {AMONG}"""
        for owner, name, sha256 in raw(connection).execute(query, [id_list(values)]):
            found[owner].append((name, sha256))
    return dict(found)


def sightings_by_fingerprint(connection: Connection, fingerprints: Iterable[int]) -> dict[int, int]:
    query = f"SELECT fingerprint, id FROM sighting WHERE fingerprint IN {AMONG}"
    return dict(raw(connection).execute(query, [id_list(fingerprints)]).fetchall())


def whales_and_dates(connection: Connection, ids: Iterable[int]) -> dict[int, tuple[str | None, str | None]]:
    query = f"SELECT s.id, w.number, e.date FROM {_SIGHTINGS} WHERE s.id IN {AMONG}"
    return {id: (whale, date) for id, whale, date in raw(connection).execute(query, [id_list(ids)])}


class WhaleDays:
    """The certain sightings of some whales, for finding the one that a photo belongs to."""

    def __init__(self, connection: Connection, whales: Iterable[str], *, of_rows: bool = False) -> None:
        self._days = defaultdict(list)
        query = f"""SELECT w.number, e.date, e.time, s.id FROM {_SIGHTINGS}
            WHERE w.number IN {AMONG} AND s.confirmed AND length(e.date) = 10 AND (s.source_row NOT NULL OR NOT ?)"""
        for whale, date, time, id in raw(connection).execute(query, [id_list(whales), of_rows]):
            self._days[whale, date].append((time, id))

    def nearest(self, whale: str | None, taken_at: str | None) -> int | None:
        date, _, time = (taken_at or "").partition(" ")
        found = self._days.get((whale, date))
        return min(found, key=lambda each: (abs(_minutes(each[0]) - _minutes(time)), each[1]))[1] if found else None


def _minutes(time: str | None) -> int:
    return 60 * int(time[:2]) + int(time[3:5]) if time else 0


def link_photos(editor: Editor, links: Sequence[Link]) -> None:
    """A photo of a certain whale needs no review. A sighting that stood only for a photo goes once that has moved."""
    ask = raw(editor.connection).execute
    moved = {link.evidence_id: link for link in links if link.evidence_id}
    former = dict(ask(f"SELECT id, sighting_id FROM evidence WHERE id IN {AMONG}", [id_list(moved)]).fetchall())
    moves = {id: (link.sighting_id, link.feature) for id, link in moved.items()}
    editor.update_many(schema.evidence, ["sighting_id", "feature"], moves)
    added = [link for link in links if not link.evidence_id]
    ids = editor.add_many(
        schema.evidence,
        **{name: [getattr(link, name) for link in added] for name in ("sighting_id", "photo_id", "feature")},
        crop=[link.crop and as_json(link.crop) for link in added],
    )
    framed = {link.frame_id: (id,) for link, id in zip(added, ids, strict=True) if link.frame_id}
    editor.update_many(schema.frame, ["evidence_id"], framed)
    _open_reviews(editor, dict.fromkeys((link.sighting_id, link.feature) for link in links))
    prune_reviews(editor, former.values())
    heirs = {former[id]: link.sighting_id for id, link in moved.items()}
    emptied = ask(
        f"""SELECT s.id, {_REVIEWED} OR coalesce(s.sex, s.age_class, s.notes) NOT NULL FROM sighting s
            WHERE s.id IN {AMONG} AND NOT EXISTS (SELECT 1 FROM evidence WHERE sighting_id = s.id)""",
        [id_list(heirs)],
    ).fetchall()
    for id in (id for id, worked_on in emptied if worked_on):
        absorb_sighting(editor, heirs[id], id)
    remove_sightings(editor, [id for id, worked_on in emptied if not worked_on])


def _open_reviews(editor: Editor, wanted: Collection[tuple[int, str]]) -> None:
    ask, ids = raw(editor.connection).execute, [id_list({id for id, _ in wanted})]
    held = set(ask(f"SELECT sighting_id, feature FROM review WHERE sighting_id IN {AMONG}", ids))
    certain = {
        id for (id,) in ask(f"SELECT id FROM sighting WHERE whale_id NOT NULL AND confirmed AND id IN {AMONG}", ids)
    }
    new = [pair for pair in wanted if pair not in held]
    editor.add_many(
        schema.review,
        sighting_id=[id for id, _ in new],
        feature=[feature for _, feature in new],
        state=["settled" if id in certain else "first" for id, _ in new],
        mark=[0 if id in certain else None for id, _ in new],
    )
