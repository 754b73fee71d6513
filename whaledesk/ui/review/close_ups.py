"""A fluke as it is shown for comparing: close up, with the matcher's evidence, or laid over another."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtGui import QColor

from whaledesk import matching
from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.photos.fluke_index import Fluke
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.ui.review.lining_up import Alignment, line_up
from whaledesk.ui.widgets.photo_view import Marking

# A fluke narrower than this share of its picture is shown close up.
_SMALL = 0.7
_EDGE, _AGREES, _PATCH = QColor("#CCFFFFFF"), QColor("#F0E442"), QColor("#56B4E9")


@dataclass(frozen=True)
class CloseUp:
    """A picture, and the fluke in it where the matcher has found one. `marked` says that a person corrected that."""

    whole: Picture | None = None
    fluke: Fluke | None = None
    marked: bool = False

    @classmethod
    def of(cls, evidence: Evidence | None, fluke: Fluke | None) -> "CloseUp":
        return cls(evidence.picture, fluke, bool(evidence.landmarks)) if evidence else cls()

    @property
    def picture(self) -> Picture | None:
        """The whole, or just its fluke where that is small in the frame."""
        if self.whole is None or self.fluke is None:
            return self.whole
        left, top, width, height = self.whole.crop or (0, 0, 1, 1)
        (x, y), (across, down) = self._window.tolist()
        crop = (left + x * width, top + y * height, across * width, down * height)
        return self.whole if across == 1 else replace(self.whole, crop=crop)

    def shares(self, pixels: np.ndarray) -> np.ndarray:
        """From the pixels of the fluke's description to shares of the picture shown."""
        assert self.fluke is not None
        start, extent = self._window
        return (self.fluke.shares(pixels) - start) / extent

    def pixels(self, shares: np.ndarray) -> np.ndarray:
        assert self.fluke is not None
        start, extent = self._window
        return (shares * extent + start) * self.fluke.size

    @property
    def _window(self) -> np.ndarray:
        assert self.fluke is not None
        start, end = self.fluke.shares(np.reshape(self.fluke.description.box, (2, 2)))
        if end[0] - start[0] >= _SMALL:
            return np.array([[0.0, 0.0], [1.0, 1.0]])
        margin = (end - start) * (0.1, 0.3)
        start, end = np.clip(start - margin, 0, 1), np.clip(end + margin, 0, 1)
        return np.array([start, end - start])


def markings(first: CloseUp, second: CloseUp) -> tuple[list[Marking], list[Marking]]:
    """For each: its traced edge, the stretches of it that agree, and the patches that do."""
    assert first.fluke is not None
    assert second.fluke is not None
    found = matching.evidence(first.fluke.description, second.fluke.description)
    sides = []
    for shown, fluke, side in ((first, first.fluke, "first"), (second, second.fluke, "second")):
        lines = [(_EDGE, fluke.description.edge), *((_AGREES, getattr(each, side)) for each in found.stretches)]
        lines += [(_PATCH, getattr(each, side)[[0, 1, 2, 3, 0]]) for each in found.patches[:6]]
        sides.append([(colour, shown.shares(points).tolist()) for colour, points in lines])
    return sides[0], sides[1]


def alignment(first: CloseUp, second: CloseUp) -> Alignment:
    """In shares of the two pictures shown."""
    if first.fluke is None or second.fluke is None:
        which = "the other photo" if first.fluke else "this photo" if second.fluke else "either photo"
        return Alignment(None, f"Not lined up: no tips or notch were found in {which}")
    found = line_up(first.fluke.description, second.fluke.description, marked=first.marked or second.marked)
    if (mapping := found.mapping) is None:
        return found
    return Alignment(lambda shares: second.shares(mapping(first.pixels(shares))), found.remark)
