"""Unrolls each lobe along its trailing edge, notch to the left and tip to the right, for the networks."""

from dataclasses import dataclass

import cv2
import numpy as np

from whaledesk.matching._describing.aligning import LevelFluke
from whaledesk.matching._describing.geometry import smoothed, transformed

USUAL_DEPTH = 160.0


@dataclass(frozen=True)
class Layout:
    """An unrolled picture. Its cells each get one descriptor."""

    width: int
    height: int
    notch: int  # the notch's column
    tip: int  # the tip's column
    edge: int  # the trailing edge's row
    cell: int

    def along(self, columns: np.ndarray) -> np.ndarray:
        """0 at the notch, 1 at the tip."""
        return (columns - self.notch) / (self.tip - self.notch)


STRIP = Layout(width=416, height=32, notch=24, tip=416, edge=12, cell=8)
CANVAS = Layout(width=224, height=128, notch=16, tip=224, edge=8, cell=16)
CANVAS_DEPTH = 80  # the rows that a lobe's depth half-way along is scaled to


@dataclass(frozen=True)
class Jitter:
    """Training's stand-in for another viewpoint, and for landmarks found in slightly other places."""

    shift: float = 0.0
    stretch: float = 1.0
    bend: float = 0.0
    deepen: float = 1.0
    shear: float = 0.0
    lift: float = 0.0


_NONE = Jitter()


def _columns(
    fluke: LevelFluke, side: int, layout: Layout, jitter: Jitter, at: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The fluke's column under each of the layout's, and whether the fluke is visible there."""
    along = layout.along(np.arange(layout.width) if at is None else at)
    distance = fluke.lengths[side] * (jitter.shift + along * jitter.stretch + jitter.bend * along * (1 - along))
    visible = (distance <= fluke.seen[side]) & (distance >= -fluke.seen[1 - side])
    return fluke.notch + (distance if side else -distance), visible


def _at(curve: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return np.interp(columns, np.arange(len(curve)), curve)


def _sampled(grey: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    x, y = (np.ascontiguousarray(grid, np.float32) for grid in np.broadcast_arrays(x, y))
    return cv2.remap(grey, x, y, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE).astype(np.float32)


def unroll_edge(fluke: LevelFluke, side: int, jitter: Jitter = _NONE) -> tuple[np.ndarray, np.ndarray]:
    """Grey levels in a strip along the edge; and its shape at three scales, with where it is visible."""
    columns, visible = _columns(fluke, side, STRIP, jitter)
    # A fluke seen at a slant has its serrations flattened along with the rest of it.
    step = np.clip(fluke.depth / USUAL_DEPTH, 0.35, 1.4) ** 0.7 * jitter.deepen
    edge = _at(fluke.edge, columns)
    fine, medium, coarse = (smoothed(edge, sigma) for sigma in (3, 8, 24))
    below = (np.arange(STRIP.height)[:, None] - STRIP.edge + jitter.lift) * step
    strip = _sampled(fluke.grey, columns + jitter.shear * below, medium + below)
    shape = np.arcsinh(np.array([2 * (edge - fine), 1.2 * (fine - medium), 0.5 * (medium - coarse)]) / step)
    return strip, (np.r_[shape, [np.ones(STRIP.width)]] * visible).astype(np.float32)


def edge_inputs(strip: np.ndarray, shape: np.ndarray) -> dict[str, np.ndarray]:
    centred = strip - smoothed(strip.mean(axis=0), 16)
    spread = np.sqrt(smoothed((centred**2).mean(axis=0), 16)) + 4
    return {"strip": (centred / spread * shape[-1])[None], "shape": shape[:, None]}


def baseline(fluke: LevelFluke) -> np.ndarray:
    """The trailing edge without its serrations. The canvas hangs from it."""
    return smoothed(fluke.edge, 20)


def edge_positions(fluke: LevelFluke, side: int, points_per_cell: int) -> np.ndarray:
    """The trailing edge along the strip, in image pixels; NaN where it is hidden."""
    columns, visible = _columns(fluke, side, STRIP, _NONE, np.arange(0, STRIP.width + 1, STRIP.cell / points_per_cell))
    return np.where(visible[:, None], transformed(fluke.to_image, np.c_[columns, _at(fluke.edge, columns)]), np.nan)


def mesh_positions(fluke: LevelFluke, side: int) -> np.ndarray:
    """The corners of the canvas's cells, in image pixels, drawn in to the fluke's outline."""
    columns, _ = _columns(fluke, side, CANVAS, _NONE, np.arange(0, CANVAS.width + 1, CANVAS.cell))
    columns = columns.clip(*fluke.columns[[0, -1]])
    below = (np.arange(0, CANVAS.height + 1, CANVAS.cell)[:, None] - CANVAS.edge) * fluke.depth / CANVAS_DEPTH
    rows = (_at(baseline(fluke), columns) + below).clip(_at(fluke.edge, columns), _at(fluke.floor, columns))
    return transformed(fluke.to_image, np.stack(np.broadcast_arrays(columns, rows), axis=-1))


def unroll_pattern(fluke: LevelFluke, side: int, jitter: Jitter = _NONE) -> tuple[np.ndarray, np.ndarray]:
    """Grey levels of the lobe's face, and its mask."""
    columns, visible = _columns(fluke, side, CANVAS, jitter)
    below = (np.arange(CANVAS.height)[:, None] - CANVAS.edge + jitter.lift) * fluke.depth / CANVAS_DEPTH * jitter.deepen
    x, y = columns + jitter.shear * below, _at(baseline(fluke), columns) + below
    canvas = _sampled(cv2.GaussianBlur(fluke.grey, (3, 3), 0), x, y)
    nearest = x.astype(int).clip(0, len(fluke.edge) - 1)
    return canvas, ((y >= fluke.edge[nearest]) & (y <= fluke.floor[nearest]) & visible).astype(np.float32)


def pattern_inputs(canvas: np.ndarray, mask: np.ndarray) -> dict[str, np.ndarray]:
    """Equalised so that faint scars show. The water is blanked: it would give away the day, and any caption."""
    area = mask.sum() + 1
    centred = (canvas - (canvas * mask).sum() / area) * mask
    overall = centred / (np.sqrt((centred**2).sum() / area) + 15)
    support = cv2.blur(mask, (21, 21)) + 1e-3
    detail = (centred - cv2.blur(centred, (21, 21)) / support) * mask
    local = detail / (np.sqrt(np.abs(cv2.blur(detail**2, (21, 21))) / support) + 5)
    cells = cv2.resize(mask, None, fx=1 / CANVAS.cell, fy=1 / CANVAS.cell, interpolation=cv2.INTER_AREA)
    return {"canvas": np.tanh(0.4 * overall + 0.3 * local)[None], "mask": cells[None]}
