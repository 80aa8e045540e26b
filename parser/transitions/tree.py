"""The oracle's plan for a graph: a spanning tree, and the order in which its nodes are made."""

import heapq
import re
from dataclasses import dataclass

from camr.corpus.graph import COREF, Edge, Graph

# Only a broken gold graph needs this: a part of it that no edge joins to the top.
_JOINING_ROLE = "mod"
_CORE_ROLE = re.compile(r"(op|arg|snt)\d+(-of)?|name|quant|value")


@dataclass(frozen=True)
class Tree:
    incoming: dict[int, Edge]  # For each node but the top.
    links: list[Edge]  # The edges left over.
    children: list[list[int]]
    top: int

    def top_down(self, root: int) -> list[int]:
        nodes, pending = [], [root]
        while pending:
            nodes.append(pending.pop())
            pending.extend(reversed(self.children[nodes[-1]]))
        return nodes


def spanning_tree(graph: Graph) -> Tree:
    """Keep one incoming edge for each node: that of the nearest head, which needs the fewest swaps."""
    places = _rough_places(graph)

    def cost(edge: Edge) -> tuple[bool, int]:
        return edge.role == COREF, abs(places[edge.source] - places[edge.target])

    incoming = _grow(graph, [cost(edge) for edge in graph.edges])
    for edge in sorted(graph.edges, key=cost):
        current = incoming.get(edge.target)
        if current and cost(edge) < cost(current) and not _descends(edge.source, edge.target, incoming):
            incoming[edge.target] = edge
    kept = {edge.normalized() for edge in incoming.values()}
    children: list[list[int]] = [[] for _ in graph.nodes]
    for node in sorted(incoming):
        children[incoming[node].source].append(node)
    return Tree(incoming, [edge for edge in graph.edges if edge.normalized() not in kept], children, graph.top)


def making_order(graph: Graph, tree: Tree) -> list[int]:
    """Anchored nodes go in word order. An implicit node follows its first child's subtree or, a leaf, its head."""
    keys: dict[int, tuple[int, ...]] = {}
    anchored = sorted((min(node.anchor), index) for index, node in enumerate(graph.nodes) if node.anchor)
    keys.update((index, (rank,)) for rank, (_, index) in enumerate(anchored))
    keys.update({} if anchored else {tree.top: (0,)})
    last: dict[int, tuple[int, ...]] = {}
    for node in reversed(tree.top_down(tree.top)):
        placed = [child for child in tree.children[node] if child in keys]
        if node not in keys and not placed:
            continue
        if node not in keys:
            # A modifier says little about the concept above it, so wait for an operand or argument.
            core = [child for child in placed if _CORE_ROLE.fullmatch(tree.incoming[child].role)]
            keys[node] = (*last[min(core or placed, key=keys.__getitem__)], 0)
        last[node] = max((keys[node], *(last[child] for child in placed)))
        leaves = [leaf for child in tree.children[node] if child not in keys for leaf in tree.top_down(child)]
        for rank, leaf in enumerate(leaves):
            keys[leaf] = (*keys[node], rank)
            last[node] = max(last[node], keys[leaf])
    return sorted(keys, key=keys.__getitem__)


def projective_ranks(tree: Tree, order: list[int]) -> dict[int, int]:
    """Each node's place in the order that would leave no edge of the tree crossing another."""
    made = {node: rank for rank, node in enumerate(order)}
    ranks: dict[int, int] = {}
    pending = [(tree.top, False)]
    while pending:
        node, is_open = pending.pop()
        if is_open:
            ranks[node] = len(ranks)
        else:
            family = sorted((node, *tree.children[node]), key=made.__getitem__, reverse=True)
            pending.extend((member, member == node) for member in family)
    return ranks


def _grow(graph: Graph, costs: list[tuple[bool, int]]) -> dict[int, Edge]:
    """Prim's algorithm from the top. An edge is turned round only when nothing else reaches its source."""
    offers: list[list[tuple[bool, bool, int, Edge]]] = [[] for _ in graph.nodes]
    for edge, (is_coref, distance) in zip(graph.edges, costs, strict=True):
        offers[edge.source].append((is_coref, False, distance, edge))
        offers[edge.target].append((is_coref, True, distance, edge.inverted()))
    incoming: dict[int, Edge] = {}
    frontier = sorted(offers[graph.top])
    while len(incoming) < len(graph.nodes) - 1:
        if frontier:
            edge = heapq.heappop(frontier)[-1]
        else:
            stray = next(node for node in range(len(graph.nodes)) if node != graph.top and node not in incoming)
            edge = Edge(graph.top, _JOINING_ROLE, stray)
        if edge.target != graph.top and edge.target not in incoming:
            incoming[edge.target] = edge
            for offer in offers[edge.target]:
                heapq.heappush(frontier, offer)
    return incoming


def _rough_places(graph: Graph) -> list[int]:
    """A word for each node. An implicit node borrows its earliest child's, or failing that a head's."""
    places = [min(node.anchor).word if node.anchor else 0 for node in graph.nodes]
    for pairs in ([(e.source, e.target) for e in graph.edges], [(e.target, e.source) for e in graph.edges]):
        while found := [(places[lender], node) for node, lender in pairs if places[lender] and not places[node]]:
            for place, node in sorted(found, reverse=True):
                places[node] = place
    return places


def _descends(node: int, ancestor: int, incoming: dict[int, Edge]) -> bool:
    while node != ancestor and node in incoming:
        node = incoming[node].source
    return node == ancestor
