"""The layers above an int8 encoder, in int8 too.

Rounding turns the last bit of a float into a whole step, and so into another graph now and then. So all that comes
before a rounding is the same to the bit in any batch.
"""

import numpy as np
import torch
from torch import Tensor, nn

from camr.parser.network.modules.layers import BiLstm, DerivedLinear, Logits, Weights
from camr.parser.network.modules.network import Network
from camr.parser.network.modules.outline import Outline
from camr.parser.network.runtime.devices import one_thread
from camr.parser.network.runtime.int8_products import Int8Product

_BLOCK_SENTENCES, _BLOCK_POSITIONS = 8, 4


def convert_to_int8(network: Network) -> None:
    _convert_products(network)
    for name, part in network.actions.named_children():
        if isinstance(part, BiLstm | Outline):
            setattr(network.actions, name, _InBlocks(part))


def _convert_products(module: nn.Module) -> None:
    """A layer of `Logits` stays in float32, since it is small and nothing is rounded after it."""
    for name, part in module.named_children():
        if isinstance(part, nn.Linear) and not isinstance(part, Logits):
            setattr(module, name, _Int8Linear(part))
        elif isinstance(part, DerivedLinear):
            setattr(module, name, _Int8DerivedLinear())
        else:
            _convert_products(part)


class _Int8DerivedLinear(nn.Module):
    _product: Int8Product | None = None

    def forward(self, vectors: Tensor, weights: Weights) -> Tensor:
        self._product = self._product or Int8Product(*weights())
        return self._product(vectors)


class _Int8Linear(nn.Module):
    """It is rounded at its first call, since some layers only lend their weights to a `DerivedLinear`."""

    def __init__(self, linear: nn.Linear) -> None:
        super().__init__()
        self.weight, self.bias, self._rounded = linear.weight, linear.bias, _Int8DerivedLinear()

    def forward(self, vectors: Tensor) -> Tensor:
        return self._rounded(vectors, lambda: (self.weight, self.bias))


class _InBlocks(nn.Module):
    """The order of an LSTM's sums depends on its input's shape, so a sentence's own length sets its block's shape."""

    def __init__(self, part: BiLstm | Outline) -> None:
        super().__init__()
        self._part = part

    def forward(self, vectors: Tensor, lengths: np.ndarray) -> Tensor | tuple[Tensor, list[Tensor]]:
        results, sizes = torch.zeros_like(vectors), lengths + -lengths % _BLOCK_POSITIONS
        is_outline = isinstance(self._part, Outline)  # Its logits, which are large, are only for training.
        with one_thread():
            for size in np.unique(sizes).tolist():
                alike, places = np.flatnonzero(sizes == size), slice(min(size, vectors.shape[1]))
                for rows in np.split(alike, range(_BLOCK_SENTENCES, len(alike), _BLOCK_SENTENCES)):
                    block = vectors.new_zeros((_BLOCK_SENTENCES, size, vectors.shape[2]))
                    block[: len(rows), places] = vectors[rows, places]
                    outputs = self._part(block, np.resize(lengths[rows], _BLOCK_SENTENCES))
                    results[rows, places] = (outputs[0] if is_outline else outputs)[: len(rows), places]
        return (results, []) if is_outline else results
