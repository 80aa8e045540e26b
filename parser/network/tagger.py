"""Choose every Shift of a sentence in three passes: each word's layout, each tail's owner, each node's rule."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from camr.corpus.graph import Anchor, Node, Piece, anchored_text
from camr.parser.config import NetworkSettings
from camr.parser.network.batching import offsets
from camr.parser.network.history import HistoryClassifier
from camr.parser.network.layers import (
    DISTANCES,
    IMPOSSIBLE,
    Layer,
    Pointer,
    distance_bucket,
    embedding,
    hidden_layer,
    on_host,
    rows_of,
)
from camr.parser.network.plan import Layout, Plan
from camr.parser.network.reader import Reading
from camr.parser.network.vocabulary import Vocabulary
from camr.parser.transitions.actions import Shift
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.rules import DictPred, Lemma, Rule

_OWNER_REACH = 32  # How many nodes back the owner of a tail may lie.
_RULES_TRIED = 4


class _Slots(NamedTuple):
    """The nodes and tails that some layouts call for. Words and nodes are numbered through the whole batch."""

    node_words: np.ndarray
    node_pieces: list[Piece]
    node_sentences: np.ndarray
    tail_words: np.ndarray
    tail_pieces: list[Piece]
    tail_sentences: np.ndarray

    @classmethod
    def of(cls, layouts: Sequence[Sequence[Layout]]) -> "_Slots":
        nodes: list[tuple[int, int]] = []
        node_pieces, tails, tail_pieces = [], [], []
        word = 0
        for sentence, row in enumerate(layouts):
            earlier = len(nodes)
            for place, (heads, tail, _) in enumerate(row, 1):
                if tail is not None and len(nodes) > earlier:
                    tails.append((word, sentence))
                    tail_pieces.append(Piece(place, tail))
                for chars in heads:
                    nodes.append((word, sentence))
                    node_pieces.append(Piece(place, chars))
                word += 1
        node_words, node_sentences = np.array(nodes, np.int64).reshape(-1, 2).T
        tail_words, tail_sentences = np.array(tails, np.int64).reshape(-1, 2).T
        return cls(node_words, node_pieces, node_sentences, tail_words, tail_pieces, tail_sentences)

    @property
    def nearest_owners(self) -> np.ndarray:
        return self.node_words.searchsorted(self.tail_words) - 1


class Tagger(Layer):
    def __init__(self, vocabulary: Vocabulary, lexicon: Lexicon, settings: NetworkSettings) -> None:
        super().__init__()
        width, dropout = settings.width, settings.dropout
        self.vocabulary, self.lexicon = vocabulary, lexicon
        ids = vocabulary.rule_ids
        offered = {word: [DictPred(sense) for sense in senses] for word, senses in lexicon.senses.items()}
        listed = {word: [ids[rule] for rule in rules if rule in ids] for word, rules in offered.items()}
        word_layouts, text_rules = (
            (vocabulary.word_layouts, vocabulary.text_rules) if settings.word_history else ({}, {})
        )
        self.layout_hidden = hidden_layer(width, width, dropout)
        self.layouts = HistoryClassifier(width, len(vocabulary.layouts), word_layouts, {})
        self.part = nn.Linear(width, width)
        self.is_part = embedding(2, width)
        self.owner_keys = nn.Linear(width, width // 4)
        self.owners = Pointer(width, width // 4, (DISTANCES, DISTANCES))
        self.rule_hidden = hidden_layer(2 * width, width, dropout)
        self.rules = HistoryClassifier(width, len(vocabulary.rules), text_rules, listed)
        self._shortest_words = np.array([layout.shortest_word for layout in vocabulary.layouts])

    def loss(self, reading: Reading, plans: Sequence[Plan]) -> Tensor:
        words = [word for plan in plans for word in plan.words]
        layouts = [self.vocabulary.layout_ids[layout] for plan in plans for layout in plan.layouts]
        slots = _Slots.of([plan.layouts for plan in plans])
        nodes = self._node_vectors(reading, slots)
        anchors = [shift.anchor for plan in plans for shift in plan.shifts]
        takers: dict[tuple[int, int], int] = {}
        for node, (sentence, anchor) in enumerate(zip(slots.node_sentences.tolist(), anchors, strict=True)):
            for piece in anchor:
                takers.setdefault((sentence, piece.word), node)
        tails = zip(slots.tail_sentences.tolist(), slots.tail_pieces, strict=True)
        owners = np.array([takers[sentence, piece.word] for sentence, piece in tails], np.int64)
        steps_back = slots.nearest_owners - owners
        texts = [anchored_text(shift.anchor, plan.words) for plan in plans for shift in plan.shifts]
        rules = [self.vocabulary.rule_ids[shift.rule] for plan in plans for shift in plan.shifts]
        return (
            self.cross_entropy(self._layout_logits(reading, words, layouts), layouts)
            + self.cross_entropy(
                self._owner_logits(reading, slots, nodes), np.where(steps_back < _OWNER_REACH, steps_back, -1)
            )
            + self.cross_entropy(self.rules(self._rule_vectors(reading, slots, nodes, owners), texts, rules), rules)
        )

    def predict(self, reading: Reading, sentences: Sequence[tuple[str, ...]]) -> list[Plan]:
        layouts, word_chances = self._choose_layouts(reading, sentences)
        slots = _Slots.of(layouts)
        nodes = self._node_vectors(reading, slots)
        owner_chances = on_host(self._owner_logits(reading, slots, nodes).softmax(-1))
        owners = slots.nearest_owners - owner_chances.argmax(1)
        chances = word_chances[slots.node_words]
        np.multiply.at(chances, owners, owner_chances.max(1) * word_chances[slots.tail_words])
        anchors: list[Anchor] = [(piece,) for piece in slots.node_pieces]
        for owner, piece in zip(owners.tolist(), slots.tail_pieces, strict=True):
            anchors[owner] += (piece,)
        homes = slots.node_sentences.tolist()
        texts = [anchored_text(anchor, sentences[home]) for anchor, home in zip(anchors, homes, strict=True)]
        logits = self.rules(self._rule_vectors(reading, slots, nodes, owners), texts)
        best = logits.softmax(-1).topk(min(_RULES_TRIED, logits.shape[1]))
        stays = (np.diff(slots.node_words, append=-1) == 0).tolist()
        rule_chances = (on_host(best.values) * chances[:, None]).tolist()
        plans = [Plan(words, row, [], [], [], []) for words, row in zip(sentences, layouts, strict=True)]
        for home, anchor, stay, rules, odds in zip(
            homes, anchors, stays, best.indices.tolist(), rule_chances, strict=True
        ):
            plan = plans[home]
            rule, node, chance = self._first_that_applies(rules, odds, anchor, plan.words)
            plan.shifts.append(Shift(rule, anchor, stay))
            plan.nodes.append(node)
            plan.places.append(anchor[0].word)
            plan.confidences.append(chance)
        return plans

    def _choose_layouts(
        self, reading: Reading, sentences: Sequence[tuple[str, ...]]
    ) -> tuple[list[list[Layout]], np.ndarray]:
        words = [word for sentence in sentences for word in sentence]
        chances = on_host(self._layout_logits(reading, words).softmax(-1))
        chosen = chances.argmax(1)
        has_heads = np.array([bool(layout.heads) for layout in self.vocabulary.layouts])[chosen]
        sizes = [len(sentence) for sentence in sentences]
        firsts = offsets(sizes)
        # A graph needs a node, so a sentence with none takes its likeliest whole word, which is layout 0.
        for sentence in np.flatnonzero(~np.logical_or.reduceat(has_heads, firsts)):
            first = firsts[sentence]
            chosen[first + chances[first : first + sizes[sentence], 0].argmax()] = 0
        flat = [self.vocabulary.layouts[index] for index in chosen.tolist()]
        layouts = [flat[first : first + size] for first, size in zip(firsts.tolist(), sizes, strict=True)]
        return layouts, chances[np.arange(len(chosen)), chosen]

    def _first_that_applies(
        self, rules: list[int], chances: list[float], anchor: Anchor, words: tuple[str, ...]
    ) -> tuple[Rule, Node, float]:
        for index, chance in zip(rules, chances, strict=True):
            rule = self.vocabulary.rules[index]
            if node := rule.make(anchor, words, self.lexicon):
                return rule, node, chance
        return Lemma(), Node(anchored_text(anchor, words), anchor), 0.0

    def _layout_logits(self, reading: Reading, words: list[str], gold: list[int] | None = None) -> Tensor:
        too_short = np.array([len(word) for word in words])[:, None] < self._shortest_words
        logits = self.layouts(self.layout_hidden(reading.words), words, gold)
        return logits.masked_fill(self.put(too_short, np.bool_), IMPOSSIBLE)

    def _node_vectors(self, reading: Reading, slots: _Slots) -> Tensor:
        first_chars = np.array([piece.chars[0] if piece.chars else 0 for piece in slots.node_pieces], np.int64)
        chars = rows_of(reading.chars, self.put(reading.starts[slots.node_words] + np.maximum(first_chars - 1, 0)))
        words = rows_of(reading.words, self.put(slots.node_words))
        return words + self.part(chars) + self.is_part(self.put(first_chars > 0))

    def _owner_logits(self, reading: Reading, slots: _Slots, nodes: Tensor) -> Tensor:
        """[tails, _OWNER_REACH], the nearest node first."""
        steps_back = np.arange(_OWNER_REACH)
        reached = slots.nearest_owners[:, None] - steps_back
        candidates = np.maximum(reached, 0)
        allowed = (reached >= 0) & (slots.node_sentences[candidates] == slots.tail_sentences[:, None])
        distances = np.broadcast_arrays(steps_back, slots.tail_words[:, None] - slots.node_words[candidates])
        keys = rows_of(self.owner_keys(nodes), self.put(candidates))
        tails = rows_of(reading.words, self.put(slots.tail_words))
        return self.owners(tails, keys, distance_bucket(np.stack(distances, -1)), allowed)

    def _rule_vectors(self, reading: Reading, slots: _Slots, nodes: Tensor, owners: np.ndarray) -> Tensor:
        tails = rows_of(reading.words, self.put(slots.tail_words)).to(nodes.dtype)
        return self.rule_hidden(torch.cat((nodes, torch.zeros_like(nodes).index_add(0, self.put(owners), tails)), -1))
