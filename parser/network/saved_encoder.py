"""Give a saved network its encoder: from its own folder, or from where it says, checked against its checksum."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import torch
from safetensors import safe_open
from safetensors.torch import load_file

from camr.corpus.errors import ConfigError, ModelError
from camr.parser.config import NetworkSettings
from camr.parser.network.encoder.frozen import FrozenEncoder, checksum_of
from camr.parser.network.encoder.layers import drop_unread_layers, layers_read
from camr.parser.network.encoder.pretrained import ENCODER_REMEDY, blank_encoder, fetch_encoder
from camr.parser.network.encoder.tokenization import TokenizerFacts
from camr.parser.network.encoder.tuned import TunedEncoder
from camr.parser.network.modules.network import Network
from camr.parser.network.saving import network_around
from camr.parser.store.folder import ENCODER_WEIGHTS, reading_model
from camr.parser.store.hub import cached_revision, is_hubs_answer

_ENCODER_REMEDY = (
    "Pass a copy of the one it was trained on as --encoder (in training, as network.encoder), or use a model that was "
    "saved with --whole."
)
# Frozen encoders that are loaded already, by their checksum and the layers that are read.
Loaded = dict[tuple[str, range], FrozenEncoder]


def load_network(
    folder: Path, manifest: Mapping[str, Any], given: str = "", may_differ: bool = False, loaded: Loaded | None = None
) -> Network:
    """A frozen encoder is sought in `given`. With none, or if that `may_differ` and does, where the model says."""
    with reading_model(folder), torch.random.fork_rng(devices=[]):
        settings, model = NetworkSettings(**manifest["settings"]), blank_encoder(folder)
        drop_unread_layers(model, settings)
        if not settings.frozen_encoder:
            return network_around(
                TunedEncoder(model, settings, TokenizerFacts(**manifest["tokenizer"])), folder, manifest
            )
        loaded, checksum = {} if loaded is None else loaded, manifest["encoder"]["sha256"]
        key = checksum, layers_read(model, settings)
        if key not in loaded:
            places = [given] if given and not may_differ else [given, manifest["encoder"]["source"]]
            source, weights = _frozen_weights(folder, list(dict.fromkeys(filter(None, places))), manifest)
            model.load_state_dict({name: weights[name] for name in model.state_dict()})
            loaded[key] = FrozenEncoder(model, settings, manifest["tokenizer"]["pad"], source, checksum)
        return network_around(loaded[key], folder, manifest)


def _frozen_weights(
    folder: Path, sources: list[str], manifest: Mapping[str, Any]
) -> tuple[str, Mapping[str, torch.Tensor]]:
    """Where they came from, which is nowhere for a whole model, and the weights."""
    checksum, revision = manifest["encoder"]["sha256"], manifest["revision"]
    if (path := folder / ENCODER_WEIGHTS).is_file():
        with safe_open(path, "pt") as file:
            if (file.metadata() or {}).get("sha256") != checksum:
                raise ModelError(f"{path} belongs to another model. Copy the model's folder again.")
        return "", load_file(path)
    if not sources:
        raise ModelError(f"The model in {folder} has lost its {ENCODER_WEIGHTS}. Copy it again.")
    for source in sources[:-1]:
        with suppress(ModelError):
            return source, _fetched_weights(folder, source, revision, checksum)
    return sources[-1], _fetched_weights(folder, sources[-1], revision, checksum)


def _fetched_weights(folder: Path, source: str, revision: str, checksum: str) -> Mapping[str, torch.Tensor]:
    """Any revision with the right checksum will do: one that is cached already, or all that a mirror has."""
    if (cached := cached_revision(source)) not in ("", revision):
        with suppress(ModelError):
            return _checked_weights(folder, source, cached, checksum)
    try:
        return _checked_weights(folder, source, revision, checksum)
    except ModelError as error:
        if not (revision and is_hubs_answer(error)):
            raise
    return _checked_weights(folder, source, "main", checksum)


def _checked_weights(folder: Path, source: str, revision: str, checksum: str) -> Mapping[str, torch.Tensor]:
    try:
        model, _ = fetch_encoder(source, revision)
    except ConfigError as error:
        reason = str(error).replace(ENCODER_REMEDY, _ENCODER_REMEDY)
        raise ModelError(f"The model in {folder} needs its encoder. {reason}") from error
    if checksum_of(model) != checksum:
        problem = (
            f"The encoder '{source}' is not the one that {folder} was trained on: its weights have another SHA-256"
        )
        raise ModelError(f"{problem}. {_ENCODER_REMEDY}")
    return model.state_dict()
