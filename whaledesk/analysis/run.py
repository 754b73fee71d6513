"""A finished abundance analysis. It is stored as JSON, so a new field needs a default."""

import platform
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import msgspec
import numpy as np
import scipy

from whaledesk import __version__
from whaledesk.analysis.study import Provenance
from whaledesk.estimation import Abundance, CaptureHistories, Estimate, GoodnessOfFit, Parameter

Verdict = Literal["sound", "caution", "insufficient"]


@dataclass(frozen=True)
class Settings:
    """With no `models`, the standard set is compared. `fixed` holds parameters still in all of them."""

    models: tuple[tuple[str, str], ...] = ()
    fixed: dict[str, float] = field(default_factory=dict)
    bootstrap: int = 1000
    cohorts: Literal["varying", "fixed"] = "varying"
    seed: int = 1


@dataclass(frozen=True)
class Inputs:
    """The histories exactly as they were fitted. A negative count is a loss on capture."""

    occasions: tuple[int, ...] = ()
    intervals: tuple[float, ...] = ()
    histories: tuple[str, ...] = ()
    counts: tuple[int, ...] = ()
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)
    covariates: dict[str, tuple[float, ...]] = field(default_factory=dict)
    seen: tuple[int, ...] = ()
    new: tuple[int, ...] = ()

    @property
    def individuals(self) -> int:
        return sum(self.new)

    @property
    def resightings(self) -> int:
        return sum(self.seen) - sum(self.new)


@dataclass(frozen=True)
class ModelRow:
    phi: str
    p: str
    neg2lnl: float
    deviance: float
    parameters: int
    aicc: float | None
    qaicc: float | None
    delta: float | None
    weight: float
    converged: bool
    real: tuple[Parameter, ...]
    warnings: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"φ({self.phi}) p({self.p})"


@dataclass(frozen=True)
class Run:
    """With the verdict "insufficient" there is no `abundance`, and `reasons` says why."""

    provenance: Provenance
    settings: Settings
    inputs: Inputs
    made_at: str
    versions: dict[str, str]
    verdict: Verdict
    reasons: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    gof: GoodnessOfFit | None = None
    c_hat: float = 1.0
    models: tuple[ModelRow, ...] = ()
    abundance: Abundance | None = None

    @property
    def totals(self) -> list[tuple[int, Estimate]]:
        """The occasions that have an abundance."""
        pairs = zip(self.abundance.occasions, self.abundance.total, strict=True) if self.abundance else ()
        return [(occasion, total) for occasion, total in pairs if total.estimate is not None]

    @property
    def unit(self) -> str:
        return self.provenance.unit

    @property
    def animal(self) -> str:
        return self.provenance.animal

    def to_json(self) -> str:
        return msgspec.json.encode(self).decode()


def inputs_of(data: CaptureHistories) -> Inputs:
    return Inputs(
        occasions=data.occasions,
        intervals=tuple(data.intervals.tolist()),
        histories=tuple(data.to_strings()),
        counts=tuple(np.where(data.lost, -data.counts, data.counts).tolist()),
        groups=dict(data.groups),
        covariates={name: tuple(values.tolist()) for name, values in data.individual_covariates.items()},
        seen=tuple(data.seen_by_occasion.tolist()),
        new=tuple(data.new_by_occasion.tolist()),
    )


def present_time() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def current_versions() -> dict[str, str]:
    return {
        "whaledesk": __version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
    }
