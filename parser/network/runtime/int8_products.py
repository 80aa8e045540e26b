"""A linear map in int8, for the layers above the encoder."""

from functools import cache
from typing import Any

import numpy as np
import torch
from torch import Tensor

from camr.parser.network.runtime.onnx_graphs import (
    RUNTIME,
    GraphWriter,
    keep_graph,
    kept_graph,
    rounded_rows,
    start_session,
)

_KEY = "product"
_VALUES_AT_A_TIME = 1 << 19  # They then stay in the processor's cache.


class Int8Product:
    """Each row is rounded by itself and the sums are whole numbers, so no row's result depends on the others."""

    def __init__(self, weight: Tensor, bias: Tensor | None) -> None:
        rounded, scales = rounded_rows(weight.detach())
        self._session, (self._outputs, self._inputs) = _session(), weight.shape
        self._given = {
            "weights": rounded.numpy().astype(np.int8).T.copy(),
            "scales": scales.numpy(),
            "bias": np.zeros(len(weight), np.float32) if bias is None else bias.detach().numpy(),
        }

    def __call__(self, vectors: Tensor) -> Tensor:
        rows, size = vectors.numpy().reshape(-1, self._inputs), _VALUES_AT_A_TIME // (self._inputs + self._outputs)
        results = np.empty((len(rows), self._outputs), np.float32)
        for first in range(0, len(rows), size):
            (results[first : first + size],) = self._session.run(
                None, self._given | {"rows": rows[first : first + size]}
            )
        return torch.from_numpy(results.reshape(*vectors.shape[:-1], self._outputs))


@cache
def _session() -> Any:
    if not (graph := kept_graph(_KEY)):
        keep_graph(_KEY, graph := _graph())
    return start_session(graph)


def _graph() -> bytes:
    """The weights are among its inputs, so that one graph serves every layer."""
    graph, step, zero = GraphWriter(), np.float32(1 / 127), np.uint8(128)
    peaks = graph.add("Max", graph.add("ReduceMax", graph.add("Abs", "rows"), axes=[1]), np.float32(1e-12))
    rounded = graph.add("QuantizeLinear", graph.add("Div", "rows", peaks), step, zero)
    sums = graph.add("MatMulIntegerToFloat", rounded, "weights", step, "scales", zero, domain=RUNTIME)
    results = graph.add("Add", graph.add("Mul", sums, peaks), "bias")
    inputs = {"rows": (np.float32, [None, None]), "weights": (np.int8, [None, None])}
    inputs |= dict.fromkeys(("scales", "bias"), (np.float32, [None]))
    return graph.finished(inputs, {results: (np.float32, [None, None])})
