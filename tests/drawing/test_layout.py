from dataclasses import replace
from itertools import combinations, pairwise

import pytest
from drawing.examples import BOOK, at, graphs
from hypothesis import given

from camr.corpus import read
from camr.corpus.drawing.labels import label_graph
from camr.corpus.drawing.layout import lay_out
from camr.corpus.drawing.ordering import count_crossings
from camr.corpus.graph import Edge, Graph, Node


def arrange(graph):
    return lay_out(graph, *([label.size for label in labels] for labels in label_graph(graph)))


def joining(count, *pairs, role="mod"):
    return Graph((), (Node("a"),) * count, tuple(Edge(source, role, target) for source, target in pairs))


def boxes(layout):
    cells = [*layout.nodes, *(route.label for route in layout.routes)]
    return [(c.x - c.width / 2, c.y - c.height / 2, c.x + c.width / 2, c.y + c.height / 2) for c in cells]


def overlap(one, other):
    return all(one[axis] < other[axis + 2] - 1e-6 and other[axis] < one[axis + 2] - 1e-6 for axis in (0, 1))


def drawn_crossings(layout):
    """Counted from the coordinates: two hops in one gap cross when their ends are in opposite orders."""
    hops = []
    for hop in (hop for route in layout.routes for hop in route.hops):
        ends = sorted([(hop.leave, hop.from_x), (hop.arrive, hop.to_x)])
        hops.append((ends[0][0], ends[1][0], ends[0][1], ends[1][1]))
    return sum(a[0] < b[1] and b[0] < a[1] and (a[2] - b[2]) * (a[3] - b[3]) < 0 for a, b in combinations(hops, 2))


@given(graphs())
def test_nothing_overlaps_or_leaves_the_picture(graph):
    layout = arrange(graph)
    assert not any(overlap(*pair) for pair in combinations(boxes(layout), 2))
    assert all(
        0 < left < right < layout.width and 0 < top < low < layout.height for left, top, right, low in boxes(layout)
    )


@given(graphs())
def test_no_edge_runs_through_a_node_or_label(graph):
    layout = arrange(graph)
    every_box = boxes(layout)
    for from_x, to_x, start, leave, arrive, end in (hop for route in layout.routes for hop in route.hops):
        for (x1, y1), (x2, y2) in pairwise([(from_x, start), (from_x, leave), (to_x, arrive), (to_x, end)]):
            stretch = (min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2))
            assert not any(overlap(stretch, box) for box in every_box)


@given(graphs())
def test_an_edge_runs_from_its_source_to_its_target(graph):
    layout = arrange(graph)
    for edge, (_, hops) in zip(graph.edges, layout.routes[:-1], strict=True):
        for node, x, y in ((edge.source, hops[0].from_x, hops[0].start), (edge.target, hops[-1].to_x, hops[-1].end)):
            cell = layout.nodes[node]
            assert abs(x - cell.x) < cell.width / 2
            assert abs(y - cell.y) == pytest.approx(cell.height / 2)


@given(graphs())
def test_the_crossings_that_are_minimised_are_those_that_are_drawn(graph):
    layout = arrange(graph)
    assert count_crossings(layout.rows) == drawn_crossings(layout)


@given(graphs(trees=True))
def test_a_tree_points_down_and_has_no_crossing(graph):
    layout = arrange(graph)
    assert drawn_crossings(layout) == 0
    assert all(layout.nodes[edge.source].y < layout.nodes[edge.target].y for edge in graph.edges)


@given(graphs())
def test_the_same_graph_is_always_drawn_the_same(graph):
    assert boxes(arrange(graph)) == boxes(arrange(graph))


def test_children_stand_in_the_order_of_their_words():
    nodes = arrange(BOOK).nodes
    assert [BOOK.nodes[i].concept for i in sorted(range(1, 5), key=lambda i: nodes[i].x)] == ["他", "-", "书", "桌子"]


def test_a_shared_node_is_untangled():
    # In the written order, the edge from 3 to 4 would cross the one from 2 to 5.
    assert drawn_crossings(arrange(joining(6, (0, 1), (0, 2), (0, 3), (1, 4), (2, 5), (3, 4)))) == 0


def test_clauses_that_share_a_subject_keep_their_order():
    nodes = tuple(Node("a", at(word)) for word in (1, 3, 5, 2, 4, 6))
    layout = arrange(replace(joining(6, (0, 1), (0, 2), (1, 3), (1, 4), (2, 3), (2, 5)), nodes=nodes))
    assert drawn_crossings(layout) == 0
    assert layout.nodes[1].x < layout.nodes[2].x


def test_the_top_can_have_a_parent():
    layout = arrange(replace(joining(2, (0, 1)), top=1))
    assert layout.nodes[0].y < layout.routes[-1].label.y < layout.nodes[1].y


def test_a_coreference_does_not_push_its_referent_down():
    graph = Graph((), (Node("a"),) * 3, (Edge(0, "arg0", 1), Edge(0, "arg1", 2), Edge(2, "coref", 1)))
    nodes = arrange(graph).nodes
    assert nodes[1].y == nodes[2].y


def test_a_cycle_deeper_than_the_recursion_limit():
    layout = arrange(joining(1200, *pairwise(range(1200)), (1199, 0)))
    assert all(upper.y < lower.y for upper, lower in pairwise(layout.nodes))
    assert count_crossings(layout.rows) == 0


def test_few_real_graphs_have_a_crossing(data):
    corpus = read(data / "little-prince" / "blj_train.txt")
    assert sum(count_crossings(arrange(graph).rows) > 0 for graph in corpus) < 0.05 * len(corpus)
