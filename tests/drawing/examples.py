"""Graphs for the tests of pictures."""

from hypothesis import strategies as st

from camr.corpus.graph import Edge, Graph, Node, Piece


def at(*words):
    return tuple(map(Piece, words))


BOOK = Graph(
    words=("他", "没有", "把", "书", "放", "在", "桌子", "上"),
    nodes=(
        Node("放-01", at(5)),
        Node("他", at(1)),
        Node("书", at(4)),
        Node("桌子", at(7)),
        Node("-", (Piece(2, (1,)),)),
        Node("thing"),
    ),
    edges=(
        Edge(0, "arg0", 1),
        Edge(0, "arg1", 2, at(3), "把"),
        Edge(0, "arg2", 3, at(6, 8), "在上"),
        Edge(0, "polarity", 4),
        Edge(2, "mod", 5),
    ),
    id="book.1",
)

MARKUP = '</script><img src=x onerror="window.ran=1">&amp;{{7*7}}<!--'
MARKED_UP = Graph((MARKUP,), (Node(MARKUP, at(1)), Node("b")), (Edge(0, MARKUP, 1, at(1), MARKUP),), id=MARKUP)


@st.composite
def graphs(draw, text=None, trees=False):
    """Any graph: disconnected, cyclic, with loops, parallel edges, and anchors past the end of the sentence."""
    text = st.sampled_from(["我", "喜欢-01", "temporal-quantity", "-"]) if text is None else text
    pieces = st.builds(Piece, st.integers(1, 7), st.lists(st.integers(1, 3), max_size=2).map(tuple))
    anchors = st.lists(pieces, max_size=2).map(tuple)
    nodes = draw(st.lists(st.builds(Node, text, anchors), min_size=1, max_size=14))
    places = st.integers(0, len(nodes) - 1)
    words = tuple(draw(st.lists(text, max_size=6)))
    if trees:
        edges = [Edge(draw(st.integers(0, child - 1)), "mod", child) for child in range(1, len(nodes))]
        return Graph(words, tuple(nodes), tuple(edges))
    edges = draw(st.lists(st.builds(Edge, places, text | st.just("coref"), places, anchors, text), max_size=20))
    return Graph(words, tuple(nodes), tuple(edges), draw(places))
