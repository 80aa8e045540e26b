"""Write a graph for ONNX Runtime, keep it between runs, and start it."""

import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import torch
from platformdirs import user_cache_path
from torch import Tensor

from camr.corpus.text.output import replacing

# Raise it when a graph gives other values, so that no kept graph or layer is taken for a new one.
EDITION = 3
RUNTIME = "com.microsoft"  # ONNX Runtime's own operators.
# Seven bits, on every machine alike: with eight, the sums of a CPU that lacks VNNI overflow.
_LARGEST_WEIGHT = 63
_DIGEST_BYTES = 32
_Value = tuple[type, list[Any]]  # A NumPy type and a shape.


def rounded_rows(weight: Tensor) -> tuple[Tensor, Tensor]:
    """Whole numbers, and the scale of each row."""
    scales = (weight.abs().amax(1) / _LARGEST_WEIGHT).clamp(min=1e-12)
    return (weight / scales[:, None]).round_(), scales


class GraphWriter:
    def __init__(self) -> None:
        import onnx  # Slow to import, and not needed for a kept graph.

        self._helper, self._tensor = onnx.helper, onnx.numpy_helper.from_array
        self._nodes: list[Any] = []
        self._constants: list[Any] = []

    def add(self, operator: str, *inputs: Any, **attributes: Any) -> str:
        """The name of a new node's output. An input is such a name, or a constant."""
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        self._nodes.append(self._helper.make_node(operator, names, [f"node{len(self._nodes)}"], **attributes))
        return self._nodes[-1].output[0]

    def finished(self, inputs: Mapping[str, _Value], outputs: Mapping[str, _Value]) -> bytes:
        helper = self._helper
        ends = (
            [
                helper.make_tensor_value_info(name, helper.np_dtype_to_tensor_dtype(np.dtype(kind)), shape)
                for name, (kind, shape) in values.items()
            ]
            for values in (inputs, outputs)
        )
        graph = helper.make_graph(self._nodes, "camr", next(ends), next(ends), self._constants)
        operators = helper.make_opsetid("", 17), helper.make_opsetid(RUNTIME, 1)
        return helper.make_model(graph, ir_version=8, opset_imports=operators).SerializeToString()

    def _constant(self, values: Any) -> str:
        array = values.detach().contiguous().numpy() if torch.is_tensor(values) else np.asarray(values)
        self._constants.append(self._tensor(array, f"constant{len(self._constants)}"))
        return self._constants[-1].name


def start_session(graph: bytes) -> Any:
    """It runs on the thread that calls it, and any number may."""
    # Left to itself, it makes an identifier for the machine as it starts, and reports its use to its maker.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 3
    options.enable_mem_pattern = False  # It would hold a plan for each size of input.
    # The graphs are fused already, and the fused form of normalisation is slower.
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    onnxruntime.disable_telemetry_events()
    return onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])


def kept_graph(key: str) -> bytes | None:
    """None unless it is there and whole."""
    with suppress(OSError), _path(key).open("rb", buffering=0) as file:
        digest, graph = file.read(_DIGEST_BYTES), file.read()
        if hashlib.sha256(graph).digest() == digest:
            return graph
    return None


def keep_graph(key: str, graph: bytes) -> None:
    """It only saves time, so a cache that cannot be written to is no fault."""
    with suppress(OSError):
        _path(key).parent.mkdir(parents=True, exist_ok=True)
        with replacing(_path(key)) as scratch, scratch.open("wb") as file:
            file.writelines((hashlib.sha256(graph).digest(), graph))


def _path(key: str) -> Path:
    return user_cache_path("camr-parser") / "int8" / hashlib.sha256(f"{EDITION} {key}".encode()).hexdigest()[:24]
