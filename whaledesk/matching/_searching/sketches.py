"""Each lobe in a few hundred bytes, from which plain matrix products say roughly how alike two photos are.

A sketch is the lobe's strongest principal components, over its places and its dimensions together. The reference whales
give those, so a model that a group has trained needs no further file.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from whaledesk.matching._searching.calibration import Calibration
from whaledesk.matching._searching.index import LABEL, edge_cells, joined, pattern_cells
from whaledesk.matching._searching.similarity import DIMENSIONS

_EDGE_NUMBERS, _PATTERN_NUMBERS = 256, 128
SKETCH = np.dtype([("label", LABEL), ("edge", "i1", _EDGE_NUMBERS), ("pattern", "i1", _PATTERN_NUMBERS)])
# A lobe's descriptor has a length of 1, and hardly ever more than half of that in one component.
_STEP = 1 / 254
# Sketches agree less than whole lobes do, so a lobe starts to count at this share of the usual threshold.
_THRESHOLD_SHARE = 0.5
_PAGE = 512


@dataclass(frozen=True)
class Effort:
    """The shifts, in cells, at which a query is tried, and the share of each sketch that is used."""

    edge_shifts: tuple[int, ...]
    pattern_shifts: tuple[int, ...]
    share: float


# For a search, which must not lose a faint likeness.
CAREFUL = Effort((0, -2, 2, -4, 4, -7, 7), (0, -1, 1), 1)
# For the audit, which wants only clear ones. The strongest components are smooth, so they bear a small shift.
QUICK = Effort((0,), (0,), 0.5)


class _Components:
    def __init__(self, cells: np.ndarray, count: int) -> None:
        """`cells` is lobes × rows × columns × dimensions."""
        flat = cells.reshape(len(cells), -1, DIMENSIONS).astype(float)
        places, dimensions = _axes(flat.swapaxes(1, 2)), _axes(flat)
        strengths = np.square(places.T @ flat @ dimensions).mean(axis=0)
        self._kept = np.argsort(-strengths.ravel(), kind="stable")[:count]
        self._places, self._dimensions = places.T.astype(np.float32), dimensions.astype(np.float32)

    def of(self, cells: np.ndarray, shift: int = 0) -> np.ndarray:
        """Lobes × components, the strongest first."""
        if shift:
            cells = np.roll(cells, shift, axis=2)
            cells[:, :, slice(shift) if shift > 0 else slice(shift, None)] = 0
        every = self._places @ cells.reshape(len(cells), -1, DIMENSIONS) @ self._dimensions
        return every.reshape(len(cells), -1)[:, self._kept]


def _axes(values: np.ndarray) -> np.ndarray:
    """The principal axes of the last dimension, as columns. Sketches are stored, so no sign is left to the machine."""
    flat = values.reshape(-1, values.shape[-1])
    axes = np.linalg.eigh(flat.T @ flat)[1]
    return axes * np.sign(axes[np.abs(axes).argmax(axis=0), range(len(axes))])


class Sketcher:
    def __init__(self, reference: np.ndarray) -> None:
        """`reference` is the packed lobes of assorted whales."""
        self.edge = _Components(edge_cells(reference), _EDGE_NUMBERS)
        self.pattern = _Components(pattern_cells(reference), _PATTERN_NUMBERS)

    def sketch(self, lobes: np.ndarray) -> bytes:
        """Of one photo's packed lobes."""
        sketch = np.zeros(len(lobes), SKETCH)
        sketch["label"] = lobes["label"]
        sketch["edge"] = np.round(self.edge.of(edge_cells(lobes)) / _STEP).clip(-127, 127)
        sketch["pattern"] = np.round(self.pattern.of(pattern_cells(lobes)) / _STEP).clip(-127, 127)
        return sketch.tobytes()


class _Shelf:
    """The sketches of one side's first readings, or of its further ones, in the order of their rows."""

    def __init__(self) -> None:
        self._columns: list[np.ndarray] = [
            np.zeros(0, np.int32),
            np.zeros((0, 2), np.float32),
            *(np.zeros((0, count), np.int8) for count in (_EDGE_NUMBERS, _PATTERN_NUMBERS)),
        ]
        self._filled = self._columns

    def extend(self, *columns: np.ndarray) -> None:
        """Nothing that is filled is written again, so a search on another thread needs no lock."""
        start, end = len(self._filled[0]), len(self._filled[0]) + len(columns[0])
        if end > len(self._columns[0]):
            self._columns = [np.zeros((2 * end, *each.shape[1:]), each.dtype) for each in self._filled]
            for larger, filled in zip(self._columns, self._filled, strict=True):
                larger[:start] = filled
        for column, values in zip(self._columns, columns, strict=True):
            column[start:end] = values
        self._filled = [column[:end] for column in self._columns]

    def between(self, start: int, stop: int) -> list[np.ndarray]:
        """The rows, commonness, edges and patterns of the lobes of these rows."""
        filled = self._filled
        first, last = np.searchsorted(filled[0], (start, stop))
        return [column[first:last] for column in filled]


