"""A network's files: the manifest, the encoder's config, the tokenizer and the weights."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import torch
from safetensors import safe_open
from safetensors.torch import load_file, save_file
from tokenizers import Tokenizer

from camr.corpus.errors import ConfigError, ModelError
from camr.corpus.text.output import open_output
from camr.parser.config import NetworkSettings
from camr.parser.folder import ENCODER_WEIGHTS, WEIGHTS, reading_model, write_manifest, writing_tensors
from camr.parser.network.encoder_layers import drop_unread_layers, layers_read
from camr.parser.network.frozen import FrozenEncoder, checksum_of
from camr.parser.network.network import Network
from camr.parser.network.pretrained import ENCODER_REMEDY, blank_encoder, fetch_encoder
from camr.parser.network.reader import Encoder
from camr.parser.network.tokenization import SentenceTokenizer, TokenizerFacts
from camr.parser.network.vocabulary import Vocabulary
from camr.parser.transitions.lexicon import Lexicon

KIND = "network"
RECORDED = ""  # As a source: where the model says that its encoder is.
_ENCODER_REMEDY = (
    "Pass a copy of the one it was trained on as --encoder (in training, as network.encoder), or use a model that was "
    "saved with --whole."
)
# Frozen encoders that are loaded already, by their checksum and the layers that are read.
Loaded = dict[tuple[str, range], FrozenEncoder]


def save_network(network: Network, weights: Mapping[str, torch.Tensor], folder: Path) -> None:
    """Only the weights differ from one epoch to the next, so replacing the files one by one never mixes two models."""
    with open_output(folder / "config.json") as file:
        file.write(network.reader.pretrained.config.to_json_string(use_diff=False))
    with open_output(folder / "tokenizer.json") as file:
        file.write(network.tokenizer.tokenizer.to_str())
    save_tensors(weights, folder / WEIGHTS)
    content = {
        "settings": network.settings.model_dump(),
        "tokenizer": network.tokenizer.facts._asdict(),
        "vocabulary": network.vocabulary.to_json(),
        "lexicon": network.lexicon.to_json(),
    }
    if isinstance(frozen := network.reader.encoder, FrozenEncoder):
        content["encoder"] = {"source": frozen.source, "sha256": frozen.checksum}
        if not frozen.source:
            save_encoder(network, folder)
    write_manifest(folder, KIND, content)


def save_encoder(network: Network, folder: Path) -> None:
    frozen = network.reader.encoder
    if isinstance(frozen, FrozenEncoder) and not (folder / ENCODER_WEIGHTS).is_file():
        save_tensors(frozen.model.state_dict(), folder / ENCODER_WEIGHTS, {"sha256": frozen.checksum})


def load_network(
    folder: Path, manifest: Mapping[str, Any], sources: Sequence[str] = (RECORDED,), loaded: Loaded | None = None
) -> Network:
    """`sources` are the places in which to look for a frozen encoder, in turn."""
    with reading_model(folder), torch.random.fork_rng(devices=[]):
        settings, facts = NetworkSettings(**manifest["settings"]), TokenizerFacts(**manifest["tokenizer"])
        model = blank_encoder(folder)
        drop_unread_layers(model, settings)
        encoder: Encoder = model
        if settings.frozen_encoder:
            loaded, checksum = {} if loaded is None else loaded, manifest["encoder"]["sha256"]
            key = checksum, layers_read(model, settings)
            if key not in loaded:
                places = [source or manifest["encoder"]["source"] for source in sources]
                source, weights = _frozen_weights(folder, list(dict.fromkeys(filter(None, places))), checksum)
                model.load_state_dict({name: weights[name] for name in model.state_dict()})
                loaded[key] = FrozenEncoder(model, settings, facts.pad, source, checksum)
            encoder = loaded[key]
        network = Network(
            encoder,
            SentenceTokenizer(Tokenizer.from_file(str(folder / "tokenizer.json")), facts),
            Vocabulary.from_json(manifest["vocabulary"]),
            Lexicon.from_json(manifest["lexicon"]),
            settings,
        )
        network.load_state_dict(load_file(folder / WEIGHTS))
    return network


def _frozen_weights(folder: Path, sources: list[str], checksum: str) -> tuple[str, Mapping[str, torch.Tensor]]:
    """Where they came from, which is nowhere for a whole model, and the weights."""
    if (path := folder / ENCODER_WEIGHTS).is_file():
        with safe_open(path, "pt") as file:
            if (file.metadata() or {}).get("sha256") != checksum:
                raise ModelError(f"{path} belongs to another model. Copy the model's folder again.")
        return "", load_file(path)
    if not sources:
        raise ModelError(f"The model in {folder} has lost its {ENCODER_WEIGHTS}. Copy it again.")
    for source in sources[:-1]:
        with suppress(ModelError):
            return source, _fetched_weights(folder, source, checksum)
    return sources[-1], _fetched_weights(folder, sources[-1], checksum)


def _fetched_weights(folder: Path, source: str, checksum: str) -> Mapping[str, torch.Tensor]:
    try:
        model, _ = fetch_encoder(source)
    except ConfigError as error:
        reason = str(error).replace(ENCODER_REMEDY, _ENCODER_REMEDY)
        raise ModelError(f"The model in {folder} needs its encoder. {reason}") from error
    if checksum_of(model) != checksum:
        problem = (
            f"The encoder '{source}' is not the one that {folder} was trained on: its weights have another SHA-256"
        )
        raise ModelError(f"{problem}. {_ENCODER_REMEDY}")
    return model.state_dict()


def save_tensors(tensors: Mapping[str, torch.Tensor], path: Path, metadata: Mapping[str, str] | None = None) -> None:
    on_cpu, seen = {}, set()
    for name, tensor in tensors.items():
        # safetensors refuses two names for one storage, which tied weights and an LSTM's flat buffer both are.
        storage = tensor.untyped_storage()
        is_shared = storage.data_ptr() in seen or storage.nbytes() != tensor.nbytes
        on_cpu[name] = tensor.detach().to("cpu", copy=is_shared).contiguous()
        seen.add(storage.data_ptr())
    with writing_tensors(path) as scratch:
        save_file(on_cpu, scratch, dict(metadata) if metadata else None)
