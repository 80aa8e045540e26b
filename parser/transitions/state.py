"""The parser's state: a stack of nodes, a buffer of words and the graph so far."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from camr.corpus.graph import Edge, Graph, Node
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.sorts import Sorts

_STEPS_PER_WORD = 20
_SPARE_STEPS = 60


class Item(NamedTuple):
    """A node on the stack, with a summary of what has been attached to it."""

    node: int
    left: int  # The first and the last word that its subtree covers, relation words included.
    right: int
    roles: tuple[str, ...] = ()  # Of the edges it has made, oldest first.
    child: int | None = None  # The node at the end of the newest one.


class State(NamedTuple):
    """States never change, so the hypotheses of a beam share their history."""

    words: tuple[str, ...]
    lexicon: Lexicon
    # Actions that bring the end no nearer are valid only while this is positive, so every derivation is linear.
    steps_left: int
    front: int = 1  # The next word of the buffer, counted from 1.
    swapped: tuple[Item, ...] = ()  # Nodes that stand in the buffer before that word; the last comes first.
    stack: tuple[Item, ...] = ()
    nodes: tuple[Node, ...] = ()
    places: tuple[int, ...] = ()  # A word for each node: its first, or for an implicit node that of its neighbour.
    edges: tuple[Edge, ...] = ()
    shifts: int = 0  # Of anchored nodes.
    inserts: int = 0  # Since the last Shift of a word.
    finished: bool = False
    sorts: Sorts | None = None  # Only in decoding, which the laws of roles bind.

    @classmethod
    def start(cls, words: Sequence[str], lexicon: Lexicon, sorts: Sorts | None = None) -> "State":
        return cls(tuple(words), lexicon, _SPARE_STEPS + _STEPS_PER_WORD * len(words), sorts=sorts)

    def after(self, **changes: Any) -> "State":
        """The state a step later. A field that is not named stays as it is."""
        return self._replace(steps_left=self.steps_left - 1, **changes)

    def graph(self) -> Graph:
        """The graph of a finished state."""
        nodes = self.nodes if self.sorts is None else self.sorts.with_names(self.nodes, self.edges)
        return Graph(self.words, nodes, self.edges, self.stack[0].node)

    def __str__(self) -> str:
        stack = [self.nodes[item.node].label for item in self.stack]
        buffer = [f"({self.nodes[item.node].label})" for item in reversed(self.swapped)]
        return f"[{' '.join(stack)}] [{' '.join((*buffer, *self.words[self.front - 1 :]))}]"
