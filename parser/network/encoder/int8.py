"""Run an encoder in int8 on a CPU, through ONNX Runtime.

Each window runs alone, on one thread. So nothing is padded, and no sentence's rounding depends on its neighbours.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import accumulate

import numpy as np
import torch
from torch import Tensor

from camr.parser.network.encoder.protocol import Encoder, Windows
from camr.parser.network.runtime.devices import thread_count
from camr.parser.network.runtime.onnx_graphs import start_session


class Int8Encoder(Encoder):
    is_int8 = works_ahead = True

    def __init__(self, graph: bytes) -> None:
        self._session = start_session(graph)
        self.shape = tuple(self._session.get_outputs()[0].shape[1:])

    def layers(self, windows: Windows, is_training: bool = False) -> Tensor:
        with window_threads() as pool:
            return self.begin(windows, pool)()

    def begin(self, windows: Windows, pool: Executor | None) -> Callable[[], Tensor]:
        sizes = list(map(len, windows))
        layers = np.empty((sum(sizes), *self.shape), np.float32)

        def fill(window: Sequence[int], first: int) -> None:
            layers[first : first + len(window)] = self.run(window).numpy()

        works = [partial(fill, *each) for each in zip(windows, accumulate(sizes, initial=0), strict=False)]
        begun = [pool.submit(work) if pool else None for work in works]

        def finished() -> Tensor:
            """The caller's core takes the windows from the end, until it meets the pool."""
            for work, future in zip(reversed(works), reversed(begun), strict=True):
                (future.result if future and not future.cancel() else work)()
            return torch.from_numpy(layers)

        return finished

    def run(self, window: Sequence[int]) -> Tensor:
        """[tokens, layers, width], the top layer first."""
        return torch.from_numpy(self._session.run(None, {"ids": np.array([window], np.int64)})[0])


@contextmanager
def window_threads() -> Iterator[Executor | None]:
    """With the caller's, as many as torch has. Beside them it should run on one, or its own would spin."""
    if not (others := thread_count() - 1):
        yield None
        return
    pool = ThreadPoolExecutor(others)
    try:
        yield pool
    finally:  # An error or an interrupt does not wait for the windows that have not begun.
        pool.shutdown(cancel_futures=True)
