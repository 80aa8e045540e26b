"""An encoder that never learns, so that its layers are worked out once and several networks can share it."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import torch
from torch import Tensor

from camr.parser.config import NetworkSettings
from camr.parser.network.encoder.int8 import Int8Encoder
from camr.parser.network.encoder.layer_store import LayerStore
from camr.parser.network.encoder.layers import layers_read, run_encoder, token_budget
from camr.parser.network.encoder.protocol import Encoder, Windows
from camr.parser.network.runtime.batches import batches
from camr.parser.network.runtime.onnx_graphs import EDITION

if TYPE_CHECKING:
    from transformers import PreTrainedModel


def checksum_of(model: "PreTrainedModel") -> str:
    """Of the weights' values alone, since their names and order are a library's to change."""
    digests = (
        hashlib.sha256(weight.detach().cpu().contiguous().numpy().data).digest() for weight in model.parameters()
    )
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()


class FrozenEncoder(Encoder):
    """A model names it by `source`, a folder or a Hub id; one with no source saves it in its own folder."""

    def __init__(
        self, model: "PreTrainedModel", settings: NetworkSettings, pad: int, source: str, checksum: str
    ) -> None:
        self.model, self.source, self.checksum = model.eval().requires_grad_(False), source, checksum
        self._pad, self._read = pad, layers_read(model, settings)
        self.shape = len(self._read), model.config.hidden_size
        self._store: LayerStore | None = None
        self._precision = ""
        self._int8: Int8Encoder | None = None

    def keep_layers(self, store: LayerStore, precision: str, int8: Int8Encoder | None = None) -> None:
        """`int8` then runs in place of the model."""
        self._store, self._int8, self._precision = store, int8, f"{precision} {EDITION}" if int8 else precision
        self.is_int8 = int8 is not None

    def layers(self, windows: Windows, is_training: bool = False) -> Tensor:
        if self._store is None:
            return self._compute(windows)
        keys = [self._key(window, is_training) for window in windows]
        for _ in self._fill(dict(zip(keys, windows, strict=True)), is_training):
            pass
        stored = bytearray().join(map(self._store.__getitem__, keys))
        values = torch.frombuffer(stored, dtype=_dtype(is_training))
        return values.view(-1, *self.shape).to(self.model.device)

    def fill(self, windows: Iterable[Sequence[int]]) -> Iterator[float]:
        """Store for training the layers of the new windows, giving the fraction that is done after each batch."""
        return self._fill({self._key(window, True): tuple(window) for window in windows}, True)

    def _fill(self, keyed: Mapping[bytes, tuple[int, ...]], is_training: bool) -> Iterator[float]:
        assert self._store is not None
        new = [(key, window) for key, window in keyed.items() if key not in self._store]
        sizes, done = [len(window) for _, window in new], 0
        dtype, total = _dtype(is_training), sum(sizes)
        limit = torch.finfo(dtype).max
        for group in batches(sizes, token_budget(self.model.device)):
            keys, batch = zip(*(new[index] for index in group), strict=True)
            layers = self._compute(batch).float().clamp(-limit, limit).to("cpu", dtype).split(list(map(len, batch)))
            self._store.update({key: each.numpy().tobytes() for key, each in zip(keys, layers, strict=True)})
            done += sum(map(len, batch))
            yield done / total

    def _key(self, window: Sequence[int], is_training: bool) -> bytes:
        heading = f"{self.checksum} {self._read} {self._precision} {_dtype(is_training)}"
        return hashlib.sha256(heading.encode() + np.array(window, "<i8").tobytes()).digest()

    @torch.no_grad()
    def _compute(self, windows: Windows) -> Tensor:
        return self._int8.layers(windows) if self._int8 else run_encoder(self.model, windows, self._pad, self._read)


def _dtype(is_training: bool) -> torch.dtype:
    """Dropout hides the rounding in training. Dev keeps every bit, so that it scores as the saved model will."""
    return torch.float16 if is_training else torch.float32
