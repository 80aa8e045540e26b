"""Choose every Shift of a sentence in three passes: each word's use, each tail's owner, each node's rule."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from torch import Tensor

from camr.corpus.graph import Anchor, Node, anchored_text
from camr.parser.network.batches import offsets
from camr.parser.network.layers import averaged, on_host
from camr.parser.network.plan import Plan, WordUse
from camr.parser.network.reader import Reading
from camr.parser.network.tagger import Tagger
from camr.parser.network.tails import NOBODY, Slots
from camr.parser.network.uses import allowed_uses, fixed_uses, may_extend
from camr.parser.transitions.actions import Shift
from camr.parser.transitions.concept_laws import holds_number
from camr.parser.transitions.expressions import find_expressions
from camr.parser.transitions.rules import Lemma, Name, Number, Rule

_RULES_TRIED = 8
_LEAST_TAIL_CHANCE = 0.01
_WHOLE_WORD = 0  # The first use of every vocabulary.
_WithNodes = list[tuple[Tagger, Reading, Tensor]]  # Each member, with its vectors of the nodes.


class _Anchoring(NamedTuple):
    slots: Slots
    nodes: _WithNodes
    owners: np.ndarray  # Of each tail, like the next.
    chances: np.ndarray
    anchors: list[Anchor]  # Of each node, like the next.
    fixed: dict[int, Shift]  # Those that expressions make.


class Planner:
    """For one batch. The members are taggers with the same labels, each with its own reading of it."""

    def __init__(self, members: Sequence[tuple[Tagger, Reading]], sentences: Sequence[tuple[str, ...]]) -> None:
        self._members, self._sentences = members, sentences
        vocabulary = self.vocabulary = members[0][0].vocabulary
        self.lexicon, self._experience = members[0][0].lexicon, vocabulary.experience
        self._has_heads = np.array([bool(use.heads) for use in vocabulary.uses])
        self._has_tail = np.array([use.tail is not None for use in vocabulary.uses])
        self._words = [word for sentence in sentences for word in sentence]
        self._firsts = offsets([len(sentence) for sentence in sentences])
        self._expressions = [find_expressions(sentence, self._experience) for sentence in sentences]
        self._fixed_uses = {
            first + place - 1: use
            for first, sentence, own in zip(self._firsts.tolist(), sentences, self._expressions, strict=True)
            for place, use in fixed_uses(sentence, own).items()
        }

    def plan(self) -> list[Plan]:
        sentences, use_chances = self._sentences, self._use_chances()
        while True:
            uses, word_chances = self._likeliest(use_chances)
            (slots, nodes, owners, owner_chances, anchors, fixed), refused = self._anchor(uses)
            if not refused:
                break
            use_chances[refused] = 0  # So they take the first use, and are nodes of their own.
        chances = word_chances[slots.node_words]
        np.multiply.at(chances, owners, owner_chances * word_chances[slots.tail_words])
        homes = slots.node_sentences.tolist()
        texts = [anchored_text(anchor, sentences[home]) for anchor, home in zip(anchors, homes, strict=True)]
        logits = averaged(
            tagger.rules(tagger.rule_vectors(reading, slots, own, owners), texts) for tagger, reading, own in nodes
        )
        best = logits.softmax(-1).topk(min(_RULES_TRIED, logits.shape[1]))
        stays = (np.diff(slots.node_words, append=-1) == 0).tolist()
        rule_chances = (on_host(best.values) * chances[:, None]).tolist()
        plans = [
            Plan(words, row, [], [], [], [], own, self._experience.sorts(words))
            for words, row, own in zip(sentences, uses, self._expressions, strict=True)
        ]
        for number, (home, anchor, text, stay, rules, odds) in enumerate(
            zip(homes, anchors, texts, stays, best.indices.tolist(), rule_chances, strict=True)
        ):
            plan = plans[home]
            is_repeat = bool(plan.shifts) and plan.shifts[-1].stay
            made = [node for node in plan.nodes if node.anchor == anchor] if is_repeat else []
            offers = zip(map(self.vocabulary.rules.__getitem__, rules), odds, strict=True)
            if number in fixed:
                rule, chance = fixed[number].rule, 1.0
                node = rule.make(anchor, plan.words, self.lexicon) or Node(text, anchor)
            else:
                rule, node, chance = self._first_that_applies(offers, anchor, text, plan.words, made)
            if node in made:  # No rule gives another concept, and a twin would say nothing.
                plan.shifts[-1] = replace(plan.shifts[-1], stay=stay)
                continue
            plan.shifts.append(Shift(rule, anchor, stay))
            plan.nodes.append(node)
            plan.places.append(anchor[0].word)
            plan.confidences.append(chance)
        return plans

    def _use_chances(self) -> np.ndarray:
        """Words choose apart, so the 的 of 是…的 may be a tail though 是 starts no node. Its owner votes too."""
        words, members = self._words, self._members
        chances = on_host(averaged(tagger.use_logits(reading, words) for tagger, reading in members).softmax(-1))
        chances *= allowed_uses(words, self.vocabulary)
        chances[list(self._fixed_uses)] = np.arange(chances.shape[1]) == _WHOLE_WORD
        slots = Slots.of(self._likeliest(chances)[0])
        votes = chances[:, self._has_tail].sum(1)
        asked = np.flatnonzero(votes > _LEAST_TAIL_CHANCE)
        logits = _owner_logits(self._with_nodes(slots), slots, words, asked)
        votes[asked] += 1 - on_host(logits.softmax(-1)[:, NOBODY])
        return chances * (self._has_tail == (votes > 1)[:, None])

    def _anchor(self, uses: list[list[WordUse]]) -> tuple[_Anchoring, list[int]]:
        """With the words that cannot be the tails that they would be."""
        slots = Slots.of(uses)
        nodes = self._with_nodes(slots)
        chances = on_host(_owner_logits(nodes, slots, self._words, slots.tail_words)[:, :NOBODY].softmax(-1))
        owners = slots.nodes_before(slots.tail_words) - chances.argmax(1)
        numbers = np.flatnonzero(np.isin(slots.node_words, list(self._fixed_uses))).tolist()
        shifts = (shift for own in self._expressions for expression in own for shift in expression.shifts)
        fixed = dict(zip(numbers, shifts, strict=True))
        anchors = [fixed[node].anchor if node in fixed else (piece,) for node, piece in enumerate(slots.node_pieces)]
        # A tail with no node before it would be passed over.
        tails = np.flatnonzero([use.tail is not None for row in uses for use in row])
        refused = [word for word in np.setdiff1d(tails, slots.tail_words).tolist() if holds_number(self._words[word])]
        for word, owner, piece in zip(slots.tail_words.tolist(), owners.tolist(), slots.tail_pieces, strict=True):
            if word in self._fixed_uses:
                continue
            is_open = owner not in fixed or isinstance(fixed[owner].rule, Name)
            if is_open and may_extend(
                anchors[owner], piece, self._sentences[slots.word_sentences[word]], self._experience
            ):
                anchors[owner] += (piece,)
            else:
                refused.append(word)
        return _Anchoring(slots, nodes, owners, chances.max(1), anchors, fixed), refused

    def _with_nodes(self, slots: Slots) -> _WithNodes:
        return [(tagger, reading, tagger.node_vectors(reading, slots)) for tagger, reading in self._members]

    def _likeliest(self, chances: np.ndarray) -> tuple[list[list[WordUse]], np.ndarray]:
        chosen, spans = chances.argmax(1), list(pairwise([*self._firsts.tolist(), len(chances)]))
        # A graph needs a node, so a sentence with none takes its likeliest whole word.
        for sentence in np.flatnonzero(~np.logical_or.reduceat(self._has_heads[chosen], self._firsts)):
            first, end = spans[sentence]
            chosen[first + chances[first:end, _WHOLE_WORD].argmax()] = _WHOLE_WORD
        flat = [self.vocabulary.uses[index] for index in chosen.tolist()]
        for word, use in self._fixed_uses.items():
            flat[word] = use
        return [flat[first:end] for first, end in spans], chances[np.arange(len(chosen)), chosen]

    def _first_that_applies(
        self, offers: Iterable[tuple[Rule, float]], anchor: Anchor, text: str, words: tuple[str, ...], made: list[Node]
    ) -> tuple[Rule, Node, float]:
        pieces = [anchored_text((piece,), words) for piece in anchor] if len(anchor) > 1 else [text]
        for rule, chance in offers:
            node = self._experience.may_apply(rule, pieces) and rule.make(anchor, words, self.lexicon)
            if node and node not in made:
                return rule, node, chance
        rule = Number() if self._experience.is_new_number(text) else Lemma()
        return rule, Node(rule.concept(anchor, words, self.lexicon) or text, anchor), 0.0


def _owner_logits(members: _WithNodes, slots: Slots, words: list[str], asked: np.ndarray) -> Tensor:
    return averaged(tagger.owners(slots, words, reading.words, nodes, asked) for tagger, reading, nodes in members)
