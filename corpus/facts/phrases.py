"""The phrase of each node: its own characters, and those of all that hangs from it."""

from collections import defaultdict
from functools import lru_cache
from heapq import heappop, heappush

from camr.corpus.facts.characters import Characters, Chars, first_of, parted
from camr.corpus.graph import COREF, Edge, Graph, forward_role

REFERENCES = COREF, "dcopy"


class Phrases:
    """Nodes are places in `graph.nodes`. `edges` has those that leave each node once every `-of` is turned round."""

    def __init__(self, graph: Graph) -> None:
        self.nodes, self.characters = graph.nodes, Characters(graph)
        self.own = [self._own(node) for node in range(len(graph.nodes))]
        self.edges: list[list[Edge]] = [[] for _ in graph.nodes]
        self.incoming: list[list[Edge]] = [[] for _ in graph.nodes]
        for edge in map(Edge.normalized, graph.edges):
            self.edges[edge.source].append(edge)
            self.incoming[edge.target].append(edge)
        self.heads = _heads(graph, self.own)
        self.whole = list(self.own)
        for edge in graph.edges:
            holder = edge.target if self.heads[edge.source] == edge.target else edge.source
            self.whole[holder] |= self.characters.of(edge.anchor)
        for node, head in reversed(self.heads.items()):
            if head is not None:
                self.whole[head] |= self.whole[node]

    def _own(self, node: int) -> Chars:
        own, found = self.nodes[node], 0
        for anchor in (own.anchor, *(part.anchor for part in own.parts)):
            found |= self.characters.of(anchor)
        # UMR does not anchor a name, which still spells its words.
        return self.characters.spelling(own.label) if own.parts and not found else found

    def span(self, node: int) -> tuple[int, int]:
        """A node with no word at all has an empty span: after its relation word, or else after its head."""
        if self.whole[node]:
            return self.characters.excerpt(self.whole[node])[1:]
        before = max((self.characters.of(edge.anchor) for edge in self.incoming[node]), default=0)
        head = self.heads[node]
        while not before and head is not None:
            before, head = self.own[head] or self.whole[head], self.heads[head]
        return (self.characters.offset_after(before),) * 2

    def targets(self, node: int, *roles: str) -> list[int]:
        return [edge.target for edge in self.edges[node] if edge.role in roles]

    def referent(self, node: int) -> int:
        """What a pronoun or an omitted noun stands for. Any other node stands for itself."""
        met = {node}
        while True:
            roles = (COREF,) if self.whole[node] else REFERENCES
            further = [each for each in self.targets(node, *roles) if each not in met and self.whole[each]]
            if not further:
                return node
            met.add(node := min(further, key=lambda each: first_of(self.whole[each])))

    def apart(self, node: int, fences: Chars) -> Chars:
        """The part of its phrase that reaches from its own words to the nearest fences."""
        names = self.targets(node, "name")
        core = self.own[names[0] if names and not self.own[node] else node]
        return max(parted(self.whole[node], fences), key=lambda part: (bool(part & core), part.bit_count()), default=0)


@lru_cache(maxsize=1)
def phrases_of(graph: Graph, *_uncompared: object) -> Phrases:
    """A loop over a graph's nodes works them out once. Graphs that differ only in their offsets are equal."""
    return Phrases(graph)


def _heads(graph: Graph, own: list[Chars]) -> dict[int, int | None]:
    """The one node from which each hangs, heads first. A shared argument hangs from its highest head, then its nearest.

    Only a node that the written edges do not reach hangs by one turned round or, last of all, by a reference.
    """
    ways: dict[int, list[tuple[bool, bool, int]]] = defaultdict(list)
    places = [first_of(chars) if chars else None for chars in own]
    for source, role, target, *_ in graph.edges:
        is_reference = forward_role(role) in REFERENCES
        ways[source].append((is_reference, False, target))
        ways[target].append((is_reference, True, source))
        if own[target] and not own[source] and not is_reference:
            places[source] = max(places[source] or 0, first_of(own[target]))
    heads: dict[int, int | None] = {}
    for root in (graph.top, *range(len(own))):
        queue: list[tuple[tuple[int, ...], int, int]] = [((0, 0, 0), root, -1)]
        while queue:
            cost, node, head = heappop(queue)
            if node not in heads:
                heads[node], place = head if head >= 0 else None, places[node] or 0
                for is_reference, is_turned, other in ways[node]:
                    distance = abs(place - (places[other] or 0))
                    heappush(queue, ((is_reference, is_turned, cost[2] + 1, distance, place), other, node))
    return heads
