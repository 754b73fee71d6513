"""A POPAN model laid over one set of histories, and the search for its maximum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit, logit

from whaledesk.estimation._core.design import Cells, Design, build_design, fixed_cells
from whaledesk.estimation._core.formula import Formula
from whaledesk.estimation._core.identifiability import Curvature, curvature, moves_along, redundant_directions
from whaledesk.estimation._core.optimiser import Optimum, maximise
from whaledesk.estimation._core.strata import Strata
from whaledesk.estimation._core.types import EstimationError, Floats
from whaledesk.estimation._models.cjs.likelihood import TINY
from whaledesk.estimation._models.popan.likelihood import POPANLikelihood

_FLAT_STARTS = ((0.9, 0.2), (0.6, 0.6))  # survival over a typical interval, and detection
_START_LIMIT = 4.0
_RIDGE_END = 12.0  # logits
_MOST_RESTARTS = 3


@dataclass(frozen=True)
class POPANModel:
    strata: Strata
    designs: tuple[Design, ...]  # phi, p, pent and N, whose link is the log of the number never seen

    @classmethod
    def build(cls, strata: Strata, formulas: Sequence[Formula], fixed: Mapping[str, float]) -> "POPANModel":
        steps = len(strata.histories.intervals)
        cells = [
            _without(strata.phi_cells, "transient"),
            strata.cells("p", steps + 1),
            strata.cells("pent", steps, lag=1),
            replace(_without(strata.cells("N", 1), "time"), is_probability=False),
        ]
        held = fixed_cells(fixed, cells)
        held[1][~strata.surveyed.ravel()] = 0
        model = cls(strata, tuple(map(build_design, cells, formulas, held)))
        model._check_fixed()
        return model

    @property
    def name(self) -> str:
        shown = self.designs if self.strata.count > 1 else self.designs[:3]
        return " ".join(f"{design.cells.parameter}({design.formula.text})" for design in shown)

    @property
    def width(self) -> int:
        return sum(design.width for design in self.designs)

    @cached_property
    def likelihood(self) -> POPANLikelihood:
        return POPANLikelihood(self.strata, *self.designs)

    @cached_property
    def caught(self) -> Floats:
        """Animals seen, by stratum and occasion."""
        data = self.strata.histories
        return (np.eye(self.strata.count)[self.strata.of_history].T * data.counts) @ data.seen

    @cached_property
    def generic_point(self) -> Floats:
        """Coefficients with nothing special about them, at which to read the model's structure."""
        phi = logit(0.6 ** (1 / self.strata.histories.intervals.max()))
        links = [np.maximum(phi, -30), -0.5, 0, np.log(self.likelihood.seen)]
        return self.nearest(links) + np.random.default_rng(0).uniform(-0.5, 0.5, self.width)

    @cached_property
    def redundant(self) -> Floats:
        """Directions from the generic point that no data could inform."""
        return redundant_directions(self.likelihood.structural_information(self.generic_point))

    def contains(self, other: "POPANModel") -> bool:
        return all(map(Design.contains, self.designs, other.designs))

    def links(self, beta: Floats) -> list[Floats]:
        return [rows @ beta for rows in self.likelihood.rows]

    def nearest(self, links: Sequence[Floats | float]) -> Floats:
        pairs = zip(self.designs, links, strict=True)
        return np.concatenate([design.nearest(np.broadcast_to(link, design.cells.size)) for design, link in pairs])

    def flat_phi(self, survival: float) -> float:
        return float(logit(np.clip(survival ** (1 / np.median(self.strata.histories.intervals)), 1e-12, 1 - 1e-12)))

    def start(self, phi: Floats | float, p: Floats | float) -> Floats:
        """A start near these logits, clear of the boundaries, with the entries that the counts then imply."""
        phi = np.clip(phi, min(-_START_LIMIT, self.flat_phi(0.05)), max(_START_LIMIT, self.flat_phi(0.98)))
        # A confounded ridge rises very gently to where detection is 1, and is slow to climb.
        confounded = moves_along(self.likelihood.rows[1], self.redundant)
        p = np.where(confounded, _RIDGE_END, np.clip(p, -_START_LIMIT, _START_LIMIT))
        s = self.likelihood.state(self.nearest([phi, p, 0, 0])[None])
        present = (self.caught + 0.5) / np.maximum(s.p[0], 0.01)
        births = present.copy()
        births[:, 1:] -= (present * s.survive[0])[:, :-1]
        births = np.maximum(births, 0.1 * present.mean(axis=1, keepdims=True))
        beta = self.nearest([phi, p, np.log(births[:, 1:] / births[:, :1]).ravel(), 0])
        missed = np.clip(self.likelihood.state(beta[None]).missed[0], 0.01, 0.999)
        return self.nearest([*self.links(beta)[:3], np.log(self.likelihood.seen) + logit(missed)])

    def _check_fixed(self) -> None:
        phi, _, pent, n = self.designs
        self.strata.check_fixed(phi, self.likelihood.recapture_p)
        if np.any(np.nansum(pent.fixed.reshape(self.strata.count, -1), axis=1) > 1 + 1e-9):
            raise EstimationError("The fixed values of pent add up to more than 1. Lower them, or fix fewer.")
        if np.any((n.fixed < self.likelihood.seen) | np.isinf(n.fixed)):
            raise EstimationError("N must be fixed at a number no lower than that of the animals seen.")
        s = self.likelihood.state(self.generic_point[None])
        impossible = ((s.unmarked * s.p)[0] < TINY**0.5) & (self.likelihood.new > 0)
        if impossible.any():
            occasion = self.strata.histories.occasions[int(impossible.any(axis=0).argmax())]
            raise EstimationError(
                f"With these fixed values no new animal could be seen in {occasion}, but some were. Change them."
            )
        if np.any(~n.free & (s.unseen[0] > 0) & (s.missed[0] < expit(-25))):
            raise EstimationError("With these fixed values every animal is seen, so N cannot be fixed above that.")


