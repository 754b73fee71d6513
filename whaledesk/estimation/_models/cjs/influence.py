"""Abundance after small changes to the histories, all refitted together."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.optimiser import maximise, one_thread
from whaledesk.estimation._core.types import Floats
from whaledesk.estimation._models.cjs.fitting import fit_cjs_models
from whaledesk.estimation._models.cjs.horvitz_thompson import derive

_BATCH = 50


def totals_after(
    data: CaptureHistories,
    models: Sequence[tuple[str, str]],
    changes: Sequence[Mapping[str, int]],
    fixed: Mapping[str, float],
) -> tuple[Floats, Floats]:
    """Abundance by model, change and occasion, and the log-likelihood by model and change.

    A change adds so many animals with each history, or takes them away.
    """
    counts = Counter(dict(zip(data.to_strings(), data.counts.tolist(), strict=True)))
    # Every history that a change speaks of needs a row, so one animal holds its place while the models are laid out.
    held = dict.fromkeys((history for change in changes for history in change), 1) | counts
    layout = CaptureHistories.from_strings(
        list(held),
        list(held.values()),
        occasions=data.occasions,
        intervals=data.intervals,
        occasion_covariates=data.occasion_covariates,
    )
    rows = {history: n for n, history in enumerate(layout.to_strings())}
    actual = np.array([counts[history] for history in rows], dtype=float)
    found = np.full((len(models), len(changes), len(data.occasions)), np.nan)
    heights = np.zeros(found.shape[:2])
    for fit, totals, height in zip(fit_cjs_models(layout, models, fixed=fixed), found, heights, strict=True):
        solution, model = fit._solution, fit._solution.model
        for start in range(0, len(changes), _BATCH):
            batch = changes[start : start + _BATCH]
            weights = np.tile(actual, (len(batch), 1))
            for row, change in zip(weights, batch, strict=True):
                for history in change.keys() & rows.keys():
                    row[rows[history]] = max(row[rows[history]] + change[history], 0)
            tallies, first = model.strata.tally(weights), np.tile(model.inside(solution.logits), (len(batch), 1))
            with one_thread():
                optimum = maximise(model.likelihood(tallies), first, np.arange(len(batch)), tolerance=1e-8)
            totals[start : start + _BATCH] = derive(solution, optimum.beta, tallies)["total"]
            height[start : start + _BATCH] = optimum.log_likelihood
    return found, heights
