"""Simulated files to import, which the manual's walk-throughs use."""

import io
from pathlib import Path

from PIL import ExifTags, Image

from whaledesk._errors import WhaledeskError
from whaledesk._files import write_whole
from whaledesk.demo.population import simulate
from whaledesk.exchange.formats.spreadsheet import Cell, csv_bytes, xlsx_bytes
from whaledesk.imaging.sketch import Faults, sketch_fluke

FOLDER = "whaledesk samples"

_DAY = "2024-05-28"
# Time, position and animal. The demo has photos of animals 0 to 19, so 200 is a stranger.
_PHOTOS = (
    (f"{_DAY} 09:12:05", (32.095, -65.071), 7),
    (f"{_DAY} 10:47:30", (32.118, -65.043), 200),
    (f"{_DAY} 10:47:32", (32.118, -65.043), 200),
    (f"{_DAY} 13:05:48", (32.321, -65.092), 11),
)
# One of the demo's whales under a second number, for the audit to find.
_OLD_NUMBER, _OLD_PHOTO = "OLD-17", ("2016-01-09 11:02:14", (32.521, -64.812), 6)
_SIGHTINGS = (
    ("SIM-0412", _DAY, "08:20", 32.081, -65.055, "Simulated: known by its scars, no photo"),
    ("SIM-0655", _DAY, "11:35", 32.104, -65.032, "Simulated: known by its scars, no photo"),
    ("SIM-0731", "2024-05-82", "14:10", 32.335, -65.074, "Simulated: the date is mistyped"),
)
_SHEET_WHALES, _SHEET_SEED = 600, 2


def write_samples(place: Path, seed: int) -> Path:
    """Make a folder of them in `place`. `seed` is the demo's, whose whales the photos show."""
    folder = place / FOLDER
    if folder.exists():
        raise WhaledeskError(f"{folder} already exists. Use the files in it, or choose another place.")
    files = {f"Simulated photos/SIM_{n:04d}.jpg": _photo(n, seed, *each) for n, each in enumerate(_PHOTOS, 1)}
    files[f"Simulated old catalogue/{_OLD_NUMBER}/SIM_0100.jpg"] = _photo(100, seed, *_OLD_PHOTO)
    header = ["Whale ID", "Date", "Time", "Latitude", "Longitude", "Notes"]
    files["Simulated day.csv"] = csv_bytes(header, _SIGHTINGS)
    files["Simulated ten years.xlsx"] = _ten_years()
    for name, content in files.items():
        write_whole(folder / name, content)
    return folder


def _photo(number: int, seed: int, taken: str, position: tuple[float, float], animal: int) -> bytes:
    exif, content = Image.Exif(), io.BytesIO()
    exif[ExifTags.Base.Model], exif[ExifTags.Base.Artist] = "Simulated", "Simulation"
    exif[ExifTags.IFD.Exif] = {ExifTags.Base.DateTimeOriginal: taken.replace("-", ":")}
    exif[ExifTags.IFD.GPSInfo] = {1: "N", 2: (position[0], 0, 0), 3: "W", 4: (-position[1], 0, 0)}
    picture = sketch_fluke(1000 * seed + animal, 1 + animal % 5, Faults(tilt=0.1, blur=0.1), shot=100 + number)
    picture.save(content, "JPEG", quality=88, exif=exif.tobytes())
    return content.getvalue()


def _ten_years() -> bytes:
    rows: list[list[Cell]] = [["Whale ID", "Date", "Area", "Notes"]]
    rows += [
        [each.whale, each.date, "Simulated bay", "Simulated"] for each in simulate(_SHEET_WHALES, _SHEET_SEED).sightings
    ]
    return xlsx_bytes({"Simulated sightings": rows})
