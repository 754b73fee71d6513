"""Survival, detection and movement between regions, by the multistate Cormack-Jolly-Seber model."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtrc

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk._words import listed
from whaledesk.analysis import verdict
from whaledesk.analysis.methods import comparison
from whaledesk.analysis.methods.comparison import Comparison, added, effort_terms, family, uses
from whaledesk.analysis.options.models import (
    Formula,
    Model,
    Models,
    combinations,
    detection,
    held_fixed,
    survival,
)
from whaledesk.analysis.options.option import asked
from whaledesk.analysis.options.questions import (
    POOLING,
    Areas,
    for_sightings,
)
from whaledesk.analysis.selection.mark_files import states_from_inp
from whaledesk.analysis.selection.sources import Request, load_effort, load_observations, mark_file_range
from whaledesk.analysis.selection.study import Provenance
from whaledesk.estimation import ModelFit, SignedTest, StateHistories, fit_multistate_models, memory_test
from whaledesk.findings import Finding, Severity, about_places, graded

if TYPE_CHECKING:
    from whaledesk.analysis.methods.areas import AreaStudy

_FEWEST_FROM_A_STATE = 10
_MOST_IN_SEVERAL = 0.1
_MODELS = Models(
    survival("1, state", "1, state, time, Time, transient"),
    detection("state, state+time", "1, state, time, Time", default="state"),
    Formula("psi", "Movement, ψ", "state:tostate", "1, state for the origin, tostate, time, Time", "state:tostate"),
)
_STATES = Areas(
    label="States",
    flag="states",
    hint="Every region",
    when=for_sightings,
    help=f"With none named, every region is a state. {POOLING}",
)


@dataclass(frozen=True)
class Options(comparison.Options):
    models: tuple[Model, ...] = asked(_MODELS, last=True)
    fixed: dict[str, float] = asked(held_fixed("psi[from A, to B]=0"), last=True)
    states: tuple[str, ...] = asked(_STATES)


@dataclass(frozen=True)
class Result(comparison.Result):
    """`codes` are the states of the histories in `inputs`, from 1. `moves` go from a sighting to the next."""

    states: tuple[str, ...] = ()
    codes: tuple[tuple[int, ...], ...] = ()
    moves: tuple[tuple[int, ...], ...] = ()
    memory: SignedTest = field(default_factory=lambda: SignedTest(0))

    @property
    def confounded(self) -> bool:
        """Whether a state with few animals cannot be told from one where they are hard to see."""
        return _confounded(np.array(self.moves), self.fits)


class Analysis(Comparison):
    kind, needs_abundance = "multistate", False
    options: Options

    def __init__(self, request: Request, options: Options) -> None:
        if request.is_mark_file:
            if options.states:
                raise WhaledeskError(f"The states of {request.source.name} are its own letters. Name no regions.")
            found = states_from_inp(request.source, request.mark, load_effort(request), mark_file_range(request))
        else:
            from whaledesk.analysis.methods.areas import study_of_areas

            if request.effort:
                raise WhaledeskError("One measure of effort cannot stand for several regions. Leave the effort out.")
            found = _from_sightings(study_of_areas(request, _named(request, options.states)))
        self.options, self.provenance, self.data = options, found[1], None
        if found[0] is not None:
            self._states, self.data = found[0], found[0].histories

    def usual_models(self) -> list[Model]:
        data = self.histories
        phi = added(["1", "state"], "transient") if len(data.occasions) > 3 else ["1", "state"]
        p = added(["state"], "time", *effort_terms(data, 1), *data.groups)
        return combinations(phi=phi, p=["1", *p], psi=["state:tostate"])

    def fit(self, models: Sequence[Model], c_hat: float, progress: Progress) -> tuple[ModelFit, ...]:
        return fit_multistate_models(self._states, models, fixed=self.options.fixed, c_hat=c_hat, progress=progress)

    def c_hat(self, models: Sequence[Model]) -> float:
        """The tests pool the states, so they would count as lack of fit the very differences that are modelled."""
        return 1.0

    def details(self) -> dict[str, object]:
        return {
            "states": self._states.states,
            "moves": tuple(map(tuple, self._states.moves().tolist())),
            "memory": self._memory,
        }

    def records(self) -> dict[str, object]:
        return {"codes": tuple(map(tuple, self._states.codes.tolist()))}

    def doubts(self, fits: Sequence[ModelFit]) -> list[Finding]:
        found = self.open_doubts(fits, "transient")
        moves, states = self._states.moves(), self._states.states
        if verdict.significant(self._memory.p):
            found.append(about_places.memory())
        if few := [state for state, row in zip(states, moves, strict=True) if row.sum() < _FEWEST_FROM_A_STATE]:
            found.append(about_places.few_moves(few, _FEWEST_FROM_A_STATE))
        if _confounded(moves, fits):
            found.append(about_places.moves_confounded())
        if np.ptp(self.histories.intervals) > 0.1 * self.histories.intervals.min():
            found.append(about_places.uneven_intervals())
        return found

    def weaknesses(self, result: comparison.Result) -> list[Finding]:
        moves = result.average.derived["movement"]
        vague = [e.label for e in moves if e.estimate is None or (e.upper or 0) - (e.lower or 0) > 0.6]
        return [about_places.vague_moves(vague)] if vague else []

    @cached_property
    def _memory(self) -> SignedTest:
        return memory_test(self._states)


METHOD = replace(family(Analysis, "Multistate movement", Options, Result), effort=False, regions=False)


def _confounded(moves: np.ndarray, fits: Sequence[ModelFit]) -> bool:
    """Only differences between origins tell moves from detection, unless that is the same in every state."""
    if not any(uses([{"p": fit.formulas["p"]}], term) for fit in fits for term in ("state", "stratum")):
        return False
    table = moves[moves.any(axis=1)][:, moves.any(axis=0)]
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    freedom = (len(table) - 1) * (table.shape[1] - 1)
    return bool(freedom and chdtrc(freedom, np.sum((table - expected) ** 2 / expected)) > 0.01)


def _named(request: Request, states: tuple[str, ...]) -> tuple[str, ...]:
    if not states and not (states := request.selection.regions):
        observations = load_observations(request)
        # A sheet may spell a region with and without capitals. Either name selects both, so the commoner stands.
        spellings = observations.sightings["region"].value_counts().index[::-1]
        states = tuple(sorted({*{name.casefold(): name for name in spellings}.values()} - observations.excluded))
    if len(set(states)) < max(len(states), 2):
        raise WhaledeskError(
            f"A multistate model needs two or more different regions, and there {'are' if states[1:] else 'is'} "
            f"{listed(states) or 'none'}. Name them, or give the sightings regions."
        )
    return states


def _from_sightings(areas: "AreaStudy") -> tuple[StateHistories | None, Provenance]:
    """An animal seen in several areas on one occasion is put where it was seen on most days, or else first."""
    data, provenance, names = areas.study.histories, areas.study.provenance, list(areas.areas)
    if data is None:
        return None, provenance
    if absent := [name for name in names if name not in set(areas.sightings["area"])]:
        raise WhaledeskError(f"No selected sighting is in {listed(absent)}. Leave that out, or widen the selection.")
    visits = areas.sightings.groupby(["whale", "season", "area"]).agg(
        days=("date", "nunique"), first=("date", "min"), sex=("sex", "first")
    )
    ranked = visits.reset_index().sort_values(["days", "first"], ascending=[False, True], kind="stable")
    chosen = ranked.drop_duplicates(["whale", "season"])
    rows, whales = chosen["whale"].factorize()
    codes = np.zeros((len(whales), len(data.occasions)), dtype=int)
    codes[rows, np.searchsorted(data.occasions, chosen["season"])] = chosen["area"].map(names.index) + 1
    surveyed = np.zeros((len(data.occasions), len(names)), dtype=bool)
    surveyed[np.searchsorted(data.occasions, ranked["season"]), ranked["area"].map(names.index)] = True

    findings, unit = list(provenance.findings), provenance.unit
    if several := int((ranked.groupby(["whale", "season"]).size() > 1).sum()):
        severity: Severity = "caution" if several > _MOST_IN_SEVERAL * len(chosen) else "note"
        findings += graded(severity, [about_places.several_states(several, len(chosen), unit)])
    if gaps := [f"{names[state]} in {data.occasions[at]}" for at, state in np.argwhere(~surveyed)]:
        findings.append(about_places.unsurveyed_states(gaps))
    found = StateHistories.from_matrix(
        codes,
        names,
        surveyed=surveyed,
        occasions=data.occasions,
        intervals=data.intervals,
        groups={"sex": chosen.drop_duplicates("whale")["sex"].tolist()} if data.groups else None,
    )
    return found, replace(provenance, findings=tuple(findings))
