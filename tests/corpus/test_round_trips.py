"""What is written reads back as the same graph."""

import io
import sys
from dataclasses import replace

import penman
import pytest
import smatch
from graph_laws import ODD_WORDS, graphs, same_graph, texts
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus import CamrError, Edge, Graph, NamePart, Node, Piece, read, write
from camr.corpus.graph import Confidence
from camr.corpus.io import dumps, loads
from camr.corpus.limits import MAX_NODES

LOSSLESS = ("camr", "penman", "json", "mrp")


def implicit(concepts, *edges):
    return Graph(("字",), tuple(map(Node, concepts)), tuple(Edge(source, "r", target) for source, target in edges))


@given(graphs(), st.randoms())
def test_same_graph_ignores_order_and_sees_changes(graph, generator):
    order = generator.sample(range(len(graph.nodes)), len(graph.nodes))
    edges = [edge._replace(source=order.index(edge.source), target=order.index(edge.target)) for edge in graph.edges]
    nodes = tuple(graph.nodes[place] for place in order)
    shuffled = Graph(graph.words, nodes, tuple(edge.inverted() for edge in reversed(edges)), order.index(graph.top))
    assert same_graph(graph, shuffled)
    assert not same_graph(graph, replace(shuffled, edges=(*shuffled.edges, Edge(0, "mod", 0))))
    assert not same_graph(graph, replace(shuffled, nodes=(Node("a new concept"), *nodes[1:])))


def test_same_graph_tells_two_triangles_from_a_hexagon():
    spokes = [(0, place) for place in range(1, 7)]
    triangles = implicit("taaaaaa", *spokes, (1, 2), (2, 3), (3, 1), (4, 5), (5, 6), (6, 4))
    hexagon = implicit("taaaaaa", *spokes, (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 1))
    assert same_graph(hexagon, hexagon)
    assert not same_graph(triangles, hexagon)


@pytest.mark.parametrize("format", LOSSLESS)
@given(st.lists(graphs() | graphs(texts()), min_size=1, max_size=2))
def test_any_connected_graph_survives_a_file(tmp_path_factory, format, written):
    path = tmp_path_factory.getbasetemp() / "round-trip"
    write(written, path, format)
    for before, after in zip(written, read(path), strict=True):
        assert same_graph(before, after)
        assert (before.id, before.metadata) == (after.id, after.metadata)


@given(graphs() | graphs(texts()))
def test_our_penman_loads_in_penman_and_smatch(graph):
    text = dumps(graph, "penman")
    variables = penman.decode(text).variables()
    assert sum(not node.constant for node in graph.nodes) <= len(variables) <= len(graph.nodes)
    assert set(smatch.amr.AMR.parse_AMR_line(smatch.amr.AMR.get_amr_line(io.StringIO(text))).nodes) == variables


@pytest.mark.filterwarnings("ignore:.*no concept of the graph is in its sentence")
@given(graphs())
def test_tuples_keep_labels_anchors_and_edges(graph):
    def flattened(graph):
        nodes = tuple(Node(node.label, node.anchor) for node in graph.nodes)
        # `-` in the column of relation words means that the sentence's own are meant.
        return replace(graph, nodes=nodes, edges=tuple(edge._replace(text="") for edge in graph.edges))

    graph = replace(graph, id="1")
    assert same_graph(flattened(graph), flattened(*loads(dumps(graph, "tuples"), sentences={"1": graph.words})))


@pytest.mark.parametrize("format", [*LOSSLESS, "tuples"])
def test_each_odd_word_serves_as_concept_name_relation_word_and_mention(format):
    for word in ODD_WORDS:
        one, two, three, four = ((Piece(place),) for place in range(1, 5))
        nodes = Node(word, one), Node("name", two, (NamePart(word, two),)), Node(word, four)
        edges = Edge(0, "name", 1, three, word), Edge(0, "arg0", 2), Edge(2, "coref", 0)
        graph = Graph((word,) * 4, nodes, edges, id="1")
        assert same_graph(graph, *loads(dumps(graph, format), sentences={"1": graph.words})), word


@pytest.mark.parametrize("format", [*LOSSLESS, "tuples"])
def test_the_deepest_graph_allowed_needs_no_recursion(format):
    chain = implicit([f"c{place}" for place in range(MAX_NODES)], *((at, at + 1) for at in range(MAX_NODES - 1)))
    limit = sys.getrecursionlimit()
    assert loads(dumps(replace(chain, id="1"), format), sentences={"1": chain.words}) == [replace(chain, id="1")]
    assert sys.getrecursionlimit() == limit


def test_json_keeps_confidence():
    graph = replace(implicit("ab", (0, 1)), confidence=Confidence((0.5, 1.0), (0.25,)))
    assert loads(dumps(graph, "json"))[0].confidence == ((0.5, 1.0), (0.25,))
    assert "confidence" not in dumps(implicit("ab", (0, 1)), "json")


@pytest.mark.parametrize("format", ["camr", "penman"])
def test_a_graph_in_two_pieces_is_refused_where_it_cannot_be_held(format):
    with pytest.raises(CamrError, match="no edge joins 'b' to the top"):
        dumps(implicit("ab"), format)
