"""Runs a miniature training twice, straight through and with a stop, and checks that the models are the same.

    python tests/benchmarks/matcher_training.py

Needs the `train` extra.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import torch
from matcher_photos import FLUKES

from whaledesk._progress import Cancelled, silent
from whaledesk.matching import Gallery, Model, bundled_model, describe
from whaledesk.matching._searching.similarity import (
    DIMENSIONS,
    EDGE_SEARCH,
    PATTERN_SEARCH,
    block_scores,
    edge_similarity,
    pattern_similarity,
)
from whaledesk.matching.training import embedders, labels, loop, segmenter
from whaledesk.matching.training.pipeline import Steps, train


def scores_agree() -> bool:
    """Training and searching each have their own version of the scores."""
    agree = True
    for search, trained, searched in (
        (EDGE_SEARCH, embedders.edge_scores, partial(edge_similarity, floor=None)),
        (PATTERN_SEARCH, embedders.pattern_scores, pattern_similarity),
    ):
        cells = torch.randn(5, *search.grid, DIMENSIONS) / 40
        blocks = block_scores(search.shifted_blocks(cells[0].numpy()), search.blocks(cells.numpy()))
        agree &= np.allclose(trained(cells[:1], cells).whole[:, 0], searched(blocks), atol=1e-4)
    return agree


def stop_half_way(share: float, message: str) -> None:
    if message.startswith("edge: step 50 "):
        raise Cancelled


def resumes(work: Path) -> bool:
    folder, by_whale = FLUKES / "train", dict[str, list[str]]()
    for name, whale in labels.read_labels(FLUKES / "train.csv", folder).items():
        by_whale.setdefault(whale, []).append(name)
    rows = [(name, whale) for whale, names in list(by_whale.items())[:28] for name in names[:2]]
    (work / "labels.csv").write_text("file,whale\n" + "".join(f"{name},{whale}\n" for name, whale in rows))
    steps = Steps(segmenter=1, edge=53, pattern=3)
    train(folder, work / "labels.csv", None, work / "straight", steps, silent)
    try:
        train(folder, work / "labels.csv", None, work / "stopped", steps, stop_half_way)
    except Cancelled:
        train(folder, work / "labels.csv", None, work / "stopped", steps, silent)
    else:
        return False
    model = Model(work / "stopped")
    gallery: Gallery[str, str] = Gallery(model)
    found = describe(labels.read_photo(folder / rows[0][0]), model=model)
    if found is None:
        return False
    gallery.add(*rows[0], found)
    return model.version == Model(work / "straight").version and not gallery.rank(found).probably_new


def starts_from_the_bundled_weights() -> bool:
    rng, model, same = np.random.default_rng(0), bundled_model(), True
    for name, network, shapes in (
        ("segmenter", segmenter.Segmenter(), {"image": (3, 160, 320)}),
        ("edge", embedders.EdgeNetwork(), {"strip": (1, 32, 416), "shape": (4, 1, 416)}),
        ("pattern", embedders.PatternNetwork(), {"canvas": (1, 128, 224), "mask": (1, 8, 14)}),
    ):
        inputs = {key: rng.random((1, *shape), np.float32) for key, shape in shapes.items()}
        tensors = {key: torch.from_numpy(value) for key, value in inputs.items()}
        ours = loop.started(network, model.folder / f"{name}.onnx", tensors)(**tensors).detach()
        same &= np.allclose(ours, getattr(model, name)(**inputs), atol=1e-3)
    return same


def main() -> int:
    with tempfile.TemporaryDirectory() as work:
        checks = {"Training and search score alike": scores_agree(), "A stopped run ends the same": resumes(Path(work))}
    checks["Fine-tuning starts from the very weights"] = starts_from_the_bundled_weights()
    for claim, holds in checks.items():
        print(f"{claim}: {'yes' if holds else 'NO'}")
    return 0 if all(checks.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
