"""From an image to its description."""

from dataclasses import replace

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk.matching._describing import lobes as _lobes
from whaledesk.matching._describing.aligning import LevelFluke, level_fluke
from whaledesk.matching._describing.description import LOBE, TRACE_POINTS_PER_CELL, Description, Measures, Outline
from whaledesk.matching._describing.geometry import transformed
from whaledesk.matching._describing.readings import is_awkward, other_readings
from whaledesk.matching._model import Model
from whaledesk.matching._quality.measuring import measure, white_limits
from whaledesk.matching._searching.cohort import commonness


def describe_image(image: np.ndarray, outline: Outline | None, model: Model) -> Description | None:
    image = _rgb(image)
    found = level_fluke(image, model.segmenter, outline)
    if found is None:
        return None
    fluke, silhouette = found
    measures, readings = measure(fluke), [(fluke, 0), (fluke, 1)]
    if is_awkward(fluke, measures):
        readings += other_readings(image, silhouette)
    return description_of(fluke, measures, readings, image.shape, model)


def description_of(
    fluke: LevelFluke, measures: Measures, readings: list[tuple[LevelFluke, int]], shape: tuple[int, ...], model: Model
) -> Description:
    lobes = np.array([embed(*reading, model) for reading in readings])
    likeness = [model.cohort.likeness(lobe) for lobe in lobes]
    lobes["commonness"] = [commonness(each) for each in likeness]
    white = model.cohort.plausible_white(measures.white, likeness[0][1] + likeness[1][1])
    measures = replace(measures, white=float(np.clip(white, *white_limits(fluke))))
    columns = fluke.columns
    border = transformed(
        fluke.to_image, np.c_[np.r_[columns, columns], np.r_[fluke.edge[columns], fluke.floor[columns]]]
    )
    box = np.clip([border.min(axis=0), border.max(axis=0)], 0, shape[1::-1]).ravel()
    landmarks = np.array([point or (np.nan, np.nan) for point in fluke.landmarks])
    return Description.of(model.version, measures, lobes, box=box, landmarks=landmarks)


def embed(fluke: LevelFluke, side: int, model: Model) -> np.ndarray:
    """One lobe, with both networks' cells at a byte a number."""
    lobe = np.zeros((), LOBE)
    lobe["side"], lobe["mesh"] = side, _lobes.mesh_positions(fluke, side)
    lobe["traces"] = _lobes.edge_positions(fluke, side, TRACE_POINTS_PER_CELL)
    for name, network, unroll, inputs in (
        ("edge", model.edge, _lobes.unroll_edge, _lobes.edge_inputs),
        ("pattern", model.pattern, _lobes.unroll_pattern, _lobes.pattern_inputs),
    ):
        if fluke.seen[side]:
            cells = network(**{key: value[None] for key, value in inputs(*unroll(fluke, side)).items()})[0]
            scale = np.abs(cells).max() / 127 + 1e-12
            lobe[f"{name}_scale"], lobe[f"{name}_cells"] = scale, np.round(cells / scale)
    return lobe


def _rgb(image: np.ndarray) -> np.ndarray:
    image = np.asarray(image)
    if image.ndim == 2:
        image = image[:, :, None]
    if image.dtype != np.uint8 or image.ndim != 3 or image.shape[2] not in (1, 3, 4):
        raise WhaledeskError(
            f"The matcher was given {image.dtype} pixels of shape {image.shape}. Convert the photo to 8-bit RGB."
        )
    return np.ascontiguousarray(image.repeat(3, axis=2) if image.shape[2] == 1 else image[:, :, :3])
