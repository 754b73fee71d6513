"""Latitudes and longitudes: decimal degrees, degrees and minutes, or with seconds."""

import re
from typing import NamedTuple

from whaledesk._words import quoted
from whaledesk.exchange.sheets.cells.values import Unreadable, is_blank, narrow

# Besides the proper signs, what a degree sign becomes in the wrong code page.
_MARKS = "°º˚∞¡ÁÂø\ufffd?*:'′’‘´`\"″”“"
_NUMBER = r"\d+(?:[.,]\d*)?|[.,]\d+"
DECIMAL = re.compile(r"-?[0-9]{1,3}[.,][0-9]{1,8}")
_COORDINATE = re.compile(
    rf"([NSEW])?\s*([-+−–])?\s*((?:(?:{_NUMBER})(?:[{_MARKS}\s]+|-(?=\d)|(?![\d.,])))+)([NSEW])?", re.I
)

_SPELLINGS = [
    (re.compile(pattern, re.IGNORECASE), usual)
    for pattern, usual in (
        (r"(?<=\d)[°º'′’\"″]([.,]\d+)", r"\1 "),  # a navigator's 18'.6
        (r"^(\d+)\s*d\s*(\d+)\s*m\s*([\d.,]+)\s*s(?=\s*[NSEW]$)", r"\1 \2 \3"),
        (r"(?<=\d)\s*(?:deg(?:rees)?|min|sec|[dmo])(?=[\s\d])", " "),
        (r"(?<![a-z])(?:(n)or(?:th|te|d)|(s)(?:outh|u[rld])|(e)(?:ast|ste?)|(w)est)$", r"\1\2\3\4"),
        (r"(?<![a-z])(?:oeste|ouest)$", "W"),
        (r"(?<![a-z])(?:leste|l|oo?st)$", "E"),
        (r"^(\d+)\s*([NSEW])\s*(\d\d[.,]\d+)'?$", r"\1 \3 \2"),
        (r"^(\d\d|[01]\d\d)(\d\d\.\d+)\s*([NSEW])$", r"\1 \2 \3"),  # a GPS receiver's ddmm.mmm
    )
]


class Coordinate(NamedTuple):
    degrees: float
    signed: bool  # a sign or a hemisphere was written


def read_coordinate(text: str, hemispheres: str) -> Coordinate | None:
    """`hemispheres` is "NS" for a latitude and "EW" for a longitude."""
    if DECIMAL.fullmatch(text) and abs(plain := float(text.replace(",", "."))) <= (90 if hemispheres == "NS" else 180):
        return Coordinate(plain + 0.0, text[0] == "-")  # the usual case, quickly
    if is_blank(text):
        return None
    what, limit = ("latitude", 90) if hemispheres == "NS" else ("longitude", 180)
    if re.fullmatch(r"-?\d(\.\d+)?e[-+]\d\d?", text := narrow(text), re.IGNORECASE):
        text = f"{float(text):.9f}"
    if re.fullmatch(r"-?9{3,}(\.9*|\.0+)?", text):
        raise Unreadable(f"The {what} {quoted(text)} usually stands for none. Leave it blank.")
    match = _COORDINATE.fullmatch(_respelt(text)) if len(text) < 40 else None
    if match is None and hemispheres == "EW" and re.search(r"[\d\W]O$", text):
        raise Unreadable(f"In {quoted(text)}, O could be west (ouest, oeste) or east (Ost). Write W or E.")
    if match is None or (match[1] and match[4]):
        raise Unreadable(f"{quoted(text)} is not a {what}. Write it like 32.31 or 32 18.6 {hemispheres[0]}.")
    parts = [float(part.replace(",", ".")) for part in re.findall(_NUMBER, match[3])]
    letter, negative = (match[1] or match[4] or "").upper(), match[2] not in (None, "+")
    degrees = sum(part / 60**n for n, part in enumerate(parts))
    if letter not in hemispheres:
        raise Unreadable(f"The {what} {quoted(text)} has the letter {letter}. Check that the columns are not swapped.")
    if negative and letter == hemispheres[0]:
        raise Unreadable(f"The {what} {quoted(text)} is both negative and {letter}. Keep the sign or the letter.")
    if len(parts) > 3 or any(part >= 60 for part in parts[1:]) or not all(p.is_integer() for p in parts[:-1]):
        raise Unreadable(f"The {what} {quoted(text)} is not degrees, minutes and seconds. Minutes must be under 60.")
    if degrees > limit:
        raise Unreadable(f"The {what} {quoted(text)} is beyond {limit}°. Correct it.")
    south_or_west = negative or letter == hemispheres[1]
    return Coordinate(round(-degrees if south_or_west else degrees, 8) + 0.0, bool(letter or match[2]))


def _respelt(text: str) -> str:
    for pattern, usual in _SPELLINGS:
        text = pattern.sub(usual, text)
    return text.strip()


def split_position(text: str, backwards: bool = False) -> tuple[str, str]:
    """The latitude and the longitude written in one cell. `backwards` puts the longitude first, unless letters say."""
    if is_blank(text):
        return "", ""
    inner = text.strip("()[] ")
    if point := re.fullmatch(r"POINT\s*\((\S+)\s+(\S+)", inner, re.IGNORECASE):  # as a GIS writes it
        return point[2], point[1]
    for pattern in (
        r"(?P<north>.+?[NS])[\s,;/]*(?P<east>.+[EW])",
        r"(?P<north>[NS].+?)[\s,;/]*(?P<east>[EW].+)",
        r"(?P<east>.+?[EW])[\s,;/]*(?P<north>.+[NS])",
        r"(?P<east>[EW].+?)[\s,;/]*(?P<north>[NS].+)",
        r"([^;/]+)[;/]([^;/]+)",
        r"(.+),\s+(.+)",
        r"([^,]*\.[^,]*),([^,]+)",
        r"(\S+)\s+(\S+)",
        r"(-?\d+°?\s+\d+[.,]\d+'?)\s+(-?\d+°?\s+\d+[.,]\d+'?)",
    ):
        if match := re.fullmatch(pattern, inner, re.IGNORECASE):
            north, east = ("north", "east") if match.groupdict() else (2, 1) if backwards else (1, 2)
            return match[north].strip(), match[east].strip()
    raise Unreadable(f"{quoted(text)} is not a position. Write the latitude, then the longitude, like 32.31, -64.75.")


def read_position(latitude: str, longitude: str) -> tuple[Coordinate, Coordinate] | None:
    north, east = read_coordinate(latitude, "NS"), read_coordinate(longitude, "EW")
    if north is None and east is None:
        return None
    if north is None or east is None:
        raise Unreadable(f"The position has no {'latitude' if north is None else 'longitude'}. Give both or neither.")
    if north.degrees == east.degrees and north.degrees in (0, -1):
        raise Unreadable(f"The position {north.degrees:g}, {east.degrees:g} usually stands for none. Leave it blank.")
    return north, east
