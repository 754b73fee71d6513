"""Runs one ONNX network."""

import numpy as np
import onnxruntime


class Network:
    """Safe to call from several threads. Each call uses one core, so indexing leaves the window responsive."""

    def __init__(self, onnx: bytes) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        onnxruntime.disable_telemetry_events()
        try:
            self._session = onnxruntime.InferenceSession(onnx, options, ["CPUExecutionProvider"])
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise ValueError("not an ONNX network") from error

    def __call__(self, **inputs: np.ndarray) -> np.ndarray:
        feed = {name: np.ascontiguousarray(value, np.float32) for name, value in inputs.items()}
        return self._session.run(None, feed)[0]
