"""Why two photos were matched: the stretches of trailing edge, and the patches of pattern, that agree."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from whaledesk.matching._describing.description import TRACE_POINTS_PER_CELL, Description, drawable, require_version
from whaledesk.matching._searching.index import best_pair
from whaledesk.matching._searching.similarity import (
    BEND_COST,
    EDGE_SEARCH,
    PATTERN_SEARCH,
    Search,
    block_scores,
    edge_totals,
)

# Blocks of different whales seldom agree this well.
_LEAST_EDGE, _LEAST_PATTERN = 0.55, 0.55
# A block that the network gave less of its lobe's weight than this is blank, however well it agrees.
_LEAST_WEIGHT = 0.008


@dataclass(frozen=True, eq=False)
class Correspondence:
    """The same part of the fluke in two photos, as rows of x and y in each one's own pixels."""

    first: np.ndarray
    second: np.ndarray
    strength: float  # up to 1


@dataclass(frozen=True, eq=False)
class Evidence:
    stretches: tuple[Correspondence, ...]  # lines along the trailing edge, from left to right
    patches: tuple[Correspondence, ...]  # four corners each, strongest first


def evidence(first: Description, second: Description) -> Evidence:
    require_version(second, first.version)
    left, right = (best_pair(first.lobes, second.lobes, side) for side in (0, 1))
    stretches = [*reversed(list(_stretches(*left))), *_stretches(*right)]
    patches = [*_patches(*left), *_patches(*right)]
    return Evidence(tuple(stretches), tuple(sorted(patches, key=lambda patch: -patch.strength)))


def _compared(a: np.void, b: np.void, kind: str, search: Search) -> tuple[np.ndarray, np.ndarray]:
    """Scores and cosines, as `b`'s blocks × shifts of `a`."""
    cells_a, cells_b = (lobe[f"{kind}_cells"] * lobe[f"{kind}_scale"] for lobe in (a, b))
    shifted, blocks = search.shifted_blocks(cells_a), search.blocks(cells_b)
    scores = block_scores(shifted, blocks[None])[:, :, 0]
    weights = np.linalg.norm(shifted, axis=2) * np.linalg.norm(blocks, axis=1)[:, None]
    return scores, np.where(weights > _LEAST_WEIGHT, scores / np.maximum(weights, _LEAST_WEIGHT), 0).clip(max=1)


def _stretches(a: np.void, b: np.void) -> Iterator[Correspondence]:
    scores, cosines = _compared(a, b, "edge", EDGE_SEARCH)
    totals = edge_totals(scores)
    options = np.arange(scores.shape[1])
    shifts = [int(totals[-1].argmax())]
    for total in totals[-2::-1]:
        change = np.abs(options - shifts[0])
        shifts.insert(0, int(np.where(change <= 1, total - BEND_COST * change, -np.inf).argmax()))
    length = EDGE_SEARCH.block[1] * TRACE_POINTS_PER_CELL
    for block, shift in enumerate(shifts):
        points = np.arange(length + 1) + block * length
        moved = points + (shift - EDGE_SEARCH.reach[1]) * TRACE_POINTS_PER_CELL
        inside = (moved >= 0) & (moved < len(a["traces"]))
        both = np.c_[a["traces"][moved[inside]], b["traces"][points[inside]]]
        both = drawable(both)[:: 1 if b["side"] else -1]
        if cosines[block, shift] >= _LEAST_EDGE and len(both) > 1:
            yield Correspondence(both[:, :2], both[:, 2:], float(cosines[block, shift]))


def _patches(a: np.void, b: np.void) -> Iterator[Correspondence]:
    scores, cosines = _compared(a, b, "pattern", PATTERN_SEARCH)
    search = PATTERN_SEARCH
    square = np.array([[0, 0], [0, 1], [1, 1], [1, 0]]) * search.block
    for block, shift in enumerate(scores.argmax(axis=1)):
        if cosines[block, shift] >= _LEAST_PATTERN:
            corners = square + np.array(divmod(block, search.grid[1] // search.block[1])) * search.block
            moved = (corners + divmod(int(shift), 2 * search.reach[1] + 1) - search.reach).clip(0, search.grid)
            first, second = a["mesh"][tuple(moved.T)], b["mesh"][tuple(corners.T)]
            yield Correspondence(first.astype(float), second.astype(float), float(cosines[block, shift]))
