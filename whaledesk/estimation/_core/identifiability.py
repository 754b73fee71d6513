"""What a fit can and cannot estimate, read from its information matrices."""

from dataclasses import dataclass

import numpy as np

from whaledesk.estimation._core.types import Bools, Floats

# Less curvature than this is a standard error of over 100 logits.
_FLAT = 1e-4
_LOADING = 0.02
BOUNDARY_LOGIT = 6.0


@dataclass(frozen=True)
class Curvature:
    """The covariance within the directions that the data inform, and the directions they do not."""

    covariance: Floats
    flat: Floats
    is_maximum: bool


def curvature(information: Floats) -> Curvature:
    values, vectors = np.linalg.eigh(information)
    informed = values > _FLAT
    covariance = (vectors[:, informed] / values[informed]) @ vectors[:, informed].T
    return Curvature(covariance, vectors[:, ~informed], bool(np.all(values > -10 * _FLAT)))


def redundant_directions(generic_information: Floats) -> Floats:
    """Directions that no data could inform, given the expected information at an arbitrary point."""
    values, vectors = np.linalg.eigh(generic_information)
    return vectors[:, values <= 1e-11 * values.max(initial=0.0)]


def moves_along(functions: Floats, directions: Floats) -> Bools:
    """Which linear functions of the coefficients change along any of these directions."""
    size = np.linalg.norm(functions, axis=1)
    return np.linalg.norm(functions @ directions, axis=1) > _LOADING * size