class Sketches:
    """Photos' sketches, in rows numbered from 0. Rows are only ever added."""

    def __init__(self, sketcher: Sketcher, calibration: Calibration) -> None:
        self._sketcher, self._calibration, self._size = sketcher, calibration, 0
        self._shelves = {(further, side): _Shelf() for further, side in np.ndindex(2, 2)}

    def extend(self, sketches: Sequence[bytes]) -> None:
        lobes = np.frombuffer(b"".join(sketches), SKETCH)
        rows = np.repeat(self._size + np.arange(len(sketches)), [len(each) // SKETCH.itemsize for each in sketches])
        labels, self._size = lobes["label"], self._size + len(sketches)
        for (further, side), shelf in self._shelves.items():
            if len(own := np.flatnonzero((labels["side"] == side) & (labels["further"] == further))):
                shelf.extend(rows[own], labels["commonness"][own], lobes["edge"][own], lobes["pattern"][own])

    def only(self, kept: np.ndarray) -> "Sketches":
        """The rows for which `kept` is true, numbered afresh."""
        fewer, renumbered = Sketches(self._sketcher, self._calibration), np.cumsum(kept) - 1
        fewer._size = int(kept.sum())
        for place, shelf in self._shelves.items():
            rows, *rest = shelf.between(0, self._size)
            fewer._shelves[place].extend(renumbered[rows[kept[rows]]], *(column[kept[rows]] for column in rest))
        return fewer

    def likeness(self, photos: Sequence[np.ndarray], start: int, stop: int, effort: Effort) -> np.ndarray:
        """Packed photos × these rows. It only orders the rows, and is no score."""
        lobes, counts = joined(photos)
        owners, labels = np.repeat(np.arange(len(photos)), counts), lobes["label"]
        weights = np.array([self._calibration.edge, self._calibration.pattern], np.float32)
        edges, patterns = (
            np.array([components.of(cells, shift)[:, : round(effort.share * count)] for shift in shifts]) * weight
            for components, cells, shifts, count, weight in (
                (self._sketcher.edge, edge_cells(lobes), effort.edge_shifts, _EDGE_NUMBERS, _STEP * weights[0]),
                (
                    self._sketcher.pattern,
                    pattern_cells(lobes),
                    effort.pattern_shifts,
                    _PATTERN_NUMBERS,
                    _STEP * weights[1],
                ),
            )
        )
        bars = labels["commonness"] @ weights + np.float32(_THRESHOLD_SHARE * self._calibration.threshold)
        sides = np.full((2, len(photos), stop - start), -np.inf, np.float32)
        for (further, side), shelf in self._shelves.items():
            # As in the full comparison, one of a pair is always a first reading.
            asking = np.flatnonzero((labels["side"] == side) & (labels["further"] * further == 0))
            rows, commonness, *theirs = shelf.between(start, stop)
            if not len(rows):
                continue
            found = _products((edges[:, asking], patterns[:, asking]), theirs)
            found -= bars[asking, None]
            found -= commonness @ weights
            places: np.ndarray | slice = slice(None)
            if further:
                firsts = np.flatnonzero(np.diff(rows, prepend=-1))
                found, places = np.maximum.reduceat(found, firsts, axis=1), rows[firsts] - start
            for owner, values in zip(owners[asking], found, strict=True):
                sides[side, owner, places] = np.maximum(sides[side, owner, places], values)
        # Both lobes count where both agree, and the better one alone where they do not.
        return np.maximum(sides.max(axis=0), sides.sum(axis=0))


def _products(ours: Sequence[np.ndarray], theirs: Sequence[np.ndarray]) -> np.ndarray:
    """Our lobes × theirs, with edge and pattern each at its best shift. Ours are shifts × lobes × numbers."""
    result = np.zeros((ours[0].shape[1], len(theirs[0])), np.float32)
    for shifted, sketches in zip(ours, theirs, strict=True):
        shifts, lobes, numbers = shifted.shape
        columns = np.ascontiguousarray(shifted.reshape(-1, numbers).T)
        for start in range(0, len(sketches), _PAGE):
            page = sketches[start : start + _PAGE, :numbers].astype(np.float32)
            if shifts == 1:
                result[:, start : start + _PAGE] += shifted[0] @ page.T
            else:
                products = np.ascontiguousarray((page @ columns).T)
                result[:, start : start + _PAGE] += products.reshape(shifts, lobes, -1).max(axis=0)
    return result
