"""A frame at a size that is quick to decode, and large enough to see what it shows."""

import io
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image

from whaledesk.imaging.decoding import RAW, BadPhoto, Crop, decode, opened

# Pixels across. A 24-megapixel JPEG then decodes at an eighth of its size at first, and at a quarter if need be.
_AT_FIRST, _AT_LEAST = 680, 1200
_ORIENTATION = 0x0112
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
# LibRaw's codes for a turn, as EXIF's.
_RAW_TURNS = {3: 3, 5: 8, 6: 6}


class QuickLook(NamedTuple):
    """As `preview` gives, but smaller where that is quicker. `finer` then gives the preview's own pixels."""

    pixels: np.ndarray
    size: tuple[int, int]
    finer: Callable[[], np.ndarray] | None


def quick_look(data: bytes, suffix: str) -> QuickLook:
    if data[:2] != b"\xff\xd8":
        return QuickLook(*preview(data, suffix), None)
    pixels, size = _reduced(data, at_least=_AT_FIRST)
    coarse = max(pixels.shape) < min(_AT_LEAST, max(size))
    return QuickLook(pixels, size, (lambda: _reduced(data)[0]) if coarse else None)


def preview(data: bytes, suffix: str) -> tuple[np.ndarray, tuple[int, int]]:
    """Upright RGB pixels, and the whole photo's upright size. A RAW file gives the JPEG that its camera put in it."""
    if suffix in RAW and (embedded := _embedded(data)):
        return embedded
    if data[:2] == b"\xff\xd8":
        return _reduced(data)
    picture, size = decode(data, suffix, 3 * _AT_LEAST // 2)
    return np.asarray(picture), size


def close_up(data: bytes, suffix: str, crop: Crop, at_least: int) -> np.ndarray:
    """A crop at whatever size comes quickest, but with this many pixels along its longer side if the photo has them."""
    if data[:2] == b"\xff\xd8":
        return _reduced(data, None, crop, at_least)[0]
    return np.asarray(decode(data, suffix, 2 * at_least, crop)[0])


def _reduced(
    jpeg: bytes, orientation: int | None = None, crop: Crop | None = None, at_least: int = _AT_LEAST
) -> tuple[np.ndarray, tuple[int, int]]:
    with opened(jpeg) as image:
        orientation = orientation or image.getexif().get(_ORIENTATION, 1)
        size, (left, top, width, height) = _upright(image.size, orientation), crop or (0, 0, 1, 1)
        shrink = at_least / max(size[0] * width, size[1] * height, 1)
        image.draft("RGB", (max(int(image.width * shrink), 1), max(int(image.height * shrink), 1)))
        image.decodermaxblock = len(jpeg)  # or the decoder waits for Python's lock after every 64 kB
        picture = image.transpose(_TURNS[orientation]) if orientation in _TURNS else image
        if crop:
            x, y = int(left * picture.width), int(top * picture.height)
            right, bottom = round((left + width) * picture.width), round((top + height) * picture.height)
            picture = picture.crop((x, y, max(right, x + 1), max(bottom, y + 1)))
        return np.asarray(picture if picture.mode == "RGB" else picture.convert("RGB")), size


def _embedded(data: bytes) -> tuple[np.ndarray, tuple[int, int]] | None:
    """None where the file has to be developed instead, which also finds the words for whatever is wrong with it."""
    try:
        import rawpy
    except ImportError:
        return None
    try:
        with rawpy.imread(io.BytesIO(data)) as raw:
            thumb, sizes = raw.extract_thumb(), raw.sizes
            if thumb.format != rawpy.ThumbFormat.JPEG:
                return None
            orientation = _RAW_TURNS.get(sizes.flip, 1)
            pixels = _reduced(bytes(thumb.data), orientation)[0]
    except (rawpy.LibRawError, BadPhoto):
        return None
    size = _upright((sizes.width, sizes.height), orientation)
    # A tiny preview shows too little, and one of another shape would put crops in the wrong place.
    same_shape = abs(pixels.shape[1] / pixels.shape[0] * size[1] / size[0] - 1) < 0.02
    return (pixels, size) if same_shape and max(pixels.shape) >= min(_AT_LEAST, max(size)) else None


def _upright(size: tuple[int, int], orientation: int) -> tuple[int, int]:
    return (size[1], size[0]) if orientation in (5, 6, 7, 8) else size
