"""Next season's effort, from the fitted model."""

import math
from collections import Counter

import numpy as np

from whaledesk.analysis.abundance.averaging import DRIFT
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.run_parts import Plan
from whaledesk.analysis.abundance.sensitivity import pooled, pooled_models
from whaledesk.estimation import Estimate, EstimationError, JollySeberFit, estimate_abundance, fit_cjs_models
from whaledesk.estimation._models.cjs.planning import precision_next
from whaledesk.estimation._models.jolly_seber.planning import precision_ahead

_MULTIPLES = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0)
_RECENT = 3
_STEADY = ("1", "transient", f"transient+{DRIFT}")


def plan_of(run: Run, fit: JollySeberFit | None = None) -> Plan | None:
    """Each further day is taken to be as good as a recent one, and to meet the same whales at random."""
    if run.provenance.periods:
        return None
    recent = dict(run.totals[-_RECENT:])
    sizes = np.array([total.estimate for total in recent.values()])
    seen = np.array([run.inputs.seen[run.inputs.occasions.index(occasion)] for occasion in recent])
    shares = np.minimum(seen / sizes, 0.95)
    detections = (1 - np.exp(np.log1p(-shares).mean() * np.array(_MULTIPLES))).clip(1e-3, 0.995)
    yearly = float(np.median([_cv(total) for total in recent.values()]))
    identified = (detections * sizes[-1]).tolist()
    if fit:
        # The error that all seasons share hides no decline. What is left is that of the share seen before.
        known = seen - [run.inputs.new[run.inputs.occasions.index(occasion)] for occasion in recent]
        yearly = float(np.median(np.sqrt((1 - shares) / known.clip(1))))
        identified, cvs = precision_ahead(fit, _MULTIPLES, run.settings.seed)
    elif run.fallback:
        # Next season and this one would be Chapman's two samples.
        cvs = np.sqrt((1 - shares[-1]) * (1 - detections) / (seen[-1] * detections)).tolist()
    else:
        try:
            cvs = _from_model(run, sizes[-1], detections.tolist())
        except EstimationError:
            return None
    if not np.isfinite(cvs).all() or not yearly:
        return None
    days = Counter[int]()
    for month in run.provenance.months:
        days[month.season] += month.days
    usual = float(np.mean([days[occasion] for occasion in recent])) if all(days[each] for each in recent) else None
    return Plan(_MULTIPLES, tuple(identified), tuple(cvs), usual, yearly)


def effort_for(plan: Plan, cv: float) -> float | None:
    """The least multiple of recent effort that reaches a CV; None where the most that was tried does not."""
    reached = next((n for n, each in enumerate(plan.cvs) if each <= cv), None)
    if not reached:
        return None if reached is None else plan.multiples[0]
    pair = slice(reached - 1, reached + 1)
    return math.exp(np.interp(-math.log(cv), -np.log(plan.cvs[pair]), np.log(plan.multiples[pair])))


def _from_model(run: Run, population: float, detections: list[float]) -> list[float]:
    # A survival of each season's own says nothing of a season to come.
    steady = ((model.phi, model.p) for model in pooled_models(run) if model.phi in _STEADY)
    (fit,) = fit_cjs_models(pooled(run.inputs), [next(steady, ("transient", "time"))], c_hat=run.c_hat)
    # The report's own error includes the doubt between models, which one model cannot foresee.
    occasion, reported = run.totals[-1]
    alone = estimate_abundance(fit, bootstrap=0).total[run.inputs.occasions.index(occasion)]
    doubt = max(_cv(reported) / _cv(alone), 1) if alone.se else 1
    return [doubt * cv for cv in precision_next(fit, population, detections)]


def _cv(total: Estimate) -> float:
    return (total.se or 0) / (total.estimate or 1)
