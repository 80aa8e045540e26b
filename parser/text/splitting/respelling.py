"""Give a graph back over the user's own words, after a model has parsed stand-ins for them."""

from collections.abc import Sequence
from dataclasses import replace

from camr.corpus.graph import Anchor, Graph, NamePart, Node, anchored_text, without_sense


def respelt(graph: Graph, words: tuple[str, ...], numbers: Sequence[int]) -> Graph:
    """`numbers` has the number among `words` of each parsed word. What spells its words does so as the user did."""
    if words == graph.words:
        return graph
    own = [words[number - 1] for number in numbers]

    def moved(anchor: Anchor) -> Anchor:
        return tuple(piece._replace(word=numbers[piece.word - 1]) for piece in anchor)

    def spelling(text: str, anchor: Anchor) -> str:
        if not anchor:
            return own[graph.words.index(text)] if text in graph.words else text
        spelt = (some for some in (anchor, anchor[:1]) if anchored_text(some, graph.words) == text)
        return next((anchored_text(some, own) for some in spelt), text)

    def restored(node: Node) -> Node:
        is_spelt = node.concept == anchored_text(node.anchor, graph.words)  # The end of covid-19 is no sense.
        stem = node.concept if is_spelt else without_sense(node.concept)
        concept = spelling(stem, node.anchor) + node.concept[len(stem) :] if node.anchor else node.concept
        parts = tuple(NamePart(spelling(text, anchor), moved(anchor)) for text, anchor in node.parts)
        return Node(concept, moved(node.anchor), parts, node.constant)

    edges = (edge._replace(anchor=moved(edge.anchor), text=anchored_text(edge.anchor, own)) for edge in graph.edges)
    return replace(graph, words=words, nodes=tuple(map(restored, graph.nodes)), edges=tuple(edges))
