"""Each lobe in a few hundred bytes, from which plain matrix products say roughly how alike two photos are.

A sketch is the lobe's strongest principal components, over its places and its dimensions together. The reference whales
give those, so a model that a group has trained needs no further file.
"""

from collections.abc import Sequence
from enum import Enum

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
# Sizes at which the work stays in the processor's cache.
_PAGE, _ROWS_AT_ONCE, _MANY = 512, 8192, 40
# BLAS shares a larger product among threads, and then waits for any whose core is busy. That can take a query a second.
_SMALL_PRODUCT = 500_000


class Effort(Enum):
    """The shifts, in cells, at which a query's edge and its pattern are tried."""

    # For a shortlist, which must not lose a faint likeness.
    CAREFUL = (0, -2, 2, -4, 4, -7, 7), (0, -1, 1)
    # For a long list, and for the audit. It uses only the stronger half of each sketch, which bears a small shift.
    QUICK = (0,), (0,)


class _Components:
    def __init__(self, cells: np.ndarray, count: int) -> None:
        """`cells` is lobes × rows × columns × dimensions."""
        flat = cells.reshape(len(cells), -1, DIMENSIONS).astype(float)
        places, dimensions = _axes(flat.swapaxes(1, 2)), _axes(flat)
        strengths = np.square(places.T @ flat @ dimensions).mean(axis=0)
        self._kept = np.argsort(-strengths.ravel(), kind="stable")[:count]
        self._places, self._dimensions = places.T.astype(np.float32), dimensions.astype(np.float32)

    def of(self, cells: np.ndarray) -> np.ndarray:
        """Lobes × components, the strongest first."""
        every = self._places @ cells.reshape(len(cells), -1, DIMENSIONS) @ self._dimensions
        return every.reshape(len(cells), -1)[:, self._kept]

    def shifted(self, cells: np.ndarray, shifts: Sequence[int]) -> np.ndarray:
        """Shifts along the lobe × lobes × components."""
        reach, width = max(map(abs, shifts)), cells.shape[2]
        padded = np.pad(cells, ((0, 0), (0, 0), (reach, reach), (0, 0)))
        return np.array([self.of(padded[:, :, reach - shift :][:, :, :width]) for shift in shifts])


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
            *np.zeros((2, 0, (_EDGE_NUMBERS + _PATTERN_NUMBERS) // 2), np.int8),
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

    def of(self, rows: np.ndarray) -> list[np.ndarray]:
        """The rows, commonness and halves of the lobes of these rows, which are in order."""
        filled = self._filled
        first, last = np.searchsorted(filled[0], np.array([rows[0], rows[-1] + 1], np.int32))
        if rows[-1] - rows[0] == len(rows) - 1:
            return [column[first:last] for column in filled]
        places = first + np.flatnonzero(np.isin(filled[0][first:last], rows))
        return [column.take(places, axis=0) for column in filled]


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
                shelf.extend(rows[own], labels["commonness"][own], *_halves(lobes["edge"][own], lobes["pattern"][own]))

    def only(self, kept: np.ndarray) -> "Sketches":
        """The rows for which `kept` is true, numbered afresh."""
        fewer, renumbered = Sketches(self._sketcher, self._calibration), np.cumsum(kept) - 1
        fewer._size = int(kept.sum())
        for place, shelf in self._shelves.items() if fewer._size else ():
            rows, *rest = shelf.of(np.flatnonzero(kept))
            fewer._shelves[place].extend(renumbered[rows], *rest)
        return fewer

    def likeness(self, photos: Sequence[np.ndarray], rows: np.ndarray, effort: Effort) -> np.ndarray:
        """Packed photos × these rows, which are in order. It only ranks the rows, and is no score."""
        lobes, counts = joined(photos)
        owners, labels = np.repeat(np.arange(len(photos)), counts), lobes["label"]
        weights = np.array([self._calibration.edge, self._calibration.pattern], np.float32)
        edge_shifts, pattern_shifts = effort.value
        edges = _STEP * weights[0] * self._sketcher.edge.shifted(edge_cells(lobes), edge_shifts)
        patterns = _STEP * weights[1] * self._sketcher.pattern.shifted(pattern_cells(lobes), pattern_shifts)
        bars = labels["commonness"] @ weights + np.float32(_THRESHOLD_SHARE * self._calibration.threshold)
        result = np.zeros((len(photos), len(rows)), np.float32)
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[start : start + _ROWS_AT_ONCE]
            sides = np.full((2, len(photos), len(some)), -np.inf, np.float32)
            for (further, side), shelf in self._shelves.items():
                # As in the full comparison, one of a pair is always a first reading.
                asking = np.flatnonzero((labels["side"] == side) & (labels["further"] * further == 0))
                theirs, commonness, stronger, weaker = shelf.of(some)
                if effort is Effort.QUICK:
                    found = _products(_halves(edges[:, asking], patterns[:, asking])[0], stronger)
                else:
                    half = _EDGE_NUMBERS // 2
                    found = _products(edges[:, asking], np.hstack([stronger[:, :half], weaker[:, :half]]))
                    found += _products(patterns[:, asking], np.hstack([stronger[:, half:], weaker[:, half:]]))
                found -= bars[asking, None]
                found -= commonness @ weights
                if not further:
                    for owner, values in zip(owners[asking], found, strict=True):
                        np.maximum(sides[side, owner], values, out=sides[side, owner])
                elif len(theirs):
                    # Each photo has one first reading of a side, so they are asking in order.
                    awkward, best = _best_of_runs(theirs, found)
                    places = np.searchsorted(some, awkward)
                    sides[side][:, places] = np.maximum(sides[side][:, places], best)
            # Both lobes count where both agree, and the better one alone where they do not.
            result[:, start : start + _ROWS_AT_ONCE] = np.maximum(np.maximum(*sides), np.add(*sides))
        return result


def _halves(edges: np.ndarray, patterns: np.ndarray) -> list[np.ndarray]:
    """The stronger half of both together, and the weaker. A quick look then reads one unbroken stretch of memory."""
    halves = zip(np.split(edges, 2, axis=-1), np.split(patterns, 2, axis=-1), strict=True)
    return [np.concatenate(half, axis=-1) for half in halves]


def _best_of_runs(rows: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each of the rows once, and the greatest of the columns of `values` that are its own."""
    firsts = np.flatnonzero(np.diff(rows, prepend=-1))
    lasts, columns = np.r_[firsts[1:], len(rows)] - 1, np.ascontiguousarray(values.T)
    best = columns.take(firsts, axis=0)
    for step in range(1, (lasts - firsts).max() + 1):
        np.maximum(best, columns.take(np.minimum(firsts + step, lasts), axis=0), out=best)
    return rows[firsts], best.T


def _products(shifted: np.ndarray, sketches: np.ndarray) -> np.ndarray:
    """Our lobes × theirs, at the best shift. `shifted` is shifts × lobes × numbers."""
    shifts, lobes, numbers = shifted.shape
    columns = np.ascontiguousarray(shifted.reshape(-1, numbers).T)
    result = np.empty((lobes, len(sketches)), np.float32)
    many = shifts == 1 and lobes >= _MANY
    size = _PAGE if many else int(np.clip(_SMALL_PRODUCT // columns.size, 16, _PAGE))
    for start in range(0, len(sketches), size):
        page, into = sketches[start : start + size].astype(np.float32), result[:, start : start + size]
        # A few lobes multiply faster as columns, and many as rows.
        products = columns.T @ page.T if many else np.ascontiguousarray((page @ columns).T)
        into[:] = products if shifts == 1 else products.reshape(shifts, lobes, -1).max(axis=0)
    return result
