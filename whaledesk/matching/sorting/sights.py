"""One animal in one frame, as a quick look leaves it."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from whaledesk.matching._describing.description import Description

# Rows and columns of the tiny picture of a fluke, and of the whole frame that a back is in.
STAMPS = {"fluke": (20, 40), "back": (64, 96)}


@dataclass(frozen=True)
class Sight:
    """`crop` is left, top, width and height, as shares of the frame. `merit` is higher for a better photo."""

    subject: Literal["fluke", "back"]
    crop: tuple[float, float, float, float]
    merit: float
    stamp: bytes = field(repr=False)  # a tiny grey picture
    description: bytes = field(repr=False)  # of a fluke, from the small picture and with no further readings


def resemblance(one: Sight, other: Sight) -> float:
    """The correlation of two flukes' tiny pictures: near 1 for frames a moment apart."""
    first, second = (
        np.frombuffer(each.stamp, np.uint8) - np.frombuffer(each.stamp, np.uint8).mean() for each in (one, other)
    )
    return float(first @ second / (np.linalg.norm(first) * np.linalg.norm(second) + 1e-6))


def fluke_merit(description: Description) -> float:
    """About 0 for a faultless photo, and 1 less for each fault that would fail it."""
    measures, (left, _, right, _) = description.measures, description.box
    faults = (
        max(0.95 - measures.visible, 0) / 0.35,
        0.5 * (description.left_tip is None or description.right_tip is None),
        max(0.42 - measures.depth, 0) / 0.2,
        max(measures.depth - 0.55, measures.imbalance - 0.1, 0) / 0.35,
        max(math.log(max(measures.blur, 1) / 3), 0) / 0.7,
        max(60 - measures.contrast, 0) / 60,
        min(max(0.97 - measures.confidence, 0) / 0.06, 2),
        max(math.log(300 / max(right - left, 1)), 0) / 2,
    )
    return -sum(faults)
