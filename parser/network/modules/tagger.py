"""Score the parts of every Shift of a sentence: each word's use, each tail's owner, each node's rule."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from camr.corpus.graph import anchored_text
from camr.parser.config import NetworkSettings
from camr.parser.network.inputs.shift_plan import Plan
from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.network.modules.history import HistoryClassifier
from camr.parser.network.modules.layers import IMPOSSIBLE, Layer, embedding, hidden_layer, rows_of
from camr.parser.network.modules.losses import Decisions
from camr.parser.network.modules.reader import Reading
from camr.parser.network.modules.tails import NOBODY, OwnerPointer, Slots
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.rules import DictPred


class Tagger(Layer):
    def __init__(self, vocabulary: Vocabulary, lexicon: Lexicon, settings: NetworkSettings) -> None:
        super().__init__()
        width, dropout = settings.width, settings.dropout
        self.vocabulary, self.lexicon = vocabulary, lexicon
        ids = vocabulary.rule_ids
        offered = {word: [DictPred(sense) for sense in senses] for word, senses in lexicon.senses.items()}
        listed = {word: [ids[rule] for rule in rules if rule in ids] for word, rules in offered.items()}
        use_tallies, text_rules = (vocabulary.use_tallies, vocabulary.text_rules) if settings.word_history else ({}, {})
        # These two choose each word's use. Saved weights go by their names.
        self.layout_hidden = hidden_layer(width, width, dropout)
        self.layouts = HistoryClassifier(width, len(vocabulary.uses), use_tallies, {})
        self.part = nn.Linear(width, width)
        self.is_part = embedding(2, width)
        self.owners = OwnerPointer(width, text_rules)
        self.rule_hidden = hidden_layer(2 * width, width, dropout)
        self.rules = HistoryClassifier(width, len(vocabulary.rules), text_rules, listed)
        self._shortest_words = np.array([use.shortest_word for use in vocabulary.uses])

    def decisions(self, reading: Reading, plans: Sequence[Plan]) -> list[Decisions]:
        words = [word for plan in plans for word in plan.words]
        uses = [self.vocabulary.use_ids[use] for plan in plans for use in plan.uses]
        slots = Slots.of([plan.uses for plan in plans])
        if not slots.node_pieces:
            return [Decisions(self.use_logits(reading, words, uses), self.to_device(uses)[0])]
        nodes = self.node_vectors(reading, slots)
        anchors = [shift.anchor for plan in plans for shift in plan.shifts]
        takers: dict[tuple[int, int], int] = {}
        for node, (sentence, anchor) in enumerate(zip(slots.node_sentences.tolist(), anchors, strict=True)):
            for piece in anchor:
                takers.setdefault((sentence, piece.word), node)
        tails = zip(slots.word_sentences[slots.tail_words].tolist(), slots.tail_pieces, strict=True)
        owners = np.array([takers[sentence, piece.word] for sentence, piece in tails], np.int64)
        steps_back = slots.nodes_before(slots.tail_words) - owners
        answers = np.full(len(words), NOBODY)
        answers[slots.tail_words] = np.where(steps_back < NOBODY, steps_back, -1)
        texts = [anchored_text(shift.anchor, plan.words) for plan in plans for shift in plan.shifts]
        wholes = {word: texts[owner] for word, owner in zip(slots.tail_words.tolist(), owners.tolist(), strict=True)}
        rules = [self.vocabulary.rule_ids[shift.rule] for plan in plans for shift in plan.shifts]
        use_ids, owner_ids, rule_ids = self.to_device(uses, answers, rules)
        return [
            Decisions(self.use_logits(reading, words, uses), use_ids),
            Decisions(self.owners(slots, words, reading.words, nodes, np.arange(len(words)), wholes), owner_ids),
            Decisions(self.rules(self.rule_vectors(reading, slots, nodes, owners), texts, rules), rule_ids),
        ]

    def use_logits(self, reading: Reading, words: list[str], gold: list[int] | None = None) -> Tensor:
        too_short = np.array([len(word) for word in words])[:, None] < self._shortest_words
        logits = self.layouts(self.layout_hidden(reading.words), words, gold)
        return logits.masked_fill(self.to_device(too_short)[0], IMPOSSIBLE)

    def node_vectors(self, reading: Reading, slots: Slots) -> Tensor:
        first_chars = np.array([piece.chars[0] if piece.chars else 0 for piece in slots.node_pieces], np.int64)
        chars = reading.starts[slots.node_words] + np.maximum(first_chars - 1, 0)
        repeats = slots.node_repeats()
        char_rows, word_rows, is_part, ranks = self.to_device(chars, slots.node_words, first_chars > 0, repeats)
        part = self.part(rows_of(reading.chars, char_rows))
        vectors = rows_of(reading.words, word_rows) + part + self.is_part(is_part.long())
        if not repeats.any():
            return vectors
        # Nodes on the same characters must differ. The mark is fixed, so that saved weights keep their shape.
        return vectors + torch.sin(ranks[:, None] * torch.arange(vectors.shape[1], device=self.device)).to(
            vectors.dtype
        )

    def rule_vectors(self, reading: Reading, slots: Slots, nodes: Tensor, owners: np.ndarray) -> Tensor:
        tail_rows, owner_rows = self.to_device(slots.tail_words, owners)
        tails = rows_of(reading.words, tail_rows).to(nodes.dtype)
        # In place, since on MPS index_add with no rows to add gives uninitialised memory.
        return self.rule_hidden(torch.cat((nodes, torch.zeros_like(nodes).index_add_(0, owner_rows, tails)), -1))
