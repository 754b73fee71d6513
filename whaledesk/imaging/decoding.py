"""An image file as an upright sRGB picture. The file itself is only ever read."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageFile, ImageOps

from whaledesk._errors import WhaledeskError
from whaledesk.imaging.colour import colour_space, in_srgb

RAW = frozenset([".arw", ".cr2", ".cr3", ".dng", ".nef", ".nrw", ".orf", ".pef", ".raf", ".rw2"])
SUFFIXES = frozenset([".jpg", ".jpeg", ".png", ".tif", ".tiff", ".heic", ".heif", *RAW])
MOST_PIXELS = 120_000_000
LARGEST_FILE = 400_000_000

# Left, top, width and height, as shares of the upright picture.
Crop = tuple[float, float, float, float]

_FORMATS = ("JPEG", "PNG", "TIFF", "HEIF")
_ORIENTATION = 0x0112


class BadPhoto(WhaledeskError):
    """A file that cannot be shown. The message follows the file's name."""


def read_photo_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise BadPhoto(f"is over {LARGEST_FILE // 10**6} MB. Export a smaller copy.")
        return path.read_bytes()
    except OSError as error:
        raise BadPhoto(f"cannot be read ({error.strerror}). Check that its drive is connected.") from error


@contextmanager
def opened(data: bytes) -> Iterator[ImageFile.ImageFile]:
    """The file's header and metadata, with any failure while decoding it turned into `BadPhoto`."""
    _register_heif()
    try:
        with Image.open(io.BytesIO(data), formats=_FORMATS) as image:
            _check_size(*image.size)
            yield image
    except BadPhoto:
        raise
    except Image.DecompressionBombError:
        raise _too_large() from None
    except Exception as error:  # decoders raise almost anything on a damaged file
        raise BadPhoto("is damaged, or is not a photograph. Copy it from the camera card again.") from error


def decode(
    data: bytes, suffix: str, longest: int | None = None, crop: Crop | None = None
) -> tuple[Image.Image, tuple[int, int]]:
    """The picture or a crop of it, no larger than `longest`, and the whole photo's upright size."""
    if suffix in RAW:
        picture, space = _develop(data), None
        size = picture.size
        picture = _cropped(picture, crop)
    else:
        with opened(data) as image:
            size = image.size[::-1] if image.getexif().get(_ORIENTATION) in (5, 6, 7, 8) else image.size
            if longest:
                # A JPEG decodes several times faster at a fraction of its size.
                shrink = longest / max(size[0] * (crop[2] if crop else 1), size[1] * (crop[3] if crop else 1), 1)
                image.draft("RGB", (max(round(image.width * shrink), 1), max(round(image.height * shrink), 1)))
            if image.format in ("JPEG", "MPO"):
                image.decodermaxblock = len(data)  # or the decoder waits for Python's lock after every 64 kB
            image.load()
            space = colour_space(image)
            ImageOps.exif_transpose(image, in_place=True)
            if image.format not in ("JPEG", "MPO"):  # other decoders turn the picture themselves
                size = image.size
            picture = _cropped(_eight_bit(image), crop)
            # Only now, since a copy of a whole frame takes 100 MB.
            picture = picture.convert(picture.mode if picture.mode in ("L", "CMYK") else "RGB")
    if longest:
        picture.thumbnail((longest, longest), Image.Resampling.LANCZOS)
    return in_srgb(picture, space), (size[0], size[1])


def _cropped(picture: Image.Image, crop: Crop | None) -> Image.Image:
    if not crop:
        return picture
    left, top = int(crop[0] * picture.width), int(crop[1] * picture.height)
    right, bottom = round((crop[0] + crop[2]) * picture.width), round((crop[1] + crop[3]) * picture.height)
    return picture.crop((left, top, max(right, left + 1), max(bottom, top + 1)))


def _eight_bit(image: Image.Image) -> Image.Image:
    if image.mode.startswith(("I", "F")):  # a plain conversion would turn a 16-bit scan white
        levels = np.asarray(image, dtype=np.float32)
        image = Image.fromarray((255 * np.clip(levels / max(float(levels.max()), 1e-6), 0, 1)).astype(np.uint8))
    return image


def _develop(data: bytes) -> Image.Image:
    try:
        import rawpy
    except ImportError:
        raise BadPhoto("is a RAW file, which needs the extra whaledesk[raw]. Install that, or export a JPEG.") from None
    try:
        with rawpy.imread(io.BytesIO(data)) as raw:
            _check_size(raw.sizes.width, raw.sizes.height)
            return Image.fromarray(raw.postprocess(use_camera_wb=True))
    except rawpy.LibRawError as error:
        raise BadPhoto("is damaged, or is from a camera that cannot be read. Export a JPEG of it.") from error


def _check_size(width: int, height: int) -> None:
    if width * height > MOST_PIXELS:
        raise _too_large()


def _too_large() -> BadPhoto:
    return BadPhoto(f"has over {MOST_PIXELS // 10**6} megapixels. Export a smaller copy.")


@cache
def _register_heif() -> None:
    import pi_heif

    pi_heif.register_heif_opener()
    # The limit above is ours, and damaged metadata is dealt with where it is read.
    warnings.filterwarnings("ignore", category=Image.DecompressionBombWarning)
    warnings.filterwarnings("ignore", module=r"PIL\.TiffImagePlugin")
