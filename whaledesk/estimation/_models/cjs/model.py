"""A Cormack-Jolly-Seber model laid over one set of histories."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logit

from whaledesk.estimation._core.design import Design, build_design, fixed_cells
from whaledesk.estimation._core.formula import Formula
from whaledesk.estimation._core.identifiability import redundant_directions
from whaledesk.estimation._core.strata import Strata
from whaledesk.estimation._core.types import Bools, Floats
from whaledesk.estimation._models.cjs.likelihood import CJSLikelihood, releases

# Beyond this many logits the surface is so flat that a start there could pass for an optimum.
_START_LIMIT = 4.0


@dataclass(frozen=True)
class CJSModel:
    strata: Strata
    phi: Design
    p: Design

    @classmethod
    def build(cls, strata: Strata, phi: Formula, p: Formula, fixed: Mapping[str, float]) -> "CJSModel":
        fixed_phi, fixed_p = fixed_cells(fixed, [strata.phi_cells, strata.p_cells])
        fixed_p[strata.unsurveyed] = 0
        model = cls(strata, build_design(strata.phi_cells, phi, fixed_phi), build_design(strata.p_cells, p, fixed_p))
        strata.check_fixed(model.phi, model.p)
        return model

    @property
    def name(self) -> str:
        return f"phi({self.phi.formula.text}) p({self.p.formula.text})"

    @property
    def width(self) -> int:
        return self.phi.width + self.p.width

    def likelihood(self, tallies: Floats) -> CJSLikelihood:
        return CJSLikelihood(self.phi, self.p, self.strata.histories.intervals, tallies)

    def probabilities(self, beta: Floats) -> tuple[Floats, Floats]:
        """Every cell of survival and of detection, for a batch of coefficients."""
        return self.phi.probabilities(beta[:, : self.phi.width]), self.p.probabilities(beta[:, self.phi.width :])

    @cached_property
    def rows(self) -> Floats:
        """The logit of every cell, survival's then detection's, as a function of the coefficients."""
        return np.vstack(
            [np.pad(self.phi.basis, ((0, 0), (0, self.p.width))), np.pad(self.p.basis, ((0, 0), (self.phi.width, 0)))]
        )

    @cached_property
    def reached(self) -> tuple[Bools, Bools]:
        """The cells of survival and of detection that some marked animal could pass through."""
        released = releases(self.strata.observed)[0] > 0
        marked = np.logical_or.accumulate(released.any(axis=1), axis=1)
        released[:, 1, 1:] |= marked[:, :-1]
        return released.ravel(), marked.ravel() & ~self.strata.unsurveyed

    def nearest(self, logits: Floats) -> Floats:
        split = self.phi.cells.size
        return np.hstack([self.phi.nearest(logits[:, :split]), self.p.nearest(logits[:, split:])])

    def inside(self, logits: Floats) -> Floats:
        """A start near these logits that is clear of the boundaries."""
        highest = np.maximum(_START_LIMIT, self.flat_logits(0.98, 0.5))
        return self.nearest(np.clip(logits, -_START_LIMIT, highest)[None])[0]

    def flat_logits(self, survival: float, detection: float) -> Floats:
        """Constant survival over a typical interval, and constant detection."""
        phi = np.clip(survival ** (1 / np.median(self.strata.histories.intervals)), 1e-12, 1 - 1e-12)
        return np.repeat(logit(np.array([phi, detection])), [self.phi.cells.size, self.p.cells.size])

    @cached_property
    def redundant(self) -> Floats:
        """Directions in the coefficients that these releases could never inform."""
        jitter = np.random.default_rng(0).uniform(-0.7, 0.7, self.width)
        point = self.nearest(self.flat_logits(0.75, 0.5)[None]) + jitter
        likelihood = self.likelihood(self.strata.unit_releases)
        return redundant_directions(likelihood.expected_information(point, np.zeros(1, np.int64))[0])

    def contains(self, other: "CJSModel") -> bool:
        """Whether `other` is a special case of this model."""
        return self.phi.contains(other.phi) and self.p.contains(other.p)
