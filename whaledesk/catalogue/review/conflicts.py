"""What cannot be true of one whale."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection

from whaledesk._progress import Progress, silent
from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw
from whaledesk.genetics import NEAR, differences
from whaledesk.geography.distance import kilometres

# Generous limits: a sprint, and then a pace that no migration has kept up. Positions may be a little out.
_SPRINT_KMH, _CRUISE_KMH, _HEAD_START_KM, _SLACK_KM = 25, 12, 100, 5

_EVENTS = """SELECT s.whale_id, s.id, s.encounter_id, e.date, e.time, e.latitude, e.longitude, s.sex
    FROM sighting s JOIN encounter e ON e.id = s.encounter_id"""
_WHALES = """SELECT w.id, w.number, w.sex, w.died,
    EXISTS (SELECT 1 FROM whale c WHERE c.mother_id = w.id AND NOT c.retired) FROM whale w"""


# A photo that shows both a sighting and a whale, or another sighting, whether as evidence or as a frame of its stack.
_SIDE_BY_SIDE = """WITH marked AS (
        SELECT v.id, v.photo_id, s.id = ?1 AS own FROM sighting s JOIN evidence v ON v.sighting_id = s.id
        WHERE s.id IN (?1, ?3) OR s.whale_id = ?2),
    shown AS (SELECT photo_id, own FROM marked UNION SELECT other.photo_id, own FROM marked
        JOIN frame f ON f.evidence_id = marked.id JOIN frame other ON other.stack = f.stack)
    SELECT file_name FROM photo WHERE id IN (SELECT photo_id FROM shown GROUP BY photo_id HAVING count(*) > 1)"""


class _Event(NamedTuple):
    whale_id: int | None
    id: int
    encounter_id: int
    date: str | None
    time: str | None
    latitude: float | None
    longitude: float | None
    sex: str | None


class _Whale(NamedTuple):
    id: int
    number: str
    sex: str | None
    died: str | None
    is_mother: bool


@dataclass(frozen=True)
class Conflict:
    whale_id: int
    whale: str
    text: str


def all_conflicts(connection: Connection, progress: Progress = silent) -> list[Conflict]:
    ask, judge = raw(connection).execute, _Judge(connection, None)
    whales = {row[0]: _Whale(*row) for row in ask(_WHALES)}
    found = []
    rows = ask(f"{_EVENTS} WHERE s.whale_id NOT NULL ORDER BY s.whale_id")
    for n, (id, events) in enumerate(itertools.groupby(rows, lambda row: row[0])):
        if n % 200 == 0:
            progress(n / len(whales), "Checking the whales")
        found += [
            Conflict(id, whales[id].number, text)
            for text in judge.conflicts([whales[id]], list(map(_Event._make, events)))
        ]
    return found


def conflicts_if_one(
    connection: Connection, whale_ids: Iterable[int | None], sighting_ids: Iterable[int] = (), *, twice: bool = True
) -> list[str]:
    """What would be impossible if these whales and sightings were one animal, and is not so already."""
    ask, chosen = raw(connection).execute, id_list(filter(None, whale_ids))
    whales = [_Whale(*row) for row in ask(f"{_WHALES} WHERE w.id IN {AMONG}", [chosen])]
    rows = ask(
        f"{_EVENTS} WHERE s.whale_id IN {AMONG} UNION {_EVENTS} WHERE s.id IN {AMONG}", [chosen, id_list(sighting_ids)]
    )
    events = list(map(_Event._make, rows))
    judge = _Judge(connection, [event.id for event in events], twice=twice)
    apart = {
        text for whale in whales for text in judge.conflicts([whale], [e for e in events if e.whale_id == whale.id])
    }
    return [text for text in judge.conflicts(whales, events) if text not in apart]


def conflicts_if_matched(connection: Connection, own: Evidence, key: int) -> list[str]:
    """For a review. `key` is a whale's id, or minus that of a sighting with no whale.

    A whale that is in the encounter already is no conflict: the two become one sighting, unless they share a frame.
    """
    whale_id, other = max(key, 0), max(-key, 0)
    shared = raw(connection).execute(_SIDE_BY_SIDE, [own.sighting_id, whale_id, other]).fetchone()
    found = conflicts_if_one(connection, [own.whale_id, whale_id], [own.sighting_id, other], twice=bool(own.whale_id))
    if shared:
        found.insert(0, f"They are side by side in {shared[0]}, so the whale would be there twice.")
    if whale_id and own.whale_id not in (None, whale_id):
        found.append(f"This sighting is already whale {own.whale}, so the two whales would be merged.")
    return found


def conflicts_of(connection: Connection, whale_id: int) -> list[str]:
    ask = raw(connection).execute
    events = list(map(_Event._make, ask(f"{_EVENTS} WHERE s.whale_id = ?", [whale_id])))
    whales = [_Whale(*row) for row in ask(f"{_WHALES} WHERE w.id = ?", [whale_id])]
    return _Judge(connection, [event.id for event in events]).conflicts(whales, events)


class _Judge:
    def __init__(self, connection: Connection, sighting_ids: list[int] | None, *, twice: bool = True) -> None:
        self._ask, self._minds_twice = raw(connection).execute, twice
        which, values = (
            (f"AND sighting_id IN {AMONG}", [id_list(sighting_ids)]) if sighting_ids is not None else ("", [])
        )
        self._biopsies = defaultdict(list)
        for id, sample, genotype in self._ask(
            f"SELECT sighting_id, sample, genotype FROM evidence WHERE genotype NOT NULL {which}", values
        ):
            self._biopsies[id].append((sample, msgspec.json.decode(genotype)))

    def conflicts(self, whales: Sequence[_Whale], events: list[_Event]) -> list[str]:
        events = sorted(events, key=lambda event: (event.date or "", event.time or "", event.id))
        found = [
            *(self._twice(events) if self._minds_twice else ()),
            *_too_fast(events),
            *_sexes(whales, events),
            *_after_death(whales, events),
            *self._genotypes(events),
        ]
        return list(dict.fromkeys(found))

    def _twice(self, events: list[_Event]) -> Iterator[str]:
        first: dict[int, _Event] = {}
        for event in events:
            earlier = first.setdefault(event.encounter_id, event)
            if earlier is not event and not (earlier.whale_id == event.whale_id and self._as_imported(earlier, event)):
                yield (
                    "It is in the encounter of "
                    f"{' '.join(filter(None, [event.date or 'no date', (event.time or '')[:5]]))} twice."
                )

    def _as_imported(self, *events: _Event) -> bool:
        """A sheet may give a whale several rows in an encounter, one for each photo."""
        ids = id_list(event.id for event in events)
        edited = f"SELECT 1 FROM decision WHERE sighting_id IN {AMONG} AND source_id IS NULL"
        made_here = f"SELECT 1 FROM sighting WHERE id IN {AMONG} AND source_row IS NULL"
        return not self._ask(f"{edited} UNION ALL {made_here}", [ids, ids]).fetchone()

    def _genotypes(self, events: list[_Event]) -> Iterator[str]:
        biopsies = [biopsy for event in events for biopsy in self._biopsies.get(event.id, ())]
        for (one, its), (other, theirs) in itertools.combinations(biopsies, 2):
            shared, differing = differences(its, theirs)
            if len(differing) > NEAR:
                yield f"Samples {one} and {other} differ at {len(differing)} of {shared} loci."


def _too_fast(events: list[_Event]) -> Iterator[str]:
    placed = [
        (e, (e.latitude, e.longitude))
        for e in events
        if e.latitude is not None and e.longitude is not None and len(e.date or "") == 10
    ]
    for (start, here), (end, there) in itertools.pairwise(placed):
        # An unknown time is given the benefit of the doubt.
        hours = abs(_hour(end.date, end.time or "24:00") - _hour(start.date, start.time or "00:00"))
        if start.date == end.date and not (start.time and end.time):
            hours = 24.0
        if hours < 1700 and (distance := kilometres(here, there)) > _SLACK_KM + min(
            _SPRINT_KMH * hours, _HEAD_START_KM + _CRUISE_KMH * hours
        ):
            taken = f"{hours / 24:.0f} days" if hours > 48 else f"{hours:.1f} hours"
            yield (
                f"It travelled {distance:,.0f} km in at most {taken}, from {start.date} to {end.date}, "
                "which is too fast."
            )


@lru_cache(maxsize=20_000)
def _day(text: str) -> int:
    return date.fromisoformat(text).toordinal()


def _hour(day: str | None, time: str) -> float:
    return 24 * _day(day) + int(time[:2]) + int(time[3:5]) / 60


def _sexes(whales: Sequence[_Whale], events: list[_Event]) -> Iterator[str]:
    sexes = {whale.sex for whale in whales} | {event.sex for event in events}
    if {"female", "male"} <= sexes:
        yield "It is recorded as both female and male."
    elif "male" in sexes and any(whale.is_mother for whale in whales):
        yield "It is recorded as male, and as a mother."


def _after_death(whales: Sequence[_Whale], events: list[_Event]) -> Iterator[str]:
    for died in filter(None, (whale.died for whale in whales)):
        for event in events:
            if event.date and event.date[: len(died)] > died[: len(event.date)]:
                yield f"It was seen on {event.date}, after its death in {died}."
