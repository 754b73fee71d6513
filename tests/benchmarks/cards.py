"""A simulated camera card, made from real photos of flukes and backs, with the truth about each frame.

A dive is a burst: sea, a back, a fluke that rises and sinks, and sea again. Each dive of a whale is made from another
real photo of it. Some whales dive together, side by side or within a second, and a second camera covers some dives.
"""

import csv
import io
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np
from PIL import ExifTags, Image

from whaledesk.matching import bundled_model
from whaledesk.matching.training import frames, labels
from whaledesk.matching.training.subjects import Scenes

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
DATE = "2025-03-14"
# The animals that the bundled classifier was fitted without: a humpback, a gray whale, a beluga and two dolphins.
UNSEEN = ("03f3d1f0e58f", "04a9b1cad4d9", "617368452785", "02ac4e3ca497", "02947a94c3fc")
_DRAWN_AT = 2400


@dataclass(frozen=True)
class Animal:
    """A real photo in a frame. `place` and `width` are shares of the frame."""

    whale: str
    photo: Path
    place: tuple[float, float]
    width: float
    roll: float = 0.0
    flattening: float = 1.0
    sunk: float = 0.0


@dataclass
class Frame:
    subject: str
    encounter: int
    camera: str
    time: datetime
    sea: int
    animals: list[Animal] = field(default_factory=list)
    blur: float = 0.0
    name: str = ""

    @property
    def whales(self):
        return {each.whale for each in self.animals}

    @property
    def spoilt(self):
        return self.blur > 0 or any(each.sunk for each in self.animals)


@dataclass
class Card:
    """`known` gives each catalogued whale's photo, which is none of those that its dives were made from."""

    frames: list[Frame]
    known: dict[str, Path]
    strangers: dict[str, Path]
    seas: list[np.ndarray]


def flukes_by_whale(measuring):
    """Dev's whales, or for tuning those that training held out. Any that the 2019 identities dispute are left out."""
    name = "dev" if measuring else "train"
    whale_of = labels.read_labels(DATA / "flukes" / f"{name}.csv", DATA / "flukes" / name)
    with (DATA / "flukes" / "identities_2019.csv").open(newline="") as file:
        later = {row["file"]: row["whale"] for row in csv.DictReader(file)}
    wanted, photos, taken = set(whale_of.values()) if measuring else labels.held_out(whale_of.values()), {}, set()
    grouped = defaultdict(list)
    for file_name, whale in whale_of.items():
        grouped[whale].append(file_name)
    for whale in sorted(wanted):
        ids = {later[each] for each in grouped[whale] if each in later} - {"new_whale"}
        if len(ids) <= 1 and not ids & taken:
            photos[whale] = [DATA / "flukes" / name / each for each in grouped[whale]]
            taken |= ids
    return photos


def back_photos(measuring):
    folder = DATA / "not-flukes"
    animals = labels.read_individuals(folder / "labels.csv", folder / "photos")
    return [folder / "photos" / name for name, animal in animals.items() if (animal in UNSEEN) == measuring]


def plan_card(whales=30, size=1500, seed=1, measuring=True, most_backs=None):
    """Two whales in three are known. The bursts are lengthened or cut so that the card has `size` frames."""
    rng, photos, backs = np.random.default_rng(seed), flukes_by_whale(measuring), back_photos(measuring)
    backs = [backs[n] for n in rng.permutation(len(backs))[:most_backs]]
    seas = Scenes(backs, bundled_model(), seed).seas
    order = [list(photos)[n] for n in rng.permutation(len(photos))]
    known = [whale for whale in order if len(photos[whale]) >= 3][: round(2 * whales / 3)]
    new = [whale for whale in order if len(photos[whale]) >= 2 and whale not in known][: whales - len(known)]
    dives = {whale: photos[whale][whale in known :][:3] for whale in known + new}
    waiting, bursts, encounter = [(known + new)[n] for n in rng.permutation(whales)], [], 0
    clock = datetime.fromisoformat(f"{DATE} 07:30:00")
    while waiting:
        count = int(rng.choice([1, 2, 3, 4], p=[0.2, 0.35, 0.25, 0.2]))
        group, waiting = waiting[:count], waiting[count:]
        for turn in range(3):
            diving = [(whale, dives[whale][turn]) for whale in group if turn < len(dives[whale])]
            while diving:
                manner = rng.choice(["alone", "abreast", "in turn"], p=[0.6, 0.2, 0.2]) if diving[1:] else "alone"
                together, diving = (diving[:1], diving[1:]) if manner == "alone" else (diving[:2], diving[2:])
                clock += timedelta(seconds=int(rng.integers(20, 200)))
                cameras = ["Camera A", "Camera B"] if rng.random() < 0.2 else ["Camera A"]
                bursts += [(encounter, camera, clock, together, manner) for camera in cameras]
        clock, encounter = clock + timedelta(minutes=int(rng.integers(14, 30))), encounter + 1
    lengths = np.diff(np.linspace(0, size, len(bursts) + 1).round()).astype(int)
    made = [
        frame
        for n, (burst, length) in enumerate(zip(bursts, lengths, strict=True))
        for frame in _burst(*burst, length, [backs[(2 * n + k) % len(backs)] for k in (0, 1)], len(seas), rng)
    ]
    for number, frame in enumerate(made, 1):
        frame.name = f"{frame.camera[-1]}_{number:04d}.JPG"
    strangers = {whale: photos[whale][0] for whale in order if whale not in dives}
    return Card(made, {whale: photos[whale][0] for whale in known}, strangers, seas)


