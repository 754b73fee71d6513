"""Finding the EXIF, IPTC and XMP in a photo's file. Damaged metadata is left out; it is no reason to lose the photo."""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from PIL import ExifTags, Image, IptcImagePlugin

from whaledesk.imaging.decoding import RAW, opened

_Tag = ExifTags.Base
_CANON_BOX = bytes.fromhex("85c0b687820f11e08111f4ce462b6a48")
_XMP_BOX = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
_FUJI_PREVIEW = 84  # where a RAF file gives the place and the length of its JPEG


@dataclass
class Blocks:
    """EXIF's three directories by tag, IPTC's record 2 by number, and the XMP packet."""

    main: dict[int, Any] = field(default_factory=dict)
    detail: dict[int, Any] = field(default_factory=dict)
    gps: dict[int, Any] = field(default_factory=dict)
    iptc: dict[int, list[bytes]] = field(default_factory=dict)
    xmp: bytes | None = None


def find_blocks(data: bytes, suffix: str) -> Blocks:
    found = Blocks()
    with suppress(Exception):
        if suffix not in RAW:
            _from_picture(data, found)
        elif data[:2] in (b"II", b"MM"):  # most makers change only the magic number of a TIFF
            _from_exif(_tiff(data[:2] + (b"*\0" if data[:1] == b"I" else b"\0*") + data[4:]), found)
            found.xmp = found.main.get(_Tag.XMLPacket)
        elif data[4:8] == b"ftyp":
            _from_cr3(memoryview(data), found)
        elif data.startswith(b"FUJIFILM"):
            start, length = struct.unpack_from(">II", data, _FUJI_PREVIEW)
            _from_picture(data[start : start + length], found)
    if suffix in RAW and _Tag.DateTimeOriginal not in found.main | found.detail:
        with suppress(Exception):
            _from_libraw(data, found)
    return found


def _from_picture(data: bytes, found: Blocks) -> None:
    with opened(data) as image:
        _from_exif(image.getexif(), found)
        found.xmp = found.xmp or image.info.get("xmp")
        for (record, number), value in (IptcImagePlugin.getiptcinfo(image) or {}).items():
            if record == 2:
                found.iptc[number] = value if isinstance(value, list) else [value]


def _from_exif(exif: Image.Exif, found: Blocks) -> None:
    """What was found before stands."""
    found.main = dict(exif) | found.main
    with suppress(Exception):
        found.detail = exif.get_ifd(ExifTags.IFD.Exif) | found.detail
    with suppress(Exception):
        found.gps = found.gps or exif.get_ifd(ExifTags.IFD.GPSInfo)


def _tiff(data: bytes) -> Image.Exif:
    exif = Image.Exif()
    exif.load_from_fp(io.BytesIO(data))
    return exif


def _from_cr3(data: memoryview, found: Blocks) -> None:
    """Canon keeps each directory as a small TIFF in a box of its own. The preview has none of them."""
    directories = {b"CMT1": found.main, b"CMT2": found.detail, b"CMT4": found.gps}
    for kind, content in _boxes(data):
        if kind == b"uuid" and content[:16] == _XMP_BOX:
            found.xmp = bytes(content[16:])
        for inner, canon in _boxes(content) if kind == b"moov" else ():
            for name, tiff in _boxes(canon[16:]) if inner == b"uuid" and canon[:16] == _CANON_BOX else ():
                with suppress(Exception):
                    directories[name].update(_tiff(bytes(tiff)))


def _boxes(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    """The type and the content of each box of an ISO media file."""
    while len(data) >= 8:
        (size, kind), start = struct.unpack_from(">I4s", data), 8
        if size == 1:
            size, start = int.from_bytes(data[8:16]), 16
        if (size := size or len(data)) < start:
            return
        yield kind, data[start:size]
        data = data[size:]


def _from_libraw(data: bytes, found: Blocks) -> None:
    """The preview's EXIF, or else the time that LibRaw finds among the maker's own records."""
    import rawpy

    with rawpy.imread(io.BytesIO(data)) as raw:
        with suppress(Exception):
            _from_picture(bytes(raw.extract_thumb().data), found)
        if (taken := raw.other.timestamp).year > 1970:  # LibRaw gives the start of 1970 for none
            found.detail.setdefault(_Tag.DateTimeOriginal, f"{taken:%Y:%m:%d %H:%M:%S}")
