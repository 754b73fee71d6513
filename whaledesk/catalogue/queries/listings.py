"""The catalogue as flat lists for tables: rows by the page, and an index that searches and sorts at once."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sqlalchemy import Connection

from whaledesk._progress import Progress, silent
from whaledesk.catalogue.queries.column_filter import ColumnValues
from whaledesk.catalogue.records.placement import REGION_OF
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw

_BATCH = 2000  # small, so that the window's thread gets its turn often


@dataclass(frozen=True)
class Listing:
    """`columns` maps a name to its SQL; `source` calls the listed table `t`."""

    source: str
    columns: Mapping[str, str]
    searched: Sequence[str]
    where: str = "1"
    ties: Mapping[str, str] = field(default_factory=dict)  # the column that orders rows which are equal in another

    def rows(self, connection: Connection, ids: Sequence[int]) -> dict[int, dict[str, Any]]:
        query = f"SELECT t.id, {', '.join(self.columns.values())} FROM {self.source} WHERE t.id IN {AMONG}"
        return {
            row[0]: dict(zip(self.columns, row[1:], strict=True))
            for row in raw(connection).execute(query, [id_list(ids)])
        }

    def index(self, connection: Connection, sort: str, progress: Progress = silent) -> "Index":
        keys = [self.ties[sort], sort] if sort in self.ties else [sort]
        ids, columns = self._read(connection, list(dict.fromkeys([*self.searched, *keys])), progress)
        order = np.lexsort([columns[key].ranks() for key in keys])
        searched = {name: columns[name].searchable(order) for name in self.searched}
        blanks = int(np.sum(columns[sort].codes == 0))
        return Index(ids[order], blanks, searched)

    def column(self, connection: Connection, name: str, progress: Progress = silent) -> ColumnValues:
        ids, columns = self._read(connection, [name], progress)
        return columns[name].for_filtering(ids)

    def _read(
        self, connection: Connection, names: Sequence[str], progress: Progress
    ) -> tuple[np.ndarray, dict[str, "_Column"]]:
        query = (
            "SELECT t.id, "
            f"{', '.join(self.columns[n] for n in names)} FROM {self.source} WHERE {self.where} ORDER BY t.id"
        )
        cursor = raw(connection).execute(query)
        ids: list[int] = []
        columns = {name: _Column() for name in names}
        while rows := cursor.fetchmany(_BATCH):
            progress(0.0, "Reading")
            batch = iter(zip(*rows, strict=True))
            ids += next(batch)
            for column, values in zip(columns.values(), batch, strict=True):
                column.extend(values)
        return np.array(ids, dtype=np.int64), columns


@dataclass(frozen=True)
class Index:
    """Ids in rising order of one column, with the `blanks` rows that lack it at the end."""

    ids: np.ndarray
    blanks: int
    columns: Mapping[str, "_Searchable"]

    def find(self, search: str, descending: bool = False) -> np.ndarray:
        """The rows that have every word of the search in some column, whatever the letter case.

        A search such as "whale:0012" asks for that very value, and "date:partial" for vague dates.
        """
        name, _, value = search.partition(":")
        keep = np.ones(len(self.ids), dtype=bool)
        if name in self.columns and (value := value.strip()):
            column = self.columns[name]
            vague = (name, value) == ("date", "partial")
            keep = column.rows([len(text) < 10 if vague else text == value for text in column.texts])
        else:
            for word in search.casefold().split():
                keep &= np.any([c.rows([word in text for text in c.folded]) for c in self.columns.values()], axis=0)
        filled = len(self.ids) - self.blanks
        head, tail = self.ids[:filled][keep[:filled]], self.ids[filled:][keep[filled:]]
        return np.concatenate([head[::-1] if descending else head, tail])


@dataclass(frozen=True)
class _Searchable:
    """A column's distinct texts, and which of them each row has."""

    texts: list[str]
    folded: list[str]
    codes: np.ndarray

    def rows(self, hits: list[bool]) -> np.ndarray:
        return np.array(hits)[self.codes] if any(hits) else np.zeros(len(self.codes), dtype=bool)


