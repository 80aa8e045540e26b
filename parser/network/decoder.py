"""Parse with a trained network: text in, graphs out."""

from collections.abc import Sequence
from dataclasses import replace

import torch

from camr.corpus.errors import ConfigError, ModelError
from camr.corpus.graph import Graph
from camr.parser.folder import SavedModel
from camr.parser.model import Placement, Utterance
from camr.parser.network.batches import batches
from camr.parser.network.devices import DTYPES, place, quantize
from camr.parser.network.layers import BiLstm, averaged
from camr.parser.network.memory import explaining_memory
from camr.parser.network.network import Network
from camr.parser.network.planner import Planner
from camr.parser.network.reader import Passes, propose_cuts
from camr.parser.network.scorer import NetworkScorer
from camr.parser.network.storage import RECORDED, Loaded, load_network
from camr.parser.network.tokenization import Tokenized
from camr.parser.search import search
from camr.parser.splitting.tokens import cut_words, widened

# Padded characters that advance together. Many, since each step has a fixed cost; the encoder takes them in parts.
_BATCH_CHARACTERS = 16384


def load_decoder(models: Sequence[SavedModel], device: str, precision: str, encoder: str = "") -> "NetworkDecoder":
    is_int8 = precision == "int8"
    placement = place("cpu" if is_int8 and device == "auto" else device, "fp32" if is_int8 else precision)
    if is_int8 and placement.device != "cpu":
        raise ConfigError("Precision int8 is for the CPU. Pass --device cpu, or another precision.")
    loaded: Loaded = {}
    # The members of an ensemble may have other encoders than the one that is given.
    sources = [encoder, RECORDED] if len(models) > 1 else [encoder]
    with explaining_memory("Parse on the CPU with --device cpu."):
        networks = [load_network(folder, manifest, sources, loaded) for folder, manifest in models]
        for (folder, _), network in zip(models, networks, strict=True):
            if (network.vocabulary, network.lexicon) != (networks[0].vocabulary, networks[0].lexicon):
                remedy = "Train the models of an ensemble on the same files in the same order, with the same rules."
                raise ModelError(
                    f"{folder} and {models[0].folder} learnt from different data, so their labels differ. {remedy}"
                )
        decoder = NetworkDecoder(networks, placement)
        for frozen in loaded.values():
            frozen.model.to(decoder.device, decoder.dtype)
    if is_int8:
        for model in {network.reader.pretrained for network in networks}:
            quantize(model)
        decoder.placement = placement._replace(precision="int8")
    return decoder


class NetworkDecoder:
    """Takes a network over, or those of an ensemble, and converts their weights to the precision in which they run."""

    def __init__(self, networks: Sequence[Network], placement: Placement) -> None:
        self.placement, self.device, self.dtype = placement, torch.device(placement.device), DTYPES[placement.precision]
        self.networks = networks
        for network in networks:
            exact = {part: part.state_dict() for part in network.modules() if isinstance(part, BiLstm)}
            network.eval().requires_grad_(False).to(self.device, self.dtype)
            for lstm, weights in exact.items():
                if lstm.keeps_float32:
                    lstm.float().load_state_dict(weights)

    @property
    def network(self) -> Network:
        """The first, which is the only one unless this is an ensemble."""
        return self.networks[0]

    def parse(self, utterances: Sequence[Utterance], beam: int | None = None) -> list[Graph]:
        texts = [widened(each.words) if each.raw else each.words for each in utterances]
        tokenized = [network.tokenizer(texts) for network in self.networks]
        graphs: dict[int, Graph] = {}
        with (
            torch.inference_mode(),
            torch.autocast(self.device.type, self.dtype, enabled=self.dtype != torch.float32),
            explaining_memory("Lower --beam, or parse on the CPU with --device cpu."),
        ):
            for group in batches([len(sentence.text) for sentence in tokenized[0]], _BATCH_CHARACTERS):
                batch = [[own[index] for index in group] for own in tokenized]
                parsed = self._parse([utterances[index] for index in group], batch, beam or 1)
                graphs.update(zip(group, parsed, strict=True))
        return [replace(graphs[index], id=utterance.id) for index, utterance in enumerate(utterances)]

    def _parse(self, utterances: list[Utterance], tokenized: list[list[Tokenized]], beam: int) -> list[Graph]:
        """`tokenized` is each network's own. They differ in their tokens, not in their text or words."""
        readers, sentences = [network.reader for network in self.networks], tokenized[0]
        passes: Passes = {}
        chars = {reader: reader.read_chars(own, passes) for reader, own in zip(readers, tokenized, strict=True)}
        passes.clear()
        words = [utterance.words for utterance in utterances]
        if any(utterance.raw for utterance in utterances):
            logits = averaged(reader.start_logits(chars[reader]) for reader in readers)
            for index, cuts in enumerate(propose_cuts(logits, sentences)):
                if utterances[index].raw:
                    words[index] = cut_words(words[index], cuts)
                    sentences[index] = sentences[index].cut_into(words[index])
        readings = [reader.read_words(chars[reader], sentences, words) for reader in readers]
        plans = Planner([(each.tagger, own) for each, own in zip(self.networks, readings, strict=True)]).plan(words)
        scorer = NetworkScorer(self.networks, [reading.words for reading in readings], plans)
        return [hypothesis.graph() for hypothesis in search(scorer, scorer.starts(), beam)]
