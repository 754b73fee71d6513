"""When whales come, how long they stay and where they go next. Nothing here is modelled."""

from collections import Counter
from dataclasses import dataclass, replace

import pandas as pd

from whaledesk._progress import Progress, silent
from whaledesk.analysis.methods.areas import whales_shared
from whaledesk.analysis.methods.declaration import Method
from whaledesk.analysis.methods.outcome import Outcome, refused
from whaledesk.analysis.options.option import asked
from whaledesk.analysis.options.questions import (
    Limit,
)
from whaledesk.analysis.selection.histories import build_study
from whaledesk.analysis.selection.inputs import Inputs, inputs_of
from whaledesk.analysis.selection.sources import Request, load_observations
from whaledesk.findings import about_evidence, about_selection, graded

KIND = "attendance"
_LONGEST_STAY = Limit(
    label="Longest stay",
    unset="No limit",
    most=366,
    suffix=" days",
    help="A longer span is taken for two visits, and left out of residency. Grove uses 20 days.",
)


@dataclass(frozen=True)
class Options:
    longest_stay: int | None = asked(_LONGEST_STAY)


@dataclass(frozen=True)
class Transit:
    """Days from a sighting in one region to the whale's next sighting, where that is in another."""

    origin: str
    destination: str
    journeys: int
    whales: int
    shortest: int
    median: float
    longest: int


@dataclass(frozen=True)
class Result:
    """Each dict counts how often a number occurs.

    `by_month` has whale-days in January to December for the whales seen once, again within a season only, and in
    several seasons.
    """

    inputs: Inputs
    seasons_seen: dict[int, int]
    stays: dict[int, int]
    stays_left_out: int
    gaps: dict[int, int]
    spans: dict[int, int]
    by_month: tuple[tuple[int, ...], ...]
    regions: tuple[str, ...]
    shared: tuple[tuple[int, ...], ...]
    transits: tuple[Transit, ...]


def analyse(request: Request, options: Options, progress: Progress = silent) -> Outcome[Options, Result]:
    study = build_study(load_observations(request), replace(request.selection, occasions=""), use_log=False)
    provenance, sightings = study.provenance, study.sightings
    if study.histories is None or sightings is None:
        return refused(KIND, provenance, options, [about_evidence.nothing_left()])
    progress(0.5, "Counting")
    dated = sightings[sightings["day"] > 0]
    dated = dated.assign(when=dated["date"].to_numpy("datetime64[D]").astype(int))
    dated = dated.sort_values(["whale", "when", "time"], kind="stable")
    days = dated.drop_duplicates(["whale", "when"])
    seasons = sightings.groupby("whale")["season"].nunique()
    stays = _spans(days, ["whale", "season"])
    too_long = stays > (options.longest_stay or stays.max())
    regions = tuple(sorted(sightings["region"].dropna().unique(), key=str.casefold))
    result = Result(
        inputs=inputs_of(study.histories),
        seasons_seen=_tally(seasons),
        stays=_tally(stays[~too_long]),
        stays_left_out=int(too_long.sum()),
        gaps=_tally(days.groupby("whale")["when"].diff().dropna()),
        spans=_tally(_spans(days, ["whale"])),
        by_month=_by_month(sightings, seasons),
        regions=regions,
        shared=whales_shared(sightings, "region", regions),
        transits=_transits(dated),
    )
    notes = graded("note", [*provenance.cautions, *provenance.notes])
    if vague := len(sightings) - len(dated):
        notes.append(about_selection.undated_sightings(vague))
    return Outcome(KIND, provenance, options, result, None, findings=tuple(notes))


METHOD = Method(
    kind=KIND, title="Attendance", options=Options, result=Result, analyse=analyse, effort=False, occasions=False
)


def _tally(values: pd.Series) -> dict[int, int]:
    return dict(sorted(Counter(values.astype(int).tolist()).items()))


def _spans(days: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Days from the first sighting to the last, where those differ."""
    grouped = days.groupby(keys)["when"]
    spans = grouped.max() - grouped.min()
    return spans[spans > 0]


def _by_month(sightings: pd.DataFrame, seasons: pd.Series) -> tuple[tuple[int, ...], ...]:
    days = sightings.drop_duplicates(["whale", "date"])
    again = days.duplicated("whale", keep=False).astype(int)
    kinds = again.where(days["whale"].map(seasons) == 1, 2)
    counts = Counter(zip(kinds.tolist(), days["month"].tolist(), strict=True))
    return tuple(tuple(counts[kind, month] for month in range(1, 13)) for kind in range(3))


def _transits(dated: pd.DataFrame) -> tuple[Transit, ...]:
    placed = dated.dropna(subset="region")
    before = placed.groupby("whale")[["region", "when"]].shift()
    moves = placed.assign(origin=before["region"], days=placed["when"] - before["when"]).dropna(subset="origin")
    return tuple(
        Transit(
            str(origin),
            str(destination),
            len(rows),
            rows["whale"].nunique(),
            int(rows["days"].min()),
            float(rows["days"].median()),
            int(rows["days"].max()),
        )
        for (origin, destination), rows in moves[moves["origin"] != moves["region"]].groupby(["origin", "region"])
    )
