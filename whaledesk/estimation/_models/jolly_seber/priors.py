"""The model's rates as functions of independent normal values, which is how its priors are stated."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit

from whaledesk.estimation._core.types import Floats
from whaledesk.estimation._models.jolly_seber.likelihood import Likelihood, Rates
from whaledesk.estimation._models.jolly_seber.records import Records


@dataclass(frozen=True)
class Ramp:
    """`scale` × softplus(`offset` + `slope` × a standard normal): a prior with much of its mass next to zero.

    It bends over to stay below `most`.
    """

    scale: float
    offset: float
    slope: float
    most: float

    def __call__(self, normal: Floats) -> tuple[Floats, Floats]:
        """The value and its derivative."""
        inner = self.offset + self.slope * normal
        share = np.tanh(self.scale * np.logaddexp(0, inner) / self.most)
        return self.most * share, (1 - share**2) * self.scale * self.slope * expit(inner)


@dataclass(frozen=True)
class Tailed:
    """`centre` + `scale` × sinh(a standard normal): a prior with long tails, which data can overrule."""

    centre: float
    scale: float

    def __call__(self, normal: Floats) -> tuple[Floats, Floats]:
        """The value and its derivative."""
        return self.centre + self.scale * np.sinh(normal), self.scale * np.cosh(normal)


# Data cannot bound how many animals are all but invisible, so this does: the easiest tenth are at most 36 times as
# easy to see as the hardest.
SPREAD = Ramp(0.14, -2.6, 8.5, 1.4)  # the SD of log catchability
TRANSIENTS = Ramp(0.2, 0.8, 3.0, 50)  # for each resident
AWAY = Ramp(0.2, -2.3, 4.3, 4)  # the odds that a resident is away
MEMORY = (0.15, 0.8)  # its limits, for one usual interval
# The mean and SD of each value that holds for the whole study.
LEVELS = {
    "detection": (-1.0, 1.5),  # log hazard
    "effort": (1.0, 0.35),  # the power of effort in that hazard
    "mortality": (0.0, 1.0),
    "recruitment": (0.15, 0.8),  # log, against mortality
    "size": (0.0, 2.5),  # log, against twice the usual number seen
    "spread": (0.0, 1.0),
    "skew": (-0.2, 0.4),
    "transients": (0.0, 1.0),
    "away": (0.0, 1.0),
    "memory": (0.0, 1.2),
    "recovery": (-1.0, 1.5),  # logit
    "further": (0.0, 1.0),  # log, against the occasion's mean
    "coupling": (0.0, 1.0),
    "brevity": (0.0, 1.0),
    "evenness": (1.0, 1.3),  # log
}
WITHOUT_EFFORT = {"effort": (0.7, 0.4)}
MORTALITY = Tailed(np.log(0.057), 0.5)  # log hazard, for one usual interval
BREVITY = Tailed(0.0, 0.3)  # log, of transients' further days against residents'
COUPLING = Tailed(1.1, 0.3)  # the power of catchability in further days
# For what varies by occasion, on the log scale: the median SD, and the share of the variance that drifts slowly.
SERIES = {"detection": (0.25, 0.4), "mortality": (0.55, 0.85), "recruitment": (0.55, 0.7), "transients": (0.3, 0.5)}
GIVEN_EFFORT = {"detection": (0.2, 0.2)}
SERIES_DOUBT = 0.75  # the SD of the logarithm of each of those SDs
_DRIFT = 6  # intervals, over which the correlation of a drift falls to 1/e
# The animals seen are the easy ones. Taking that out of the levels straightens the posterior for the sampler.
_EASY, _HIDDEN = 1.0, 0.6


def classes_for(records: Records) -> tuple[Floats, Floats]:
    """Standard normal values of catchability, and their weights. Richer records tell finer classes apart."""
    days = records.counts @ records.days.sum(axis=1) / records.counts.sum()
    nodes = np.linspace(-2.6, 3.1, 7 if days < 5 else 10)
    weights = np.exp(-(nodes**2) / 2)
    weights /= weights.sum()
    nodes -= weights @ nodes
    return nodes / np.sqrt(weights @ nodes**2), weights


class Model:
    """Values come as a column for each member of a batch. `series` gives each row's place in `SERIES`, or −1."""

    def __init__(self, records: Records, *, missed: bool) -> None:
        self.records = records
        self.nodes, self.weights = classes_for(records)
        self.likelihood = Likelihood(records, self.weights, missed=missed)
        bend = np.sqrt(1 + self.nodes**2)
        self.bend = bend - self.weights @ bend
        self.usual_interval = float(np.median(records.intervals))
        self.gaps = (records.intervals / self.usual_interval)[:, None]
        self.times = times = np.r_[0, self.gaps.cumsum()]
        middles = (times[1:] + times[:-1]) / 2
        self.varying = SERIES if records.effort is None else SERIES | GIVEN_EFFORT
        self.shapes = {
            name: np.linalg.cholesky(covariance(drift, middles if name in ("mortality", "recruitment") else times))
            for name, (_, drift) in self.varying.items()
        }
        sizes = [len(shape) for shape in self.shapes.values()]
        self.series = np.repeat(np.arange(-1, len(SERIES)), [len(LEVELS), *sizes])
        self.rows = {name: np.flatnonzero(self.series == n) for n, name in enumerate(SERIES)}
        levels = LEVELS | WITHOUT_EFFORT if records.effort is None else LEVELS
        self.means = np.r_[[mean for mean, _ in levels.values()], np.zeros(sum(sizes))][:, None]
        self.means[list(LEVELS).index("size")] = np.log(2 * np.median(records.counts @ records.seen) + 1)
        self.scales = block_diag(np.diag([sd for _, sd in levels.values()]), *self.shapes.values())
        # With no record of effort, the number seen stands in for it, by a power that the resightings must settle.
        # Otherwise a study that began slowly would pass for a population that grew.
        effort = records.counts @ records.seen + 0.5 if records.effort is None else records.effort
        log_effort = np.log(np.maximum(effort, effort.max() / 1000 or 1))
        self.log_effort = (log_effort - log_effort[records.surveyed].mean())[:, None]

    def at(self, values: Floats) -> "Point":
        return Point(self, values)

    def log_likelihood(self, values: Floats, error_rate: Floats) -> tuple[Floats, Floats]:
        """With its gradient. Values that are beyond what floats can hold have no likelihood."""
        with np.errstate(all="ignore"):
            point = self.at(values)
            evaluation = self.likelihood.at(point.rates, error_rate)
            gradient = point.gradient(evaluation.gradient())
        sound = np.isfinite(evaluation.value) & np.isfinite(gradient).all(axis=0)
        return np.where(sound, evaluation.value, -np.inf), np.where(sound, gradient, 0)


