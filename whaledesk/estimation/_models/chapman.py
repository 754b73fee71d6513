"""Two-sample estimates of abundance, and the errors of identification that bias them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from whaledesk.estimation._core.intervals import delta_interval
from whaledesk.estimation._core.types import Z95, Estimate, EstimationError, make_estimate, whole_numbers
from whaledesk.findings import HasFindings, about_samples

_FEW_MATCHES = 7
_FEW_OPPORTUNITIES = 30


@dataclass(frozen=True)
class Chapman(HasFindings):
    """`abundance` and the counts are corrected for missed matches; with an error rate of 0 nothing changes."""

    abundance: Estimate
    uncorrected: Estimate
    n1: float
    n2: float
    m: float
    error_rate: float
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class DoubleMarks(HasFindings):
    """The estimate by each of two features, and the first over the second."""

    first: Chapman
    second: Chapman
    ratio: float
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class FalseNegatives(HasFindings):
    """The share of true matches that a feature missed, with Wilson's interval."""

    rate: Estimate
    missed: int
    opportunities: int
    warnings: tuple[str, ...] = ()


def chapman(
    n1: int, n2: int, m: int, *, s1: int | None = None, s2: int | None = None, error_rate: float = 0.0
) -> Chapman:
    """Abundance from `n1` and `n2` animals identified on two occasions, `m` of them on both.

    `error_rate` is the false-negative rate. `s1` and `s2` count identifications, one an animal a
    day; where one is not given, each animal is taken to have been identified once.
    """
    given = (n1, n2, m, n1 if s1 is None else s1, n2 if s2 is None else s2)
    counts = whole_numbers("Animals and identifications", given)
    animals, events = counts[:2], counts[3:]
    _check(n1, n2, m, error_rate)
    if np.any(events < animals):
        raise EstimationError("There cannot be fewer identifications (s1, s2) than animals identified (n1, n2).")
    first, second = ((animals - error_rate * events) / (1 - error_rate)).tolist()
    matches = float(m / (1 - error_rate))
    if matches > min(first, second) + 1e-9:
        raise EstimationError(
            f"An error rate of {error_rate:g} would leave more matches than animals. Check it and the counts."
        )
    abundance, findings = _estimate(first, second, matches), []
    if m < _FEW_MATCHES:
        findings.append(about_samples.few_matches(int(m), _FEW_MATCHES))
    if abundance.se is None:
        findings.append(about_samples.only_those_seen())
    if error_rate:
        findings.append(about_samples.error_rate_taken_as_exact())
    uncorrected = _estimate(n1, n2, m)
    return Chapman(abundance, uncorrected, first, second, matches, float(error_rate), findings=tuple(findings))


def double_marks(
    n1: int,
    n2: Sequence[int],
    m: Sequence[int],
    *,
    s2: Sequence[int | None] = (None, None),
    error_rate: Sequence[float] = (0.0, 0.0),
) -> DoubleMarks:
    """Compare two features on the `n1` animals that showed both on the first occasion.

    The other arguments are those of :func:`chapman`, as pairs with a value a feature. `n1` is not
    corrected, since two features identify those animals.
    """
    if {len(n2), len(m), len(s2), len(error_rate)} != {2}:
        raise EstimationError("Give n2, m, s2 and the error rate as pairs, with one value for each feature.")
    a, b = (chapman(n1, n2[i], m[i], s2=s2[i], error_rate=error_rate[i]) for i in range(2))
    ratio = _size(a.n1, a.n2, a.m) / _size(b.n1, b.n2, b.m)
    caution = about_samples.ratio_without_error()
    return DoubleMarks(a, b, ratio, findings=tuple(dict.fromkeys([*a.findings, *b.findings, caution])))


def false_negative_rate(missed: int, opportunities: int) -> FalseNegatives:
    """Of the resightings proved by other means that a feature could have matched, the share it missed."""
    k, n = whole_numbers("Matches", (missed, opportunities)).tolist()
    if n == 0:
        raise EstimationError(
            "No proved resighting has a usable photo of this feature from both sightings, so its error rate "
            "cannot be measured."
        )
    if k > n:
        raise EstimationError(f"{missed} matches cannot have been missed out of {opportunities}.")
    se = (k * (n - k) / n**3) ** 0.5 or np.nan
    middle, reach = k + Z95**2 / 2, Z95 * (k * (n - k) / n + Z95**2 / 4) ** 0.5
    lower, upper = max(middle - reach, 0) / (n + Z95**2), min((middle + reach) / (n + Z95**2), 1)
    rough = about_samples.rough_error_rate(int(n), upper)
    rate = make_estimate(k / n, se, min(lower, k / n), max(upper, k / n))
    return FalseNegatives(rate, int(k), int(n), findings=(rough,) if n < _FEW_OPPORTUNITIES else ())


def _check(n1: int, n2: int, m: int, error_rate: float) -> None:
    if not 0 <= error_rate < 1:
        raise EstimationError(f"The error rate is a share from 0 to below 1, such as 0.09, not {error_rate:g}.")
    if min(n1, n2) == 0:
        raise EstimationError("No animal was identified on one of the two occasions. Choose another pair.")
    if m > min(n1, n2):
        raise EstimationError(f"{m} animals cannot have been seen on both occasions when one had only {min(n1, n2)}.")
    if m == 0:
        raise EstimationError(
            "No animal was seen on both occasions, so the data set no upper limit to abundance. "
            "Choose other occasions, or longer ones."
        )


def _size(n1: float, n2: float, m: float) -> float:
    return (n1 + 1) * (n2 + 1) / (m + 1) - 1


def _estimate(n1: float, n2: float, m: float) -> Estimate:
    size = _size(n1, n2, m)
    if min(n1, n2) - m < 1e-9:
        return Estimate(float(size))
    variance = (size + 1) * (n1 - m) * (n2 - m) / ((m + 1) * (m + 2))
    lower, upper = delta_interval(np.array(size), np.array(variance), 0)
    # The interval need not reach below the animals that were seen.
    return make_estimate(size, variance**0.5, max(float(lower), n1 + n2 - m), float(upper))
