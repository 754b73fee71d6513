"""Affine maps and resampled views of a photo."""

import cv2
import numpy as np


def transformed(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Points, as rows of x and y, under a 2×3 affine matrix."""
    return points @ matrix[:, :2].T + matrix[:, 2]


def rotation(angle: float) -> np.ndarray:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def corners(width: float, height: float) -> np.ndarray:
    return np.array([[0, 0], [width, 0], [width, height], [0, height]], float)


def view(image: np.ndarray, to_image: np.ndarray, width: int, height: int) -> np.ndarray:
    """The part of `image` that `to_image` maps a `width`×`height` picture onto, free of aliasing."""
    reach = transformed(to_image, corners(width, height))
    limit = np.array(image.shape[1::-1])
    low = np.clip(np.floor(reach.min(axis=0)) - 2, 0, limit - 1).astype(int)
    high = np.clip(np.ceil(reach.max(axis=0)) + 2, low + 1, limit).astype(int)
    part = image[low[1] : high[1], low[0] : high[0]]
    matrix = np.c_[to_image[:, :2], to_image[:, 2] - low]
    step = float(np.hypot(*to_image[:, 0]))
    while step > 1.5 and min(part.shape[:2]) >= 2:
        # Halving is many times faster than shrinking by any other factor.
        half_width, half_height = part.shape[1] // 2, part.shape[0] // 2
        part = cv2.resize(part[: 2 * half_height, : 2 * half_width], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        matrix = np.c_[matrix[:, :2], matrix[:, 2] - 0.5] / 2
        step /= 2
    flags = (cv2.INTER_CUBIC if step < 0.7 else cv2.INTER_LINEAR) | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(part, matrix, (width, height), flags=flags, borderMode=cv2.BORDER_REPLICATE)


def smoothed(curve: np.ndarray, sigma: float) -> np.ndarray:
    return cv2.GaussianBlur(curve.astype(np.float32)[None], (0, 0), sigma, sigmaY=0.1, borderType=cv2.BORDER_REPLICATE)[
        0
    ]
