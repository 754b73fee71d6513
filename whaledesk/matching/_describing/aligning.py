"""Turns the fluke level at a standard size, with its trailing edge, tips and notch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk.matching._describing import finding as _finding
from whaledesk.matching._describing.description import Outline, Point
from whaledesk.matching._describing.finding import WHOLE_LOBE, Silhouette
from whaledesk.matching._describing.geometry import rotation, smoothed, transformed, view
from whaledesk.matching._describing.tracing import trace_edge
from whaledesk.matching._network import Network

LOBE_LENGTH = 464  # pixels from the notch to the farther tip, once levelled
_MARGIN = 32
_SMALLEST = 16
_LEAST_LOBE = 0.15
_LEAST_NOTCH = 9  # pixels deep


@dataclass(frozen=True)
class LevelFluke:
    """A fluke with its tips level. Positions are in the pixels of `grey`; pairs are left lobe, right lobe."""

    grey: np.ndarray
    to_image: np.ndarray
    edge: np.ndarray  # the trailing edge's row in each column
    floor: np.ndarray  # the row of the leading edge, or of the waterline
    contrast: np.ndarray  # across the trailing edge, in grey levels
    notch: float
    seen: tuple[float, float]  # how far each lobe is visible from the notch
    lengths: tuple[float, float]  # how far it would reach if it were whole
    depth: float  # from trailing to leading edge, half-way along the deeper lobe: water can only hide some of it
    landmarks: tuple[Point | None, Point, Point | None]  # left tip, notch and right tip, in image pixels
    confidence: float

    @property
    def columns(self) -> np.ndarray:
        """Those that the fluke covers."""
        first, last = round(self.notch - self.seen[0]), round(self.notch + self.seen[1])
        return np.arange(max(first, 0), min(last + 1, len(self.edge)))


def level_fluke(
    image: np.ndarray, segmenter: Network, outline: Outline | None = None
) -> tuple[LevelFluke, Silhouette] | None:
    outline = outline or Outline()
    image, origin = _cropped(image, outline)
    left, notch, right = (
        None if point is None else np.array(point, float) - origin
        for point in (outline.left_tip, outline.notch, outline.right_tip)
    )
    if min(image.shape[:2]) < _SMALLEST:
        return None
    if left is not None and right is not None:
        angle = float(np.arctan2(*(right - left)[::-1]))
        silhouette: Silhouette | None = _between_tips(image, left, notch, right, angle, segmenter)
    else:
        silhouette = _finding.find_fluke(image, segmenter)
        angle = _finding.tilt(silhouette) if silhouette else 0.0
    if silhouette is None or silhouette.span < _SMALLEST:
        return None
    fluke = _levelled(image, origin, silhouette, angle, (left, notch, right))
    to_image = np.c_[silhouette.to_image[:, :2], silhouette.to_image[:, 2] + origin]
    return (fluke, replace(silhouette, to_image=to_image, points=silhouette.points + origin)) if fluke else None


def level_found(image: np.ndarray, silhouette: Silhouette) -> LevelFluke | None:
    """A fluke that has been segmented already."""
    return _levelled(image, np.zeros(2), silhouette, _finding.tilt(silhouette), (None, None, None))


def _cropped(image: np.ndarray, outline: Outline) -> tuple[np.ndarray, np.ndarray]:
    limit = np.array(image.shape[1::-1])
    for point in (outline.left_tip, outline.notch, outline.right_tip):
        # A tip may be marked a little beyond the frame that cut it off.
        if point is not None and not (np.abs(np.array(point) - limit / 2) <= limit).all():
            raise WhaledeskError("A tip or the notch is marked far outside the photo. Move it onto the fluke.")
    if outline.box is None:
        return image, np.zeros(2)
    box = np.nan_to_num(np.array(outline.box, float)).reshape(2, 2).clip(0, limit)
    low, high = np.floor(box.min(axis=0)).astype(int), np.ceil(box.max(axis=0)).astype(int)
    if (high - low).min() < _SMALLEST:
        raise WhaledeskError("The crop holds almost none of the photo. Draw it around the whole fluke.")
    # The edge is traced against the water, so a tight crop keeps a little of it.
    slack = int(0.02 * (high - low).max())
    low, high = np.maximum(low - slack, 0), high + slack
    return image[low[1] : high[1], low[0] : high[0]], low.astype(float)


def _between_tips(
    image: np.ndarray, left: np.ndarray, notch: np.ndarray | None, right: np.ndarray, angle: float, segmenter: Network
) -> Silhouette:
    """The fluke that a person marked. If the segmenter cannot see it, a fluke's usual shape stands in."""
    span = float(np.hypot(*(right - left)))
    if span < _SMALLEST:
        raise WhaledeskError("The two tips are marked at almost the same place. Put one on each end of the fluke.")
    down = rotation(angle)[:, 1] * span
    middle = (left + right) / 2 + 0.1 * down if notch is None else notch
    shape = np.array([left, middle, right, (right + middle) / 2 + 0.2 * down, middle + 0.25 * down])
    shape = np.r_[shape, [(left + middle) / 2 + 0.2 * down]]
    seen = _finding.look_closer(image, shape, angle, segmenter)
    if seen:
        seen = _finding.look_closer(image, np.r_[seen.points, [left, right]], angle, segmenter, both_ways=True)
    if seen and seen.span > 0.6 * span:
        return seen
    linear = rotation(angle) * span / 200
    to_image = np.c_[linear, shape.mean(axis=0) - linear @ (200, 200)]
    mask = np.zeros((400, 400), np.uint8)
    cv2.fillPoly(mask, [transformed(cv2.invertAffineTransform(to_image), shape).round().astype(np.int32)], (1,))
    rows, columns = np.nonzero(mask)
    points = transformed(to_image, np.c_[columns, rows])
    return Silhouette(2 * mask.astype(np.float32) - 1, to_image, points, (points - middle) @ (right - left) > 0, 0.0)


