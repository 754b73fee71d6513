"""Lobes packed for comparing in full, a page at a time so that they fit the processor's cache."""

from collections.abc import Iterable, Sequence

import numpy as np

from whaledesk.matching._searching.similarity import (
    DIMENSIONS,
    EDGE_SEARCH,
    PATTERN_SEARCH,
    block_scores,
    by_number,
    edge_similarity,
    pattern_similarity,
)

_PAGE = 192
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
LABEL = np.dtype(
    [
        ("side", "<i2"),
        ("awkward", "i1"),  # 1 for all the lobes of a photo that has further readings
        ("further", "i1"),  # 1 for the readings after a photo's first two lobes
        ("commonness", "<f4", 2),
        ("edge_scale", "<f4"),
        ("pattern_scale", "<f4"),
    ]
)
PACKED = np.dtype(
    [
        ("label", LABEL),
        ("edge", "i1", _EDGE_SHAPE),
        ("pattern", "i1", (_PATTERN_BLOCKS, _PATTERN_NUMBERS // 2)),  # two numbers a byte
    ]
)


def packed(lobes: np.ndarray) -> np.ndarray:
    """The part of a description's lobes that a search needs."""
    result = np.zeros(len(lobes), PACKED)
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


def edge_cells(lobes: np.ndarray) -> np.ndarray:
    """Of packed lobes: lobes × rows × columns × dimensions."""
    return EDGE_SEARCH.cells(lobes["edge"] * lobes["label"]["edge_scale"][:, None, None])


def pattern_cells(lobes: np.ndarray) -> np.ndarray:
    return PATTERN_SEARCH.cells(_widened(lobes["pattern"]) * lobes["label"]["pattern_scale"][:, None, None])


def _widened(pattern: np.ndarray) -> np.ndarray:
    """… × bytes, as … × numbers."""
    return np.concatenate([pattern & -16, pattern * 16], axis=-1).astype(np.float32)


class _Page:
    """Some lobes of one side, all of them first readings or all further ones."""

    def __init__(self, lobes: np.ndarray, rows: np.ndarray, places: np.ndarray) -> None:
        self.labels, self.rows = lobes["label"][places], rows[places]
        self.edges = lobes["edge"][places].astype(np.float32)
        self.patterns = lobes["pattern"][places]


class _Query:
    """One lobe at every shift, with the place for its best similarities: edge and pattern × rows."""

    def __init__(self, label: np.void, edge: np.ndarray, pattern: np.ndarray, best: np.ndarray) -> None:
        self.side, self.awkward, self.further = (int(label[name]) for name in ("side", "awkward", "further"))
        self._commonness, self._best = label["commonness"], best[:, self.side]
        self._edge = by_number(EDGE_SEARCH.shifted_blocks(edge))
        self._pattern = by_number(PATTERN_SEARCH.shifted_blocks(pattern))

    def edge_similarity(self, page: _Page) -> np.ndarray:
        labels, scores = page.labels, block_scores(self._edge, page.edges)
        scores *= np.ascontiguousarray(labels["edge_scale"])
        doubt = _BOTH_AWKWARD * self.awkward * labels["awkward"] * (1 + self.further + labels["further"])
        return edge_similarity(scores) - doubt - labels["commonness"][:, 0] - self._commonness[0]

    def offer(self, page: _Page, edge: np.ndarray, near: np.ndarray | slice) -> None:
        """Compare the patterns too, and keep each row's best. Of two lobes of one row, the last assigned holds."""
        labels, rows = page.labels[near], page.rows[near]
        scores = block_scores(self._pattern, _widened(page.patterns[near]))
        pattern = pattern_similarity(scores) * labels["pattern_scale"]
        found = np.array([edge[near], pattern - labels["commonness"][:, 1] - self._commonness[1]])
        merit = _merit(found)
        better = np.flatnonzero(merit > _merit(self._best[:, rows]))
        better = better[merit[better].argsort()]
        self._best[:, rows[better]] = found[:, better]


def _merit(similarities: np.ndarray) -> np.ndarray:
    return similarities[0] + _PATTERN_SHARE * similarities[1]


def joined(photos: Iterable[np.ndarray | bytes]) -> tuple[np.ndarray, np.ndarray]:
    """The packed lobes of all these photos, and how many each has."""
    parts = [each if isinstance(each, bytes) else each.tobytes() for each in photos]
    return np.frombuffer(b"".join(parts), PACKED), np.array([len(each) // PACKED.itemsize for each in parts], int)


class Index:
    """Some photos' packed lobes, in rows numbered from 0."""

    def __init__(self, photos: Iterable[np.ndarray | bytes]) -> None:
        self.lobes, counts = joined(photos)
        self._size, self._rows = len(counts), np.repeat(np.arange(len(counts)), counts)

    def similarities(self, photos: Sequence[np.ndarray]) -> np.ndarray:
        """Edge and pattern × sides × photos × rows, by the best pair of readings, less what any whale would score."""
        result = np.full((2, 2, len(photos), self._size), -np.inf, np.float32)
        queries = [
            _Query(*lobe, result[:, :, n])
            for n, lobes in enumerate(photos)
            for lobe in zip(lobes["label"], edge_cells(lobes), pattern_cells(lobes), strict=True)
        ]
        labels = self.lobes["label"]
        for further, side in np.ndindex(2, 2):
            # Two wrong readings, of a waterline say, can be much alike. So one of a pair is always a first reading.
            asking = [one for one in queries if one.side == side and not (further and one.further)]
            places = np.flatnonzero((labels["side"] == side) & (labels["further"] == further))
            for start in range(0, len(places) if asking else 0, _PAGE):
                _search(_Page(self.lobes, self._rows, places[start : start + _PAGE]), asking, bool(further))
        return result


def best_pair(first: np.ndarray, second: np.ndarray, side: int) -> tuple[np.void, np.void]:
    """Of two descriptions' lobes, the readings of one side that a search goes by."""
    query = with_mirror(packed(first))
    ours, theirs = (np.flatnonzero(lobes["side"] == side) for lobes in (query["label"], second))
    index, queries = Index(packed(second)[theirs, None]), list(query[ours, None])
    merit = _merit(index.similarities(queries)[:, side])
    our, their = np.unravel_index(merit.argmax(), merit.shape)
    return first[ours[our] % len(first)], second[theirs[their]]


def _search(page: _Page, queries: list[_Query], further: bool) -> None:
    for query in queries:
        edge = query.edge_similarity(page)
        if not (further or query.further):
            query.offer(page, edge, slice(None))
        elif len(near := np.flatnonzero(edge > _LEAST_EDGE)):
            query.offer(page, edge, near)
