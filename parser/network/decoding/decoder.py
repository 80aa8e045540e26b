"""Parse with a trained network: text in, graphs out."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from copy import deepcopy
from dataclasses import replace
from itertools import chain, pairwise

import torch
from torch import Tensor

from camr.corpus.graph import Graph
from camr.parser.model import Mention, Placement, Utterance
from camr.parser.network.decoding.beams import best_graphs
from camr.parser.network.decoding.best_moves import Member, NetworkScorer
from camr.parser.network.decoding.shift_choice import Planner
from camr.parser.network.decoding.states import States
from camr.parser.network.encoder.int8 import window_threads
from camr.parser.network.encoder.protocol import Encoder, Windows
from camr.parser.network.encoder.tokenization import Tokenized
from camr.parser.network.inputs.features import Describer
from camr.parser.network.modules.int8_layers import convert_to_int8
from camr.parser.network.modules.layers import BiLstm, averaged
from camr.parser.network.modules.network import Network
from camr.parser.network.modules.reader import propose_cuts, windows_of
from camr.parser.network.runtime.batches import batches
from camr.parser.network.runtime.devices import DTYPES
from camr.parser.network.runtime.memory import explaining_memory, return_freed_memory
from camr.parser.text.splitting.normalizing import Normalized
from camr.parser.text.splitting.tokens import cut_words, widened

# Padded characters that advance together. Many, since a step has a fixed cost; fewer on a CPU, to hold less.
_CPU_CHARACTERS, _GPU_CHARACTERS = 8192, 16384
_Batch = list[list[Tokenized]]  # Each network's own. They differ in their tokens, not in their text or words.
_Passes = dict[tuple[Encoder, Windows], Tensor]  # Members that share an encoder share its pass.


class NetworkDecoder:
    """Takes a network over, or those of an ensemble, and converts their weights to the precision in which they run."""

    def __init__(self, networks: Sequence[Network], placement: Placement) -> None:
        self.placement, self.device, self.dtype = placement, torch.device(placement.device), DTYPES[placement.precision]
        self.networks = networks
        self.takes_pasted_text = any(network.settings.normalize_text for network in networks)
        is_host = self.device.type == "cpu" and self.dtype == torch.float32
        self._hosts = [each.actions if is_host else deepcopy(each.actions).eval().cpu() for each in networks]
        for network in networks:
            exact = {part: part.state_dict() for part in network.modules() if isinstance(part, BiLstm)}
            network.eval().requires_grad_(False).to(self.device, self.dtype)
            for lstm, weights in exact.items():
                if lstm.keeps_float32:
                    lstm.float().load_state_dict(weights)
            # The chances of heads are summed over the batch's padding, so they must not be rounded.
            if network.encoder.is_int8 and not network.settings.head_selection:
                convert_to_int8(network)

    def parse(self, utterances: Sequence[Utterance], beam: int | None = None) -> list[Graph]:
        if not self.takes_pasted_text:
            return self._parse_as_given(utterances, beam)
        known = self.networks[0].vocabulary.character_ids
        views = [Normalized(each.words, each.raw, known, each.term_places()) for each in utterances]
        shown = list(map(_as_shown, utterances, views))
        return [view.restore(graph) for view, graph in zip(views, self._parse_as_given(shown, beam), strict=True)]

    def _parse_as_given(self, utterances: Sequence[Utterance], beam: int | None) -> list[Graph]:
        texts = [widened(each.words) if each.raw else each.words for each in utterances]
        tokenized = [network.tokenizer(texts) for network in self.networks]
        works_ahead = any(network.encoder.works_ahead for network in self.networks)
        budget = _CPU_CHARACTERS if self.device.type == "cpu" else _GPU_CHARACTERS
        groups = batches([len(sentence.text) for sentence in tokenized[0]], budget)
        grouped = [[[own[index] for index in group] for own in tokenized] for group in groups]
        graphs: dict[int, Graph] = {}
        with (
            torch.inference_mode(),
            torch.autocast(self.device.type, self.dtype, enabled=self.dtype != torch.float32),
            # Left to itself, cuDNN would round the LSTM's float32 to ten bits, and a graph would depend on its device.
            torch.backends.cudnn.flags(enabled=True, allow_tf32=False) if self.device.type == "cuda" else nullcontext(),
            explaining_memory("Lower --beam, or parse on the CPU with --device cpu."),
            window_threads() if works_ahead else nullcontext() as pool,
        ):
            for group, batch, passes in zip(groups, grouped, self._passes(grouped, pool), strict=True):
                parsed = self._parse([utterances[index] for index in group], batch, passes, beam or 1)
                graphs.update(zip(group, parsed, strict=True))
                # A float encoder would only ask for it again.
                if len(groups) > 1 and (works_ahead or group is groups[-1]):
                    return_freed_memory()
        return [replace(graphs[index], id=utterance.id) for index, utterance in enumerate(utterances)]

    def _passes(self, grouped: Sequence[_Batch], pool: Executor | None) -> Iterator[_Passes]:
        """The layers of each batch. An encoder may work on the next while this one is searched."""

        def begin(batch: _Batch) -> dict[tuple[Encoder, Windows], Callable[[], Tensor]]:
            wanted = {(each.encoder, windows_of(own)) for each, own in zip(self.networks, batch, strict=True)}
            return {(encoder, windows): encoder.begin(windows, pool) for encoder, windows in wanted}

        for begun, _ in pairwise(chain(map(begin, grouped), [{}])):
            yield {key: begun.pop(key)() for key in list(begun)}

    def _parse(self, utterances: list[Utterance], tokenized: _Batch, passes: _Passes, beam: int) -> list[Graph]:
        readers, sentences = [network.reader for network in self.networks], tokenized[0]
        chars = {
            each.reader: each.reader.read_chars(own, passes[each.encoder, windows_of(own)])
            for each, own in zip(self.networks, tokenized, strict=True)
        }
        passes.clear()
        words = [utterance.words for utterance in utterances]
        if any(utterance.raw for utterance in utterances):
            logits = averaged(reader.start_logits(chars[reader]) for reader in readers)
            for index, cuts in enumerate(propose_cuts(logits, sentences)):
                if utterances[index].raw:
                    words[index] = cut_words(words[index], cuts, utterances[index].term_places())
                    sentences[index] = sentences[index].cut_into(words[index])
        readings = [reader.read_words(chars[reader], sentences, words) for reader in readers]
        planner = Planner([(each.tagger, own) for each, own in zip(self.networks, readings, strict=True)])
        plans = planner.plan(words, [utterance.mentions for utterance in utterances])
        first, members = self.networks[0], []
        for network, host, reading in zip(self.networks, self._hosts, readings, strict=True):
            context = network.actions.read(reading.words, plans, Describer(first.vocabulary))
            members.append(Member(network.actions, context, host, context.on_host()))
        states = States(plans, first.vocabulary, first.lexicon, beam)
        return best_graphs(states, NetworkScorer(members, states).offer)


def _as_shown(utterance: Utterance, view: Normalized) -> Utterance:
    moved = view.moved() if utterance.mentions else {}
    mentions = tuple(Mention(moved[start], moved[end], type) for start, end, type in utterance.mentions)
    return utterance._replace(words=view.runs, mentions=mentions)
