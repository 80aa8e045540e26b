"""Find an encoder's layers, and run those that are read."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING

import numpy as np
import torch
from torch import Tensor, nn

from camr.corpus.errors import ConfigError
from camr.parser.config import NetworkSettings
from camr.parser.network.encoder.protocol import Windows
from camr.parser.network.runtime.batches import batches, offsets, padded
from camr.parser.network.runtime.transfer import sent_to

if TYPE_CHECKING:
    from transformers import PreTrainedModel

_MARK = "holds_the_layers"


def encoder_layers(model: "PreTrainedModel") -> list[nn.Module]:
    """The encoder's layers, lowest first; none where they share weights, as ALBERT's do."""
    return list(_layer_list(model))


def _layer_list(model: "PreTrainedModel") -> nn.ModuleList:
    """It is known by its length, so it is marked before any layer is dropped."""
    for part in model.modules():
        if isinstance(part, nn.ModuleList) and (len(part) == model.config.num_hidden_layers or hasattr(part, _MARK)):
            setattr(part, _MARK, True)
            return part
    return nn.ModuleList()


def layers_read(model: "PreTrainedModel", settings: NetworkSettings) -> range:
    """The numbers of the layers that are read, counted from 1, the top one first."""
    top = max(round(settings.depth * model.config.num_hidden_layers), 1)
    return range(top, 0, -settings.layer_step)[: settings.mixed_layers]


def drop_unread_layers(model: "PreTrainedModel", settings: NetworkSettings) -> None:
    del _layer_list(model)[layers_read(model, settings)[0] :]


def run_encoder(
    model: "PreTrainedModel", windows: Windows, pad: int, read: range, mask: Callable[[Tensor], Tensor] | None = None
) -> Tensor:
    """As `Encoder.layers`. Windows of like length run together, and `mask` may hide some of their tokens."""
    sizes = [len(window) for window in windows]
    groups = batches(sizes, token_budget(model.device))
    ids = [padded([windows[index] for index in group], -1) for group in groups]
    firsts = np.zeros(len(windows), int)  # Each window's first row among the padded outputs.
    for group, own, filled in zip(groups, ids, offsets([own.size for own in ids]), strict=True):
        firsts[group] = filled + own.shape[1] * np.arange(len(group))
    rows, *sent = sent_to(model.device, np.arange(sum(sizes)) + np.repeat(firsts - offsets(sizes), sizes), *ids)
    outputs = []
    for own, marked in zip(ids, sent, strict=True):
        tokens, attended = marked.masked_fill(marked < 0, pad), (marked >= 0).long() if (own < 0).any() else None
        outputs.append(_hidden_states(model, mask(tokens) if mask else tokens, attended, read).flatten(0, 1))
    return torch.cat(outputs).index_select(0, rows)


def _hidden_states(model: "PreTrainedModel", tokens: Tensor, attended: Tensor | None, read: range) -> Tensor:
    """[windows, tokens, layers, width]"""
    # Weights that were converted for inference need no casts, which autocast would add round each LayerNorm.
    is_converted = model.dtype != torch.float32
    with torch.autocast(tokens.device.type, enabled=False) if is_converted else nullcontext():
        layers = model(input_ids=tokens, attention_mask=attended, output_hidden_states=True).hidden_states
    # Counted from the top, since a few encoders give more states than they have layers.
    top = len(encoder_layers(model)) or model.config.num_hidden_layers
    return torch.stack([layers[number - top - 1] for number in read], 2)


def token_budget(device: torch.device) -> int:
    """Tokens in one pass of the encoder. A CPU is quickest while the activations stay in its cache."""
    return 2048 if device.type == "cpu" else 16384


def checkpoint_activations(model: "PreTrainedModel") -> None:
    if not model.supports_gradient_checkpointing:
        raise ConfigError("This encoder cannot recompute its activations. Set optimizer.gradient_checkpointing=false.")
    # transformers renamed this method within version 5.
    enable = getattr(model, "activation_checkpointing_enable", None) or model.gradient_checkpointing_enable
    enable({"use_reentrant": False})
