"""The headline estimate under each alternative, and the sway of each undecided match."""

from collections import Counter
from dataclasses import astuple, replace

import numpy as np
from scipy.special import softmax

from whaledesk._progress import Progress
from whaledesk.analysis import verdict
from whaledesk.analysis.abundance import jolly_seber, judging
from whaledesk.analysis.abundance.estimating import fit_inputs
from whaledesk.analysis.abundance.run import ModelRow, Run
from whaledesk.analysis.abundance.run_parts import (
    BEST,
    CHAPMAN,
    GROVE,
    MATCHES,
    NO_TRANSIENTS,
    POPAN,
    Alternative,
    Undecided,
)
from whaledesk.analysis.selection.effort import LOG_EFFORT
from whaledesk.analysis.selection.inputs import Inputs
from whaledesk.estimation import (
    CaptureHistories,
    Estimate,
    EstimationError,
    JollySeberFit,
    average_popan,
    chapman,
    fit_popan_models,
)
from whaledesk.estimation._models.cjs.influence import totals_after
from whaledesk.estimation._models.jolly_seber import influence
from whaledesk.findings import Finding, about_estimates

# Undecided matches that could move the estimate by this share earn a caution.
_MATERIAL = 0.1
_MOST_MODELS = 8


def estimate_alternatives(run: Run, fit: JollySeberFit | None, progress: Progress) -> tuple[Alternative, ...]:
    found = []
    for n, each in enumerate(run.alternatives):
        progress(n / len(run.alternatives), f"Trying other choices: {each.change}")
        try:
            value = _by_jolly_seber(run, fit, each) if fit and not each.method else _estimate(run, each)
        except EstimationError:
            value = Estimate()
        shown = not judging.is_vague(value) if fit and not each.method else value.is_informative
        found.append(replace(each, estimate=value if shown else Estimate()))
    return tuple(found)


def rank_undecided(run: Run, fit: JollySeberFit | None) -> tuple[Undecided, ...]:
    """The greatest swing first."""
    questions = list(dict.fromkeys((each.own, each.other, each.counted) for each in run.undecided))
    if not questions:
        return ()
    occasion, headline = run.totals[-1]
    position = run.inputs.occasions.index(occasion)
    shares = (
        influence.swings(fit, [each[:2] for each in questions], position) if fit else _swings(run, questions, position)
    )
    apart = shares * (headline.estimate or 0)
    swings = {question: float(s) if np.isfinite(s) else None for question, s in zip(questions, apart, strict=True)}
    ranked = (replace(each, swing=swings[each.own, each.other, each.counted]) for each in run.undecided)
    return tuple(sorted(ranked, key=lambda each: (-round(each.swing or 0, 6), each.sighting)))


def cautions(run: Run) -> list[Finding]:
    headline = run.totals[-1][1].estimate or 0
    ends = [each.estimate.estimate for each in run.alternatives if each.topic == MATCHES and each.estimate.estimate]
    if not any(abs(end - headline) > _MATERIAL * headline for end in ends):
        return []
    return [about_estimates.undecided_matches(min(headline, *ends), max(headline, *ends))]


def pooled(inputs: Inputs) -> CaptureHistories:
    """The histories with their groups and individual covariates forgotten."""
    return replace(inputs, groups={}, covariates={}).to_histories()


def pooled_models(run: Run) -> list[ModelRow]:
    """The models, greatest first, that apply to pooled histories."""
    names = [*run.inputs.groups, *run.inputs.covariates]
    return [m for m in run.averaged or run.models if m.converged and not any(name in m.phi + m.p for name in names)]


def _by_jolly_seber(run: Run, fit: JollySeberFit, alternative: Alternative) -> Estimate:
    if alternative.inputs is None and alternative.error_rate is None:
        return run.totals[-1][1]
    inputs, occasion = alternative.inputs or run.inputs, alternative.occasion
    if occasion not in inputs.occasions or verdict.shortcomings(inputs.to_histories(), run.unit):
        return Estimate()
    return jolly_seber.under(run, fit, inputs, alternative.error_rate, occasion)


