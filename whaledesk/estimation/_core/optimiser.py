"""Maximum likelihood for many starts or many data sets at once."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from whaledesk._threads import ONE_BLAS_THREAD
from whaledesk.estimation._core.types import Bools, Floats, Ints

# Damping in proportion to the gradient keeps convergence fast along the flat ridges that
# confounded parameters make. It eases while full steps succeed, and returns when one does not.
_FIRM_DAMPING = 0.1
_LIGHT_DAMPING = 0.001
_LONGEST_STEP = 2.5  # logits
_MOST_ITERATIONS = 300
_MOST_HALVINGS = 25


class Likelihood(Protocol):
    """A batch of log-likelihoods. `rows` says which member each row of `beta` belongs to.

    One that also has `expected_information(beta, rows)` is climbed by Fisher scoring where it is not concave.
    """

    def value(self, beta: Floats, rows: Ints) -> Floats: ...

    def derivatives(self, beta: Floats, rows: Ints) -> tuple[Floats, Floats]:
        """The gradient and the observed information."""
        ...


@dataclass(frozen=True)
class Optimum:
    beta: Floats
    log_likelihood: Floats
    converged: Bools

    @property
    def best(self) -> int:
        """The highest of several starts. Among those of the same height, one that converged."""
        return int(np.nanargmax(self.log_likelihood + 1e-7 * self.converged))


def one_thread() -> AbstractContextManager[object]:
    """These matrices are so small that a threaded BLAS spends its time waiting."""
    return ONE_BLAS_THREAD


def maximise(likelihood: Likelihood, start: Floats, rows: Ints, tolerance: float) -> Optimum:
    """Climb from each start until a step promises less than `tolerance` in log-likelihood."""
    beta = start.copy()
    value = likelihood.value(beta, rows)
    converged = np.full(len(beta), beta.shape[1] == 0)
    active = np.flatnonzero(~converged & np.isfinite(value))
    damping = np.full(len(beta), _FIRM_DAMPING)
    for _ in range(_MOST_ITERATIONS):
        if active.size == 0:
            break
        step, promise = _step(likelihood, beta[active], rows[active], damping[active])
        done = promise < tolerance
        converged[active[done]] = True
        active, step, promise = active[~done], step[~done], promise[~done]

        damping[active] = np.maximum(damping[active] / 4, _LIGHT_DAMPING)
        waiting = np.arange(active.size)
        for halving in range(_MOST_HALVINGS):
            if waiting.size == 0:
                break
            members = active[waiting]
            trial = beta[members] + step[waiting] / 2**halving
            reached = likelihood.value(trial, rows[members])
            better = reached > value[members]
            beta[members[better]], value[members[better]] = trial[better], reached[better]
            waiting = waiting[~better]
            damping[active[waiting]] = np.minimum(damping[active[waiting]] * 16, _FIRM_DAMPING)
        # No step helps: that is the optimum only if the gain was lost in rounding.
        converged[active[waiting]] = promise[waiting] < 1e-5
        active = np.delete(active, waiting)
    return Optimum(beta, value, converged & np.isfinite(value))


def _step(likelihood: Likelihood, beta: Floats, rows: Ints, damping: Floats) -> tuple[Floats, Floats]:
    """Newton's step where the surface is concave, and elsewhere one that is sure to lead uphill."""
    gradient, information = likelihood.derivatives(beta, rows)
    rounding = 1e-10 + 1e-15 * np.abs(np.trace(information, axis1=1, axis2=2))
    ridge = (damping * np.linalg.norm(gradient, axis=1) + rounding)[:, None, None] * np.eye(beta.shape[1])
    awkward = ~_positive_definite(np.nan_to_num(information + ridge / 2))
    if awkward.any():
        expected = getattr(likelihood, "expected_information", None)
        information[awkward] = expected(beta[awkward], rows[awkward]) if expected else reflected(information[awkward])
    step = np.linalg.solve(information + ridge, gradient[..., None])[..., 0]
    length = np.maximum(np.linalg.norm(step, axis=1, keepdims=True), _LONGEST_STEP)
    return step * _LONGEST_STEP / length, np.abs(np.sum(step * gradient, axis=1))


def reflected(information: Floats) -> Floats:
    """The same curvatures, all made positive."""
    values, vectors = np.linalg.eigh(np.nan_to_num(information))
    return vectors * np.abs(values)[:, None] @ vectors.swapaxes(1, 2)


def _positive_definite(matrices: Floats) -> Bools:
    try:
        np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        return np.linalg.eigvalsh(matrices)[:, 0] > 0
    return np.ones(len(matrices), dtype=bool)
