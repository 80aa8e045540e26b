"""An encoder that is fine-tuned with the network."""

from functools import partial
from typing import TYPE_CHECKING

import torch
from torch import Tensor

from camr.parser.config import NetworkSettings
from camr.parser.network.encoder.layers import layers_read, run_encoder
from camr.parser.network.encoder.protocol import Encoder, Windows
from camr.parser.network.encoder.tokenization import TokenizerFacts

if TYPE_CHECKING:
    from transformers import PreTrainedModel


class TunedEncoder(Encoder):
    def __init__(self, model: "PreTrainedModel", settings: NetworkSettings, facts: TokenizerFacts) -> None:
        self.model = self.trained = model
        self._read, self._facts, self._token_dropout = layers_read(model, settings), facts, settings.token_dropout
        self.shape = len(self._read), model.config.hidden_size

    def layers(self, windows: Windows, is_training: bool = False) -> Tensor:
        mask = partial(randomly_replaced, replacement=self._facts.mask, rate=self._token_dropout)
        return run_encoder(self.model, windows, self._facts.pad, self._read, mask if is_training else None)


def randomly_replaced(ids: Tensor, replacement: int, rate: float) -> Tensor:
    return ids.masked_fill(torch.rand(ids.shape, device=ids.device) < rate, replacement)
