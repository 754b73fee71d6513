"""Where the sightings and the boats were."""

from collections.abc import Sequence
from dataclasses import dataclass

import msgspec
import numpy as np
from sqlalchemy import Connection, select

from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import as_json
from whaledesk.geography.tracks import Track, split_into_trips


@dataclass(frozen=True)
class Positions:
    """An entry for each sighting that has a position. A region of 0 is none."""

    sightings: np.ndarray
    longitudes: np.ndarray
    latitudes: np.ndarray
    regions: np.ndarray

    def on_land(self) -> np.ndarray:
        from whaledesk.geography.coast import on_land

        return self.sightings[on_land(self.longitudes, self.latitudes)]

    def unassigned(self) -> np.ndarray:
        return self.sightings[self.regions == 0]


def sighting_positions(connection: Connection) -> Positions:
    cursor = raw(connection).execute(
        """SELECT s.id, e.longitude, e.latitude, coalesce(e.region_id, pl.region_id, 0) FROM sighting s
           JOIN encounter e ON e.id = s.encounter_id LEFT JOIN placement pl ON pl.encounter_id = e.id
           WHERE e.latitude NOT NULL"""
    )
    parts = [np.zeros((0, 4)), *(np.array(rows) for rows in iter(lambda: cursor.fetchmany(5000), []))]
    ids, longitudes, latitudes, regions = np.vstack(parts).T.copy()
    return Positions(ids.astype(np.int64), longitudes, latitudes, regions.astype(np.int64))


def stored_tracks(connection: Connection, date: str | None = None) -> list[Track]:
    query = select(*schema.track.c["name", "points"]).order_by(schema.track.c.date)
    rows = connection.execute(query.where(schema.track.c.date == date) if date else query)
    return [Track(name, np.array(msgspec.json.decode(points))) for name, points in rows]


def new_tracks(connection: Connection, tracks: Sequence[Track]) -> list[Track]:
    known = set(
        connection.scalars(select(schema.track.c.points).where(schema.track.c.date.in_({t.date for t in tracks})))
    )
    return [track for track in tracks if as_json(track.points.tolist()) not in known]


def join_track(editor: Editor, piece: Track, source_id: int) -> bool:
    """Add points to the track of their file and outing, if there is one."""
    query = select(*schema.track.c["id", "points"]).where(schema.track.c.source_id == source_id)
    for id, points in editor.connection.execute(query).all():
        trips = split_into_trips(piece.name, [*msgspec.json.decode(points), *piece.points.tolist()])
        if len(trips) == 1:
            editor.update(schema.track, id, points=as_json(trips[0].points.tolist()), date=trips[0].date)
            return True
    return False


def insert_tracks(editor: Editor, tracks: Sequence[Track], source_id: int | None) -> None:
    for track in new_tracks(editor.connection, tracks):
        editor.add(
            schema.track, name=track.name, date=track.date, points=as_json(track.points.tolist()), source_id=source_id
        )
