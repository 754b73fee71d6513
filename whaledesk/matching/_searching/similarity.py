"""How alike two lobes are. Descriptors are compared in blocks of cells, each free to shift a little."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

DIMENSIONS = 32
BEND_COST = 0.004  # for each change of shift between neighbouring stretches of the edge
# A stretch that agrees less than this may be hidden by spray or traced wrongly, so it counts no less.
EDGE_FLOOR = 0.015


@dataclass(frozen=True)
class Search:
    """Sizes in cells, as rows and columns."""

    grid: tuple[int, int]
    block: tuple[int, int]
    reach: tuple[int, int]

    def blocks(self, cells: np.ndarray) -> np.ndarray:
        """… × rows × columns × dimensions, as … × blocks × numbers."""
        (rows, columns), (tall, wide) = self.grid, self.block
        lead = cells.shape[:-3]
        split = cells.reshape(*lead, rows // tall, tall, columns // wide, wide * DIMENSIONS)
        return split.swapaxes(-3, -2).reshape(*lead, -1, tall * wide * DIMENSIONS)

    def cells(self, blocks: np.ndarray) -> np.ndarray:
        """Undoes `blocks`."""
        (rows, columns), (tall, wide) = self.grid, self.block
        lead = blocks.shape[:-2]
        split = blocks.reshape(*lead, rows // tall, columns // wide, tall, wide * DIMENSIONS)
        return split.swapaxes(-3, -2).reshape(*lead, rows, columns, DIMENSIONS)

    def shifted_blocks(self, cells: np.ndarray) -> np.ndarray:
        """One lobe at every shift within reach: blocks × shifts × numbers."""
        with_blank = np.concatenate([cells.reshape(-1, DIMENSIONS), np.zeros((1, DIMENSIONS), cells.dtype)])
        return with_blank.take(self._shifted_places, axis=0).reshape(*self._shifted_places.shape[:2], -1)

    @cached_property
    def _shifted_places(self) -> np.ndarray:
        """Blocks × shifts × the cells of a block. Beyond the grid, it is the place after the last cell."""
        (down, across), count = self.reach, self.grid[0] * self.grid[1]
        padded = np.pad(np.arange(count).reshape(self.grid), ((down, down), (across, across)), constant_values=count)
        shifted = sliding_window_view(padded, self.grid).reshape(-1, *self.grid, 1).repeat(DIMENSIONS, axis=-1)
        return np.ascontiguousarray(self.blocks(shifted)[..., ::DIMENSIONS].swapaxes(0, 1))


EDGE_SEARCH = Search(grid=(1, 52), block=(1, 4), reach=(0, 12))
PATTERN_SEARCH = Search(grid=(8, 14), block=(2, 2), reach=(1, 1))


def block_scores(shifted: np.ndarray, others: np.ndarray) -> np.ndarray:
    """One lobe's shifted blocks against the blocks of many: blocks × shifts × others."""
    # Twice as fast as multiplying in the order of the result, if `shifted` comes from `by_number`.
    return np.ascontiguousarray((others.swapaxes(0, 1) @ shifted.swapaxes(1, 2)).swapaxes(1, 2))


def by_number(shifted: np.ndarray) -> np.ndarray:
    """The same shifted blocks, with the shifts of each number side by side in memory."""
    return np.ascontiguousarray(shifted.swapaxes(1, 2)).swapaxes(1, 2)


def edge_totals(scores: np.ndarray, floor: float | None = None) -> np.ndarray:
    """The best sum along the edge up to each block and shift, where the shift changes by one cell at most."""
    totals = scores.copy() if floor is None else np.maximum(scores, np.float32(floor))
    for block in range(1, len(totals)):
        before = totals[block - 1]
        best, bent = before.copy(), before - np.float32(BEND_COST)
        np.maximum(best[1:], bent[:-1], out=best[1:])
        np.maximum(best[:-1], bent[1:], out=best[:-1])
        totals[block] += best
    return totals


def edge_similarity(scores: np.ndarray, floor: float | None = EDGE_FLOOR) -> np.ndarray:
    return edge_totals(scores, floor)[-1].max(axis=0)


def pattern_similarity(scores: np.ndarray) -> np.ndarray:
    return scores.max(axis=1).sum(axis=0)
