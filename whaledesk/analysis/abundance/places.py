"""Where a study's whales were seen."""

import numpy as np

from whaledesk.analysis.abundance.run_parts import Places
from whaledesk.analysis.selection.study import Study

_MOST_POINTS = 1500
_MOST_CORNERS = 200


def of_study(study: Study) -> Places | None:
    if study.sightings is None or study.observations is None:
        return None
    positions = study.sightings[["longitude", "latitude"]].dropna().to_numpy(float)
    points, step = positions, 0.001
    while len(points := np.unique(np.round(points / step) * step, axis=0)) > _MOST_POINTS:
        step *= 2
    visited = set(study.sightings["region"].dropna())
    outlines = {
        name: tuple((x, y) for x, y in ring[:: len(ring) // _MOST_CORNERS + 1])
        for name, ring in study.observations.outlines.items()
        if name in visited
    }
    if not len(points) and not outlines:
        return None
    return Places(tuple(map(tuple, points.round(3).tolist())), len(positions), outlines)
