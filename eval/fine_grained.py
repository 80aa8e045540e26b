"""Smatch, Concept-Smatch, the fine-grained scores of Damonte, Cohen and Satta (2017), and coreference."""

from collections import Counter
from collections.abc import Hashable, Sequence

from camr.corpus.graph import COREF, NAME, NUMBERED_ROLE, Edge, Graph
from camr.eval.tuples import ATTRIBUTE, INSTANCE, ROLE, Label, TupleOptions, Tuples, concepts_of, lemma

WIKI = "wiki"
_COUNTED_ROLES = NAME, WIKI, "polarity", COREF
_ROLED = ROLE, ATTRIBUTE


def fine_grained_tuples(smatch: Tuples) -> dict[str, Tuples]:
    """The tuples of each variant of Smatch, given those of plain Smatch. A repeated tuple always counts once."""
    keys = smatch.copies
    edges = [key for key in keys if key[0][0] == ROLE]
    parents = Counter([target for label, _, target in edges if label[1] != COREF])
    unlabelled = [((key[0][0], "", *key[0][2:]), key[1], key[2]) if key[0][0] in _ROLED else key for key in keys]
    senseless = [((INSTANCE, lemma(key[0][1])), key[1], key[2]) if key[0][0] == INSTANCE else key for key in keys]
    return {
        "unlabelled": _told_apart(smatch.nodes, unlabelled),
        "no_senses": _told_apart(smatch.nodes, senseless),
        "reentrancy": _subgraph(smatch, [key for key in edges if key[0][1] != COREF and parents[key[2]] > 1]),
        "semantic_roles": _subgraph(smatch, [key for key in edges if NUMBERED_ROLE.fullmatch(key[0][1])]),
    }


def fine_grained_items(graph: Graph, options: TupleOptions) -> dict[str, Sequence[Hashable]]:
    """The multiset of each score that needs no node mapping."""
    nodes, concepts = graph.nodes, concepts_of(graph, options.names)
    counted = (edge.normalized() for edge in graph.edges if edge.role.startswith(_COUNTED_ROLES))
    edges = list(dict.fromkeys(Edge(*edge[:3]) for edge in counted))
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


def _told_apart(nodes: int, keys: list[tuple[Label, int, int]]) -> Tuples:
    """Tuples that have become the same are numbered, so that each still counts and matches at most one other."""
    copies = dict.fromkeys(keys, 1)
    if len(copies) < len(keys):
        for (label, source, target), times in Counter(keys).items():
            copies |= {((*label, number), source, target): 1 for number in range(1, times)}
    return Tuples(nodes, copies)


def _subgraph(tuples: Tuples, edges: list[tuple[Label, int, int]]) -> Tuples:
    """Some edges, with the instances at their ends."""
    ends = {end for _, source, target in edges for end in (source, target)}
    instances = [key for key in tuples.copies if key[0][0] == INSTANCE and key[1] in ends]
    return Tuples(tuples.nodes, dict.fromkeys(instances + edges, 1))
