"""From a formula to the design matrix of one real parameter, on the logit scale."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from whaledesk._words import listed
from whaledesk.estimation._core.formula import Formula
from whaledesk.estimation._core.histories import distinct_rows
from whaledesk.estimation._core.types import Bools, EstimationError, Floats, Ints

_FIX = re.compile(r"\s*(\w+)\s*(?:\[(.*)\])?\s*")
_MOST_ENTRIES = 30_000_000
_HINTS = {
    **{
        name: f" If a MARK file has groups, they are pooled until you name them: add --groups {name}=A,B."
        for name in ("sex", "group")
    },
    "effort": " Give a survey log or an effort table to use effort.",
    "trap": " Trap response is a term of p in the CJS models with unequal detection.",
    "mixture": " A mixture is a term of p in closed models, the robust design and CJS with unequal detection.",
}


@dataclass(frozen=True)
class Axis:
    """One way in which a parameter's cells differ, such as the occasion or the sex."""

    levels: tuple[str, ...]
    codes: Ints


@dataclass(frozen=True)
class Variable:
    """A name that a formula may use: a factor over its axis, or a number for every cell.

    A number that varies along a second axis names that as `within`.
    """

    axis: str | None
    values: Floats | None = None
    within: str | None = None


@dataclass(frozen=True)
class Cells:
    """Every value that one parameter can take in a model, flattened."""

    parameter: str
    size: int
    axes: Mapping[str, Axis]
    variables: Mapping[str, Variable]
    is_probability: bool = True


@dataclass(frozen=True)
class Design:
    """A parameter's cells as a linear function of its coefficients.

    `basis` has orthogonal columns, so the optimiser sees the same problem whatever the units of
    a covariate. `to_coefficients` turns its coordinates into the coefficients named in `columns`.
    """

    cells: Cells
    formula: Formula
    basis: Floats
    columns: tuple[str, ...]
    to_coefficients: Floats
    fixed: Floats  # NaN where the cell is free

    @property
    def free(self) -> Bools:
        return np.isnan(self.fixed)

    @property
    def width(self) -> int:
        return self.basis.shape[1]

    def probabilities(self, beta: Floats) -> Floats:
        return np.where(self.free, expit(beta @ self.basis.T), self.fixed)

    def nearest(self, logits: Floats) -> Floats:
        """The coordinates whose logits come closest to these."""
        return logits @ self.basis / np.sum(self.basis**2, axis=0)

    def contains(self, other: "Design") -> bool:
        """Whether `other` is a special case of this design."""
        return np.allclose(self.nearest(other.basis.T) @ self.basis.T, other.basis.T, atol=1e-7)

    def distinct(self, used: Bools) -> list[tuple[str, Ints]]:
        """The parameter's separate values in order of occasion: a label and the cells of each."""
        variables = [self.cells.variables[name] for name in self.formula.variables]
        named = {axis for each in variables for axis in (each.axis, each.within)}
        axes = [axis for name, axis in self.cells.axes.items() if name in named]
        marks = np.nan_to_num(self.fixed, nan=-1.0)
        # Where a value is fixed for part of a label, other axes must tell the parts apart.
        spare = [axis for name, axis in self.cells.axes.items() if name not in named]
        for extra in itertools.chain.from_iterable(itertools.combinations(spare, n) for n in range(len(spare) + 1)):
            keys = np.column_stack([np.zeros(self.cells.size), *(a.codes for a in (*axes, *extra))])[used]
            if len(distinct_rows(keys)[0]) == len(distinct_rows(np.column_stack([keys, marks[used]]))[0]):
                break
        axes = [axis for axis in self.cells.axes.values() if any(axis is a for a in (*axes, *extra))]
        index = np.flatnonzero(used)
        example, which = distinct_rows(np.column_stack([0 * index, *(a.codes[index] for a in axes)]))
        labels = [", ".join(a.levels[a.codes[cell]] for a in axes) for cell in index[example]]
        name = self.cells.parameter
        return [(f"{name}[{label}]" if label else name, index[which == n]) for n, label in enumerate(labels)]


