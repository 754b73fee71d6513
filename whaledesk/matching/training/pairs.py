"""Batches for the descriptor networks: two photos each of many lobes, altered as another day would alter them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import cv2
import numpy as np

from whaledesk.matching._describing.aligning import LevelFluke
from whaledesk.matching._describing.geometry import smoothed
from whaledesk.matching._describing.lobes import Jitter, edge_inputs, pattern_inputs, unroll_edge, unroll_pattern
from whaledesk.matching.training.levelling import Lobe

Inputs = dict[str, np.ndarray]
Example = Callable[[LevelFluke, int, np.random.Generator], Inputs]
_GRAIN = np.random.default_rng(0).standard_normal(200_000, np.float32)  # drawn once: it is slow to draw


class LobePairs:
    """Each lobe of each whale is an identity of its own, which doubles their number."""

    def __init__(self, lobes: Iterable[Sequence[Sequence[Lobe]]]) -> None:
        """`lobes` gives each one's photos, and each photo's readings."""
        self._lobes = [photos for photos in lobes if len(photos) >= 2]
        self._pigment = np.array([np.mean([_pigment(*photo[0]) for photo in one], axis=0) for one in self._lobes])
        self._weights = np.array([len(photos) - 1.0 for photos in self._lobes]) ** 0.7

    def __len__(self) -> int:
        return len(self._lobes)

    def batch(self, size: int, example: Example, rng: np.random.Generator, alike: bool) -> Inputs:
        """First photos, then second photos. `alike` picks similar pigment, since white from black teaches nothing."""
        weights = self._weights.copy()
        if alike:
            distance = np.linalg.norm(self._pigment - self._pigment[rng.integers(len(self))], axis=1)
            weights[distance.argsort()[max(len(self) // 5, size) :]] *= 0.03
        pairs = []
        for chosen in rng.choice(len(self), min(size, len(self)), replace=False, p=weights / weights.sum()):
            photos = self._lobes[chosen]
            two = (photos[number] for number in rng.choice(len(photos), 2, replace=False))
            picked = (readings[int(rng.integers(len(readings)))] for readings in two)
            pairs.append([example(lobe.fluke, lobe.side, rng) for lobe in picked])
        return {name: np.stack([pair[photo][name] for photo in (0, 1) for pair in pairs]) for name in pairs[0][0]}


def _pigment(fluke: LevelFluke, side: int) -> np.ndarray:
    canvas, mask = unroll_pattern(fluke, side)
    lighter = (canvas - np.percentile(canvas[mask > 0], 5)) * mask if mask.any() else mask
    return np.sqrt(np.abs(cv2.resize(lighter, (4, 2), interpolation=cv2.INTER_AREA))).ravel()


def _jitter(rng: np.random.Generator) -> Jitter:
    # Now and then as far off as half a fluke is, whose notch and tilt are guesses.
    spread = (0.012, 0.025, 0.05, 0.12, 0.12, 1.0) if rng.random() < 0.8 else (0.03, 0.07, 0.12, 0.2, 0.35, 1.0)
    shift, stretch, bend, deepen, shear, lift = rng.normal(0, spread)
    return Jitter(shift, 1 + stretch, bend, np.exp(deepen), shear, lift)


def _blurred(grey: np.ndarray, most: float, rng: np.random.Generator) -> np.ndarray:
    return cv2.GaussianBlur(grey, (0, 0), rng.uniform(0.4, most), sigmaY=rng.uniform(0.4, most))


def _exposed(grey: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    grey = 255 * rng.uniform(0.45, 1.2) * cv2.pow(grey / 255, float(np.exp(rng.normal(0, 0.3))))
    start = rng.integers(len(_GRAIN) - grey.size)
    return grey + rng.uniform(0, 3) * _GRAIN[start : start + grey.size].reshape(grey.shape)


def edge_example(fluke: LevelFluke, side: int, rng: np.random.Generator) -> Inputs:
    jitter, columns = _jitter(rng), np.arange(len(fluke.edge))
    # The serrations lean with the pixels, and a blurred photo loses the finest of them from its trace too.
    edge = np.interp(columns + jitter.shear * (fluke.edge - smoothed(fluke.edge, 8)), columns, fluke.edge)
    blur = rng.uniform(0.8, 3.2) if rng.random() < 0.15 else 0
    if blur:
        edge = smoothed(edge + rng.uniform(0, 0.5) * blur * rng.standard_normal(len(edge)), blur)
    strip, shape = unroll_edge(replace(fluke, edge=edge), side, jitter)
    if blur:
        strip = cv2.GaussianBlur(strip, (0, 0), blur)
    elif rng.random() < 0.2:
        strip = _blurred(strip, 2.2, rng)
    if rng.random() < 0.15:
        start = rng.integers(shape.shape[1])
        shape[:, start : start + rng.integers(30, 140)] = 0
    if rng.random() < 0.15:
        shape[:3] = 0  # so that the pixels are learnt too
    return edge_inputs(_exposed(strip, rng), shape)


def pattern_example(fluke: LevelFluke, side: int, rng: np.random.Generator) -> Inputs:
    canvas, mask = unroll_pattern(fluke, side, _jitter(rng))
    if rng.random() < 0.2:
        waterline = rng.uniform(50, 110) + rng.uniform(-0.2, 0.4) * np.arange(mask.shape[1])
        mask *= np.arange(len(mask))[:, None] < waterline
    if rng.random() < 0.1:
        mask[:, : rng.integers(20, 90)] = 0  # a lobe that stands alone has its root under water
    if rng.random() < 0.3:
        # The pattern is needed most where a photo is too blurred or too flat for its edge to be read.
        canvas = _blurred(canvas, 1.5 if rng.random() < 0.6 else 3.5, rng)
    return pattern_inputs(_exposed(canvas, rng), mask)
