"""What a photo says about itself in EXIF, IPTC and XMP."""

import io
import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from defusedxml import ElementTree
from PIL import ExifTags, Image, IptcImagePlugin

from whaledesk.imaging.decoding import RAW, opened

_Tag, _Gps = ExifTags.Base, ExifTags.GPS
_STAMP = re.compile(r"(\d{4})[-:]?(\d\d)[-:]?(\d\d)[ T]?(\d\d):?(\d\d)(?::?(\d\d))?(?:\.\d+)?(Z|[-+]\d\d:?\d\d)?")


@dataclass
class Metadata:
    """`taken` is the camera's own clock. `utc_offset` is in minutes, where the photo shows it."""

    taken: datetime | None = None
    utc_offset: int | None = None
    position: tuple[float, float] | None = None
    photographer: str | None = None
    camera: str | None = None
    rating: int | None = None
    keywords: list[str] = field(default_factory=list)


def read_metadata(data: bytes, suffix: str, sidecar: bytes | None = None) -> Metadata:
    """XMP is what editors write, so it wins for words and stars; the camera's EXIF wins for time and place."""
    exif, iptc, packet = _blocks(data, suffix)
    xmp = _xmp(packet) | _xmp(sidecar)
    main, detail, gps = dict(exif), _directory(exif, ExifTags.IFD.Exif), _directory(exif, ExifTags.IFD.GPSInfo)
    found = Metadata()
    for stamp in (
        _text(detail.get(_Tag.DateTimeOriginal)) + _text(detail.get(_Tag.OffsetTimeOriginal)),
        *(value for name in ("DateTimeOriginal", "DateCreated", "CreateDate") for value in xmp.get(name, [])),
        "".join([*iptc.get(55, []), *iptc.get(60, [])]),
    ):
        if when := _when(stamp):
            found.taken, found.utc_offset = when
            break
    found.position = _exif_position(gps) or _xmp_position(xmp)
    if found.taken and found.utc_offset is None:
        found.utc_offset = _offset_from_gps(found.taken, gps)
    found.photographer = next(
        filter(None, [*xmp.get("creator", []), *iptc.get(80, []), _text(main.get(_Tag.Artist))]), None
    )
    found.camera = " ".join(filter(None, map(_text, (main.get(_Tag.Model), detail.get(_Tag.BodySerialNumber))))) or None
    stars = next(iter(xmp.get("Rating", [])), str(main.get(_Tag.Rating, "")))
    found.rating = int(float(stars)) if re.fullmatch(r"(-1|[0-5])(\.0*)?", stars) else None
    windows = main.get(_Tag.XPKeywords)
    words = [
        *xmp.get("subject", []),
        *iptc.get(25, []),
        *(path.split("|")[-1] for path in xmp.get("hierarchicalSubject", [])),
    ]
    words += bytes(windows).decode("utf-16-le", "replace").split(";") if isinstance(windows, bytes | tuple) else []
    found.keywords = list(dict.fromkeys(filter(None, map(_text, words))))
    return found


def _blocks(data: bytes, suffix: str) -> tuple[Image.Exif, dict[int, list[str]], bytes | None]:
    """Damaged metadata is left out; it is no reason to lose the photo."""
    exif, iptc, packet = Image.Exif(), {}, None
    with suppress(Exception):
        if suffix in RAW and data[:2] in (b"II", b"MM"):
            exif.load_from_fp(io.BytesIO(data[:2] + (b"*\0" if data[:1] == b"I" else b"\0*") + data[4:]))
            return exif, {}, exif.get(_Tag.XMLPacket)
        with opened(_embedded_jpeg(data) if suffix in RAW else data) as image:
            exif, packet = image.getexif(), image.info.get("xmp")
            for directory in (ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo):
                _directory(exif, directory)  # a TIFF's must be read while it is open
            for (record, number), value in (IptcImagePlugin.getiptcinfo(image) or {}).items():
                if record == 2:
                    iptc[number] = [_text(each) for each in (value if isinstance(value, list) else [value])]
    return exif, iptc, packet


