"""The precision that one more occasion would give, at several levels of effort.

Each draw is carried on by an occasion and surveyed. What that survey's counts leave unexplained of the log number of
animals, over the draws, is the error that an analysis of them would be left with.
"""

from collections.abc import Sequence

import numpy as np

from whaledesk.estimation._core.types import Floats
from whaledesk.estimation._models.jolly_seber.fitting import JollySeberFit
from whaledesk.estimation._models.jolly_seber.likelihood import Evaluation
from whaledesk.estimation._models.jolly_seber.priors import Point, covariance
from whaledesk.estimation._models.jolly_seber.records import ALIVE

_RECENT = 3
_FUTURES = 4  # for each draw


def precision_ahead(fit: JollySeberFit, multiples: Sequence[float], seed: int) -> tuple[list[float], list[float]]:
    """For each multiple of recent effort: the animals that would be identified, and the CV of their number."""
    posterior, model, rng = fit._posterior, fit._posterior.model, np.random.default_rng(seed)
    draws = np.tile(np.arange(len(posterior.error_rates)), _FUTURES)
    known = np.concatenate([_known_alive(each) for _, each in posterior.batches()], axis=2)[..., draws]
    point, sds = model.at(posterior.values[:, draws]), dict(zip(model.varying, posterior.sds[:, draws], strict=True))
    rates, weights = point.rates, model.weights[:, None]
    ahead = {name: _next_value(point, name, sds[name], rng) for name in model.varying}
    factor = {name: np.exp(ahead[name] - point.by_occasion[name][-1]) / model.gaps[-1] for name in model.varying}
    survival = np.exp(-point.mortality[-1] * factor["mortality"])
    residents = rates.residents[-1] * (survival + point.recruitment[-1] * factor["recruitment"])
    transients = residents * point.share * np.exp(ahead["transients"])
    known = rng.poisson(known * survival)
    unknown = rng.poisson((residents * weights - known.sum(axis=0)).clip(0))
    passing = rng.poisson(transients * weights)
    size = np.log((known.sum(axis=0) + unknown + passing).sum(axis=0).clip(1))

    # The usual luck of recent occasions is kept, and the next one's own is added.
    recent = np.log(point.hazard[model.records.surveyed][-_RECENT:]).mean(axis=0)
    luck = np.sqrt(1 - model.varying["detection"][1]) * sds["detection"] * rng.standard_normal(len(draws))
    identified, cvs = [], []
    for multiple in multiples:
        chance = -np.expm1(-np.exp(recent + luck) * multiple)
        new = rng.binomial(unknown, chance * rates.home) + rng.binomial(passing, chance)
        counts = np.vstack([rng.binomial(known, chance * rates.home).sum(axis=1), new.sum(axis=0)])
        design = np.vstack([np.ones(len(draws)), np.log(counts + 0.5), np.log(counts.sum(axis=0) + 0.5)]).T
        left = size - design @ np.linalg.lstsq(design, size)[0]
        identified.append(float(np.median(counts.sum(axis=0))))
        cvs.append(float(np.sqrt(np.expm1(left.var()))))
    return identified, np.minimum.accumulate(cvs).tolist()


def _known_alive(fit: Evaluation) -> Floats:
    """Known residents alive at the end, by class and draw: seen once or more, and on the last occasion or not."""
    records = fit.model.records
    outliving = (fit.steps.outliving / np.maximum(fit.tables["vanishing"], 1e-200))[records.last]
    alive = fit.animals()[: len(records.counts)] * outliving * (~records.lost & (records.died == ALIVE))[:, None, None]
    group = 2 * (records.first < records.last) + (records.last < records.occasions - 1)
    return np.array([alive[group == n].sum(axis=0) for n in range(4)])


def _next_value(point: Point, series: str, sds: Floats, rng: np.random.Generator) -> Floats:
    """The series carried on by one usual interval."""
    past, times = point.by_occasion[series], point.model.times
    joint = covariance(point.model.varying[series][1], np.r_[times[-len(past) :], times[-1] + 1])
    leaning = np.linalg.solve(joint[:-1, :-1], joint[:-1, -1])
    return leaning @ past + sds * np.sqrt(1 - leaning @ joint[:-1, -1]) * rng.standard_normal(len(sds))
