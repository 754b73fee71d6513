"""Batches for the descriptor networks: two photos each of many lobes, altered as another day would alter them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import cv2
import numpy as np

from whaledesk.matching import _lobes
from whaledesk.matching._aligning import LevelFluke
from whaledesk.matching._geometry import smoothed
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

    def batch(
        self, size: int, example: Example, rng: np.random.Generator, alike: bool, reversed_share: float
    ) -> tuple[Inputs, np.ndarray]:
        """First photos, then second photos; and each pair's identity.

        `alike` picks similar pigment, since telling white from black teaches nothing. Some lobes are
        reversed from tip to notch and count as new ones, which makes the real ones harder to learn by heart.
        """
        weights = self._weights.copy()
        if alike:
            distance = np.linalg.norm(self._pigment - self._pigment[rng.integers(len(self))], axis=1)
            weights[distance.argsort()[max(len(self) // 5, size) :]] *= 0.03
        pairs = []
        identities = rng.choice(len(self), min(size, len(self)), replace=False, p=weights / weights.sum())
        backwards = rng.random(len(identities)) < reversed_share
        for chosen, step in zip(identities, np.where(backwards, -1, 1), strict=True):
            side, flukes = self._lobes[chosen]
            pair = [example(flukes[photo], side, rng) for photo in rng.choice(len(flukes), 2, replace=False)]
            pairs.append([{name: value[..., ::step] for name, value in one.items()} for one in pair])
        inputs = {name: np.stack([pair[photo][name] for photo in (0, 1) for pair in pairs]) for name in pairs[0][0]}
        return inputs, identities + len(self) * backwards


def _pigment(fluke: LevelFluke, side: int) -> np.ndarray:
    canvas, mask = _lobes.unroll_pattern(fluke, side)
    lighter = (canvas - np.percentile(canvas[mask > 0], 5)) * mask if mask.any() else mask
    return np.sqrt(np.abs(cv2.resize(lighter, (4, 2), interpolation=cv2.INTER_AREA))).ravel()


def _jitter(rng: np.random.Generator) -> Jitter:
    # Now and then as far off as half a fluke is, whose notch and tilt are guesses.
    spread = (0.012, 0.025, 0.05, 0.12, 0.12, 1.0) if rng.random() < 0.7 else (0.03, 0.09, 0.2, 0.25, 0.45, 1.0)
    shift, stretch, bend, deepen, shear, lift = rng.normal(0, spread)
    return Jitter(shift, 1 + stretch, bend, np.exp(deepen), shear, lift)


def _rephotographed(grey: np.ndarray, blur: float, rng: np.random.Generator) -> np.ndarray:
    if blur:
        # A fluke that lies flat is stretched back to its usual depth, and its blur with it.
        grey = cv2.GaussianBlur(grey, (0, 0), blur, sigmaY=blur * rng.uniform(0.6, 1.8))
    grey = 255 * rng.uniform(0.45, 1.2) * (grey / 255) ** float(np.exp(rng.normal(0, 0.3)))
    return grey + rng.uniform(0, 3) * rng.standard_normal(grey.shape, np.float32)


def _waves(length: int, apart: float, rng: np.random.Generator) -> np.ndarray:
    """A random curve of about unit height that turns every `apart` pixels."""
    knots = rng.standard_normal((1, int(length / apart) + 2), np.float32)
    return cv2.resize(knots, (length, 1), interpolation=cv2.INTER_CUBIC)[0]


def _retraced(fluke: LevelFluke, blur: float, rng: np.random.Generator) -> LevelFluke:
    """As the edge would be traced in a blurred photo, or with the lobe flexed another way."""
    edge = fluke.edge
    if blur:
        edge = smoothed(edge, blur) + rng.uniform(0, 0.25) * blur * _waves(len(edge), 2.5 * blur + 1, rng)
    if rng.random() < 0.4:
        edge = edge + rng.uniform(0, 1.8) * _waves(len(edge), rng.uniform(25, 60), rng)
    return replace(fluke, edge=edge)


def _partly_hidden(width: int, rng: np.random.Generator) -> slice:
    """Columns lost to spray or, from the notch outwards, to the water around a lobe that stands alone."""
    chance = rng.random()
    start = int(rng.integers(width)) if chance < 0.12 else 0
    return slice(start, start + int(rng.uniform(0.08, 0.4) * width) if chance < 0.2 else 0)


def edge_example(fluke: LevelFluke, side: int, rng: np.random.Generator) -> Inputs:
    blur = rng.uniform(0.6, 3.0) if rng.random() < 0.35 else 0.0
    strip, shape = _lobes.unroll_edge(_retraced(fluke, blur, rng), side, _jitter(rng))
    shape[:3] *= np.exp(0.2 * _waves(shape.shape[1], 150, rng))  # a curled lobe shows some serrations end-on
    shape[:, _partly_hidden(shape.shape[1], rng)] = 0
    if rng.random() < 0.12:
        shape[:3] = 0  # so that the pixels are learnt too
    return _lobes.edge_inputs(_rephotographed(strip, blur, rng), shape)


def pattern_example(fluke: LevelFluke, side: int, rng: np.random.Generator) -> Inputs:
    canvas, mask = _lobes.unroll_pattern(fluke, side, _jitter(rng))
    if rng.random() < 0.2:
        waterline = rng.uniform(50, 110) + rng.uniform(-0.2, 0.4) * np.arange(mask.shape[1])
        mask *= np.arange(len(mask))[:, None] < waterline
    mask[:, _partly_hidden(mask.shape[1], rng)] = 0
    blur = rng.uniform(0.4, 1.8) if rng.random() < 0.35 else 0.0
    return _lobes.pattern_inputs(_rephotographed(canvas, blur, rng), mask)
