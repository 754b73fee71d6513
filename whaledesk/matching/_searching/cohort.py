"""Assorted whales' lobes, which tell an ordinary-looking fluke from a distinctive one, and pigment from sheen."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from whaledesk.matching._describing.description import LOBE
from whaledesk.matching._searching.index import Index, packed
from whaledesk.matching._searching.similarity import DIMENSIONS, EDGE_SEARCH, PATTERN_SEARCH

_USUAL_LIKENESS = 0.3
_ALIKE_SHARE, _FEWEST_ALIKE = 0.04, 5
_SEARCHES = {"edge": EDGE_SEARCH, "pattern": PATTERN_SEARCH}
# Groups keep models that they trained, so this form is fixed. Where a field has axes, the first is the lobe.
_WHALE = np.dtype(
    [("white", "f4")]
    + [(f"{kind}_scale", "f4", 2) for kind in _SEARCHES]
    + [(kind, "i1", search.blocks(np.empty((2, *search.grid, DIMENSIONS))).shape) for kind, search in _SEARCHES.items()]
)


@dataclass(frozen=True)
class Cohort:
    index: Index
    white: np.ndarray  # each whale's share of white, over all its photos

    def likeness(self, lobe: np.void) -> np.ndarray:
        """Edge and pattern × whales."""
        if not lobe["edge_scale"]:
            return np.zeros((2, len(self.white)))
        return self.index.similarities([packed(np.array([lobe]))])[:, lobe["side"], 0]

    def plausible_white(self, measured: float, pattern_likeness: np.ndarray) -> float:
        """Sheen on black skin measures as white, and white in shadow as black. The pattern network sees past both."""
        alike = self.white[np.argsort(-pattern_likeness)[: round(_ALIKE_SHARE * len(self.white))]]
        return float(np.clip(measured, *np.quantile(alike, (0.3, 0.7)))) if len(alike) >= _FEWEST_ALIKE else measured


def commonness(likeness: np.ndarray) -> np.ndarray:
    """A smooth or blurred lobe is a little like every other. The very nearest may be this whale, so it is left out."""
    return 0.5 * (np.sort(likeness)[:, -6:-1].mean(axis=1) - _USUAL_LIKENESS) * likeness.any()


def write_cohort(path: Path, lobes: np.ndarray, white: np.ndarray) -> None:
    """`lobes` is whales × left and right."""
    whales = np.zeros(len(lobes), _WHALE)
    whales["white"] = white
    for kind, search in _SEARCHES.items():
        whales[f"{kind}_scale"], whales[kind] = lobes[f"{kind}_scale"], search.blocks(lobes[f"{kind}_cells"])
    np.save(path, whales)


def read_cohort(data: bytes) -> Cohort:
    whales = np.load(io.BytesIO(data)).astype(_WHALE, casting="equiv")
    lobes = np.zeros((len(whales), 2), LOBE)
    lobes["side"] = (0, 1)
    for kind, search in _SEARCHES.items():
        lobes[f"{kind}_scale"], lobes[f"{kind}_cells"] = whales[f"{kind}_scale"], search.cells(whales[kind])
    return Cohort(Index(map(packed, lobes)), whales["white"].copy())
