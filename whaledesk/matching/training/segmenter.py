"""The network that tells fluke from water, and the left lobe from the right."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from whaledesk._progress import Progress
from whaledesk.matching.training import scenes
from whaledesk.matching.training.backbone import Backbone, convolution
from whaledesk.matching.training.loop import GENTLER, export, optimise, started
from whaledesk.matching.training.masks import RIGHT, MaskedPhoto

_BATCH = 8


def _doubled(features: torch.Tensor) -> torch.Tensor:
    return functional.interpolate(features, scale_factor=2.0, mode="bilinear")


class Segmenter(nn.Module):
    """Two logits at half the image's size: fluke against water, and right lobe against left."""

    def __init__(self) -> None:
        super().__init__()
        self.backbone = Backbone(last_block=8)
        self.context = nn.Sequential(convolution(112, 64, 1), convolution(64, 64, dilation=2), convolution(64, 32))
        self.at_eighth = nn.Sequential(convolution(32 + 40, 32, 1), convolution(32, 16))
        self.at_quarter = nn.Sequential(convolution(16 + 24, 16, 1), convolution(16, 8))
        self.from_half = nn.Conv2d(16, 8, 1)
        self.fluke = nn.Conv2d(8, 1, 1)
        self.coarse = nn.Conv2d(16, 2, 1)

    def forward(self, image: torch.Tensor) -> torch.Tensor:
        half, quarter, eighth, sixteenth = self.backbone(image)
        features = self.at_eighth(torch.cat([_doubled(self.context(sixteenth)), eighth], 1))
        coarse = 3 * functional.interpolate(self.coarse(features), scale_factor=4.0, mode="bilinear")
        features = self.at_quarter(torch.cat([_doubled(features), quarter], 1))
        detail = self.fluke(functional.relu(_doubled(features) + 0.1 * self.from_half(half)))
        return torch.cat([coarse[:, :1] + 2 * detail, coarse[:, 1:]], 1)


def _loss(logits: torch.Tensor, lobes: torch.Tensor) -> torch.Tensor:
    fluke = functional.avg_pool2d((lobes > 0).float(), 2)
    right = functional.avg_pool2d((lobes == RIGHT).float(), 2) / fluke.clamp(min=0.25)
    chance = logits[:, 0].sigmoid()
    overlap = (2 * (chance * fluke).sum((1, 2)) + 20) / ((chance + fluke).sum((1, 2)) + 20)
    # The trailing edge is what gets traced, and where the rough masks are most often right.
    top = functional.max_pool2d(functional.relu(fluke - fluke.roll(1, 1)), 5, 1, 2)
    pixels = functional.binary_cross_entropy_with_logits(logits[:, 0], fluke, 1 + 4 * top)
    sides = functional.binary_cross_entropy_with_logits(logits[:, 1], right, fluke, reduction="none")
    return 2 * pixels + (1 - overlap).mean() + 0.7 * (sides.sum((1, 2)) / (fluke.sum((1, 2)) + 50)).mean()


def train_segmenter(
    photos: Sequence[MaskedPhoto], steps: int, start: Path | None, checkpoint: Path, output: Path, progress: Progress
) -> None:
    def batch(rng: np.random.Generator) -> tuple[torch.Tensor, torch.Tensor]:
        made = [scenes.scene(photos, rng) for _ in range(_BATCH)]
        images = torch.from_numpy(np.stack([one.image for one in made])).permute(0, 3, 1, 2)
        return images / 127.5 - 1, torch.from_numpy(np.stack([one.lobes for one in made]))

    def batch_loss(rng: np.random.Generator) -> torch.Tensor:
        images, lobes = batch(rng)
        return _loss(network(images), lobes)

    torch.manual_seed(0)
    network = started(Segmenter(), start, {"image": batch(np.random.default_rng(0))[0]})
    optimise(network, batch_loss, steps, 3e-3 * (GENTLER if start else 1), checkpoint, progress)
    export(network, {"image": torch.zeros(1, 3, scenes.HEIGHT, scenes.WIDTH)}, output, any_size=True)
