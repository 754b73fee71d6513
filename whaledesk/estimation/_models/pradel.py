"""Pradel's model: population growth and recruitment, from when animals are first seen as well as last."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from whaledesk._progress import Progress, silent
from whaledesk.estimation._core.family.autodiff import Tally, Traced, join, log
from whaledesk.estimation._core.family.blocks import Formulas, Layout, parse_models, timeline
from whaledesk.estimation._core.family.closed_part import Sessions, pool_sessions
from whaledesk.estimation._core.family.fitting import fit_models
from whaledesk.estimation._core.family.interface import Count, Family, Quantity, Real, horvitz_thompson
from whaledesk.estimation._core.family.open_part import Releases, chances
from whaledesk.estimation._core.family.results import ModelFit
from whaledesk.estimation._core.formula import parse_formula
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.strata import require_resightings
from whaledesk.estimation._core.types import EstimationError, Floats
from whaledesk.findings import Finding, about_fits


def fit_pradel(
    histories: CaptureHistories,
    phi: str = "1",
    p: str = "1",
    *,
    growth: str | None = None,
    recruitment: str | None = None,
    secondary: Sequence[int] | None = None,
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
) -> ModelFit:
    """Fit one model, with a formula for `growth` (lambda, constant by default) or for `recruitment` (f), not both.

    With `secondary`, the occasions fall into closed sessions of these sizes, and `p` is as in the robust design.
    """
    model = {"phi": phi, "p": p, "lambda": growth, "f": recruitment}
    return fit_pradel_models(histories, [model], secondary=secondary, fixed=fixed, c_hat=c_hat)[0]


def fit_pradel_models(
    histories: CaptureHistories,
    models: Sequence[Mapping[str, str | None]],
    *,
    secondary: Sequence[int] | None = None,
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
    progress: Progress = silent,
) -> tuple[ModelFit, ...]:
    """Fit several models, each given as formulas for ``"phi"``, ``"p"``, and ``"lambda"`` or ``"f"``."""
    primary = histories if secondary is None else pool_sessions(histories, secondary)
    require_resightings(primary)
    parsed = parse_models(models, {"phi": "1", "p": "1", "lambda": None, "f": None})
    for model in parsed:
        if "lambda" in model and "f" in model:
            raise EstimationError("Growth is survival plus recruitment, so give a formula for lambda or f, not both.")
        if "f" not in model:
            model.setdefault("lambda", parse_formula("1"))
    fits = fit_models(partial(Pradel, primary=primary, secondary=secondary), histories, parsed, fixed, c_hat, progress)
    return tuple(replace(fit, findings=(*fit.findings, *_findings(fit))) for fit in fits)


class Pradel(Family):
    kind = "pradel"

    def __init__(
        self, layout: Layout, formulas: Formulas, primary: CaptureHistories, secondary: Sequence[int] | None
    ) -> None:
        super().__init__(layout, formulas)
        layout.refuse_losses("Pradel's model")
        if any("mixture" in formula.variables for formula in formulas.values()):
            raise EstimationError("Pradel's model has no mixture. Leave that term out.")
        self.sample_size, self._primary = int(layout.histories.seen_by_occasion.sum()), primary
        strata, width = layout.strata, len(primary.occasions)
        self._sessions = None if secondary is None else Sessions(layout, formulas, primary, secondary, "huggins")
        phi = layout.survival(formulas["phi"], primary, transients=False)
        name = "f" if "f" in formulas else "lambda"
        start = 1 - 0.8 ** (1 / np.median(primary.intervals)) if name == "f" else 1.0
        self.blocks = {
            "phi": phi,
            name: layout.block(name, formulas[name], [strata, timeline(primary, width - 1)], start, "log"),
        }
        if self._sessions:
            self.blocks |= self._sessions.blocks
        else:
            self.blocks["p"] = layout.block(
                "p", formulas["p"], [strata, timeline(primary, width)], 0.35, zero=~layout.surveyed
            )
        self._releases = Releases(1 * primary.seen, primary.counts, primary.lost, layout.stratum)
        self._seen = layout.by_stratum(primary.seen)
        self._new = Tally.total(layout.by_stratum(primary.first[:, None] == np.arange(width)))

    def log_likelihood(self, real: Real) -> Traced:
        first = self._log_first(real)
        # Where no animal was new, nothing else would stop the chance of a new one from going below 0.
        impossible = np.where(np.isnan(first.value).any(axis=1), np.nan, 0)
        found = self._releases.log_likelihood(self._chances(real)) + self._new(first)[:, 0] + impossible
        return found + self._sessions.log_likelihood(real) if self._sessions else found

    def outcomes(self, real: Real) -> list[Traced]:
        within = self._sessions.outcomes(real) if self._sessions else []
        return [self._releases.outcomes(self._chances(real)), self._log_first(real), *within]

    def count(self, real: Real) -> Count:
        parts = self.layout.group_of_stratum
        return horvitz_thompson(self._primary.occasions, parts, self._seen, self._detection(real).value)

    def excess(self, real: Real) -> Floats:
        return self.excess_by_cell({**real, "detection": self._detection(real)}, "detection")

    def derived(self, real: Real) -> dict[str, Quantity]:
        phi, growth = self.layout.mean(real["phi"].value[:, :, 0]), self.layout.mean(self._growth(real).value)
        labels, spans = list(map(str, self._primary.occasions[:-1])), self._primary.intervals
        return {
            "mean_growth": Quantity(["mean"], np.exp(np.average(np.log(growth), 1, spans))[:, None]),
            "survival": Quantity(["mean"], np.average(phi, 1, spans)[:, None]),
            "mean_recruitment": Quantity(["mean"], np.average(growth - phi, 1, spans)[:, None]),
            "growth": Quantity(labels, growth),
            "recruitment": Quantity(labels, growth - phi),
            "seniority": Quantity(labels, (phi / growth) ** spans),
        }

    def _growth(self, real: Real) -> Traced:
        return real["lambda"] if "lambda" in real else real["phi"][:, :, 0] + real["f"]

    def _detection(self, real: Real) -> Traced:
        if "detection" in real:
            return real["detection"]
        return self._sessions.detection(real) if self._sessions else real["p"]

    def _chances(self, real: Real) -> Traced:
        survive = (real["phi"] ** self._primary.intervals)[..., None]
        return chances(survive, self._detection(real)[:, :, None, 1:, None])

    def _log_first(self, real: Real) -> Traced:
        """The log-chance of each occasion being an animal's first, given that it is seen at all."""
        p = self._detection(real)
        survive, grow = real["phi"][:, :, 0] ** self._primary.intervals, self._growth(real) ** self._primary.intervals
        size = unmarked = Traced(np.ones((*p.shape[:2], 1)))
        new = [p[..., :1]]
        for step in range(len(self._primary.intervals)):
            now = (..., slice(step, step + 1))
            unmarked = (unmarked - new[-1]) * survive[now] + size * (grow[now] - survive[now])
            size = size * grow[now]
            new.append(unmarked * p[..., step + 1, None])
        first = join(new)
        return (log(first) - log(first.sum(2))[..., None]).flat()


def _findings(fit: ModelFit) -> list[Finding]:
    if negative := [each.label for each in fit.derived["recruitment"] if (each.estimate or 0) < 0]:
        return [about_fits.growth_below_survival(fit.name, negative)]
    if not fit.converged and "lambda" in fit.formulas:
        return [about_fits.no_new_animals(fit.name)]
    return []
