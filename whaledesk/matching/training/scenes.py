"""Simulated scenes for the segmenter: real flukes made small, tilted, cut off or half sunk, on borrowed water."""

from collections.abc import Sequence

import cv2
import numpy as np

from whaledesk.matching._describing.geometry import rotation
from whaledesk.matching.training.masks import LEFT, RIGHT, MaskedPhoto

WIDTH, HEIGHT = 320, 160


def scene(photos: Sequence[MaskedPhoto], rng: np.random.Generator) -> MaskedPhoto:
    photo = photos[int(rng.integers(len(photos)))]
    image, lobes = photo.image, photo.lobes
    if rng.random() < 0.5:
        image, lobes = cv2.flip(image, 1), np.array([0, RIGHT, LEFT], np.uint8)[lobes[:, ::-1]]
    kind = rng.choice(["whole", "distant", "cut", "sunk"], p=[0.44, 0.28, 0.16, 0.12])
    if kind == "cut":
        image, lobes = _cut_near_notch(image, lobes, rng)
    elif kind == "sunk":
        image, lobes = _sunk(MaskedPhoto(image, lobes), rng)
    placement = _placement(lobes, 36 * 6 ** rng.random() if kind == "distant" else rng.uniform(240, 315), rng)
    shrink = float(np.hypot(*placement[:, 0]))
    if shrink < 0.7:
        image = cv2.GaussianBlur(image, (0, 0), 0.4 / shrink)
    size = (WIDTH, HEIGHT)
    placed = cv2.warpAffine(image, placement, size, borderMode=cv2.BORDER_REPLICATE)
    covered = cv2.warpAffine(np.full(lobes.shape, 255, np.uint8), placement, size)
    lobes = cv2.warpAffine(lobes, placement, size, flags=cv2.INTER_NEAREST)
    if rng.random() < (0.8 if kind == "distant" else 0.5):
        source = photo if rng.random() < 0.5 else photos[int(rng.integers(len(photos)))]
        placed = _blend(placed, _water(source, rng), covered)
    if rng.random() < 0.04:
        placed, lobes = _water(photo, rng), np.zeros_like(lobes)
    return MaskedPhoto(relit(placed, rng), lobes)


def _placement(lobes: np.ndarray, span: float, rng: np.random.Generator) -> np.ndarray:
    angle, shear = rng.normal(0, (0.08, 0.08) if rng.random() < 0.65 else (0.28, 0.35))
    linear = rotation(angle) @ np.array([[1, shear], [0, np.exp(rng.normal(0, 0.22))]])
    points = np.argwhere(lobes[::2, ::2])[:, ::-1] * 2 @ linear.T
    extent = np.ptp(points, axis=0) + 2
    scale = np.minimum(span / extent[0], (np.inf, rng.uniform(0.75, 0.98) * HEIGHT / extent[1]))
    slack = ((WIDTH, HEIGHT) - scale * extent) / 2
    corner = slack * rng.uniform(0, 2, 2)
    return np.c_[scale[:, None] * linear, corner - scale * points.min(axis=0)]


def _cut_near_notch(image: np.ndarray, lobes: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    x, _, width, _ = cv2.boundingRect((lobes == LEFT).astype(np.uint8))
    beyond = rng.uniform(-0.15, 0.3) * width
    kept = np.s_[:, : int(x + width + beyond)] if rng.random() < 0.5 else np.s_[:, int(x + width - beyond) :]
    return np.ascontiguousarray(image[kept]), np.ascontiguousarray(lobes[kept])


def _sunk(photo: MaskedPhoto, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Water over the lower part, along a wavy line that may drown a whole lobe."""
    rows, columns = np.nonzero(photo.lobes)
    slope = rng.uniform(-1.1, 1.1)
    x = np.arange(photo.lobes.shape[1])
    level = np.quantile(rows - slope * columns, rng.uniform(0.35, 0.7))
    dry = np.arange(len(photo.lobes))[:, None] < level + slope * x + 3 * np.sin(x / rng.uniform(4, 25))
    water = cv2.resize(_water(photo, rng), photo.lobes.shape[::-1])
    return _blend(photo.image, water, cv2.blur(255 * dry.astype(np.uint8), (3, 3))), photo.lobes * dry


def _water(photo: MaskedPhoto, rng: np.random.Generator) -> np.ndarray:
    """A piece of the photo that holds no fluke, tiled; or a plain colour."""
    height, width = photo.lobes.shape
    for attempt in range(30 if rng.random() < 0.8 else 0):
        tall, wide = (np.array([height, width]) * rng.uniform(0.3, 0.8, 2) * 0.93**attempt + 2).astype(int)
        y, x = rng.integers(height - tall + 1), rng.integers(width - wide + 1)
        if not photo.lobes[y : y + tall, x : x + wide].any():
            zoom = np.diag(np.exp(rng.uniform(-0.7, 1.0) + rng.normal(0, 0.2, 2)))
            border = cv2.BORDER_REFLECT if rng.random() < 0.7 else cv2.BORDER_WRAP
            piece = photo.image[y : y + tall, x : x + wide]
            return cv2.warpAffine(piece, np.c_[zoom, np.zeros(2)], (WIDTH, HEIGHT), borderMode=border)
    colour = photo.image[0].mean(axis=0) if rng.random() < 0.6 else np.full(3, rng.choice([0, 128, 255]))
    return np.full((HEIGHT, WIDTH, 3), colour, np.uint8)


def _blend(front: np.ndarray, back: np.ndarray, opacity: np.ndarray) -> np.ndarray:
    share = opacity.astype(np.float32) / 255
    return cv2.blendLinear(front, back, share, 1 - share)


def relit(image: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    if rng.random() < 0.3:
        image = cv2.cvtColor(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    if rng.random() < 0.15:
        image = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.5, 1.6))
    levels = np.linspace(0, 1, 256)[:, None] ** np.exp(rng.normal(0, 0.3) + rng.normal(0, 0.06, 3))
    levels = (levels - 0.5) * rng.uniform(0.6, 1.2) + 0.5 + rng.normal(0, 0.06)
    return cv2.LUT(image, (255 * levels.clip(0, 1)).astype(np.uint8)[None])
