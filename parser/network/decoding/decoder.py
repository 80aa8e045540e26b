"""Parse with a trained network: text in, graphs out."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from copy import deepcopy
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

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
from camr.parser.network.runtime.devices import DTYPES, one_thread
from camr.parser.network.runtime.memory import explaining_memory, return_freed_memory
from camr.parser.text.splitting.normalizing import Normalized
from camr.parser.text.splitting.tokens import cut_words, widened

# Padded characters that advance together. Many, since a step has a fixed cost; fewer on a CPU, to hold less.
_CPU_CHARACTERS, _GPU_CHARACTERS = 6144, 16384
_BATCHES_AHEAD = 2  # With one, a chunk's small last batch would leave the encoder idle.


class _Batch(NamedTuple):
    chunk_size: int
    places: list[int]  # In its chunk.
    utterances: list[Utterance]  # As the networks are shown them.
    views: list[Normalized | None]
    tokens: list[list[Tokenized]]  # Each network's own. They differ in their tokens, not in their text or words.
    passes: dict[tuple[Encoder, Windows], Callable[[], Tensor]]  # Members that share an encoder share its pass.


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
        return list(chain.from_iterable(self.parse_chunks([utterances], beam)))

    def parse_chunks(self, chunks: Iterable[Sequence[Utterance]], beam: int | None) -> Iterator[list[Graph]]:
        """An encoder may work on the next batch while this one is searched, or its chunk written."""
        works_ahead = any(network.encoder.works_ahead for network in self.networks)
        graphs: dict[int, Graph] = {}
        with window_threads() if works_ahead else nullcontext() as pool:
            begun = (batch for chunk in chunks for batch in self._batches(chunk, pool))
            for batch in _lagging(begun, _BATCHES_AHEAD if pool else 0):
                with self._running(), one_thread() if works_ahead else nullcontext():
                    parsed = self._parse(batch, beam or 1)
                for place, utterance, view, graph in zip(
                    batch.places, batch.utterances, batch.views, parsed, strict=True
                ):
                    graphs[place] = replace(view.restore(graph) if view else graph, id=utterance.id)
                is_last = len(graphs) == batch.chunk_size
                # A float encoder would only ask for it again.
                if len(parsed) < batch.chunk_size and (works_ahead or is_last):
                    return_freed_memory()
                if is_last:
                    yield [graphs.pop(place) for place in range(batch.chunk_size)]

    def _batches(self, utterances: Sequence[Utterance], pool: Executor | None) -> Iterator[_Batch]:
        known, is_pasted = self.networks[0].vocabulary.character_ids, self.takes_pasted_text
        views = [
            Normalized(each.words, each.raw, known, each.term_places()) if is_pasted else None for each in utterances
        ]
        shown = [_as_shown(each, view) if view else each for each, view in zip(utterances, views, strict=True)]
        texts = [widened(each.words) if each.raw else each.words for each in shown]
        tokenized = [network.tokenizer(texts) for network in self.networks]
        budget = _CPU_CHARACTERS if self.device.type == "cpu" else _GPU_CHARACTERS
        for places in batches([len(sentence.text) for sentence in tokenized[0]], budget):
            tokens = [[own[place] for place in places] for own in tokenized]
            wanted = {(each.encoder, windows_of(own)) for each, own in zip(self.networks, tokens, strict=True)}
            passes = {(encoder, windows): encoder.begin(windows, pool) for encoder, windows in wanted}
            yield _Batch(len(shown), places, [shown[at] for at in places], [views[at] for at in places], tokens, passes)

    @contextmanager
    def _running(self) -> Iterator[None]:
        with (
            torch.inference_mode(),
            torch.autocast(self.device.type, self.dtype, enabled=self.dtype != torch.float32),
            # Left to itself, cuDNN would round the LSTM's float32 to ten bits, and a graph would depend on its device.
            torch.backends.cudnn.flags(enabled=True, allow_tf32=False) if self.device.type == "cuda" else nullcontext(),
            explaining_memory("Lower --beam, or parse on the CPU with --device cpu."),
        ):
            yield

    def _parse(self, batch: _Batch, beam: int) -> list[Graph]:
        utterances, tokenized = batch.utterances, batch.tokens
        passes = {key: batch.passes.pop(key)() for key in list(batch.passes)}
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


def _lagging(batches: Iterator[_Batch], lag: int) -> Iterator[_Batch]:
    """Each is given once that many more have begun."""
    begun = deque(islice(batches, lag))
    for batch in batches:
        begun.append(batch)
        yield begun.popleft()
    while begun:
        yield begun.popleft()


def _as_shown(utterance: Utterance, view: Normalized) -> Utterance:
    moved = view.moved() if utterance.mentions else {}
    mentions = tuple(Mention(moved[start], moved[end], type) for start, end, type in utterance.mentions)
    return utterance._replace(words=view.runs, mentions=mentions)