def build_design(cells: Cells, formula: Formula, fixed: Floats) -> Design:
    for name in formula.variables:
        if name not in cells.variables:
            raise EstimationError(
                f"{name!r} is not a term of {cells.parameter} in these data. "
                f"Use {listed(['1', *cells.variables], 20, 'or')}.{_HINTS.get(name, '')}"
            )
    names, matrix = _columns(cells, formula)
    matrix[~np.isnan(fixed)] = 0
    kept, basis = _independent(matrix)
    basis *= np.sqrt(np.isnan(fixed).sum() / max(len(kept), 1))
    return Design(
        cells=cells,
        formula=formula,
        basis=basis,
        columns=tuple(names[column] for column in kept),
        to_coefficients=np.linalg.solve(basis.T @ matrix[:, kept], basis.T @ basis),
        fixed=fixed,
    )


def fixed_cells(requests: Mapping[str, float], parameters: list[Cells]) -> list[Floats]:
    """For each parameter, the cells that requests such as ``{"p[2015]": 0}`` hold still."""
    by_name = {cells.parameter.lower(): cells for cells in parameters}
    fixed = {name: np.full(cells.size, np.nan) for name, cells in by_name.items()}
    for request, value in requests.items():
        match = _FIX.fullmatch(request)
        name = match[1].lower() if match else ""
        if match is None or name not in by_name:
            raise EstimationError(
                f"{request!r} cannot be fixed. Name {listed((cells.parameter for cells in parameters), joiner='or')}, "
                "or part of one, as in p[2015] or phi[later]."
            )
        if by_name[name].is_probability and not 0 <= value <= 1:
            raise EstimationError(f"{request} is a probability: fix it between 0 and 1, not at {value:g}.")
        fixed[name][_select(by_name[name], match[2] or "")] = value
    return list(fixed.values())


def _select(cells: Cells, levels: str) -> Bools:
    chosen = np.ones(cells.size, dtype=bool)
    for level in filter(None, map(str.strip, levels.split(","))):
        axis = next((axis for axis in cells.axes.values() if level in axis.levels), None)
        if axis is None:
            known = [level for axis in cells.axes.values() for level in axis.levels]
            raise EstimationError(f"{cells.parameter} has no part {level!r}. It has {listed(known, 50)}.")
        chosen &= axis.codes == axis.levels.index(level)
    if not chosen.any():
        raise EstimationError(f"{cells.parameter}[{levels}] names nothing. Fix one occasion at a time.")
    return chosen


def _columns(cells: Cells, formula: Formula) -> tuple[list[str], Floats]:
    names, columns = ["intercept"], [np.ones(cells.size)]
    for term in formula.terms:
        for parts in itertools.product(*(_variable_columns(cells, name) for name in term)):
            names.append(":".join(name for name, _ in parts))
            columns.append(np.prod([values for _, values in parts], axis=0))
            if len(columns) * cells.size > _MOST_ENTRIES or len(columns) > 2000:
                raise EstimationError(f"{cells.parameter}({formula.text}) is too large to fit. Use fewer terms.")
    return names, np.column_stack(columns)


def _variable_columns(cells: Cells, name: str) -> list[tuple[str, Floats]]:
    variable = cells.variables[name]
    if variable.values is not None:
        return [(name, variable.values)]
    axis = cells.axes[name if variable.axis is None else variable.axis]
    # The first level goes last, so it is the one dropped as redundant: the usual reference level.
    order = [*range(1, len(axis.levels)), 0]
    return [(f"{name} {axis.levels[n]}", (axis.codes == n).astype(float)) for n in order]


def _independent(matrix: Floats) -> tuple[list[int], Floats]:
    """The columns that earlier ones do not span, and an orthonormal basis of them."""
    kept: list[int] = []
    basis = np.zeros(matrix.shape[::-1])
    for number, column in enumerate(matrix.T):
        found = basis[: len(kept)]
        rest = column - (found @ column) @ found
        rest -= (found @ rest) @ found
        if np.linalg.norm(rest) > 1e-9 * np.linalg.norm(column):
            basis[len(kept)] = rest / np.linalg.norm(rest)
            kept.append(number)
    return kept, basis[: len(kept)].T.copy()
