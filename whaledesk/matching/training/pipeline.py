"""Training from start to finish. Each stage leaves its work on disk, so a stopped run goes on where it was."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion
from whaledesk.matching._describing.describe import describe_image, embed
from whaledesk.matching._model import CALIBRATION, COHORT, NETWORKS, Model, bundled_model
from whaledesk.matching._quality.measuring import measure
from whaledesk.matching._searching.cohort import write_cohort
from whaledesk.matching.training import labels
from whaledesk.matching.training.calibrating import calibrate
from whaledesk.matching.training.choosing import true_readings
from whaledesk.matching.training.levelling import Lobe, level_all, stored
from whaledesk.matching.training.masks import MaskedPhoto, grow_mask
from whaledesk.matching.training.pairs import LobePairs

_FEWEST_WHALES = 25
_MOST_STRANGERS = 600
_COHORT_SIZE = 400
_MOST_QUERIES = 1000


@dataclass(frozen=True)
class Steps:
    segmenter: int
    edge: int
    pattern: int


def train(
    folder: Path,
    label_file: Path,
    outlines: Path | None,
    output: Path,
    steps: Steps,
    progress: Progress,
    start: Model | None = None,
) -> None:
    """Write a model into `output`, from the weights of `start` if that is given.

    A network with no steps, or a segmenter with no `outlines`, is kept from `start` or else from the bundled model.
    """
    if start and start.folder.resolve() == output.resolve():
        raise WhaledeskError(f"Training would overwrite the model it starts from, {output}. Choose another folder.")
    origin = hashlib.sha256(b"".join(start.read(name) for name in NETWORKS)).hexdigest() if start else ""
    whale_of = labels.read_labels(label_file, folder)
    resighted = [
        whale for whale, count in zip(*np.unique(list(whale_of.values()), return_counts=True), strict=True) if count > 1
    ]
    if len(resighted) < _FEWEST_WHALES:
        raise WhaledeskError(
            f"Training needs at least {_FEWEST_WHALES} whales with two or more photos, and {label_file} has "
            f"{len(resighted)}. The bundled model needs no training, and suits a small catalogue better."
        )
    points = labels.read_outlines(outlines) if outlines else None
    held_out = labels.held_out(whale_of.values())
    try:
        from whaledesk.matching.training import contrastive, segmenter
    except ImportError as error:
        raise WhaledeskError(f'Training needs {error.name}. Install it with: pip install ".[train]"') from error
    work = _work_folder(output, whale_of, origin)

    def first_weights(name: str) -> Path | None:
        return start.folder / f"{name}.onnx" if start else None

    def keep(name: str) -> None:
        (output / f"{name}.onnx").write_bytes((start or bundled_model()).read(f"{name}.onnx"))

    if points is None or not steps.segmenter:
        keep("segmenter")
    else:
        masks = _masks(folder, {name: points[name] for name in points if name in whale_of}, portion(progress, 0, 0.02))
        checkpoint, onnx = work / "segmenter.pt", output / "segmenter.onnx"
        segmenter.train_segmenter(
            masks, steps.segmenter, first_weights("segmenter"), checkpoint, onnx, portion(progress, 0.02, 0.08)
        )

    flukes = level_all(folder, list(whale_of), Model(output), work, portion(progress, 0.08, 0.12))
    by_whale = defaultdict(list)
    for name, path in flukes.items():
        if whale_of[name] not in held_out:
            by_whale[whale_of[name]].append(path)
    lobes = LobePairs(_lobes(list(by_whale.values()), start or bundled_model(), portion(progress, 0.12, 0.13)))
    if len(lobes) < _FEWEST_WHALES or not held_out & {whale_of[name] for name in flukes}:
        raise WhaledeskError(f"Too few flukes were found in {folder}. Check that the photos show flukes, upright.")
    for name, recipe, count, share in (
        ("edge", contrastive.EDGE, steps.edge, portion(progress, 0.13, 0.45)),
        ("pattern", contrastive.PATTERN, steps.pattern, portion(progress, 0.45, 0.98)),
    ):
        checkpoint, onnx = work / f"{name}.pt", output / f"{name}.onnx"
        if count:
            contrastive.train_embedder(recipe, lobes, count, first_weights(name), checkpoint, onnx, share)
        else:
            keep(name)

    strangers = list({whale_of[name]: name for name in flukes if whale_of[name] not in held_out}.values())
    model = Model(output)
    _write_cohort(model, list(by_whale.values())[-_COHORT_SIZE:])
    queries = sorted((name for name in flukes if whale_of[name] in held_out), key=whale_of.__getitem__)[:_MOST_QUERIES]
    _write_calibration(model, folder, queries, strangers[:_MOST_STRANGERS], whale_of, portion(progress, 0.98, 1))
    progress(1.0, f"The model is in {output}")


def _lobes(whales: list[list[Path]], judge: Model, progress: Progress) -> Iterator[list[list[Lobe]]]:
    for done, files in enumerate(whales):
        if done % 100 == 0:
            progress(done / len(whales), f"Choosing readings: whale {done + 1:,} of {len(whales):,}")
        photos = [stored(path) for path in files]
        yield from (true_readings(photos, side, judge.edge) for side in (0, 1))


def _write_cohort(model: Model, whales: list[list[Path]]) -> None:
    """Every other whale gives its least clear photo, since poor photos are the ones that resemble each other."""
    lobes, white = [], []
    for number, files in enumerate(whales):
        flukes = [stored(path)[0].fluke for path in files]
        shown = min(flukes, key=lambda fluke: fluke.confidence) if number % 2 else flukes[-1]
        lobes.append([embed(shown, side, model) for side in (0, 1)])
        whole = [fluke for fluke in flukes if all(fluke.landmarks)] or flukes
        white.append(np.median([measure(fluke).white for fluke in whole]))
    write_cohort(model.folder / COHORT, np.array(lobes), np.array(white))


def _write_calibration(
    model: Model, folder: Path, queries: list[str], strangers: list[str], whale_of: dict[str, str], progress: Progress
) -> None:
    names, described = queries + strangers, {}
    for done, name in enumerate(names):
        if done % 100 == 0:
            progress(done / len(names), f"Calibrating on the held-out whales: photo {done + 1:,} of {len(names):,}")
        if description := describe_image(labels.read_photo(folder / name), None, model):
            described[name] = description
    asked = range(len(described.keys() & queries))
    calibration = calibrate(list(described.values()), [whale_of[name] for name in described], asked)
    (model.folder / CALIBRATION).write_text(json.dumps(asdict(calibration), indent=2) + "\n", encoding="utf-8")


def _work_folder(output: Path, whale_of: dict[str, str], origin: str) -> Path:
    """Named after the labels and the first weights, so that a run never resumes from another's checkpoints."""
    work = output / "work" / hashlib.sha256((json.dumps(whale_of) + origin).encode()).hexdigest()[:12]
    try:
        work.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WhaledeskError(f"{output} cannot be written to ({error.strerror}). Choose another folder.") from error
    return work


def _masks(folder: Path, outlines: dict[str, np.ndarray], progress: Progress) -> list[MaskedPhoto]:
    masks = []
    for done, (name, points) in enumerate(outlines.items()):
        if done % 100 == 0:
            progress(done / len(outlines), f"Growing mask {done + 1:,} of {len(outlines):,}")
        if mask := grow_mask(labels.read_photo(folder / name), points):
            masks.append(mask)
    if not masks:
        raise WhaledeskError("No outline gave a usable mask. Check the file's names, or train without --outlines.")
    return masks