def _embedded_jpeg(data: bytes) -> bytes:
    import rawpy

    with rawpy.imread(io.BytesIO(data)) as raw:
        return bytes(raw.extract_thumb().data)


def _directory(exif: Image.Exif, tag: int) -> dict[int, Any]:
    try:
        return exif.get_ifd(tag)
    except Exception:
        return {}


def _text(value: object) -> str:
    if isinstance(value, str) and max(value, default="") <= "\xff":
        value = value.encode("latin-1")  # Pillow reads EXIF as Latin-1, but cameras write UTF-8
    if isinstance(value, bytes):
        try:
            value = value.decode("utf-8")
        except UnicodeDecodeError:
            value = value.decode("latin-1")  # type: ignore[union-attr]
    return " ".join(value.replace("\0", " ").split()) if isinstance(value, str) else ""


def _xmp(packet: bytes | None) -> dict[str, list[str]]:
    """Each top-level property's values, by its name without the namespace."""
    found: dict[str, list[str]] = {}
    with suppress(Exception):
        root = ElementTree.fromstring((packet or b"").strip(b"\0 \r\n"))
        for description in root.findall(".//{*}RDF/{*}Description") or root.findall("{*}Description"):
            found |= {name.rpartition("}")[2]: [value] for name, value in description.attrib.items()}
            for element in description:
                found[element.tag.rpartition("}")[2]] = [text.strip() for text in element.itertext() if text.strip()]
    return found


def _when(stamp: str) -> tuple[datetime, int | None] | None:
    match = _STAMP.match(stamp)
    if match is None:
        return None
    try:
        taken = datetime(*(int(part or 0) for part in match.groups()[:6]))  # type: ignore[arg-type]
    except ValueError:
        return None
    zone = (match[7] or "").replace("Z", "+0000")
    return taken, int(f"{zone[0]}1") * (int(zone[1:3]) * 60 + int(zone[-2:])) if zone else None


def _exif_position(gps: dict[int, Any]) -> tuple[float, float] | None:
    try:
        if _text(gps.get(_Gps.GPSStatus)) == "V":  # the receiver had no fix
            return None
        return _position(
            *(
                (gps[value], _text(gps[side]))
                for value, side in ((_Gps.GPSLatitude, _Gps.GPSLatitudeRef), (_Gps.GPSLongitude, _Gps.GPSLongitudeRef))
            )
        )
    except (KeyError, TypeError, ValueError):
        return None


def _xmp_position(xmp: dict[str, list[str]]) -> tuple[float, float] | None:
    try:
        return _position(
            *((xmp[name][0][:-1].split(","), xmp[name][0][-1]) for name in ("GPSLatitude", "GPSLongitude"))
        )
    except (KeyError, IndexError, ValueError):
        return None


def _position(*coordinates: tuple[Any, str]) -> tuple[float, float] | None:
    latitude, longitude = (
        {"N": 1, "E": 1, "S": -1, "W": -1}[side.upper()] * sum(float(part) / 60**n for n, part in enumerate(parts))
        for parts, side in coordinates
    )
    real = (
        math.isfinite(latitude + longitude)
        and abs(latitude) <= 90
        and abs(longitude) <= 180
        and (latitude or longitude)
    )
    return (round(latitude, 7), round(longitude, 7)) if real else None


def _offset_from_gps(taken: datetime, gps: dict[int, Any]) -> int | None:
    """A GPS stamp is UTC, a few minutes old. The camera's zone is the nearest quarter hour to the difference."""
    try:
        hour, minute, second = (int(float(part)) for part in gps[_Gps.GPSTimeStamp])
        utc = datetime.strptime(_text(gps[_Gps.GPSDateStamp]), "%Y:%m:%d").replace(
            hour=hour, minute=minute, second=second
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    minutes = 15 * round((taken - utc).total_seconds() / 900)
    return minutes if -720 <= minutes <= 840 else None
