"""Region outlines. Longitudes run on past 180, so a ring that crosses that meridian stays in one piece."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from shapely import affinity

from whaledesk._errors import WhaledeskError

Ring = list[tuple[float, float]]
Outline = list[list[Ring]]  # polygons, each its outside and then its holes


def tidy_outline(polygons: Sequence[Sequence[Sequence[Sequence[float]]]]) -> Outline:
    """Check rings of (longitude, latitude), and join up any that jump from one side of 180 to the other."""
    outline = []
    for polygon in polygons:
        outside, *holes = (_unwrapped(ring) for ring in polygon)
        middle = (outside[:, 0].min() + outside[:, 0].max()) / 2
        for hole in holes:
            hole[:, 0] += 360 * np.round((middle - hole[:, 0].mean()) / 360)
        outline.append([[(x, y) for x, y in ring.round(7).tolist()] for ring in (outside, *holes)])
    if not outline or shape_of(outline).area == 0:
        raise WhaledeskError("The outline encloses nothing. Give at least three corners that are not in a line.")
    return outline


def with_ring(polygons: list, ring: list) -> list:
    """A ring that starts inside a polygon is a hole in it; any other is a further part."""
    for number, polygon in enumerate(polygons):
        if ring and _filled(polygon[0]).contains(shapely.Point(ring[0])):
            return [*polygons[:number], [*polygon, ring], *polygons[number + 1 :]]
    return [*polygons, [ring]]


def crosses_itself(outline: Outline) -> bool:
    """Whether a ring folds over itself enough to leave its meaning in doubt."""
    rings = (ring for polygon in outline for ring in polygon)
    return any(abs(_filled(ring).area - shapely.Polygon(ring).area) > 0.01 * _filled(ring).area for ring in rings)


def shape_of(outline: Outline) -> Any:
    """The area as a shape that lies between −180 and 180."""
    pieces = []
    for outside, *holes in outline:
        area = _filled(outside).difference(shapely.union_all([_filled(hole) for hole in holes]))
        for turn in (-720, -360, 0, 360, 720):
            if not area.is_empty and area.bounds[0] + turn < 180 and area.bounds[2] + turn > -180:
                pieces.append(affinity.translate(area, turn).intersection(shapely.box(-180, -90, 180, 90)))
    parts = shapely.get_parts(shapely.union_all(pieces))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])


def covers(shape: Any, longitudes: np.ndarray, latitudes: np.ndarray) -> np.ndarray:
    """Which points lie in a shape or on its edge."""
    found = np.zeros(len(longitudes), dtype=bool)
    for part in shape.geoms:
        west, south, east, north = part.bounds
        near = np.flatnonzero((longitudes >= west) & (longitudes <= east) & (latitudes >= south) & (latitudes <= north))
        shapely.prepare(part)
        found[near] |= shapely.intersects_xy(part, longitudes[near], latitudes[near])
    if (seam := np.flatnonzero(np.abs(longitudes) == 180)).size:
        found[seam] |= shapely.intersects_xy(shape, -longitudes[seam], latitudes[seam])
    return found


def _filled(ring: Ring) -> Any:
    return shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)


def _unwrapped(ring: Sequence[Sequence[float]]) -> np.ndarray:
    try:
        points = np.array([point[:2] for point in ring], dtype=float).reshape(len(ring), 2)
    except (TypeError, ValueError):
        raise WhaledeskError("A corner is not a pair of numbers. Each needs a longitude and a latitude.") from None
    if not np.all(np.abs(points) <= (540, 90)):
        raise WhaledeskError("The corners are not degrees, longitude first. Export the outline in WGS 84 (EPSG:4326).")
    if len(points) > 1 and np.all(points[0] == points[-1]):
        points = points[:-1]
    if len(points) < 3:
        raise WhaledeskError("An outline needs at least three corners.")
    steps = np.diff(points[:, 0], append=points[0, 0])
    # An edge takes the shorter way round, unless it plainly spans the whole map or already runs past 180.
    if np.abs(points[:, 0]).max() > 180 and np.ptp(points[:, 0]) < 270:
        return points
    turns = np.where(np.abs(steps) > 180, -np.round(steps / 360), 0)
    if np.all(np.abs(steps[turns != 0]) == 360) and (
        turns.sum() != 0 or np.ptp(points[:, 0] + 360 * np.r_[0, turns[:-1].cumsum()]) == 0
    ):
        return points
    points[1:, 0] += 360 * turns[:-1].cumsum()
    if turns.sum():  # once round the world: a cap over the nearer pole
        pole, end = np.copysign(90, points[:, 1].mean()), points[0, 0] + 360 * turns.sum()
        points = np.vstack([points, [end, points[0, 1]], [end, pole], [points[0, 0], pole]])
    return points
