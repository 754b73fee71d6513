"""One photo's record: its time with the clock corrected, its position, and what its name and keywords say."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Literal

from whaledesk.catalogue.day.encounters import GAP_MINUTES
from whaledesk.catalogue.photos.crops import PhotoRecord
from whaledesk.catalogue.records.values import PHOTO_FEATURES
from whaledesk.exchange.photos.names.options import NameOptions
from whaledesk.exchange.photos.names.parts import SIDELESS
from whaledesk.exchange.photos.names.pattern import Reading
from whaledesk.exchange.photos.photo_scan import FoundPhoto
from whaledesk.exchange.sheets.cells.dates import agree, compose
from whaledesk.exchange.sheets.cells.values import Unreadable, read_feature
from whaledesk.geography.tracks import Track


@dataclass(frozen=True)
class PhotoOptions:
    """`clock` is the seconds to add for each camera, or under None for all. `utc_offset` is in minutes.

    `date`, `feature` and `photographer` fill in for photos that do not say. Without `stack`, each photo is a sighting.
    `left_over` brings in, with a sheet, the photos that no row names.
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
    names: NameOptions = field(default_factory=NameOptions)
    left_over: bool = False


@dataclass(frozen=True)
class PlannedPhoto:
    found: FoundPhoto
    record: PhotoRecord
    taken: datetime | None
    whale: str | None
    name: str | None = None  # the whale's

    @property
    def camera(self) -> str | None:
        return self.record.camera

    @property
    def position(self) -> tuple[float, float] | None:
        return self.record.position


def plan_photo(
    photo: FoundPhoto, options: PhotoOptions, reading: Reading | None = None, numbers: Collection[str] = ()
) -> PlannedPhoto:
    """Someone typed what a name says, so it comes before the camera's clock and the keywords."""
    facts, taken, position = photo.metadata, None, photo.metadata.position
    reading = reading or Reading("")
    date = reading.rough_date or options.date
    with suppress(Unreadable, OverflowError):
        if facts.date_only:  # a slide has no clock to correct
            year, month, day = [*map(int, facts.date_only.split("-")), 0, 0][:3]
            date = compose("", year, month, day)
        elif facts.taken:
            corrected = facts.taken + timedelta(seconds=_shift(photo, options))
            compose("", corrected.year, corrected.month, corrected.day)
            taken = corrected
    if reading.date and not (taken and agree(reading.date, f"{taken:%Y-%m-%d}")):
        date, taken = reading.date, None
    if position is None and taken and (zone := zone_of(photo, options)) is not None:
        moment = taken.replace(tzinfo=UTC).timestamp() - 60 * zone
        position = next(filter(None, (track.position_at(moment) for track in options.tracks)), None)
    features = set()
    for word in facts.keywords:
        with suppress(Unreadable):
            features |= (
                {read_feature(word)} & set(PHOTO_FEATURES) if word.casefold() not in ("left", "right") else set()
            )
    feature = (features.pop() if len(features) == 1 else None) or options.feature
    record = PhotoRecord(
        picture=photo.picture,
        size=photo.size,
        feature=with_side(feature) if reading.feature == SIDELESS else reading.feature or feature,
        taken_at=taken.isoformat(" ") if taken else date,
        camera_time=facts.taken.isoformat(" ") if facts.taken else None,
        position=position,
        camera=facts.camera,
        photographer=facts.photographer or options.photographer,
        rating=facts.rating,
        keywords=facts.keywords,
    )
    keyed = [word for word in facts.keywords if word in numbers] if options.ids_from == "keyword" else []
    return PlannedPhoto(photo, record, taken, keyed[0] if len(keyed) == 1 else reading.whale, reading.name)


def with_side(feature: str) -> str:
    """For a photo that is said to show a dorsal fin, and so must stay out of the search for flukes."""
    return "left dorsal" if feature == "fluke" else feature


def _shift(photo: FoundPhoto, options: PhotoOptions) -> int:
    return options.clock.get(photo.metadata.camera or "", options.clock.get(None, 0))


def zone_of(photo: FoundPhoto, options: PhotoOptions) -> int | None:
    """A camera whose clock is far out is probably wrong about its zone too."""
    if options.utc_offset is not None:
        return options.utc_offset
    return photo.metadata.utc_offset if abs(_shift(photo, options)) < 900 else None
