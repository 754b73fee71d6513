"""Finds the fluke in a photo: a look at the whole frame, then closer looks at what might be one."""

from dataclasses import dataclass

import cv2
import numpy as np

from whaledesk.matching._describing.geometry import rotation, transformed, view
from whaledesk.matching._network import Network

# The size of picture, and of fluke within it, that the segmenter was trained on.
_WIDTH, _HEIGHT, _SPAN = 320, 160, 284
_FRAME_SIZES = (288, 640, 1280)
_CANDIDATES = 3
_LEAST_CONFIDENCE = 0.72
_SURE = 0.9
# A lobe shorter than this share of the other is partly hidden, so its end is no tip.
WHOLE_LOBE = 0.55


@dataclass(frozen=True)
class Silhouette:
    """One fluke as the segmenter sees it."""

    logits: np.ndarray  # positive on this fluke, negative elsewhere
    to_image: np.ndarray
    points: np.ndarray  # the fluke's cells, in image pixels
    on_right: np.ndarray  # which of them are on the right lobe
    confidence: float

    @property
    def span(self) -> float:
        return float(np.ptp(self.points, axis=0).max())

    @property
    def merit(self) -> float:
        """Between two convincing flukes, the photographer meant the nearer."""
        return self.confidence + 0.04 * float(np.log(self.span + 1))


def find_fluke(image: np.ndarray, segmenter: Network) -> Silhouette | None:
    longest = max(image.shape[:2])
    best: Silhouette | None = None
    for size in _FRAME_SIZES:
        for candidate in scan(image, longest / size, segmenter)[:_CANDIDATES]:
            closer = look_closer(image, candidate.points, 0.0, segmenter)
            if closer and not 0.8 < closer.span / max(candidate.span, 1) < 1.15:
                closer = look_closer(image, closer.points, 0.0, segmenter)
            if closer and (best is None or _outdoes(closer, best)):
                best = closer
        if size >= longest or (best and best.confidence > _SURE and best.span > 70 * longest / size):
            break
    if best is None:
        return None
    best = look_closer(image, best.points, tilt(best), segmenter, both_ways=True)
    return best if best and best.confidence >= _LEAST_CONFIDENCE else None


def _outdoes(challenger: Silhouette, holder: Silhouette) -> bool:
    """A patch of black pigment can pass for a small fluke, so a plausible whole beats any part of itself."""
    small, large = sorted((challenger, holder), key=lambda one: one.span)
    centre = small.points.mean(axis=0)
    within = (large.points.min(axis=0) < centre).all() and (centre < large.points.max(axis=0)).all()
    if within and small.span < 0.5 * large.span and large.confidence >= _LEAST_CONFIDENCE:
        return challenger is large
    return challenger.merit > holder.merit


def look_closer(
    image: np.ndarray, points: np.ndarray, angle: float, segmenter: Network, both_ways: bool = False
) -> Silhouette | None:
    """Segment the region of `points`, turned level from `angle`. `both_ways` averages in its mirror image."""
    picture, to_image = close_view(image, points, angle)
    logits = _segment(picture, segmenter)
    if both_ways:
        mirrored = _segment(picture[:, ::-1], segmenter)[:, :, ::-1]
        logits = np.stack([logits[0] + mirrored[0], logits[1] - mirrored[1]]) / 2
    return largest(logits, to_image, image.shape)


def close_view(image: np.ndarray, points: np.ndarray, angle: float) -> tuple[np.ndarray, np.ndarray]:
    """The region of `points` at the size that the segmenter knows best, and the map from it to the image."""
    level = points @ rotation(angle)
    low, high = level.min(axis=0), level.max(axis=0)
    width, height = np.maximum(high - low, 8)
    across = max(width / _SPAN, height / (1.8 * _HEIGHT))
    down = max(height / (0.84 * _HEIGHT), across / 1.2)
    linear = rotation(angle) * (across, down)
    to_image = np.c_[linear, rotation(angle) @ (low + high) / 2 - linear @ (_WIDTH / 2, _HEIGHT / 2)]
    return view(image, to_image, _WIDTH, _HEIGHT), to_image


