"""Arrays that remember how they were computed, so that a likelihood need not state its own gradient.

The first axis is always a batch of parameter values, which makes a whole Hessian one pass.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, Union

import numpy as np
from scipy import sparse, special

from whaledesk.estimation._core.types import Floats

Operand = Union["Traced", np.ndarray, float]
# An input, how the result's slope becomes that input's, and the part of the input that it belongs to.
_Source = tuple["Traced", Callable[[Floats], Floats], Any]

_clock = itertools.count()


class Traced:
    __slots__ = ("_made", "_sources", "value")
    __array_ufunc__ = None  # so that array * traced comes here

    def __init__(self, value: Any, *sources: _Source) -> None:
        self.value: Floats = value
        self._sources = sources
        self._made = next(_clock)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.value.shape

    def __add__(self, other: Operand) -> "Traced":
        return _combine(self.value + _value(other), (self, lambda g: g), (other, lambda g: g))

    def __sub__(self, other: Operand) -> "Traced":
        return _combine(self.value - _value(other), (self, lambda g: g), (other, np.negative))

    def __rsub__(self, other: Operand) -> "Traced":
        return _combine(_value(other) - self.value, (self, np.negative))

    def __mul__(self, other: Operand) -> "Traced":
        a, b = self.value, _value(other)
        return _combine(a * b, (self, lambda g: g * b), (other, lambda g: g * a))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: "Traced") -> "Traced":
        result = self.value / other.value
        return _combine(result, (self, lambda g: g / other.value), (other, lambda g: -g * result / other.value))

    def __pow__(self, power: Floats) -> "Traced":
        result = self.value**power
        return _combine(result, (self, lambda g: _over(g * power * result, self.value)))

    def __matmul__(self, other: Operand) -> "Traced":
        a, b = self.value, _value(other)
        return _combine(a @ b, (self, lambda g: g @ b.swapaxes(-1, -2)), (other, lambda g: a.swapaxes(-1, -2) @ g))

    def __getitem__(self, index: Any) -> "Traced":
        """Slices, whole numbers and None only. To pick out other elements, use a `Tally`."""
        return Traced(self.value[index], (self, lambda g: g, index))

    def reshape(self, *shape: int) -> "Traced":
        return Traced(self.value.reshape(shape), (self, lambda g: g.reshape(self.shape), ...))

    def swapaxes(self, a: int, b: int) -> "Traced":
        return Traced(self.value.swapaxes(a, b), (self, lambda g: g.swapaxes(a, b), ...))

    def sum(self, axis: int) -> "Traced":
        return Traced(self.value.sum(axis), (self, lambda g: np.expand_dims(g, axis), ...))

    def flat(self) -> "Traced":
        return self.reshape(len(self.value), -1)

    def history(self) -> list["Traced"]:
        """Everything that this was computed from, latest first."""
        found, waiting = {self._made: self}, [self]
        while waiting:
            for source, _, _ in waiting.pop()._sources:
                if source._made not in found:
                    found[source._made] = source
                    waiting.append(source)
        return [found[made] for made in sorted(found, reverse=True)]

    def gradient(self, inputs: "Traced") -> Floats:
        """The slope of the sum of this array, which for a batch is each member's own slope."""
        slopes = {self._made: np.ones(self.shape), inputs._made: np.zeros(inputs.shape)}
        for each in self.history():
            if each._sources:
                slope = slopes.pop(each._made)
                for source, pull, index in each._sources:
                    if source._made not in slopes:
                        slopes[source._made] = np.zeros(source.shape)
                    slopes[source._made][index] += pull(slope)
        return slopes[inputs._made]


def log(x: Traced) -> Traced:
    return Traced(np.log(x.value), (x, lambda g: _over(g, x.value), ...))


def log_complement(x: Traced) -> Traced:
    """ln(1 − x)."""
    return Traced(np.log1p(-x.value), (x, lambda g: _over(g, x.value - 1), ...))


