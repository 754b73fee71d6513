"""The file of assorted whales' lobes that tells an ordinary-looking fluke from a distinctive one."""

import io
from pathlib import Path

import numpy as np

from whaledesk.matching._description import LOBE
from whaledesk.matching._index import Index, packed
from whaledesk.matching._similarity import DIMENSIONS, EDGE_SEARCH, PATTERN_SEARCH

_SEARCHES = {"edge": EDGE_SEARCH, "pattern": PATTERN_SEARCH}
# Groups keep models that they trained, so this form is fixed. The first axis of each field is the lobe.
_WHALE = np.dtype(
    [("commonness", "f4", (2, 2))]
    + [(f"{kind}_scale", "f4", 2) for kind in _SEARCHES]
    + [(kind, "i1", search.blocks(np.empty((2, *search.grid, DIMENSIONS))).shape) for kind, search in _SEARCHES.items()]
)


def write_cohort(path: Path, lobes: np.ndarray) -> None:
    """`lobes` is whales × left and right."""
    whales = np.zeros(len(lobes), _WHALE)
    for kind, search in _SEARCHES.items():
        whales[f"{kind}_scale"], whales[kind] = lobes[f"{kind}_scale"], search.blocks(lobes[f"{kind}_cells"])
    np.save(path, whales)


def read_cohort(data: bytes) -> Index:
    index, lobes = Index(), np.zeros(2, LOBE)
    lobes["side"] = (0, 1)
    for row, whale in enumerate(np.load(io.BytesIO(data)).astype(_WHALE, casting="equiv")):
        for kind, search in _SEARCHES.items():
            lobes[f"{kind}_scale"] = whale[f"{kind}_scale"]
            lobes[f"{kind}_cells"] = [search.cells(blocks) for blocks in whale[kind]]
        index[row] = packed(lobes)
    return index
