"""Other ways to read an awkward silhouette: any stretch of its border between two corners may be a trailing edge.

Levelling by the tips fails for a fluke seen from the side, and for one lobe standing out of the water. Nothing in
such a photo says for sure which reading is right, so several are kept and the search tries them all.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, permutations

import cv2
import numpy as np

from whaledesk.matching._describing.aligning import LOBE_LENGTH, LevelFluke, lobe_depths
from whaledesk.matching._describing.description import MOST_READINGS, Measures
from whaledesk.matching._describing.finding import Silhouette
from whaledesk.matching._describing.geometry import rotation, smoothed, transformed, view
from whaledesk.matching._describing.lobes import USUAL_DEPTH
from whaledesk.matching._describing.tracing import trace_edge

_BORDER_POINTS = 240
_MARGIN = 32
_RISE = 0.2  # the slope from notch to tip, on a level fluke
_PART_SHOWN = 0.7
_LARGEST = 1400  # pixels across a silhouette that are of use


@dataclass(frozen=True)
class _Reading:
    side: int
    border: np.ndarray  # from the notch's end to the tip, in image pixels
    shown: float  # share of the lobe's length that the border covers
    down: np.ndarray  # the direction from the trailing edge towards the body
    promise: float


def is_awkward(fluke: LevelFluke, measures: Measures) -> bool:
    """A fluke whose shape was taken from a person's marks has no border to read."""
    from_the_side = measures.depth > 0.6 or measures.imbalance > 0.28 or measures.thinning > 0.7
    return measures.confidence > 0 and (from_the_side or not all(fluke.landmarks) or measures.confidence < 0.945)


def other_readings(image: np.ndarray, silhouette: Silhouette) -> Iterator[tuple[LevelFluke, int]]:
    """The likeliest readings, each as a fluke with one lobe, and that lobe's side."""
    to_picture = np.eye(3)
    if (step := silhouette.span / _LARGEST) > 1.5:
        # Shrunk once here, or each reading would shrink it again.
        low = silhouette.points.min(axis=0) - 4 * _MARGIN * step
        to_picture[:2] = np.c_[np.eye(2), -low] / step
        size = np.ptp(silhouette.points, axis=0) / step + 8 * _MARGIN
        image = view(image, np.linalg.inv(to_picture)[:2], *size.astype(int))
    readings = sorted(_readings(silhouette), key=lambda reading: -reading.promise)
    levelled = ((_levelled(image, to_picture, silhouette, reading), reading.side) for reading in readings)
    return islice(((lobe, side) for lobe, side in levelled if lobe), MOST_READINGS)


def _readings(silhouette: Silhouette) -> Iterator[_Reading]:
    border = _border(silhouette)
    points, dips = _corners(border)
    extent, centre = np.hypot(*np.ptp(border, axis=0)), silhouette.points.mean(axis=0)
    for start, end in permutations([*points, *dips], 2):
        stretch = np.roll(border, -start, axis=0)[: (end - start) % len(border) + 1]
        chord = stretch[-1] - stretch[0]
        length = np.hypot(*chord)
        straightness = length / np.hypot(*np.diff(stretch, axis=0).T).sum()
        if straightness < 0.7 or length < 0.2 * extent or chord[0] < -0.5 * length:
            continue
        inwards = np.array([-chord[1], chord[0]]) / length
        shapely = 1.5 * straightness + 1.5 * min(length / extent, 0.6) + 0.6 * chord[0] / length
        for side, tip, inner in ((0, start, end), (1, end, start)):
            if tip not in points:
                continue
            outwards = stretch if side else stretch[::-1]
            square = rotation(0.25 if side else -0.25) @ inwards
            if inner in dips:
                # A view from the side shears the lobe. The body lies towards the middle, or straight down.
                ways = [(1.0, square, 0.7), (1.0, centre - border[inner], 0.45), (1.0, np.array([0.0, 1.0]), 0.6)]
            else:
                ways = [(1.0, square, 0.0), (_PART_SHOWN, square, -0.3)]
            corners = 0.7 * (tip in points[:2]) + 0.5 * (inner in dips[:1])
            for shown, down, promise in ways:
                if down @ inwards > 0.25 * np.hypot(*down):
                    yield _Reading(side, outwards, shown, down / np.hypot(*down), shapely + corners + promise)


