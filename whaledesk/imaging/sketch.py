"""Drawn flukes: the demo's simulated photographs, and the examples of each quality grade."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

_WIDTH, _HEIGHT = 900, 540
_BLACK, _WHITE = np.array([[30, 33, 38], [226, 228, 224]], dtype=np.float32)
# How much of each lobe is white, for pigmentation types 0 to 5.
_WHITENESS = (0.5, 1.25, 0.84, 0.62, 0.36, 0.0)


@dataclass(frozen=True)
class Faults:
    """Each runs from 0, for none, to 1, for as bad as it gets."""

    submerged: float = 0.0
    tilt: float = 0.0
    turn: float = 0.0
    blur: float = 0.0
    dark: float = 0.0


def sketch_fluke(
    whale: int, pigmentation: int, faults: Faults | None = None, shot: int = 0, width: int = 900
) -> Image.Image:
    """The same `whale` has the same edge, pattern and scars in every `shot`."""
    faults, rng = faults or Faults(), np.random.default_rng([whale, shot, 1])
    fluke = _fluke(whale, pigmentation)
    height = round(width * _HEIGHT / _WIDTH)
    scale = (rng.uniform(0.85, 1.0) if shot else 0.95) * width / _WIDTH
    size = (round(_WIDTH * scale * (1 - 0.68 * faults.turn)), round(_HEIGHT * scale * (1 - 0.72 * faults.tilt)))
    fluke = fluke.resize(size, Image.Resampling.BICUBIC, reducing_gap=1.5)
    fluke = fluke.rotate(rng.uniform(-7, 7) if shot else 0, Image.Resampling.BICUBIC)
    water = _sea(rng, width, height)
    picture, waterline = water.copy(), round(0.88 * height)
    sunk = round(size[1] * (0.06 + 0.66 * faults.submerged))
    picture.paste(fluke, ((width - size[0]) // 2, waterline - size[1] + sunk), fluke)
    swell = waterline + 0.008 * height * np.sin(np.arange(width) / width * 23 + rng.uniform(0, 6))
    picture.paste(water, mask=Image.fromarray(np.arange(height)[:, None] > swell))
    picture = picture.filter(ImageFilter.GaussianBlur(0.4 + width * 0.016 * faults.blur**1.6))
    return picture.point(lambda level: round(255 * (level / 255) ** (1 + 1.6 * faults.dark) * (1 - 0.6 * faults.dark)))


def sketch_back(whale: int, arch: float, shot: int = 0, width: int = 900) -> Image.Image:
    """A back with its dorsal fin, which rises as `arch` goes from 0 to 1."""
    own, rng = np.random.default_rng([whale, 2]), np.random.default_rng([whale, shot, 3])
    picture = sketch_sea(whale, width)
    x = np.linspace(-1.3, 1.3, width, dtype=np.float32) + rng.uniform(-0.04, 0.04)
    y = np.linspace(0, 1, picture.height, dtype=np.float32)[:, None]
    place, tall = own.uniform(0.0, 0.3), own.uniform(0.05, 0.08)
    fin = tall * np.exp(-(((x - place) / np.where(x < place, 0.16, 0.035)) ** 2))
    top, waterline = 0.66 - (0.12 + 0.1 * arch) * (1 - x**2) - fin, 0.66 + 0.006 * np.sin(31 * x)
    skin = _BLACK * (1.5 + 0.12 * _noise(own, 30, 40, picture.size) - 3 * (y - top))[..., None]
    inside = np.clip(np.minimum(y - top, waterline - y) * picture.height / 1.5, 0, 1)
    body = Image.fromarray(np.clip(skin, 0, 255).astype(np.uint8))
    picture.paste(body, mask=Image.fromarray((255 * inside).astype(np.uint8)))
    return picture


def sketch_sea(shot: int, width: int = 900) -> Image.Image:
    return _sea(np.random.default_rng([shot, 4]), width, round(width * _HEIGHT / _WIDTH))


def _noise(rng: np.random.Generator, across: int, down: int, size: tuple[int, int]) -> np.ndarray:
    coarse = Image.fromarray(rng.normal(size=(down, across)).astype(np.float32))
    return np.asarray(coarse.resize(size, Image.Resampling.BICUBIC))


@lru_cache(maxsize=8)
def _fluke(whale: int, pigmentation: int) -> Image.Image:
    rng = np.random.default_rng([whale, 0])
    x = np.linspace(-1.06, 1.06, _WIDTH, dtype=np.float32)
    y, out = np.linspace(0, 1, _HEIGHT, dtype=np.float32)[:, None], np.abs(x)
    teeth = sum(
        size * _noise(rng, count, 2, (_WIDTH, 2))[0] for size, count in ((0.016, 14), (0.009, 45), (0.005, 130))
    )
    trailing = 0.27 - rng.uniform(0.12, 0.19) * out**2.2 + 0.085 * np.exp(-out / rng.uniform(0.03, 0.06))
    trailing += teeth * np.clip(4 * (1 - out), 0, 1) - 0.035 * np.sin(np.pi * np.minimum(1.6 * out, 1))
    trailing = trailing.astype(np.float32)
    tip = trailing[np.abs(out - 1).argmin()]
    leading = tip + (0.74 - tip) * np.clip(1 - out**1.9, 0, 1) ** 0.72 + 0.6 * np.exp(-((out / 0.125) ** 3))
    inside = np.minimum(y - trailing, leading - y)

    scales = ((0.2, 10), (0.12, 30), (0.05, 90))
    mottle = np.sum([size * _noise(rng, n, n * 3 // 5, (_WIDTH, _HEIGHT)) for size, n in scales], axis=0)
    lobes = np.hypot((out - rng.uniform(0.5, 0.72)) / 0.62, (y - trailing - rng.uniform(0.06, 0.2)) / 0.42)
    white = np.clip((_WHITENESS[pigmentation] - lobes + mottle) * 14, 0, 1) * np.clip(inside * 45 - 0.4, 0, 1)
    white = white * (pigmentation != 5)
    skin = (_BLACK + white[..., None] * (_WHITE - _BLACK)) * (1 + 0.15 * mottle[..., None] - 0.18 * y[..., None])
    picture = Image.fromarray(np.clip(skin, 0, 255).astype(np.uint8))
    draw = ImageDraw.Draw(picture)
    for _ in range(rng.integers(14, 26)):
        left, top = int(rng.uniform(0.08, 0.92) * _WIDTH), int(rng.uniform(0.2, 0.62) * _HEIGHT)
        ink = tuple(map(int, _BLACK if white[top, left] > 0.5 else _WHITE - 35))
        if rng.random() < 0.5:
            draw.line([(left, top), (left + rng.normal(0, 45), top + rng.normal(0, 35))], ink, int(rng.integers(2, 5)))
        else:
            radius = rng.uniform(4, 12)
            draw.ellipse(
                (left - radius, top - radius, left + radius, top + radius), outline=ink, width=int(rng.integers(3, 9))
            )
    picture.putalpha(Image.fromarray((255 * np.clip(inside * _HEIGHT / 1.5, 0, 1) * (out < 1)).astype(np.uint8)))
    return picture


def _sea(rng: np.random.Generator, width: int, height: int) -> Image.Image:
    waves = 9 * _noise(rng, 9, 40, (width, height)) + 5 * _noise(rng, 36, 130, (width, height))
    waves += np.linspace(150, 114, height, dtype=np.float32)[:, None] + rng.uniform(-10, 10)
    green = Image.fromarray(np.clip(waves, 40, 220).astype(np.uint8))
    return Image.merge("RGB", (green.point(lambda level: level - 36), green, green.point(lambda level: level + 28)))
