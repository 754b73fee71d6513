import csv
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import pytest

from whaledesk.matching import Gallery, describe
from whaledesk.matching.training.labels import held_out

FLUKES = Path(__file__).resolve().parents[3] / "shared" / "data" / "flukes"


@dataclass(frozen=True)
class Drawing:
    """A simulated fluke, and the truth about it."""

    image: np.ndarray
    edge: np.ndarray
    left_tip: np.ndarray
    notch: np.ndarray
    right_tip: np.ndarray

    def warped(self, matrix, size):
        matrix = np.array(matrix, float)
        image = cv2.warpAffine(self.image, matrix, size, flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
        points = (self.edge, self.left_tip, self.notch, self.right_tip)
        return Drawing(image, *(point @ matrix[:, :2].T + matrix[:, 2] for point in points))


def sea(width, height, seed=0):
    ripples = np.random.default_rng(seed).normal(0, 11, (height // 5, width // 30, 1)) + np.array([120, 150, 180])
    return cv2.resize(ripples.clip(0, 255).astype(np.uint8), (width, height), interpolation=cv2.INTER_CUBIC)


@cache
def draw(whale, day=0, white=None):
    """The whale fixes the shape, serrations, pigment and scars; the day fixes the water and the noise."""
    rng = np.random.default_rng(whale)
    x = np.arange(100, 901)
    out = np.abs(x - 500) / 400
    serrations = np.interp(x, np.sort(rng.uniform(100, 900, 90)), rng.normal(0, 4.5, 90))
    rise, curve, notch_width = rng.uniform((60, 0.9, 0.03), (95, 2.2, 0.12))
    top = 120 + rise * (1 - out**curve) + 45 * np.exp(-out / notch_width) + serrations * np.minimum(8 * out, 1)
    bottom = 120 + 290 * (1 - out**1.5) ** 0.8
    rows = np.arange(500)[:, None]
    depth = (rows - top) / np.maximum(bottom - top, 1)
    blotches = cv2.resize(rng.normal(0, 0.35, (14, 28)), (len(x), 500), interpolation=cv2.INTER_CUBIC)
    inner = (rows > top + 9) & (rows < bottom - 8)
    share = rng.uniform(0.3, 0.7) if white is None else white
    face = (depth > 0) & (depth < 1)
    lightness = np.where(inner, out + blotches, -9)
    skin = np.where(inner & (lightness > np.quantile(lightness[face], 1 - share)), 225, 35).astype(np.uint8)
    for start in rng.uniform((50, 170), (750, 330), (14, 2)):
        end = start + rng.normal(0, 18, 2)
        cv2.line(skin, start.astype(int).tolist(), end.astype(int).tolist(), 125, 2, cv2.LINE_AA)
    opacity = (np.clip(rows - top + 0.5, 0, 1) * np.clip(bottom - rows + 0.5, 0, 1))[:, :, None]
    image = sea(1000, 500, day).astype(float)
    image[:, x] += opacity * (skin[:, :, None] - image[:, x])
    image += np.random.default_rng([whale, day]).normal(0, 2, (500, 1000, 1))
    edge = np.c_[x, top]
    return Drawing(image.clip(0, 255).astype(np.uint8), edge, edge[0], edge[400], edge[-1])


@cache
def description_of(whale, day=0):
    """Each day's photo is taken from a slightly different place."""
    rng = np.random.default_rng([day, whale])
    linear = np.diag([0.9, 0.85]) + rng.normal(0, 0.04, (2, 2))
    return describe(draw(whale, day).warped(np.c_[linear, (500, 250) - linear @ (500, 250)], (1000, 500)).image)


@pytest.fixture(scope="session")
def drawn():
    return draw


@pytest.fixture(scope="session")
def water():
    return sea


@pytest.fixture(scope="session")
def described():
    return description_of


@pytest.fixture
def gallery():
    """Eight simulated whales with two photos each. A photo's key is its whale and day."""
    gallery = Gallery()
    for whale in range(8):
        for day in (0, 1):
            gallery.add((whale, day), whale, description_of(whale, day))
    return gallery


@pytest.fixture(scope="session")
def real_photos():
    """Paths by whale, for the whales that training holds out."""
    if not FLUKES.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"the fluke photos are not at {FLUKES}")
    by_whale = {}
    with (FLUKES / "train.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            by_whale.setdefault(row["whale"], []).append(FLUKES / "train" / row["file"])
    return {whale: by_whale[whale] for whale in sorted(held_out(by_whale))}
