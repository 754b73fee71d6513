"""What the matcher keeps of one photo, and its form as bytes."""

import zlib
from dataclasses import astuple, dataclass, field, fields

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk.matching._searching.similarity import DIMENSIONS, EDGE_SEARCH, PATTERN_SEARCH

Point = tuple[float, float]
Box = tuple[float, float, float, float]  # left, top, right, bottom
TRACE_POINTS_PER_CELL = 4


@dataclass(frozen=True)
class Outline:
    """A person's correction, in image pixels. Whatever is None is found automatically.

    Left and right are as seen with the trailing edge uppermost.
    """

    box: Box | None = None
    left_tip: Point | None = None
    notch: Point | None = None
    right_tip: Point | None = None


@dataclass(frozen=True)
class Measures:
    visible: float  # share of the fluke in the frame and above water
    depth: float  # of a lobe, over its length: small when the fluke lies flat, large when seen from the side
    imbalance: float  # between the lobes' lengths, as a log ratio
    thinning: float  # between their depths, likewise: from the side, the far lobe is seen edge-on
    blur: float  # width of the trailing edge's transition, in thousandths of the fluke's width
    contrast: float  # grey levels between the fluke's rim and the water
    tones: float  # grey levels that the fluke's face spans
    burnt: float  # share of the face that is pure white
    white: float  # share of the face with white pigment
    confidence: float  # the segmenter's, in the outline


# The first axis of `traces`, `mesh`, `edge_cells` and `pattern_cells` is the lobe: left, then right.
RECORD = np.dtype(
    [
        ("version", "S16"),
        ("box", "<f4", 4),
        ("landmarks", "<f4", (3, 2)),  # left tip, notch, right tip; NaN where hidden
        ("measures", "<f4", len(fields(Measures))),
        ("traces", "<f4", (2, EDGE_SEARCH.grid[1] * TRACE_POINTS_PER_CELL + 1, 2)),  # outwards; NaN where hidden
        ("mesh", "<f4", (2, PATTERN_SEARCH.grid[0] + 1, PATTERN_SEARCH.grid[1] + 1, 2)),  # the pattern cells' corners
        ("commonness", "<f4", (2, 2)),  # edge and pattern × lobes: how much it resembles any whale
        ("edge_scale", "<f4", 2),
        ("edge_cells", "i1", (2, *EDGE_SEARCH.grid, DIMENSIONS)),
        ("pattern_scale", "<f4", 2),
        ("pattern_cells", "i1", (2, *PATTERN_SEARCH.grid, DIMENSIONS)),
    ]
)
_OF_A_LOBE = ("traces", "mesh", "commonness", "edge_scale", "edge_cells", "pattern_scale", "pattern_cells")
# An awkward photo's further readings follow its record, in this form.
LOBE = np.dtype([("side", "u1")] + [(name, RECORD[name].base, RECORD[name].shape[1:]) for name in _OF_A_LOBE])
MOST_READINGS = 12
NOTCH_POINT = 12  # each lobe's trace starts this many points before the notch


@dataclass(frozen=True)
class Description:
    """One photo's fluke. Every position is in the pixels of the image that was described."""

    _data: bytes = field(repr=False)

    @property
    def record(self) -> np.void:
        """For the matcher's own modules."""
        return np.frombuffer(self._data, RECORD, count=1)[0]

    @property
    def lobes(self) -> np.ndarray:
        """For the matcher's own modules: the left lobe, the right lobe, and any further readings of either."""
        first, record = np.zeros(2, LOBE), self.record
        first["side"] = (0, 1)
        for name in _OF_A_LOBE:
            first[name] = record[name].T if name == "commonness" else record[name]
        return np.frombuffer(first.tobytes() + self._data[RECORD.itemsize :], LOBE)

    @property
    def version(self) -> str:
        """That of the model which made it. Describe the photo again when the model's differs."""
        return self.record["version"].decode()

    @property
    def box(self) -> Box:
        left, top, right, bottom = self.record["box"].tolist()
        return left, top, right, bottom

    @property
    def left_tip(self) -> Point | None:
        """None when it is out of the frame or under water."""
        return self._landmark(0)

    @property
    def notch(self) -> Point:
        x, y = self.record["landmarks"][1].tolist()
        return x, y

    @property
    def right_tip(self) -> Point | None:
        return self._landmark(2)

    @property
    def edge(self) -> np.ndarray:
        """The traced trailing edge from left to right, as rows of x and y."""
        left, right = self.record["traces"][:, NOTCH_POINT:]
        return drawable(np.concatenate([left[::-1], right[1:]]))

    @property
    def measures(self) -> Measures:
        return Measures(*self.record["measures"].tolist())

    def to_bytes(self) -> bytes:
        return zlib.compress(self._data)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Description":
        reader = zlib.decompressobj()
        try:
            record = reader.decompress(data, RECORD.itemsize + MOST_READINGS * LOBE.itemsize + 1)
        except zlib.error:
            record = b""
        further = len(record) - RECORD.itemsize
        if further < 0 or further % LOBE.itemsize or not reader.eof:
            raise WhaledeskError("A photo's stored description is damaged or out of date. Index the photo again.")
        return cls(record)

    @classmethod
    def of(cls, version: str, measures: Measures, lobes: np.ndarray, **arrays: np.ndarray) -> "Description":
        record = np.zeros((), RECORD)
        for name, value in {"version": version, "measures": astuple(measures), **arrays}.items():
            record[name] = value
        for name in _OF_A_LOBE:
            record[name] = lobes[name][:2].T if name == "commonness" else lobes[name][:2]
        return cls(record.tobytes() + lobes[2:].tobytes())

    def _landmark(self, index: int) -> Point | None:
        x, y = self.record["landmarks"][index].tolist()
        return None if np.isnan(x) else (x, y)


def drawable(trace: np.ndarray) -> np.ndarray:
    return trace[~np.isnan(trace).any(axis=1)].astype(float)


def require_version(description: Description, version: str) -> None:
    if description.version != version:
        raise WhaledeskError("A photo was described by another version of the matcher. Index the photos again.")