def covariance(drifting: float, times: Floats) -> Floats:
    return (1 - drifting) * np.eye(len(times)) + drifting * np.exp(-np.abs(times - times[:, None]) / _DRIFT)


class Point:
    def __init__(self, model: Model, values: Floats) -> None:
        self.model, records = model, model.records
        linear = model.means + model.scales @ values
        self.level = level = dict(zip(LEVELS, linear, strict=False))
        self.by_occasion = by_occasion = {name: linear[rows] for name, rows in model.rows.items()}
        (self.spread, self.by_spread), (self.share, self.by_share), (away, self.by_away) = (
            SPREAD(level["spread"]),
            TRANSIENTS(level["transients"]),
            AWAY(level["away"]),
        )
        self.shape = model.nodes[:, None] + model.bend[:, None] * level["skew"]
        self.ease = self.spread * (self.shape - _EASY * self.spread)
        season = level["detection"] + level["effort"] * model.log_effort + by_occasion["detection"]
        self.hazard = (np.exp(season) * records.surveyed[:, None])[:, None] * np.exp(self.ease)
        mortality, self.by_mortality = MORTALITY(level["mortality"])
        self.mortality = np.exp(mortality + by_occasion["mortality"]) * model.gaps
        self.recruitment = np.exp(mortality + level["recruitment"] + by_occasion["recruitment"]) * model.gaps
        survival = np.exp(-self.mortality)
        size = np.exp(level["size"] + _HIDDEN * self.spread**2)[None]
        residents = np.concatenate([size, survival + self.recruitment]).cumprod(axis=0)
        self.lasting = expit(level["memory"])
        self.memory = MEMORY[0] + (MEMORY[1] - MEMORY[0]) * self.lasting
        self.coupling, self.by_coupling = COUPLING(level["coupling"])
        brevity, self.by_brevity = BREVITY(level["brevity"])
        further = (np.log(records.usual_further)[:, None] + level["further"])[:, None] + self.coupling * self.ease
        self.rates = Rates(
            detection=-np.expm1(-self.hazard),
            survival=survival,
            recruits=np.concatenate([size, residents[:-1] * self.recruitment]),
            residents=residents,
            transients=residents * self.share * np.exp(by_occasion["transients"]),
            home=1 / (1 + away),
            memory=self.memory**model.gaps,
            recovery=expit(level["recovery"]) * bool(len(records.dead)),
            further=np.concatenate([further, further + brevity])[: None if records.has_days else 0],
            evenness=np.exp(level["evenness"]),
        )

    def gradient(self, slopes: Rates) -> Floats:
        model, rates, width = self.model, self.rates, self.model.records.occasions
        hazard = slopes.detection * self.hazard * (1 - rates.detection)
        transients, recruits = slopes.transients * rates.transients, slopes.recruits * rates.recruits
        # Each number of residents is a multiple of all those before it.
        residents = slopes.residents * rates.residents + transients
        residents[:-1] += recruits[1:]
        onwards = residents[::-1].cumsum(axis=0)[::-1]
        growth = onwards[1:] / (rates.survival + self.recruitment)
        series = {
            "detection": hazard.sum(axis=1),
            "mortality": -(slopes.survival + growth) * rates.survival * self.mortality,
            "recruitment": growth * self.recruitment + recruits[1:],
            "transients": transients,
        }
        further, size = slopes.further.sum(axis=0), onwards[0] + recruits[0]
        ease = hazard.sum(axis=0) + further * self.coupling
        spread = (ease * (self.shape - 2 * _EASY * self.spread)).sum(axis=0) + size * 2 * _HIDDEN * self.spread
        memory = (slopes.memory * rates.memory * model.gaps).sum(axis=0) / self.memory
        level = {
            **{name: series[name].sum(axis=0) for name in ("detection", "recruitment")},
            "mortality": (series["mortality"] + series["recruitment"]).sum(axis=0) * self.by_mortality,
            "effort": (series["detection"] * model.log_effort).sum(axis=0),
            "size": size,
            "spread": spread * self.by_spread,
            "skew": model.bend @ ease * self.spread,
            "transients": transients.sum(axis=0) * self.by_share / self.share,
            "away": -slopes.home * rates.home**2 * self.by_away,
            "memory": memory * (MEMORY[1] - MEMORY[0]) * self.lasting * (1 - self.lasting),
            "recovery": slopes.recovery * rates.recovery * (1 - rates.recovery),
            "further": further.sum(axis=0),
            "coupling": (further * self.ease).sum(axis=0) * self.by_coupling,
            "brevity": slopes.further[width:].sum(axis=(0, 1)) * self.by_brevity,
            "evenness": slopes.evenness * rates.evenness,
        }
        return model.scales.T @ np.concatenate([[level[name] for name in LEVELS], *series.values()])
