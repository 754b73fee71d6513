"""The usual abundance analysis: the Jolly-Seber model of whales that differ, and what of it can be reported."""

from dataclasses import astuple, replace
from typing import TypedDict

import numpy as np
from scipy.special import ndtr

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk.analysis import verdict
from whaledesk.analysis.abundance import judging
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.selection.inputs import Inputs
from whaledesk.estimation import (
    Abundance,
    Estimate,
    FalseNegatives,
    JollySeberFit,
    Trend,
    false_negative_rate,
    fit_jolly_seber,
    fit_trend,
)
from whaledesk.estimation._models.jolly_seber.fitting import DRAWS, MOST_MISSED, read_records
from whaledesk.estimation._models.jolly_seber.influence import factors_after
from whaledesk.findings import about_evidence

_FEWER_DRAWS = DRAWS // 4
_MANY_RECORDS = 3000


def estimate(run: Run, progress: Progress = silent) -> tuple[Run, JollySeberFit | None]:
    inputs, data = run.inputs, run.inputs.to_histories()
    # So many records give so narrow an interval that the sampler's own error hardly counts.
    draws = _FEWER_DRAWS if len(inputs.details.days if inputs.details else inputs.histories) > _MANY_RECORDS else DRAWS
    found = fit(inputs, error_rate(run), run.settings.seed, draws, progress)
    population, known = found.population, inputs.known_alive(doubtful=bool(found.population.error_rate))
    alive = [verdict.at_least(each, least) for each, least in zip(population.alive, known, strict=True)]
    vague = [occasion for occasion, each in zip(inputs.occasions, alive, strict=True) if judging.is_vague(each)]
    unsupported, explanations = judging.unsupported(data, vague, run.unit)
    shown = np.array([occasion not in unsupported for occasion in inputs.occasions])
    if not shown.any():
        return run.judged(about_evidence.no_useful_limits(run.unit)), None

    def reported(series: list[Estimate] | tuple[Estimate, ...]) -> tuple[Estimate, ...]:
        return tuple(each if kept else Estimate() for each, kept in zip(series, shown, strict=True))

    sizes = np.where(shown, [each.estimate or 0 for each in alive], np.nan)
    abundance = Abundance(
        occasions=inputs.occasions,
        total=reported(alive),
        residents=reported(population.residents),
        transients=reported(population.transients),
        detection=reported(population.detection),
        tau=reported(population.tau),
        transient_share=reported(population.transient_share),
        survival=population.mean_survival,
        real={},
        trend=_line(inputs, sizes, found.draws),
        bootstrap=None,
    )
    run = replace(run, abundance=abundance, population=population, changes=found.changes(unsupported))
    return run.judged(*explanations, *judging.findings(run, data)), found


def _line(inputs: Inputs, sizes: np.ndarray, draws: np.ndarray) -> Trend | None:
    """The estimates lean on each other, so only the draws show its error; their scatter about it does not."""
    line = fit_trend(inputs.occasions[0] + np.cumsum([0, *inputs.intervals]), sizes, draws.var(axis=1), draws.T)
    if line is None or not (slope := line.bootstrap_slope).se:
        return line
    p = float(2 * ndtr(-abs(slope.estimate or 0) / slope.se))
    return replace(line, slope=slope, p=p, growth=replace(line.growth, se=slope.se / line.level))


def fit(
    inputs: Inputs, missed: float | FalseNegatives, seed: int, draws: int, progress: Progress = silent
) -> JollySeberFit:
    stay = inputs.details.stay if inputs.details else None
    return fit_jolly_seber(**_data(inputs), error_rate=missed, stay=stay, draws=draws, seed=seed, progress=progress)


def under(run: Run, found: JollySeberFit, inputs: Inputs, rate: float | None, occasion: int) -> Estimate:
    """The estimate from other inputs, or with another error rate than the run's.

    A rate changes how much of the data is put down to transients, which no small shift follows, so it gets a whole fit.
    """
    position, seed = inputs.occasions.index(occasion), run.settings.seed
    if rate is not None:
        return fit(inputs, rate, seed, found.population.draws).population.alive[position]
    factors = factors_after(found, read_records(**_data(inputs))[0])
    if factors is None or position != run.inputs.occasions.index(run.totals[-1][0]):
        return fit(inputs, error_rate(run), seed, _FEWER_DRAWS).population.alive[position]
    scaled = Estimate(*(each and each * float(factors[position]) for each in astuple(run.totals[-1][1])))
    return verdict.at_least(scaled, inputs.known_alive(doubtful=bool(found.population.error_rate))[position])


class _Data(TypedDict):
    data: np.ndarray
    occasions: tuple[int, ...]
    intervals: tuple[float, ...]
    effort: tuple[float, ...] | None
    counts: np.ndarray
    died: tuple[int | None, ...]
    lagging: bool


def _data(inputs: Inputs) -> _Data:
    """An occasion that has not been matched against the others is left out, as are the new animals of one that lags."""
    (days, counts, died), histories = inputs.records(), inputs.to_histories()
    days[:, np.isin(inputs.occasions, verdict.unlinked_occasions(histories))] = np.nan
    effort = inputs.occasion_covariates.get("effort")
    return _Data(
        data=days,
        occasions=inputs.occasions,
        intervals=inputs.intervals,
        effort=effort if effort and len(effort) == len(inputs.occasions) else None,
        counts=counts,
        died=died,
        lagging=judging.expected_if_lagging(histories) is not None,
    )


def error_rate(run: Run) -> float | FalseNegatives:
    asked, details = run.settings.error_rate, run.inputs.details
    if asked != "measured":
        if not 0 <= asked <= MOST_MISSED:
            raise WhaledeskError(f"The error rate is a share from 0 to {MOST_MISSED}, such as 0.1, not {asked:g}.")
        return asked
    if not details or not details.missed:
        raise WhaledeskError(
            f"The share of matches missed cannot be measured in {run.provenance.source}. That takes whales biopsied "
            "and photographed on two days, with both reviewed in a catalogue. Give a rate instead, such as 0.05."
        )
    return false_negative_rate(*details.missed)


def as_share(rate: float | FalseNegatives) -> float:
    return min(rate.rate.estimate or 0, MOST_MISSED) if isinstance(rate, FalseNegatives) else rate
