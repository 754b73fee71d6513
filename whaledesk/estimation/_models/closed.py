"""Closed populations: M0, Mt, Mb, two-class mixtures and their combinations."""

from collections.abc import Mapping, Sequence
from functools import partial

from whaledesk._progress import Progress, silent
from whaledesk.estimation._core.family.autodiff import Traced
from whaledesk.estimation._core.family.blocks import Formulas, Layout, parse_models
from whaledesk.estimation._core.family.closed_part import ClosedLikelihood, Sessions, pool_sessions
from whaledesk.estimation._core.family.fitting import fit_models
from whaledesk.estimation._core.family.interface import Count, Family, Links, Real
from whaledesk.estimation._core.family.results import ModelFit
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.types import Bools, EstimationError

# The formula for p of each of the models of Otis et al.
CLOSED_MODELS = {
    "M0": "1",
    "Mt": "time",
    "Mb": "c",
    "Mh": "mixture",
    "Mtb": "time+c",
    "Mth": "time+mixture",
    "Mbh": "c+mixture",
    "Mtbh": "time+c+mixture",
}


def fit_closed(
    histories: CaptureHistories,
    p: str = "1",
    *,
    c: str | None = None,
    pi: str = "1",
    likelihood: ClosedLikelihood = "full",
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
) -> ModelFit:
    """Fit one model of a population that no animal joins or leaves.

    In `p`, the term ``c`` is a response to first capture, and ``mixture`` makes two classes, with a share `pi` in the
    first. A formula for `c` models recapture apart from first capture. Individual covariates need ``"huggins"``.
    """
    models = [{"p": p, "c": c, "pi": pi}]
    return fit_closed_models(histories, models, likelihood=likelihood, fixed=fixed, c_hat=c_hat)[0]


def fit_closed_models(
    histories: CaptureHistories,
    models: Sequence[Mapping[str, str | None]],
    *,
    likelihood: ClosedLikelihood = "full",
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
    progress: Progress = silent,
) -> tuple[ModelFit, ...]:
    """Fit several models, each given as formulas by parameter, such as ``{"p": "time"}``."""
    if histories.resightings == 0:
        raise EstimationError(
            "No animal was seen on more than one occasion, so nothing shows what share is being seen. "
            "Add occasions, and check that an animal keeps its ID from one to the next."
        )
    parsed = parse_models(models, {"p": "1", "c": None, "pi": "1"})
    return fit_models(partial(Closed, likelihood=likelihood), histories, parsed, fixed, c_hat, progress)


class Closed(Family):
    def __init__(self, layout: Layout, formulas: Formulas, likelihood: ClosedLikelihood) -> None:
        super().__init__(layout, formulas)
        layout.refuse_losses("A closed model")
        data, width = layout.histories, [len(layout.histories.occasions)]
        self.kind = f"closed, {likelihood}"
        self.sample_size = data.individuals * width[0]
        self._session = Sessions(layout, formulas, pool_sessions(data, width, data.occasions[:1]), width, likelihood)
        self.blocks = self._session.blocks

    def log_likelihood(self, real: Real) -> Traced:
        return self._session.log_likelihood(real)

    def outcomes(self, real: Real) -> list[Traced]:
        return self._session.outcomes(real)

    def count(self, real: Real) -> Count:
        return self._session.count(real)

    def reported(self) -> dict[str, tuple[str, Bools]]:
        return self._session.reported()

    def inherit(self, links: Links) -> Links:
        return self._session.inherit(links)
