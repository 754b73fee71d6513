"""Descriptors packed for an exhaustive search: a byte a number, in pages that fit the processor's cache."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from whaledesk.matching import _similarity
from whaledesk.matching._similarity import EDGE_SEARCH, PATTERN_SEARCH, Search

_PAGE = 256
_SEARCHES = {"edge": EDGE_SEARCH, "pattern": PATTERN_SEARCH}
_SIMILARITY = {"edge": _similarity.edge_similarity, "pattern": _similarity.pattern_similarity}
DESCRIPTORS = np.dtype(
    [("commonness", "f4", (2, 2))]
    + [(f"{kind}_scale", "f4", 2) for kind in _SEARCHES]
    + [
        (kind, "i1", search.blocks(np.empty((2, *search.grid, _similarity.DIMENSIONS))).shape)
        for kind, search in _SEARCHES.items()
    ]
)


def descriptors(record: np.void | dict[str, np.ndarray]) -> np.ndarray:
    """The part of a description's record that a search needs."""
    packed = np.zeros((), DESCRIPTORS)
    packed["commonness"] = record["commonness"]
    for kind, search in _SEARCHES.items():
        packed[f"{kind}_scale"] = record[f"{kind}_scale"]
        packed[kind] = search.blocks(record[f"{kind}_cells"])
    return packed


def _shifted(query: np.ndarray, kind: str, search: Search, side: int) -> np.ndarray:
    return search.shifted_blocks(search.cells(query[kind][side]) * query[f"{kind}_scale"][side])


class Index:
    """Rows of descriptors, numbered from 0 with no gaps."""

    def __init__(self, rows: Iterable[np.ndarray] = ()) -> None:
        self._pages: list[np.ndarray] = []
        self._count = 0
        for row, packed in enumerate(rows):
            self[row] = packed

    def __getitem__(self, row: int) -> np.ndarray:
        return np.array(self._pages[row // _PAGE][row % _PAGE])

    def __setitem__(self, row: int, packed: np.ndarray) -> None:
        """Row may be one past the last, which adds it."""
        if row == len(self._pages) * _PAGE:
            self._pages.append(np.zeros(_PAGE, DESCRIPTORS))
        self._pages[row // _PAGE][row % _PAGE] = packed
        self._count = max(self._count, row + 1)

    def drop_last(self) -> None:
        self._count -= 1
        del self._pages[-(-self._count // _PAGE) :]

    def similarities(self, queries: Sequence[np.ndarray]) -> np.ndarray:
        """Edge and pattern × lobes × queries × rows, less what each would score against any whale."""
        result = np.zeros((2, 2, len(queries), self._count), np.float32)
        for part, (kind, search) in zip(result, _SEARCHES.items(), strict=True):
            for side in (0, 1):
                shifted = [_shifted(query, kind, search, side) for query in queries]
                for rows, page in self._filled():
                    blocks = page[kind][:, side].astype(np.float32)
                    for number, lobe in enumerate(shifted):
                        scores = _similarity.block_scores(lobe, blocks)
                        scores *= np.ascontiguousarray(page[f"{kind}_scale"][:, side])
                        part[side, number, rows] = _SIMILARITY[kind](scores)
        for rows, page in self._filled():
            result[..., rows] -= page["commonness"].transpose(1, 2, 0)[:, :, None]
        for number, query in enumerate(queries):
            result[:, :, number] -= query["commonness"][..., None]
        return result

    def _filled(self) -> Iterator[tuple[slice, np.ndarray]]:
        for start, page in zip(range(0, self._count, _PAGE), self._pages, strict=True):
            yield slice(start, start + _PAGE), page[: self._count - start]
