"""What it is for two graphs to be the same, and Hypothesis strategies that make awkward ones."""

from collections import Counter

from hypothesis import strategies as st

from camr.corpus.graph import Edge, Graph, NamePart, Node, Piece, anchored_text, is_inverted

ODD_WORDS = (
    *'/:~"()#_\\-,;0。😀𠮷',
    *("x3", "X1", "x1_x2", "x1_a", "root", "name", "n1", "::id", "~e.1", "a~1", ":op1", "a:b", "12:00", "()"),
    *('"a"', "\\n", '\\"', "👩\u200d👧", "１２３", "1E+05", "'-", "#NAME?"),
)
ROLES = ("arg0", "arg1", "arg0-of", "mod", "op1", "op2", "name", "coref", "coref-of", "consist-of", "top", "polarity")


def same_graph(first, second):
    """Whether the words and graphs are equal, up to the order of nodes and edges and the end an edge is written from.

    Ids, metadata and confidence are not compared.
    """
    count = len(first.nodes)
    if first.words != second.words or count != len(second.nodes):
        return False
    # The two are coloured as one graph, so that equal colours mean the same on both sides.
    links = [[] for _ in range(2 * count)]
    for offset, graph in ((0, first), (count, second)):
        for edge in graph.edges:
            while is_inverted(edge.role):
                edge = edge.inverted()
            label = edge.role, edge.anchor, edge.text
            links[edge.source + offset].append((label, "out", edge.target + offset))
            links[edge.target + offset].append((label, "in", edge.source + offset))
    colours = [(node, place == graph.top) for graph in (first, second) for place, node in enumerate(graph.nodes)]
    return _can_pair(_numbered(colours), links, count)


def _numbered(colours):
    numbers = {}
    return [numbers.setdefault(colour, len(numbers)) for colour in colours]


def _can_pair(colours, links, count):
    """Split colours by their neighbours' until nothing changes, then try each partner for a node still in doubt."""
    while True:
        around = [tuple(sorted((label, way, colours[other]) for label, way, other in own)) for own in links]
        finer = _numbered(zip(colours, around, strict=True))
        if finer == colours:
            break
        colours = finer
    sizes = Counter(colours[:count])
    if sizes != Counter(colours[count:]):
        return False
    doubtful = next((place for place in range(count) if sizes[colours[place]] > 1), None)
    return doubtful is None or any(
        _can_pair(_numbered(-1 if at in (doubtful, partner) else c for at, c in enumerate(colours)), links, count)
        for partner in range(count, 2 * count)
        if colours[partner] == colours[doubtful]
    )


def words():
    """A word as a segmenter could give it: anything visible, without white space."""
    visible = st.characters(exclude_categories=("Z", "C"))
    return (
        st.sampled_from(("我", "没有", "北京", "在", "上"))
        | st.sampled_from(ODD_WORDS)
        | st.text(visible, min_size=1, max_size=3)
    )


def texts():
    """Any text at all, with white space, control characters and the empty string."""
    return words() | st.text(max_size=4) | st.sampled_from(("a b", "\n", "\u200b", "\x85", "\u3000", "\0", "\u2028"))


@st.composite
def anchors(draw, sentence):
    """One to three words of the sentence, whole or in part."""
    pieces = []
    for word in sorted(draw(st.sets(st.integers(1, len(sentence)), min_size=1, max_size=3))):
        length = len(sentence[word - 1])
        in_part = length and draw(st.integers(0, 3)) == 3
        pieces.append(Piece(word, tuple(sorted(draw(st.sets(st.integers(1, length), min_size=1)))) if in_part else ()))
    return tuple(pieces)


@st.composite
def nodes(draw, sentence, text):
    anchor = draw(st.just(()) | anchors(sentence))
    kind = draw(st.sampled_from(("word", "word", "other", "name", "constant")))
    if kind == "name":
        part = st.builds(NamePart, text, st.sampled_from((anchor, anchor[:1], anchor[1:])))
        return Node("name", anchor, tuple(draw(st.lists(part, min_size=1, max_size=3))))
    if kind == "word":
        return Node(anchored_text(anchor, sentence) or "and", anchor)
    return Node(draw(text), anchor, (), kind == "constant")


@st.composite
def graphs(draw, text=None, max_nodes=7):
    """Connected graphs with cycles, loops, parallel edges, twin nodes and every kind of anchor.

    `text` is the strategy for words, concepts, ids and metadata; `words()` by default.
    """
    text = words() if text is None else text
    sentence = tuple(draw(st.lists(text, min_size=1, max_size=5)))
    made = draw(st.lists(nodes(sentence, text), min_size=1, max_size=max_nodes))
    made += draw(st.lists(st.sampled_from(made), max_size=1))
    places = st.integers(0, len(made) - 1)
    pairs = [draw(st.permutations((draw(st.integers(0, place - 1)), place))) for place in range(1, len(made))]
    edges = []
    for source, target in pairs + draw(st.lists(st.tuples(places, places), max_size=3)):
        anchor = draw(st.just(()) | anchors(sentence))
        written = draw(text) if anchor and draw(st.integers(0, 5)) == 5 else anchored_text(anchor, sentence)
        edges.append(Edge(source, draw(st.sampled_from(ROLES)), target, anchor, written))
    metadata = tuple(draw(st.lists(st.tuples(st.sampled_from(("date", "snt")) | text, text), max_size=2)))
    return Graph(sentence, tuple(made), tuple(edges), draw(places), draw(st.just("") | text), metadata)
