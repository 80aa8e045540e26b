"""The whole network, and its loss on a batch of examples."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from torch import Tensor

from camr.parser.config import NetworkSettings
from camr.parser.network.encoder.frozen import FrozenEncoder
from camr.parser.network.encoder.int8_graph import int8_graph
from camr.parser.network.encoder.layers import layers_read
from camr.parser.network.encoder.protocol import Encoder
from camr.parser.network.encoder.tokenization import SentenceTokenizer
from camr.parser.network.encoder.tuned import TunedEncoder
from camr.parser.network.inputs.examples import Batch, Example
from camr.parser.network.inputs.features import Describer, Kind
from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.network.modules.actions import ActionNetwork, Context, stacked_targets
from camr.parser.network.modules.layers import Layer, rows_of
from camr.parser.network.modules.losses import Decisions, total_loss
from camr.parser.network.modules.reader import Reader, windows_of
from camr.parser.network.modules.tagger import Tagger
from camr.parser.network.runtime.batches import padded
from camr.parser.transitions.lexicon import Lexicon

if TYPE_CHECKING:
    from transformers import PreTrainedModel

_OUTLINE_WEIGHT = 0.5


class Network(Layer):
    def __init__(
        self,
        encoder: Encoder,
        tokenizer: SentenceTokenizer,
        vocabulary: Vocabulary,
        lexicon: Lexicon,
        settings: NetworkSettings,
        revision: str = "",
    ) -> None:
        super().__init__()
        self.tokenizer, self.vocabulary, self.lexicon, self.settings = tokenizer, vocabulary, lexicon, settings
        self.encoder = encoder
        self.revision = revision  # The Hub commit that its encoder came from.
        self.reader = Reader(encoder, vocabulary, settings)
        self.tagger = Tagger(vocabulary, lexicon, settings)
        self.actions = ActionNetwork(vocabulary, settings)

    @property
    def pretrained(self) -> "PreTrainedModel":
        """A network that was loaded in int8 has none."""
        assert isinstance(self.encoder, TunedEncoder | FrozenEncoder)
        return self.encoder.model

    def int8_graph(self, pruned: "PreTrainedModel | None" = None) -> bytes:
        """The graph of its encoder, or of that one pruned, for an `Int8Encoder`."""
        return int8_graph(pruned or self.pretrained, layers_read(self.pretrained, self.settings), self.tokenizer)

    def forward(self, batch: Batch, r_drop: float = 0) -> Tensor:
        """The loss, summed over every decision in the batch. For R-Drop, all but the encoder runs twice."""
        layers = self.encoder.layers(windows_of([example.tokens for example in batch.examples]), self.training)
        if r_drop:
            return total_loss(self.decisions([*batch.examples] * 2, layers.repeat(2, 1, 1)), r_drop)
        return total_loss(self.decisions(batch.examples, layers))

    def decisions(self, examples: Sequence[Example], layers: Tensor) -> Iterator[Decisions]:
        tokens, plans = [example.tokens for example in examples], [example.plan for example in examples]
        chars = self.reader.read_chars(tokens, layers)
        reading = self.reader.read_words(chars, tokens, [plan.words for plan in plans])
        context = self.actions.read(reading.words, plans, Describer(self.vocabulary))
        yield self.reader.splitting(chars, tokens)
        yield from self.tagger.decisions(reading, plans)
        if context.head_logits is not None:
            heads = padded([row for example in examples for row in example.heads], -1)
            yield Decisions(context.head_logits.flatten(0, 2), self.to_device(heads.flatten())[0])
        if context.outline_logits:
            yield from self._outline_decisions(context, examples)
        yield from self._action_decisions(context, examples)

    def _outline_decisions(self, context: Context, examples: Sequence[Example]) -> list[Decisions]:
        tags = np.full((len(examples), context.size, len(context.outline_logits)), -1)
        for rows, example in zip(tags, examples, strict=True):
            rows[: len(example.tags)] = example.tags
        columns = zip(context.outline_logits, self.to_device(tags)[0].flatten(0, 1).T, strict=True)
        return [Decisions(logits.flatten(0, 1), gold, _OUTLINE_WEIGHT) for logits, gold in columns]

    def _action_decisions(self, context: Context, examples: Sequence[Example]) -> Iterator[Decisions]:
        network = self.actions
        states = np.concatenate([example.states for example in examples], dtype=np.int64)
        kinds, labels, nodes = np.concatenate([example.answers for example in examples], dtype=np.int64).T
        sentences = np.repeat(np.arange(len(examples)), [len(example.states) for example in examples])
        labelled = {kind: np.flatnonzero(kinds == kind) for kind in (Kind.LEFT, Kind.RIGHT, Kind.INSERT)}
        links = np.flatnonzero(kinds == Kind.LINK)
        joins = np.flatnonzero(np.isin(kinds, (Kind.LEFT, Kind.RIGHT, Kind.LINK)))
        candidates = context.candidates[sentences[joins]]
        is_relation = _among(candidates, [words for example in examples for words in example.relations])
        kind_ids, label_ids, link_rows, link_nodes, join_rows, relations, *labelled_rows = self.to_device(
            kinds, labels, links, nodes[links], joins, is_relation, *labelled.values()
        )

        hidden = network.hidden(context, sentences, states)
        yield Decisions(network.kind_logits(hidden, states), kind_ids)
        for kind, rows in zip(labelled, labelled_rows, strict=True):
            yield Decisions(network.label_layer(kind)(rows_of(hidden, rows)), label_ids[rows])

        targets = stacked_targets([rows for example in examples for rows in example.targets])
        chosen = targets[np.arange(len(links)), nodes[links]]
        linking = context, rows_of(hidden, link_rows), sentences[links]
        yield Decisions(network.target_logits(*linking, states[links], targets), link_nodes)
        yield Decisions(network.link_role_logits(*linking, chosen), label_ids[link_rows])

        link_places = np.zeros_like(kinds)
        link_places[links] = chosen[:, 0]
        edges = np.stack((kinds, labels, link_places), 1)[joins]
        is_used = _among(candidates, [words for example in examples for words in example.used])
        joining = context, rows_of(hidden, join_rows), sentences[joins], states[joins]
        yield Decisions(network.relation_logits(*joining, edges, is_used), relations)


def _among(candidates: np.ndarray, words: Sequence[Sequence[int]]) -> np.ndarray:
    return (candidates[..., None] == padded(words, -1)[:, None]).any(-1)
