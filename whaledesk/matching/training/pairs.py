"""Batches for the descriptor networks: two photos each of many lobes, altered as another day would alter them."""

from collections.abc import Callable, Sequence

import cv2
import numpy as np

from whaledesk.matching import _lobes
from whaledesk.matching._aligning import LevelFluke
from whaledesk.matching._lobes import Jitter

Inputs = dict[str, np.ndarray]
Example = Callable[[LevelFluke, int, np.random.Generator], Inputs]


class LobePairs:
    """Each lobe of each whale is an identity of its own, which doubles their number."""

    def __init__(self, whales: Sequence[Sequence[LevelFluke]]) -> None:
        lobes = [
            (side, [fluke for fluke in flukes if fluke.seen[side] > 0.5 * fluke.lengths[side]])
            for flukes in whales
            for side in (0, 1)
        ]
        self._lobes = [(side, flukes) for side, flukes in lobes if len(flukes) >= 2]
        self._pigment = np.array([np.mean([_pigment(f, side) for f in flukes], axis=0) for side, flukes in self._lobes])
        self._weights = np.array([len(flukes) - 1.0 for _, flukes in self._lobes]) ** 0.7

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
            side, flukes = self._lobes[chosen]
            pairs.append([example(flukes[photo], side, rng) for photo in rng.choice(len(flukes), 2, replace=False)])
        return {name: np.stack([pair[photo][name] for photo in (0, 1) for pair in pairs]) for name in pairs[0][0]}


def _pigment(fluke: LevelFluke, side: int) -> np.ndarray:
    canvas, mask = _lobes.unroll_pattern(fluke, side)
    lighter = (canvas - np.percentile(canvas[mask > 0], 5)) * mask if mask.any() else mask
    return np.sqrt(np.abs(cv2.resize(lighter, (4, 2), interpolation=cv2.INTER_AREA))).ravel()


def _jitter(rng: np.random.Generator) -> Jitter:
    # Now and then as far off as half a fluke is, whose notch and tilt are guesses.
    spread = (0.012, 0.025, 0.05, 0.12, 0.12, 1.0) if rng.random() < 0.8 else (0.03, 0.07, 0.12, 0.2, 0.35, 1.0)
    shift, stretch, bend, deepen, shear, lift = rng.normal(0, spread)
    return Jitter(shift, 1 + stretch, bend, np.exp(deepen), shear, lift)


def _rephotographed(grey: np.ndarray, blur: float, rng: np.random.Generator) -> np.ndarray:
    if rng.random() < 0.3:
        grey = cv2.GaussianBlur(grey, (0, 0), rng.uniform(0.4, blur), sigmaY=rng.uniform(0.4, blur))
    grey = 255 * rng.uniform(0.45, 1.2) * (grey / 255) ** float(np.exp(rng.normal(0, 0.3)))
    return grey + rng.uniform(0, 3) * rng.standard_normal(grey.shape, np.float32)


def edge_example(fluke: LevelFluke, side: int, rng: np.random.Generator) -> Inputs:
    strip, shape = _lobes.unroll_edge(fluke, side, _jitter(rng))
    if rng.random() < 0.15:
        start = rng.integers(shape.shape[1])
        shape[:, start : start + rng.integers(30, 140)] = 0
    if rng.random() < 0.15:
        shape[:3] = 0  # so that the pixels are learnt too
    return _lobes.edge_inputs(_rephotographed(strip, 2.2, rng), shape)


def pattern_example(fluke: LevelFluke, side: int, rng: np.random.Generator) -> Inputs:
    canvas, mask = _lobes.unroll_pattern(fluke, side, _jitter(rng))
    if rng.random() < 0.2:
        waterline = rng.uniform(50, 110) + rng.uniform(-0.2, 0.4) * np.arange(mask.shape[1])
        mask *= np.arange(len(mask))[:, None] < waterline
    if rng.random() < 0.1:
        mask[:, : rng.integers(20, 90)] = 0  # a lobe that stands alone has its root under water
    return _lobes.pattern_inputs(_rephotographed(canvas, 1.5, rng), mask)
