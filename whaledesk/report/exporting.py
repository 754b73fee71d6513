"""Exporting a catalogue, for the window and the command line alike."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from whaledesk._errors import WhaledeskError
from whaledesk._files import writing_whole
from whaledesk._progress import Progress, silent
from whaledesk._words import counted, listed, quoted
from whaledesk.analysis.selection.export_selection import exported_ids, narrows
from whaledesk.analysis.selection.histories import build_study
from whaledesk.analysis.selection.mark_export import inp_text
from whaledesk.analysis.selection.observations import from_catalogue
from whaledesk.analysis.selection.seasons import SeasonRule
from whaledesk.analysis.selection.selection import Selection
from whaledesk.catalogue.queries.for_export import Outgoing, outgoing_sightings
from whaledesk.catalogue.storage.lookups import read_setting
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.formats.darwin_core import LSID, write_archive
from whaledesk.exchange.formats.export_data import ExportData, Publication
from whaledesk.exchange.formats.geojson import write_geojson
from whaledesk.exchange.formats.own_sheet import write_sightings
from whaledesk.exchange.formats.socprog import write_socprog
from whaledesk.exchange.formats.wildbook import write_wildbook
from whaledesk.exchange.sheets.records.effort import read_effort
from whaledesk.geography.blurring import blurred
from whaledesk.report.photo_catalogue import write_photo_catalogue

# The first is what a name with no suffix gets.
SUFFIXES = {
    "sightings": (".csv", ".xlsx"),
    "inp": (".inp",),
    "dwca": (".zip",),
    "wildbook": (".xlsx", ".csv", ".zip"),
    "socprog": (".xlsx", ".csv"),
    "geojson": (".geojson", ".json"),
    "photos": (".pdf",),
}
_WRITERS: dict[str, Callable[[ExportData, BinaryIO, str], None]] = {
    "sightings": write_sightings,
    "dwca": write_archive,
    "wildbook": write_wildbook,
    "socprog": write_socprog,
    "geojson": write_geojson,
    "photos": write_photo_catalogue,
}


@dataclass(frozen=True)
class ExportRequest:
    format: str
    path: Path
    selection: Selection = field(default_factory=lambda: Selection(SeasonRule()))
    publication: Publication = field(default_factory=Publication)
    effort: Path | None = None
    use_log: bool = True


@dataclass(frozen=True)
class Exported:
    path: Path
    sightings: int
    individuals: int
    warnings: list[str]

    def __str__(self) -> str:
        return f"Wrote {counted(self.sightings, 'sighting')} of {counted(self.individuals, 'whale')} to {self.path}."


def export(catalogue: Catalogue, request: ExportRequest, progress: Progress = silent) -> Exported:
    """The file appears whole or not at all."""
    check_publication(request.publication)
    allowed, path = SUFFIXES[request.format], request.path
    if (suffix := path.suffix.lower() or allowed[0]) not in allowed or path.is_dir():
        raise WhaledeskError(
            f"{path} cannot hold this export. Name a file that ends in {listed(allowed, joiner='or')}."
        )
    with catalogue.read() as connection:
        simulated = read_setting(connection, "simulation") is not None
        sightings = [] if request.format == "inp" else outgoing_sightings(connection)
    if request.format == "inp":
        return _export_histories(catalogue, request, "Simulated data." if simulated else "")
    if request.effort or request.selection.occasions or request.selection.by_sex:
        raise WhaledeskError("Effort, occasions and groups shape capture histories. Leave them out, or export inp.")
    if narrows(request.selection):
        chosen = exported_ids(from_catalogue(catalogue), request.selection)
        if not (sightings := [each for each in sightings if each.id in chosen]):
            raise WhaledeskError(f"No sighting of {catalogue.name} is selected. Widen the selection.")
    data = ExportData(catalogue.name, catalogue.folder, sightings, request.publication, simulated, [], progress)
    if degrees := request.publication.blur:
        data.warnings += _blur(sightings, degrees)
    progress(0.0, "Writing")
    with writing_whole(path) as file:
        _WRITERS[request.format](data, file, suffix)
        progress(1.0, "Writing")  # the last chance to cancel
    whales = {each.record.whale for each in data.sightings} - {None}
    return Exported(path, len(data.sightings), len(whales), data.warnings)


def check_publication(publication: Publication) -> None:
    if publication.blur is not None and not 0.001 <= publication.blur <= 10:
        raise WhaledeskError("Positions can be blurred to a grid of 0.001 to 10 degrees. Try 0.1, about 11 km.")
    if not re.fullmatch(r"[A-Z][a-z]+( [a-z]+){1,2}", publication.scientific_name):
        raise WhaledeskError(
            f"{quoted(publication.scientific_name)} is not a scientific name. Write it like Balaenoptera physalus."
        )
    if publication.species_id and not re.fullmatch(r"[0-9]{1,9}", publication.species_id.removeprefix(LSID)):
        raise WhaledeskError(
            f"{quoted(publication.species_id)} is not an AphiaID. Give the number that marinespecies.org shows for "
            "the species, such as 137092."
        )
    if publication.contact and not publication.publisher:
        raise WhaledeskError("A contact address belongs to a publisher. Name the publisher too.")


def _blur(sightings: list[Outgoing], degrees: float) -> list[str]:
    """Returns a warning that names what was withheld."""
    records = [sighting.record for sighting in sightings]
    texts = {"notes": "notes", "encounter names": "encounter", "your own columns": "extra"}
    withheld = [words for words, name in texts.items() if any(getattr(record, name) for record in records)]
    for record in records:
        if record.latitude is not None and record.longitude is not None:
            record.latitude, record.longitude = blurred(record.latitude, record.longitude, degrees)
        # Free text often repeats the exact position.
        record.notes, record.encounter, record.extra = None, None, {}
    return [f"Left out, as they may repeat an exact position: {listed(withheld)}."] if withheld else []


def _export_histories(catalogue: Catalogue, request: ExportRequest, note: str) -> Exported:
    effort = read_effort(request.effort) if request.effort else None
    study = build_study(from_catalogue(catalogue), request.selection, effort, request.use_log)
    text, warnings = inp_text(study, note)
    with writing_whole(request.path) as file:
        file.write(text.encode())
    assert study.sightings is not None
    return Exported(request.path, len(study.sightings), study.sightings["whale"].nunique(), warnings)
