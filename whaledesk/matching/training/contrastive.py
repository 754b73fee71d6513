"""Teaches a descriptor network to score a lobe's other photo above every other lobe in the batch."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from whaledesk._progress import Progress
from whaledesk.matching._similarity import DIMENSIONS, EDGE_SEARCH, PATTERN_SEARCH
from whaledesk.matching.training import embedders, pairs
from whaledesk.matching.training.loop import GENTLER, export, half_precision, optimise, started

_REMEMBERED = 400


@dataclass(frozen=True)
class Recipe:
    network: Callable[[], nn.Module]
    scores: Callable[[torch.Tensor, torch.Tensor], torch.Tensor]
    example: pairs.Example
    grid: tuple[int, int]
    lobes: int
    alike: bool
    reversed_share: float
    rate: float
    temperature: float


EDGE = Recipe(
    embedders.EdgeNetwork, embedders.edge_scores, pairs.edge_example, EDGE_SEARCH.grid, 40, False, 0.25, 3e-3, 0.04
)
PATTERN = Recipe(
    embedders.PatternNetwork,
    embedders.pattern_scores,
    pairs.pattern_example,
    PATTERN_SEARCH.grid,
    20,
    True,
    0.0,
    2e-3,
    0.03,
)


class _Learner(nn.Module):
    """A network with the descriptors of its last few batches. A batch alone is too small to hold look-alikes."""

    cells: torch.Tensor
    identities: torch.Tensor

    def __init__(self, recipe: Recipe, network: nn.Module) -> None:
        super().__init__()
        self.recipe, self.network = recipe, network
        self.register_buffer("cells", torch.zeros(_REMEMBERED, *recipe.grid, DIMENSIONS))
        self.register_buffer("identities", torch.full((_REMEMBERED,), -1))

    def loss(self, inputs: dict[str, torch.Tensor], identities: torch.Tensor) -> torch.Tensor:
        with half_precision():
            cells = self.network(**inputs)
        first, second = cells.chunk(2)
        nearest = self._look_alikes(first, identities)
        scores, earlier = self.recipe.scores(first, torch.cat([second, self.cells[nearest]])).tensor_split([len(first)])
        earlier = earlier.masked_fill(self.identities[nearest, None] == identities, -1) / self.recipe.temperature
        own = torch.eye(len(scores), dtype=torch.bool)
        # Each match must beat the wrong pairs of the whole batch, not only of its own row: one threshold has to
        # serve every query when deciding that a whale is new. The margin keeps easy pairs teaching.
        logits = (scores - 0.08 * own) / self.recipe.temperature
        wrong = logits.masked_fill(own, -torch.inf)
        everywhere = wrong.logsumexp((0, 1)).expand(len(own)) - 3
        rivals = torch.stack([wrong.logsumexp(0), wrong.logsumexp(1), everywhere, earlier.logsumexp(0)])
        losses = functional.softplus(rivals.logsumexp(0) - logits.diagonal())
        self.cells = torch.cat([cells.detach(), self.cells])[:_REMEMBERED]
        self.identities = torch.cat([identities, identities, self.identities])[:_REMEMBERED]
        # Some photos show the wrong side of the fluke, or nothing of use. They must not dominate.
        return (4 * torch.log1p(losses / 4)).mean()

    @torch.no_grad()
    def _look_alikes(self, cells: torch.Tensor, identities: torch.Tensor) -> torch.Tensor:
        """The places of the remembered strangers that are nearest to any of `cells`."""
        with half_precision():
            scores = self.recipe.scores(cells, self.cells)
        return scores.masked_fill(self.identities[:, None] == identities, -1).argmax(0).unique()


def train_embedder(
    recipe: Recipe,
    lobes: pairs.LobePairs,
    steps: int,
    start: Path | None,
    checkpoint: Path,
    output: Path,
    progress: Progress,
) -> None:
    def batch(rng: np.random.Generator) -> tuple[dict[str, torch.Tensor], torch.Tensor]:
        inputs, identities = lobes.batch(recipe.lobes, recipe.example, rng, recipe.alike, recipe.reversed_share)
        return {name: torch.from_numpy(value).float() for name, value in inputs.items()}, torch.from_numpy(identities)

    torch.manual_seed(0)
    example = batch(np.random.default_rng(0))[0]
    learner = _Learner(recipe, started(recipe.network(), start, example))
    rate = recipe.rate * (GENTLER if start else 1)
    optimise(learner, lambda rng: learner.loss(*batch(rng)), steps, rate, checkpoint, progress)
    export(learner.network, {name: value[:1] for name, value in example.items()}, output)
