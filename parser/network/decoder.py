"""Parse with a trained network: text in, graphs out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import torch

from camr.corpus.errors import ConfigError
from camr.corpus.graph import Graph
from camr.parser.model import Placement, Utterance
from camr.parser.network.batches import batches
from camr.parser.network.devices import DTYPES, place, quantize
from camr.parser.network.memory import explaining_memory
from camr.parser.network.network import Network
from camr.parser.network.scorer import NetworkScorer
from camr.parser.network.storage import load_network
from camr.parser.network.tokenization import Tokenized
from camr.parser.search import search
from camr.parser.splitting.tokens import cut_words, widened

# Padded characters that advance together. Many, since each step has a fixed cost; the encoder takes them in parts.
_BATCH_CHARACTERS = 16384


def load_decoder(folder: Path, manifest: Mapping[str, Any], device: str, precision: str) -> "NetworkDecoder":
    is_int8 = precision == "int8"
    placement = place("cpu" if is_int8 and device == "auto" else device, "fp32" if is_int8 else precision)
    if is_int8 and placement.device != "cpu":
        raise ConfigError("Precision int8 is for the CPU. Pass --device cpu, or another precision.")
    with explaining_memory("Parse on the CPU with --device cpu."):
        decoder = NetworkDecoder(load_network(folder, manifest), placement)
    if is_int8:
        quantize(decoder.network.reader.encoder)
        decoder.placement = placement._replace(precision="int8")
    return decoder


class NetworkDecoder:
    """Takes the network over, and converts its weights to the precision in which it will run."""

    def __init__(self, network: Network, placement: Placement) -> None:
        self.placement, self.device, self.dtype = placement, torch.device(placement.device), DTYPES[placement.precision]
        lstm = network.actions.lstm
        exact = lstm.state_dict()
        self.network = network.eval().requires_grad_(False).to(self.device, self.dtype)
        if lstm.keeps_float32:
            lstm.float().load_state_dict(exact)

    def parse(self, utterances: Sequence[Utterance], beam: int | None = None) -> list[Graph]:
        tokenized = self.network.tokenizer([widened(each.words) if each.raw else each.words for each in utterances])
        graphs: dict[int, Graph] = {}
        with (
            torch.inference_mode(),
            torch.autocast(self.device.type, self.dtype, enabled=self.dtype != torch.float32),
            explaining_memory("Lower --beam, or parse on the CPU with --device cpu."),
        ):
            for group in batches([len(sentence.text) for sentence in tokenized], _BATCH_CHARACTERS):
                parsed = self._parse([utterances[i] for i in group], [tokenized[i] for i in group], beam or 1)
                graphs.update(zip(group, parsed, strict=True))
        return [replace(graphs[index], id=utterance.id) for index, utterance in enumerate(utterances)]

    def _parse(self, utterances: list[Utterance], tokenized: list[Tokenized], beam: int) -> list[Graph]:
        reader = self.network.reader
        chars = reader.read_chars(tokenized)
        words = [utterance.words for utterance in utterances]
        if any(utterance.raw for utterance in utterances):
            for index, cuts in enumerate(reader.propose_cuts(chars, tokenized)):
                if utterances[index].raw:
                    words[index] = cut_words(words[index], cuts)
                    tokenized[index] = tokenized[index].cut_into(words[index])
        reading = reader.read_words(chars, tokenized, words)
        scorer = NetworkScorer(self.network, reading.words, self.network.tagger.predict(reading, words))
        return [hypothesis.graph() for hypothesis in search(scorer, scorer.starts(), beam)]
