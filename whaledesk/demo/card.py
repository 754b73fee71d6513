"""A simulated camera card: bursts of drawn backs and flukes, with the boat's track."""

import io
from collections.abc import Iterator
from datetime import datetime, timedelta

from PIL import ExifTags, Image

from whaledesk.imaging.sketch import Faults, sketch_back, sketch_fluke, sketch_sea

DAY = "2024-05-28"
_ZONE = timedelta(hours=-4)
_HARBOUR = (32.30, -64.92)
# Each encounter's position, and its dives as a time and the animals that dived side by side.
# The demo has photos of animals 0 to 19, so 200 is a stranger.
_ENCOUNTERS = (
    ((32.095, -65.071), (("09:12:05", (7,)), ("09:18:40", (7,)))),
    ((32.118, -65.043), (("10:47:30", (200,)), ("10:53:12", (200, 17)))),
    ((32.321, -65.092), (("13:05:48", (11,)),)),
)
# A fluke rises, stands clear, and sinks.
_POSES = (Faults(0.35, 0.3), Faults(0.0, 0.15, blur=0.45), Faults(0.0, 0.05), Faults(0.1, 0.1), Faults(0.5, 0.1))


def card_files(seed: int) -> dict[str, bytes]:
    """By their paths on the card. `seed` is the demo's, whose whales they show."""
    files: dict[str, bytes] = {}
    for position, dives in _ENCOUNTERS:
        for time, animals in dives:
            start = datetime.fromisoformat(f"{DAY} {time}")
            for step, picture in enumerate(_dive(animals, seed, len(files))):
                taken = start + timedelta(seconds=step // 2)
                files[f"DCIM/100SIMUL/SIM_{len(files) + 1:04d}.jpg"] = as_photo(picture, str(taken), position)
    return files | {"Simulated track.gpx": _track()}


def as_photo(picture: Image.Image, taken: str, position: tuple[float, float]) -> bytes:
    exif, content, tag = Image.Exif(), io.BytesIO(), ExifTags.Base
    exif[tag.Model], exif[tag.Artist] = "Simulated", "Simulation"
    exif[ExifTags.IFD.Exif] = {tag.DateTimeOriginal: taken.replace("-", ":"), tag.OffsetTimeOriginal: "-04:00"}
    exif[ExifTags.IFD.GPSInfo] = {1: "N", 2: (position[0], 0, 0), 3: "W", 4: (-position[1], 0, 0)}
    picture.save(content, "JPEG", quality=88, exif=exif.tobytes())
    return content.getvalue()


def _dive(animals: tuple[int, ...], seed: int, shot: int) -> Iterator[Image.Image]:
    for step, arch in enumerate((0.2, 0.6, 1.0)):
        yield sketch_back(1000 * seed + animals[0], arch, shot + step)
    for step, faults in enumerate(_POSES):
        flukes = [sketch_fluke(1000 * seed + each, 1 + each % 5, faults, 101 + shot + step) for each in animals]
        frame = Image.new("RGB", (sum(each.width for each in flukes), flukes[0].height))
        for place, fluke in enumerate(flukes):
            frame.paste(fluke, (place * fluke.width, 0))
        yield frame
    yield sketch_sea(shot)


def _track() -> bytes:
    stops = [("07:30:00", _HARBOUR), *((dive[0], place) for place, dives in _ENCOUNTERS for dive in dives)]
    points = "".join(
        f'<trkpt lat="{north}" lon="{east}"><time>{datetime.fromisoformat(f"{DAY} {time}") - _ZONE:%Y-%m-%dT%H:%M:%S}Z'
        "</time></trkpt>\n"
        for time, (north, east) in (*stops, ("14:30:00", _HARBOUR))
    )
    start = '<?xml version="1.0"?>\n<gpx version="1.1" creator="Simulation"><trk><name>Simulated</name><trkseg>\n'
    return f"{start}{points}</trkseg></trk></gpx>\n".encode()