def _burst(encounter, camera, start, diving, manner, length, backs, seas, rng):
    sea, width = int(rng.integers(seas)), rng.uniform(0.2, 0.42 if manner == "abreast" else 0.6)
    flukes, empty = round(0.45 * length), round(0.15 * length)
    shots = []
    for (whale, _), back, count in zip(
        diving, backs, np.array_split(range(length - flukes - empty), len(diving)), strict=False
    ):
        place, wide = rng.uniform(0.4, 0.6, 2), rng.uniform(0.5, 0.95)
        shots += [("back", [_posed(whale, back, place, wide, rng)]) for _ in count]
    places = [(0.26, 0.5), (0.74, 0.55)] if manner == "abreast" else [rng.uniform(0.4, 0.6, 2)] * 2
    turns = [diving] if manner != "in turn" else [[each] for each in diving]
    for turn, steps in zip(turns, np.array_split(range(flukes), len(turns)), strict=True):
        for progress in np.linspace(0, 1, len(steps)):
            sunk = rng.uniform(0.35, 0.55) if progress > 0.8 or (progress == 0 and len(steps) > 4) else 0.0
            lean = 1 - 0.6 * (progress - 0.5) ** 2 * 2
            posed = [_posed(*each, place, width, rng, lean, sunk) for each, place in zip(turn, places, strict=False)]
            shots.append(("fluke", posed))
    shots = [("none", [])] * (empty // 2) + shots + [("none", [])] * (empty - empty // 2)
    made = []
    for n, (subject, animals) in enumerate(shots):
        time = start + timedelta(seconds=n / 5 + (camera == "Camera B"))
        blur = rng.uniform(0.003, 0.008) * width if rng.random() < 0.15 else 0.0
        made.append(Frame(subject, encounter, camera, time, sea, animals, blur))
    return made


def _posed(whale, photo, place, width, rng, flattening=1.0, sunk=0.0):
    x, y = (place + rng.normal(0, 0.012, 2)).tolist()
    return Animal(whale, photo, (x, y), width * rng.uniform(0.95, 1.05), rng.normal(0, 3), flattening, sunk)


_read = lru_cache(maxsize=8)(labels.read_photo)


def draw(card, frame, width):
    rng, wide = np.random.default_rng(int(frame.name[2:6])), min(width, _DRAWN_AT)
    sea = card.seas[frame.sea][rng.integers(40) :, rng.integers(60) :]
    if frame.animals:
        sea = frames.toned_like(sea, _read(frame.animals[0].photo))
    picture = cv2.resize(sea, (wide, 2 * wide // 3))
    for animal in frame.animals:
        photo = _read(animal.photo)
        if animal.sunk:
            photo = frames.half_sunk(photo, sea, animal.sunk, rng)
        centre = (animal.place[0] * wide, animal.place[1] * len(picture))
        frames.set_into(picture, frames.turned(photo, animal.roll, animal.flattening), centre, animal.width * wide)
    if frame.blur:
        reach = round(3.5 * frame.blur * wide) | 1
        picture = cv2.blur(picture, (reach, reach))
    picture = cv2.convertScaleAbs(picture, alpha=rng.uniform(0.88, 1.1))
    return picture if wide == width else cv2.resize(picture, (width, 2 * width // 3))


def write_card(card, folder, width=6000, grain=6.0):
    """With this grain, a frame of 24 megapixels takes about 10 MB, as a camera's does."""
    noise = np.random.default_rng(0).normal(0, grain, (2 * width // 3 + 64, width, 1)).astype(np.int8).repeat(3, axis=2)
    for number, frame in enumerate(card.frames):
        picture = draw(card, frame, width)
        picture = cv2.add(picture, noise[number % 64 :][: len(picture)], dtype=cv2.CV_8U)
        exif, header = Image.Exif(), io.BytesIO()
        exif[ExifTags.Base.Model], exif[ExifTags.Base.Artist] = frame.camera, "Simulation"
        exif[ExifTags.IFD.Exif] = {ExifTags.Base.DateTimeOriginal: f"{frame.time:%Y:%m:%d %H:%M:%S}"}
        block = exif.tobytes()
        header.write(b"\xff\xd8\xff\xe1" + (len(block) + 2).to_bytes(2, "big") + block)
        encoded = cv2.imencode(".jpg", cv2.cvtColor(picture, cv2.COLOR_RGB2BGR), [cv2.IMWRITE_JPEG_QUALITY, 94])[1]
        path = folder / "DCIM" / f"100CAM_{frame.camera[-1]}" / frame.name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(header.getvalue() + encoded[2:].tobytes())
    return folder
