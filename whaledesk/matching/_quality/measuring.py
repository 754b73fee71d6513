"""What can be measured of a fluke photo's quality and pigment."""

import cv2
import numpy as np

from whaledesk.matching._describing.aligning import LevelFluke, lobe_depths
from whaledesk.matching._describing.description import Measures
from whaledesk.matching._describing.lobes import baseline

# A lobe clear of the water is about this deep beside the notch, relative to half-way along.
_ROOT_DEPTH = 1.15
_PROFILE_REACH = 14


def measure(fluke: LevelFluke) -> Measures:
    blur, contrast = _edge_profile(fluke)
    face = _face(fluke, inset=0)
    inner = _face(fluke, inset=7)
    left, right = lobe_depths(fluke.floor - fluke.edge, fluke.notch, fluke.lengths)
    return Measures(
        visible=_visible(fluke),
        depth=fluke.depth / float(np.mean(fluke.lengths)),
        imbalance=abs(float(np.log(fluke.lengths[0] / fluke.lengths[1]))),
        thinning=abs(float(np.log(left / right))) if all(fluke.landmarks) else 0.0,
        blur=1000 * blur / sum(fluke.lengths),
        contrast=contrast,
        tones=float(np.ptp(np.percentile(inner, (1, 99)))),
        burnt=float(np.mean(inner >= 250)),
        white=_white(face, inner),
        confidence=fluke.confidence,
    )


def _visible(fluke: LevelFluke) -> float:
    along = np.linspace(0.02, 0.98, 49)
    whole = fluke.depth * np.interp(along, (0, 0.15, 0.55, 0.8, 1), (0.9, _ROOT_DEPTH, 0.9, 0.5, 0.1))
    shares = []
    for side, outwards in enumerate((-1, 1)):
        distance = along * fluke.lengths[side]
        thickness = np.interp(fluke.notch + outwards * distance, np.arange(len(fluke.edge)), fluke.floor - fluke.edge)
        shares.append((thickness.clip(0, whole) * (distance <= fluke.seen[side])).sum() / whole.sum())
    return float(np.mean(shares))


def _edge_profile(fluke: LevelFluke) -> tuple[float, float]:
    """The width and height of the step from water to fluke, over the places where it is clearest."""
    columns = fluke.columns
    rows = np.round(fluke.edge[columns]).astype(int) + np.arange(-_PROFILE_REACH, _PROFILE_REACH + 1)[:, None]
    grey = cv2.GaussianBlur(fluke.grey.astype(np.float32), (3, 3), 0.6)
    profiles = grey[rows.clip(0, len(grey) - 1), columns]
    # The step is taken between the two sides' typical levels, so that ripples and foam do not widen it.
    heights = np.median(profiles[: _PROFILE_REACH - 2], axis=0) - profiles[_PROFILE_REACH:].min(axis=0)
    slopes = np.abs(np.diff(profiles[_PROFILE_REACH - 3 : _PROFILE_REACH + 4], axis=0)).max(axis=0)
    clear = np.abs(heights) >= np.median(np.abs(heights))
    steepening = np.hypot(1, np.gradient(baseline(fluke))[columns])
    widths = np.abs(heights) / np.maximum(slopes, 0.5) / steepening
    return float(np.median(widths[clear])), float(np.median(np.abs(heights)))


def _face(fluke: LevelFluke, inset: int) -> np.ndarray:
    columns = fluke.columns[::2]
    rows = np.arange(len(fluke.grey))[:, None]
    inside = (rows > fluke.edge[columns] + 2 + inset) & (rows < fluke.floor[columns] - 2 * inset)
    return fluke.grey[:, columns][inside] if inside.any() else fluke.grey.ravel()


def white_limits(fluke: LevelFluke) -> tuple[float, float]:
    """The least and the most of the face that could be white. They are close where the photo has no greys."""
    inner = _face(fluke, inset=7)
    black, brightest = _extremes(_face(fluke, inset=0), inner)
    surely, possibly = max(0.7 * (brightest - black), 100), max(0.15 * (brightest - black), 8)
    return float(np.mean(inner > black + surely)), float(np.mean(inner > black + possibly))


def _extremes(face: np.ndarray, inner: np.ndarray) -> tuple[float, float]:
    return float(np.percentile(face, 2)), float(np.percentile(inner, 95))


def _white(face: np.ndarray, inner: np.ndarray) -> float:
    """Judged against the fluke's own darkest skin, because white in shadow is darker than black in sun."""
    black, brightest = _extremes(face, inner)
    return float(np.mean(inner > black + max(0.4 * (brightest - black), 24 + 0.1 * black)))