def exp(x: Traced) -> Traced:
    result = np.exp(x.value)
    return Traced(result, (x, lambda g: g * result, ...))


def exp_complement(x: Traced) -> Traced:
    """1 − exp(x)."""
    return Traced(-np.expm1(x.value), (x, lambda g: -g * np.exp(x.value), ...))


def expit(x: Traced) -> Traced:
    result = special.expit(x.value)
    return Traced(result, (x, lambda g: g * result * (1 - result), ...))


def log_sum_exp(x: Traced, axis: int) -> Traced:
    result = np.logaddexp.reduce(x.value, axis, keepdims=True)
    share = np.nan_to_num(np.exp(x.value - result))
    return Traced(result.squeeze(axis), (x, lambda g: np.expand_dims(g, axis) * share, ...))


def log_arrangements(unseen: Traced, seen: Floats) -> Traced:
    """ln N! − ln (N − M)!, in forms that stay exact when the number unseen runs away."""
    x, some = unseen.value, np.maximum(seen, 1)
    value = np.where(seen > 0, special.gammaln(some) - special.betaln(x + 1, some), 0)
    slope = np.where(x < 1e4, special.digamma(x + seen + 1) - special.digamma(x + 1), np.log1p(seen / (x + 0.5)))
    return Traced(value, (unseen, lambda g: g * slope, ...))


def join(parts: Sequence[Traced], axis: int = -1) -> Traced:
    """Concatenate along an axis that is counted from the end."""
    ends = list(itertools.accumulate((part.shape[axis] for part in parts), initial=0))

    def pull(start: int, end: int) -> Callable[[Floats], Floats]:
        index: Any = (..., slice(start, end), *[slice(None)] * (-1 - axis))
        return lambda g: g[index]

    sources = ((part, pull(*span), ...) for part, span in zip(parts, itertools.pairwise(ends), strict=True))
    return Traced(np.concatenate([part.value for part in parts], axis), *sources)


class Tally:
    """Weighted sums over the last axis. What has no weight adds nothing, even if it is infinite."""

    def __init__(self, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int], weights: Any = 1.0) -> None:
        self._matrix = sparse.csr_array((np.broadcast_to(weights, len(rows)).astype(float), (rows, columns)), shape)
        self._matrix.eliminate_zeros()
        self._back = self._matrix.T.tocsr()

    @classmethod
    def total(cls, weights: np.ndarray) -> "Tally":
        return cls(np.zeros(weights.size, int), np.arange(weights.size), (1, weights.size), weights.ravel())

    @classmethod
    def picking(cls, columns: np.ndarray, size: int) -> "Tally":
        return cls(np.arange(len(columns)), columns, (len(columns), size))

    def __call__(self, x: Traced) -> Traced:
        return Traced(_apply(self._matrix, x.value), (x, lambda g: _apply(self._back, g), ...))


def _apply(matrix: Any, x: Floats) -> Floats:
    return (matrix @ x.reshape(-1, x.shape[-1]).T).T.reshape(*x.shape[:-1], matrix.shape[0])


def _value(operand: Operand) -> Any:
    return operand.value if isinstance(operand, Traced) else operand


def _over(slope: Floats, x: Floats) -> Floats:
    """A slope of nothing stays nothing where the divisor is 0."""
    return np.where(slope == 0, 0, slope / x)


def _combine(result: Floats, *operands: tuple[Operand, Callable[[Floats], Floats]]) -> Traced:
    def source(operand: Traced, pull: Callable[[Floats], Floats]) -> _Source:
        return operand, lambda g: _unbroadcast(pull(g), operand.shape), ...

    return Traced(result, *(source(operand, pull) for operand, pull in operands if isinstance(operand, Traced)))


def _unbroadcast(slope: Floats, shape: tuple[int, ...]) -> Floats:
    if slope.shape == shape:
        return slope
    slope = slope.sum(axis=tuple(range(slope.ndim - len(shape))))
    return slope.sum(axis=tuple(n for n, size in enumerate(shape) if size == 1), keepdims=True)
