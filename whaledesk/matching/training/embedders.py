"""The networks that describe a lobe's trailing edge and its pattern, and the scores they are trained on.

The scores are those of `whaledesk.matching._similarity`, written again here so that they have gradients. The edge's has
no floor, under which a stretch would learn nothing.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import torch
from torch import nn
from torch.nn import functional

from whaledesk.matching._searching.similarity import BEND_COST, DIMENSIONS, EDGE_SEARCH, PATTERN_SEARCH, Search
from whaledesk.matching.training.backbone import Backbone, convolution


class Scores(NamedTuple):
    whole: torch.Tensor  # second lobes × first lobes
    parts: torch.Tensor  # the same for each of several overlapping parts of a lobe
    share: float  # of the lobe, that one part covers


def _descriptors(output: torch.Tensor, visible: torch.Tensor) -> torch.Tensor:
    """Rows × columns × dimensions, of length 1 in all. The first channel says how much each cell should count."""
    output = output.float()
    cells = functional.normalize(output[:, 1:], dim=1) * output[:, :1].sigmoid() * visible
    return (cells / (cells.square().sum((1, 2, 3), keepdim=True) + 1e-4).sqrt()).permute(0, 2, 3, 1)


def _layer(
    inputs: int, outputs: int, size: tuple[int, int], stride: tuple[int, int] = (1, 1), dilation: int = 1
) -> nn.Sequential:
    padding = (size[0] // 2, dilation * (size[1] // 2))
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, size, stride, padding, (1, dilation), bias=False),
        nn.BatchNorm2d(outputs),
        nn.ReLU(True),
    )


class EdgeNetwork(nn.Module):
    """Reads the traced curve and the pixels around it, which still show the edge where the trace strays."""

    def __init__(self) -> None:
        super().__init__()
        self.pixels = nn.Sequential(
            _layer(1, 16, (5, 5), (2, 2)), _layer(16, 24, (3, 3), (2, 2)), _layer(24, 32, (3, 3), (2, 1))
        )
        self.curve = nn.Sequential(_layer(4, 32, (1, 7), (1, 2)), _layer(32, 48, (1, 5), (1, 2)))
        self.join = _layer(4 * 32 + 48, 128, (1, 3), (1, 2))
        self.blocks = nn.ModuleList(
            nn.Sequential(_layer(128, 128, (1, 3), dilation=dilation), _layer(128, 128, (1, 1)))
            for dilation in (1, 2, 1, 1)
        )
        self.head = nn.Sequential(nn.Conv2d(128, DIMENSIONS + 1, 1), nn.BatchNorm2d(DIMENSIONS + 1))

    def forward(self, strip: torch.Tensor, shape: torch.Tensor) -> torch.Tensor:
        pixels = self.pixels(strip).flatten(1, 2)[:, :, None]
        features = self.join(torch.cat([pixels, self.curve(shape)], 1))
        for block in self.blocks:
            features = features + block(features)
        return _descriptors(self.head(features), functional.avg_pool2d(shape[:, -1:], (1, 8)))


class PatternNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.backbone = Backbone(last_block=10)
        self.head = nn.Sequential(
            convolution(112, 192, 1), nn.Conv2d(192, DIMENSIONS + 1, 1), nn.BatchNorm2d(DIMENSIONS + 1)
        )

    def forward(self, canvas: torch.Tensor, mask: torch.Tensor) -> torch.Tensor:
        features = self.backbone(canvas.expand(-1, 3, -1, -1), levels=2)[-1]
        return _descriptors(self.head(features), mask.sqrt())


def _block_scores(first: torch.Tensor, second: torch.Tensor, search: Search) -> torch.Tensor:
    """Blocks × second × first × shifts."""
    (tall, wide), (down, across) = search.block, search.reach

    def gathered(cells: torch.Tensor) -> torch.Tensor:
        """Blocks × every lobe at every shift × numbers. Unfolding the cells' numbers spares a slow gradient."""
        places = torch.arange(cells[..., 0].numel()).view(cells.shape[:3])
        places = places.unfold(1, search.grid[0], 1).unfold(2, search.grid[1], 1).flatten(0, 2)
        places = places.unfold(1, tall, tall).unfold(2, wide, wide).flatten(1, 2).transpose(0, 1)
        return cells.flatten(0, 2).index_select(0, places.flatten()).view(*places.shape[:2], -1)

    shifted = gathered(functional.pad(first, (0, 0, across, across, down, down)))
    return (gathered(second) @ shifted.transpose(1, 2)).unflatten(2, (len(first), -1))


def _along_edge(blocks: Sequence[torch.Tensor]) -> torch.Tensor:
    total = blocks[0]
    for block in blocks[1:]:
        total = block + torch.maximum(total, functional.max_pool1d(total, 3, 1, 1) - BEND_COST)
    return total.max(-1).values


def edge_scores(first: torch.Tensor, second: torch.Tensor) -> Scores:
    blocks = _block_scores(first, second, EDGE_SEARCH).unbind()
    stretches = torch.stack([_along_edge(two) for two in pairwise(blocks)])
    return Scores(_along_edge(blocks), stretches, 2 / len(blocks))


def pattern_scores(first: torch.Tensor, second: torch.Tensor) -> Scores:
    blocks = _block_scores(first, second, PATTERN_SEARCH).max(-1).values
    # The lowest row of blocks is mostly water, which leaves about twenty that count.
    upper = blocks.permute(1, 2, 0).unflatten(2, (PATTERN_SEARCH.grid[0] // PATTERN_SEARCH.block[0], -1))[:, :, :-1]
    patches = 4 * functional.avg_pool2d(upper, 2, 1).flatten(2).permute(2, 0, 1)
    return Scores(blocks.sum(0), patches, 4 / 20)
