"""Finding whales by what they look like, where and when they were seen, and what they are called."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import msgspec
import numpy as np
from sqlalchemy import Connection

from whaledesk.catalogue.queries.listings import natural_order
from whaledesk.catalogue.records.marks import spellings
from whaledesk.catalogue.records.regions import all_regions, members
from whaledesk.catalogue.records.values import PHOTO_FEATURES
from whaledesk.catalogue.storage.database import raw

Order = Literal["number", "name", "pigmentation", "last seen", "sightings"]

UNTYPED, UNKNOWN_SEX = 0, "unknown"
_APART = "\x1f"  # between a whale's names, so that one of them can be matched whole


@dataclass(frozen=True)
class WhaleFilter:
    """A whale must pass every part that is set.

    It needs any one of the `pigmentation` types, `sexes` and `regions`, but all the `marks`. The regions and the
    `years` must hold for one and the same sighting. With a `feature`, it needs a photo of that.
    """

    search: str = ""
    pigmentation: frozenset[int] = frozenset()
    sexes: frozenset[str] = frozenset()
    regions: frozenset[str] = frozenset()
    years: tuple[int | None, int | None] = (None, None)
    marks: frozenset[str] = frozenset()
    feature: str | None = None

    @property
    def narrows(self) -> bool:
        return replace(self, search=self.search.strip(), feature=None) != WhaleFilter()


class Whereabouts:
    """The whale, the day (as 20190701, or 0) and the region of every identified sighting."""

    def __init__(self, connection: Connection) -> None:
        self.stamp = self.stamp_of(connection)
        self.whales, self.days, self.places = _numbers(
            connection,
            "s.whale_id",
            "coalesce(substr(replace(e.date, '-', '') || '0000', 1, 8), 0)",
            "coalesce(e.region_id, (SELECT region_id FROM placement WHERE encounter_id = e.id), 0)",
            source="sighting s NOT INDEXED JOIN encounter e ON e.id = s.encounter_id WHERE s.whale_id NOT NULL",
        )
        regions = all_regions(connection)
        ids = {region.name: region.id for region in regions}
        self.regions = {name: [ids[each] for each in inside] for name, inside in members(regions).items()}
        self.years = [int(year) for year in np.flatnonzero(np.bincount(self.days // 10_000)) if year]

    @staticmethod
    def stamp_of(connection: Connection) -> tuple[int | None, int | None]:
        """Changes whenever an edit to sightings, encounters or regions is made, undone or redone."""
        query = """SELECT max(c.id), max(o.last_step) FROM change c JOIN operation o ON o.id = c.operation_id
            WHERE c.table_name IN ('sighting', 'encounter', 'region')"""
        return raw(connection).execute(query).fetchone()

    def seen(self, regions: Iterable[str], first: int | None, last: int | None) -> np.ndarray:
        keep = np.ones(len(self.whales), dtype=bool)
        if regions := list(regions):
            keep = np.isin(self.places, [id for name in regions for id in self.regions.get(name, ())])
        if first or last:
            keep &= (self.days >= (first or 1) * 10_000) & (self.days < ((last or 9999) + 1) * 10_000)
        return self.whales[keep]


class WhaleIndex:
    """Every standing whale, held in memory so that a filter needs no search of the catalogue.

    The sightings are the slow part to read, so they are taken from an `earlier` index if they have not changed.
    """

    def __init__(self, connection: Connection, earlier: "WhaleIndex | None" = None) -> None:
        # First, since this is SQLite's work, and leaves Python free to paint the first screen.
        same = earlier is not None and earlier.whereabouts.stamp == Whereabouts.stamp_of(connection)
        self.whereabouts: Whereabouts = earlier.whereabouts if earlier and same else Whereabouts(connection)
        rows = _rows(connection, "id, number, name, sex", "whale WHERE NOT retired")
        rows = [rows[n] for n in natural_order([row[1] for row in rows])]
        self.ids = np.array([row[0] for row in rows], dtype=np.int64)
        self._names = [row[2] for row in rows]
        self._sexes = np.array([row[3] or UNKNOWN_SEX for row in rows], dtype=str)
        self._called = _what_each_is_called(connection, rows)
        self._read_photos(connection)
        self._read_marks(connection)

    def find(self, wanted: WhaleFilter, order: Order = "number") -> np.ndarray:
        """The whales' ids. Those that a search names exactly come first, and those with no photo last."""
        keep = np.ones(len(self.ids), dtype=bool)
        if wanted.pigmentation:
            keep &= np.any([self._of_type[kind] for kind in wanted.pigmentation], axis=0)
        if wanted.sexes:
            keep &= np.isin(self._sexes, list(wanted.sexes))
        if wanted.regions or any(wanted.years):
            keep &= self._among(self.whereabouts.seen(wanted.regions, *wanted.years))
        for name in wanted.marks:
            keep &= self._among(self._marked.get(name.casefold(), ()))
        if wanted.feature:
            keep &= self._showing[wanted.feature]
        places, search = np.flatnonzero(keep).tolist(), " ".join(_folded(wanted.search).split())
        for word in search.split():
            places = [n for n in places if word in self._called[n]]
        found = np.array(places, dtype=np.int64)
        keys = [self._rank(order)[found], ~self._pictured[found], self._looseness(search, places)]
        return self.ids[found[np.lexsort(keys)]]

    def count_of_type(self, kind: int) -> int:
        return int(self._of_type[kind].sum())

    def _read_photos(self, connection: Connection) -> None:
        cases = " ".join(f"WHEN '{name}' THEN {n}" for n, name in enumerate(PHOTO_FEATURES))
        whales, features, kinds = _numbers(
            connection,
            "s.whale_id",
            f"CASE v.feature {cases} ELSE -1 END",
            "coalesce(v.pigmentation, 0)",
            source="evidence v CROSS JOIN sighting s ON s.id = v.sighting_id WHERE v.photo_id AND s.whale_id",
        )
        self._pictured = self._among(whales)
        self._showing = {name: self._among(whales[features == n]) for n, name in enumerate(PHOTO_FEATURES)}
        # Scorers put one fluke in neighbouring types, so a whale is of every type that any of its flukes was given.
        self._of_type = {kind: self._among(whales[(features == 0) & (kinds == kind)]) for kind in range(1, 6)}
        self._of_type[UNTYPED] = ~np.any(list(self._of_type.values()), axis=0)

    def _read_marks(self, connection: Connection) -> None:
        self._marked: dict[str, set[int]] = defaultdict(set)
        for id, name in _rows(connection, "w.id, t.name", "tag t JOIN whale w ON w.id = t.whale_id AND NOT w.retired"):
            self._marked[name.casefold()].add(id)
        self.marks = Counter({name: len(self._marked.get(key, ())) for key, name in spellings(connection).items()})

    def _among(self, ids: Iterable[int]) -> np.ndarray:
        return np.isin(self.ids, ids if isinstance(ids, np.ndarray) else np.fromiter(ids, np.int64))

    def _rank(self, order: Order) -> np.ndarray:
        if order == "pigmentation":
            typed = np.array([self._of_type[kind] for kind in range(1, 6)])
            return np.where(self._of_type[UNTYPED], 5.0, np.arange(5) @ typed / np.maximum(typed.sum(axis=0), 1))
        if order == "name":
            named = sorted((_folded(name), n) for n, name in enumerate(self._names) if name)
            rank = np.full(len(self.ids), len(named))
            rank[[n for _, n in named]] = np.arange(len(named))
            return rank
        if order == "number":
            return np.zeros(len(self.ids))
        seen = self.whereabouts
        by_id = np.zeros(max(self.ids.max(initial=0), seen.whales.max(initial=0)) + 1, dtype=np.int64)
        if order == "last seen":
            np.maximum.at(by_id, seen.whales, seen.days)
        else:
            np.add.at(by_id, seen.whales, 1)
        return -by_id[self.ids]

    def _looseness(self, search: str, places: list[int]) -> np.ndarray:
        """0 for its own number, 1 for another of its names, 2 for 12 in NA0012, and 3 for 12 in NA0120."""
        if not search:
            return np.zeros(len(places))
        whole = f"{_APART}{search}{_APART}"
        figure = re.compile(rf"(?<!\d)0*{search.lstrip('0') or 0}(?!\d)") if search.isdecimal() else None
        texts = (self._called[n] for n in places)
        return np.array(
            [0 if t.startswith(whole) else 1 if whole in t else 2 if figure and figure.search(t) else 3 for t in texts]
        )


