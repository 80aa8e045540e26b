"""A network's files: the manifest, the encoder's config, the tokenizer and the weights."""

from collections.abc import Mapping
from copy import copy
from pathlib import Path
from typing import Any

import torch
from safetensors.torch import load_file, save_file
from tokenizers import Tokenizer

from camr.corpus.text.output import open_output
from camr.parser.config import NetworkSettings
from camr.parser.network.encoder.frozen import FrozenEncoder
from camr.parser.network.encoder.protocol import Encoder
from camr.parser.network.encoder.tokenization import SentenceTokenizer, TokenizerFacts
from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.network.modules.network import Network
from camr.parser.store.folder import (
    ENCODER_WEIGHTS,
    WEIGHTS,
    reading_model,
    without_folders,
    write_manifest,
    writing_tensors,
)
from camr.parser.transitions.lexicon import Lexicon

KIND = "network"


def save_network(network: Network, weights: Mapping[str, torch.Tensor], folder: Path, facts: Mapping[str, Any]) -> None:
    """Only the weights differ from one epoch to the next, so replacing the files one by one never mixes two models."""
    config = copy(network.pretrained.config)
    config.name_or_path = without_folders(config.name_or_path or "")
    with open_output(folder / "config.json") as file:
        file.write(config.to_json_string(use_diff=False))
    with open_output(folder / "tokenizer.json") as file:
        file.write(network.tokenizer.tokenizer.to_str())
    save_tensors(weights, folder / WEIGHTS)
    content: dict[str, Any] = {
        "settings": network.settings.model_dump() | {"encoder": without_folders(network.settings.encoder)},
        "revision": network.revision,
        "tokenizer": network.tokenizer.facts._asdict(),
        "vocabulary": network.vocabulary.to_json(),
        "lexicon": network.lexicon.to_json(),
    }
    if isinstance(frozen := network.encoder, FrozenEncoder):
        content["encoder"] = {"source": frozen.source, "sha256": frozen.checksum}
        if not frozen.source:
            save_encoder(network, folder)
    write_manifest(folder, KIND, {**content, **facts})


def save_encoder(network: Network, folder: Path) -> None:
    frozen = network.encoder
    if isinstance(frozen, FrozenEncoder) and not (folder / ENCODER_WEIGHTS).is_file():
        save_tensors(frozen.model.state_dict(), folder / ENCODER_WEIGHTS, {"sha256": frozen.checksum})


def network_around(encoder: Encoder, folder: Path, manifest: Mapping[str, Any]) -> Network:
    """The saved network. A fine-tuned encoder comes blank, since its weights are among the network's."""
    with reading_model(folder), torch.random.fork_rng(devices=[]):
        facts, settings = TokenizerFacts(**manifest["tokenizer"]), NetworkSettings(**manifest["settings"])
        network = Network(
            encoder,
            SentenceTokenizer(Tokenizer.from_file(str(folder / "tokenizer.json")), facts),
            Vocabulary.from_json(manifest["vocabulary"]),
            Lexicon.from_json(manifest["lexicon"]),
            settings,
            manifest["revision"],
        )
        network.load_state_dict(load_file(folder / WEIGHTS))
        # Rounding to int8 would hide these.
        if not all(weight.sum().isfinite() for weight in network.parameters()):
            raise ValueError("some weights are not numbers")
    return network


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
