"""Every training photo's fluke, found once and kept on disk with any further readings of it."""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from whaledesk._progress import Progress
from whaledesk.matching._describing.aligning import LevelFluke, level_fluke
from whaledesk.matching._describing.readings import is_awkward, other_readings
from whaledesk.matching._model import Model
from whaledesk.matching._quality.measuring import measure
from whaledesk.matching.training import labels


class Lobe(NamedTuple):
    fluke: LevelFluke
    side: int


def level_all(folder: Path, names: list[str], model: Model, work: Path, progress: Progress) -> dict[str, Path]:
    """The file of each photo that shows a fluke."""
    cache = work / hashlib.sha256(model.read("segmenter.onnx")).hexdigest()[:12]
    cache.mkdir(exist_ok=True)
    files = {name: cache / f"{number}.npz" for number, name in enumerate(names)}
    for done, (name, path) in enumerate(files.items()):
        if done % 100 == 0:
            progress(done / len(names), f"Finding fluke {done + 1:,} of {len(names):,}")
        if not path.exists():
            store(_readings(labels.read_photo(folder / name), model), path)
    return {name: path for name, path in files.items() if path.stat().st_size}


def _readings(image: np.ndarray, model: Model) -> list[Lobe]:
    if (found := level_fluke(image, model.segmenter)) is None:
        return []
    fluke, silhouette = found
    further = other_readings(image, silhouette) if is_awkward(fluke, measure(fluke)) else []
    return [Lobe(fluke, 0), *(Lobe(*reading) for reading in further)]


def store(readings: list[Lobe], path: Path) -> None:
    """The first reading stands for both lobes. A photo with no fluke leaves an empty file."""
    arrays: dict[str, np.ndarray] = {}
    rest = []
    for number, (fluke, side) in enumerate(readings):
        own = {name: value for name, value in vars(fluke).items() if isinstance(value, np.ndarray)}
        arrays |= {f"{number} {name}": value for name, value in own.items()}
        rest.append([side, list(own), {name: value for name, value in vars(fluke).items() if name not in own}])
    partial = path.with_suffix(".partial")
    with partial.open("wb") as file:
        if readings:
            np.savez(file, allow_pickle=False, rest=json.dumps(rest), **arrays)
    partial.replace(path)


def stored(path: Path) -> list[Lobe]:
    """The left lobe, the right lobe, then the further readings."""
    with np.load(path) as file:
        first, *further = (
            Lobe(LevelFluke(**{name: file[f"{number} {name}"] for name in arrays}, **values), side)
            for number, (side, arrays, values) in enumerate(json.loads(file["rest"].item()))
        )
    return [first, Lobe(first.fluke, 1), *further]