def _border(silhouette: Silhouette) -> np.ndarray:
    """Evenly spaced points, clockwise."""
    mask = cv2.morphologyEx(
        np.pad(silhouette.logits > 0, 8).astype(np.uint8), cv2.MORPH_CLOSE, np.ones((1, 3), np.uint8)
    )
    contour = max(cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0], key=len)[::-1, 0]
    closed = transformed(silhouette.to_image, np.r_[contour, contour[:1]] - 8.0)
    along = np.r_[0, np.hypot(*np.diff(closed, axis=0).T).cumsum()]
    even = np.linspace(0, along[-1], _BORDER_POINTS, endpoint=False)
    return np.stack([np.interp(even, along, values) for values in closed.T], axis=1)


def _corners(border: np.ndarray) -> tuple[list[int], list[int]]:
    """The places of the points, and of the dips, sharpest first."""
    turn = np.zeros(len(border))
    path = border @ (1, 1j)
    for reach in (4, 8, 14):
        turn += np.angle((np.roll(path, -reach) - path) * np.conj(path - np.roll(path, reach))) / 3

    def peaks(values: np.ndarray, least: float, most: int) -> list[int]:
        highest = np.max([np.roll(values, shift) for shift in range(-7, 8)], axis=0)
        found = np.flatnonzero((values == highest) & (values > least))
        return found[np.argsort(-values[found])[:most]].tolist()

    return peaks(turn, 0.45, 5), peaks(-turn, 0.3, 3)


def _straightening(silhouette: Silhouette, reading: _Reading) -> np.ndarray | None:
    """The linear map from a lobe of the usual length, depth and slope onto this one."""
    span = (reading.border[-1] - reading.border[0]) / reading.shown
    to_lobe = np.linalg.inv(np.c_[span, reading.down])
    (along, below), (edge_along, edge_below) = (
        to_lobe @ (points - reading.border[-1]).T + [[1], [0]] for points in (silhouette.points, reading.border)
    )
    depths = [
        below[near].max() - np.interp(place, np.maximum.accumulate(edge_along), edge_below)
        for place in np.arange(0.375, 0.75, 0.05)
        if (near := np.abs(along - place) < 0.025).any()
    ]
    if not depths:
        return None
    step = np.hypot(*span) / LOBE_LENGTH
    down = reading.down * np.clip(np.mean(depths) / USUAL_DEPTH, step / 1.6, step * 3)
    return np.c_[(1 if reading.side else -1) * (span / LOBE_LENGTH + _RISE * down), down]


def _levelled(
    image: np.ndarray, to_picture: np.ndarray, silhouette: Silhouette, reading: _Reading
) -> LevelFluke | None:
    linear = _straightening(silhouette, reading)
    if linear is None:
        return None
    side, inverse = reading.side, np.linalg.inv(linear)
    (x, y), (body_x, body_y) = inverse @ reading.border[:: 1 if side else -1].T, inverse @ silhouette.points.T
    bottom = body_y[(body_x >= x.min()) & (body_x <= x.max())].max(initial=y.max())
    width, height = round(np.ptp(x)) + 2 * _MARGIN, min(round(bottom - y.min()), LOBE_LENGTH) + 2 * _MARGIN
    if width > 2 * LOBE_LENGTH:
        return None
    corner = np.array([x.min(), y.min()]) - _MARGIN
    to_image = np.r_[np.c_[linear, linear @ corner], [[0, 0, 1]]]
    picture = view(image, (to_picture @ to_image)[:2], width, height)
    mask = view(silhouette.logits, cv2.invertAffineTransform(silhouette.to_image) @ to_image, width, height) > 0
    x, y = x - corner[0], y - corner[1]
    top = np.interp(np.arange(width), np.maximum.accumulate(x), y)
    floor = np.maximum(np.where(mask.any(axis=0), height - 1 - mask[::-1].argmax(axis=0), 0), top)
    edge, contrast = trace_edge(picture, smoothed(top, 4) - 2, reach=14)
    notch, lengths = float(x[-1] - LOBE_LENGTH if side else x[0] + LOBE_LENGTH), (LOBE_LENGTH, LOBE_LENGTH)
    # The other lobe's reach says where this one's view begins: just before the notch, or well after it.
    seen = (LOBE_LENGTH, 0.75 * _MARGIN if reading.shown == 1 else (reading.shown - 1) * LOBE_LENGTH)
    inner, tip = (tuple(point.tolist()) for point in reading.border[[0, -1]])
    return LevelFluke(
        grey=cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY),
        to_image=to_image[:2],
        edge=edge,
        floor=floor.astype(np.float32),
        contrast=contrast,
        notch=notch,
        seen=(seen[side], seen[1 - side]),
        lengths=lengths,
        depth=lobe_depths(floor - edge, notch, lengths)[side],
        landmarks=(None, inner, tip) if side else (tip, inner, None),
        confidence=silhouette.confidence,
    )
