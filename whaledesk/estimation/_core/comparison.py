"""Ranking and averaging models as MARK does."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from whaledesk.estimation._core.types import EstimationError, Floats

# An average is given only where the models that can estimate a quantity hold this much weight.
LEAST_SUPPORT = 0.5


class Fitted(Protocol):
    @property
    def neg2lnl(self) -> float: ...
    @property
    def parameters(self) -> int: ...
    @property
    def sample_size(self) -> int: ...
    @property
    def converged(self) -> bool: ...
    @property
    def c_hat(self) -> float: ...


Fit = TypeVar("Fit", bound=Fitted)


@dataclass(frozen=True)
class Rank:
    """The standing of the fit at `index`. With a c-hat of 1, `qaicc` is the AICc."""

    index: int
    qaicc: float | None
    delta: float | None
    weight: float


def check_c_hat(c_hat: float) -> None:
    if not c_hat >= 1:
        raise EstimationError(f"c-hat must be 1 or more, not {c_hat:g}. Use 1 where the fit tests give less.")


def information_criterion(neg2lnl: float, parameters: int, sample_size: int, c_hat: float = 1.0) -> float | None:
    """AICc, or QAICc for a c-hat above 1. None where the sample is too small to define it."""
    spare = sample_size - parameters - 1
    if spare <= 0:
        return None
    return neg2lnl / c_hat + 2 * parameters + 2 * parameters * (parameters + 1) / spare


def rank_models(fits: Sequence[Fitted]) -> tuple[Rank, ...]:
    """Akaike weights, best first. A fit that did not converge, or has no AICc, weighs nothing."""
    if len({(fit.sample_size, fit.c_hat) for fit in fits}) > 1:
        raise EstimationError("Models can be compared only when fitted to the same histories with the same c-hat.")
    scores = [information_criterion(fit.neg2lnl, fit.parameters, fit.sample_size, fit.c_hat) for fit in fits]
    usable = np.array([np.inf if s is None or not fit.converged else s for s, fit in zip(scores, fits, strict=True)])
    if not np.isfinite(usable).any():
        return tuple(Rank(index, score, None, 0.0) for index, score in enumerate(scores))
    delta = usable - usable.min()
    weights = np.exp(-delta / 2) / np.exp(-delta / 2).sum()
    return tuple(
        Rank(int(i), scores[i], float(delta[i]) if np.isfinite(delta[i]) else None, float(weights[i]))
        for i in np.argsort(usable, kind="stable")
    )


def weighted(fits: list[Fit]) -> tuple[list[Fit], Floats]:
    """The fits that carry weight, best first, and their weights."""
    if len(fits) == 1 and fits[0].converged:
        return fits, np.ones(1)
    ranks = [rank for rank in rank_models(fits) if rank.weight > 1e-6]
    if not ranks:
        raise EstimationError("No model could be fitted to so few resightings, so there is no abundance estimate.")
    weights = np.array([rank.weight for rank in ranks])
    return [fits[rank.index] for rank in ranks], weights / weights.sum()


def average(weights: Floats, values: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Model-averaged values and unconditional variances, from arrays of models by quantities.

    The variance is Burnham and Anderson's revised one: the variance within models plus the spread
    between them. A model with no estimate of a quantity is left out of that quantity.
    """
    known = np.isfinite(values)
    share = weights[:, None] * known
    support = share.sum(axis=0)
    share /= np.where(support >= LEAST_SUPPORT, support, np.nan)
    mean = np.sum(share * np.where(known, values, 0), axis=0)
    return mean, np.sum(share * np.where(known, variances + (values - mean) ** 2, 0), axis=0)
