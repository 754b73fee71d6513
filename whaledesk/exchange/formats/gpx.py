"""GPX tracks."""

from datetime import UTC
from pathlib import Path

import gpxpy
import gpxpy.gpx

from whaledesk._errors import WhaledeskError
from whaledesk.exchange.formats.xml import xml_text
from whaledesk.exchange.sheets.text.decoding import UnknownEncoding
from whaledesk.geography.tracks import Track, split_into_trips


def read_gpx(path: Path) -> list[Track]:
    """One track for each outing. Points without a time cannot place a photo, and are left out."""
    try:
        text = xml_text(path)
    except UnknownEncoding:  # only times and positions are read
        text = xml_text(path, encoding="latin-1")
    try:
        points = list(gpxpy.parse(text.content).walk(only_points=True))
    except (gpxpy.gpx.GPXException, ValueError) as error:
        raise WhaledeskError(
            f"{path.name} is not a readable GPX file ({error}). Export it from the GPS again."
        ) from None
    fixes = [
        (p.time.replace(tzinfo=p.time.tzinfo or UTC).timestamp(), p.latitude, p.longitude) for p in points if p.time
    ]
    if not fixes:
        raise WhaledeskError(
            f"{path.name} has no track points with a time. Export the track itself, not waypoints or a route."
        )
    for number, (_, latitude, longitude) in enumerate(fixes, 1):
        if not (abs(latitude) <= 90 and abs(longitude) <= 180):
            raise WhaledeskError(
                f"{path.name}, point {number}: {latitude}, {longitude} is not a position. Remove that point."
            )
    return split_into_trips(path.name, fixes)
