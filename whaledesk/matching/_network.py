"""Runs one ONNX network."""

from collections.abc import Sequence

import numpy as np
import onnxruntime


class Network:
    """Safe to call from several threads. Each call uses one core, so indexing leaves the window responsive."""

    def __init__(self, onnx: bytes, layers: Sequence[str] = ()) -> None:
        """`layers` name inner tensors, which `outputs` then gives after the network's own."""
        # Protocol buffers merge when they are joined, so this adds to the model's graph (7) an output (12) by name (1).
        onnx += b"".join(_field(7, _field(12, _field(1, name.encode()))) for name in layers)
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        onnxruntime.disable_telemetry_events()
        try:
            self._session = onnxruntime.InferenceSession(onnx, options, ["CPUExecutionProvider"])
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise ValueError("not an ONNX network") from error

    def __call__(self, **inputs: np.ndarray) -> np.ndarray:
        return self.outputs(**inputs)[0]

    def outputs(self, **inputs: np.ndarray) -> list[np.ndarray]:
        feed = {name: np.ascontiguousarray(value, np.float32) for name, value in inputs.items()}
        return self._session.run(None, feed)


def _field(number: int, content: bytes) -> bytes:
    """A field of a protocol buffer, of under 128 bytes."""
    return bytes([number << 3 | 2, len(content)]) + content
