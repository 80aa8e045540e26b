"""What the network asks of an encoder, whether that is tuned, frozen or in int8."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING, Protocol

from torch import Tensor

if TYPE_CHECKING:
    from transformers import PreTrainedModel

Windows = tuple[tuple[int, ...], ...]  # Of token ids.


class Encoder(Protocol):
    shape: tuple[int, int]  # How many layers are read, and their width.
    trained: "PreTrainedModel | None" = None  # The part of it that learns and is saved with the network.
    is_int8: bool = False  # If so, a window's layers are the same to the bit in any batch.
    works_ahead: bool = False  # Whether `begin` gives the pool its work.

    def layers(self, windows: Windows, is_training: bool = False) -> Tensor:
        """[tokens of the windows laid end to end, layers, width], the top layer first."""

    def begin(self, windows: Windows, pool: Executor | None) -> Callable[[], Tensor]:
        """A function that gives the layers, waiting for them if the pool is at work."""
        return partial(self.layers, windows)
