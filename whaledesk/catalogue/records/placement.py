"""Keeping each encounter in the region whose outline holds it."""

import msgspec
from sqlalchemy import Connection

from whaledesk.catalogue.storage.changes import AMONG, Change, id_list
from whaledesk.catalogue.storage.database import raw

# Joins an encounter `e` to its region `r`: the one it was given, or else the one it lies in.
REGION_OF = """LEFT JOIN placement pl ON pl.encounter_id = e.id
    LEFT JOIN region r ON r.id = coalesce(e.region_id, pl.region_id)"""


class Placer:
    """Watches the changes of one transaction, and then places again whatever they could have moved."""

    def __init__(self, connection: Connection) -> None:
        self._database = raw(connection)
        self._moved: list[int] = []
        self._redrawn = False

    def note(self, change: Change) -> None:
        if change.table == "encounter" and {"latitude", "longitude"} & set(change.columns):
            self._moved += [row[0] for row in change.rows]
        elif change.table == "region" and {"outline", "role"} & set(change.columns):
            self._redrawn = True

    def refresh(self) -> None:
        if not self._redrawn and not self._moved:
            return
        ask = self._database.execute
        which, values = ("IS NOT NULL", []) if self._redrawn else (f"IN {AMONG}", [id_list(self._moved)])
        ask("DELETE FROM placement" + ("" if self._redrawn else f" WHERE encounter_id {which}"), values)
        if regions := ask("SELECT id, outline, role FROM region WHERE outline NOT NULL ORDER BY id").fetchall():
            points = ask(
                f"SELECT id, longitude, latitude FROM encounter WHERE latitude NOT NULL AND id {which}", values
            )
            self._database.executemany("INSERT INTO placement VALUES (?, ?)", _place(regions, points.fetchall()))


def _place(regions: list[tuple], points: list[tuple]) -> list[list[int]]:
    """Where outlines overlap, an excluded region wins, and then the smallest."""
    import numpy as np

    from whaledesk.geography.outlines import covers, shape_of

    ids, longitudes, latitudes = np.array(points, dtype=float).reshape(-1, 3).T
    shapes = [(id, shape_of(msgspec.json.decode(outline)), role) for id, outline, role in regions]
    found = np.zeros(len(ids), dtype=np.int64)
    for id, shape, _ in sorted(shapes, key=lambda each: (each[2] != "excluded", each[1].area)):
        open_ = np.flatnonzero(found == 0)
        found[open_[covers(shape, longitudes[open_], latitudes[open_])]] = id
    return np.column_stack([ids.astype(np.int64), found])[found > 0].tolist()
