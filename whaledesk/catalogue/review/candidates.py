"""Which animals a photo should be compared with, and in what order."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from whaledesk.catalogue.photos.evidence import BEST_FIRST, Evidence
from whaledesk.catalogue.records.values import FEATURES
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw

# A first reviewer's choice is placed somewhere among this many, so the second meets it soon but cannot tell which.
_LINE_UP = 4
_EVIDENCE, _SIGHTING, _WHALE, _REVIEW, _FEATURE, _TYPE, _DAY = range(7)

_ROWS = f"""SELECT v.id, v.sighting_id, coalesce(s.whale_id, 0), r.id,
        CASE v.feature {" ".join(f"WHEN '{name}' THEN {n}" for n, name in enumerate(FEATURES))} END,
        coalesce(v.pigmentation, 0), coalesce(CAST(julianday(substr(e.date || '-01-01', 1, 10)) AS INTEGER), 0)
    FROM evidence v JOIN photo p ON p.id = v.photo_id JOIN sighting s ON s.id = v.sighting_id
    JOIN encounter e ON e.id = s.encounter_id JOIN review r ON r.sighting_id = s.id AND r.feature = v.feature
    WHERE (r.state != 'unusable' OR s.whale_id NOT NULL) {{}} ORDER BY {BEST_FIRST}"""


@dataclass(frozen=True)
class Candidates:
    """Animals in order. A key is a whale's id, or minus the id of a sighting that has no whale yet."""

    keys: np.ndarray
    evidence: np.ndarray

    def __len__(self) -> int:
        return len(self.keys)

    def position(self, key: int) -> int | None:
        found = np.flatnonzero(self.keys == key)
        return int(found[0]) if found.size else None

    def placing(self, key: int, evidence_id: int, position: int) -> "Candidates":
        """With this animal moved to a position, or added there. Evidence of 0 keeps its usual photo."""
        present = self.position(key)
        evidence_id = evidence_id or (0 if present is None else int(self.evidence[present]))
        rest = self.keys != key
        position = min(position, int(rest.sum()))
        return Candidates(
            np.insert(self.keys[rest], position, key), np.insert(self.evidence[rest], position, evidence_id)
        )

    def after(self, leaders: "Candidates") -> "Candidates":
        rest = ~np.isin(self.keys, leaders.keys)
        return Candidates(np.r_[leaders.keys, self.keys[rest]], np.r_[leaders.evidence, self.evidence[rest]])

    def with_decoys(self, seed: int) -> "Candidates":
        """With a few, drawn from anywhere, at the front."""
        drawn = random.Random(f"decoys {seed}").sample(range(len(self)), min(_LINE_UP, len(self)))
        return self.after(Candidates(self.keys[drawn], self.evidence[drawn]))

    def hiding(self, key: int, evidence_id: int, seed: int, behind: int = 0) -> "Candidates":
        """With this animal among the first few, after the first `behind`. If it is there already, nothing moves."""
        present, end = self.position(key), max(_LINE_UP, behind + _LINE_UP - 1)
        if present is not None and present < end:
            return self
        return self.placing(key, 0 if present is not None else evidence_id, random.Random(seed).randrange(behind, end))


def key_of(whale_id: int | None, sighting_id: int | None) -> int:
    return whale_id or -(sighting_id or 0)


class Pool:
    """Every photo that can be a candidate, held in memory so that the next pair needs no search."""

    def __init__(self, connection: Connection) -> None:
        self._columns = self._read(connection, "", [])

    def refresh(self, connection: Connection, sighting_ids: Sequence[int]) -> None:
        fresh = self._read(connection, f"AND s.id IN {AMONG}", [id_list(sighting_ids)])
        kept = ~np.isin(self._columns[_SIGHTING], sighting_ids)
        self._columns = np.hstack([self._columns.compress(kept, axis=1), fresh])

    def eligible(self, own: Evidence, review_id: int) -> tuple[np.ndarray, np.ndarray]:
        """The photos to compare with, and the key of each one's animal.

        A sighting that has no whale yet counts only if it is ahead in the queue, so each pair meets once.
        """
        places = self._eligible(own, review_id)
        return self._columns[_EVIDENCE][places], self._keys(places)

    def candidates(self, own: Evidence, review_id: int, *, bracket: bool = True) -> Candidates:
        """The photo's own pigmentation type, then its neighbours, then type 0; within each, the nearest in date."""
        columns, places, kind = self._columns, self._eligible(own, review_id), own.pigmentation or 0
        apart = np.zeros(len(places), dtype=np.int64)
        if kind and own.feature == "fluke":
            types = columns[_TYPE][places]
            apart = np.abs(types - kind)
            apart = np.where(types == 0, 2, np.where(apart > 1, apart + 1, apart))
            if bracket:
                places, apart = places[apart <= 2], apart[apart <= 2]
        day = columns[_DAY][columns[_EVIDENCE] == own.id]
        keys, animal = np.unique(self._keys(places), return_inverse=True)
        best, distance = np.full((2, len(keys)), np.iinfo(np.int64).max)
        np.minimum.at(best, animal, places)
        np.minimum.at(distance, animal, apart * 10**8 + np.abs(columns[_DAY][places] - (day[0] if day.size else 0)))
        order = np.argsort(distance, kind="stable")
        return Candidates(keys[order], columns[_EVIDENCE][best[order]])

    def _eligible(self, own: Evidence, review_id: int) -> np.ndarray:
        columns = self._columns
        ahead = (columns[_WHALE] > 0) | (columns[_REVIEW] < review_id)
        alike = columns[_FEATURE] == FEATURES.index(own.feature)
        return np.flatnonzero(ahead & alike & (columns[_SIGHTING] != own.sighting_id))

    def _keys(self, places: np.ndarray) -> np.ndarray:
        whales = self._columns[_WHALE][places]
        return np.where(whales > 0, whales, -self._columns[_SIGHTING][places])

    @staticmethod
    def _read(connection: Connection, condition: str, values: list[str]) -> np.ndarray:
        """Column by column, which is several times quicker to search."""
        cursor = raw(connection).execute(_ROWS.format(condition), values)
        blocks = (np.array(rows) for rows in iter(lambda: cursor.fetchmany(5000), []))
        return np.ascontiguousarray(np.vstack([np.zeros((0, 7), np.int64), *blocks]).T)
