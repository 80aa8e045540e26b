"""Concept alignment (CA), relation alignment (RA) and implicit concepts (IC), which need no node mapping."""

from collections.abc import Hashable, Sequence
from itertools import accumulate, pairwise

from camr.corpus.graph import Graph
from camr.eval.counts import Counts
from camr.eval.tuples import WORDS, Names, Tuples, concepts_of


def overlap(predicted: Sequence[Hashable], gold: Sequence[Hashable]) -> Counts:
    """Two multisets compared."""
    distinct = set(predicted)
    if len(distinct) == len(predicted):
        return Counts(len(distinct.intersection(gold)), len(predicted), len(gold))
    unmatched = dict.fromkeys(distinct, 0)
    for item in predicted:
        unmatched[item] += 1
    for item in gold:
        if unmatched.get(item):
            unmatched[item] -= 1
    return Counts(len(predicted) - sum(unmatched.values()), len(predicted), len(gold))


def word_overlap(predicted: Graph, gold: Graph) -> Counts:
    """A word is right if both its ends are. A missing prediction has none."""
    ours, theirs = (list(pairwise(accumulate(map(len, graph.words), initial=0))) for graph in (predicted, gold))
    return overlap(ours if predicted.nodes else [], theirs)


def alignment_items(graph: Graph, tuples: Tuples, names: Names) -> dict[str, Sequence[Hashable]]:
    """What each of the three metrics counts, given a graph and its corrected Align-Smatch tuples."""
    concepts, copies = concepts_of(graph, names), tuples.copies
    return {
        "ca": [(concept, node.anchor) for concept, node in zip(concepts, graph.nodes, strict=True) if node.anchor],
        "ra": [key[0] for key in copies if key[0][0] == WORDS for _ in range(copies[key])],
        "ic": implicit_concepts(graph, concepts),
    }


def implicit_concepts(graph: Graph, concepts: Sequence[str]) -> list[str]:
    return [concept for concept, node in zip(concepts, graph.nodes, strict=True) if not node.anchor]
