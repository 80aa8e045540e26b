"""Scores by implicit concept and by clause: values worked out by hand, their laws, and each way they are shown."""

import json
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus import Edge, Graph, Node, Piece
from camr.corpus.io import dumps
from camr.eval import Breakdown, Counts, break_down, compare, score
from camr.eval.clauses import edge_reaches
from camr.eval.report import write_report

NOTHING = Counts()


def clauses(predicted, gold):
    """Inside, across and unplaced."""
    return tuple(break_down([compare(predicted, gold)]).clauses.values())


def unaligned(graph):
    return replace(graph, nodes=tuple(node._replace(anchor=()) for node in graph.nodes))


@pytest.fixture
def pair(graph):
    """Gold has 3 edges inside and 3 across. The prediction has 4 and 2, of which 2 and 0 are right."""
    words = "小王 去 法国 ， 很 高兴 。"
    gold = """(x20 / and :op1() (x2 / 去-01 :arg0() (x21 / person :name() (x1 / name :op1 x1/小王 ))
        :arg1() (x3 / 法国)) :op2() (x6 / 高兴-01 :arg0() (x21 / person)))"""
    predicted = """(x20 / causation :arg1() (x2 / 去-01 :arg0() (x21 / person :name() (x1 / name :op1 x1/小王 ))
        :arg2() (x3 / 法国)) :arg2() (x6 / 高兴-01 :arg0() (x22 / person)))"""
    return graph(words, predicted), graph(words, gold)


def test_the_figures_of_one_pair(pair):
    assert list(break_down([compare(*pair)]).implicit_concepts.items()) == [
        ("person", Counts(1, 2, 1)),
        ("and", Counts(0, 0, 1)),
        ("causation", Counts(0, 1, 0)),
    ]
    assert clauses(*pair) == (Counts(2, 4, 3), Counts(0, 2, 3), NOTHING)


def test_implicit_concepts_match_only_within_a_sentence(pair):
    tables = break_down([compare(*pair), compare(*pair[::-1])])
    assert tables.implicit_concepts == {"person": Counts(2, 3, 3), "and": Counts(0, 1, 1), "causation": Counts(0, 1, 1)}


@pytest.mark.parametrize(
    ("word", "reach"),
    [(word, "across") for word in [*"，；：。！？,;:.!?", "｡", "。”", "?!", "了，"]]
    + [(word, "inside") for word in ["、", "､", "……", "“", "（", "·", "1,000", "3.5", "12:30", "3：2", "U.S."]],
)
def test_what_ends_a_clause(word, reach):
    graph = Graph(("甲", word, "乙"), (Node("甲", (Piece(1),)), Node("乙", (Piece(3),))), (Edge(0, "mod", 1),))
    assert edge_reaches(graph, graph) == ([reach], [reach])


@pytest.mark.parametrize(
    ("text", "inside", "across"),
    [
        ("(x20 / and :op1() (x1 / 甲) :op2() (x3 / 乙))", "", "op1 op2"),
        ("(x4 / and :op1() (x1 / 甲) :op2() (x5 / 丙))", "", "op1 op2"),
        ("(x4 / and :op1() (x3 / 乙) :op2() (x5 / 丙) :arg0() (x1 / 甲))", "op1 op2", "arg0"),
        ("(x20 / and :op1() (x3 / 乙) :op2() (x5 / 丙) :arg0() (x1 / 甲))", "op1 op2", "arg0"),
        (
            "(x20 / causation :arg1() (x1 / 甲) :arg2() (x21 / and :op1() (x3 / 乙) :op2() (x5 / 丙)))",
            "op1 op2",
            "arg1 arg2",
        ),
        (
            "(x3 / 乙 :arg1() (x20 / causation :arg2() (x21 / and :op1() (x1 / 甲) :op2() (x5 / 丙))))",
            "",
            "arg1 arg2 op1 op2",
        ),
        ("(x3 / 乙 :arg0() (x20 / country :name() (x1 / name :op1 x1/甲 ) :mod() (x5 / 丙)))", "name", "arg0 mod"),
        ("(x3 / 乙 :arg0() (x20 / person :arg1-of() (x5 / 丙)))", "arg0 arg1-of", ""),
        ("(x3 / 乙 :arg1() (x20 / thing :mod() (x21 / amr-unknown)))", "arg1 mod", ""),
        ("(x3 / 乙 :arg1() (x20 / thing :quant() (x5 / 丙) :dcopy() (x1 / 甲)))", "arg1 quant", "dcopy"),
        ("(x3 / 乙 :arg0() (x1 / 甲) :arg1() (x5 / x1))", "arg1", "arg0 coref"),
        ("(x3 / 乙 :mode() (x7 / interrogative))", "mode", ""),
        ("(x1_x3 / 甲乙 :mod() (x5 / 丙))", "", "mod"),
    ],
)
def test_where_a_node_lies(graph, text, inside, across):
    gold = graph("甲 ， 乙 、 丙 ！ ？", text)
    found = sorted(zip(edge_reaches(gold, gold)[1], (edge.role for edge in gold.edges), strict=True))
    assert found == [("across", role) for role in across.split()] + [("inside", role) for role in inside.split()]


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("甲 ， $ 5", "(x4 / 5 :unit() (x3 / $))"),
        ("甲 ！ ” ？ 乙", "(x1 / 甲 :mode() (x4 / interrogative))"),
    ],
)
def test_a_symbol_opens_a_clause_and_closing_marks_do_not(graph, words, text):
    gold = graph(words, text)
    assert clauses(gold, gold) == (Counts(1, 1, 1), NOTHING, NOTHING)


