"""From scanned photos to proposed encounters, with the clock corrected and positions filled in from a track."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from whaledesk._words import counted, listed, quoted
from whaledesk.catalogue.day.encounters import across_cameras, by_camera
from whaledesk.exchange.photos.names.options import Known
from whaledesk.exchange.photos.names.parts import SIDELESS
from whaledesk.exchange.photos.names.pattern import Reading
from whaledesk.exchange.photos.names.scans import Naming, read_scan_names
from whaledesk.exchange.photos.one_photo import PhotoOptions, PlannedPhoto, plan_photo, zone_of
from whaledesk.exchange.photos.photo_scan import Scan
from whaledesk.exchange.photos.tying.ties import Ties
from whaledesk.exchange.sheets.cells.dates import agree
from whaledesk.exchange.sheets.cells.values import Unreadable

_MOST_NOTES = 3


@dataclass(frozen=True)
class PhotoPlan:
    """`encounters` have the photos that no row of a sheet awaits, and `ties` the others."""

    scan: Scan
    options: PhotoOptions
    encounters: list[list[PlannedPhoto]]
    warnings: list[str]
    needs_zone: bool
    naming: Naming | None = None
    ties: Ties | None = None

    def outcome(self, tense: str = "imported") -> str:
        where = [f"in {counted(len(self.encounters), 'encounter')}"]
        if self.ties and self.ties.tied:
            rest = [f"{sum(map(len, self.encounters)):,} {where[0]}"] if self.encounters else []
            where = [f"({listed([f'{self.ties.tied:,} on the rows that name them', *rest])})"]
        return (
            f"{counted(len(self.scan.photos), 'photo')} {tense} {where[0]}, "
            f"{counted(len(self.scan.copies), 'exact copy', 'exact copies')}, {len(self.scan.skipped):,} skipped."
        )


def read_shift(text: str, what: str) -> int:
    """Seconds from hours, minutes and seconds written like -1:00 or +0:03:27."""
    match = re.fullmatch(
        r"(?:UTC)?\s*([-+−]?)([0-9]{1,6})(?::([0-5][0-9]))?(?::([0-5][0-9]))?", text.strip(), re.IGNORECASE
    )
    if match is None:
        raise Unreadable(f"{quoted(text)} is not {what}. Write hours, minutes and any seconds, like -4:00 or +0:03:27.")
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[1:])
    return (3600 * hours + 60 * minutes + seconds) * (-1 if match[1] in ("-", "−") else 1)


def read_zone(text: str) -> int:
    if not -720 <= (minutes := read_shift(text, "a time zone") // 60) <= 840:
        raise Unreadable(f"{quoted(text)} is not a time zone. They run from -12:00 to +14:00.")
    return minutes


def plan_photos(
    scan: Scan,
    options: PhotoOptions,
    whales: Known | Collection[str],
    naming: Naming | None = None,
    ties: Ties | None = None,
) -> PhotoPlan:
    """Only the catalogue's `whales` are believed among keywords. With a `naming`, the names are not read again."""
    known = whales if isinstance(whales, Known) else Known(whales)
    if naming is None and (options.ids_from == "file" or options.ids_from == "folder"):
        naming = read_scan_names(scan, options.ids_from, options.names, known)
    readings = naming.readings if naming else {}
    tied = {key for each in (ties.placed.to_tie if ties else ()) for key in each.item.keys}
    free = [photo for photo in scan.photos if photo.path not in tied and photo.picture.sha256 not in tied]
    planned = [plan_photo(photo, options, readings.get(photo.path), known.numbers) for photo in free]
    warnings = [*(ties.notes if ties else ()), *(naming.pattern.notes if naming else ())]
    warnings += _naming_notes(planned, readings)
    zoneless = [p for p in planned if p.taken and not p.record.position and zone_of(p.found, options) is None]
    if undated := [p for p in planned if p.record.taken_at is None]:
        names = listed((p.record.picture.file_name for p in undated), 3)
        warnings.append(
            f"{counted(len(undated), 'photo has', 'photos have')} no believable date ({names}). Estimates need one."
        )
    if options.tracks and not zoneless and (lost := sum(p.record.position is None for p in planned)):
        warnings.append(
            f"{counted(lost, 'photo falls', 'photos fall')} outside the track's times. "
            "Check the clock and the time zone."
        )
    if options.ids_from and (nameless := [p.found.name for p in planned if p.whale is None]):
        warnings.append(
            f"{counted(len(nameless), 'photo has', 'photos have')} no single whale ID, and will go to review: "
            f"{listed(nameless, 5)}."
        )
    warnings += _notes(scan)
    if scan.removed:
        warnings.append(
            f"{counted(len(scan.removed), 'photo was', 'photos were')} removed from the catalogue earlier, and will be "
            "left out. To bring one back, import that file by itself."
        )
    if others := [path for path in scan.others if path.name not in {track.name for track in options.tracks}]:
        warnings.append(f"{counted(len(others), 'file is not a photo', 'files are not photos')}, and will be left out.")
    encounters = (across_cameras if options.stack else by_camera)(planned, options.gap_minutes)
    return PhotoPlan(scan, options, encounters, warnings, bool(options.tracks and zoneless), naming, ties)


def _naming_notes(planned: Sequence[PlannedPhoto], readings: Mapping[Path, Reading]) -> list[str]:
    read = [(photo.found, readings[photo.found.path]) for photo in planned if photo.found.path in readings]
    notes = []
    times = [(found, reading.date, found.metadata.taken) for found, reading in read]
    if redated := [found.name for found, date, taken in times if taken and not agree(date, f"{taken:%Y-%m-%d}")]:
        notes.append(
            f"{counted(len(redated), 'photo has', 'photos have')} another date in its name than its camera or scanner "
            f"gave it ({listed(redated, 3)}). The name's is used."
        )
    if sideless := [found.name for found, reading in read if reading.feature == SIDELESS]:
        notes.append(
            f"{counted(len(sideless), 'photo is', 'photos are')} named as a dorsal fin, but not of which side "
            f"({listed(sideless, 3)}). It is taken as the left unless you choose the right as the feature."
        )
    return notes


def _notes(scan: Scan) -> list[str]:
    """Where a photo's sources of time or position disagree. A whole card may say the same, so a few stand for all."""
    noted = [photo for photo in scan.photos if photo.metadata.notes]
    notes = [f"{photo.picture.file_name}: {' '.join(photo.metadata.notes)}" for photo in noted[:_MOST_NOTES]]
    if rest := [photo.picture.file_name for photo in noted[_MOST_NOTES:]]:
        notes.append(
            f"The sources of a time or a position disagree in {counted(len(rest), 'more photo')} ({listed(rest, 3)})."
        )
    return notes
