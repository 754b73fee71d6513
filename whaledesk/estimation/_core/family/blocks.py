"""A family's parameters as arrays, each under a formula."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from whaledesk._words import listed
from whaledesk.estimation._core.design import Axis, Cells, Design, Variable, build_design, fixed_cells
from whaledesk.estimation._core.family.autodiff import Traced, exp, expit
from whaledesk.estimation._core.formula import Formula, parse_formula
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.strata import Strata
from whaledesk.estimation._core.types import Bools, EstimationError, Floats, Ints

Formulas = Mapping[str, Formula]
Link = Literal["logit", "log"]


@dataclass(frozen=True)
class Dimension:
    """One axis of a parameter's array, with the labels and the terms that it brings.

    `absent` are labels that it has in other models of the family, and not in this one.
    """

    size: int
    axes: Mapping[str, Axis] = field(default_factory=dict)
    variables: Mapping[str, Variable] = field(default_factory=dict)
    absent: tuple[str, ...] = ()


def factor(name: str, levels: Iterable[object], *aliases: str) -> Dimension:
    labels = tuple(map(str, levels))
    variables = dict.fromkeys((name, *aliases), Variable(name))
    return Dimension(len(labels), {name: Axis(labels, np.arange(len(labels)))}, variables)


def switch(name: str, levels: tuple[str, str], on: int, wanted: bool) -> Dimension:
    """A term that is 1 at the level `on`. A model that does not want it has one cell in place of two."""
    if not wanted:
        return Dimension(1, {}, {name: Variable(None, np.zeros(1))}, levels)
    return Dimension(2, {name: Axis(levels, np.arange(2))}, {name: Variable(name, 1.0 * (np.arange(2) == on))})


def timeline(histories: CaptureHistories, steps: int, lag: int = 0) -> Dimension:
    """Step 0 takes its label and its covariates from occasion `lag`."""
    elapsed = np.r_[0, np.cumsum(histories.intervals)][lag : lag + steps]
    times = factor("time", histories.occasions[lag : lag + steps])
    covariates = {
        name: Variable("time", values[lag if len(values) > steps else 0 :][:steps])
        for name, values in histories.occasion_covariates.items()
        if len(values) >= steps
    }
    return Dimension(
        steps, times.axes, {**times.variables, "Time": Variable("time", elapsed - elapsed[0]), **covariates}
    )


@dataclass(frozen=True)
class Block:
    """One parameter. `start` is on the scale of the link, and `animals` is how many each cell speaks for."""

    design: Design
    shape: tuple[int, ...]
    link: Link
    start: Floats
    animals: Floats

    def values(self, links: Traced) -> Traced:
        free = self.design.free
        found = expit(links) if self.link == "logit" else exp(links)
        if not free.all():
            found = found * free + np.nan_to_num(self.design.fixed)
        return found.reshape(links.shape[0], *self.shape)

    def where(self, axis: str, level: int) -> Bools:
        return self.design.cells.axes[axis].codes == level


class Layout:
    """What the models of one comparison share: the histories, their strata and the values held fixed."""

    def __init__(self, histories: CaptureHistories, models: Sequence[Formulas], fixed: Mapping[str, float]) -> None:
        strata = Strata(histories, [formula for model in models for formula in model.values()])
        self.histories, self.fixed = histories, fixed
        self.stratum: Ints = strata.of_history
        self.surveyed: Bools = strata.surveyed
        self.animals: Floats = np.bincount(self.stratum, histories.counts).astype(float)
        self.strata = Dimension(strata.count, *strata.animal_terms(np.arange(strata.count)))
        names = [[axis.levels[code] for code in axis.codes] for axis in self.strata.axes.values()]
        self.group_of_stratum = [", ".join(parts) for parts in zip(*names, strict=True)] or [""] * strata.count
        self._named: list[str] = []
        self._held: set[str] = set()

    def block(
        self,
        name: str,
        formula: Formula,
        dimensions: Sequence[Dimension],
        start: ArrayLike,
        link: Link = "logit",
        zero: ArrayLike = False,
    ) -> Block:
        """`start` is a typical value, and `zero` marks cells that are 0 by design. Both are broadcast."""
        shape = tuple(each.size for each in dimensions)
        cells = _cells(name, dimensions, is_probability=link == "logit")
        absent = {level for each in dimensions for level in each.absent}
        own = {key: value for key, value in self.fixed.items() if _names(key, name) and not parts_of(key) & absent}
        (fixed,) = fixed_cells(own, [cells])
        self._held.update(own)
        if np.any((fixed < 0) | np.isinf(fixed)):
            raise EstimationError(f"{name} must be fixed at a number that is 0 or more.")
        fixed[np.broadcast_to(np.asarray(zero, dtype=bool), shape).ravel()] = 0
        self._named.append(name)
        typical = np.broadcast_to(np.asarray(start, dtype=float), shape)
        stratum = np.indices(shape)[next(n for n, each in enumerate(dimensions) if each is self.strata)]
        links = logit(np.clip(typical, 1e-9, 1 - 1e-9)) if link == "logit" else np.log(typical)
        return Block(build_design(cells, formula, fixed), shape, link, links, self.animals[stratum].ravel())

    def survival(
        self, formula: Formula, occasions: CaptureHistories, *more: Dimension, transients: bool = True
    ) -> Block:
        """By stratum, by first or later interval, by interval, and by any `more` dimensions."""
        fixes_part = any(_names(key, "phi") and parts_of(key) & {"first", "later"} for key in self.fixed)
        age = switch("transient", ("first", "later"), 0, "transient" in formula.variables or fixes_part)
        steps = timeline(occasions, len(occasions.intervals))
        start = 0.8 ** (1 / np.median(occasions.intervals))
        return self.block("phi", formula, [self.strata, age if transients else Dimension(1), steps, *more], start)

    def by_stratum(self, flags: Bools) -> Floats:
        """The animals with each flag, from flags by history and occasion."""
        totals = np.zeros((self.strata.size, flags.shape[1]))
        np.add.at(totals, self.stratum, flags * self.histories.counts[:, None])
        return totals

    def mean(self, values: Floats) -> Floats:
        """Over the animals, from an array by batch and stratum."""
        return np.tensordot(values, self.animals / self.animals.sum(), (1, 0))

    def check_fixed(self) -> None:
        """Once every model is laid out: each fixed value must belong to one of them."""
        for key, value in self.fixed.items():
            if not any(_names(key, name) for name in self._named):
                known = listed(dict.fromkeys(self._named), joiner="or")
                raise EstimationError(f"{key!r} cannot be fixed. Name {known}, or part of one, as in p[2015].")
            if key not in self._held:
                raise EstimationError(f"No model has {key}. Add the term that it belongs to, or do not fix it.")
            if math.isnan(value):
                raise EstimationError(f"{key} must be fixed at a number.")

    def refuse_losses(self, family: str) -> None:
        if self.histories.lost.any():
            raise EstimationError(
                f"{family} cannot allow for losses on capture, which a negative frequency marks. "
                "Leave those animals out, or fit a CJS model."
            )


def parse_models(
    models: Sequence[Mapping[str, str | None]], defaults: Mapping[str, str | None]
) -> list[dict[str, Formula]]:
    """`defaults` names every parameter. One whose formula is None is not part of the model."""
    if not models:
        raise EstimationError("Give one model or more.")
    if unknown := [name for model in models for name in model if name not in defaults]:
        raise EstimationError(f"These models have no parameter {unknown[0]!r}. Use {listed(defaults, joiner='or')}.")
    whole = [{**defaults, **model} for model in models]
    return [{name: parse_formula(text) for name, text in model.items() if text is not None} for model in whole]


def parts_of(request: str) -> set[str]:
    """The labels in the brackets of a request such as ``p[2015, class 1]``."""
    return {part.strip() for part in request.partition("[")[2].rstrip("] ").split(",")}


def _names(request: str, parameter: str) -> bool:
    return request.partition("[")[0].strip().lower() == parameter


def _cells(name: str, dimensions: Sequence[Dimension], is_probability: bool) -> Cells:
    places = np.indices([each.size for each in dimensions]).reshape(len(dimensions), -1)
    axes: dict[str, Axis] = {}
    variables: dict[str, Variable] = {}
    for dimension, place in zip(dimensions, places, strict=True):
        axes |= {key: Axis(axis.levels, axis.codes[place]) for key, axis in dimension.axes.items()}
        for key, variable in dimension.variables.items():
            if key in variables:
                raise EstimationError(f"{key!r} is a term of this model, so a group or covariate needs another name.")
            variables[key] = variable if variable.values is None else replace(variable, values=variable.values[place])
    # Labels and the order of estimates go by occasion first.
    ordered = dict(sorted(axes.items(), key=lambda item: item[0] not in ("session", "time")))
    return Cells(name, places.shape[1], ordered, variables, is_probability)
