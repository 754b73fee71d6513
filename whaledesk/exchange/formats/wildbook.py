"""Wildbook's bulk-import sheet, out and in, and its encounter export, in."""

import io
import re
import zipfile
from dataclasses import replace
from typing import TYPE_CHECKING, BinaryIO

from whaledesk.exchange.formats.export_data import ExportData
from whaledesk.exchange.formats.spreadsheet import Cell, sheet_bytes
from whaledesk.exchange.formats.wildbook_checks import wildbook_warnings
from whaledesk.exchange.sheets.tables.table import Table

if TYPE_CHECKING:
    from whaledesk.catalogue.queries.for_export import Outgoing

_PHOTO_PIXELS = 4500
_REQUIRED = ("Encounter.year", "Encounter.genus", "Encounter.specificEpithet")
# Each field's columns, the one that is written first.
_COLUMNS = {
    "id": ("MarkedIndividual.individualID", "Encounter.individualID", "Default name"),
    "name": ("MarkedIndividual.nickname",),
    "encounter": ("Encounter.sightingID", "Sighting.sightingID", "Encounter.occurrenceID", "Occurrence.occurrenceID"),
    "region": ("Encounter.verbatimLocality", "Encounter.locationID"),
    "latitude": ("Encounter.decimalLatitude",),
    "longitude": ("Encounter.decimalLongitude",),
    "year": ("Encounter.year",),
    "month": ("Encounter.month",),
    "day": ("Encounter.day",),
    "time": ("Hour and minutes",),
    "sex": ("Encounter.sex",),
    "age_class": ("Encounter.lifeStage",),
    "observer": (
        "Sighting.observer",
        "Encounter.recordedBy",
        "Occurrence.observer",
        "Encounter.photographer0.fullName",
    ),
    "notes": ("Encounter.researcherComments", "Encounter.sightingRemarks", "Encounter.occurrenceRemarks"),
}


def write_wildbook(export: ExportData, file: BinaryIO, suffix: str) -> None:
    """A .zip holds the sheet and its photos; a sheet alone names the photos as they were imported."""
    export.keep([each for each in export.sightings if each.record.date], "no date")
    rows = [_row(sighting, export, renamed=suffix == ".zip") for sighting in export.sightings]
    filled = dict.fromkeys(name for row in rows for name, value in row.items() if value is not None)
    header = sorted(filled | dict.fromkeys(_REQUIRED), key=lambda name: "mediaAsset" not in name)
    grid: list[list[Cell]] = [list(header), *([row.get(name) for name in header] for row in rows)]
    export.name_what_is_lost("Wildbook's sheet", ("sex", "age_class", "name", "observer", "notes", "photos"))
    export.warnings += wildbook_warnings(export.sightings, suffix)
    if suffix != ".zip":
        file.write(sheet_bytes(suffix, "Import Sheet", grid))
        return
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("encounters.xlsx", sheet_bytes(".xlsx", "Import Sheet", grid))
        for done, sighting in enumerate(export.sightings):
            export.progress(done / len(rows), "Copying photos")
            for n, shot in enumerate(sighting.photos):
                # Saved afresh, a photo shows one animal and has no position in its metadata.
                content = io.BytesIO()
                shot.picture.decoded(export.folder, _PHOTO_PIXELS).save(
                    content, "JPEG", quality=92, comment=b"", xmp=b""
                )
                archive.writestr(f"photos/{_photo_name(sighting, n)}", content.getvalue())


def _photo_name(sighting: "Outgoing", number: int) -> str:
    return f"{sighting.record.key}.{number}.jpg"


def _row(sighting: "Outgoing", export: ExportData, *, renamed: bool) -> dict[str, Cell]:
    record = sighting.record
    genus, epithet = export.publication.scientific_name.split(maxsplit=1)
    date = zip(("year", "month", "day"), [*map(int, (record.date or "").split("-")), None, None], strict=False)
    time = record.time if len(record.date or "") == 10 else None
    clock = zip(("hour", "minutes"), map(int, re.findall(r"\d\d", time or "")), strict=False)
    doubt = "" if record.confirmed else f"Possibly {record.whale}."
    return {
        **{
            f"Encounter.mediaAsset{n}": _photo_name(sighting, n) if renamed else shot.picture.file_name
            for n, shot in enumerate(sighting.photos)
        },
        "MarkedIndividual.individualID": sighting.certain_whale,
        "MarkedIndividual.nickname": record.name if record.confirmed else None,
        "Encounter.sightingID": sighting.encounter_key,
        "Sighting.observer": record.observer,
        "Encounter.verbatimLocality": record.region,
        "Encounter.decimalLatitude": record.latitude,
        "Encounter.decimalLongitude": record.longitude,
        **{f"Encounter.{part}": value for part, value in (*date, *clock)},
        "Encounter.genus": genus,
        "Encounter.specificEpithet": epithet,
        "Encounter.sex": record.sex,
        "Encounter.lifeStage": record.age_class,
        "Encounter.researcherComments": " ".join(filter(None, [export.note, doubt, record.notes])) or None,
        "Encounter.otherCatalogNumbers": record.key,
    }


def _whole(number: str) -> str:
    return re.sub(r"[.,]0*$", "", number)


def as_wildbook(table: Table) -> Table | None:
    if table.find("Encounter.year") is None:
        return None
    hour, minutes = table.find("Encounter.hour"), table.find("Encounter.minutes")
    if hour is not None:
        clocks = [(_whole(row[hour]), "" if minutes is None else _whole(row[minutes])) for row in table.rows]
        # Wildbook's export writes -1 for an unknown hour.
        table = table.with_column(
            "Hour and minutes", [f"{h}:{m.replace('-1', ''):0>2}" if h not in ("", "-1") else "" for h, m in clocks]
        )
    pairs = [(table.find(f"Name{n}.label"), table.find(f"Name{n}.value")) for n in range(len(table.header) // 2)]
    if names := [(label, value) for label, value in pairs if label is not None and value is not None]:
        defaults = [next((row[v] for k, v in names if row[k].casefold() == "default"), "") for row in table.rows]
        table = table.with_column("Default name", defaults)
    return replace(table, fields=table.fields_named(_COLUMNS))
