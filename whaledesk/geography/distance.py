"""Distances over the sea."""

import math

_EARTH_KM = 6371.0


def kilometres(start: tuple[float, float], end: tuple[float, float]) -> float:
    """The great circle between two (latitude, longitude) positions."""
    north, east = (math.radians(b - a) for a, b in zip(start, end, strict=True))
    chord = (
        math.sin(north / 2) ** 2
        + math.cos(math.radians(start[0])) * math.cos(math.radians(end[0])) * math.sin(east / 2) ** 2
    )
    return 2 * _EARTH_KM * math.asin(min(chord**0.5, 1.0))


def wrapped(longitude: float) -> float:
    return longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180
