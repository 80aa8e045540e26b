"""Teach only what parsing could do. With no rule for a new word, it must pass that word and lose its node.

A model that was always handed the gold Shift would score such a pass so low that it inserted nodes to put it off.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from camr.corpus.errors import InputError
from camr.corpus.graph import Graph
from camr.parser.perceptron.labels import Label
from camr.parser.perceptron.sentence import Preparer
from camr.parser.perceptron.shifts import node_options
from camr.parser.transitions.actions import Shift
from camr.parser.transitions.oracle import Derivation, derive
from camr.parser.transitions.rules import Lemma


def within_reach(derivation: Derivation, preparer: Preparer) -> Derivation:
    """The derivation of the graph without the nodes of words that are offered none, if the labels can spell it."""
    graph, lexicon, rules = derivation.graph, preparer.lexicon, preparer.rules
    if Lemma.name in rules:
        return derivation
    lost = {
        number
        for number, node in enumerate(graph.nodes)
        if node.anchor and 0 < (place := min(node.anchor).word) <= len(graph.words)
        if not node_options(graph.words, place, preparer.usage, lexicon, rules)[0]
    }
    if 0 < len(lost) < len(graph.nodes):
        smaller = without_nodes(graph, lost)
        with suppress(InputError):  # A frame may forbid a role that has moved.
            actions = [action for _, action in derive(smaller, lexicon, rules)]
            if all(isinstance(action, Shift) or Label.of(action) in preparer.labels.numbers for action in actions):
                return Derivation(smaller, actions)
    return derivation


def without_nodes(graph: Graph, lost: Collection[int]) -> Graph:
    """A lost node's dependents go to its first head, or, where it has none, to the first of themselves."""
    edges, top = list(graph.edges), graph.top
    for node in sorted(lost):
        heads = [edge.source for edge in edges if edge.target == node != edge.source]
        dependents = [edge.target for edge in edges if edge.source == node != edge.target]
        others = (other for other in range(len(graph.nodes)) if other not in lost)
        heir = (heads or dependents or [next(others)])[0]
        edges = [edge._replace(source=heir) if edge.source == node else edge for edge in edges if edge.target != node]
        edges = [edge for edge in edges if edge.source != edge.target]
        top = heir if top == node else top
    kept = {old: new for new, old in enumerate(number for number in range(len(graph.nodes)) if number not in lost)}
    moved = (edge._replace(source=kept[edge.source], target=kept[edge.target]) for edge in edges)
    return replace(graph, nodes=tuple(graph.nodes[old] for old in kept), edges=tuple(moved), top=kept[top])