def largest(logits: np.ndarray, to_image: np.ndarray, shape: tuple[int, ...]) -> Silhouette | None:
    return max(_silhouettes(logits, to_image, shape, reach=9), key=lambda one: len(one.points), default=None)


def tips(silhouette: Silhouette, angle: float) -> np.ndarray:
    """The left and right tip in image pixels: the points farthest outwards and upwards."""
    x, y = (silhouette.points @ rotation(angle)).T
    return silhouette.points[[np.argmax(-x - 0.5 * y), np.argmax(x - 0.5 * y)]]


def tilt(silhouette: Silhouette) -> float:
    """The angle of the line between the tips, clockwise; estimated from one lobe when the other is hidden."""
    lobes = [silhouette.points[silhouette.on_right == side] for side in (False, True)]
    lengths = [float(np.hypot(*np.ptp(lobe, axis=0))) if len(lobe) else 0.0 for lobe in lobes]
    if min(lengths) > WHOLE_LOBE * max(lengths):
        angle = 0.0
        for _ in range(3):
            left, right = tips(silhouette, angle)
            angle = float(np.arctan2(right[1] - left[1], right[0] - left[0]))
        return angle
    side = int(np.argmax(lengths))
    outwards = 1 if side else -1
    x, y = lobes[side].T * [[outwards], [1]]
    inner = x <= x.min() + 0.06 * np.ptp(x)
    tip = np.argmax(x - 0.5 * y)
    rise = np.arctan2(y[inner].min() - y[tip], x[tip] - x.min())
    # On a level fluke the line from notch to tip rises by 3° to 30°. Anything beyond that is tilt.
    return float(-outwards * (rise - np.clip(rise, np.radians(3), np.radians(30))))


def scan(image: np.ndarray, step: float, segmenter: Network) -> list[Silhouette]:
    width, height = (16 * max(int(np.ceil(side / step / 16)), 2) for side in image.shape[1::-1])
    to_image = np.array([[step, 0, 0], [0, step, 0]])
    logits = _segment(view(image, to_image, width, height), segmenter)
    found = _silhouettes(logits + 0.7, to_image, image.shape, reach=5)  # generous: each gets a closer look
    return sorted(found, key=lambda one: -one.merit)


def _segment(picture: np.ndarray, segmenter: Network) -> np.ndarray:
    return segmenter(image=segmenter_input(picture))[0]


def segmenter_input(picture: np.ndarray) -> np.ndarray:
    planes = np.ascontiguousarray(picture.transpose(2, 0, 1)).astype(np.float32)
    planes /= 127.5
    planes -= 1
    return planes[None]


def _silhouettes(logits: np.ndarray, to_image: np.ndarray, shape: tuple[int, ...], reach: int) -> list[Silhouette]:
    """Each group of blobs within `reach` cells of each other: water often parts the lobes at the notch."""
    to_image = np.c_[2 * to_image[:, :2], transformed(to_image, np.array([0.5, 0.5]))]
    rows, columns = np.nonzero(logits[0] > 0)
    points = transformed(to_image, np.c_[columns, rows])
    in_frame = ((points > -1) & (points < shape[1::-1])).all(axis=1)
    rows, columns, points = rows[in_frame], columns[in_frame], points[in_frame]
    mask = np.zeros(logits[0].shape, np.uint8)
    mask[rows, columns] = 1
    _, groups = cv2.connectedComponents(cv2.dilate(mask, np.ones((3, reach), np.uint8)))
    chance = 1 / (1 + np.exp(-logits[0].clip(-20, 20)))
    found = []
    for group in np.flatnonzero(np.bincount(groups[rows, columns]) >= 12):
        own, near = groups[rows, columns] == group, groups == group
        confidence = float((chance[near] ** 2).sum() / chance[near].sum())
        alone = np.where(near, logits[0], np.minimum(logits[0], -2)).astype(np.float32)
        found.append(Silhouette(alone, to_image, points[own], logits[1, rows[own], columns[own]] > 0, confidence))
    return found
