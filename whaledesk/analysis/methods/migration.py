"""Where the whales of each area go in the other half of the year, in both directions."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion, silent
from whaledesk.analysis.methods.areas import Place, study_of_areas, whales_shared
from whaledesk.analysis.methods.declaration import Method
from whaledesk.analysis.methods.outcome import Outcome, judged, refused
from whaledesk.analysis.options.option import asked
from whaledesk.analysis.options.questions import (
    POOLING,
    Areas,
    Choice,
    Whole,
    seed,
)
from whaledesk.analysis.selection.seasons import SeasonRule
from whaledesk.analysis.selection.sources import Request
from whaledesk.estimation import EstimationError, Migration, estimate_migration
from whaledesk.findings import Warned, about_evidence, about_places

KIND = "migration"
_Fitting = Literal["shortcut", "full"]
_LUMP = Whole(
    label="Years a period", flag="lump", default=1, least=1, most=100, metavar="YEARS", help="The years in a period."
)
_FITTING = Choice[_Fitting](
    label="Fit by",
    flag="method",
    default="shortcut",
    choices={"Jones's shortcut": "shortcut", "Full likelihood": "full"},
    help="Jones's closed form, or the full likelihood.",
)


def _end(label: str, name: str) -> Areas:
    meaning = f"The {name}: regions or groups. {POOLING}"
    return Areas(label=label, flag=label.lower(), required=True, hint="Choose two or more", help=meaning)


@dataclass(frozen=True)
class Options:
    origins: tuple[str, ...] = asked(_end("From", "origins"))
    destinations: tuple[str, ...] = asked(_end("To", "destinations"))
    lump: int = asked(_LUMP)
    method: _Fitting = asked(_FITTING)
    seed: int = asked(seed("the starting values"))


@dataclass(frozen=True)
class Direction(Warned):
    """`identified[period][origin]` and `moved[period][origin][destination]`. With no `fit`, `problem` says why."""

    origins: tuple[str, ...]
    destinations: tuple[str, ...]
    identified: list[list[int]]
    moved: list[list[list[int]]]
    fit: Migration | None
    problem: str

    @property
    def is_estimated(self) -> bool:
        return self.fit is not None and self.fit.identified and self.fit.converged


@dataclass(frozen=True)
class Result:
    """`shared` counts whales by pair of areas, origins first. `periods` are the first season of each."""

    periods: tuple[int, ...]
    outward: Direction
    back: Direction
    shared: tuple[tuple[int, ...], ...]
    places: tuple[Place, ...]


def analyse(request: Request, options: Options, progress: Progress = silent) -> Outcome[Options, Result]:
    if not options.origins or not options.destinations:
        raise WhaledeskError("Name the areas at each end of the migration: two origins or more, and two destinations.")
    if options.lump < 1:
        raise WhaledeskError("A period is one year or more.")
    names = (*options.origins, *options.destinations)
    # The rule that suits one ground would cut off the other, so none is chosen automatically.
    selection = replace(request.selection, months=request.selection.months or SeasonRule(), occasions="")
    found = study_of_areas(replace(request, selection=selection), names)
    sightings, provenance = found.sightings, found.study.provenance
    if sightings.empty:
        return refused(KIND, provenance, options, [about_evidence.nothing_left()])
    start = selection.seasons[0] if selection.seasons else int(sightings["season"].min())
    visits = sightings.assign(period=start + (sightings["season"] - start) // options.lump * options.lump)
    visits = visits.sort_values("date", kind="stable").drop_duplicates(["period", "whale", "area"])
    periods = tuple(sorted(visits["period"].unique().tolist()))
    outward = _direction(visits, periods, options.origins, options.destinations, options, portion(progress, 0, 0.5))
    back = _direction(visits, periods, options.destinations, options.origins, options, portion(progress, 0.5, 1))
    result = Result(periods, outward, back, whales_shared(sightings, "area", names), found.places())
    if not outward.is_estimated:
        return refused(KIND, provenance, options, outward.findings, result)
    notes = [each.about("On the way back") for each in back.findings]
    return judged(KIND, provenance, options, result, outward.findings, notes)


METHOD = Method(
    kind=KIND,
    title="Seasonal migration",
    options=Options,
    result=Result,
    analyse=analyse,
    effort=False,
    regions=False,
    occasions=False,
)


def _direction(
    visits: pd.DataFrame,
    periods: tuple[int, ...],
    origins: tuple[str, ...],
    destinations: tuple[str, ...],
    options: Options,
    progress: Progress,
) -> Direction:
    def at(areas: tuple[str, ...]) -> pd.DataFrame:
        rows = visits[visits["area"].isin(areas)]
        when = np.searchsorted(periods, rows["period"])
        return rows[["whale"]].assign(when=when, where=rows["area"].map(areas.index).astype(int))

    left, arrived = at(origins), at(destinations)
    journeys = left.merge(arrived, on=["whale", "when"], suffixes=("", "_to"))
    # The likelihood gives a whale one destination a period.
    single = journeys.merge(arrived.drop_duplicates(["whale", "when"]).rename(columns={"where": "where_to"}))
    identified = np.zeros((len(periods), len(origins)), int)
    moved = np.zeros((*identified.shape, len(destinations)), int)
    np.add.at(identified, (left["when"], left["where"]), 1)
    np.add.at(moved, (single["when"], single["where"], single["where_to"]), 1)
    findings, fit, problem = [], None, ""
    if further := len(journeys) - len(single):
        findings.append(about_places.journeys_left_out(further))
    try:
        fit = estimate_migration(
            identified, moved, origins, destinations, method=options.method, seed=options.seed, progress=progress
        )
        findings = [*fit.findings, *findings]
    except EstimationError as error:
        problem = str(error)
        findings.insert(0, about_evidence.cannot_be_fitted(error))
    return Direction(origins, destinations, identified.tolist(), moved.tolist(), fit, problem, findings=tuple(findings))
