"""Lobes packed for an exhaustive search, in pages that fit the processor's cache."""

from collections.abc import Iterable, Sequence

import numpy as np

from whaledesk.matching._searching.similarity import (
    DIMENSIONS,
    EDGE_SEARCH,
    PATTERN_SEARCH,
    edge_similarity,
    pattern_similarity,
)

_PAGE = 256
_FREE = -1
# How much the pattern counts beside the edge, in choosing between a photo's readings.
_PATTERN_SHARE = 0.5
# The best of several readings is a little like any whale, so the edge of each must agree by this much more.
_HANDICAP = 0.055
# Few photos are mirrored, and a whale's two lobes are often somewhat alike.
_MIRROR_HANDICAP = 0.11
# Two awkward photos may be misread alike, so they must agree by this much more; by twice, through a further reading.
_BOTH_AWKWARD = 0.015
# A further reading whose edge agrees less than this is wrong, and its pattern is not compared.
_LEAST_EDGE = 0.25
_EDGE_SHAPE, (_PATTERN_BLOCKS, _PATTERN_NUMBERS) = (
    search.blocks(np.empty((*search.grid, DIMENSIONS))).shape for search in (EDGE_SEARCH, PATTERN_SEARCH)
)
_LABEL = np.dtype(
    [
        ("row", "i4"),
        ("side", "i2"),
        ("awkward", "i1"),  # 1 for all the lobes of a photo that has further readings
        ("further", "i1"),  # 1 for the readings after a photo's first two lobes
        ("commonness", "f4", 2),
        ("edge_scale", "f4"),
        ("pattern_scale", "f4"),
    ]
)
_PACKED = np.dtype(
    [
        ("label", _LABEL),
        ("edge", "i1", _EDGE_SHAPE),
        ("pattern", "i1", (_PATTERN_BLOCKS, _PATTERN_NUMBERS // 2)),  # two numbers a byte
    ]
)


def packed(lobes: np.ndarray) -> np.ndarray:
    """The part of a description's lobes that a search needs."""
    result = np.zeros(len(lobes), _PACKED)
    for name in ("side", "commonness", "edge_scale", "pattern_scale"):
        result["label"][name] = lobes[name]
    result["label"]["further"][2:], result["label"]["awkward"] = 1, len(lobes) > 2
    result["label"]["commonness"][2:, 0] += _HANDICAP
    result["edge"] = EDGE_SEARCH.blocks(lobes["edge_cells"])
    coarse = np.round(PATTERN_SEARCH.blocks(lobes["pattern_cells"]) / 16).clip(-7, 7).astype(np.int8)
    high, low = np.split(coarse, 2, axis=-1)
    result["pattern"] = high * 16 | low & 15
    return result


def with_mirror(photo: np.ndarray) -> np.ndarray:
    """A query's packed lobes, then the first two with their sides swapped: for a fluke's top, or a flipped slide."""
    mirror = photo[:2].copy()
    mirror["label"]["side"], mirror["label"]["further"] = (1, 0), 1
    mirror["label"]["commonness"][:, 0] += _MIRROR_HANDICAP
    return np.concatenate([photo, mirror])


def _widened(pattern: np.ndarray) -> np.ndarray:
    """Blocks × bytes × …, as blocks × numbers × …"""
    return np.concatenate([pattern & -16, pattern * 16], axis=1).astype(np.float32)


class _Page:
    """Lobes run along the last axis of the descriptors, which multiplies four times as fast as the first."""

    def __init__(self) -> None:
        self.labels = np.zeros(_PAGE, _LABEL)
        self.edge, self.pattern = (np.zeros((*_PACKED[kind].shape, _PAGE), np.int8) for kind in ("edge", "pattern"))
        self.used = 0

    def __getitem__(self, slot: int) -> tuple:
        return self.labels[slot], self.edge[..., slot], self.pattern[..., slot]

    def __setitem__(self, slot: int, lobe: np.void) -> None:
        self.labels[slot], self.edge[..., slot], self.pattern[..., slot] = lobe["label"], lobe["edge"], lobe["pattern"]
        self.used = max(self.used, slot + 1)


class _Shelf:
    """Lobes in numbered slots. A slot that is given up is used again."""

    def __init__(self) -> None:
        self.pages: list[_Page] = []
        self._free: list[int] = []

    def __getitem__(self, slot: int) -> tuple:
        return self.pages[slot // _PAGE][slot % _PAGE]

    def add(self, lobe: np.void) -> int:
        if not self._free:
            self._free = [len(self.pages) * _PAGE + slot for slot in reversed(range(_PAGE))]
            self.pages.append(_Page())
        slot = self._free.pop()
        self.pages[slot // _PAGE][slot % _PAGE] = lobe
        return slot

    def release(self, slot: int) -> None:
        self.pages[slot // _PAGE].labels["row"][slot % _PAGE] = _FREE
        self._free.append(slot)


class _Query:
    """One lobe at every shift, with the place for its best similarities: edge and pattern × rows."""

    def __init__(self, lobe: np.void, best: np.ndarray) -> None:
        self.label, self._best = lobe["label"], best
        self._edge = EDGE_SEARCH.shifted_blocks(EDGE_SEARCH.cells(lobe["edge"]) * self.label["edge_scale"])
        pattern = PATTERN_SEARCH.cells(_widened(lobe["pattern"]))
        self._pattern = PATTERN_SEARCH.shifted_blocks(pattern * self.label["pattern_scale"])

    def edge_similarity(self, labels: np.ndarray, edges: np.ndarray) -> np.ndarray:
        scores = self._edge @ edges
        scores *= np.ascontiguousarray(labels["edge_scale"])
        doubt = (
            _BOTH_AWKWARD * self.label["awkward"] * labels["awkward"] * (1 + self.label["further"] + labels["further"])
        )
        return edge_similarity(scores) - doubt - labels["commonness"][:, 0] - self.label["commonness"][0]

    def offer(self, labels: np.ndarray, edge: np.ndarray, patterns: np.ndarray) -> None:
        """Compare the patterns too, and keep each row's best. Of two lobes of one row, the last assigned holds."""
        pattern = pattern_similarity(self._pattern @ _widened(patterns)) * labels["pattern_scale"]
        rows, found = (
            labels["row"],
            np.array([edge, pattern - labels["commonness"][:, 1] - self.label["commonness"][1]]),
        )
        merit = _merit(found)
        better = np.flatnonzero(merit > _merit(self._best[:, rows]))
        better = better[merit[better].argsort()]
        self._best[:, rows[better]] = found[:, better]


def _merit(similarities: np.ndarray) -> np.ndarray:
    return similarities[0] + _PATTERN_SHARE * similarities[1]


class Index:
    """Each photo's packed lobes, in rows numbered from 0 with no gaps."""

    def __init__(self, rows: Iterable[np.ndarray] = ()) -> None:
        self._shelves = [_Shelf() for _ in range(4)]  # left, right, further left, further right
        self._places: list[np.ndarray] = []  # each lobe's slot and shelf, as one number
        for row, lobes in enumerate(rows):
            self[row] = lobes

    def __getitem__(self, row: int) -> np.ndarray:
        return np.array([self._shelves[place % 4][place // 4] for place in self._places[row].tolist()], _PACKED)

    def __setitem__(self, row: int, lobes: np.ndarray) -> None:
        """Row may be one past the last, which adds it."""
        if row < len(self._places):
            self._release(self._places[row])
        lobes = lobes.copy()
        lobes["label"]["row"] = row
        shelves = (lobes["label"]["side"] + 2 * lobes["label"]["further"]).tolist()
        places = [4 * self._shelves[shelf].add(lobe) + shelf for lobe, shelf in zip(lobes, shelves, strict=True)]
        self._places[row : row + 1] = [np.array(places)]

    def drop_last(self) -> None:
        self._release(self._places.pop())

    def similarities(self, photos: Sequence[np.ndarray]) -> np.ndarray:
        """Edge and pattern × sides × photos × rows, by the best pair of readings, less what any whale would score."""
        # Free slots write into the spare row at the end.
        result = np.full((2, 2, len(photos), len(self._places) + 1), -np.inf, np.float32)
        queries = [
            _Query(lobe, result[:, lobe["label"]["side"], n]) for n, lobes in enumerate(photos) for lobe in lobes
        ]
        for number, shelf in enumerate(self._shelves):
            further, side = divmod(number, 2)
            # Two wrong readings, of a waterline say, can be much alike. So one of a pair is always a first reading.
            asking = [one for one in queries if one.label["side"] == side and not (further and one.label["further"])]
            if asking:
                for page in shelf.pages:
                    _search(page, asking, bool(further))
        return result[..., :-1]

    def _release(self, places: np.ndarray) -> None:
        for place in places.tolist():
            self._shelves[place % 4].release(place // 4)


def best_pair(first: np.ndarray, second: np.ndarray, side: int) -> tuple[np.void, np.void]:
    """Of two descriptions' lobes, the readings of one side that a search goes by."""
    query = with_mirror(packed(first))
    ours, theirs = (np.flatnonzero(lobes["side"] == side) for lobes in (query["label"], second))
    index, queries = Index(packed(second)[theirs, None]), list(query[ours, None])
    merit = _merit(index.similarities(queries)[:, side])
    our, their = np.unravel_index(merit.argmax(), merit.shape)
    return first[ours[our] % len(first)], second[theirs[their]]


def _search(page: _Page, queries: list[_Query], further: bool) -> None:
    labels, edges = page.labels[: page.used], page.edge[..., : page.used].astype(np.float32)
    for query in queries:
        edge = query.edge_similarity(labels, edges)
        if not (further or query.label["further"]):
            query.offer(labels, edge, page.pattern[..., : page.used])
        elif len(near := np.flatnonzero(edge > _LEAST_EDGE)):
            query.offer(labels[near], edge[near], page.pattern.take(near, axis=2))
