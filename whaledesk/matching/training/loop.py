"""The resumable optimisation loop that every network shares, and export to ONNX."""

import math
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import nn

from whaledesk._progress import Progress

_CHECKPOINT_EVERY = 50


def optimise(
    network: nn.Module,
    batch_loss: Callable[[np.random.Generator], torch.Tensor],
    steps: int,
    rate: float,
    checkpoint: Path,
    progress: Progress,
) -> None:
    """Train for `steps`, continuing from `checkpoint` if it exists. A step's batch depends on its number alone."""
    trainable = [parameter for parameter in network.parameters() if parameter.requires_grad]
    optimiser = torch.optim.AdamW(trainable, rate, weight_decay=0.05, fused=True)
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        network.load_state_dict(saved["network"])
        optimiser.load_state_dict(saved["optimiser"])
        done = saved["step"]
    network.train()
    losses = []
    for step in range(done + 1, steps + 1):
        optimiser.param_groups[0]["lr"] = rate * min(step / 25, 1, 0.02 + math.sin(math.pi / 2 * (1 - step / steps)))
        torch.manual_seed(step)
        loss = batch_loss(np.random.default_rng(step))
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(trainable, 5.0)
        optimiser.step()
        losses.append(loss.item())
        if step % _CHECKPOINT_EVERY == 0 or step == steps:
            partial = checkpoint.with_suffix(".partial")
            torch.save({"network": network.state_dict(), "optimiser": optimiser.state_dict(), "step": step}, partial)
            partial.replace(checkpoint)
            progress(step / steps, f"{checkpoint.stem}: step {step} of {steps}, loss {np.mean(losses):.3f}")
            losses.clear()
    network.eval()


def export(network: nn.Module, example: dict[str, torch.Tensor], path: Path, any_size: bool = False) -> None:
    axes = {name: {2: "height", 3: "width"} for name in example} if any_size else None
    with warnings.catch_warnings():
        # The tracing exporter is deprecated, but its successor writes the paths of source files into the model.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            network.eval(),
            tuple(example.values()),
            str(path),
            input_names=list(example),
            dynamic_axes=axes,
            opset_version=17,
            dynamo=False,
        )
