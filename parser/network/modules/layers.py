"""Small building blocks of the network."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor, nn

from camr.parser.network.runtime.transfer import sent_to

# Low enough to rule a choice out, and still finite in half precision.
IMPOSSIBLE = -1e4

_STEPS = np.array([1, 2, 3, 4, 5, 7, 10, 15, 25])
_BUCKETS = _STEPS.searchsorted(np.abs(np.arange(-25, 26)), "right") * np.sign(np.arange(-25, 26)) + len(_STEPS)
DISTANCES = 2 * len(_STEPS) + 1
Weights = Callable[[], tuple[Tensor, Tensor | None]]  # A matrix and a bias.


def distance_bucket(distances: np.ndarray) -> np.ndarray:
    """Signed distances as one of DISTANCES classes, exact when near and coarse when far."""
    return _BUCKETS.take(distances + 25, mode="clip")


class Layer(nn.Module):
    """Indices are worked out on the host, so that no tensor's shape waits on the device."""

    def __init__(self) -> None:
        super().__init__()
        # An empty tensor that moves with the module, which may have no weights of its own.
        self.register_buffer("_marker", torch.zeros(0), persistent=False)
        self._marker: Tensor

    @property
    def device(self) -> torch.device:
        return self._marker.device

    def to_device(self, *arrays: ArrayLike) -> list[Tensor]:
        return sent_to(self.device, *arrays)


def averaged(logits: Iterable[Tensor]) -> Tensor:
    """An ensemble's logits, from its members'."""
    first, *others = logits
    return torch.stack((first, *others)).float().mean(0) if others else first


def rows_of(table: Tensor, index: Tensor) -> Tensor:
    """`table[index]`, with a backward pass that is quick and, on the CPU, repeatable."""
    return table.index_select(0, index.flatten()).unflatten(0, index.shape)


def embedding(count: int, width: int, scale: float = 0.3) -> nn.Embedding:
    table = nn.Embedding(count, width)
    nn.init.normal_(table.weight, std=scale)
    return table


def hidden_layer(inputs: int, outputs: int, dropout: float) -> nn.Sequential:
    return nn.Sequential(nn.Linear(inputs, outputs), nn.GELU(), nn.Dropout(dropout))


class Logits(nn.Linear):
    """A layer whose outputs are choices. The optimiser tells it from a hidden one."""


class DerivedLinear(nn.Module):
    """A linear map whose weights are cut or joined from other layers'. Its int8 form asks for them only once."""

    def forward(self, vectors: Tensor, weights: Weights) -> Tensor:
        return nn.functional.linear(vectors, *weights())


class Pointer(Layer):
    """Scores candidates for a query, from their vectors and from small categorical facts about each pair."""

    def __init__(self, query_width: int, width: int, fact_sizes: Sequence[int]) -> None:
        super().__init__()
        self.query = nn.Linear(query_width, width)
        self.facts = nn.EmbeddingBag(sum(fact_sizes), width, mode="sum")
        nn.init.normal_(self.facts.weight, std=0.3)
        self.output = Logits(width, 1)
        self._offsets = np.cumsum([0, *fact_sizes[:-1]])

    def forward(self, queries: Tensor, keys: Tensor, facts: np.ndarray, allowed: np.ndarray) -> Tensor:
        """Logits in the shape of `allowed` [queries, candidates]. `keys` and `facts` have a row for each that is."""
        cells = np.flatnonzero(allowed)
        fact_ids, askers, places = self.to_device(facts + self._offsets, cells // allowed.shape[1], cells)
        sums = keys + self.facts(fact_ids).to(keys.dtype) + rows_of(self.query(queries), askers)
        logits = self.output(sums.relu()).squeeze(-1).float()
        return logits.new_full((allowed.size,), IMPOSSIBLE).index_copy(0, places, logits).view(allowed.shape)


class BiLstm(Layer):
    """Residual layers. Rows are reversed within their lengths, not packed: packing leaves the CPU's fast kernel."""

    def __init__(self, width: int, depth: int, dropout: float) -> None:
        super().__init__()
        self.forwards = nn.ModuleList(nn.LSTM(width, width // 2, batch_first=True) for _ in range(depth))
        self.backwards = nn.ModuleList(nn.LSTM(width, width // 2, batch_first=True) for _ in range(depth))
        self.dropout = nn.Dropout(dropout)

    def forward(self, vectors: Tensor, lengths: np.ndarray) -> Tensor:
        """[sentences, positions, width] to the same."""
        count, size, _ = vectors.shape
        places = np.arange(size)
        turned = np.where(places < lengths[:, None], lengths[:, None] - 1 - places, places)
        (mirror,) = self.to_device(turned + size * np.arange(count)[:, None])
        if not self.keeps_float32:
            return self._layers(vectors, mirror)
        with torch.autocast(self.device.type, enabled=False):
            return self._layers(vectors.float(), mirror)

    @property
    def keeps_float32(self) -> bool:
        """Autocast would run cuDNN's LSTM in float16 even under bfloat16, where no scaler guards the gradients."""
        return self.device.type == "cuda"

    def _layers(self, vectors: Tensor, mirror: Tensor) -> Tensor:
        for forwards, backwards in zip(self.forwards, self.backwards, strict=True):
            # Left to autocast, a CPU that only emulates bfloat16 would be sent to a kernel that it lacks.
            is_cast = vectors.is_cpu and torch.is_autocast_enabled("cpu")
            inputs = vectors.to(torch.get_autocast_dtype("cpu")) if is_cast else vectors
            ahead, _ = forwards(inputs)
            behind, _ = backwards(rows_of(inputs.flatten(0, 1), mirror))
            vectors = vectors + self.dropout(torch.cat((ahead, rows_of(behind.flatten(0, 1), mirror)), -1))
        return vectors
