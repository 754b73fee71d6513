"""A finished abundance analysis. It is stored as JSON, so a new field needs a default."""

import platform
from dataclasses import dataclass, field, replace
from datetime import datetime

import msgspec
import numpy as np
import scipy

from whaledesk import __version__
from whaledesk.analysis.abundance.run_parts import Alternative, Fallback, Places, Plan, Undecided
from whaledesk.analysis.abundance.settings import Settings, read_settings
from whaledesk.analysis.selection.inputs import Inputs
from whaledesk.analysis.selection.study import Provenance
from whaledesk.analysis.verdict import significant
from whaledesk.estimation import Abundance, Changes, Estimate, GoodnessOfFit, Parameter, Population, minimum_population
from whaledesk.findings import Finding, Judged, Verdict, Warned, verdict_of

_LEAST_WEIGHT = 0.01
_CLEAR_WEIGHT = 0.8
_FEWEST_PASSING = 0.02


@dataclass(frozen=True)
class ModelRow(Warned):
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

    @property
    def name(self) -> str:
        return f"φ({self.phi}) p({self.p})"


@dataclass(frozen=True)
class Run(Judged):
    """With the verdict "insufficient" there is neither an `abundance` nor a `fallback`, and `reasons` says why.

    `abundance` is what is reported. With a `population` it comes from the model of whales that differ, and Grove's
    answer is in `grove`. `models` are those that his analysis compared. `averaged` are those that made its estimate,
    where they are another set.
    """

    provenance: Provenance
    settings: Settings
    inputs: Inputs
    made_at: str
    versions: dict[str, str]
    verdict: Verdict
    gof: GoodnessOfFit | None = None
    c_hat: float = 1.0
    models: tuple[ModelRow, ...] = ()
    abundance: Abundance | None = None
    averaged: tuple[ModelRow, ...] = ()
    fallback: Fallback | None = None
    alternatives: tuple[Alternative, ...] = ()
    undecided: tuple[Undecided, ...] = ()
    plan: Plan | None = None
    places: Places | None = None
    population: Population | None = None
    changes: Changes = field(default_factory=Changes)
    grove: Abundance | None = None

    def judged(self, *more: Finding) -> "Run":
        """With these findings too, and the verdict that they all come to."""
        findings = (*self.findings, *more)
        return replace(self, findings=findings, verdict=verdict_of(findings))

    @property
    def totals(self) -> list[tuple[int, Estimate]]:
        """The occasions that have an abundance."""
        if self.fallback:
            return [(self.fallback.occasion, self.fallback.estimate)]
        pairs = zip(self.abundance.occasions, self.abundance.total, strict=True) if self.abundance else ()
        return [(occasion, total) for occasion, total in pairs if total.estimate is not None]

    @property
    def method(self) -> str | None:
        """What gave the estimate, if there is one."""
        if self.fallback:
            return "chapman" if self.fallback.chapman else "closed" if self.fallback.closed else "multisite"
        return "jolly_seber" if self.population else "cjs" if self.abundance else None

    @property
    def present(self) -> tuple[Estimate, ...]:
        """Those that came on each occasion, where that can be told. A single season's estimate is of just those."""
        totals = dict(self.totals)
        if self.population:
            pairs = zip(self.inputs.occasions, self.population.present, strict=True)
            return tuple(each if occasion in totals else Estimate() for occasion, each in pairs)
        single = totals if self.method in ("closed", "multisite") else {}
        return tuple(single.get(occasion, Estimate()) for occasion in self.inputs.occasions)

    @property
    def known_alive(self) -> tuple[int, ...]:
        return self.inputs.known_alive(doubtful=bool(self.population and self.population.error_rate))

    @property
    def n_min(self) -> float | None:
        """The 20th percentile of the headline."""
        if not self.totals:
            return None
        occasion, total = self.totals[-1]
        position = self.inputs.occasions.index(occasion)
        found = self.population.minimum[position] if self.population else minimum_population(total)
        return found and max(found, total.lower or 0)

    @property
    def correction(self) -> float:
        """What the latest estimate was multiplied by, for small-sample bias."""
        if not self.abundance or not self.abundance.correction:
            return 1.0
        return self.abundance.correction[self.abundance.occasions.index(self.totals[-1][0])]

    @property
    def has_transients(self) -> bool:
        """Whether the models clearly favour transients or, where all allow for them, test 3.SR does."""
        if self.population:
            return (self.population.passing.lower or 0) >= _FEWEST_PASSING
        weight = sum(model.weight for model in self.models if "transient" in model.phi)
        if all("transient" in model.phi for model in self.models):
            return bool(self.gof and significant(self.gof.test3sr.p_one_sided))
        return weight >= _CLEAR_WEIGHT

    @property
    def leading_models(self) -> list[ModelRow]:
        """Those that have a say in the estimate, the greatest first."""
        return [model for model in self.averaged or self.models if model.weight >= _LEAST_WEIGHT]

    @property
    def unit(self) -> str:
        return self.provenance.unit

    @property
    def animal(self) -> str:
        return self.provenance.animal

    def to_json(self) -> str:
        return msgspec.json.encode(self).decode()


class _Stored(msgspec.Struct):
    settings: msgspec.Raw


def read_run(content: str | bytes | msgspec.Raw) -> Run:
    settings = read_settings(msgspec.json.decode(content, type=_Stored).settings)
    return replace(msgspec.json.decode(content, type=Run), settings=settings)


def true_totals(run: Run) -> list[int | None] | None:
    """A simulation's real abundance, where the selection is of the whole simulated population."""
    truth, selection = run.provenance.truth, run.provenance.selection
    if not truth or not selection or selection.regions or selection.sex or selection.by_sex or selection.occasions:
        return None
    return [truth.get(occasion) for occasion in run.inputs.occasions]


def present_time() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def current_versions() -> dict[str, str]:
    return {
        "whaledesk": __version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
    }
