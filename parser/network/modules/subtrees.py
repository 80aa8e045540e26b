"""More of a state's subtrees than their head words: their ends, all their words, and how their heads pair up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from camr.parser.network.inputs.features import REST, SECOND, TOP
from camr.parser.network.inputs.shift_plan import Plan
from camr.parser.network.modules.layers import Layer, rows_of

# Between a mean and a sum, so that a long span's one telling word is not lost.
_POOLING_POWER = 0.75
_STOPS = frozenset("，；：。！？,;:!?")  # Saved models depend on these.


class SpanTables(NamedTuple):
    """A row for each place of each sentence."""

    ends: Tensor
    sums: Tensor  # Of the sentence's words so far, in float32, since spans are their differences.
    pairs: Tensor  # [rows, 4, narrow]: as a head, as a dependent, as the top before a word, and as that word.
    clause_ends: np.ndarray  # [sentences, places]


class SubtreeReader(Layer):
    def __init__(self, width: int, narrow: int, hidden: int) -> None:
        super().__init__()
        self.spans = nn.Linear(width, 2 * narrow)
        self.pairs = nn.Linear(width, 4 * narrow)
        self.from_spans = nn.Linear(8 * narrow, hidden)
        self.from_pairs = nn.Linear(3 * narrow, hidden)

    def read(self, words: Tensor, plans: Sequence[Plan]) -> SpanTables:
        ends, terms = self.spans(words).chunk(2, -1)
        pairs = self.pairs(words).unflatten(-1, (4, -1))
        ends, sums, pairs = (table.flatten(0, 1) for table in (ends, terms.float().cumsum(1), pairs))
        return SpanTables(ends, sums, pairs, clause_ends(plans, words.shape[1]))

    def forward(
        self,
        tables: SpanTables,
        end_rows: Tensor,
        before_rows: Tensor,
        last_rows: Tensor,
        head_rows: Tensor,
        scales: Tensor,
    ) -> Tensor:
        """[states, hidden]."""
        pooled = (rows_of(tables.sums, last_rows) - rows_of(tables.sums, before_rows)) * scales[..., None]
        spans = torch.cat((pooled.to(tables.ends.dtype), rows_of(tables.ends, end_rows)), 1)
        top, second, coming = (each.unbind(1) for each in rows_of(tables.pairs, head_rows).unbind(1))
        pairs = torch.cat((top[0] * second[1], top[1] * second[0], top[2] * coming[3]), -1)
        return self.from_spans(spans.flatten(1)) + self.from_pairs(pairs)


def clause_ends(plans: Sequence[Plan], size: int) -> np.ndarray:
    """The last word of each word's clause. Every clause has a node, so a stop that would leave one without is none."""
    table = np.zeros((len(plans), size), np.int64)
    for ends, plan in zip(table, plans, strict=True):
        starts, first, has_node = set(plan.places), 1, False
        for place, word in enumerate(plan.words, 1):
            has_node |= place in starts
            if (word in _STOPS and has_node and place < plan.places[-1]) or place == len(plan.words):
                ends[first : place + 1] = place
                first, has_node = place + 1, False
    return table


def subtree_indices(clause_table: np.ndarray, sentences: np.ndarray, states: np.ndarray) -> tuple[np.ndarray, ...]:
    """For `SubtreeReader`. The table is that of `clause_ends`."""
    firsts = sentences[:, None] * clause_table.shape[1]
    ends = states[:, [TOP.left, SECOND.left, TOP.right, SECOND.right]]
    top_left, second_left, top_right, second_right = ends.T
    clause_end = clause_table[sentences, states[:, REST.next_place]]
    # The two subtrees, the rest of the coming clause, and what lies between the two.
    before = np.stack((top_left - 1, second_left - 1, top_right, second_right), 1).clip(0)
    last = np.maximum(np.stack((top_right, second_right, clause_end, top_left - 1), 1), before)
    heads = states[:, [TOP.place, SECOND.place, REST.next_place]]
    return *(firsts + places for places in (ends, before, last, heads)), np.maximum(last - before, 1) ** -_POOLING_POWER
