"""Concept alignment (CA), relation alignment (RA) and implicit concepts (IC), which need no node mapping."""

from collections import Counter
from collections.abc import Hashable, Sequence

from camr.corpus.graph import Graph
from camr.eval.counts import Counts
from camr.eval.tuples import WORDS, Names, Tuples, concepts_of


def overlap(predicted: Sequence[Hashable], gold: Sequence[Hashable]) -> Counts:
    """Two multisets compared."""
    distinct = set(predicted)
    if len(distinct) == len(predicted):
        return Counts(len(distinct.intersection(gold)), len(predicted), len(gold))
    return Counts((Counter(predicted) & Counter(gold)).total(), len(predicted), len(gold))


def alignment_items(graph: Graph, tuples: Tuples, names: Names) -> dict[str, Sequence[Hashable]]:
    """What each of the three metrics counts, given a graph and its corrected Align-Smatch tuples."""
    nodes = list(zip(concepts_of(graph, names), [node.anchor for node in graph.nodes], strict=True))
    return {
        "ca": [node for node in nodes if node[1]],
        "ra": [key[0] for key, copies in tuples.copies.items() if key[0][0] == WORDS for _ in range(copies)],
        "ic": [concept for concept, anchor in nodes if not anchor],
    }
