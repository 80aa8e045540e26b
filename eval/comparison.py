"""One predicted graph beside its gold graph: what Align-Smatch matched, node by node and edge by edge."""

from dataclasses import dataclass
from typing import NamedTuple

from camr.corpus.graph import Graph
from camr.eval.counts import Counts
from camr.eval.matching import EXACT, Search, match
from camr.eval.results import bounds_text, warn_of_bound
from camr.eval.tuples import TupleOptions, concepts_of, extract_tuples, labelled_edges, lemma


class NodeMatch(NamedTuple):
    """`partner` is the node it maps to in the other graph. `anchor` is `None` for a node that has no anchor."""

    partner: int | None
    concept: bool
    anchor: bool | None

    @property
    def matched(self) -> bool:
        """Whether every tuple of this node matched."""
        return self.concept and self.anchor is not False


class EdgeMatch(NamedTuple):
    """`partner` is an edge between the same two nodes in the other graph, whatever its role or direction.

    `role` and `words` say whether the edge's two tuples matched, for which the concepts at its ends must agree too.
    `words` is `None` for an edge that has no relation words.
    """

    partner: int | None
    role: bool
    words: bool | None

    @property
    def matched(self) -> bool:
        """Whether every tuple of this edge matched."""
        return self.role and self.words is not False


@dataclass(frozen=True, slots=True)
class Comparison:
    """`mapping` sends places in `predicted.nodes` to places in `gold.nodes`. The tuples follow the graphs' order."""

    predicted: Graph
    gold: Graph
    mapping: dict[int, int]
    counts: Counts
    top: bool
    predicted_nodes: tuple[NodeMatch, ...]
    gold_nodes: tuple[NodeMatch, ...]
    predicted_edges: tuple[EdgeMatch, ...]
    gold_edges: tuple[EdgeMatch, ...]
    # Set only if the search met its work limit: the most that `counts.matched` could be.
    upper_bound: int | None = None


def compare(predicted: Graph, gold: Graph, *, search: Search = EXACT) -> Comparison:
    """The best node mapping under default Align-Smatch, and what it matches."""
    counts, mapping, upper_bound = match(
        extract_tuples(predicted, TupleOptions()), extract_tuples(gold, TupleOptions()), search
    )
    if best := counts.matching(upper_bound):
        warn_of_bound(f"Align-Smatch {bounds_text(counts, best, f'sentence {gold.id}' if gold.id else 'this pair')}")
    backward = {theirs: ours for ours, theirs in mapping.items()}
    predicted_nodes = _node_matches(predicted, gold, mapping)
    return Comparison(
        predicted,
        gold,
        mapping,
        counts,
        top=mapping.get(predicted.top) == gold.top and predicted_nodes[predicted.top].concept,
        predicted_nodes=predicted_nodes,
        gold_nodes=_node_matches(gold, predicted, backward),
        predicted_edges=_edge_matches(predicted, gold, mapping),
        gold_edges=_edge_matches(gold, predicted, backward),
        upper_bound=upper_bound,
    )


def _node_matches(graph: Graph, other: Graph, mapping: dict[int, int]) -> tuple[NodeMatch, ...]:
    concepts, other_concepts = concepts_of(graph, "joined"), concepts_of(other, "joined")
    matches = []
    for place, node in enumerate(graph.nodes):
        partner = mapping.get(place)
        concept = partner is not None and concepts[place] == other_concepts[partner]
        anchor = partner is not None and node.anchor == other.nodes[partner].anchor
        matches.append(NodeMatch(partner, concept, anchor if node.anchor else None))
    return tuple(matches)


def _edge_matches(graph: Graph, other: Graph, mapping: dict[int, int]) -> tuple[EdgeMatch, ...]:
    ends, other_ends = ([lemma(concept) for concept in concepts_of(each, "joined")] for each in (graph, other))
    other_labels = []
    between: dict[tuple[int | None, int | None], list[int]] = {}
    for place, (start, end, role, words) in enumerate(labelled_edges(other.edges, other_ends)):
        between.setdefault((start, end), []).append(place)
        other_labels.append((role, words))

    matches = []
    for start, end, role, words in labelled_edges(graph.edges, ends):
        source, target = mapping.get(start), mapping.get(end)
        parallel = between.get((source, target), [])
        same_role = [place for place in parallel if other_labels[place][0] == role]
        same_words = [place for place in parallel if other_labels[place][1] == words]
        same_both = [place for place in same_role if place in same_words]
        partners = same_both or same_role or same_words or parallel or between.get((target, source))
        matches.append(
            EdgeMatch(partners[0] if partners else None, bool(same_role), bool(same_words) if words else None)
        )
    return tuple(matches)
