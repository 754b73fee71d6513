"""The robust design: closed sessions, with survival and temporary emigration between them."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Literal

import numpy as np

from whaledesk._progress import Progress, silent
from whaledesk.estimation._core.family.autodiff import Traced, join
from whaledesk.estimation._core.family.blocks import Formulas, Layout, parse_models, timeline
from whaledesk.estimation._core.family.closed_part import ClosedLikelihood, Sessions, pool_sessions
from whaledesk.estimation._core.family.fitting import fit_models
from whaledesk.estimation._core.family.interface import Count, Family, Links, Quantity, Real
from whaledesk.estimation._core.family.open_part import Releases, chances, survival_rates
from whaledesk.estimation._core.family.results import ModelFit
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.strata import require_resightings
from whaledesk.estimation._core.types import Bools, EstimationError

Emigration = Literal["none", "random", "markovian"]
_DEFAULTS = {"phi": "1", "gamma": None, "gamma_prime": None, "p": "session", "c": None, "pi": "1"}
_NEVER = -25.0  # logits


def fit_robust(
    histories: CaptureHistories,
    secondary: Sequence[int],
    phi: str = "1",
    p: str = "session",
    *,
    emigration: Emigration = "markovian",
    gamma: str = "1",
    gamma_prime: str = "1",
    c: str | None = None,
    pi: str = "1",
    sessions: Sequence[int] | None = None,
    likelihood: ClosedLikelihood = "full",
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
) -> ModelFit:
    """Fit one model. `secondary` counts the occasions of each session, and `sessions` names them (1, 2, …).

    `gamma` is γ″, the chance that an animal present in one session is away in the next, and `gamma_prime` is γ′, the
    chance that one away stays away. Of the histories' intervals, only those between sessions are used.
    """
    model = {"phi": phi, "p": p, "c": c, "pi": pi, **_emigration(emigration, gamma, gamma_prime)}
    return fit_robust_models(
        histories, secondary, [model], sessions=sessions, likelihood=likelihood, fixed=fixed, c_hat=c_hat
    )[0]


def fit_robust_models(
    histories: CaptureHistories,
    secondary: Sequence[int],
    models: Sequence[Mapping[str, str | None]],
    *,
    sessions: Sequence[int] | None = None,
    likelihood: ClosedLikelihood = "full",
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
    progress: Progress = silent,
) -> tuple[ModelFit, ...]:
    """A model with `gamma` alone has random emigration, with `gamma_prime` too Markovian, and with neither none."""
    primary = pool_sessions(histories, secondary, sessions)
    require_resightings(primary)
    if histories.resightings == primary.resightings:
        raise EstimationError(
            "No animal was seen twice within a session, and the robust design rests on those that are. "
            "Use shorter secondary occasions, or fit a CJS model."
        )
    family = partial(Robust, primary=primary, secondary=secondary, likelihood=likelihood)
    return fit_models(family, histories, parse_models(models, _DEFAULTS), fixed, c_hat, progress)


def _emigration(emigration: str, gamma: str, gamma_prime: str) -> dict[str, str]:
    kinds = {"none": {}, "random": {"gamma": gamma}, "markovian": {"gamma": gamma, "gamma_prime": gamma_prime}}
    if emigration not in kinds:
        raise EstimationError(f"Emigration is 'none', 'random' or 'markovian', not {emigration!r}.")
    return kinds[emigration]


class Robust(Family):
    def __init__(
        self,
        layout: Layout,
        formulas: Formulas,
        primary: CaptureHistories,
        secondary: Sequence[int],
        likelihood: ClosedLikelihood,
    ) -> None:
        super().__init__(layout, formulas)
        layout.refuse_losses("The robust design")
        if "gamma_prime" in formulas and "gamma" not in formulas:
            raise EstimationError("No animal can stay away unless some leave. Give gamma a formula too.")
        self.kind, self.sample_size = f"robust, {likelihood}", int(layout.histories.seen_by_occasion.sum())
        self._primary, self._sessions = primary, Sessions(layout, formulas, primary, secondary, likelihood)
        between = [layout.strata, timeline(primary, len(primary.intervals))]
        away = {name: layout.block(name, formulas[name], between, 0.25) for name in formulas if "gamma" in name}
        self.blocks = {"phi": layout.survival(formulas["phi"], primary), **away, **self._sessions.blocks}
        self._releases = Releases(
            1 * primary.seen, primary.counts, primary.lost, layout.stratum, 1 + bool(away), self.blocks["phi"].shape[1]
        )

    def log_likelihood(self, real: Real) -> Traced:
        return self._releases.log_likelihood(self._chances(real)) + self._sessions.log_likelihood(real)

    def outcomes(self, real: Real) -> list[Traced]:
        return [self._releases.outcomes(self._chances(real)), *self._sessions.outcomes(real)]

    def count(self, real: Real) -> Count:
        return self._sessions.count(real)

    def derived(self, real: Real) -> dict[str, Quantity]:
        mean, sessions = self.layout.mean, list(map(str, self._primary.occasions))
        leave = real["gamma"].value if "gamma" in real else 0 * real["phi"].value[:, :, 0]
        # Where nobody leaves there is no chance of staying away, and a 0 would drag its average down.
        stay = real.get("gamma_prime", real["gamma"]).value if "gamma" in real else np.nan * leave
        # Nobody known is away in the first session, so staying away starts an interval later.
        rates = [mean(each).mean(axis=1) for each in (leave, stay[..., min(1, stay.shape[2] - 1) :])]
        return survival_rates(self.layout, real["phi"].value, self._primary) | {
            "emigration": Quantity(["leaving", "staying away"], np.column_stack(rates)),
            "detection": Quantity(sessions, mean(self._sessions.detection(real).value)),
        }

    def reported(self) -> dict[str, tuple[str, Bools]]:
        found = {name: each for name, each in super().reported().items() if name not in self._sessions.blocks}
        if "gamma_prime" in found and len(self._primary.intervals) > 1:
            found["gamma_prime"] = "gamma_prime", ~self.blocks["gamma_prime"].where("time", 0)
        return found | self._sessions.reported()

    def inherit(self, links: Links) -> Links:
        leave = links.get("gamma", np.full((1, 1), _NEVER))
        return {"gamma": leave, "gamma_prime": leave, **self._sessions.inherit(links)}

    def _chances(self, real: Real) -> Traced:
        survive = (real["phi"] ** self._primary.intervals)[..., None]
        detect = self._sessions.detection(real)[:, :, None, 1:, None]
        if "gamma" not in real:
            return chances(survive, detect)
        away = join([real["gamma"][..., None], real.get("gamma_prime", real["gamma"])[..., None]])[..., None]
        return chances(survive * np.ones(2), detect * np.array([1.0, 0.0]), join([1 - away, away]))
