"""A sentence as a row of clauses: a vector for each, and where a state stands among them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from torch import Tensor, nn

from camr.parser.network.features import REST, SECOND, THIRD, TOP
from camr.parser.network.layers import IMPOSSIBLE, BiLstm, Layer, Logits, rows_of
from camr.parser.network.plan import Plan

# Saved models depend on these.
_STOPS = frozenset("，；：。！？,;:!?")
_LIST_MARK = "、"
_POOLS = 2
_FACTS, _FACT_VALUES = 10, 5


class Clauses(NamedTuple):
    """Tables of [sentences, places]. Place 0 stands for no word, and clause 0 for no clause."""

    numbers: np.ndarray  # Each word's clause.
    ends: np.ndarray  # The last word of that clause.
    nodes_before: np.ndarray  # How many of that clause's earlier words start a node.
    list_marks: np.ndarray  # How many 、 the sentence has had so far.
    counts: np.ndarray  # [sentences]

    @classmethod
    def of(cls, plans: Sequence[Plan], size: int) -> "Clauses":
        """Every clause has a node, so a stop that would leave one without does not count."""
        tables = np.zeros((len(cls._fields) - 1, len(plans), size), np.int64)
        for sentence, plan in enumerate(plans):
            (numbers, ends, nodes_before, list_marks), starts = tables[:, sentence], set(plan.places)
            number, first, nodes, marks = 1, 1, 0, 0
            for place, word in enumerate(plan.words, 1):
                marks += word == _LIST_MARK
                numbers[place], nodes_before[place], list_marks[place] = number, nodes, marks
                nodes += place in starts
                if (word in _STOPS and nodes and place < plan.places[-1]) or place == len(plan.words):
                    ends[first : place + 1] = place
                    number, first, nodes = number + 1, place + 1, 0
        numbers, ends, nodes_before, list_marks = tables
        return cls(numbers, ends, nodes_before, list_marks, numbers.max(1))


class ClauseReader(Layer):
    def __init__(self, width: int, narrow: int, hidden: int, dropout: float) -> None:
        super().__init__()
        self.attention = Logits(width, _POOLS)
        self.pooled = nn.Linear(_POOLS * width, width)
        self.lstm = BiLstm(width, 1, dropout)
        self.dropout = nn.Dropout(dropout)
        self.to_words = nn.Linear(width, width)
        self.view = nn.Linear(width, narrow)
        self.to_state = nn.Linear(4 * narrow, hidden)
        self.facts = nn.EmbeddingBag(_FACTS * _FACT_VALUES, hidden, mode="sum")
        nn.init.normal_(self.facts.weight, std=0.1)

    def read(self, words: Tensor, clauses: Clauses) -> tuple[Tensor, Tensor]:
        """The words, each with its clause's vector added, and the clauses' own: [sentences, clauses, narrow]."""
        counts = clauses.counts + 1
        members = clauses.numbers[:, None] == np.arange(counts.max())[:, None]
        members[:, 0, 1:] = False  # Padding is in no clause.
        (is_inside,) = self.to_device(members)
        weights = self.attention(words).mT[:, None].masked_fill(~is_inside[:, :, None], IMPOSSIBLE)
        pooled = (weights.softmax(-1).flatten(1, 2).to(words.dtype) @ words).unflatten(1, (-1, _POOLS)).flatten(2)
        vectors = self.dropout(self.lstm(self.pooled(pooled), counts))
        shared = self.to_words(vectors)
        return words + is_inside.mT.to(shared.dtype) @ shared, self.view(vectors)

    def forward(self, vectors: Tensor, rows: Tensor, facts: Tensor) -> Tensor:
        """[states, hidden]."""
        return self.to_state(rows_of(vectors.flatten(0, 1), rows).flatten(1)) + self.facts(facts)


def clause_indices(clauses: Clauses, sentences: np.ndarray, states: np.ndarray) -> tuple[np.ndarray, ...]:
    """For `ClauseReader`: the clauses of the top two nodes and the two that follow, and facts about them."""
    places = states.T

    def at(table: np.ndarray, column: int) -> np.ndarray:
        return table[sentences, places[column]]

    def clause(column: int) -> np.ndarray:
        return at(clauses.numbers, column)

    def if_there(column: int, fact: np.ndarray) -> np.ndarray:
        return (1 + fact) * (places[column] > 0)

    def stop_between(left: int, right: int) -> np.ndarray:
        is_listed = at(clauses.list_marks, right) > at(clauses.list_marks, left)
        return (clause(right) > clause(left)) + 2 * is_listed

    reached, last = clause(TOP.right), clauses.counts[sentences]
    coming = [(reached + step) * (reached + step <= last) for step in (1, 2)]
    read = np.stack((clause(TOP.place), clause(SECOND.place), *coming), 1)
    facts = (
        if_there(SECOND.place, clause(TOP.place) - clause(SECOND.place)),
        if_there(THIRD.place, clause(SECOND.place) - clause(THIRD.place)),
        reached - clause(TOP.left),
        clause(SECOND.right) - clause(SECOND.left),
        if_there(REST.next_place, stop_between(TOP.right, REST.next_place)),
        if_there(SECOND.place, stop_between(SECOND.right, TOP.left)),
        if_there(TOP.left, at(clauses.nodes_before, TOP.left).clip(max=2)),
        if_there(SECOND.left, at(clauses.nodes_before, SECOND.left).clip(max=2)),
        clause(TOP.left),
        last - reached,
    )
    fact_ids = np.stack(facts, 1).clip(0, _FACT_VALUES - 1) + _FACT_VALUES * np.arange(_FACTS)
    return read + sentences[:, None] * (clauses.counts.max() + 1), fact_ids
