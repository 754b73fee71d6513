"""Coarsening positions for publication."""

import math

_METRES_A_DEGREE = 111_700  # at its longest, near the poles


def blurred(latitude: float, longitude: float, degrees: float) -> tuple[float, float]:
    """The centre of the grid cell. Unlike random noise, it cannot be averaged away over repeated exports."""

    def centre(value: float, limit: int) -> float:
        low = math.floor(round(min(value, limit - 1e-7) / degrees, 9)) * degrees
        return round((max(low, -limit) + min(low + degrees, limit)) / 2, 8)

    return centre(latitude, 90), centre(longitude, 180)


def furthest_metres(degrees: float) -> int:
    """No point of a cell is further than this from its centre."""
    return math.ceil(degrees * _METRES_A_DEGREE / math.sqrt(2))
