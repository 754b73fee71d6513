"""What each frame of a camera card shows, and which frames show one whale. Internal."""

from typing import TYPE_CHECKING

from whaledesk.matching._model import Model
from whaledesk.matching._searching.gallery import KeptSearch
from whaledesk.matching.sorting.sights import Sight
from whaledesk.matching.sorting.stacking import Shot, bursts, whales

if TYPE_CHECKING:
    import numpy as np

__all__ = ["KeptSearch", "Shot", "Sight", "bursts", "glance", "whales"]


def glance(image: "np.ndarray", model: Model) -> list[Sight]:
    """The flukes in an upright RGB frame, the best first; or one back; or nothing. The first call loads OpenCV."""
    from whaledesk.matching.sorting.glancing import sights_in

    return sights_in(image, model)
