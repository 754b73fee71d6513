"""Positions that lie apart from the rest of their sheet, and the slips of the hand that would explain them."""

from collections import Counter
from collections.abc import Sequence
from itertools import product

from whaledesk.exchange.sheets.cells.values import Unreadable

Point = tuple[float, float]

_LONELY_DEGREES = 15
_SAMPLE = 200


class Cells:
    """How many positions lie in and around each square degree."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.counts = Counter([(north // 1, east // 1) for north, east in points])
        self._around = Counter[Point]()
        for (north, east), count in self.counts.items():
            for up, along in product((-1, 0, 1), repeat=2):
                self._around[north + up, east + along] += count
        # Asked of the cells, so that a large sheet with nothing amiss is not gone through row by row.
        self.has_strays = any(0 in cell or self.slip((cell[0] + 0.5, cell[1] + 0.5), False) for cell in self.counts)

    def near(self, north: float, east: float) -> int:
        return self._around.get((north // 1, east // 1), 0)

    def mirrors_west(self, point: Point) -> bool:
        return 3 < point[1] < 175 and self.near(point[0], -point[1]) > self.near(*point)

    def slip(self, point: Point, signed: bool) -> str | None:
        """Why the position is doubtful, if many more would lie around it once a slip were mended."""
        north, east = point
        company = 2 * self.near(north, east)
        if not signed and north > 3 and self.near(-north, east) > company:
            return "The latitude has no sign or S, though those around it are south. Add S or N."
        if abs(north - east) > 5 and self.near(east, north) > company:
            return "The latitude and the longitude seem to have changed places. Swap them."
        if 0 in point and company == 2 and len(self.counts) > 1:
            return "A coordinate of 0, far from the other positions, usually stands for none. Leave it blank."
        return None


def lonely(positions: Sequence[Point | Unreadable | None], cells: Cells) -> list[int]:
    """The places in the list of positions far from all others, in a sheet whose others keep together."""
    single = [cell for cell, count in cells.counts.items() if count == cells.near(*cell) == 1]
    if len(single) > min(20, cells.counts.total() / 5):
        return []
    alone = {cell for cell in single if all(other == cell or _far(cell, other) for other in cells.counts)}
    if not alone:
        return []
    return [n for n, each in enumerate(positions) if isinstance(each, tuple) and (each[0] // 1, each[1] // 1) in alone]


def _far(one: Point, other: Point) -> bool:
    along = abs((one[1] - other[1] + 180) % 360 - 180)
    return abs(one[0] - other[0]) > _LONELY_DEGREES or (along > 2 * _LONELY_DEGREES and abs(one[0]) < 70)


def belongs_west(points: Sequence[Point]) -> bool:
    """Whether eastern positions lie well inland, and would be at sea in the west."""
    import numpy as np

    from whaledesk.geography.coast import on_land

    north, east = np.array(points[:: max(len(points) // _SAMPLE, 1)]).T
    # A lookout on the shore is on land too, so the land must go on all around.
    around = (
        np.concatenate([east + by for by in (-0.5, 0.5, 0, 0)]),
        np.concatenate([north + by for by in (0, 0, -0.5, 0.5)]),
    )
    return bool(on_land(*around).reshape(4, -1).all(axis=0).mean() > 0.8 and on_land(-east, north).mean() < 0.5)
