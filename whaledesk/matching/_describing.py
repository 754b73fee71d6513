"""From an image to its description."""

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk.matching import _lobes
from whaledesk.matching._aligning import LevelFluke, level_fluke
from whaledesk.matching._description import RECORD, TRACE_POINTS_PER_CELL, Description, Outline
from whaledesk.matching._geometry import transformed
from whaledesk.matching._index import descriptors
from whaledesk.matching._measuring import measure
from whaledesk.matching._model import Model

_USUAL_LIKENESS = 0.3


def describe_image(image: np.ndarray, outline: Outline | None, model: Model) -> Description | None:
    image = _rgb(image)
    fluke = level_fluke(image, model.segmenter, outline)
    return None if fluke is None else describe_fluke(fluke, model, image.shape[1::-1])


def embed(fluke: LevelFluke, model: Model) -> dict[str, np.ndarray]:
    """Both networks' cells for both lobes, at a byte a number."""
    arrays: dict[str, np.ndarray] = {"commonness": np.zeros((2, 2))}
    for name, network, unroll, inputs in (
        ("edge", model.edge, _lobes.unroll_edge, _lobes.edge_inputs),
        ("pattern", model.pattern, _lobes.unroll_pattern, _lobes.pattern_inputs),
    ):
        cells = np.zeros(RECORD[f"{name}_cells"].shape, np.float32)
        for side in (0, 1):
            if fluke.seen[side]:
                cells[side] = network(**{key: value[None] for key, value in inputs(*unroll(fluke, side)).items()})[0]
        scale = np.abs(cells).max(axis=(1, 2, 3)) / 127 + 1e-12
        arrays |= {f"{name}_scale": scale, f"{name}_cells": np.round(cells / scale[:, None, None, None])}
    return arrays


def describe_fluke(fluke: LevelFluke, model: Model, frame: tuple[float, ...] = (np.inf, np.inf)) -> Description:
    arrays = embed(fluke, model)
    # A smooth or blurred lobe is a little like every other. The very nearest may be this whale, so it is left out.
    nearest = np.sort(model.cohort.similarities([descriptors(arrays)])[:, :, 0])[..., -12:-1]
    arrays["commonness"] = np.where(fluke.seen, 0.5 * (nearest.mean(axis=-1) - _USUAL_LIKENESS), 0)
    columns = fluke.columns
    border = transformed(
        fluke.to_image, np.c_[np.r_[columns, columns], np.r_[fluke.edge[columns], fluke.floor[columns]]]
    )
    return Description.of(
        model.version,
        measure(fluke),
        box=np.clip([border.min(axis=0), border.max(axis=0)], 0, frame).ravel(),
        landmarks=np.array([point or (np.nan, np.nan) for point in fluke.landmarks]),
        traces=np.array([_lobes.edge_positions(fluke, side, TRACE_POINTS_PER_CELL) for side in (0, 1)]),
        mesh=np.array([_lobes.mesh_positions(fluke, side) for side in (0, 1)]),
        **arrays,
    )


def _rgb(image: np.ndarray) -> np.ndarray:
    image = np.asarray(image)
    if image.ndim == 2:
        image = image[:, :, None]
    if image.dtype != np.uint8 or image.ndim != 3 or image.shape[2] not in (1, 3, 4):
        raise WhaledeskError(
            f"The matcher was given {image.dtype} pixels of shape {image.shape}. Convert the photo to 8-bit RGB."
        )
    return np.ascontiguousarray(image.repeat(3, axis=2) if image.shape[2] == 1 else image[:, :, :3])