def _levelled(
    image: np.ndarray, origin: np.ndarray, silhouette: Silhouette, angle: float, marked: tuple[np.ndarray | None, ...]
) -> LevelFluke | None:
    turn = rotation(angle)
    x, y = (silhouette.points @ turn).T
    # Where the lobes meet: the column with as many cells to its left as the left lobe has.
    guessed = (x.min(), np.quantile(x, 1 - silhouette.on_right.mean()), x.max())
    start, middle, end = (
        guess if point is None else (point @ turn)[0] for guess, point in zip(guessed, marked, strict=True)
    )
    if any(point is not None for point in marked) and not (
        start - 0.1 * (end - start) <= middle <= 1.1 * end - 0.1 * start
    ):
        raise WhaledeskError("The notch does not lie between the tips. Move the marks onto the fluke.")
    step = max(middle - start, end - middle, np.ptp(y) / 3) / LOBE_LENGTH
    if end - start < max(_SMALLEST / 2, 100 * step):
        return None
    to_image = np.c_[turn * step, turn @ (start - _MARGIN * step, y.min() - _MARGIN * step)]
    width, height = round((end - start) / step) + 2 * _MARGIN, round(np.ptp(y) / step) + 2 * _MARGIN
    picture = view(image, to_image, width, height)
    to_cells = cv2.invertAffineTransform(silhouette.to_image) @ np.r_[to_image, [[0, 0, 1]]]
    mask = view(silhouette.logits, to_cells, width, height) > 0
    covered = np.flatnonzero(mask.any(axis=0))
    if len(covered) == 0:
        return None
    top = np.interp(np.arange(width), covered, mask.argmax(axis=0)[covered])
    floor = np.interp(np.arange(width), covered, height - 1 - mask[::-1].argmax(axis=0)[covered])
    edge, contrast = trace_edge(picture, smoothed(top, 2.5), reach=12 if silhouette.confidence else 48)

    notch = float(np.clip(_MARGIN + (middle - start) / step, _MARGIN, width - _MARGIN))
    if marked[1] is None:
        notch = _notch_near(edge, notch)
    reaches = (notch - _MARGIN, width - _MARGIN - notch)
    seen = [reach if reach > _LEAST_LOBE * max(reaches) else 0.0 for reach in reaches]
    lengths, tips = [], []
    for side, tip in enumerate(_finding.tips(silhouette, angle)):
        own, other, mark = seen[side], seen[1 - side], marked[2 * side]
        at_border = min(tip[0], image.shape[1] - tip[0], tip[1]) < 10 * step
        whole = mark is not None or own > (0.8 if at_border else WHOLE_LOBE) * other
        lengths.append(own if whole and own else other)
        tips.append(_point((tip if mark is None else mark) + origin) if whole else None)
    lowest = transformed(to_image, np.array([notch, edge[round(notch)]])) if marked[1] is None else marked[1]
    return LevelFluke(
        grey=cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY),
        to_image=np.c_[to_image[:, :2], to_image[:, 2] + origin],
        edge=edge,
        floor=floor.astype(np.float32),
        contrast=contrast,
        notch=notch,
        seen=(seen[0], seen[1]),
        lengths=(lengths[0], lengths[1]),
        depth=max(lobe_depths(floor - edge, notch, lengths)),
        landmarks=(tips[0], _point(lowest + origin), tips[1]),
        confidence=silhouette.confidence,
    )


def _notch_near(edge: np.ndarray, guess: float) -> float:
    """The deepest dip near `guess`; or the near end of a lone lobe, whose notch is out of sight."""
    columns = np.arange(_MARGIN, len(edge) - _MARGIN)
    fine = smoothed(edge, 2)
    dip = (fine - smoothed(edge, 40))[columns]
    notch = int(columns[np.argmax((dip - dip.min() + 1) * np.exp(-(((columns - guess) / 70) ** 2)))])
    near_end, far_end = sorted(columns[[0, -1]], key=lambda end: abs(end - notch))
    rise = fine[notch] - fine[[notch - _MARGIN, notch + _MARGIN]].mean()
    if abs(near_end - notch) < WHOLE_LOBE * abs(far_end - notch) and rise < _LEAST_NOTCH:
        return float(near_end)
    return float(notch)


def lobe_depths(thickness: np.ndarray, notch: float, lengths: Sequence[float]) -> list[float]:
    along = np.linspace(0.35, 0.75, 20)
    columns = np.arange(len(thickness))
    depths = [
        np.interp(notch + outwards * length * along, columns, thickness, left=0, right=0).mean()
        for outwards, length in zip((-1, 1), lengths, strict=True)
    ]
    return [max(float(depth), 12.0) for depth in depths]


def _point(position: np.ndarray) -> Point:
    return float(position[0]), float(position[1])