@dataclass
class _Column:
    values: dict[Any, int] = field(default_factory=lambda: {None: 0})
    parts: list[np.ndarray] = field(default_factory=lambda: [np.zeros(0, np.int32)])

    def extend(self, values: Sequence[Any]) -> None:
        known = self.values
        self.parts.append(np.array([known.setdefault(value, len(known)) for value in values], dtype=np.int32))

    @property
    def codes(self) -> np.ndarray:
        return np.concatenate(self.parts)

    def ranks(self) -> np.ndarray:
        keys = [natural(value) for value in list(self.values)[1:]]
        rank = np.full(len(self.values), len(keys))
        rank[1 + np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=int)] = np.arange(len(keys))
        return rank[self.codes]

    def for_filtering(self, ids: np.ndarray) -> ColumnValues:
        """The blank comes first."""
        values = list(self.values)
        keys = [natural(value) for value in values[1:]]
        order = [0, *(1 + n for n in sorted(range(len(keys)), key=keys.__getitem__))]
        return ColumnValues(ids, [values[n] for n in order], np.argsort(order).astype(np.int32)[self.codes])

    def searchable(self, order: np.ndarray) -> _Searchable:
        texts = ["" if value is None else str(value) for value in self.values]
        return _Searchable(texts, [text.casefold() for text in texts], self.codes[order])


def column_of_texts(texts: Sequence[str]) -> ColumnValues:
    """For a table that is held whole, whose rows are known by their places."""
    column = _Column()
    column.extend([text or None for text in texts])
    return column.for_filtering(np.arange(len(texts)))


