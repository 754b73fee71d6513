"""The photos that the matcher's benchmarks run on, and known ways of making them worse."""

import argparse
import csv
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from whaledesk._files import write_whole
from whaledesk.matching import Description, Gallery, Model, bundled_model, describe
from whaledesk.matching.training.labels import read_labels, read_photo

FLUKES = Path(__file__).resolve().parents[3] / "shared" / "data" / "flukes"
Described = dict[str, Description | None]


@dataclass(frozen=True)
class Photos:
    folder: Path
    whale_of: dict[str, str]
    model: Model

    @property
    def resighted(self) -> list[str]:
        """The photos whose whale has another."""
        counts = Counter(self.whale_of.values())
        return [name for name, whale in self.whale_of.items() if counts[whale] > 1]

    def image(self, name: str) -> np.ndarray:
        return read_photo(self.folder / name)

    def describe(self, image: np.ndarray) -> Description | None:
        return describe(image, model=self.model)

    def described(self, kept: Path | None = None) -> Described:
        """Every photo. With `kept`, a folder, each is described only once for all runs."""
        found: Described = {}
        for name in self.whale_of:
            file = kept / self.model.version / name if kept else None
            if file and file.is_file():
                found[name] = Description.from_bytes(data) if (data := file.read_bytes()) else None
                continue
            found[name] = description = self.describe(self.image(name))
            if file:
                write_whole(file, description.to_bytes() if description else b"")
        return found

    def gallery(self, described: Described) -> Gallery[str, str]:
        gallery: Gallery[str, str] = Gallery(self.model)
        for name, description in described.items():
            if description:
                gallery.add(name, self.whale_of[name], description)
        return gallery

    def place(self, gallery: Gallery[str, str], name: str, query: Description | None) -> float:
        """Of the right whale, from 1, with the photo itself left out. A fluke that was not found is a miss."""
        whales = [found.whale for found in gallery.rank(query, exclude=[name]).candidates] if query else []
        return whales.index(self.whale_of[name]) + 1 if self.whale_of[name] in whales else np.inf


def corrected_identities() -> dict[str, str]:
    """The whale of each photo of both sets, by Kaggle's 2019 identities. A photo with none follows its 2018 whale."""
    old = {name: whale for part in ("train", "dev") for name, whale in _labels(f"{part}.csv").items()}
    new, votes = labelled_again(), defaultdict(Counter)
    for name, whale in new.items():
        votes[old[name]][whale] += 1
    return {
        name: new.get(name) or max(votes[whale], key=votes[whale].get, default=whale) for name, whale in old.items()
    }


def labelled_again() -> dict[str, str]:
    return _labels("identities_2019.csv")


def shared_photos(part: str, model: Model | None = None) -> Photos:
    """The set "train" or "dev", with the corrected identities."""
    cv2.setNumThreads(1)
    whale_of = corrected_identities()
    return Photos(FLUKES / part, {name: whale_of[name] for name in _labels(f"{part}.csv")}, model or bundled_model())


def _labels(name: str) -> dict[str, str]:
    with (FLUKES / name).open(encoding="utf-8", newline="") as file:
        return {row["file"]: row["whale"] for row in csv.DictReader(file)}


def parser(description: str | None) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    arguments.add_argument("--photos", type=Path, default=FLUKES / "dev")
    arguments.add_argument("--labels", type=Path, default=FLUKES / "dev.csv")
    arguments.add_argument("--model", type=Model, default=bundled_model(), help="a folder made by training")
    arguments.add_argument("--kept", type=Path, help="a folder that keeps the photos' descriptions for the next run")
    return arguments


def load(options: argparse.Namespace) -> Photos:
    if (options.photos, options.labels) == (FLUKES / "dev", FLUKES / "dev.csv"):
        return shared_photos("dev", options.model)
    cv2.setNumThreads(1)
    return Photos(options.photos, read_labels(options.labels, options.photos), options.model)


def report_places(title: str, places: list[float]) -> None:
    first, in_ten = np.mean(np.equal(places, 1)), np.mean(np.less_equal(places, 10))
    error = 1.96 * np.sqrt(first * (1 - first) / len(places))
    print(f"{title:52} top-1 {first:6.1%} ±{error:.1%}   top-10 {in_ten:6.1%}   of {len(places)}", flush=True)


def report_bands(chances: np.ndarray, right: np.ndarray) -> float:
    """How often the first candidate is right in each band of chance. Returns the widest gap in a band of 30 or more."""
    widest = 0.0
    for low, high in ((0, 0.1), (0.1, 0.5), (0.5, 0.9), (0.9, 0.99), (0.99, 1)):
        if (band := (chances > low) & (chances <= high)).any():
            said, were = chances[band].mean(), right[band].mean()
            print(f"  chance {low:.2f} to {high:.2f}: said {said:6.1%}, right {were:6.1%}, of {band.sum()}")
            widest = max(widest, abs(said - were) if band.sum() >= 30 else 0)
    return widest


def in_wide_frame(image: np.ndarray, rng: np.random.Generator, width: int | None = None) -> np.ndarray:
    """The photo at a random place in a simulated 3:2 frame, five times as wide unless told, of its own water."""
    tall, wide = image.shape[:2]
    width = width or 5 * wide
    height = max(2 * width // 3, tall)
    # The lower corners are water even in a tight crop.
    water = image[-tall // 4 :, : wide // 7] if rng.random() < 0.5 else image[-tall // 4 :, -wide // 7 :]
    water = cv2.resize(water, None, fx=2, fy=2)
    frame = cv2.copyMakeBorder(water, 0, height - len(water), 0, width - water.shape[1], cv2.BORDER_REFLECT)
    y, x = rng.integers(height - tall + 1), rng.integers(width - wide + 1)
    frame[y : y + tall, x : x + wide] = image
    return frame


def cut(image: np.ndarray, fluke: Description, share: float, keep_left: bool = True) -> np.ndarray:
    """With `share` of the fluke's width out of the frame."""
    left, _, right, _ = fluke.box
    lost = share * (right - left)
    return image[:, : round(right - lost)] if keep_left else image[:, round(left + lost) :]


def flattened(image: np.ndarray, fluke: Description, degrees: float) -> np.ndarray:
    return cv2.resize(image, None, fx=1, fy=np.cos(np.radians(degrees)), interpolation=cv2.INTER_AREA)


def from_the_side(image: np.ndarray, fluke: Description, degrees: float) -> np.ndarray:
    return cv2.resize(image, None, fx=np.cos(np.radians(degrees)), fy=1, interpolation=cv2.INTER_AREA)


def blurred(image: np.ndarray, fluke: Description, thousandths: float) -> np.ndarray:
    return cv2.GaussianBlur(image, (0, 0), thousandths / 1000 * (fluke.box[2] - fluke.box[0]))


def underexposed(image: np.ndarray, fluke: Description, stops: float) -> np.ndarray:
    return cv2.convertScaleAbs(image, alpha=2 ** (-stops / 2.2))


Degradation = Callable[[np.ndarray, Description, float], np.ndarray]
