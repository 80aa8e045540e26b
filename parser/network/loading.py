"""Load saved networks for parsing, in their precision. A kept int8 encoder spares the import of transformers."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from camr.corpus.errors import ModelError
from camr.parser.network.decoding.decoder import NetworkDecoder
from camr.parser.network.encoder.int8 import Int8Encoder
from camr.parser.network.encoder.int8_graph import can_write
from camr.parser.network.encoder.pruning import pruned
from camr.parser.network.modules.network import Network
from camr.parser.network.runtime.devices import place
from camr.parser.network.runtime.memory import explaining_memory
from camr.parser.network.runtime.onnx_graphs import keep_graph, kept_graph
from camr.parser.network.saving import network_around
from camr.parser.store.folder import ENCODER_WEIGHTS, PRUNING, SavedModel, reading_model

if TYPE_CHECKING:
    from camr.parser.network.saved_encoder import Loaded


def load_decoder(models: Sequence[SavedModel], device: str, precision: str, encoder: str = "") -> NetworkDecoder:
    placement = place(device, precision, all(map(_prefers_int8, models)))
    loaded: Loaded = {}
    # By the key of a kept graph, and by the model and the pruning that made it.
    quantized: dict[object, Int8Encoder] = {}

    def load(saved: SavedModel) -> Network:
        key = _graph_key(saved) if placement.precision == "int8" else ""
        if key and not encoder and key not in quantized and (graph := kept_graph(key)):
            quantized[key] = Int8Encoder(graph)
        if key and key in quantized:
            return network_around(quantized[key], *saved)
        from camr.parser.network.saved_encoder import load_network

        # The members of an ensemble may have other encoders than the one that is given.
        network = load_network(*saved, encoder, len(models) > 1, loaded)
        if placement.precision == "int8":
            _quantize(network, saved, key, quantized)
        return network

    with explaining_memory("Parse on the CPU with --device cpu."):
        networks = [load(saved) for saved in models]
        for (folder, _), network in zip(models, networks, strict=True):
            if (network.vocabulary, network.lexicon) != (networks[0].vocabulary, networks[0].lexicon):
                remedy = "Train the models of an ensemble on the same files in the same order, with the same rules."
                raise ModelError(
                    f"{folder} and {models[0].folder} learnt from different data, so their labels differ. {remedy}"
                )
        if placement.precision == "int8" and not quantized:
            placement = placement._replace(precision="fp32", remark="Only an encoder of BERT's shape runs in int8.")
        decoder = NetworkDecoder(networks, placement)
        for frozen in loaded.values():
            frozen.model.to(decoder.device, decoder.dtype)
    return decoder


def _prefers_int8(saved: SavedModel) -> bool:
    with reading_model(saved.folder):
        return bool(saved.manifest["settings"]["int8"])


def _graph_key(saved: SavedModel) -> str:
    """Empty unless the encoder is the Hub's: a folder may change at any time, so it is checked at every load."""
    folder, manifest = saved
    with reading_model(folder):
        source = manifest.get("encoder", {}).get("source")
        if not source or Path(source).is_absolute() or (folder / ENCODER_WEIGHTS).exists():
            return ""
        layers = [manifest["settings"][name] for name in ("depth", "mixed_layers", "layer_step")]
        files = [(folder / name).read_bytes() for name in ("config.json", "tokenizer.json")]
        return ascii((manifest["encoder"]["sha256"], manifest.get("pruning"), layers, manifest["tokenizer"], files))


def _quantize(network: Network, saved: SavedModel, key: str, quantized: dict[object, Int8Encoder]) -> None:
    """An encoder of another shape than BERT's stays in float32."""
    model, pruning = network.pretrained, saved.manifest.get("pruning")
    if not can_write(model):
        return
    if (model, pruning) not in quantized:
        with reading_model(saved.folder):
            smaller = pruned(model, saved.folder / PRUNING, pruning) if pruning else None
        graph = network.int8_graph(smaller)
        quantized[model, pruning] = quantized[key] = Int8Encoder(graph)
        if key:
            keep_graph(key, graph)
    network.encoder, network.reader.encoder = quantized[model, pruning], None
