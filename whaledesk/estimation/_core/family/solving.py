"""Any family's model at its maximum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logit

from whaledesk.estimation._core.family.autodiff import Traced, join
from whaledesk.estimation._core.family.interface import Family, Links, Real
from whaledesk.estimation._core.identifiability import BOUNDARY_LOGIT, Curvature, curvature, redundant_directions
from whaledesk.estimation._core.optimiser import Optimum, maximise
from whaledesk.estimation._core.types import EstimationError, Floats, Ints

_STEP = 1e-4
_NUMBERS_A_PASS = 2_000_000
_START_LIMIT = 4.0  # beyond it the surface is so flat that a start could pass for an optimum
# How many logits apart the two classes of a mixture start, and the share in the first.
_SPLITS = ((1.0, 0.5), (2.5, 0.15), (2.5, 0.85), (4.0, 0.4), (4.0, 0.03))
_RIVAL = 2.0  # a peak within this much log-likelihood of the best fits about as well


class Surface:
    """A model's log-likelihood as a function of its coefficients, which lie end to end by block."""

    def __init__(self, model: Family, check: Callable[[], None] = lambda: None) -> None:
        self.model, self._check = model, check
        ends = np.cumsum([0, *(block.design.width for block in model.blocks.values())]).tolist()
        self.spans = {name: slice(ends[n], ends[n + 1]) for n, name in enumerate(model.blocks)}
        self.width: int = ends[-1]
        self.start = self.nearest({})
        trace = model.log_likelihood(self.real(self.start[None]))
        if not np.isfinite(trace.value).all():
            raise EstimationError(
                f"Some of these histories could not have happened under {model.name} with the values that are held "
                "fixed. Check any that is fixed at 0 or 1."
            )
        self._batch = max(_NUMBERS_A_PASS // sum(each.value.size for each in trace.history()), 1)

    def real(self, beta: Floats | Traced) -> Real:
        traced = beta if isinstance(beta, Traced) else Traced(beta)
        blocks = self.model.blocks.items()
        return {name: block.values(traced[:, self.spans[name]] @ block.design.basis.T) for name, block in blocks}

    def links(self, beta: Floats) -> Links:
        blocks = self.model.blocks.items()
        return {name: (block.design.basis @ beta[self.spans[name]]).reshape(block.shape) for name, block in blocks}

    def nearest(self, links: Links) -> Floats:
        """The coefficients that come closest to these values, which may be those of a model with other cells."""
        parts = []
        for name, block in self.model.blocks.items():
            values = links.get(name, block.start)
            spare = tuple(n for n, size in enumerate(block.shape) if size == 1)
            parts.append(block.design.nearest(np.broadcast_to(values.mean(spare, keepdims=True), block.shape).ravel()))
        return np.concatenate(parts)

    def inside(self, beta: Floats) -> Floats:
        """A point near this one that is clear of the boundaries, wherever the usual start puts those."""
        links = self.links(beta)
        for name, block in self.model.blocks.items():
            lowest, highest = np.minimum(block.start, 0) - _START_LIMIT, np.maximum(block.start, 0) + _START_LIMIT
            links[name] = np.clip(links[name], lowest, highest)
        return self.nearest(links)

    def value(self, beta: Floats, rows: Ints | None = None) -> Floats:
        return self.in_batches(lambda part: self.model.log_likelihood(self.real(part)).value, beta)

    def derivatives(self, beta: Floats, rows: Ints | None = None) -> tuple[Floats, Floats]:
        """The exact gradient, and the information from its central differences."""
        points = np.concatenate([self.around(each) for each in beta])
        slopes = self.in_batches(self._gradient, points).reshape(len(beta), 2 * self.width + 1, self.width)
        slopes = np.nan_to_num(slopes, posinf=0, neginf=0)
        bends = (slopes[:, self.width + 1 :] - slopes[:, 1 : self.width + 1]) / (2 * _STEP)
        return slopes[:, 0], (bends + bends.swapaxes(1, 2)) / 2

    def around(self, beta: Floats) -> Floats:
        """A point, then a small step up each coefficient, then one down."""
        return beta + _STEP * np.vstack([np.zeros(self.width), np.eye(self.width), -np.eye(self.width)])

    def slopes(self, values: Floats) -> Floats:
        """By quantity and coefficient, from values at the points of `around`."""
        return (values[1 : self.width + 1] - values[self.width + 1 :]).T / (2 * _STEP)

    def in_batches(self, function: Callable[[Floats], Floats], beta: Floats) -> Floats:
        found = []
        for start in range(0, len(beta), self._batch):
            self._check()
            found.append(function(beta[start : start + self._batch]))
        return np.concatenate(found)

    @cached_property
    def generic(self) -> Floats:
        """A point with nothing special about it."""
        centre = self.nearest(self.split(self.links(self.start), 2.5, 0.4))
        jitter = np.random.default_rng(0).uniform(-0.7, 0.7, self.width)
        # Not every point is possible: growth, for one, must stay above survival.
        trials = centre + 0.5 ** np.arange(12)[:, None] * jitter
        return trials[np.isfinite(self.value(trials)).argmax()]

    @cached_property
    def redundant(self) -> Floats:
        """Directions in the coefficients that no data of this design could inform."""

        def outcomes(beta: Floats) -> Floats:
            return join([each.flat() for each in self.model.outcomes(self.real(beta))]).value

        slopes = self.slopes(self.in_batches(outcomes, self.around(self.generic)))
        slopes = slopes[np.isfinite(slopes).all(axis=1)]
        return redundant_directions(slopes.T @ slopes)

    def split(self, links: Links, apart: float, share: float) -> Links:
        """The same, with the classes of a mixture drawn apart. The classes are the first axis of their blocks."""
        if "pi" not in links:
            return links
        found = links | {"pi": np.full_like(links["pi"], logit(share))}
        for name in self._mixed:
            found[name] = links[name].mean(axis=0) + np.multiply.outer(
                [apart * (1 - share), -apart * share], np.ones(links[name].shape[1:])
            )
        return found

    def ordered(self, beta: Floats) -> Floats:
        """The same fit with the class that is easier to see first, unless fixed values tell the classes apart."""
        links = self.links(beta)
        if not self._mixed or links[self._mixed[0]][0].mean() >= links[self._mixed[0]][1].mean():
            return beta
        swapped = self.nearest(links | {"pi": -links["pi"]} | {name: links[name][::-1] for name in self._mixed})
        before, after = self.value(np.array([beta, swapped]))
        return swapped if after > before - 1e-7 else beta

    @cached_property
    def _mixed(self) -> list[str]:
        return [name for name, block in self.model.blocks.items() if "mixture" in block.design.formula.variables]

    def _gradient(self, beta: Floats) -> Floats:
        traced = Traced(beta)
        return self.model.log_likelihood(self.real(traced)).gradient(traced)


@dataclass(frozen=True)
class Solution:
    """`rivals` are the coefficients at other peaks that are nearly as high."""

    surface: Surface
    beta: Floats
    log_likelihood: float
    converged: bool
    curvature: Curvature
    rivals: tuple[Floats, ...]


def solve(surface: Surface, earlier: Sequence[Solution] = ()) -> Solution:
    """Maximise from several starts. The result is never worse than an earlier fit that is nested in this one."""
    scouted = _climb(surface, _starts(surface, earlier), 1e-5)
    optimum = _climb(surface, surface.ordered(scouted.beta[scouted.best])[None], 1e-9)
    if not np.array_equal(released := _released(surface, optimum.beta[0], 1e-8), optimum.beta[0]):
        optimum = _climb(surface, released[None], 1e-9)
    # A value can be drawn to a boundary by another's last millionth, as staying away is where nobody leaves.
    beta, height = _released(surface, optimum.beta[0], 1e-4), float(optimum.log_likelihood[0])
    shape = _shape(surface, beta)
    converged = bool(optimum.converged[0]) and shape.is_maximum
    return Solution(surface, beta, height, converged, shape, _rivals(surface, scouted, height))


def _climb(surface: Surface, starts: Floats, tolerance: float) -> Optimum:
    return maximise(surface, starts, np.zeros(len(starts), dtype=np.int64), tolerance)


def _shape(surface: Surface, beta: Floats) -> Curvature:
    return curvature(surface.derivatives(beta[None])[1][0])


def _starts(surface: Surface, earlier: Sequence[Solution]) -> Floats:
    model, starts = surface.model, [surface.start]
    if earlier:
        inherited = np.array([surface.nearest(model.inherit(each.surface.links(each.beta))) for each in earlier])
        best = inherited[np.nan_to_num(surface.value(inherited), nan=-np.inf).argmax()]
        starts += [best, surface.inside(best)]
    if "pi" in model.blocks:
        starts += [surface.nearest(surface.split(surface.links(starts[-1]), *split)) for split in _SPLITS]
    if model.rugged:
        scattered = min(6, 100 // max(surface.width, 1))
        starts += list(surface.start + np.random.default_rng(0).normal(0, 1, (scattered, surface.width)))
    found = np.array(starts)
    return found[np.sort(np.unique(found.round(6), axis=0, return_index=True)[1])] if surface.width else found[:1]


def _released(surface: Surface, beta: Floats, tolerance: float) -> Floats:
    """Bring back each extreme value that the data do not hold there, lest it be reported as a boundary."""
    floor = surface.value(beta[None])[0] - tolerance
    for name, block in surface.model.blocks.items():
        if np.abs(surface.links(beta)[name]).max() <= BOUNDARY_LOGIT:
            continue
        for _, cells in block.design.distinct(block.design.free):
            links = surface.links(beta)
            if np.abs(links[name].flat[cells]).min() > BOUNDARY_LOGIT:
                links[name].flat[cells] = block.start.flat[cells]
                if surface.value((trial := surface.nearest(links))[None])[0] > floor:
                    beta = trial
    return beta


def _rivals(surface: Surface, scouted: Optimum, height: float) -> tuple[Floats, ...]:
    def nearly_as_high(found: Optimum) -> Floats:
        drop = height - found.log_likelihood
        near = np.flatnonzero(found.converged & (drop > 0.02) & (drop < _RIVAL))
        return found.beta[near[np.unique(drop[near].round(2), return_index=True)[1]]]

    if not len(candidates := nearly_as_high(scouted)):
        return ()
    # A climb can stall on the plateau near a boundary. A real peak draws it back from inside.
    again = _climb(surface, np.array([surface.inside(beta) for beta in candidates]), 1e-5)
    return tuple(beta for beta in nearly_as_high(again) if _shape(surface, beta).is_maximum)
