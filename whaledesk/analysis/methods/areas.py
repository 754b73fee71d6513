"""Named areas of a study: a region with those inside it, a group, or several joined by a plus sign."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.analysis.selection.filtering import regions_named
from whaledesk.analysis.selection.histories import build_study
from whaledesk.analysis.selection.observations import Observations
from whaledesk.analysis.selection.sources import Request, load_observations
from whaledesk.analysis.selection.study import Study


@dataclass(frozen=True)
class Place:
    name: str
    longitude: float
    latitude: float


@dataclass(frozen=True)
class AreaStudy:
    """`sightings` are the study's, each with its `area`."""

    study: Study
    sightings: pd.DataFrame
    observations: Observations
    areas: dict[str, set[str]]

    def places(self) -> tuple[Place, ...]:
        """The middle of each area's sightings or, with no positions, of its outlines."""
        found = []
        for name, regions in self.areas.items():
            rows = self.sightings.loc[self.sightings["area"] == name, ["longitude", "latitude"]]
            points = rows.dropna().to_numpy(float)
            if not len(points):
                points = np.array([point for each in regions for point in self.observations.outlines.get(each, ())])
            if len(points):
                east = np.degrees(np.angle(np.exp(1j * np.radians(points[:, 0])).mean()))
                found.append(Place(name, float(east), float(points[:, 1].mean())))
        return tuple(found)


def study_of_areas(request: Request, names: Sequence[str]) -> AreaStudy:
    """Only sightings in these areas count, whether or not the survey log knows their season."""
    observations = load_observations(request)
    known = {name.casefold() for name in observations.members}
    parts = {name: [name] if name.casefold() in known else [p.strip() for p in name.split("+")] for name in names}
    areas = {name: regions_named(observations, each) for name, each in parts.items()}
    for a, b in itertools.combinations(names, 2):
        if shared := areas[a] & areas[b]:
            raise WhaledeskError(
                f"{quoted(a)} and {quoted(b)} both include {listed(sorted(shared))}. Choose areas that do not overlap."
            )
    everywhere = tuple(itertools.chain(*parts.values()))
    if request.selection.regions and (
        outside := set().union(*areas.values()) - regions_named(observations, request.selection.regions)
    ):
        raise WhaledeskError(f"The selection leaves out {listed(sorted(outside))}. Select all regions.")
    study = build_study(observations, replace(request.selection, regions=everywhere), use_log=False)
    assert study.sightings is not None
    area_of = {region: name for name, regions in areas.items() for region in regions}
    return AreaStudy(study, study.sightings.assign(area=study.sightings["region"].map(area_of)), observations, areas)


def whales_shared(sightings: pd.DataFrame, column: str, names: Sequence[str]) -> tuple[tuple[int, ...], ...]:
    """Whales seen in both of two areas at any time; the diagonal has each area's own."""
    whales = {name: set(group) for name, group in sightings.groupby(column)["whale"]}
    sets = [whales.get(name, set()) for name in names]
    return tuple(tuple(len(a & b) for b in sets) for a in sets)
