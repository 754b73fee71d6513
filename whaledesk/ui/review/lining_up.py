"""Laying one fluke over another: by tips and notch first, and then by the places where the matcher finds them alike."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from whaledesk import matching

# From points in one picture to the same places in another, both as rows of x and y.
Mapping = Callable[[np.ndarray], np.ndarray]

# A fluke that leans away looks shallower. No more than this is made up for, since water may be what hides the depth.
_MOST_STRETCH = 1 / 0.6
# The bend reaches over this share of the fluke's width, which is too broad to make one whale's nicks fit another's.
_REACH = 0.25
# How loosely each kind of point holds the bend. A point that a person has marked does not give at all.
_MARKED, _FOUND, _STRETCH, _PATCH = 1e-6, 0.1, 0.03, 0.2
# A point that ends up further from its place than this share of the width is probably a mistake.
_ASTRAY = 0.02
# Different whales seldom agree in more places than this, and such chance agreements must not move anything.
_BY_CHANCE = 2


@dataclass(frozen=True)
class Alignment:
    """`mapping` is None where the flukes cannot be lined up. `remark` says how they were, or why not."""

    mapping: Mapping | None
    remark: str


def line_up(first: matching.Description, second: matching.Description, *, marked: bool = False) -> Alignment:
    """Where each pixel of the first lies in the second. `marked` says that a person placed the tips and notch."""
    ours, theirs = _landmarks(first), _landmarks(second)
    known = ~np.isnan(ours + theirs).any(axis=1)
    if known.all():
        rough, remark = _by_lobes(first, second), "Lined up by both tips and the notch"
    elif known.sum() == 2:
        side = "left" if known[0] else "right"
        rough, remark = _by_two(ours[known], theirs[known]), f"Roughly lined up, by the notch and the {side} tip only"
    else:
        return Alignment(None, "Not lined up: neither tip shows in both photos")
    if rough is None:
        return Alignment(None, "Not lined up: the notch was not found between the tips")
    alike = matching.evidence(first, second)
    if len(alike.stretches) <= _BY_CHANCE:
        return Alignment(rough, remark)
    points = [(a, b, _MARKED if marked else _FOUND) for a, b in zip(ours[known], theirs[known], strict=True)]
    points += [(e.first[len(e.first) // 2], e.second[len(e.second) // 2], _STRETCH) for e in alike.stretches]
    points += [(each.first.mean(axis=0), each.second.mean(axis=0), _PATCH) for each in alike.patches]
    here, there, slack = map(np.array, zip(*points, strict=True))
    width = 2 * np.linalg.norm(ours[known] - ours[1], axis=1).max()

    def nearness(places: np.ndarray) -> np.ndarray:
        return np.exp(-0.5 * (((places[:, None] - here) / (_REACH * width)) ** 2).sum(axis=2))

    near, wanted, doubt = nearness(here), there - rough(here), 1.0
    scale = np.linalg.norm(theirs[known] - theirs[1], axis=1).max() * 2 * _ASTRAY
    for _ in range(4):
        pulls = np.linalg.solve(near + np.diag(slack * doubt), wanted)
        # A blank patch agrees with its neighbour too, so one that pulls against the rest is let go.
        doubt = 1 + (((near @ pulls - wanted) / scale) ** 2).sum(axis=1) ** 2
    return Alignment(lambda places: rough(places) + nearness(places) @ pulls, remark)


def _landmarks(fluke: matching.Description) -> np.ndarray:
    return np.array([point or (np.nan, np.nan) for point in (fluke.left_tip, fluke.notch, fluke.right_tip)])


def _by_two(ours: np.ndarray, theirs: np.ndarray) -> Mapping | None:
    """Two points settle a shift, a turn and a change of size."""
    (a, b), (c, d) = ours @ (1, 1j), theirs @ (1, 1j)
    if a == b or c == d:
        return None

    def mapping(places: np.ndarray) -> np.ndarray:
        moved = (places @ (1, 1j) - a) * (d - c) / (b - a) + c
        return np.c_[moved.real, moved.imag]

    return mapping


def _by_lobes(first: matching.Description, second: matching.Description) -> Mapping | None:
    """Each lobe is stretched by itself, since the far lobe of a turned fluke looks shorter than the near one.

    The three points cannot give the depth, as they often lie nearly in a line. The lobes' own depth does.
    """
    ours, theirs = _landmarks(first), _landmarks(second)
    spans = [np.linalg.norm(each[2] - each[0]) for each in (ours, theirs)]
    if not min(spans):
        return None
    across = [(each[2] - each[0]) / span for each, span in zip((ours, theirs), spans, strict=True)]
    tips = [each[[0, 2]] - each[1] for each in (ours, theirs)]
    reaches = [each @ axis * (-1, 1) for each, axis in zip(tips, across, strict=True)]
    if min(each.min() / span for each, span in zip(reaches, spans, strict=True)) < 0.05:
        return None
    depths = [each.measures.depth * reach.mean() for each, reach in zip((first, second), reaches, strict=True)]
    scale = spans[1] / spans[0]
    deeper = np.clip(depths[1] / depths[0], scale / _MOST_STRETCH, scale * _MOST_STRETCH)
    down = [np.array([-y, x]) for x, y in across]
    left, right = (np.linalg.solve([tips[0][n], down[0]], [tips[1][n], deeper * down[1]]) for n in (0, 1))

    def mapping(places: np.ndarray) -> np.ndarray:
        offsets = places - ours[1]
        return np.where((offsets @ across[0] < 0)[:, None], offsets @ left, offsets @ right) + theirs[1]

    return mapping