def _what_each_is_called(connection: Connection, whales: list[list]) -> list[str]:
    """Its number, its name, its IDs in other catalogues and the numbers that were merged into it."""
    others: dict[int, list[str]] = defaultdict(list)
    for id, other, identifier in _rows(connection, "whale_id, catalogue, identifier", "alias"):
        others[id] += [identifier, f"{other}: {identifier}", f"{other} {identifier}"]
    for id, number in _rows(connection, "merged_into_id, number", "whale WHERE merged_into_id NOT NULL"):
        others[id].append(number)
    return [_folded(_APART.join(["", number, name or "", *others.get(id, ()), ""])) for id, number, name, _ in whales]


def _folded(text: str) -> str:
    """Without letter case or accents, which a keyboard may lack."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


# SQLite gathers the rows into one text without Python's lock, so the window is not held up meanwhile.
def _rows(connection: Connection, columns: str, source: str) -> list[list]:
    (text,) = raw(connection).execute(f"SELECT json_group_array(json_array({columns})) FROM {source}").fetchone()
    return msgspec.json.decode(text)


def _numbers(connection: Connection, *columns: str, source: str) -> list[np.ndarray]:
    query = f"SELECT {', '.join(f'group_concat({column})' for column in columns)} FROM {source}"
    return [np.fromstring(text or "", dtype=np.int64, sep=",") for text in raw(connection).execute(query).fetchone()]
