"""GPX tracks."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import gpxpy
import gpxpy.gpx

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.exchange.formats.xml import xml_text
from whaledesk.exchange.sheets.text.decoding import UnknownEncoding
from whaledesk.geography.tracks import Track, split_into_trips

_GPS_EPOCH = datetime(1980, 1, 7, tzinfo=UTC)  # a receiver with no fix writes an earlier date


def read_gpx(path: Path, warnings: list[str] | None = None) -> list[Track]:
    """One track for each outing. A point with no believable time or position is skipped, and `warnings` says so."""
    try:
        text = xml_text(path)
    except UnknownEncoding:  # only times and positions are read
        text = xml_text(path, encoding="latin-1")
    try:
        points = list(gpxpy.parse(text.content).walk(only_points=True))
    except (gpxpy.gpx.GPXException, ValueError, OverflowError) as error:
        raise WhaledeskError(
            f"{path.name} is not a readable GPX file ({error}). Export it from the GPS again."
        ) from None
    latest = datetime.now(UTC) + timedelta(days=2)
    fixes, skipped = [], []
    for number, point in enumerate(points, 1):
        time = point.time and point.time.replace(tzinfo=point.time.tzinfo or UTC)
        if time is None:
            skipped.append(f"Point {number} has no time that can be read.")
        elif not _is_between(time, latest):
            skipped.append(f"Point {number} is dated {time.date()}, which cannot be right.")
        elif not (abs(point.latitude) <= 90 and abs(point.longitude) <= 180) or point.latitude == point.longitude == 0:
            skipped.append(f"Point {number} is at {point.latitude}, {point.longitude}, which is not a position.")
        else:
            fixes.append((time.timestamp(), point.latitude, point.longitude))
    if not fixes and any(point.time for point in points):
        raise WhaledeskError(f"{path.name} has no usable track point. {skipped[0]} Export it from the GPS again.")
    if not fixes:
        raise WhaledeskError(
            f"{path.name} has no track points with a time. Export the track itself, not waypoints or a route."
        )
    if skipped and warnings is not None:
        warnings.append(f"{counted(len(skipped), 'point')} of {path.name} had to be skipped. {skipped[0]}")
    return split_into_trips(path.name, fixes)


def _is_between(time: datetime, latest: datetime) -> bool:
    try:
        return _GPS_EPOCH <= time <= latest
    except (ValueError, OverflowError):  # a zone of a day or more
        return False
