"""A fitted model's parameters as a user sees them, with the reason where one is missing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit

from whaledesk.estimation._core.design import Design
from whaledesk.estimation._core.identifiability import moves_along
from whaledesk.estimation._core.types import Z95, Estimate, Floats, make_estimate
from whaledesk.findings import Finding, about_fits

Status = Literal["estimated", "fixed", "boundary", "confounded", "uninformed"]
FEW_RESIGHTINGS = 10


@dataclass(frozen=True)
class Parameter(Estimate):
    """A labelled estimate, with the reason where its value or its error is missing."""

    label: str = ""
    status: Status = "estimated"


def status_of(fixed: bool, confounded: bool, flat: bool, extreme: bool) -> Status:
    """Where the likelihood is `flat`, an `extreme` value is on a boundary, and the data say nothing of any other."""
    if fixed:
        return "fixed"
    if confounded:
        return "confounded"
    if flat:
        return "boundary" if extreme else "uninformed"
    return "estimated"


def probability(label: str, status: Status, logit: float, se: float, fixed: float) -> Parameter:
    if status == "estimated":
        value, lower, upper = expit([logit, logit - Z95 * se, logit + Z95 * se]).tolist()
        return Parameter(value, float(se * value * (1 - value)), lower, upper, label)
    known = {"fixed": fixed, "boundary": float(logit > 0)}
    return Parameter(known.get(status), label=label, status=status)


def coefficients(
    designs: Sequence[Design], beta: Floats, covariance: Floats, flat: Floats
) -> dict[str, tuple[Parameter, ...]]:
    """The coefficients of designs whose coordinates lie end to end in `beta`."""
    found, offset = {}, 0
    for design in designs:
        rows = np.zeros((design.width, len(beta)))
        rows[:, offset : offset + design.width] = design.to_coefficients
        offset += design.width
        values = np.where(moves_along(rows, flat), np.nan, rows @ beta)
        errors = np.sqrt(np.abs(np.sum(rows @ covariance * rows, axis=1)))
        found[design.cells.parameter] = tuple(
            Parameter(
                **vars(make_estimate(value, se, value - Z95 * se, value + Z95 * se)),
                label=label,
                status="uninformed" if np.isnan(value) else "estimated",
            )
            for label, value, se in zip(design.columns, values, errors, strict=True)
        )
    return found


def fit_findings(name: str, converged: bool, real: Sequence[Parameter]) -> tuple[Finding, ...]:
    found = [] if converged else [about_fits.not_converged(name)]
    for status, find in (
        ("confounded", about_fits.confounded),
        ("uninformed", about_fits.uninformed),
        ("boundary", about_fits.on_boundary),
    ):
        if labels := [parameter.label for parameter in real if parameter.status == status]:
            found.append(find(name, labels))
    return tuple(found)
