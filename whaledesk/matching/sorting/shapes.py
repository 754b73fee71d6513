"""The shapes in a frame that might be an animal, and the traits by which each is judged."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from whaledesk.matching._describing import finding
from whaledesk.matching._describing.finding import Silhouette
from whaledesk.matching._model import Model

# The frame is scanned at the first size, and at the second only where that shows no animal.
SCAN_SIZES = (288, 512)
_MOST_SHAPES = 4
# After the most promising shape, one that the scan is less sure of is nearly always a wave.
_WORTH_A_LOOK = 0.72
_COLUMNS = 12
# The share of a shape that a second pair of lobes must explain.
_SECOND_PAIR = 0.1


@dataclass(frozen=True)
class Shape:
    silhouette: Silhouette
    picture: np.ndarray  # the close view of it
    traits: np.ndarray

    @property
    def box(self) -> np.ndarray:
        return box_of(self.silhouette)


def box_of(silhouette: Silhouette) -> np.ndarray:
    return np.r_[silhouette.points.min(axis=0), silhouette.points.max(axis=0)]


def covered(box: np.ndarray, by: np.ndarray) -> float:
    """The share of one box that lies within another."""
    within = np.minimum(box[2:], by[2:]) - np.maximum(box[:2], by[:2]) + 1
    return float(within.clip(0).prod() / (box[2:] - box[:2] + 1).prod())


def shapes_in(image: np.ndarray, size: int, model: Model) -> Iterator[Shape]:
    """Those that a scan at this size shows, the most promising first."""
    seen: list[np.ndarray] = []
    scanned = finding.scan(image, max(image.shape[:2]) / size, model.segmenter)[:_MOST_SHAPES]
    for place, rough in enumerate(part for each in scanned for part in _parted(each)):
        if (place and rough.confidence < _WORTH_A_LOOK) or any(covered(box_of(rough), box) > 0.7 for box in seen):
            continue
        shape = _closer(image, rough, model)
        if shape and not 0.75 < shape.silhouette.span / max(rough.span, 1) < 1.12:
            shape = _closer(image, shape.silhouette, model)
        if shape:
            seen.append(shape.box)
            yield shape


def _parted(rough: Silhouette) -> list[Silhouette]:
    """Two flukes whose tips nearly touch are scanned as one shape, whose lobes run left, right, left, right."""
    order = np.argsort(rough.points[:, 0])
    # The lower this dips from where a fluke starts, the more of its cells one notch puts on their right sides.
    balance = np.r_[0, np.cumsum(2 * rough.on_right[order].astype(int) - 1)]
    cuts = (np.linspace(0.2, 0.8, 25) * len(order)).astype(int)
    before, after = np.minimum.accumulate(balance)[cuts], np.minimum.accumulate(balance[::-1])[::-1][cuts]
    gains = balance.min() - (before + after - balance[cuts])
    cut = cuts[gains.argmax()]
    if gains.max() < _SECOND_PAIR * len(order) + 8:
        return [rough]
    return [replace(rough, points=rough.points[own], on_right=rough.on_right[own]) for own in np.split(order, [cut])]


def _closer(image: np.ndarray, rough: Silhouette, model: Model) -> Shape | None:
    picture, to_image = finding.close_view(image, rough.points, 0.0)
    logits, *layers = (each[0] for each in model.open_segmenter.outputs(image=finding.segmenter_input(picture)))
    found = finding.largest(logits, to_image, image.shape)
    return Shape(found, picture, _traits(found, layers)) if found else None


def _traits(silhouette: Silhouette, layers: list[np.ndarray]) -> np.ndarray:
    """Each layer's mean within the shape, along its top and around it; then its outline. A mirror changes little."""
    mask = (silhouette.logits > 0).astype(np.float32)
    top = np.maximum(mask - np.roll(mask, 3, axis=0), 0)
    pooled = []
    for layer in layers:
        for region in (mask, top, 1 - mask):
            weights = cv2.resize(region, layer.shape[:0:-1], interpolation=cv2.INTER_AREA).ravel()
            pooled.append(layer.reshape(len(layer), -1) @ weights / (weights.sum() + 1e-3))
    return np.concatenate([*pooled, _outline(silhouette, mask)]).astype(np.float32)


def _outline(silhouette: Silhouette, mask: np.ndarray) -> np.ndarray:
    """A fluke dips in the middle and narrows below. A back is highest in the middle, and widest at the water."""
    left, top, width, height = cv2.boundingRect(mask.astype(np.uint8))
    grid = cv2.resize(mask[top : top + height, left : left + width], (_COLUMNS, 6), interpolation=cv2.INTER_AREA)
    half, mirrored = grid[:, : _COLUMNS // 2], grid[:, ::-1][:, : _COLUMNS // 2]
    across, down = np.ptp(silhouette.points, axis=0) + 1
    slimness, right = np.log(across / down), silhouette.on_right.mean()
    overall = [silhouette.confidence, np.log(1.01 - silhouette.confidence), slimness, slimness**2, abs(right - 0.5)]
    return np.r_[(half + mirrored).ravel(), np.abs(half - mirrored).ravel(), overall]