def test_gold_places_a_matched_edge(graph):
    short, long = (
        graph("甲 乙 ， 丙", f"(x20 / and :op1() (x1 / 甲) :op2() ({node}))") for node in ("x2 / 乙", "x4 / 丙")
    )
    assert clauses(short, long) == (Counts(0, 1, 0), Counts(1, 1, 2), NOTHING)
    assert clauses(long, short) == (Counts(1, 1, 2), Counts(0, 1, 0), NOTHING)


@pytest.mark.parametrize("words", [(), ("",) * 7, ("小王", "去", "法国", "", "很", "高兴", "。")])
def test_without_words_nothing_is_placed(pair, words):
    predicted, gold = (replace(graph, words=words) for graph in pair)
    assert clauses(predicted, gold) == (NOTHING, NOTHING, Counts(2, 6, 6))
    assert clauses(predicted, pair[1]) == clauses(pair[0], gold) == clauses(*pair)


def test_without_alignments_on_either_side_nothing_is_placed(pair):
    predicted, gold = pair
    for sides in ((unaligned(predicted), gold), (predicted, unaligned(gold))):
        assert clauses(*sides) == (NOTHING, NOTHING, Counts(2, 6, 6))


def test_an_empty_prediction_misses_edges_where_they_are(pair):
    assert clauses(Graph((), ()), pair[1]) == (Counts(0, 0, 3), Counts(0, 0, 3), NOTHING)


def test_a_loose_part_with_no_words_is_unplaced():
    nodes = Node("甲", (Piece(1),)), Node("thing"), Node("and"), Node("乙", (Piece(9),))
    graph = Graph(("甲",), nodes, (Edge(0, "arg0", 1), Edge(2, "op1", 3)))
    assert clauses(graph, graph) == (Counts(1, 1, 1), NOTHING, Counts(1, 1, 1))


def test_a_breakdown_can_be_made_without_the_new_tables():
    assert Breakdown({}, {}, {}, ()).as_dict()["clauses"] == {}


@st.composite
def graphs(draw, words):
    """With loops, repeated edges, loose nodes, and anchors past the end."""
    anchors = st.lists(st.builds(Piece, st.integers(1, 6)), max_size=2).map(tuple)
    concepts = st.sampled_from(["and", "AND", "person", "a-01", "a-02"])
    nodes = draw(st.lists(st.builds(Node, concepts, anchors), min_size=1, max_size=5))
    places = st.integers(0, len(nodes) - 1)
    roles = st.sampled_from(["arg0", "arg0-of", "op1", "name", "coref"])
    edges = draw(st.lists(st.tuples(places, roles, places), min_size=1, max_size=7))
    return Graph(words, tuple(nodes), tuple(Edge(*edge) for edge in edges))


@st.composite
def pairs(draw):
    words = tuple(draw(st.sampled_from(["甲，乙；丙", "甲，乙丙丁", "甲、乙丙。", ("",) * 5])))
    gold = draw(graphs(words))
    other = draw(graphs(words))
    # Two unrelated graphs seldom share an edge.
    near = replace(gold, nodes=(*gold.nodes, *other.nodes), edges=(*gold.edges[1:], *other.edges))
    return draw(st.sampled_from([near, other, unaligned(gold), Graph(words, ())])), gold


