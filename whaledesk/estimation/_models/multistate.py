"""The multistate Cormack-Jolly-Seber model (Arnason and Schwarz): survival, detection and movement between states."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from whaledesk._progress import Progress, silent
from whaledesk._words import counted
from whaledesk.estimation._core.family.autodiff import Traced
from whaledesk.estimation._core.family.blocks import Formulas, Layout, factor, parse_models, parts_of, timeline
from whaledesk.estimation._core.family.fitting import fit_models
from whaledesk.estimation._core.family.interface import Count, Family, Quantity, Real, horvitz_thompson
from whaledesk.estimation._core.family.open_part import Releases, chances
from whaledesk.estimation._core.family.results import ModelFit
from whaledesk.estimation._core.formula import Formula
from whaledesk.estimation._core.state_histories import StateHistories
from whaledesk.estimation._core.strata import require_resightings
from whaledesk.estimation._core.types import Bools, EstimationError, Floats, Ints

_DEFAULTS = {"phi": "1", "p": "state", "psi": "state:tostate"}


def fit_multistate(
    histories: StateHistories,
    phi: str = "1",
    p: str = "state",
    psi: str = "state:tostate",
    *,
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
) -> ModelFit:
    """Fit one model. An animal survives at the rate of the state that it is in, and then moves.

    `psi` is a multinomial logit against staying. A move can be ruled out with ``{"psi[from A, to B]": 0}``.
    """
    return fit_multistate_models(histories, [{"phi": phi, "p": p, "psi": psi}], fixed=fixed, c_hat=c_hat)[0]


def fit_multistate_models(
    histories: StateHistories,
    models: Sequence[Mapping[str, str | None]],
    *,
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
    progress: Progress = silent,
) -> tuple[ModelFit, ...]:
    """Fit several models, each given as formulas for ``"phi"``, ``"p"`` and ``"psi"``."""
    require_resightings(histories.histories)
    for request in fixed or ():
        if any({f"from {state}", f"to {state}"} <= parts_of(request) for state in histories.states):
            raise EstimationError(f"{request} is what the moves leave over, so it cannot be fixed. Fix the moves.")
    parsed = parse_models(models, _DEFAULTS)
    return fit_models(partial(Multistate, data=histories), histories.histories, parsed, fixed, c_hat, progress)


class Multistate(Family):
    kind, rugged = "multistate", True

    def __init__(self, layout: Layout, formulas: Formulas, data: StateHistories) -> None:
        super().__init__(layout, formulas)
        histories, self._data = layout.histories, data
        steps, size = len(histories.intervals), len(data.states)
        self.sample_size = int(histories.releases_by_occasion[:-1].sum())
        inside, origin = (factor("state", (f"{word} {s}" for s in data.states), "stratum") for word in ("in", "from"))
        destination = factor("tostate", (f"to {s}" for s in data.states), "tostratum")
        unsurveyed = ~(layout.surveyed[:, 1:, None] & data.surveyed[1:])
        self._stay = np.eye(size, dtype=bool)
        movement = [layout.strata, timeline(histories, steps), origin, destination]
        self.blocks = {
            "phi": layout.survival(formulas["phi"], histories, inside),
            "p": layout.block(
                "p", formulas["p"], [layout.strata, timeline(histories, steps, 1), inside], 0.4, zero=unsurveyed
            ),
            "psi": layout.block("psi", formulas["psi"], movement, 0.3 / (size - 1), "log", self._stay),
        }
        psi = self.blocks["psi"]
        self._free, self._held = psi.design.free.reshape(psi.shape), np.nan_to_num(psi.design.fixed).reshape(psi.shape)
        if self._held.sum(axis=-1).max() > 1 + 1e-9:
            raise EstimationError("The moves out of a state are fixed at more than 1 in all. Lower them.")
        self._check_moves()
        self._releases = Releases(
            data.codes, histories.counts, histories.lost, layout.stratum, size, self.blocks["phi"].shape[1]
        )

    def log_likelihood(self, real: Real) -> Traced:
        return self._releases.log_likelihood(self._chances(real))

    def outcomes(self, real: Real) -> list[Traced]:
        return [self._releases.outcomes(self._chances(real))]

    def count(self, real: Real) -> Count:
        data, p = self._data, real["p"].value.swapaxes(2, 3)
        seen = np.stack([self.layout.by_stratum(data.codes == n + 1) for n in range(len(data.states))], axis=1)
        detection = np.pad(p.reshape(len(p), -1, p.shape[3]), ((0, 0), (0, 0), (1, 0)), constant_values=1)
        parts = data.states * len(seen)
        count = horvitz_thompson(data.histories.occasions, parts, seen.reshape(len(parts), -1), detection)
        count.unseen[:, np.tile(~data.surveyed.T, (len(seen), 1))] = count.unseen[:, :, 0] = np.nan
        return count

    def excess(self, real: Real) -> Floats:
        cells = self.excess_by_cell(real, "p").swapaxes(2, 3)
        return np.pad(cells.reshape(len(cells), -1, cells.shape[3]), ((0, 0), (0, 0), (1, 0)))

    def derived(self, real: Real) -> dict[str, Quantity]:
        mean, states, spans = self.layout.mean, self._data.states, self.layout.histories.intervals
        later = slice(min(1, len(spans) - 1), None)
        moves = mean(self._moves(real).value).mean(axis=1)
        surveyed = self._data.surveyed[1:]
        return {
            "survival": Quantity(states, np.average(mean(real["phi"].value[:, :, -1])[:, later], 1, spans[later])),
            "detection": Quantity(states, mean(real["p"].value).sum(axis=1) / surveyed.sum(axis=0)),
            "movement": Quantity([f"{a} to {b}" for a in states for b in states], moves.reshape(len(moves), -1)),
        }

    def reported(self) -> dict[str, tuple[str, Bools]]:
        return {name: each for name, each in super().reported().items() if name != "psi"}

    def transformed(self, real: Real) -> dict[str, Quantity]:
        moves, animals = self._moves(real).flat().value, self.blocks["psi"].animals
        values = [np.average(moves[:, cells], 1, animals[cells]) for _, cells in self._routes]
        return {"psi": Quantity([label for label, _ in self._routes], np.column_stack(values))}

    @cached_property
    def _routes(self) -> list[tuple[str, Ints]]:
        """Every move has its own label, staying included, whatever the formula."""
        design = self.blocks["psi"].design
        by_route = Formula("", (*design.formula.terms, ("state", "tostate")))
        return replace(design, formula=by_route).distinct(np.ones(design.cells.size, dtype=bool))

    def _check_moves(self) -> None:
        """MARK gives an impossible history the smallest chance that it can store, and says nothing."""
        size, states = len(self._stay), self._data.states
        direct = (self._free | (self._held > 0)).any(axis=(0, 1)) | self._stay
        seen = self._data.moves() * (np.linalg.matrix_power(1.0 * direct, size) == 0)
        for origin, destination in np.argwhere(seen):
            raise EstimationError(
                f"The histories have {counted(int(seen[origin, destination]), 'move')} from {states[origin]} to "
                f"{states[destination]}, which the values fixed at 0 rule out. Correct them, or leave the move free."
            )

    def _moves(self, real: Real) -> Traced:
        """The free moves and staying share what the fixed moves leave."""
        odds = real["psi"] * self._free + self._stay
        return odds * (1 - self._held.sum(axis=-1, keepdims=True)) / odds.sum(4)[..., None] + self._held

    def _chances(self, real: Real) -> Traced:
        survive = real["phi"] ** self.layout.histories.intervals[:, None]
        return chances(survive, real["p"][:, :, None], self._moves(real))
