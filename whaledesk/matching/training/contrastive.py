"""Teaches a descriptor network to score a lobe's other photo above every other lobe in the batch."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from whaledesk._progress import Progress
from whaledesk.matching.training import embedders, pairs
from whaledesk.matching.training.loop import GENTLER, export, half_precision, optimise, started


@dataclass(frozen=True)
class Recipe:
    network: Callable[[], nn.Module]
    scores: Callable[[torch.Tensor, torch.Tensor], embedders.Scores]
    example: pairs.Example
    lobes: int
    alike: bool
    rate: float
    temperature: float
    parts: float  # the weight of the parts' loss, beside the whole lobe's


EDGE = Recipe(embedders.EdgeNetwork, embedders.edge_scores, pairs.edge_example, 40, False, 4e-3, 0.04, 2.0)
PATTERN = Recipe(embedders.PatternNetwork, embedders.pattern_scores, pairs.pattern_example, 20, True, 2e-3, 0.03, 0.5)


def _loss(scores: torch.Tensor, temperature: float) -> torch.Tensor:
    """The true pairs are on the diagonal of the last two axes."""
    own = torch.eye(scores.shape[-1], dtype=torch.bool)
    # Each match must beat the wrong pairs of the whole batch, not only of its own row: one threshold has to
    # serve every query when deciding that a whale is new. The margin keeps easy pairs teaching.
    logits = (scores - 0.08 * own) / temperature
    wrong = logits.masked_fill(own, -torch.inf)
    anywhere = wrong.logsumexp((-2, -1))[..., None].expand(scores.shape[:-1])
    rivals = torch.stack([wrong.logsumexp(-2), wrong.logsumexp(-1), anywhere - 3]).logsumexp(0)
    losses = functional.softplus(rivals - logits.diagonal(0, -2, -1))
    # Some photos show the wrong side of the fluke, or nothing of use. They must not dominate.
    return (4 * torch.log1p(losses / 4)).mean()


def train_embedder(
    recipe: Recipe,
    lobes: pairs.LobePairs,
    steps: int,
    start: Path | None,
    checkpoint: Path,
    output: Path,
    progress: Progress,
) -> None:
    def inputs(rng: np.random.Generator) -> dict[str, torch.Tensor]:
        batch = lobes.batch(recipe.lobes, recipe.example, rng, recipe.alike)
        return {name: torch.from_numpy(value).float() for name, value in batch.items()}

    torch.manual_seed(0)
    example = inputs(np.random.default_rng(0))
    network = started(recipe.network(), start, example)

    def batch_loss(rng: np.random.Generator) -> torch.Tensor:
        with half_precision():
            first, second = network(**inputs(rng)).chunk(2)
        whole, parts, share = recipe.scores(first, second)
        # Each part must tell the whale by itself too, since spray or the angle may spoil all the others.
        alone = _loss(parts / share, recipe.temperature / share**0.5)
        return _loss(whole, recipe.temperature) + recipe.parts * alone

    optimise(network, batch_loss, steps, recipe.rate * (GENTLER if start else 1), checkpoint, progress)
    export(network, {name: value[:1] for name, value in example.items()}, output)
