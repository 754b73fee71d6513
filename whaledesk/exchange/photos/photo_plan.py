"""From scanned photos to proposed encounters, with the clock corrected and positions filled in from a track."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Literal

from whaledesk._words import counted, listed, quoted
from whaledesk.catalogue.day.encounters import GAP_MINUTES, across_cameras, by_camera
from whaledesk.catalogue.photos.crops import PhotoRecord
from whaledesk.catalogue.records.values import PHOTO_FEATURES
from whaledesk.exchange.photos.photo_scan import FoundPhoto, Scan
from whaledesk.exchange.sheets.cells.dates import compose
from whaledesk.exchange.sheets.cells.values import Unreadable, read_feature, read_id
from whaledesk.geography.tracks import Track

_MOST_NOTES = 3


@dataclass(frozen=True)
class PhotoOptions:
    """`clock` is the seconds to add for each camera, or under None for all. `utc_offset` is in minutes.

    `date`, `feature` and `photographer` fill in for photos that do not say. Without `stack`, each photo is a sighting.
    """

    clock: Mapping[str | None, int] = field(default_factory=dict)
    utc_offset: int | None = None
    tracks: Sequence[Track] = ()
    gap_minutes: float = GAP_MINUTES
    feature: str = "fluke"
    date: str | None = None
    photographer: str | None = None
    ids_from: Literal["folder", "file", "keyword"] | None = None
    stack: bool = False


@dataclass(frozen=True)
class PlannedPhoto:
    found: FoundPhoto
    record: PhotoRecord
    taken: datetime | None
    whale: str | None

    @property
    def camera(self) -> str | None:
        return self.record.camera

    @property
    def position(self) -> tuple[float, float] | None:
        return self.record.position


@dataclass(frozen=True)
class PhotoPlan:
    scan: Scan
    options: PhotoOptions
    encounters: list[list[PlannedPhoto]]
    warnings: list[str]
    needs_zone: bool

    def outcome(self, tense: str = "imported") -> str:
        return (
            f"{counted(len(self.scan.photos), 'photo')} {tense} in {counted(len(self.encounters), 'encounter')}, "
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


def plan_photos(scan: Scan, options: PhotoOptions, numbers: Collection[str]) -> PhotoPlan:
    """`numbers` are the catalogue's whales: only those are believed among keywords."""
    planned = [_plan(photo, options, numbers) for photo in scan.photos]
    warnings = []
    zoneless = [p for p in planned if p.taken and not p.record.position and _zone(p.found, options) is None]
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
    if options.ids_from and (nameless := sum(p.whale is None for p in planned)):
        warnings.append(f"{counted(nameless, 'photo has', 'photos have')} no single whale ID, and will go to review.")
    warnings += _notes(scan)
    if scan.removed:
        warnings.append(
            f"{counted(len(scan.removed), 'photo was', 'photos were')} removed from the catalogue earlier, and will be "
            "left out. To bring one back, import that file by itself."
        )
    if others := [path for path in scan.others if path.name not in {track.name for track in options.tracks}]:
        warnings.append(f"{counted(len(others), 'file is not a photo', 'files are not photos')}, and will be left out.")
    encounters = (across_cameras if options.stack else by_camera)(planned, options.gap_minutes)
    return PhotoPlan(scan, options, encounters, warnings, bool(options.tracks and zoneless))


def _notes(scan: Scan) -> list[str]:
    """Where a photo's sources of time or position disagree. A whole card may say the same, so a few stand for all."""
    noted = [photo for photo in scan.photos if photo.metadata.notes]
    notes = [f"{photo.picture.file_name}: {' '.join(photo.metadata.notes)}" for photo in noted[:_MOST_NOTES]]
    if rest := [photo.picture.file_name for photo in noted[_MOST_NOTES:]]:
        notes.append(
            f"The sources of a time or a position disagree in {counted(len(rest), 'more photo')} ({listed(rest, 3)})."
        )
    return notes


def _plan(photo: FoundPhoto, options: PhotoOptions, numbers: Collection[str]) -> PlannedPhoto:
    facts, taken, position = photo.metadata, None, photo.metadata.position
    date = options.date
    with suppress(Unreadable, OverflowError):
        if facts.date_only:  # a slide has no clock to correct
            year, month, day = [*map(int, facts.date_only.split("-")), 0, 0][:3]
            date = compose("", year, month, day)
        elif facts.taken:
            corrected = facts.taken + timedelta(seconds=_shift(photo, options))
            compose("", corrected.year, corrected.month, corrected.day)
            taken = corrected
    if position is None and taken and (zone := _zone(photo, options)) is not None:
        moment = taken.replace(tzinfo=UTC).timestamp() - 60 * zone
        position = next(filter(None, (track.position_at(moment) for track in options.tracks)), None)
    features = set()
    for word in facts.keywords:
        with suppress(Unreadable):
            features |= (
                {read_feature(word)} & set(PHOTO_FEATURES) if word.casefold() not in ("left", "right") else set()
            )
    record = PhotoRecord(
        picture=photo.picture,
        size=photo.size,
        feature=(features.pop() if len(features) == 1 else None) or options.feature,
        taken_at=taken.isoformat(" ") if taken else date,
        camera_time=facts.taken.isoformat(" ") if facts.taken else None,
        position=position,
        camera=facts.camera,
        photographer=facts.photographer or options.photographer,
        rating=facts.rating,
        keywords=facts.keywords,
    )
    return PlannedPhoto(photo, record, taken, _whale(photo, options, numbers))


def _shift(photo: FoundPhoto, options: PhotoOptions) -> int:
    return options.clock.get(photo.metadata.camera or "", options.clock.get(None, 0))


def _zone(photo: FoundPhoto, options: PhotoOptions) -> int | None:
    """A camera whose clock is far out is probably wrong about its zone too."""
    if options.utc_offset is not None:
        return options.utc_offset
    return photo.metadata.utc_offset if abs(_shift(photo, options)) < 900 else None


def _whale(photo: FoundPhoto, options: PhotoOptions, numbers: Collection[str]) -> str | None:
    words = {
        None: [],
        "folder": [photo.path.parent.name],
        "file": re.split(r"[_\s]", photo.path.stem)[:1],
        "keyword": [word for word in photo.metadata.keywords if word in numbers],
    }[options.ids_from]
    with suppress(Unreadable):
        if len(words) == 1 and (found := read_id(words[0]))[1]:
            return found[0]
    return None
