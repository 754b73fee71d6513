"""A quick look at one frame: the flukes in it, or else a back, with enough to compare each with its neighbours."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from whaledesk.matching._describing.aligning import level_found
from whaledesk.matching._describing.describe import description_of
from whaledesk.matching._describing.description import Description
from whaledesk.matching._model import Model
from whaledesk.matching._quality.measuring import measure
from whaledesk.matching.sorting.shapes import SCAN_SIZES, Shape, covered, shapes_in
from whaledesk.matching.sorting.sights import STAMPS, Sight, fluke_merit

# Frames are looked at several at a time, so more threads within each would only get in the way.
cv2.setNumThreads(1)

# A missed fluke may be a missed whale, and a back taken for one costs only a key.
_FLUKE_FROM, _BACK_FROM = 0.3, 0.4
# Short of this, the frame is scanned again more finely, in case it holds a distant fluke.
_SURELY_BACK = 0.7
# A second fluke must be surer, and surer still if it is under half as wide, as a splash beside the first would be.
_SECOND_FROM, _SMALL_SECOND_FROM = 0.6, 0.9
# A shape of fewer pixels across is hard to judge, and worth a finer picture if it has this chance of being a fluke.
_TOO_SMALL, _WORTH_FINER = 90, 0.002
# The margins of a crop, as shares of the animal's width.
_BESIDE, _ABOVE = 0.12, 0.08


@dataclass(frozen=True)
class _Judged:
    shape: Shape
    fluke: float
    back: float


def sights_in(image: np.ndarray, model: Model, finer: Callable[[], np.ndarray] | None = None) -> list[Sight]:
    backs: list[_Judged] = []
    for size in SCAN_SIZES:
        judged = [_judge(shape, model) for shape in shapes_in(image, size, model)]
        distinct = _distinct_flukes(judged)
        if finer and any(
            each.shape.silhouette.span < _TOO_SMALL and each.fluke > _WORTH_FINER for each in distinct or judged
        ):
            return sights_in(finer(), model)
        if flukes := [sight for each in distinct if (sight := _fluke(image, each, model))]:
            return sorted(flukes, key=lambda sight: -sight.merit)
        backs += [each for each in judged if each.back + each.fluke > _BACK_FROM]
        if any(each.back > _SURELY_BACK for each in backs) or size >= max(image.shape[:2]):
            break
    return [_back(image, max(backs, key=lambda each: each.back))] if backs else []


def found_again(one: Sight, other: Sight) -> float:
    """How well each of two backs, with the water around it, is found somewhere in the other's frame: 1 at best."""
    frames = [np.frombuffer(each.stamp, np.uint8).reshape(STAMPS["back"]) for each in (one, other)]
    found = []
    for sight, own, theirs in zip((one, other), frames, frames[::-1], strict=True):
        size, (start, extent) = np.array(own.shape[::-1]), np.reshape(sight.crop, (2, 2))
        centre, reach = (start + extent / 2) * size, np.maximum(extent, 0.15) * size / 2
        (left, top), (right, bottom) = (centre - reach).clip(0).astype(int), (centre + reach).astype(int)
        found.append(float(cv2.matchTemplate(theirs, own[top:bottom, left:right], cv2.TM_CCOEFF_NORMED).max()))
    return min(found)


def _judge(shape: Shape, model: Model) -> _Judged:
    scores = shape.traits @ model.subjects[:-1] + model.subjects[-1]
    fluke, back, _ = np.exp(scores - np.logaddexp.reduce(scores)).tolist()
    return _Judged(shape, fluke, back)


def _distinct_flukes(judged: list[_Judged]) -> list[_Judged]:
    """A lobe or a patch of pigment can pass for a small fluke, so what touches a larger one is part of it."""
    kept: list[_Judged] = []
    for each in sorted(judged, key=lambda each: -each.fluke * each.shape.silhouette.span):
        apart = all(
            max(covered(each.shape.box, k.shape.box), covered(k.shape.box, each.shape.box)) < 0.25 for k in kept
        )
        small = bool(kept) and each.shape.silhouette.span < 0.5 * kept[0].shape.silhouette.span
        if apart and each.fluke > (_SMALL_SECOND_FROM if small else _SECOND_FROM if kept else _FLUKE_FROM):
            kept.append(each)
    return kept


def _fluke(image: np.ndarray, judged: _Judged, model: Model) -> Sight | None:
    level = level_found(image, judged.shape.silhouette)
    if level is None:
        return None
    description = description_of(level, measure(level), [(level, 0), (level, 1)], image.shape, model)
    merit = fluke_merit(description) + float(np.log(judged.fluke))
    return _sight("fluke", image, judged.shape, merit, description)


def _back(image: np.ndarray, judged: _Judged) -> Sight:
    """The best frame of a back is sharp, and shows the most of it."""
    grey = cv2.cvtColor(judged.shape.picture, cv2.COLOR_RGB2GRAY)
    sharpness = np.percentile(np.abs(cv2.Laplacian(grey, cv2.CV_16S)), 99) / (grey.std() + 1)
    area = np.ptp(judged.shape.silhouette.points, axis=0).prod() / np.prod(image.shape[:2])
    return _sight("back", image, judged.shape, float(np.log(sharpness + 0.01) + 0.3 * np.log(area + 1e-6)), None)


def _sight(
    subject: Literal["fluke", "back"], image: np.ndarray, shape: Shape, merit: float, description: Description | None
) -> Sight:
    box, size = shape.box, np.array(image.shape[1::-1])
    margin = max(box[2] - box[0], box[3] - box[1]) * np.array([_BESIDE, _ABOVE]) * (1 if description else 2)
    start, end = ((box[:2] - margin) / size).clip(0, 1), ((box[2:] + margin) / size).clip(0, 1)
    left, top, width, height = np.r_[start, end - start].round(4).tolist()
    pictured = cv2.cvtColor(shape.picture if description else np.ascontiguousarray(image[::3, ::3]), cv2.COLOR_RGB2GRAY)
    stamp = cv2.resize(pictured, STAMPS[subject][::-1], interpolation=cv2.INTER_AREA)
    described = description.to_bytes() if description else b""
    return Sight(subject, (left, top, width, height), merit, stamp.tobytes(), described)
