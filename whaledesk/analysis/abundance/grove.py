"""Grove's abundance analysis: test the fit, compare the models, bootstrap, and judge the result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from whaledesk._progress import Progress, portion
from whaledesk.analysis import verdict
from whaledesk.analysis.abundance import averaging
from whaledesk.analysis.abundance.run import ModelRow, Run
from whaledesk.estimation import (
    CJSFit,
    Rank,
    estimate_abundance,
    fit_cjs_models,
    goodness_of_fit,
    rank_models,
    standard_models,
)
from whaledesk.findings import Finding, about_assumptions, about_estimates, about_evidence, about_selection, graded

# With more, the bias is smaller than the noise of measuring it.
_UNBIASED_RESIGHTINGS = 150


def estimate(run: Run, progress: Progress) -> Run:
    data, settings = run.inputs.to_histories(), run.settings
    progress(0.0, "Testing the fit")
    gof = goodness_of_fit(data)
    varied = "effort" in data.occasion_covariates and np.ptp(data.occasion_covariates["effort"][1:]) > 0
    if "effort" in data.occasion_covariates and not varied:
        run = run.judged(about_selection.constant_effort(run.unit))
    formulas = settings.models or standard_models(effort=bool(varied), group=next(iter(data.groups), None))
    transients = any("transient" in phi for phi, _ in formulas)
    c_hat = max((gof.c_hat_transients if transients else gof.c_hat) or 1.0, 1.0)
    fits = fit_cjs_models(data, formulas, fixed=settings.fixed, c_hat=c_hat, progress=portion(progress, 0.05, 0.5))
    run = replace(run, gof=gof, c_hat=c_hat, models=_rows(fits))
    if not any(model.weight for model in run.models):
        return run.judged(about_evidence.no_model_fitted())
    assumptions: list[Finding] = []
    if not settings.models:
        fits, assumptions = averaging.safest(fits, data, settings.fixed, run.unit)
        run = replace(run, averaged=_rows(fits))
    doubtful = [m for m in run.averaged or run.models if m.weight >= verdict.NOTEWORTHY_WEIGHT or not m.converged]
    run = run.judged(*graded("note", (each for model in doubtful for each in model.findings)))

    thin = verdict.thin_occasions(data, estimate_abundance(fits, bootstrap=0).detection)
    result = estimate_abundance(
        fits,
        bootstrap=settings.bootstrap,
        cohorts=settings.cohorts,
        seed=settings.seed,
        withhold=thin,
        correct_bias=not settings.models and data.resightings < _UNBIASED_RESIGHTINGS,
        progress=portion(progress, 0.5, 1.0),
    )
    result, withheld = verdict.withhold_vague(result, thin, run.unit)
    if not any(total.estimate for total in result.total):
        return run.judged(about_evidence.no_useful_limits(run.unit))
    reasons = [*verdict.cautions(result, data, gof, run.unit), *assumptions]
    if settings.fixed:
        reasons.append(about_assumptions.assumed_values(settings.fixed))
    if not transients and gof.test3sr.p_one_sided is not None and gof.test3sr.p_one_sided < 0.05:
        reasons.append(about_assumptions.transients_not_modelled())
    if run.has_transients:
        run = replace(run, findings=(about_assumptions.transients_or_missed_matches(), *run.findings))
    # The report says in its own words whether there are transients.
    notes = [each for each in result.findings if each.kind != about_estimates.NO_TRANSIENCE]
    return replace(run, abundance=result).judged(*reasons, *notes, *withheld)


def _rows(fits: Sequence[CJSFit]) -> tuple[ModelRow, ...]:
    return tuple(_row(fits[rank.index], rank) for rank in rank_models(fits))


def _row(fit: CJSFit, rank: Rank) -> ModelRow:
    return ModelRow(
        phi=fit.phi,
        p=fit.p,
        neg2lnl=fit.neg2lnl,
        deviance=fit.deviance,
        parameters=fit.parameters,
        aicc=fit.aicc,
        qaicc=rank.qaicc,
        delta=rank.delta,
        weight=rank.weight,
        converged=fit.converged,
        real=(*fit.real["phi"], *fit.real["p"]),
        findings=fit.findings,
    )
