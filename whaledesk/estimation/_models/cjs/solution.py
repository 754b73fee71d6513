"""A Cormack-Jolly-Seber model at its maximum, and what can be trusted there."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from whaledesk.estimation._core.identifiability import BOUNDARY_LOGIT, Curvature, curvature, moves_along
from whaledesk.estimation._core.optimiser import maximise
from whaledesk.estimation._core.types import Bools, Floats
from whaledesk.estimation._models.cjs.model import CJSModel

_FLAT_STARTS = ((0.85, 0.2), (0.55, 0.65))  # survival and detection


@dataclass(frozen=True)
class CJSSolution:
    """Masks run over survival's cells and then detection's, like `CJSModel.rows`."""

    model: CJSModel
    beta: Floats
    log_likelihood: float
    converged: bool
    curvature: Curvature

    @cached_property
    def logits(self) -> Floats:
        return self.model.rows @ self.beta

    @cached_property
    def confounded(self) -> Bools:
        """Cells that the model's structure keeps from being estimated."""
        return moves_along(self.model.rows, self.model.redundant)

    @cached_property
    def on_boundary(self) -> Bools:
        return self._flat & ~self.confounded & (np.abs(self.logits) > BOUNDARY_LOGIT)

    @cached_property
    def unknown(self) -> Bools:
        """Cells with no estimate, by structure or because these data say nothing about them."""
        return self.confounded | (self._flat & ~self.on_boundary)

    @cached_property
    def _flat(self) -> Bools:
        return moves_along(self.model.rows, self.curvature.flat)

    def probabilities(self, beta: Floats) -> tuple[Floats, Floats]:
        """Survival and detection for a batch of coefficients, NaN where there is no estimate."""
        cells = np.hstack(self.model.probabilities(beta))
        cells[:, self.unknown] = np.nan
        return cells[:, : self.model.phi.cells.size], cells[:, self.model.phi.cells.size :]


def solve(model: CJSModel, nested: Sequence[CJSSolution] = ()) -> CJSSolution:
    """Maximise from several starts. The result is never worse than any of the nested fits."""
    starts = [model.nearest(model.flat_logits(*flat)[None])[0] for flat in _FLAT_STARTS]
    if "transient" in model.phi.formula.variables:
        # Strong transience with residents that all survive is often a separate peak.
        first = model.phi.cells.axes["transient"].codes == 0
        logits = model.flat_logits(0.995, 0.3)
        logits[np.flatnonzero(first)] = model.flat_logits(0.4, 0.3)[0]
        starts.append(model.nearest(logits[None])[0])
    if nested:
        best = max(nested, key=lambda solution: solution.log_likelihood)
        starts += [model.inside(best.logits), model.nearest(best.logits[None])[0]]
    likelihood = model.likelihood(model.strata.observed)
    rows = np.zeros(len(starts), dtype=np.int64)
    optimum = maximise(likelihood, np.array(starts), rows, tolerance=1e-9)
    winner = optimum.best
    beta = optimum.beta[winner]
    shape = curvature(likelihood.derivatives(beta[None], rows[:1])[1][0])
    converged = bool(optimum.converged[winner]) and shape.is_maximum
    return CJSSolution(model, beta, float(optimum.log_likelihood[winner]), converged, shape)