def natural(value: Any) -> Any:
    """Puts whale 9 before whale 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), value.casefold()) if isinstance(value, str) else value


def natural_order(texts: Sequence[str]) -> list[int]:
    """Where the texts stand when sorted by `natural`. Padding all their numbers in one go is several times quicker."""
    parts = re.split(r"(\d+)", "\0".join(texts).casefold())
    parts[1::2] = [digits.zfill(12) for digits in parts[1::2]]
    keys = "".join(parts).split("\0")
    if len(keys) != len(texts):
        keys = [natural(text) for text in texts]
    return sorted(range(len(texts)), key=keys.__getitem__)


def _pairs(column: str) -> str:
    return (
        f"CASE WHEN {column} NOT NULL THEN (SELECT group_concat(key || ': ' || value, '; "
        f"') FROM json_each({column})) END"
    )


def _of_sightings(value: str) -> str:
    return f"(SELECT {value} FROM sighting s JOIN encounter e ON e.id = s.encounter_id WHERE s.whale_id = t.id)"


WHALES = Listing(
    "whale t",
    {
        "number": "t.number",
        "name": "t.name",
        "sex": "t.sex",
        "sightings": "(SELECT count(*) FROM sighting s WHERE s.whale_id = t.id)",
        "first": _of_sightings("min(e.date)"),
        "last": _of_sightings("max(e.date)"),
        "aliases": "(SELECT group_concat(catalogue || ': ' || identifier, '; ') FROM alias WHERE whale_id = t.id)",
        "formerly": "(SELECT group_concat(number, '; ') FROM whale WHERE merged_into_id = t.id)",
        "mother": "(SELECT number FROM whale WHERE id = t.mother_id)",
        "marks": "(SELECT group_concat(name, '; ') FROM (SELECT DISTINCT name FROM tag WHERE whale_id = t.id "
        "ORDER BY name COLLATE NOCASE))",
        "died": "t.died",
        "notes": "t.notes",
    },
    ("number", "name", "sex", "aliases", "formerly", "marks", "notes"),
    where="NOT t.retired",
)

SIGHTINGS = Listing(
    f"""sighting t JOIN encounter e ON e.id = t.encounter_id LEFT JOIN whale w ON w.id = t.whale_id
       {REGION_OF} LEFT JOIN source f ON f.id = t.source_id""",
    {
        "whale": "w.number",
        **{name: f"e.{name}" for name in ("date", "time", "latitude", "longitude")},
        "region": "r.name",
        "placed": "coalesce(e.region_source, CASE WHEN r.id NOT NULL THEN 'automatic' END)",
        "feature": "coalesce(t.feature, (SELECT group_concat(feature, ', ') FROM review WHERE sighting_id = t.id))",
        **{name: f"t.{name}" for name in ("sex", "age_class", "observer", "notes")},
        "confirmed": "CASE WHEN w.id IS NULL THEN 'unmatched' WHEN t.confirmed THEN 'confirmed' ELSE 'doubtful' END",
        "extra": _pairs("t.extra"),
        "file": "f.name",
        "row": "t.source_row",
    },
    ("whale", "date", "region", "feature", "age_class", "confirmed", "observer", "notes", "extra", "file"),
    ties={"date": "time"},
)

SURVEYS = Listing(
    "survey t LEFT JOIN region r ON r.id = t.region_id",
    {
        **{name: f"t.{name}" for name in ("date", "hours", "distance_km", "vessel", "observer", "notes")},
        "region": "r.name",
        "sightings": "(SELECT count(*) FROM encounter e JOIN sighting s ON s.encounter_id = e.id WHERE "
        "e.date = t.date)",
        "extra": _pairs("t.extra"),
    },
    ("date", "vessel", "region", "observer", "notes", "extra"),
)

_IN_PHOTO = (
    "FROM evidence v JOIN sighting s ON s.id = v.sighting_id LEFT JOIN whale w ON w.id = s.whale_id WHERE "
    "v.photo_id = t.id"
)

# A frame that is not among the best of its stack is evidence of nothing, but still shows the stack's whale.
_OF_ITS_STACK = """(SELECT group_concat(CASE f.subject WHEN 'back' THEN 'a back' ELSE 'spare of ' || coalesce((
        SELECT w.number FROM frame best JOIN evidence v ON v.id = best.evidence_id
        JOIN sighting s ON s.id = v.sighting_id JOIN whale w ON w.id = s.whale_id WHERE best.stack = f.stack
    ), 'a stack') END, ', ') FROM frame f WHERE f.photo_id = t.id AND f.subject != 'none')"""
PHOTOS = Listing(
    "photo t",
    {
        **{
            name: f"t.{name}"
            for name in ("sha256", "suffix", "file_name", "taken_at", "camera", "photographer", "rating")
        },
        **{name: f"t.{name}" for name in ("width", "height", "latitude", "longitude")},
        "keywords": "(SELECT group_concat(value, ', ') FROM json_each(t.keywords))",
        "animals": f"coalesce((SELECT group_concat(coalesce(w.number, 'unmatched'), ', ') {_IN_PHOTO}), "
        f"{_OF_ITS_STACK}, 'no animal')",
        "features": f"(SELECT group_concat(DISTINCT v.feature) {_IN_PHOTO})",
        "sighting": f"(SELECT min(s.id) {_IN_PHOTO})",
    },
    ("file_name", "taken_at", "photographer", "keywords", "animals", "features"),
)

BIOPSIES = Listing(
    """evidence t JOIN sighting s ON s.id = t.sighting_id JOIN encounter e ON e.id = s.encounter_id
       LEFT JOIN whale w ON w.id = s.whale_id JOIN review r ON r.sighting_id = s.id AND r.feature = t.feature""",
    {
        "sample": "t.sample",
        "whale": "w.number",
        "date": "e.date",
        "sex": "s.sex",
        "haplotype": "t.haplotype",
        "loci": "(SELECT count(*) FROM json_each(t.genotype))",
        "state": "CASE r.state WHEN 'settled' THEN 'matched' WHEN 'unusable' THEN 'not matchable' ELSE 'in review' END",
        "genotype": """(SELECT group_concat(key || ' ' || json_extract(value, '$[0]')
            || '/' || json_extract(value, '$[1]'), '  ') FROM json_each(t.genotype))""",
    },
    ("sample", "whale", "date", "haplotype", "state"),
    where="t.genotype NOT NULL",
)

SET_ASIDE = Listing(
    "set_aside t JOIN source f ON f.id = t.source_id",
    {"id": "t.id", "file": "f.name", "row": "t.source_row", "reason": "t.reason", "cells": _pairs("t.cells")},
    ("file", "reason", "cells"),
)

HISTORY = Listing(
    "operation t",
    {
        "id": "t.id",
        "when": "replace(substr(t.made_at, 1, 16), 'T', ' ')",
        "author": "t.author",
        "what": "CASE t.action WHEN 'undo' THEN 'Undo: ' WHEN 'redo' THEN 'Redo: ' ELSE '' END || t.description",
        "state": "CASE WHEN t.action != 'edit' THEN NULL WHEN t.undone THEN 'undone' ELSE 'in effect' END",
    },
    ("when", "author", "what", "state"),
)
