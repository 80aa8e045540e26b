"""Smatch, Concept-Smatch, the fine-grained scores of Damonte, Cohen and Satta (2017), and coreference."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence

from camr.corpus.graph import COREF, NAME, NUMBERED_ROLE, Edge, Graph
from camr.eval.tuples import ATTRIBUTE, INSTANCE, ROLE, Label, TupleOptions, Tuples, concepts_of, extract_tuples, lemma

WIKI = "wiki"


def fine_grained_tuples(graph: Graph, options: TupleOptions) -> dict[str, Tuples]:
    """The tuples of each variant of Smatch, given the options of plain Smatch. A repeated tuple always counts once."""
    smatch = extract_tuples(graph, options)
    edges = [key for key in smatch.copies if key[0][0] == ROLE]
    parents = Counter(target for label, _, target in edges if label[1] != COREF)
    return {
        "unlabelled": _relabelled(smatch, _without_role),
        "no_senses": _relabelled(smatch, lambda label: (INSTANCE, lemma(label[1])) if label[0] == INSTANCE else label),
        "reentrancy": _subgraph(smatch, [key for key in edges if key[0][1] != COREF and parents[key[2]] > 1]),
        "semantic_roles": _subgraph(smatch, [key for key in edges if NUMBERED_ROLE.fullmatch(key[0][1])]),
    }


def fine_grained_items(graph: Graph, options: TupleOptions) -> dict[str, Sequence[Hashable]]:
    """The multiset of each score that needs no node mapping."""
    nodes, concepts = graph.nodes, concepts_of(graph, options.names)
    edges = list(dict.fromkeys(Edge(*edge.normalized()[:3]) for edge in graph.edges))
    return {
        "concepts": [concept for concept, node in zip(concepts, nodes, strict=True) if not node.constant],
        "named_entities": [concepts[edge.source] for edge in edges if edge.role == NAME],
        "wikification": [concepts[edge.target] for edge in edges if edge.role == WIKI],
        "negation": [concepts[e.source] for e in edges if e.role == "polarity" and concepts[e.target] == "-"],
        # A mention and what it refers to are known by their words; one with no anchor, by its concept.
        "coreference": [
            tuple(nodes[end].anchor or lemma(concepts[end]) for end in (edge.source, edge.target))
            for edge in edges
            if edge.role == COREF
        ],
    }


def _without_role(label: Label) -> Label:
    return (label[0], "", *label[2:]) if label[0] in (ROLE, ATTRIBUTE) else label


def _relabelled(tuples: Tuples, relabel: Callable[[Label], Label]) -> Tuples:
    """Tuples that become the same are numbered, so that each still counts and matches at most one other."""
    alike = Counter((relabel(label), source, target) for label, source, target in tuples.copies)
    numbered = (((*label, n), source, target) for (label, source, target), times in alike.items() for n in range(times))
    return Tuples(tuples.nodes, dict.fromkeys(numbered, 1))


def _subgraph(tuples: Tuples, edges: list[tuple[Label, int, int]]) -> Tuples:
    """Some edges, with the instances at their ends."""
    ends = {end for _, source, target in edges for end in (source, target)}
    instances = [key for key in tuples.copies if key[0][0] == INSTANCE and key[1] in ends]
    return Tuples(tuples.nodes, dict.fromkeys(instances + edges, 1))
