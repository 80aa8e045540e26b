"""Where a graph fits a pattern."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from camr.corpus.graph import Edge, Graph, Node, anchored_text, forward_role, is_inverted, without_sense
from camr.corpus.names import numbered
from camr.corpus.search.patterns import EdgePattern, NodePattern, Test


class Match(NamedTuple):
    """The node that fits the pattern's first, and the edge that fits its first edge, if it has one."""

    graph: Graph
    node: int
    edge: Edge | None

    def word(self) -> str:
        """The relation word or, with no edge, the node's own words."""
        return self.edge.text if self.edge else anchored_text(self.graph.nodes[self.node].anchor, self.graph.words)

    def concept(self) -> str:
        return self.graph.nodes[self.node].label

    def role(self) -> str:
        """With no edge, the role under which the node is first written."""
        if self.edge:
            return forward_role(self.edge.role)
        return next((edge.role for edge in self.graph.edges if edge.target == self.node != self.graph.top), "")


def find_matches(pattern: NodePattern, graph: Graph) -> Iterator[Match]:
    if not pattern.edges:
        places = (place for place, node in enumerate(graph.nodes) if _is_named(pattern.concept, node))
        return (Match(graph, place, None) for place in places)
    graph = _with_parts(graph) if pattern.has_parts else graph
    return _Matcher(graph).matches(pattern) if _has_each_label(pattern, graph) else iter(())


def _has_each_label(pattern: NodePattern, graph: Graph) -> bool:
    """Anywhere at all. It spares most graphs a search through the wildcards that lead to a rare one."""
    if pattern.concept and not any(_is_named(pattern.concept, node) for node in graph.nodes):
        return False
    return all(
        (not own.words or any(own.words(edge.text) for edge in graph.edges)) and _has_each_label(own.end, graph)
        for own in pattern.edges
    )


def _with_parts(graph: Graph) -> Graph:
    """With each part of a name as a node under its `:opN`."""
    nodes, edges = list(graph.nodes), list(graph.edges)
    for place, node in enumerate(graph.nodes):
        for number, (text, anchor) in numbered(node.parts):
            edges.append(Edge(place, f"op{number}", len(nodes)))
            nodes.append(Node(text, anchor))
    return replace(graph, nodes=tuple(nodes), edges=tuple(edges))


def _is_named(test: Test | None, node: Node) -> bool:
    """放 stands for each of its senses, and a name answers to `name` and to its text."""
    return not test or test(node.concept) or test(node.label if node.parts else without_sense(node.concept))


class _Matcher:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._known: dict[tuple[int, int], bool] = {}

    def matches(self, pattern: NodePattern) -> Iterator[Match]:
        first, *rest = pattern.edges
        for place, edge in enumerate(self._graph.edges):
            if first.role(forward_role(edge.role)):
                node = edge.target if is_inverted(edge.role) != first.is_inverted else edge.source
                is_start = _is_named(pattern.concept, self._graph.nodes[node]) and self._fits_edge(first, node, edge)
                if is_start and (not rest or self._has_edges(rest, node, place)):
                    yield Match(self._graph, node, edge)

    @cached_property
    def _touching(self) -> list[list[int]]:
        touching: list[list[int]] = [[] for _ in self._graph.nodes]
        for place, edge in enumerate(self._graph.edges):
            for end in {edge.source, edge.target}:
                touching[end].append(place)
        return touching

    def _fits_edge(self, pattern: EdgePattern, node: int, edge: Edge) -> bool:
        start, role, end, _, words = edge.normalized()
        if pattern.is_inverted:
            start, end = end, start
        is_alike = start == node and pattern.role(role) and (not pattern.words or pattern.words(words))
        return is_alike and self._fits_node(pattern.end, end)

    def _fits_node(self, pattern: NodePattern, node: int) -> bool:
        if (key := (id(pattern), node)) not in self._known:
            is_named = _is_named(pattern.concept, self._graph.nodes[node])
            self._known[key] = is_named and self._has_edges(pattern.edges, node, -1)
        return self._known[key]

    def _has_edges(self, patterns: Sequence[EdgePattern], node: int, taken: int) -> bool:
        """Whether each pattern can have an edge of its own, found by augmenting paths."""
        edges = self._graph.edges
        options = [
            [at for at in self._touching[node] if at != taken and self._fits_edge(pattern, node, edges[at])]
            for pattern in patterns
        ]
        owners: dict[int, int] = {}

        def gets_one(seeker: int, tried: set[int]) -> bool:
            for at in sorted(options[seeker], key=owners.__contains__):
                if at not in tried:
                    tried.add(at)
                    if at not in owners or gets_one(owners[at], tried):
                        owners[at] = seeker
                        return True
            return False

        return all(gets_one(seeker, set()) for seeker in range(len(options)))
