"""The whole abundance analysis: test the fit, compare the models, bootstrap, and judge the result."""

import platform
from dataclasses import replace
from datetime import datetime

import numpy as np
import scipy

from whaledesk import __version__
from whaledesk._progress import Progress, portion, silent
from whaledesk._words import listed
from whaledesk.analysis import verdict
from whaledesk.analysis.run import Inputs, ModelRow, Run, Settings
from whaledesk.analysis.study import Study
from whaledesk.estimation import (
    CaptureHistories,
    CJSFit,
    Rank,
    estimate_abundance,
    fit_cjs_models,
    goodness_of_fit,
    rank_models,
    standard_models,
)  # fmt: skip

_NOTEWORTHY_WEIGHT = 0.2


def analyse(study: Study, settings: Settings, progress: Progress = silent) -> Run:
    data, provenance = study.histories, study.provenance
    run = Run(
        provenance=provenance,
        settings=settings,
        inputs=_inputs(data) if data else Inputs(),
        made_at=datetime.now().astimezone().isoformat(timespec="seconds"),
        versions={
            "whaledesk": __version__,
            "python": platform.python_version(),
            "numpy": np.__version__,
            "scipy": scipy.__version__,
        },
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
        assumed = listed(f"{name} = {value:g}" for name, value in settings.fixed.items())
        reasons.append(f"The estimate assumes {assumed}. The intervals take that as certain, and are wrong if it is.")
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


def _inputs(data: CaptureHistories) -> Inputs:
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
