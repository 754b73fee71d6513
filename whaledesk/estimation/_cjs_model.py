"""A Cormack-Jolly-Seber model laid over one set of histories."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logit

from whaledesk.estimation._cjs_likelihood import (
    AGAIN,
    MISSED,
    NEVER,
    SEEN,
    CJSLikelihood,
    history_tallies,
    releases,
)  # fmt: skip
from whaledesk.estimation._design import Axis, Cells, Design, Variable, build_design, fixed_cells
from whaledesk.estimation._formula import Formula
from whaledesk.estimation._histories import CaptureHistories, distinct_rows
from whaledesk.estimation._identifiability import redundant_directions
from whaledesk.estimation._types import Bools, EstimationError, Floats, Ints

# Beyond this many logits the surface is so flat that a start there could pass for an optimum.
_START_LIMIT = 4.0


class Strata:
    """The histories, divided as finely as a set of models needs: each stratum has one m-array."""

    def __init__(self, histories: CaptureHistories, formulas: Iterable[Formula]) -> None:
        self.histories = histories
        self._used = {name for formula in formulas for name in formula.variables}
        keys: list[np.ndarray] = [np.unique(v, return_inverse=True)[1] for v in histories.groups.values()]
        keys += [v for name, v in histories.individual_covariates.items() if name in self._used]
        self._example, self.of_history = distinct_rows(
            np.column_stack([np.packbits(histories.surveyed, axis=1), *keys])
        )
        self.count = len(self._example)
        self._members = [np.flatnonzero(self.of_history == s) for s in range(self.count)]
        each = history_tallies(histories)
        self._each = [each[members].reshape(len(members), -1) for members in self._members]
        self.observed = self.tally(histories.counts[None].astype(float))

    def tally(self, weights: Floats) -> Floats:
        """The tallies of a batch of data sets, each given as a count for every history."""
        totals = [weights[:, members] @ each for members, each in zip(self._members, self._each, strict=True)]
        return np.stack(totals, axis=1).reshape(len(weights), self.count, -1, len(self.histories.intervals))

    @cached_property
    def unsurveyed(self) -> Bools:
        return ~self.histories.surveyed[self._example, 1:].ravel()

    @cached_property
    def phi_cells(self) -> Cells:
        stratum, age, step = np.indices((self.count, 2, len(self.histories.intervals))).reshape(3, -1)
        return self._cells("phi", stratum, step, 0, age)

    @cached_property
    def p_cells(self) -> Cells:
        stratum, step = np.indices((self.count, len(self.histories.intervals))).reshape(2, -1)
        return self._cells("p", stratum, step, 1, None)

    def _cells(self, name: str, stratum: Ints, step: Ints, lag: int, age: Ints | None) -> Cells:
        """Survival takes its label and covariates from an interval's start, detection from its end."""
        data, steps = self.histories, len(self.histories.intervals)
        axes = {"time": Axis(tuple(map(str, data.occasions[lag : lag + steps])), step)}
        elapsed = np.r_[0, np.cumsum(data.intervals)]
        variables = {"time": Variable("time"), "Time": Variable("time", elapsed[step + lag] - elapsed[lag])}
        if age is not None:
            axes["transient"] = Axis(("first", "later"), age)
            variables["transient"] = Variable("transient", 1.0 - age)
        for covariate, values in data.occasion_covariates.items():
            variables[covariate] = Variable("time", values[step + (lag if len(values) > steps else 0)])
        for group, labels in data.groups.items():
            levels, codes = np.unique(labels, return_inverse=True)
            axes[group] = Axis(tuple(levels.tolist()), codes[self._example][stratum])
            variables[group] = Variable(group)
        for covariate, values in data.individual_covariates.items():
            variables[covariate] = Variable(None, values[self._example][stratum])
        return Cells(name, len(step), axes, variables)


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
        model._check_fixed()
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
        # One release wherever there were any: the rank must not depend on the sample's size.
        tally = np.zeros_like(self.strata.observed)
        tally[:, :, NEVER] = releases(self.strata.observed) > 0
        return redundant_directions(self.likelihood(tally).expected_information(point, np.zeros(1, np.int64))[0])

    def contains(self, other: "CJSModel") -> bool:
        """Whether `other` is a special case of this model."""
        return all(
            np.allclose(mine.nearest(theirs.basis.T) @ mine.basis.T, theirs.basis.T, atol=1e-7)
            for mine, theirs in ((self.phi, other.phi), (self.p, other.p))
        )

    def _check_fixed(self) -> None:
        tally = self.strata.observed[0]
        for design, value, count, what in (
            (self.phi, 0, tally[:, AGAIN], "seen afterwards"),
            (self.p, 0, tally[:, SEEN], "seen then"),
            (self.p, 1, tally[:, MISSED], "missed then and seen later"),
        ):
            if np.any((design.fixed == value) & (count.ravel() > 0)):
                raise EstimationError(
                    f"{design.cells.parameter} cannot be fixed at {value}: some animals were {what}. "
                    "Choose another value."
                )
        never = tally[:, NEVER]
        certain = self.phi.fixed.reshape(never.shape) * self.p.fixed.reshape(len(tally), 1, -1) == 1
        if np.any(certain & (never > 0)):
            raise EstimationError("phi and p cannot both be fixed at 1: some animals were never seen again.")
