"""Bringing a photo's colours into sRGB, which the screen, the reports and the matcher all take for granted."""

import io
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Literal

import numpy as np
from PIL import ExifTags, Image

if TYPE_CHECKING:
    from PIL.ImageCms import ImageCmsTransform

# An ICC profile, or the one other space that a camera names without embedding it.
Space = bytes | Literal["Adobe RGB"] | None

# Linear Adobe RGB (1998) to linear sRGB. The two share their red, their blue and their white.
_FROM_ADOBE = np.array([[1.39835, -0.39835, 0], [0, 1, 0], [0, -0.04293, 1.04293]], dtype=np.float32)
_ADOBE_LEVELS = ((np.arange(256) / 255) ** (563 / 256)).astype(np.float32)
_STEPS = 16383
_STRIP = 256  # rows at a time, so that a large photo needs little memory
_UNCALIBRATED = 0xFFFF


def colour_space(image: Image.Image) -> Space:
    if isinstance(profile := image.info.get("icc_profile"), bytes) and profile:
        return profile
    with suppress(Exception):
        exif = image.getexif()
        uncalibrated = exif.get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.ColorSpace) == _UNCALIBRATED
        if uncalibrated and exif.get_ifd(ExifTags.IFD.Interop).get(ExifTags.Interop.InteropIndex) == "R03":
            return "Adobe RGB"
    return None


def in_srgb(picture: Image.Image, space: Space) -> Image.Image:
    picture.info.pop("icc_profile", None)
    if isinstance(space, bytes) and (transform := _transform(space, picture.mode)):
        picture = transform.apply(picture)
    elif space == "Adobe RGB" and picture.mode == "RGB":
        picture = _from_adobe(picture)
    return picture if picture.mode == "RGB" else picture.convert("RGB")


@lru_cache(maxsize=8)
def _transform(profile: bytes, mode: str) -> "ImageCmsTransform | None":
    """None for sRGB itself, and for a damaged profile, which is no reason to lose the photo."""
    from PIL import ImageCms

    with suppress(OSError, ValueError, ImageCms.PyCMSError):
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        if not ImageCms.getProfileDescription(source).startswith("sRGB IEC"):
            # Without its cache of the last colour, a transform can serve several threads.
            return ImageCms.buildTransform(
                source, ImageCms.createProfile("sRGB"), mode, "RGB", flags=ImageCms.Flags.NOCACHE
            )
    return None


def _from_adobe(picture: Image.Image) -> Image.Image:
    light = np.arange(_STEPS + 1) / _STEPS
    levels = np.round(255 * np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055))
    pixels, table = np.array(picture), levels.astype(np.uint8)
    for top in range(0, picture.height, _STRIP):
        linear = np.clip(_ADOBE_LEVELS[pixels[top : top + _STRIP]] @ _FROM_ADOBE.T, 0, 1)
        pixels[top : top + _STRIP] = table[(linear * _STEPS + 0.5).astype(np.uint16)]
    return Image.fromarray(pixels)
