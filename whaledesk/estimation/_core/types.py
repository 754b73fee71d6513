"""The values that every estimator shares."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from whaledesk._errors import WhaledeskError

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Z95 = 1.959963984540054


class EstimationError(WhaledeskError, ValueError):
    """The data or the model cannot be fitted. The message says why and what to change."""


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error and 95 % interval. What cannot be estimated is None."""

    estimate: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None

    @property
    def is_informative(self) -> bool:
        """Whether a count's interval is bounded, and spans no more than a factor of ten."""
        return self.lower is not None and self.upper is not None and self.upper <= 10 * self.lower


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def make_estimate(value: float, se: float, lower: float, upper: float) -> Estimate:
    if not math.isfinite(value):
        return Estimate()
    return Estimate(float(value), finite(se), finite(lower), finite(upper))


def check_seed(seed: int) -> None:
    if seed < 0:
        raise EstimationError("The seed must be a whole number, 0 or more.")


def whole_numbers(name: str, values: ArrayLike) -> Floats:
    """Counts of animals, checked."""
    array = np.array(values, dtype=float)
    if not np.all(np.isfinite(array) & (array >= 0) & (array == np.round(array))):
        raise EstimationError(f"{name} must be counted in whole numbers, 0 or more.")
    return array
