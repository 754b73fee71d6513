"""Tests of independence in tables of two rows, with U-CARE's rules for sparse counts."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtrc, gammaln, ndtri

from whaledesk.estimation._core.types import Floats

Method = Literal["chi-square", "Fisher", "none"]

_LEAST_EXPECTED = 2


@dataclass(frozen=True)
class Independence:
    chi2: float
    df: int
    p: float | None
    z: float  # positive where the top left cell holds more than expected
    method: Method


def independence(counts: np.ndarray) -> Independence:
    table = _pooled(np.asarray(counts, dtype=float))
    if np.any(table.sum(axis=0) == 0) or np.any(table.sum(axis=1) == 0) or table.shape[1] < 2:
        return Independence(0.0, 0, None, 0.0, "none")
    expected, df = _expected(table), table.shape[1] - 1
    sign = float(np.sign(table[0, 0] - expected[0, 0]))
    if expected.min() < _LEAST_EXPECTED:
        p = _fisher(table)
        chi2 = float(ndtri(max(p, 1e-300) / 2) ** 2)
        return Independence(chi2, df, p, sign * chi2**0.5, "Fisher")
    chi2 = float(np.sum((table - expected) ** 2 / expected))
    return Independence(chi2, df, float(chdtrc(df, chi2)), sign * chi2**0.5, "chi-square")


def _expected(table: Floats) -> Floats:
    return np.outer(table.sum(axis=1), table.sum(axis=0)) / max(table.sum(), 1)


def _pooled(table: Floats) -> Floats:
    """Merge end columns until the counts suffice or two remain.

    Pooling starts on the right, and changes ends whenever the other end is strictly lighter.
    """
    columns, end = list(table.T), -1
    while len(columns) > 2 and _expected(np.column_stack(columns)).min() < _LEAST_EXPECTED:
        outer = columns.pop(end)
        columns[end] = columns[end] + outer
        if columns[-1 - end].sum() < columns[end].sum():
            end = -1 - end
    return np.column_stack(columns)


def _fisher(table: Floats) -> float:
    """Two-sided: the chance of a table no more likely than this one, with these margins.

    Importing scipy.stats for this would take longer than a whole analysis.
    """
    row, column, total = table[0].sum(), table[:, 0].sum(), table.sum()
    corner = np.arange(max(0, row + column - total), min(row, column) + 1)
    cells = np.array([corner, row - corner, column - corner, total - row - column + corner])
    log_chance = -gammaln(cells + 1).sum(axis=0)
    chance = np.exp(log_chance - log_chance.max())
    observed = chance[corner == table[0, 0]][0]
    return float(min(chance[chance <= observed * (1 + 1e-7)].sum() / chance.sum(), 1.0))
