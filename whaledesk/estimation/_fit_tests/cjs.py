"""Goodness of fit of the time-dependent Cormack-Jolly-Seber model."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtr

from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._fit_tests.contingency import Method, independence
from whaledesk.estimation._fit_tests.heterogeneity import Heterogeneity, heterogeneity

_TESTS = ("test3sr", "test3sm", "test2ct", "test2cl")
_SIGNED = ("test3sr", "test2ct")


@dataclass(frozen=True)
class Component:
    """One occasion's table in one group. `method` is ``"none"`` where it cannot be tested."""

    group: str
    occasion: int
    chi2: float
    df: int
    p: float | None
    z: float | None
    method: Method


@dataclass(frozen=True)
class ChiSquare:
    """A sum of components. `p` is None with no degrees of freedom.

    Tests 3.SR and 2.CT also have a signed `z`: positive for transience in 3.SR, and negative for
    trap-happiness in 2.CT. `p_one_sided` is for that direction.
    """

    chi2: float
    df: int
    p: float | None
    z: float | None = None
    p_one_sided: float | None = None
    p_two_sided: float | None = None
    components: tuple[Component, ...] = ()


@dataclass(frozen=True)
class GoodnessOfFit:
    """The tests summed over groups; `groups` holds each group's own.

    `c_hat` is the overall chi-square over its degrees of freedom. `c_hat_transients` leaves out
    test 3.SR, and is the one for models with transients.
    """

    test3sr: ChiSquare
    test3sm: ChiSquare
    test2ct: ChiSquare
    test2cl: ChiSquare
    overall: ChiSquare
    without_transience: ChiSquare
    c_hat: float | None
    c_hat_transients: float | None
    heterogeneity: Heterogeneity
    groups: "dict[str, GoodnessOfFit]"


def goodness_of_fit(histories: CaptureHistories) -> GoodnessOfFit:
    """Tests 3.SR, 3.Sm, 2.CT and 2.CL within each group, and the test of unequal catchability."""
    parts = histories.by_group()
    components = {group: _components(part, group) for group, part in parts.items()}
    groups = {g: _combine(components[g], heterogeneity(part), {}) for g, part in parts.items() if histories.groups}
    merged = {test: [c for found in components.values() for c in found[test]] for test in _TESTS}
    return _combine(merged, heterogeneity(histories), groups)


def _components(histories: CaptureHistories, group: str) -> dict[str, list[Component]]:
    size = len(histories.occasions)
    found: dict[str, list[Component]] = {test: [] for test in _TESTS}

    def add(test: str, occasion: int, table: object, direction: int = 0) -> None:
        result = independence(np.array(table))
        z = direction * result.z + 0.0 if direction else None
        found[test].append(
            Component(group, histories.occasions[occasion], result.chi2, result.df, result.p, z, result.method)
        )

    m = histories.m_array()
    for i in range(1, size - 1):
        rows = np.flatnonzero(histories.seen[:, i] & ~(histories.lost & (histories.last == i)))
        later = histories.seen[rows, i + 1 :]
        # The last column holds those never seen again.
        gap = np.where(later.any(axis=1), later.argmax(axis=1), later.shape[1])
        fates = np.zeros((2, later.shape[1] + 1))
        np.add.at(fates, ((histories.first[rows] == i).astype(int), gap), histories.counts[rows])
        add("test3sr", i, np.column_stack([fates[:, :-1].sum(axis=1), fates[:, -1]]), 1)
        add("test3sm", i, fates[:, :-1])
        next_seen = np.array([m[:i, i:].sum(axis=0), m[i, i:]])  # missed at i, then seen at i
        if i < size - 2:
            add("test2ct", i, np.column_stack([next_seen[:, 0], next_seen[:, 1:].sum(axis=1)]), 1)
        if i < size - 3:
            add("test2cl", i, next_seen[:, 1:])
    return found


def _combine(
    components: dict[str, list[Component]], unequal: Heterogeneity, groups: dict[str, GoodnessOfFit]
) -> GoodnessOfFit:
    tests = {name: _test(name, found) for name, found in components.items()}
    overall = _sum(tests.values())
    rest = _sum(test for name, test in tests.items() if name != "test3sr")
    return GoodnessOfFit(
        **tests,
        overall=overall,
        without_transience=rest,
        c_hat=overall.chi2 / overall.df if overall.df else None,
        c_hat_transients=rest.chi2 / rest.df if rest.df else None,
        heterogeneity=unequal,
        groups=groups,
    )


def _sum(parts: Iterable[ChiSquare | Component]) -> ChiSquare:
    terms = list(parts)
    chi2, df = float(sum(part.chi2 for part in terms)), sum(part.df for part in terms)
    return ChiSquare(chi2, df, float(chdtrc(df, chi2)) if df else None)


def _test(name: str, components: list[Component]) -> ChiSquare:
    total = _sum(components)
    if name not in _SIGNED or not total.df:
        return ChiSquare(total.chi2, total.df, total.p, components=tuple(components))
    z = sum(component.z or 0.0 for component in components) / len(components) ** 0.5
    one_sided = float(ndtr(-z if name == "test3sr" else z))
    return ChiSquare(total.chi2, total.df, total.p, z, one_sided, float(2 * ndtr(-abs(z))), tuple(components))
