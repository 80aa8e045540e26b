"""Choose the anchors of a batch's nodes in two passes: each word's use, then each tail's owner."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from torch import Tensor

from camr.corpus.graph import Anchor
from camr.parser.model import Mention
from camr.parser.network.decoding.uses import allowed_uses, fixed_uses, may_extend
from camr.parser.network.inputs.shift_plan import WordUse
from camr.parser.network.modules.layers import averaged
from camr.parser.network.modules.reader import Reading
from camr.parser.network.modules.tagger import Tagger
from camr.parser.network.modules.tails import NOBODY, Slots
from camr.parser.network.runtime.batches import offsets
from camr.parser.network.runtime.transfer import on_host
from camr.parser.transitions.concept_laws import holds_number
from camr.parser.transitions.expressions import find_expressions
from camr.parser.transitions.rules import Rule

_LEAST_TAIL_CHANCE = 0.01
_WHOLE_WORD = 0  # The first use of every vocabulary.
Members = Sequence[tuple[Tagger, Reading]]  # Taggers with the same labels, each with its own reading of one batch.
_WithNodes = list[tuple[Tagger, Reading, Tensor]]  # Each member, with its vectors of the nodes.


class Anchoring(NamedTuple):
    uses: list[list[WordUse]]
    slots: Slots
    members: _WithNodes
    owners: np.ndarray  # Of each tail.
    anchors: list[Anchor]  # Of each node, like the rest.
    chances: np.ndarray
    fixed: dict[int, Rule]  # Of the nodes that expressions make.


class Anchorer:
    """Words are numbered through the whole batch."""

    def __init__(
        self, members: Members, sentences: Sequence[tuple[str, ...]], mentions: Sequence[Sequence[Mention]]
    ) -> None:
        self._members, self._sentences, self._vocabulary = members, sentences, members[0][0].vocabulary
        self._has_heads = np.array([bool(use.heads) for use in self._vocabulary.uses])
        self._has_tail = np.array([use.tail is not None for use in self._vocabulary.uses])
        self._words = [word for sentence in sentences for word in sentence]
        self._firsts: list[int] = offsets([len(sentence) for sentence in sentences]).tolist()
        self.expressions = [
            find_expressions(sentence, self._vocabulary.experience, own)
            for sentence, own in zip(sentences, mentions, strict=True)
        ]
        self._fixed_uses = {
            first + place - 1: use
            for first, sentence, own in zip(self._firsts, sentences, self.expressions, strict=True)
            for place, use in fixed_uses(sentence, own).items()
        }
        self._chances = self._use_chances()

    def anchor(self) -> Anchoring:
        while True:
            anchoring, refused = self._attempt()
            if not refused:
                return anchoring
            for sentence, place in refused:
                self.refuse_tail(sentence, place)

    def refuse_tail(self, sentence: int, place: int) -> None:
        """From now on this word is a node of its own."""
        self._chances[self._firsts[sentence] + place - 1] = 0

    def _use_chances(self) -> np.ndarray:
        """Words choose apart, so the 的 of 是…的 may be a tail though 是 starts no node. Its owner votes too."""
        logits = averaged(tagger.use_logits(reading, self._words) for tagger, reading in self._members)
        chances = on_host(logits.softmax(-1)) * allowed_uses(self._words, self._vocabulary)
        chances[list(self._fixed_uses)] = np.arange(chances.shape[1]) == _WHOLE_WORD
        slots = Slots.of(self._likeliest(chances)[0])
        votes = chances[:, self._has_tail].sum(1)
        asked = np.flatnonzero(votes > _LEAST_TAIL_CHANCE)
        votes[asked] += 1 - on_host(self._owner_logits(self._with_nodes(slots), slots, asked).softmax(-1)[:, NOBODY])
        return chances * (self._has_tail == (votes > 1)[:, None])

    def _attempt(self) -> tuple[Anchoring, list[tuple[int, int]]]:
        """With the sentence and the place of each word that cannot be the tail that it would be."""
        uses, word_chances = self._likeliest(self._chances)
        slots, experience = Slots.of(uses), self._vocabulary.experience
        members = self._with_nodes(slots)
        owner_chances = on_host(self._owner_logits(members, slots, slots.tail_words)[:, :NOBODY].softmax(-1))
        owners = slots.nodes_before(slots.tail_words) - owner_chances.argmax(1)
        is_free = ~np.isin(slots.tail_words, list(self._fixed_uses))
        chances = word_chances[slots.node_words]
        np.multiply.at(chances, owners[is_free], (owner_chances.max(1) * word_chances[slots.tail_words])[is_free])
        anchors: list[Anchor] = [(piece,) for piece in slots.node_pieces]
        shifts = ((shift, each) for own in self.expressions for each in own for shift in each.shifts)
        fixed, closed = {}, set()
        for node, (shift, expression) in zip(
            np.isin(slots.node_words, list(self._fixed_uses)).nonzero()[0].tolist(), shifts, strict=True
        ):
            anchors[node] = shift.anchor
            if not expression.takes_any_rule:
                fixed[node] = shift.rule
            if not expression.may_go_on:
                closed.add(node)
        refused = self._stranded_numbers(uses)
        for tail in np.flatnonzero(is_free).tolist():
            owner, piece, home = owners[tail], slots.tail_pieces[tail], slots.word_sentences[slots.tail_words[tail]]
            if owner not in closed and may_extend(anchors[owner], piece, self._sentences[home], experience):
                anchors[owner] += (piece,)
            else:
                refused.append((home, piece.word))
        return Anchoring(uses, slots, members, owners, anchors, chances, fixed), refused

    def _stranded_numbers(self, uses: list[list[WordUse]]) -> list[tuple[int, int]]:
        """A tail with no node before it is passed over."""
        stranded = []
        for home, (words, row) in enumerate(zip(self._sentences, uses, strict=True)):
            for place, (word, use) in enumerate(zip(words, row, strict=True), 1):
                if use.tail is not None and holds_number(word):
                    stranded.append((home, place))
                if use.heads:
                    break
        return stranded

    def _likeliest(self, chances: np.ndarray) -> tuple[list[list[WordUse]], np.ndarray]:
        chosen, spans = chances.argmax(1), list(pairwise([*self._firsts, len(chances)]))
        # A graph needs a node, so a sentence with none takes its likeliest whole word.
        for sentence in np.flatnonzero(~np.logical_or.reduceat(self._has_heads[chosen], self._firsts)):
            first, end = spans[sentence]
            chosen[first + chances[first:end, _WHOLE_WORD].argmax()] = _WHOLE_WORD
        flat = [self._vocabulary.uses[index] for index in chosen.tolist()]
        for word, use in self._fixed_uses.items():
            flat[word] = use
        return [flat[first:end] for first, end in spans], chances[np.arange(len(chosen)), chosen]

    def _with_nodes(self, slots: Slots) -> _WithNodes:
        return [(tagger, reading, tagger.node_vectors(reading, slots)) for tagger, reading in self._members]

    def _owner_logits(self, members: _WithNodes, slots: Slots, asked: np.ndarray) -> Tensor:
        return averaged(tagger.owners(slots, self._words, own.words, nodes, asked) for tagger, own, nodes in members)
