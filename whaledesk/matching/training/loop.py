"""The resumable optimisation loop that every network shares, and export to ONNX."""

import math
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import onnx  # type: ignore[import-not-found, unused-ignore]
import torch
from google.protobuf.message import DecodeError  # type: ignore[import-untyped, unused-ignore]
from torch import nn

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress

_CHECKPOINT_EVERY = 50
GENTLER = 0.4  # the share of the learning rate for a network that is trained already


def started(network: nn.Module, start: Path | None, example: dict[str, torch.Tensor]) -> nn.Module:
    """The network, computing what the one exported to `start` does if that is given. `example` is a typical batch."""
    if start is not None:
        try:
            _adopt(network, _convolutions(start), example)
        except (DecodeError, KeyError, RuntimeError, StopIteration, ValueError) as error:
            raise WhaledeskError(f"{start} is not a network that this training made. Start from another.") from error
    return network.to(memory_format=torch.channels_last)


def _convolutions(path: Path) -> Iterator[list[torch.Tensor]]:
    """Each one's kernel and bias, in the order in which they run."""
    graph = onnx.load(path).graph
    weights = {one.name: torch.tensor(onnx.numpy_helper.to_array(one)) for one in graph.initializer}
    return iter([[weights[name] for name in node.input[1:]] for node in graph.node if node.op_type == "Conv"])


@torch.no_grad()
def _adopt(network: nn.Module, exported: Iterator[list[torch.Tensor]], example: dict[str, torch.Tensor]) -> None:
    """Export folds each normalisation into its convolution. The example's statistics part them again."""
    gain, shift = torch.ones(1), torch.zeros(1)

    def fill_convolution(layer: nn.Conv2d, _: object) -> None:
        nonlocal gain, shift
        kernel, shift = next(exported)
        gain = kernel.flatten(1).norm(dim=1) + 1e-6
        if layer.bias is not None:
            layer.bias.copy_(shift)
            gain, shift = torch.ones_like(gain), torch.zeros_like(shift)
        layer.weight.copy_(kernel / gain[:, None, None, None])

    def fill_normalisation(layer: nn.BatchNorm2d, inputs: tuple[torch.Tensor]) -> None:
        variance, mean = torch.var_mean(inputs[0], (0, 2, 3))
        values = {"weight": gain * (variance + layer.eps).sqrt(), "bias": gain * mean + shift}
        layer.load_state_dict(values | {"running_mean": mean, "running_var": variance}, strict=False)

    fillers: dict[type[nn.Module], Callable[..., None]] = {
        nn.Conv2d: fill_convolution,
        nn.BatchNorm2d: fill_normalisation,
    }
    hooks = [
        layer.register_forward_pre_hook(fill)
        for layer in network.modules()
        for kind, fill in fillers.items()
        if isinstance(layer, kind)
    ]
    network.eval()(**example)
    for hook in hooks:
        hook.remove()


def half_precision() -> torch.autocast:
    """Faster on a processor that computes in bfloat16, and far slower on any other."""
    return torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported())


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
    torch.set_flush_denormal(True)  # vanishing gradients would otherwise slow every step severalfold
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
