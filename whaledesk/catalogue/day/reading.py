"""Reading a day from the catalogue. Photos that were matched or marked one by one appear as stacks too."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import datetime
from pathlib import PurePath
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import Connection

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.day.encounters import GAP_MINUTES, across_cameras
from whaledesk.catalogue.day.stacks import Day, Encounter, Frame, Stack, Verdict, in_order
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.review.matches import opinions
from whaledesk.catalogue.review.pending import Pending
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw
from whaledesk.imaging.decoding import RAW, Crop

# Whether a person has put anything into the evidence `v`.
WORKED_ON = """(v.landmarks NOT NULL OR v.part NOT NULL OR v.pigmentation NOT NULL OR v.distinctiveness NOT NULL
    OR EXISTS (SELECT 1 FROM score WHERE evidence_id = v.id)
    OR EXISTS (SELECT 1 FROM decision WHERE evidence_id = v.id)
    OR EXISTS (SELECT 1 FROM decision WHERE other_evidence_id = v.id))"""
_PHOTOS = """SELECT id, sha256, suffix, file_name, taken_at, camera, latitude, longitude, photographer, rating,
    source_id, keywords, camera_time FROM photo WHERE {} ORDER BY taken_at, camera, file_name, id"""
_EVIDENCE = f"""SELECT v.id, v.photo_id, v.crop, v.feature, s.id, r.id, r.state, w.id, w.number,
        {WORKED_ON} OR v.feature != 'fluke' OR w.id NOT NULL OR r.state != 'first'
        OR coalesce(s.sex, s.age_class, s.notes, s.source_row) NOT NULL
        OR EXISTS (SELECT 1 FROM decision WHERE sighting_id = s.id)
        OR EXISTS (SELECT 1 FROM review WHERE sighting_id = s.id AND feature != 'fluke'),
        (SELECT count(*) FROM evidence WHERE sighting_id = s.id)
    FROM evidence v JOIN sighting s ON s.id = v.sighting_id LEFT JOIN whale w ON w.id = s.whale_id
    JOIN review r ON r.sighting_id = s.id AND r.feature = v.feature WHERE v.photo_id IN {AMONG} ORDER BY v.id"""
_FRAMES = f"""SELECT id, photo_id, stack, subject, crop, merit, best, evidence_id, sorted_by FROM frame
    WHERE photo_id IN {AMONG} ORDER BY merit DESC, id"""
_UNMATCHED = """(EXISTS (SELECT 1 FROM evidence v JOIN sighting s ON s.id = v.sighting_id
        JOIN review r ON r.sighting_id = s.id AND r.feature = v.feature
        WHERE v.photo_id = p.id AND s.whale_id IS NULL AND r.state != 'unusable'))"""


class _Mark(NamedTuple):
    """A row of evidence, with its sighting."""

    id: int
    photo_id: int
    crop: str | None
    feature: str
    sighting_id: int
    review_id: int
    state: str
    whale_id: int | None
    whale: str | None
    worked_on: bool
    in_sighting: int


class DayWithPhotos(NamedTuple):
    date: str | None
    photos: int
    unmatched: bool


def days_with_photos(connection: Connection) -> list[DayWithPhotos]:
    """The latest first, and the photos with no date last."""
    query = f"SELECT substr(taken_at, 1, 10), count(*), max({_UNMATCHED}) FROM photo p GROUP BY 1 ORDER BY 1 DESC"
    return [DayWithPhotos(date, count, bool(open_)) for date, count, open_ in raw(connection).execute(query)]


def day_to_open(days: list[DayWithPhotos]) -> DayWithPhotos | None:
    """The latest with unmatched photos, or else the latest."""
    return next((day for day in days if day.unmatched), days[0] if days else None)


def read_day(connection: Connection, date: str | None) -> Day:
    ask = raw(connection).execute
    dated = "taken_at >= ?1 AND taken_at < ?1 || '!'" if date else "taken_at IS ?1"
    rows = ask(_PHOTOS.format(dated), [date]).fetchall()
    ids = id_list(row[0] for row in rows)
    marks = {row[0]: _Mark(*row) for row in ask(_EVIDENCE, [ids])}
    filed = ask(_FRAMES, [ids]).fetchall()
    photos = _exposures(rows, marks, {row[1] for row in filed})
    stacks = _filed_stacks(filed, photos, marks)
    loose, others = _unfiled(photos, marks, stacks)
    stacks = [_with_verdict(connection, stack) for stack in (*stacks, *others)]
    groups = across_cameras(list(photos.values()), _gap(connection, {each.source_id for each in photos.values()}))
    place = {frame.photo_id: number for number, group in enumerate(groups) for frame in group}
    encounters = [Encounter([], []) for _ in groups]
    for stack in in_order(stacks):
        encounters[place[stack.frames[0].photo_id]].stacks.append(stack)
    for frame in loose:
        encounters[place[frame.photo_id]].loose.append(frame)
    return Day(date, [each for each in encounters if each.stacks or each.loose])


def current(connection: Connection, date: str | None, *keys: str) -> tuple[Encounter, list[Stack]]:
    """These stacks as they are now, with the encounter of the first."""
    day = read_day(connection, date)
    found = [each for key in dict.fromkeys(keys) if (each := day.find(key))]
    if not found or len(found) < len(set(keys)):
        raise WhaledeskError("That stack has changed in the meantime. Look at it again. Nothing was changed.")
    return found[0][0], [stack for _, stack in found]


def _exposures(rows: list[Any], marks: dict[int, _Mark], filed: set[int]) -> dict[int, Frame]:
    """A RAW file goes with its JPEG, unless someone has marked an animal of its own in it."""
    sightings = defaultdict(set)
    for mark in marks.values():
        sightings[mark.photo_id].add(mark.sighting_id)
    photos: dict[int, Frame] = {}
    jpegs: dict[tuple, int] = {}
    for row in sorted(rows, key=lambda row: row[2] in RAW):
        id, sha256, suffix, name, at, camera, north, east, by, rating, source, words, camera_time = row
        exposure = PurePath(name).stem.casefold(), camera_time or source
        if suffix in RAW and (mate := jpegs.get(exposure)) and id not in filed and sightings[id] <= sightings[mate]:
            photos[mate] = replace(photos[mate], raws=(*photos[mate].raws, (id, name)))
            continue
        if suffix not in RAW:
            jpegs[exposure] = id
        taken = datetime.fromisoformat(at) if at and len(at) > 10 else None
        position, keywords = None if north is None else (north, east), tuple(msgspec.json.decode(words or "[]"))
        photos[id] = Frame(id, Picture(sha256, suffix, name), at, taken, camera, position, by, rating, source, keywords)
    return photos


def _filed_stacks(filed: list[Any], photos: dict[int, Frame], marks: dict[int, _Mark]) -> list[Stack]:
    """Evidence has the last word: a frame that was moved to another sighting under Photos has left its stack."""
    grouped = defaultdict(list)
    for row in filed:
        grouped[row[2]].append(row)
    stacks = []
    for key, rows in grouped.items():
        lead = next((marks[row[7]] for row in rows if row[7] in marks), None)
        parts: dict[_Mark | None, list[Frame]] = defaultdict(list)
        untouched = True
        for id, photo_id, _, _, crop, merit, best, evidence_id, sorted_by in rows:
            mark = marks.get(evidence_id)
            untouched &= not sorted_by and not (mark and (mark.worked_on or mark.crop != crop))
            frame = _cropped(photos[photo_id], mark.crop if mark else crop)
            frame = replace(frame, merit=merit or 0.0, best=bool(best or mark), id=id, evidence_id=mark and mark.id)
            parts[mark if mark and lead and mark.review_id != lead.review_id else lead].append(frame)
        # A sighting that holds other photos too has been joined by hand.
        untouched &= len(parts) == 1 and (not lead or lead.in_sighting == sum(row[7] in marks for row in rows))
        for mark, frames in parts.items():
            own = key if mark is lead else f"{key} {frames[0].id}"
            stack = Stack(rows[0][3], (), own, untouched and (bool(lead) or rows[0][3] != "fluke")).holding(frames)
            stacks.append(_marked(stack, mark))
    return stacks


def _unfiled(photos: dict[int, Frame], marks: dict[int, _Mark], filed: list[Stack]) -> tuple[list[Frame], list[Stack]]:
    """The photos that are just as they were imported, and a stack for each sighting that is more than that."""
    claimed = {frame.evidence_id for stack in filed for frame in stack.frames}
    seen = {frame.photo_id for stack in filed for frame in stack.frames}
    reviews, animals = defaultdict(list), Counter(mark.photo_id for mark in marks.values())
    for mark in marks.values():
        if mark.id not in claimed and mark.photo_id in photos:
            reviews[mark.review_id].append(mark)
    loose, stacks = [photo for id, photo in photos.items() if id not in seen and id not in animals], []
    for review_id, own in reviews.items():
        frames = [replace(_cropped(photos[each.photo_id], each.crop), evidence_id=each.id) for each in own]
        first, alone = own[0], own[0].in_sighting == len(frames[0].photo_ids) and animals[own[0].photo_id] == 1
        if alone and not (first.worked_on or first.crop or first.photo_id in seen):
            loose += frames
        else:
            stack = Stack("fluke", (), f"review {review_id}", False)
            stacks.append(_marked(stack.holding(replace(each, best=True) for each in frames), first))
    return loose, stacks


def _cropped(frame: Frame, crop: str | None) -> Frame:
    return replace(frame, picture=replace(frame.picture, crop=msgspec.json.decode(crop, type=Crop))) if crop else frame


def _marked(stack: Stack, mark: _Mark | None) -> Stack:
    if mark is None:
        return stack
    return replace(
        stack, subject="fluke" if mark.feature == "fluke" else "back", feature=mark.feature, state=mark.state,
        sighting_id=mark.sighting_id, review_id=mark.review_id, whale_id=mark.whale_id, whale=mark.whale,
    )  # fmt: skip


def _with_verdict(connection: Connection, stack: Stack) -> Stack:
    if stack.state in (None, "first") or not (stack.review_id and stack.sighting_id and stack.feature):
        return stack
    review = Pending(stack.review_id, stack.sighting_id, stack.feature, "")
    if (last := next((each for each in reversed(opinions(connection, review)) if each.concludes), None)) is None:
        return stack
    number = raw(connection).execute("SELECT number FROM whale WHERE id = ?", [last.whale_id]).fetchone()
    return replace(stack, verdict=Verdict(last.author, last.verdict, number and number[0], last.evidence_id))


def _gap(connection: Connection, sources: set[int | None]) -> float:
    """The pause that starts a new encounter, as it was set when the photos were imported."""
    query = f"SELECT max(CAST(json_extract(mapping, '$.gap') AS REAL)) FROM source WHERE id IN {AMONG}"
    (gap,) = raw(connection).execute(query, [id_list(filter(None, sources))]).fetchone()
    return GAP_MINUTES if gap is None else gap
