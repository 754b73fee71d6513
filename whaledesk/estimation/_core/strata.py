"""Histories divided into strata, and the cells that a parameter has over them."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from whaledesk.estimation._core.design import Axis, Cells, Design, Variable
from whaledesk.estimation._core.formula import Formula
from whaledesk.estimation._core.histories import CaptureHistories, distinct_rows
from whaledesk.estimation._core.types import Bools, EstimationError, Floats, Ints
from whaledesk.estimation._models.cjs.likelihood import AGAIN, MISSED, NEVER, SEEN, history_tallies, releases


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
    def unit_releases(self) -> Floats:
        """One release wherever there were any: a model's rank must not depend on the sample's size."""
        tally = np.zeros_like(self.observed)
        tally[:, :, NEVER] = releases(self.observed) > 0
        return tally

    @cached_property
    def surveyed(self) -> Bools:
        return self.histories.surveyed[self._example]

    @cached_property
    def unsurveyed(self) -> Bools:
        return ~self.surveyed[:, 1:].ravel()

    @cached_property
    def phi_cells(self) -> Cells:
        return self.cells("phi", len(self.histories.intervals), by_age=True)

    @cached_property
    def p_cells(self) -> Cells:
        return self.cells("p", len(self.histories.intervals), lag=1)

    def cells(self, name: str, steps: int, lag: int = 0, by_age: bool = False) -> Cells:
        """A parameter's cells by stratum, class and step. Step 0 takes its label and covariates from occasion `lag`."""
        data = self.histories
        stratum, age, step = np.indices((self.count, 1 + by_age, steps)).reshape(3, -1)
        axes = {"time": Axis(tuple(map(str, data.occasions[lag : lag + steps])), step)}
        elapsed = np.r_[0, np.cumsum(data.intervals)]
        variables = {"time": Variable("time"), "Time": Variable("time", elapsed[step + lag] - elapsed[lag])}
        if by_age:
            axes["transient"] = Axis(("first", "later"), age)
            variables["transient"] = Variable("transient", 1.0 - age)
        for covariate, values in data.occasion_covariates.items():
            if len(values) >= steps:
                variables[covariate] = Variable("time", values[step + (lag if len(values) > steps else 0)])
        groups, traits = self.animal_terms(stratum)
        return Cells(name, len(step), axes | groups, variables | traits)

    def animal_terms(self, stratum: Ints) -> tuple[dict[str, Axis], dict[str, Variable]]:
        """The groups and individual covariates of cells that lie in these strata."""
        axes, variables = {}, {}
        for group, labels in self.histories.groups.items():
            levels, codes = np.unique(labels, return_inverse=True)
            axes[group] = Axis(tuple(levels.tolist()), codes[self._example][stratum])
            variables[group] = Variable(group)
        for covariate, values in self.histories.individual_covariates.items():
            variables[covariate] = Variable(None, values[self._example][stratum])
        return axes, variables

    def check_fixed(self, phi: Design, p: Design) -> None:
        """Refuse fixed values under which the resightings could not have happened."""
        tally = self.observed[0]
        for design, value, count, what in (
            (phi, 0, tally[:, AGAIN], "seen afterwards"),
            (p, 0, tally[:, SEEN], "seen then"),
            (p, 1, tally[:, MISSED], "missed then and seen later"),
        ):
            if np.any((design.fixed == value) & (count.ravel() > 0)):
                raise EstimationError(
                    f"{design.cells.parameter} cannot be fixed at {value}: some animals were {what}. "
                    "Choose another value."
                )
        never = tally[:, NEVER]
        certain = phi.fixed.reshape(never.shape) * p.fixed.reshape(len(tally), 1, -1) == 1
        if np.any(certain & (never > 0)):
            raise EstimationError("phi and p cannot both be fixed at 1: some animals were never seen again.")


def require_resightings(histories: CaptureHistories) -> None:
    if len(histories.occasions) < 2:
        raise EstimationError("Survival and detection need at least two occasions; there is one. Add more seasons.")
    if histories.resightings == 0:
        raise EstimationError(
            "No animal was seen on more than one occasion, so survival and detection cannot be estimated. "
            "Check that the same animal has the same ID in every season."
        )
