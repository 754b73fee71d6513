"""What each frame of a camera card shows, and which frames show one whale. Internal."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from whaledesk.matching._model import Model
from whaledesk.matching._searching.gallery import KeptSearch
from whaledesk.matching.sorting.sights import Sight
from whaledesk.matching.sorting.stacking import Shot, bursts, whales

if TYPE_CHECKING:
    import numpy as np

__all__ = ["KeptSearch", "Shot", "Sight", "bursts", "glance", "whales"]


def glance(image: "np.ndarray", model: Model, finer: "Callable[[], np.ndarray] | None" = None) -> list[Sight]:
    """The flukes in an upright RGB frame, the best first; or one back; or nothing. The first call loads OpenCV.

    `finer` gives the frame with more pixels, which only a distant fluke needs.
    """
    from whaledesk.matching.sorting.glancing import sights_in

    return sights_in(image, model, finer)
