"""Choose every Shift of a sentence in three passes: each word's use, each tail's owner, each node's rule."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from camr.corpus.graph import Anchor, Node, anchored_text
from camr.parser.config import NetworkSettings
from camr.parser.network.batches import offsets
from camr.parser.network.history import HistoryClassifier
from camr.parser.network.layers import IMPOSSIBLE, Layer, cross_entropy, embedding, hidden_layer, on_host, rows_of
from camr.parser.network.plan import Plan, WordUse
from camr.parser.network.reader import Reading
from camr.parser.network.tails import NOBODY, OwnerPointer, Slots
from camr.parser.network.vocabulary import Vocabulary
from camr.parser.transitions.actions import Shift
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.numerals import is_only_a_number
from camr.parser.transitions.rules import DictPred, Lemma, Name, Number, Rule

_RULES_TRIED = 4
_LEAST_TAIL_CHANCE = 0.01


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
        self._reads_numbers = any(isinstance(rule, Number) for rule in vocabulary.rules)
        self._shortest_words = np.array([use.shortest_word for use in vocabulary.uses])
        self._has_heads = np.array([bool(use.heads) for use in vocabulary.uses])
        self._has_tail = np.array([use.tail is not None for use in vocabulary.uses])

    def loss(self, reading: Reading, plans: Sequence[Plan]) -> Tensor:
        words = [word for plan in plans for word in plan.words]
        uses = [self.vocabulary.use_ids[use] for plan in plans for use in plan.uses]
        slots = Slots.of([plan.uses for plan in plans])
        nodes = self._node_vectors(reading, slots)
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
        return (
            cross_entropy(self._use_logits(reading, words, uses), use_ids)
            + cross_entropy(self.owners(slots, words, reading.words, nodes, np.arange(len(words)), wholes), owner_ids)
            + cross_entropy(self.rules(self._rule_vectors(reading, slots, nodes, owners), texts, rules), rule_ids)
        )

    def predict(self, reading: Reading, sentences: Sequence[tuple[str, ...]]) -> list[Plan]:
        words = [word for sentence in sentences for word in sentence]
        uses, word_chances = self._choose_uses(reading, words, [len(sentence) for sentence in sentences])
        slots = Slots.of(uses)
        nodes = self._node_vectors(reading, slots)
        owner_logits = self.owners(slots, words, reading.words, nodes, slots.tail_words)
        owner_chances = on_host(owner_logits[:, :NOBODY].softmax(-1))
        owners = slots.nodes_before(slots.tail_words) - owner_chances.argmax(1)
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
        plans = [Plan(words, row, [], [], [], []) for words, row in zip(sentences, uses, strict=True)]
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

    def _choose_uses(
        self, reading: Reading, words: list[str], sizes: list[int]
    ) -> tuple[list[list[WordUse]], np.ndarray]:
        """Words choose apart, so the 的 of 是…的 may be a tail though 是 starts no node. Its owner votes too."""
        chances = on_host(self._use_logits(reading, words).softmax(-1))
        chances[np.ix_([self._is_new_number(word) for word in words], ~(self._has_heads | self._has_tail))] = 0
        slots = Slots.of(self._likeliest(chances, sizes)[0])
        votes = chances[:, self._has_tail].sum(1)
        asked = np.flatnonzero(votes > _LEAST_TAIL_CHANCE)
        logits = self.owners(slots, words, reading.words, self._node_vectors(reading, slots), asked)
        votes[asked] += 1 - on_host(logits.softmax(-1)[:, NOBODY])
        return self._likeliest(chances * (self._has_tail == (votes > 1)[:, None]), sizes)

    def _likeliest(self, chances: np.ndarray, sizes: list[int]) -> tuple[list[list[WordUse]], np.ndarray]:
        chosen, firsts = chances.argmax(1), offsets(sizes)
        # A graph needs a node, so a sentence with none takes its likeliest whole word, which is use 0.
        for sentence in np.flatnonzero(~np.logical_or.reduceat(self._has_heads[chosen], firsts)):
            first = firsts[sentence]
            chosen[first + chances[first : first + sizes[sentence], 0].argmax()] = 0
        flat = [self.vocabulary.uses[index] for index in chosen.tolist()]
        uses = [flat[first : first + size] for first, size in zip(firsts.tolist(), sizes, strict=True)]
        return uses, chances[np.arange(len(chosen)), chosen]

    def _first_that_applies(
        self, rules: list[int], chances: list[float], anchor: Anchor, words: tuple[str, ...]
    ) -> tuple[Rule, Node, float]:
        text = anchored_text(anchor, words)
        is_number = self._is_new_number(text)
        for index, chance in zip(rules, chances, strict=True):
            rule = self.vocabulary.rules[index]
            if (not is_number or isinstance(rule, Number | Name)) and (node := rule.make(anchor, words, self.lexicon)):
                return rule, node, chance
        rule = Number() if is_number else Lemma()
        return rule, Node(rule.concept(anchor, words, self.lexicon) or text, anchor), 0.0

    def _is_new_number(self, text: str) -> bool:
        """Such a text gets its value: it is not passed over, and not given its spelling or another number's value."""
        return self._reads_numbers and text not in self.vocabulary.text_rules and is_only_a_number(text)

    def _use_logits(self, reading: Reading, words: list[str], gold: list[int] | None = None) -> Tensor:
        too_short = np.array([len(word) for word in words])[:, None] < self._shortest_words
        logits = self.layouts(self.layout_hidden(reading.words), words, gold)
        return logits.masked_fill(self.to_device(too_short)[0], IMPOSSIBLE)

    def _node_vectors(self, reading: Reading, slots: Slots) -> Tensor:
        first_chars = np.array([piece.chars[0] if piece.chars else 0 for piece in slots.node_pieces], np.int64)
        chars = reading.starts[slots.node_words] + np.maximum(first_chars - 1, 0)
        char_rows, word_rows, is_part = self.to_device(chars, slots.node_words, first_chars > 0)
        part = self.part(rows_of(reading.chars, char_rows))
        return rows_of(reading.words, word_rows) + part + self.is_part(is_part.long())

    def _rule_vectors(self, reading: Reading, slots: Slots, nodes: Tensor, owners: np.ndarray) -> Tensor:
        tail_rows, owner_rows = self.to_device(slots.tail_words, owners)
        tails = rows_of(reading.words, tail_rows).to(nodes.dtype)
        return self.rule_hidden(torch.cat((nodes, torch.zeros_like(nodes).index_add(0, owner_rows, tails)), -1))