@dataclass(frozen=True)
class POPANSolution:
    model: POPANModel
    beta: Floats
    log_likelihood: float
    converged: bool
    curvature: Curvature


def scout(model: POPANModel) -> Floats:
    """Coefficients near enough to the maximum to start a richer model from."""
    return _climb(model, [model.start(model.flat_phi(0.8), -0.5)], tolerance=0.05).beta[0]


def solve(model: POPANModel, nested: Sequence[tuple[POPANModel, Floats]] = ()) -> POPANSolution:
    """Maximise from several starts. The result is never worse than a nested model at its coefficients."""
    starts = [model.start(model.flat_phi(phi), logit(p)) for phi, p in _FLAT_STARTS]
    if nested:
        inherited = np.array([model.nearest(simpler.links(beta)) for simpler, beta in nested])
        heights = model.likelihood.value(inherited, np.zeros(len(nested), np.int64))
        starts.append(model.start(*model.links(inherited[heights.argmax()])[:2]))
    best = _climb(model, starts)
    if nested and best.log_likelihood[0] < heights.max() - 1e-7:
        best = _climb(model, [inherited[heights.argmax()]])
    # A value that ran to its boundary early cannot feel that it should come back.
    for _ in range(_MOST_RESTARTS):
        again = _climb(model, [best.beta[0], model.start(*model.links(best.beta[0])[:2])])
        gain, best = again.log_likelihood[0] - best.log_likelihood[0], again
        if gain < 1e-5:
            break
    shape = curvature(model.likelihood.derivatives(best.beta, np.zeros(1, np.int64))[1][0])
    converged = bool(best.converged[0]) and shape.is_maximum
    return POPANSolution(model, best.beta[0], float(best.log_likelihood[0]), converged, shape)


def _climb(model: POPANModel, starts: Sequence[Floats], tolerance: float = 1e-8) -> Optimum:
    optimum = maximise(model.likelihood, np.array(starts), np.zeros(len(starts), np.int64), tolerance)
    winner = [optimum.best]
    return Optimum(optimum.beta[winner], optimum.log_likelihood[winner], optimum.converged[winner])


def _without(cells: Cells, axis: str) -> Cells:
    return replace(
        cells,
        axes={name: each for name, each in cells.axes.items() if name != axis},
        variables={name: each for name, each in cells.variables.items() if each.axis not in (axis, None)},
    )
