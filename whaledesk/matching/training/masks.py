"""Rough fluke masks, grown by GrabCut from a few points on the outline. They teach the segmenter."""

from dataclasses import dataclass

import cv2
import numpy as np

LEFT, RIGHT = 1, 2
_WORKING_WIDTH = 340


@dataclass(frozen=True)
class MaskedPhoto:
    image: np.ndarray
    lobes: np.ndarray  # 0 for water, else LEFT or RIGHT


def grow_mask(image: np.ndarray, points: np.ndarray) -> MaskedPhoto | None:
    """The photo at working size with its mask, or None where what grew does not look like a fluke."""
    scale = min(_WORKING_WIDTH / np.ptp(points[:, 0]), 1.5)
    image = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    points = points * scale
    x0, y0 = np.maximum(points.min(axis=0) - 25, 0).astype(int)
    x1, y1 = (points.max(axis=0) + 25).astype(int)
    crop = np.ascontiguousarray(image[y0:y1, x0:x1])
    hull = np.zeros(crop.shape[:2], np.uint8)
    cv2.fillConvexPoly(hull, cv2.convexHull(np.round(points - (x0, y0)).astype(np.int32)), (1,))
    seeds = _seeds(hull)
    if not (seeds == cv2.GC_FGD).any() or not (seeds == cv2.GC_BGD).any():
        return None
    cv2.setRNGSeed(0)
    cv2.grabCut(crop, seeds, (0, 0, 1, 1), np.zeros((1, 65)), np.zeros((1, 65)), 2, cv2.GC_INIT_WITH_MASK)
    mask = _tidied(np.isin(seeds, (cv2.GC_FGD, cv2.GC_PR_FGD)))
    notch = _notch(mask, hull)
    if notch is None:
        return None
    lobes = np.zeros(image.shape[:2], np.uint8)
    lobes[y0:y1, x0:x1] = mask * np.where(np.arange(mask.shape[1]) < notch, LEFT, RIGHT)
    return MaskedPhoto(image, lobes)


def _extent(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The top and bottom row of each column."""
    return mask.argmax(axis=0), len(mask) - 1 - mask[::-1].argmax(axis=0)


def _seeds(hull: np.ndarray) -> np.ndarray:
    """The points' hull holds the fluke, and also the water between its tips."""
    top, bottom = _extent(hull)
    columns = np.flatnonzero(hull.any(axis=0))
    off_centre = np.abs(np.arange(hull.shape[1]) - columns.mean()) / (len(columns) / 2)
    rows = np.arange(len(hull))[:, None]
    depth = (rows - top) / np.maximum(bottom - top, 1)
    inside = hull > 0
    distance = cv2.distanceTransform(1 - hull, cv2.DIST_L2, 3)
    seeds = np.full(hull.shape, cv2.GC_BGD, np.uint8)
    seeds[(distance < 4) | ((distance < 16) & (depth > 0.5) & (rows <= bottom[columns].max()))] = cv2.GC_PR_BGD
    seeds[inside] = cv2.GC_PR_FGD
    seeds[inside & (depth < 0.45 * (1 - off_centre))] = cv2.GC_PR_BGD
    seeds[inside & (depth > 0.72) & (depth < 0.86) & (off_centre > 0.12) & (off_centre < 0.45)] = cv2.GC_FGD
    return seeds


def _tidied(mask: np.ndarray) -> np.ndarray:
    """Drop specks, and fill each column: white pigment is often cut out as if it were foam."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask.astype(np.uint8))
    areas = stats[:, cv2.CC_STAT_AREA]
    mask = mask & (areas >= 0.15 * areas[1:].max())[labels]
    top, bottom = _extent(mask)
    rows = np.arange(len(mask))[:, None]
    return mask.any(axis=0) & (rows >= top) & (rows <= bottom)


def _notch(mask: np.ndarray, hull: np.ndarray) -> int | None:
    """The notch's column, if the mask spans the hull and has a smooth top that dips in the middle."""
    columns = np.flatnonzero(mask.any(axis=0))
    if len(columns) < 0.93 * hull.any(axis=0).sum() or not 0.4 < mask.sum() / hull.sum() < 1.15:
        return None
    top = _extent(mask)[0][columns].astype(np.float32)
    margin = len(columns) // 12
    steps = np.abs(np.diff(top[margin:-margin]))
    if (steps > 5).sum() > 3 or steps.max() > 16:
        return None
    dip = top - cv2.GaussianBlur(top[None], (0, 0), len(columns) / 10)[0]
    start = int(0.3 * len(columns))
    deepest = start + int(dip[start:-start].argmax())
    return int(columns[deepest]) if dip[deepest] > 2.5 else None
