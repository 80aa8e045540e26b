"""The optimiser, its schedule, and the running average of the weights that is scored and saved."""

import math
from collections.abc import Iterator
from typing import Any

import torch
from torch import Tensor, nn

from camr.parser.config import OptimizerSettings
from camr.parser.network.modules.layers import Logits
from camr.parser.network.modules.network import Network
from camr.parser.network.training.muon import Muon

_STEPS_BETWEEN_AVERAGES = 8
_MUON_DECAY = 0.1
_SMALLEST_BUDGET = 256


def make_optimizer(network: Network, settings: OptimizerSettings) -> torch.optim.Optimizer:
    pretrained = {id(weight) for weight in network.pretrained.parameters()}
    trained = [weight for weight in network.parameters() if weight.requires_grad]
    hidden = {id(weight) for weight in _hidden_matrices(network)} - pretrained if settings.muon else set()
    placed = pretrained | hidden
    groups: list[dict[str, Any]] = [
        {"params": [weight for weight in trained if id(weight) in pretrained], "peak": settings.encoder_rate},
        {"params": [weight for weight in trained if id(weight) not in placed], "peak": settings.rate},
    ]
    if settings.muon:
        matrices = [weight for weight in trained if id(weight) in hidden]
        groups.append({"params": matrices, "peak": settings.rate, "orthogonal": True, "weight_decay": _MUON_DECAY})
    return (Muon if settings.muon else torch.optim.AdamW)(groups, betas=(0.9, 0.98), weight_decay=0.01, fused=True)


def _hidden_matrices(network: Network) -> Iterator[Tensor]:
    for layer in network.modules():
        if isinstance(layer, nn.Linear | nn.LSTM) and not isinstance(layer, Logits):
            yield from (weight for weight in layer.parameters() if weight.dim() == 2 and min(weight.shape) > 1)


def batch_budget(tokens: int, settings: OptimizerSettings) -> int:
    """The padded tokens of a batch, in an epoch of this many. The rates need enough updates to act."""
    share = tokens // settings.least_batches if settings.least_batches else settings.batch_tokens
    return min(settings.batch_tokens, max(share, _SMALLEST_BUDGET))


def rate_factor(elapsed: float, warmup: float) -> float:
    """Up in a line and down in a line, over the share of the run that has elapsed."""
    return elapsed / warmup if elapsed < warmup else (1 - elapsed) / (1 - warmup)


class WeightAverage:
    """An exponential average whose memory is `span` of the training done so far. A span of 0 keeps no average."""

    def __init__(self, network: Network, span: float) -> None:
        self._network, self._span = network, span
        self.trained = {name: weight for name, weight in network.named_parameters() if weight.requires_grad}
        self.means = {name: weight.detach().clone() for name, weight in self.trained.items() if span}

    @torch.no_grad()
    def follow(self, step: int, steps: int, epoch: int) -> None:
        """Call after each of an epoch's steps. It acts on a few, since it touches every weight."""
        if self.means and (step % _STEPS_BETWEEN_AVERAGES == 0 or step == steps):
            since = (step - 1) % _STEPS_BETWEEN_AVERAGES + 1
            share = 1 - math.exp(-since / (self._span * ((epoch - 1) * steps + step)))
            for name, mean in self.means.items():
                mean.lerp_(self.trained[name], share)

    def weights(self) -> dict[str, Tensor]:
        return self._network.state_dict() | self.means
