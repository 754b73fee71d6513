"""The photos to train on: their label file, their outline points, and the whales held out for calibration."""

import csv
import hashlib
from collections.abc import Iterable
from pathlib import Path

import cv2
import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed

_HELD_OUT_SHARE = 0.12


def _rows(path: Path) -> list[list[str]]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            return [[cell.strip() for cell in row] for row in csv.reader(file) if any(row)]
    except (OSError, UnicodeError, csv.Error) as error:
        raise WhaledeskError(f"{path} cannot be read ({error}). Give the path of a CSV file saved as UTF-8.") from error


def read_labels(path: Path, folder: Path) -> dict[str, str]:
    """Each photo's whale, by file name. Photos with no whale are left out."""
    header, *rows = _rows(path) or [[]]
    if not {"file", "whale"} <= set(header):
        raise WhaledeskError(f'{path} needs a first row that names the columns "file" and "whale".')
    labels: dict[str, str] = {}
    for row in (dict(zip(header, cells, strict=False)) for cells in rows):
        if row.get("file") and row.get("whale") and labels.setdefault(row["file"], row["whale"]) != row["whale"]:
            raise WhaledeskError(f"{path} gives {row['file']} to two whales. Keep one of those rows.")
    if missing := [name for name in labels if not (folder / name).is_file()]:
        raise WhaledeskError(f"{folder} lacks {listed(missing)}. Add the photos, or remove their rows from {path}.")
    return labels


def read_individuals(path: Path, folder: Path) -> dict[str, str]:
    """Each photo's animal, by file name. It is blank where the animal is not known."""
    header, *rows = _rows(path) or [[]]
    if not {"file", "individual"} <= set(header):
        raise WhaledeskError(f'{path} needs a first row that names the columns "file" and "individual".')
    named = (dict(zip(header, cells, strict=False)) for cells in rows)
    animals = {row["file"]: row.get("individual", "") for row in named if row.get("file")}
    if missing := [name for name in animals if not (folder / name).is_file()]:
        raise WhaledeskError(f"{folder} lacks {listed(missing)}. Add the photos, or remove their rows from {path}.")
    return animals


def read_outlines(path: Path) -> dict[str, np.ndarray]:
    """Points around each fluke, from rows of: file, x, y, x, y, …"""
    outlines = {}
    for name, *numbers in _rows(path):
        try:
            outlines[name] = np.array(numbers, float).reshape(-1, 2)
        except ValueError as error:
            raise WhaledeskError(f"In {path}, {name} must be followed by pairs of x and y.") from error
    return {name: points for name, points in outlines.items() if len(points) >= 3 and np.ptp(points, axis=0).all()}


def read_photo(path: Path) -> np.ndarray:
    # Decoded from bytes, because OpenCV cannot open every Windows path.
    data = np.fromfile(path, np.uint8)
    image = cv2.imdecode(data, cv2.IMREAD_COLOR) if len(data) else None
    if image is None:
        raise WhaledeskError(f"{path} is not a photo that can be read. Save it as JPEG or PNG, or remove its row.")
    return cv2.cvtColor(image, cv2.COLOR_BGR2RGB)


def held_out(whales: Iterable[str]) -> set[str]:
    """The whales that no network is trained on, chosen by name so that the order of rows does not matter."""
    ordered = sorted(set(whales), key=lambda whale: hashlib.sha256(whale.encode()).digest())
    return set(ordered[: round(_HELD_OUT_SHARE * len(ordered))])
