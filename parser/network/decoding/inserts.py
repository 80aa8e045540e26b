"""What the transition system knows of implicit nodes, as tables for one batch, with the sorts of all its nodes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np

from camr.corpus.graph import Node
from camr.parser.network.inputs.shift_plan import Plan
from camr.parser.network.runtime.batches import padded
from camr.parser.transitions.concept_laws import is_spelt, words_needed
from camr.parser.transitions.sorts import PLAIN, Sort

NO_LABEL = -1


class InsertTables:
    """Inserts keep the vocabulary's numbers. Those that only a law gives come after them. Sort 0 is the plain one."""

    def __init__(self, offered: Sequence[Node], fixed: Iterable[Node], plans: Sequence[Plan]) -> None:
        numbers: dict[Sort, int] = defaultdict(count(1).__next__, {PLAIN: 0})
        self.shift_sorts = padded([[numbers[plan.sorts.of(node)] for node in plan.nodes] for plan in plans])
        self.count = len(offered)
        self.nodes = list(dict.fromkeys((*offered, *fixed, *(Node(sort.home) for sort in numbers if sort.home))))
        own = [plans[0].sorts.of(node) for node in self.nodes]  # An implicit node's is the same in every sentence.
        self.own_sorts = np.array([numbers[sort] for sort in own], int)
        self.sorts = list(numbers)
        self.homes = np.array([self.nodes.index(Node(sort.home)) if sort.home else NO_LABEL for sort in self.sorts])
        self._suits = np.array([[sort.suits(each.measure) for each in own[: self.count]] for sort in self.sorts], bool)
        self._is_spelt = np.ones((len(plans), self.count), bool)
        for label, node in enumerate(offered):
            if texts := words_needed(node):
                self._is_spelt[:, label] = [is_spelt(texts, plan.words) for plan in plans]

    def lawful(self, sentences: np.ndarray, top_sorts: np.ndarray) -> np.ndarray:
        """[states, the vocabulary's inserts]."""
        return self._suits[top_sorts] & self._is_spelt[sentences]
