"""A graph as the tuples that Smatch, Concept-Smatch and Align-Smatch count (Xiao et al. 2022, tables 3 and 4)."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import repeat
from typing import Any, Literal, NamedTuple

from camr.corpus.graph import Edge, Graph, invert_role, is_inverted, without_sense
from camr.corpus.names import numbered

Corrections = Literal["none", "edges", "both"]
Counting = Literal["once", "camrp"]
Names = Literal["joined", "parts"]

# Two tuples match when their labels are equal and the mapping sends one's nodes to the other's. Whatever else a rule
# asks to be equal, such as the concepts at an edge's ends, is put in the label. A label starts with its kind.
Label = tuple[Any, ...]
INSTANCE, ANCHOR, ATTRIBUTE, TOP, ROLE, WORDS = "instance", "anchor", "attribute", "top", "role", "words"


@dataclass(frozen=True, slots=True)
class TupleOptions:
    """Which tuples a graph has. The defaults give Align-Smatch."""

    anchors: bool = True
    relation_words: bool = True
    # The first correction makes an edge need equal concepts at its ends; the second does the same for the top.
    corrections: Corrections = "both"
    counting: Counting = "once"
    names: Names = "joined"


class Tuples(NamedTuple):
    """The number of copies of each (label, source, target). A tuple about one node has it at both ends."""

    nodes: int
    copies: dict[tuple[Label, int, int], int]

    @property
    def total(self) -> int:
        return sum(self.copies.values())

    def only(self, *kinds: str) -> "Tuples":
        return Tuples(self.nodes, {key: copies for key, copies in self.copies.items() if key[0][0] in kinds})

    def without(self, labels: Container[Label]) -> "Tuples":
        return Tuples(self.nodes, {key: copies for key, copies in self.copies.items() if key[0] not in labels})


lemma = lru_cache(maxsize=1 << 16)(without_sense)


def concepts_of(graph: Graph, names: Names) -> list[str]:
    joined = names == "joined"
    return [(node.label if joined and node.parts else node.concept).lower() for node in graph.nodes]


@lru_cache(maxsize=1 << 10)
def _forward(role: str) -> tuple[str, bool]:
    """A role without its `-of`, and whether that turns the edge round."""
    role = role.lower()
    return (invert_role(role), True) if is_inverted(role) else (role, False)


def labelled_edges(edges: Iterable[Edge], ends: list[str]) -> Iterator[tuple[int, int, Label, Label | None]]:
    """Each edge turned round: its source, its target, and the labels of its role and of its relation words, if any."""
    for source, written, target, anchor, text in edges:
        role, turned = _forward(written)
        if turned:
            source, target = target, source
        words = (WORDS, anchor, text.lower(), ends[source], ends[target]) if anchor or text else None
        yield source, target, (ROLE, role, ends[source], ends[target]), words


def extract_tuples(graph: Graph, options: TupleOptions) -> Tuples:
    nodes = graph.nodes
    if not nodes:
        return Tuples(0, {})
    concepts = concepts_of(graph, options.names)
    ends = [""] * len(nodes) if options.corrections == "none" else list(map(lemma, concepts))
    # Smatch folds a PENMAN constant into an attribute of its parent. An anchor needs a node to sit on.
    values = set() if options.anchors else {place for place, node in enumerate(nodes) if node.constant}

    places = range(len(nodes))
    found: list[tuple[Label, int, int]] = list(zip(zip(repeat(INSTANCE), concepts), places, places, strict=True))
    if values:
        found = [key for key in found if key[1] not in values]
    if options.anchors:
        found += [((ANCHOR, node.anchor), place, place) for place, node in enumerate(nodes) if node.anchor]
    if options.names == "parts":
        for place, node in enumerate(nodes):
            for number, part in numbered(node.parts) if node.parts else ():
                found.append(((ATTRIBUTE, f"op{number}", part.text.lower()), place, place))
    found.append(((TOP, concepts[graph.top] if options.corrections == "both" else ""), graph.top, graph.top))
    edges = graph.edges
    if values:
        attributes = (edge for edge in edges if edge.target in values)
        found += [((ATTRIBUTE, e.role.lower(), concepts[e.target]), e.source, e.source) for e in attributes]
        edges = tuple(edge for edge in edges if edge.target not in values)
    for source, target, role, words in labelled_edges(edges, ends):
        found.append((role, source, target))
        if words and options.relation_words:
            found.append((words, source, target))
    return Tuples(len(nodes), Counter(found) if options.counting == "camrp" else dict.fromkeys(found, 1))
