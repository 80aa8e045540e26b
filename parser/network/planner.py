"""Choose every Shift of a sentence in three passes: each word's use, each tail's owner, each node's rule."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from torch import Tensor

from camr.corpus.graph import Anchor, Node, anchored_text
from camr.parser.network.batches import offsets
from camr.parser.network.layers import averaged, on_host
from camr.parser.network.plan import Plan, WordUse
from camr.parser.network.reader import Reading
from camr.parser.network.tagger import Tagger
from camr.parser.network.tails import NOBODY, Slots
from camr.parser.transitions.actions import Shift
from camr.parser.transitions.numerals import is_only_a_number
from camr.parser.transitions.rules import Lemma, Name, Number, Rule

_RULES_TRIED = 4
_LEAST_TAIL_CHANCE = 0.01
_WithNodes = list[tuple[Tagger, Reading, Tensor]]  # Each member, with its vectors of the nodes.


class Planner:
    """The members are taggers with the same labels, each with its own reading of one batch."""

    def __init__(self, members: Sequence[tuple[Tagger, Reading]]) -> None:
        self._members = members
        vocabulary = self.vocabulary = members[0][0].vocabulary
        self.lexicon = members[0][0].lexicon
        self._reads_numbers = any(isinstance(rule, Number) for rule in vocabulary.rules)
        self._has_heads = np.array([bool(use.heads) for use in vocabulary.uses])
        self._has_tail = np.array([use.tail is not None for use in vocabulary.uses])

    def plan(self, sentences: Sequence[tuple[str, ...]]) -> list[Plan]:
        words = [word for sentence in sentences for word in sentence]
        uses, word_chances = self._choose_uses(words, [len(sentence) for sentence in sentences])
        slots = Slots.of(uses)
        nodes = self._with_nodes(slots)
        owner_logits = _owner_logits(nodes, slots, words, slots.tail_words)
        owner_chances = on_host(owner_logits[:, :NOBODY].softmax(-1))
        owners = slots.nodes_before(slots.tail_words) - owner_chances.argmax(1)
        chances = word_chances[slots.node_words]
        np.multiply.at(chances, owners, owner_chances.max(1) * word_chances[slots.tail_words])
        anchors: list[Anchor] = [(piece,) for piece in slots.node_pieces]
        for owner, piece in zip(owners.tolist(), slots.tail_pieces, strict=True):
            anchors[owner] += (piece,)
        homes = slots.node_sentences.tolist()
        texts = [anchored_text(anchor, sentences[home]) for anchor, home in zip(anchors, homes, strict=True)]
        logits = averaged(
            tagger.rules(tagger.rule_vectors(reading, slots, own, owners), texts) for tagger, reading, own in nodes
        )
        best = logits.softmax(-1).topk(min(_RULES_TRIED, logits.shape[1]))
        stays = (np.diff(slots.node_words, append=-1) == 0).tolist()
        rule_chances = (on_host(best.values) * chances[:, None]).tolist()
        plans = [Plan(words, row, [], [], [], []) for words, row in zip(sentences, uses, strict=True)]
        for home, anchor, stay, rules, odds in zip(
            homes, anchors, stays, best.indices.tolist(), rule_chances, strict=True
        ):
            plan = plans[home]
            is_repeat = bool(plan.shifts) and plan.shifts[-1].stay
            made = [node for node in plan.nodes if node.anchor == anchor] if is_repeat else []
            rule, node, chance = self._first_that_applies(rules, odds, anchor, plan.words, made)
            if node in made:  # No rule gives another concept, and a twin would say nothing.
                plan.shifts[-1] = replace(plan.shifts[-1], stay=stay)
                continue
            plan.shifts.append(Shift(rule, anchor, stay))
            plan.nodes.append(node)
            plan.places.append(anchor[0].word)
            plan.confidences.append(chance)
        return plans

    def _choose_uses(self, words: list[str], sizes: list[int]) -> tuple[list[list[WordUse]], np.ndarray]:
        """Words choose apart, so the 的 of 是…的 may be a tail though 是 starts no node. Its owner votes too."""
        chances = on_host(averaged(tagger.use_logits(reading, words) for tagger, reading in self._members).softmax(-1))
        chances[np.ix_([self._is_new_number(word) for word in words], ~(self._has_heads | self._has_tail))] = 0
        slots = Slots.of(self._likeliest(chances, sizes)[0])
        votes = chances[:, self._has_tail].sum(1)
        asked = np.flatnonzero(votes > _LEAST_TAIL_CHANCE)
        logits = _owner_logits(self._with_nodes(slots), slots, words, asked)
        votes[asked] += 1 - on_host(logits.softmax(-1)[:, NOBODY])
        return self._likeliest(chances * (self._has_tail == (votes > 1)[:, None]), sizes)

    def _with_nodes(self, slots: Slots) -> _WithNodes:
        return [(tagger, reading, tagger.node_vectors(reading, slots)) for tagger, reading in self._members]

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
        self, rules: list[int], chances: list[float], anchor: Anchor, words: tuple[str, ...], made: list[Node]
    ) -> tuple[Rule, Node, float]:
        text = anchored_text(anchor, words)
        is_number = self._is_new_number(text)
        for index, chance in zip(rules, chances, strict=True):
            rule = self.vocabulary.rules[index]
            may_apply = not is_number or isinstance(rule, Number | Name) or bool(made)
            if may_apply and (node := rule.make(anchor, words, self.lexicon)) and node not in made:
                return rule, node, chance
        rule = Number() if is_number else Lemma()
        return rule, Node(rule.concept(anchor, words, self.lexicon) or text, anchor), 0.0

    def _is_new_number(self, text: str) -> bool:
        """Such a text gets its value: it is not passed over, and not given its spelling or another number's value."""
        return self._reads_numbers and text not in self.vocabulary.text_rules and is_only_a_number(text)


def _owner_logits(members: _WithNodes, slots: Slots, words: list[str], asked: np.ndarray) -> Tensor:
    return averaged(tagger.owners(slots, words, reading.words, nodes, asked) for tagger, reading, nodes in members)
