"""Make long sentences of short ones."""

from collections.abc import Sequence

from camr.corpus import Edge, Graph, Node, Piece
from camr.corpus.graph import Anchor


def join(graphs: Sequence[Graph], name: str) -> Graph:
    """Sentences as one, under a `multi-sentence` top."""
    words: list[str] = []
    nodes, edges = [Node("multi-sentence")], []

    def moved(anchor: Anchor) -> Anchor:
        return tuple(Piece(len(words) + word, chars) for word, chars in anchor)

    for number, graph in enumerate(graphs, 1):
        first = len(nodes)
        edges.append(Edge(0, f"snt{number}", first + graph.top))
        edges += [Edge(first + e.source, e.role, first + e.target, moved(e.anchor), e.text) for e in graph.edges]
        nodes += [Node(node.label, moved(node.anchor)) for node in graph.nodes]
        words += graph.words
    return Graph(tuple(words), tuple(nodes), tuple(edges), id=name)