@given(st.lists(pairs(), min_size=1, max_size=3))
def test_implicit_concepts_add_up_to_ic(corpus):
    rows = break_down(compare(*pair) for pair in corpus).implicit_concepts.values()
    assert sum(rows, NOTHING) == score(*zip(*corpus, strict=True), metrics=["ic"]).ic


@given(st.lists(pairs(), min_size=1, max_size=3))
def test_clauses_add_up_to_the_edges(corpus):
    tables = break_down(compare(*pair) for pair in corpus)
    total = sum(tables.clauses.values(), NOTHING)
    assert total == sum(tables.roles.values(), NOTHING)
    assert total.gold == sum(len({edge.normalized() for edge in gold.edges}) for _, gold in corpus)
    assert all(row.matched <= min(row.predicted, row.gold) for row in tables.clauses.values())


@given(pairs())
def test_the_order_and_direction_of_edges_do_not_move_them(pair):
    gold = pair[1]
    turned = replace(gold, edges=tuple(edge.inverted() for edge in reversed(gold.edges)))
    ours, theirs = edge_reaches(turned, gold)
    assert ours[::-1] == theirs


ROWS = {
    "inside a clause 50.00 66.67 57.14 2 4 3",
    "across clauses 0.00 0.00 0.00 0 2 3",
    "person 50.00 100.00 66.67 1 2 1",
    "and 0.00 0.00 0.00 0 0 1",
}


def lines_of(text):
    return {" ".join(line.split()) for line in text.splitlines()}


def test_the_command_gives_both_tables(camr, pair, saved):
    files = saved(dumps(pair[0]), "predicted"), saved(dumps(pair[1]), "gold")
    printed = camr("score", *files, "--breakdown", "--rows", 2).stdout
    assert lines_of(printed) >= ROWS
    assert "unplaced" not in printed and "\ncausation" not in printed
    found = json.loads(camr("score", *files, "--breakdown", "--rows", 2, "--json").stdout)["breakdown"]
    assert found["implicit_concepts"]["causation"] == Counts(0, 1, 0).as_dict()
    assert found["clauses"] == {
        "inside": Counts(2, 4, 3).as_dict(),
        "across": Counts(0, 2, 3).as_dict(),
        "unplaced": NOTHING.as_dict(),
    }


def test_the_command_says_when_it_has_only_lengths(camr, pair, saved):
    gold = saved(dumps(pair[1], format="tuples"))
    printed = camr("score", gold, gold, "--lengths", saved("1\t7\n", "lengths"), "--breakdown").stdout
    assert lines_of(printed) >= {
        "inside a clause - - - 0 0 0",
        "across clauses - - - 0 0 0",
        "unplaced (no words or alignments) 100.00 100.00 100.00 6 6 6",
    }


def report_rows(predicted, gold, path):
    write_report([predicted], [gold], path)
    rows = re.findall(r"(?s)<tr>.*?</tr>", path.read_text("utf-8"))
    return {" ".join(re.sub("<.*?>", " ", row).split()) for row in rows}


def test_the_report_gives_both_tables(pair, tmp_path):
    assert report_rows(*pair, tmp_path / "report.html") >= ROWS


def test_the_report_says_when_it_has_no_words(pair, tmp_path):
    predicted, gold = (replace(graph, words=("",) * 7) for graph in pair)
    assert report_rows(predicted, gold, tmp_path / "report.html") >= {
        "inside a clause – – – 0 0 0",
        "across clauses – – – 0 0 0",
        "unplaced (no words or alignments) 33.33 33.33 33.33 2 6 6",
    }


def test_an_implicit_concept_stays_text(camr, saved, tmp_path):
    graph = Graph(("甲",), (Node("甲", (Piece(1),)), Node("<img>\x1b[2j")), (Edge(0, "mod", 1),))
    write_report([graph], [graph], tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;img&gt;" in page and "<img>" not in page
    gold = saved(dumps(graph))
    printed = camr("score", gold, gold, "--breakdown").stdout
    assert "<img>\\x1b[2j" in printed and "\x1b" not in printed
