"""Sightings and survey days in one shape, whether they come from a catalogue or straight from a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.analysis.selection.evidence import EvidenceBook
from whaledesk.catalogue.records.values import SurveyRecord
from whaledesk.findings import Finding, about_selection

if TYPE_CHECKING:
    from whaledesk.catalogue.review.pending import Pending
    from whaledesk.catalogue.storage.store import Catalogue
    from whaledesk.exchange.sheets.records.sheet import Sheet

_COLUMNS = [
    "id",
    "whale",
    "date",
    "region",
    "feature",
    "sex",
    "age_class",
    "confirmed",
    "time",
    "longitude",
    "latitude",
]


@dataclass(frozen=True)
class Observations:
    """`sightings` also has year, month and day, with 0 for unknown. `truth` is the demo's real abundance."""

    name: str
    sightings: pd.DataFrame
    surveys: Sequence[SurveyRecord] = ()
    set_aside: int = 0
    revision: str = ""
    truth: dict[int, int] | None = None
    findings: list[Finding] = field(default_factory=list)
    evidence: EvidenceBook = field(default_factory=EvidenceBook)
    members: dict[str, set[str]] = field(default_factory=dict)  # the regions that each region or group stands for
    excluded: set[str] = field(default_factory=set)
    outlines: dict[str, Sequence[Sequence[float]]] = field(default_factory=dict)  # each region's first ring
    is_field_copy: bool = False
    pending: Sequence["Pending"] = ()
    deaths: dict[str, str] = field(default_factory=dict)  # the date, by whale

    @property
    def by_month(self) -> list[int]:
        """Sightings in January to December."""
        counts = self.sightings["month"].value_counts()
        return [int(counts.get(month, 0)) for month in range(1, 13)]


def from_catalogue(catalogue: "Catalogue") -> Observations:
    from whaledesk.catalogue.photos import scoring
    from whaledesk.catalogue.queries import summary
    from whaledesk.catalogue.records import imports, regions, station
    from whaledesk.catalogue.review import pending, policy
    from whaledesk.catalogue.storage import history, lookups

    with catalogue.read() as connection:
        simulation = lookups.read_setting(connection, "simulation")
        protocols, areas = policy.all_protocols(connection), regions.all_regions(connection)
        evidence = EvidenceBook(
            rows=summary.evidence_for_analysis(connection),
            scores={name: scoring.scores_of(connection, name) for name in protocols},
            protocols=protocols,
            default=policy.current_protocol(connection).name,
            one_scorer=policy.read_policy(connection).alone,
        )
        return Observations(
            evidence=evidence,
            pending=pending.pending_matches(connection),
            is_field_copy=station.read_station(connection) is not None,
            members=regions.members(areas),
            excluded=regions.excluded(areas),
            outlines={area.name: area.outline[0][0] for area in areas if area.outline},
            name=catalogue.name,
            sightings=sightings_frame(summary.sightings_for_analysis(connection)),
            surveys=list(imports.stored_surveys(connection).values()),
            deaths=summary.known_deaths(connection),
            set_aside=summary.set_aside_rows(connection),
            revision=history.revision(connection),
            truth=simulation and {int(season): number for season, number in simulation["abundance"].items()},
        )


def from_sheet(sheet: "Sheet") -> Observations:
    from whaledesk.catalogue.records.values import agreed

    sheet.require_answers()
    name, findings = sheet.table.name, list(map(about_selection.from_reading, sheet.warnings))
    if sheet.set_aside:
        first = sheet.set_aside[0]
        problem = f"{counted(len(sheet.set_aside), 'row')} of {name} could not be used. Row {first.row}: {first.reason}"
        if not sheet.sightings:
            raise WhaledeskError(problem)
        findings.append(about_selection.rows_unusable(problem))
    sexes = agreed(sheet.sightings, "sex")
    rows = [
        (
            r.row,
            r.whale,
            r.date,
            r.region,
            r.feature,
            sexes.get(r.whale or ""),
            r.age_class,
            r.confirmed,
            r.time,
            r.longitude,
            r.latitude,
        )
        for r in sheet.sightings
    ]
    members = {record.region: {record.region} for record in sheet.sightings if record.region}
    return Observations(name, sightings_frame(rows), set_aside=len(sheet.set_aside), findings=findings, members=members)


def sightings_frame(rows: list[tuple]) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=_COLUMNS, dtype=object).astype({"id": int, "confirmed": bool})
    codes, dates = pd.factorize(frame["date"].fillna(""))
    for name, part in (("year", slice(0, 4)), ("month", slice(5, 7)), ("day", slice(8, 10))):
        frame[name] = pd.Series([int(date[part] or 0) for date in dates], dtype=int).to_numpy()[codes]
    return frame
