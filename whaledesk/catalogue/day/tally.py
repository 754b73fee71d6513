"""Who was seen on a day, which of them are new, and what the day's track says of the effort."""

import itertools
from dataclasses import dataclass

from sqlalchemy import Connection

from whaledesk.catalogue.day.stacks import Day, Stack
from whaledesk.catalogue.photos.evidence import evidence_by
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.queries.listings import natural
from whaledesk.catalogue.queries.positions import stored_tracks
from whaledesk.catalogue.records.values import SurveyRecord
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.lookups import read_setting
from whaledesk.catalogue.storage.store import same_person
from whaledesk.geography.distance import kilometres

_SEEN = f"""SELECT w.id, w.number, w.name, group_concat(s.id), group_concat(substr(e.time, 1, 5)), min(s.confirmed)
    FROM sighting s JOIN encounter e ON e.id = s.encounter_id JOIN whale w ON w.id = s.whale_id
    WHERE e.date = ? OR s.id IN {AMONG} GROUP BY w.id"""
_BEFORE = f"""SELECT count(*), max(e.date) FROM sighting s JOIN encounter e ON e.id = s.encounter_id
    WHERE s.whale_id = ? AND coalesce(e.date, '') < coalesce(?, '9') AND s.id NOT IN {AMONG}"""
_UNPICTURED = """SELECT count(*) FROM whale w WHERE NOT retired AND NOT EXISTS (
    SELECT 1 FROM sighting s JOIN evidence v ON v.sighting_id = s.id WHERE s.whale_id = w.id AND v.feature = 'fluke')"""


@dataclass(frozen=True)
class Seen:
    """A whale of the day, or a stack that is not settled yet, in the words that the list gives it."""

    title: str
    times: str
    remark: str
    picture: Picture | None


@dataclass(frozen=True)
class Tally:
    """`survey` is what the track suggests logging, and None where the day has been logged."""

    date: str | None
    new: list[Seen]
    known: list[Seen]
    open: list[Seen]
    unsorted: int
    unpictured: int
    simulated: bool
    survey: SurveyRecord | None


def tally_day(connection: Connection, day: Day, reader: str) -> Tally:
    """A first verdict is shown only to the person who gave it, since the second reviewer must not see it."""
    ask = raw(connection).execute
    new: list[Seen] = []
    known: list[Seen] = []
    covers = {stack.sighting_id: stack.cover.picture for stack in day.stacks if stack.subject == "fluke"}
    rows = sorted(ask(_SEEN, [day.date, id_list(filter(None, covers))]).fetchall(), key=lambda row: natural(row[1]))
    for id, number, name, sightings, times, confirmed in rows:
        ids = list(map(int, sightings.split(",")))
        earlier, last = ask(_BEFORE, [id, day.date, id_list(ids)]).fetchone()
        photos = (each.picture for each in evidence_by(connection, "sighting", ids) if each.picture)
        picture = next((covers[each] for each in ids if each in covers), None) or next(photos, None)
        often = {1: "once", 2: "twice"}.get(earlier, f"{earlier:,} times")
        history = f"Seen {often} before" + (f", last on {last}" if last else "")
        remark = (history if earlier else "First sighting") + ("" if confirmed else " (in doubt)")
        title, when = f"{number} {name}" if name else number, ", ".join(sorted(set((times or "").split(","))))
        (known if earlier else new).append(Seen(title, when, remark, picture))
    waiting = [
        Seen(
            each.cover.picture.file_name,
            (each.frames[0].taken_at or "")[11:16],
            _wait(each, reader),
            each.cover.picture,
        )
        for each in day.stacks
        if each.subject == "fluke" and each.whale_id is None and each.state != "unusable"
    ]
    logged = day.date is None or ask("SELECT 1 FROM survey WHERE date = ?", [day.date]).fetchone()
    return Tally(
        day.date, new, known, waiting, day.unsorted, ask(_UNPICTURED).fetchone()[0],
        read_setting(connection, "simulation") is not None, None if logged else _survey(connection, day),
    )  # fmt: skip


def _wait(stack: Stack, reader: str) -> str:
    if stack.verdict is None:
        return "Not decided yet"
    if stack.state != "second":
        return "To be discussed" if stack.state == "consensus" else "The same as another stack"
    said = {"new": "Probably new", "unusable": "Probably unmatchable", "unsure": "In doubt"}.get(
        stack.verdict.verdict, f"Probably {stack.verdict.whale or 'the same as another stack'}"
    )
    return (
        f"{said}, if a second reviewer agrees" if same_person(stack.verdict.author, reader) else "Needs a second review"
    )


def _survey(connection: Connection, day: Day) -> SurveyRecord:
    assert day.date is not None
    tracks = [track.points for track in stored_tracks(connection, day.date)]
    hours = sum(points[-1, 0] - points[0, 0] for points in tracks) / 3600
    distance = sum(kilometres(*leg) for points in tracks for leg in itertools.pairwise(points[:, 1:].tolist()))
    return SurveyRecord(day.date, round(float(hours), 1) or None, round(distance, 1) or None)
