"""Simulated files to import, which the manual's walk-throughs use."""

from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._files import write_whole
from whaledesk.demo.card import DAY, as_photo, card_files
from whaledesk.demo.population import simulate
from whaledesk.exchange.formats.spreadsheet import Cell, csv_bytes, xlsx_bytes
from whaledesk.imaging.sketch import Faults, sketch_fluke

FOLDER = "whaledesk samples"

# One of the demo's whales under a second number, for the audit to find.
_OLD_NUMBER, _OLD_PHOTO = "OLD-17", ("2016-01-09 11:02:14", (32.521, -64.812), 6)
_SIGHTINGS = (
    ("SIM-0412", DAY, "08:20", 32.081, -65.055, "Simulated: known by its scars, no photo"),
    ("SIM-0655", DAY, "11:35", 32.104, -65.032, "Simulated: known by its scars, no photo"),
    ("SIM-0731", "2024-05-82", "14:10", 32.335, -65.074, "Simulated: the date is mistyped"),
)
_SHEET_WHALES, _SHEET_SEED = 600, 2


def write_samples(place: Path, seed: int) -> Path:
    """Make a folder of them in `place`. `seed` is the demo's, whose whales the photos show."""
    folder = place / FOLDER
    if folder.exists():
        raise WhaledeskError(f"{folder} already exists. Use the files in it, or choose another place.")
    files = {f"Simulated card/{name}": content for name, content in card_files(seed).items()}
    taken, position, animal = _OLD_PHOTO
    old = sketch_fluke(1000 * seed + animal, 1 + animal % 5, Faults(tilt=0.1, blur=0.1), shot=200)
    files[f"Simulated old catalogue/{_OLD_NUMBER}/SIM_0100.jpg"] = as_photo(old, taken, position)
    header = ["Whale ID", "Date", "Time", "Latitude", "Longitude", "Notes"]
    files["Simulated day.csv"] = csv_bytes(header, _SIGHTINGS)
    files["Simulated ten years.xlsx"] = _ten_years()
    for name, content in files.items():
        write_whole(folder / name, content)
    return folder


def _ten_years() -> bytes:
    rows: list[list[Cell]] = [["Whale ID", "Date", "Area", "Notes"]]
    rows += [
        [each.whale, each.date, "Simulated bay", "Simulated"] for each in simulate(_SHEET_WHALES, _SHEET_SEED).sightings
    ]
    return xlsx_bytes({"Simulated sightings": rows})
