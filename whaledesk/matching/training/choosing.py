"""Picks the readings of an awkward photo that truly show a lobe: those whose edge the whale's other photos share."""

from collections.abc import Sequence

import numpy as np

from whaledesk.matching._describing.lobes import edge_inputs, unroll_edge
from whaledesk.matching._network import Network
from whaledesk.matching._searching.similarity import EDGE_SEARCH, block_scores, edge_similarity
from whaledesk.matching.training.levelling import Lobe

# Strangers' edges seldom agree this well, even at the best of several readings.
_CONVINCING = 0.42
_NEARLY_AS_GOOD = 0.12


def true_readings(photos: Sequence[Sequence[Lobe]], side: int, judge: Network) -> list[list[Lobe]]:
    """Of one whale's lobe, in each photo that shows most of it. A photo's usual reading stands where none convinces."""
    readings = [[lobe for lobe in photo if lobe.side == side] for photo in photos]
    if len(photos) > 1 and any(len(lobes) > 1 for lobes in readings):
        cells = [[_edge(lobe, judge) for lobe in lobes] for lobes in readings]
        usual = np.array([own[0] for own in cells])
        for number, lobes in enumerate(readings):
            likeness = [_likeness(one, np.delete(usual, number, axis=0)) for one in cells[number]]
            bar = max(_CONVINCING, max(likeness) - _NEARLY_AS_GOOD)
            readings[number] = [lobe for lobe, value in zip(lobes, likeness, strict=True) if value > bar] or lobes[:1]
    return [shown for lobes in readings if (shown := [lobe for lobe in lobes if _mostly_seen(lobe)])]


def _mostly_seen(lobe: Lobe) -> bool:
    return lobe.fluke.seen[lobe.side] > 0.5 * lobe.fluke.lengths[lobe.side]


def _edge(lobe: Lobe, judge: Network) -> np.ndarray:
    return judge(**{name: value[None] for name, value in edge_inputs(*unroll_edge(*lobe)).items()})[0]


def _likeness(cells: np.ndarray, others: np.ndarray) -> float:
    scores = block_scores(EDGE_SEARCH.shifted_blocks(cells), EDGE_SEARCH.blocks(others))
    return float(edge_similarity(scores, floor=None).max())
