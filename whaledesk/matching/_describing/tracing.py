"""Follows the trailing edge to a fraction of a pixel."""

import cv2
import numpy as np

from whaledesk.matching._describing.geometry import smoothed

_STEP_COST = 0.045
_LONGEST_STEP = 4


def trace_edge(picture: np.ndarray, guide: np.ndarray, reach: int) -> tuple[np.ndarray, np.ndarray]:
    """The row of the strongest continuous edge within `reach` of `guide` in each column, and its contrast."""
    offsets = np.arange(-reach - 1, reach + 2, dtype=np.float32)
    columns, rows = np.meshgrid(np.arange(len(guide), dtype=np.float32), offsets)
    blurred = cv2.GaussianBlur(picture, (0, 0), 0.9)
    band = cv2.remap(blurred, columns, rows + guide.astype(np.float32), cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
    change = band[:-2].astype(np.float32) - band[2:]
    contrast = np.sqrt((change**2).mean(axis=2))
    # Even white flukes have a dark rim, so a change to lighter is more often pigment or foam than the edge.
    strength = contrast * np.where(change.sum(axis=2) > 0, 1.0, 0.55)
    strength /= smoothed(strength.max(axis=0), 12) + 2
    path = _best_path(strength * np.exp(-((offsets[1:-1, None] / (0.8 * reach)) ** 2)))
    inner, along = path.clip(1, len(strength) - 2), np.arange(len(path))
    above, here, below = (contrast[inner + shift, along] for shift in (-1, 0, 1))
    fraction = (0.5 * (below - above) / np.maximum(2 * here - above - below, 1)).clip(-0.6, 0.6)
    return smoothed(guide + path - reach + fraction, 0.7), here


def _best_path(reward: np.ndarray) -> np.ndarray:
    """Dynamic programming from left to right: the row in each column that collects the most."""
    rows = np.arange(len(reward))
    steps = np.abs(rows[:, None] - rows)
    cost = np.where(steps <= _LONGEST_STEP, _STEP_COST * steps**1.5, np.inf)
    totals, options = reward.T.astype(float, order="C"), np.empty(cost.shape)
    # The cost is symmetrical, and a maximum down the columns is several times quicker than one along the rows.
    for before, here in zip(totals[:-1, :, None], totals[1:], strict=True):
        here += np.maximum.reduce(np.subtract(before, cost, out=options))
    path = np.empty(len(totals), int)
    path[-1] = totals[-1].argmax()
    for column in range(len(totals) - 1, 0, -1):
        path[column - 1] = (totals[column - 1] - cost[path[column]]).argmax()
    return path
