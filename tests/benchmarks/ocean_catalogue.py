"""A simulated catalogue of 50,000 indexed flukes and 400,000 sightings, grown from the 5,264 real photos.

Each real whale is entered up to ten times, as ten whales. The first keeps its real descriptions. For each of the
others, half of the principal components of every descriptor change sign, a different half each time. That makes it a
stranger to the rest, while its photos stay exactly as alike, as awkward and as poor as the real ones, with their real
look-alikes. The pictures are the real ones, linked under ten names, so it is only to the matcher that they differ.
"""

import hashlib
import os
from collections import defaultdict
from contextlib import closing
from dataclasses import replace

import numpy as np
from PIL import Image
from scipy.linalg import hadamard

from tests.benchmarks.large_catalogue import fill, simulated_sightings
from tests.benchmarks.matcher_photos import shared_photos
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.photos.originals import keep_original
from whaledesk.catalogue.storage.layout import open_cache
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.matching import Description, suggest_quality

FLUKES, SIGHTINGS, QUEUE, DOUBLES = 50_000, 400_000, 200, 100
_KINDS = ("edge", "pattern")


class Strangers:
    """Makes the description of another whale from a real one."""

    def __init__(self, real):
        lobes = np.concatenate([each.lobes[:2] for each in real[:1000]])
        self._axes = {}
        for kind in _KINDS:
            cells = _cells(lobes, kind).reshape(-1, 32)
            self._axes[kind] = np.linalg.eigh(cells.T @ cells)[1][:, ::-1]
        # Any two rows differ in half of their signs. All keep the first component, which holds what flukes share.
        self._signs = hadamard(32).astype(np.float32)

    def of(self, description, number):
        if number == 0:
            return description
        lobes, record = description.lobes.copy(), description.record
        for kind, axes in self._axes.items():
            cells = _cells(lobes, kind) @ (axes * self._signs[number] @ axes.T)
            scale = np.abs(cells).max(axis=(1, 2, 3)) / 127
            lobes[f"{kind}_scale"] = scale
            lobes[f"{kind}_cells"] = np.round(cells / (scale[:, None, None, None] + 1e-12))
        places = {name: record[name] for name in ("box", "landmarks")}
        return Description.of(description.version, description.measures, lobes, **places)


def _cells(lobes, kind):
    return lobes[f"{kind}_cells"] * lobes[f"{kind}_scale"][:, None, None, None]


def build(folder, kept=None):
    """`kept` is a folder for the real photos' descriptions. It returns the planted doubles and the queue's whales."""
    rng, catalogue, real = np.random.default_rng(1), Catalogue.create(folder), []
    for photos in map(shared_photos, ("dev", "train")):
        for name, description in photos.described(kept).items():
            if description:
                with Image.open(photos.folder / name) as image:
                    picture = keep_original(folder, (photos.folder / name).read_bytes(), ".jpg", name)
                    real.append((photos.whale_of[name], picture, image.size, description))
    strangers, whales, photos, types = Strangers([each[3] for each in real]), [], [], []
    table = "fluke (key TEXT PRIMARY KEY, width INTEGER, height INTEGER, data BLOB)"
    with closing(open_cache(folder, "flukes", table)) as cache, cache:
        for place in rng.permutation(FLUKES).tolist():
            number, (whale, picture, size, description) = place // len(real), real[place % len(real)]
            if number:
                name, original = f"{number}-{picture.file_name}", picture.original(folder)
                picture = replace(picture, sha256=hashlib.sha256(name.encode()).hexdigest(), file_name=name)
                picture.original(folder).parent.mkdir(exist_ok=True)
                os.link(original, picture.original(folder))
            data = strangers.of(description, number).to_bytes()
            cache.execute(
                "INSERT INTO fluke VALUES (?, ?, ?, ?)", [f"{description.version} {picture.key} ", *size, data]
            )
            whales.append((whale, number))
            photos.append((picture, size))
            types.append(suggest_quality(description).pigmentation)
    numbers, truth = _numbered(whales, rng)
    numbers += rng.choice(sorted(set(numbers) - {None}), SIGHTINGS - FLUKES).tolist()
    fill(catalogue, simulated_sightings(numbers, rng), photos, types)
    FlukeIndex(catalogue).update()
    return truth


def _numbered(whales, rng):
    """Each photo's whale number. Some whales are split under two numbers, and some photos are left for review."""
    albums = defaultdict(list)
    for place, whale in enumerate(whales):
        albums[whale].append(place)
    number_of = {whale: f"NA{n:05d}" for n, whale in enumerate(albums)}
    numbers, truth = [number_of[whale] for whale in whales], {"doubles": [], "queue": {}}
    shuffled = [list(albums.values())[n] for n in rng.permutation(len(albums))]
    split = [album for album in shuffled if len(album) > 1][:DOUBLES]
    for n, album in enumerate(split):
        truth["doubles"].append([numbers[album[0]], again := f"NA{len(albums) + n:05d}"])
        for place in album[: len(album) // 2]:
            numbers[place] = again
    for album in [album for album in shuffled[::-1] if album not in split][:QUEUE]:
        # By the photo's id as evidence.
        truth["queue"][album[0] + 1], numbers[album[0]] = numbers[album[0]] if len(album) > 1 else None, None
    return numbers, truth
