"""The whole abundance analysis: test the fit, compare the models, bootstrap, and judge the result."""

from dataclasses import replace

import numpy as np

from whaledesk._progress import Progress, portion, silent
from whaledesk.analysis import verdict
from whaledesk.analysis.run import Inputs, ModelRow, Run, Settings, current_versions, inputs_of, present_time
from whaledesk.analysis.study import Study
from whaledesk.estimation import (
    CJSFit,
    Rank,
    estimate_abundance,
    fit_cjs_models,
    goodness_of_fit,
    rank_models,
    standard_models,
)

_NOTEWORTHY_WEIGHT = 0.2


def analyse(study: Study, settings: Settings, progress: Progress = silent) -> Run:
    data, provenance = study.histories, study.provenance
    run = Run(
        provenance=provenance,
        settings=settings,
        inputs=inputs_of(data) if data else Inputs(),
        made_at=present_time(),
        versions=current_versions(),
        verdict="insufficient",
        reasons=(),
        warnings=provenance.warnings,
    )
    if (reasons := verdict.shortcomings(data, run.unit)) or data is None:
        return replace(run, reasons=tuple(reasons), warnings=(*provenance.doubts, *run.warnings))

    progress(0.0, "Testing the fit")
    gof = goodness_of_fit(data)
    varied = "effort" in data.occasion_covariates and np.ptp(data.occasion_covariates["effort"][1:]) > 0
    if "effort" in data.occasion_covariates and not varied:
        run = replace(
            run, warnings=(*run.warnings, f"Effort is the same in every {run.unit}, so it cannot explain detection.")
        )
    formulas = settings.models or standard_models(effort=bool(varied), group=next(iter(data.groups), None))
    transients = any("transient" in phi for phi, _ in formulas)
    c_hat = max((gof.c_hat_transients if transients else gof.c_hat) or 1.0, 1.0)
    fits = fit_cjs_models(data, formulas, fixed=settings.fixed, c_hat=c_hat, progress=portion(progress, 0.05, 0.5))
    ranks = rank_models(fits)
    models = tuple(_row(fits[rank.index], rank) for rank in ranks)
    noteworthy = [
        w for model in models if model.weight >= _NOTEWORTHY_WEIGHT or not model.converged for w in model.warnings
    ]
    run = replace(run, gof=gof, c_hat=c_hat, models=models, warnings=(*run.warnings, *noteworthy))
    if not any(model.weight for model in models):
        return replace(run, reasons=("No model could be fitted to these resightings. Try simpler models.",))

    thin = verdict.thin_occasions(data, estimate_abundance(fits, bootstrap=0).detection)
    result = estimate_abundance(
        fits,
        bootstrap=settings.bootstrap,
        cohorts=settings.cohorts,
        seed=settings.seed,
        withhold=thin,
        progress=portion(progress, 0.5, 1.0),
    )
    result, withheld = verdict.withhold_vague(result, thin)
    if not any(total.estimate for total in result.total):
        reason = (
            f"The resightings are too few to put useful limits on the number of whales in any {run.unit}. "
            f"Survey more, or add {run.unit}s."
        )
        return replace(run, reasons=(reason,), warnings=(*provenance.doubts, *run.warnings))
    reasons = [*provenance.doubts, *verdict.cautions(result, data, gof, run.unit)]
    if settings.fixed:
        reasons.append(verdict.assumed(settings.fixed))
    if not transients and gof.test3sr.p_one_sided is not None and gof.test3sr.p_one_sided < 0.05:
        reasons.append(
            "Test 3.SR finds transients and no fitted model allows for them, so the estimate is probably too high."
        )
    return replace(
        run,
        abundance=result,
        verdict="caution" if reasons else "sound",
        reasons=tuple(reasons),
        warnings=(*run.warnings, *(w for w in result.warnings if "evidence of transience" not in w), *withheld),
    )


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
        warnings=fit.warnings,
    )