def _estimate(run: Run, alternative: Alternative) -> Estimate:
    if not alternative.inputs and not alternative.method and alternative.error_rate is None:
        return run.totals[-1][1]
    inputs, occasion = alternative.inputs or run.inputs, alternative.occasion
    models = [(model.phi, model.p) for model in run.leading_models]
    if alternative.method == GROVE:
        return run.grove.total[inputs.occasions.index(occasion)] if run.grove else Estimate()
    if alternative.method == CHAPMAN:
        data, n = pooled(inputs), inputs.occasions.index(occasion)
        matches = int(data.counts @ (data.seen[:, n - 1] & data.seen[:, n]))
        return (
            chapman(inputs.seen[n - 1], inputs.seen[n], matches).abundance
            if matches >= verdict.FEWEST_MATCHES and not verdict.removed(data, n - 1, n)
            else Estimate()
        )
    if alternative.method == POPAN:
        detection = next((model.p for model in pooled_models(run)), "time")
        fits = fit_popan_models(pooled(inputs), [("1", detection, "1"), ("1", detection, "time")], c_hat=run.c_hat)
        return average_popan(fits).total.abundance[inputs.occasions.index(occasion)]
    if alternative.method == BEST:
        models = models[:1]
    elif alternative.method == NO_TRANSIENTS:
        models = [("1", p) for _, p in models]
    if np.ptp(inputs.occasion_covariates.get("effort", (0, 0))[1:] or 0) == 0:
        models = [(phi, p.replace(LOG_EFFORT, "effort").replace("effort", "time")) for phi, p in models]
    settings = replace(run.settings, models=tuple(dict.fromkeys(models)), bootstrap=0)
    if run.fallback:
        rate = jolly_seber.as_share(jolly_seber.error_rate(run))
        settings = replace(settings, error_rate=rate if alternative.error_rate is None else alternative.error_rate)
        if sum(map(bool, inputs.seen)) > 2:
            return Estimate()
    again = fit_inputs(inputs, replace(run.provenance, effort=None), settings)[0]
    # A fallback answers another question than the open models do.
    found = dict(again.totals).get(occasion, Estimate()) if bool(again.fallback) == bool(run.fallback) else Estimate()
    # Other histories are given the headline's own correction, so that only the histories differ.
    return found if alternative.method else Estimate(*(each and each * run.correction for each in astuple(found)))


def _swings(run: Run, questions: list[tuple[str, str, bool]], position: int) -> np.ndarray:
    """As shares of the estimate."""
    changes: list[Counter[str]] = [Counter()]
    for own, other, counted in questions:
        joined = Counter(["".join(map(max, own, other))])
        joined.subtract([other, *[own] * counted])
        changes += [joined, Counter([own] * (not counted))]
    totals = _totals_after(run, changes, position)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.abs(totals[1::2] - totals[2::2]) / totals[0]


def _totals_after(run: Run, changes: list[Counter[str]], position: int) -> np.ndarray:
    data = pooled(run.inputs)
    if run.fallback:
        return np.array([_chapman_after(run, change) for change in changes])
    models = [model for model in pooled_models(run)[:_MOST_MODELS] if model.weight > 0.01]
    if not models:
        return np.full(len(changes), np.nan)
    formulas, weights = [(model.phi, model.p) for model in models], np.array([model.weight for model in models])
    totals, heights = totals_after(data, formulas, changes, {} if run.inputs.groups else run.settings.fixed)
    known = np.isfinite(totals[..., position]).all(axis=1)
    if not known.any():
        return np.full(len(changes), np.nan)
    # A match also moves weight between the models. The first change is none at all.
    shares = softmax((np.log(weights)[:, None] + (heights - heights[:, :1]) / run.c_hat)[known], axis=0)
    return np.sum(shares * totals[known, :, position], axis=0)


def _chapman_after(run: Run, change: Counter[str]) -> float:
    inputs = run.inputs
    columns = [n for n, seen in enumerate(inputs.seen) if seen]
    n1, n2 = (
        inputs.seen[n] + sum(count for h, count in change.items() if h[n] == "1") for n in (columns[0], columns[-1])
    )
    both = sum(count for h, count in change.items() if all(h[n] == "1" for n in columns))
    return (n1 + 1) * (n2 + 1) / (inputs.resightings + both + 1) - 1 if len(columns) == 2 else np.nan
