"""Run an encoder in int8 on a CPU, through ONNX Runtime.

Each window runs alone, on one thread. So nothing is padded, and no sentence's rounding depends on its neighbours.
"""

import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import accumulate
from pathlib import Path

import numpy as np
import torch
from platformdirs import user_cache_path
from torch import Tensor

from camr.corpus.text.output import replacing
from camr.parser.network.encoder.protocol import Encoder, Windows
from camr.parser.network.runtime.devices import one_thread

# Raise it when int8_graph.py gives other values, so that no kept graph or layer is taken for a new one.
EDITION = 2
_DIGEST_BYTES = 32


class Int8Encoder(Encoder):
    works_ahead = True

    def __init__(self, graph: bytes) -> None:
        # Left to itself, it makes an identifier for the machine as it starts, and reports its use to its maker.
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
        import onnxruntime

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, 3
        options.enable_mem_pattern = False  # It would hold a plan for each length of window.
        # The graph is fused already, and the fused form of its normalisation is slower.
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
        onnxruntime.disable_telemetry_events()
        self._session = onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])
        self.shape = tuple(self._session.get_outputs()[0].shape[1:])

    def layers(self, windows: Windows, is_training: bool = False) -> Tensor:
        with window_threads() as pool:
            return self.begin(windows, pool)()

    def begin(self, windows: Windows, pool: Executor | None) -> Callable[[], Tensor]:
        assert pool
        sizes = list(map(len, windows))
        layers = np.empty((sum(sizes), *self.shape), np.float32)

        def fill(window: Sequence[int], first: int) -> None:
            layers[first : first + len(window)] = self.run(window).numpy()

        filling = pool.map(fill, windows, accumulate(sizes, initial=0))

        def finished() -> Tensor:
            list(filling)
            return torch.from_numpy(layers)

        return finished

    def run(self, window: Sequence[int]) -> Tensor:
        """[tokens, layers, width], the top layer first."""
        return torch.from_numpy(self._session.run(None, {"ids": np.array([window], np.int64)})[0])


@contextmanager
def window_threads() -> Iterator[Executor]:
    """All of torch's threads, which is left with one: its own would spin, waiting for cores that these hold."""
    with one_thread() as threads:
        pool = ThreadPoolExecutor(threads)
        try:
            yield pool
        finally:  # An error or an interrupt does not wait for the windows that have not begun.
            pool.shutdown(cancel_futures=True)


def kept_graph(key: str) -> bytes | None:
    """None unless it is there and whole."""
    with suppress(OSError), _path(key).open("rb") as file:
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
