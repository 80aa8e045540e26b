"""The phrase of each node: its own characters, and those of all that hangs from it."""

from functools import lru_cache

from camr.corpus.facts.characters import Characters, Chars, first_of, parted
from camr.corpus.facts.heads import REFERENCES, find_heads
from camr.corpus.graph import COREF, NAME, Edge, Graph, without_sense
from camr.corpus.text.script import in_simplified


class Phrases:
    """Nodes are places in `graph.nodes`. `edges` has those that leave each node once every `-of` is turned round."""

    def __init__(self, graph: Graph) -> None:
        self.nodes, self.characters = graph.nodes, Characters(graph)
        self.lemmas = [in_simplified(without_sense(node.concept)) for node in graph.nodes]
        self._referents: dict[int, int] = {}
        self.own = [self._own(node) for node in range(len(graph.nodes))]
        self.edges: list[list[Edge]] = [[] for _ in graph.nodes]
        self.incoming: list[list[Edge]] = [[] for _ in graph.nodes]
        for edge in map(Edge.normalized, graph.edges):
            self.edges[edge.source].append(edge)
            self.incoming[edge.target].append(edge)
        self.heads = find_heads(graph, list(map(self._place, range(len(graph.nodes)))))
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

    def _place(self, node: int) -> int:
        """An implicit node stands at its name or, with none, at its last dependent."""
        dependents = self.targets(node, NAME) or [edge.target for edge in self.edges[node]]
        return first_of(self.own[node] or max((self.own[each] for each in dependents), default=0))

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
        while node not in self._referents:
            roles = (COREF,) if self.whole[node] else REFERENCES
            further = [each for each in self.targets(node, *roles) if each not in met and self.whole[each]]
            if not further:
                break
            met.add(node := min(further, key=lambda each: first_of(self.whole[each])))
        self._referents |= dict.fromkeys(met, found := self._referents.get(node, node))
        return found

    def apart(self, node: int, fences: Chars) -> Chars:
        """The part of its phrase that reaches from its own words to the nearest fences."""
        names = self.targets(node, NAME)
        core = self.own[names[0] if names and not self.own[node] else node]
        return max(parted(self.whole[node], fences), key=lambda part: (bool(part & core), part.bit_count()), default=0)


@lru_cache(maxsize=1)
def phrases_of(graph: Graph, *_uncompared: object) -> Phrases:
    """A loop over a graph's nodes works them out once. Graphs that differ only in their offsets are equal."""
    return Phrases(graph)
