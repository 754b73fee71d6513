"""whaledesk's own sightings sheet, which comes back in as it went out."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING, BinaryIO

from whaledesk.catalogue.records.values import MARKS_COLUMN
from whaledesk.exchange.formats.export_data import ExportData
from whaledesk.exchange.formats.spreadsheet import Cell, sheet_bytes
from whaledesk.exchange.sheets.tables.table import Table

if TYPE_CHECKING:
    from whaledesk.catalogue.queries.for_export import Outgoing
    from whaledesk.imaging.decoding import Crop

KEY = "sighting_key"
_FIELDS = ("date", "time", "latitude", "longitude", "region", "sex", "age_class", "feature", "encounter", "name",
           "observer", "notes")  # fmt: skip
_COLUMNS = ("id", *_FIELDS, "identity", KEY)
# Goes before a user's own column where it would be taken for one of ours.
_OTHER = "other: "
# These describe a sighting and its file, and are kept as extra columns only by a catalogue that lacks the sighting.
PHOTOS, PHOTO_DETAILS = "photos", "photo_details"
DESCRIPTIVE = (PHOTOS, "samples", "export_note", PHOTO_DETAILS)
_DETAIL = re.compile(r"([0-9a-f]{16}) (fluke|left dorsal|right dorsal)((?: [01](?:\.\d+)?){4})?")


def flat(sighting: "Outgoing", note: str) -> dict[str, Cell]:
    """Every field, and the extra columns that have a value."""
    record = sighting.record
    identity = "unmatched" if record.whale is None else "confirmed" if record.confirmed else "doubtful"
    described = ("; ".join(shot.picture.file_name for shot in sighting.photos), "; ".join(sighting.samples), note)
    return {
        "id": f"{record.whale}?" if identity == "doubtful" else record.whale,
        **{name: getattr(record, name) for name in _FIELDS},
        "identity": identity,
        KEY: record.key,
        **{
            _OTHER + name if name.casefold() in _COLUMNS or name.startswith(_OTHER) else name: value
            for name, value in _with_marks(sighting).items()
        },
        **{name: value for name, value in zip(DESCRIPTIVE, described, strict=False) if value},
    }


def write_sightings(export: ExportData, file: BinaryIO, suffix: str) -> None:
    note = export.note
    rows = [flat(sighting, note) | _details(sighting) for sighting in export.sightings]
    header = list(dict.fromkeys([*_COLUMNS, *(name for row in rows for name in row)]))
    file.write(sheet_bytes(suffix, "Sightings", [header, *([row.get(name) for name in header] for row in rows)]))


def _details(sighting: "Outgoing") -> dict[str, Cell]:
    """For each photo, the start of its hash, its feature and any crop: names alone can be shared."""
    details = (
        " ".join([shot.picture.sha256[:16], shot.feature, *(f"{edge:.4f}" for edge in shot.picture.crop or ())])
        for shot in sighting.photos
    )
    return {PHOTO_DETAILS: "; ".join(details)} if sighting.photos else {}


def read_details(names: str, details: str) -> list[tuple[str, str, str, "Crop | None"]]:
    """Each photo's name, hash, feature and crop, or nothing if the two cells have been edited apart."""
    found = [each for detail in details.split("; ") if (each := _DETAIL.fullmatch(detail))]
    if len(found) != len(names.split("; ")):
        return []
    photos = []
    for name, each in zip(names.split("; "), found, strict=True):
        left, top, width, height = map(float, each[3].split()) if each[3] else (0.0, 0.0, 0.0, 0.0)
        inside = min(width, height) > 0 and max(left + width, top + height) < 1.001
        photos.append((name, each[1], each[2], (left, top, width, height) if inside else None))
    return photos


def as_own_sheet(table: Table) -> Table | None:
    if table.find(KEY) is None:
        return None
    fields = {name: index for name in _COLUMNS if (index := table.find(name)) is not None}
    return replace(table, fields=fields, keyed=True)


def extra_name(heading: str) -> str:
    return heading.removeprefix(_OTHER)


def _with_marks(sighting: "Outgoing") -> dict[str, str]:
    """Its extra columns, and its whale's marks."""
    extra = sighting.record.extra
    marks = "; ".join(filter(None, [*sighting.whale_marks, extra.get(MARKS_COLUMN)]))
    return {**extra, MARKS_COLUMN: marks} if marks else extra
