"""What a photo says about itself in EXIF, IPTC and XMP."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from defusedxml import ElementTree
from PIL import ExifTags

from whaledesk.imaging.metadata_blocks import Blocks, find_blocks
from whaledesk.imaging.photo_times import Stamp, choose_time, first_stamp

_Tag, _Gps = ExifTags.Base, ExifTags.GPS
_Xmp = dict[str, list[str]]
_Position = tuple[float, float]

_SAME_PLACE = 0.01  # degrees, about a kilometre


@dataclass
class Metadata:
    """`taken` is local time: the camera's clock, or a correction of it. `utc_offset` is in minutes, where it shows.

    A slide may have a date and no time. That is `date_only`, such as 1987 or 1987-02-14, and `taken` is then the
    midnight of a full date. `notes` are sentences for the user, about sources of a time or position that disagree.
    """

    taken: datetime | None = None
    utc_offset: int | None = None
    position: tuple[float, float] | None = None
    photographer: str | None = None
    camera: str | None = None
    rating: int | None = None
    keywords: list[str] = field(default_factory=list)
    date_only: str | None = None
    notes: list[str] = field(default_factory=list)


def read_metadata(data: bytes, suffix: str, sidecar: bytes | None = None) -> Metadata:
    """XMP is what editors write, so it wins over what the camera wrote, and a sidecar wins over both."""
    blocks, found = find_blocks(data, suffix), Metadata()
    main, detail = blocks.main, blocks.detail
    iptc = {number: list(map(_text, values)) for number, values in blocks.iptc.items()}
    inside, beside = _xmp(blocks.xmp), _xmp(sidecar)
    xmp = inside | beside
    if stamp := _choose_stamp(blocks, iptc, inside, beside, found.notes):
        found.taken = stamp.moment if len(stamp.text) >= 10 else None
        found.date_only = None if stamp.timed else stamp.text
        found.utc_offset = _choose_zone(stamp, blocks.gps, found.notes) if stamp.timed else None
    found.position = _choose_position(blocks.gps, xmp, found.notes)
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


def _choose_stamp(
    blocks: Blocks, iptc: dict[int, list[str]], inside: _Xmp, beside: _Xmp, notes: list[str]
) -> Stamp | None:
    exif = blocks.main | blocks.detail

    def typed(xmp: _Xmp) -> list[str]:
        return [*xmp.get("DateCreated", []), *xmp.get("DateTimeOriginal", [])]

    clock = _text(exif.get(_Tag.DateTimeOriginal)) + _text(exif.get(_Tag.OffsetTimeOriginal))
    camera = first_stamp("the camera", [clock])

    def edited(source: str, texts: list[str]) -> Stamp | None:
        """An editor copies the camera's time into some fields, and may correct only one of them."""
        stamps = [stamp for text in texts if (stamp := first_stamp(source, [text]))]
        return max(stamps, key=lambda each: not (camera and camera.agrees(each)), default=None)

    made = [*(inside | beside).get("CreateDate", []), _text(exif.get(_Tag.DateTimeDigitized))]
    stamp, said = choose_time(
        edited("the sidecar", typed(beside)),
        edited("the photo's date tag", [*typed(inside), "".join([*iptc.get(55, []), *iptc.get(60, [])])]),
        camera,
        first_stamp("the date of the file or scan", made),
    )
    notes += said
    return stamp


def _choose_zone(stamp: Stamp, gps: dict[int, Any], notes: list[str]) -> int | None:
    """A GPS stamp is UTC, a few minutes old. The camera's zone is the nearest quarter hour to the difference."""
    if (utc := _gps_time(gps)) is None:
        return stamp.utc_offset
    minutes = 15 * round((stamp.moment - utc).total_seconds() / 900)
    possible = -720 <= minutes <= 840
    if not possible or (stamp.utc_offset is not None and abs(stamp.utc_offset - minutes) > 15):
        notes.append(
            f"The times disagree: {stamp.source} says {stamp.text}, which was used, but the GPS says "
            f"{utc:%Y-%m-%d %H:%M} UTC. Either the clock or its zone is wrong, or the GPS position is an old one."
        )
    return minutes if possible and stamp.utc_offset is None else stamp.utc_offset


def _choose_position(gps: dict[int, Any], xmp: _Xmp, notes: list[str]) -> _Position | None:
    camera, edited = _exif_position(gps), _xmp_position(xmp)
    moved = camera and edited and math.dist(camera, edited) > _SAME_PLACE
    if camera and edited and moved and not _is_void(gps):
        notes.append(
            f"The positions disagree: the edited one, {edited[0]:.4f}, {edited[1]:.4f}, was used, "
            f"but the camera says {camera[0]:.4f}, {camera[1]:.4f}."
        )
    if moved:
        return edited
    # An editor copies a void position too.
    if (camera and _is_void(gps)) or (edited and not gps and xmp.get("GPSStatus") == ["V"]):
        notes.append("The camera's GPS had no fix, so the position and the time that it gave were not used.")
        return None
    return camera or edited


def _is_void(gps: dict[int, Any]) -> bool:
    """With no fix, a receiver repeats its last position and time."""
    return _text(gps.get(_Gps.GPSStatus)) == "V"


def _text(value: object) -> str:
    if isinstance(value, str) and max(value, default="") <= "\xff":
        value = value.encode("latin-1")  # Pillow reads EXIF as Latin-1, but cameras write UTF-8
    if isinstance(value, bytes):
        try:
            value = value.decode("utf-8")
        except UnicodeDecodeError:
            value = value.decode("latin-1")  # type: ignore[union-attr]
    return " ".join(value.replace("\0", " ").split()) if isinstance(value, str) else ""


def _xmp(packet: bytes | None) -> _Xmp:
    """Each top-level property's values, by its name without the namespace."""
    found: _Xmp = {}
    with suppress(Exception):
        root = ElementTree.fromstring((packet or b"").strip(b"\0 \r\n"))
        for description in root.findall(".//{*}RDF/{*}Description") or root.findall("{*}Description"):
            found |= {name.rpartition("}")[2]: [value] for name, value in description.attrib.items()}
            for element in description:
                found[element.tag.rpartition("}")[2]] = [text.strip() for text in element.itertext() if text.strip()]
    return found


def _exif_position(gps: dict[int, Any]) -> _Position | None:
    try:
        return _position(
            *(
                (gps[value], _text(gps[side]))
                for value, side in ((_Gps.GPSLatitude, _Gps.GPSLatitudeRef), (_Gps.GPSLongitude, _Gps.GPSLongitudeRef))
            )
        )
    except (KeyError, TypeError, ValueError):
        return None


def _xmp_position(xmp: _Xmp) -> _Position | None:
    try:
        return _position(
            *((xmp[name][0][:-1].split(","), xmp[name][0][-1]) for name in ("GPSLatitude", "GPSLongitude"))
        )
    except (KeyError, IndexError, ValueError):
        return None


def _position(*coordinates: tuple[Any, str]) -> _Position | None:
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


def _gps_time(gps: dict[int, Any]) -> datetime | None:
    try:
        hour, minute, second = (int(float(part)) for part in gps[_Gps.GPSTimeStamp])
        day = datetime.strptime(_text(gps[_Gps.GPSDateStamp]), "%Y:%m:%d")
        return None if _is_void(gps) else day.replace(hour=hour, minute=minute, second=second)
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
