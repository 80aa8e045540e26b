"""Each reader's dialects, faults and limits."""

import json

import penman
import pytest

from camr.corpus import Edge, InputError, NamePart, Node, Piece, read
from camr.corpus.io import iter_graphs, loads
from camr.corpus.limits import MAX_DEPTH, MAX_EDGES, MAX_LINE_CHARS, MAX_NODES, MAX_WORDS

CAMR = "# ::snt 我 来 了\n# ::wid x1_我 x2_来 x3_了\n"
PENMAN = "# ::id 1\n# ::tok I came .\n"
ONE, TWO, THREE = ((Piece(word),) for word in (1, 2, 3))


def record(**fields):
    return json.dumps({"words": ["a"], "nodes": [{"concept": "a"}]} | fields)


def row(text):
    return text.replace(" ", "\t") + "\n"


def test_a_bare_id_may_come_before_its_node_and_brackets_may_be_missing():
    (graph,) = loads(
        "# ::snt 我 来 了 \n# ::wid x1_我 x2_来 x3_了 x4_\n(x2/来-01 :arg0 x1 :mod(x3)(x4 / a :poss (x1/我)))"
    )
    assert graph.nodes == (Node("来-01", TWO), Node("a"), Node("我", ONE))
    assert graph.edges == (Edge(0, "arg0", 2), Edge(0, "mod", 1, THREE, "了"), Edge(1, "poss", 2))


def test_camr_text_without_headers_needs_its_sentences():
    text = "# ::id 5\n(x2 / 来-01 :arg0() (x1 / 我))"
    assert loads(text, sentences={"5": ["我", "来"]})[0].nodes == (Node("来-01", TWO), Node("我", ONE))
    with pytest.raises(InputError, match="--sentences"):
        loads(text)


def test_untidy_tuples():
    rows = "1 x1 a - :mod - - x1 b x77", "1 x0 root - :top - - x2 c -", "1 x2 c - - - - x9 d -"
    (graph,) = loads("".join(map(row, rows)), lengths={"1": 2})
    assert graph.nodes == (Node("a", ONE), Node("b", ONE), Node("c", TWO), Node("d"))
    assert (graph.top, graph.edges) == (0, (Edge(0, "mod", 1),))


def test_penman_constants_names_and_second_mentions():
    (graph,) = loads(PENMAN + '(c / come-01~e.1 :ARG1 n~e.2 :polarity~e.2 - :mod (n / name :op2 "a b" :op1 "I"~e.0))')
    name = Node("name", ONE, (NamePart("I", ONE), NamePart("a b")))
    assert graph.nodes == (Node("come-01", TWO), name, Node("-", constant=True))
    assert graph.edges == (Edge(0, "arg1", 1, THREE, "."), Edge(0, "polarity", 2, THREE, "."), Edge(0, "mod", 1))


def test_penman_needs_no_header():
    plain, aligned = loads("(a / cat)\n(a / cat~e.1)")
    assert (plain.words, aligned.words, aligned.nodes) == ((), ("", ""), (Node("cat", TWO),))


def test_character_anchors_survive_another_tool_reordering_penman(written, example):
    tree = penman.parse(written["penman"])
    penman.layout.rearrange(tree, key=str)
    assert sorted(loads(penman.format(tree))[0].nodes) == sorted(example.nodes)


@pytest.mark.parametrize(
    ("text", "problem", "line", "column"),
    [
        (CAMR + "(x2 / 来\n  :arg0() (x1 / 我)", "1 bracket still open", 4, 19),
        (CAMR + "(x2 / 来))", "closes nothing", 3, 9),
        (CAMR + "(x2 / 来 :arg0() x7)", "no node has the id x7", 3, 17),
        (CAMR + "(x2 / 来 :arg0() (y1 / 我))", "'y1' is no node id", 3, 18),
        (CAMR + "(x2 / 来 :arg0())", "leads to no node", 3, 9),
        (CAMR, "has no graph", 1, 0),
        ("# ::wid x1_我 x3_来\n(x1 / 我)", "where word x2 should be", 1, 14),
        (CAMR + "# ::camr {\n(x1 / 我)", "::camr line is damaged", 3, 0),
        (PENMAN + "(c / come\n :ARG1 (i / i)", "1 bracket still open", 4, 15),
        (PENMAN + "(c / come) :mod (i / i)", "after the graph's last bracket", 3, 12),
        (PENMAN + "(c / come :mod (i / ))", "has no concept", 3, 16),
        (PENMAN + "(c / come :mod)", "leads to no node", 3, 11),
        (PENMAN + "(c / come\n back)", "not PENMAN", 4, 2),
        (PENMAN + "(c / come~e.3)", "points past word 3", 3, 6),
        (PENMAN + "(c / come :mod (c / go))", "stands for two nodes", 3, 21),
        (PENMAN + '# ::camr {"anchors": {"gone": "x1_1"}}\n(c / come)', "::camr line is damaged", 1, 0),
        (row("1 x0 root - :top - - x1 a -") + row("1 x1 a - :mod - - x2 b"), "has 9 columns", 2, 23),
        (row("1 x0 root - :top - - one a -"), "'one' is no id", 1, 22),
        (row("2 x0 root - :top - - x1 a -"), "sentence '2' is not in", 1, 1),
        ('{"words": [}', "not JSON", 1, 12),
        (record(nodes=[{"concept": 1}]), "'nodes.0.concept' cannot be used", 1, 0),
        (record(egdes=[]), "'egdes' cannot be used", 1, 0),
        (record(top=1), "there is no node 1", 1, 0),
        (record(nodes=[{"concept": "a", "anchor": [{"word": 2}]}]), "outside the sentence", 1, 0),
        (record(nodes=[{"concept": "a", "confidence": 1}, {"concept": "b"}]), "only some", 1, 0),
    ],
    ids=lambda value: "" if len(str(value)) > 30 else None,
)
def test_a_fault_is_named_with_its_place(text, problem, line, column):
    with pytest.raises(InputError, match=problem) as caught:
        loads(text, lengths={"1": 3})
    assert (caught.value.line, caught.value.column) == (line, column)


PAST_A_LIMIT = {
    "words": ("camr", lambda: "# ::snt " + "字 " * (MAX_WORDS + 1) + "\n(x1 / 字)"),
    "nesting": ("camr", lambda: CAMR + "(x1 / a" + " :r() (x1 / a" * MAX_DEPTH + ")" * (MAX_DEPTH + 1)),
    "nodes": ("camr", lambda: CAMR + "(x1 / a" + "".join(f" :r() (x9 / c{n})" for n in range(MAX_NODES)) + ")"),
    "edges": ("camr", lambda: CAMR + "(x1 / a" + " :r() x1" * (MAX_EDGES + 1) + ")"),
    "line": ("camr", lambda: CAMR + "(x1 / " + "a" * MAX_LINE_CHARS + ")"),
    "penman nesting": ("penman", lambda: PENMAN + "(a / a" + " :r (a / a" * MAX_DEPTH + ")" * (MAX_DEPTH + 1)),
    "rows": ("tuples", lambda: row("1 x1 a - :mod - - x2 b -") * (MAX_EDGES + 2)),
    "json nesting": ("json", lambda: '{"words": ' + "[" * 100_000),
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_past_a_limit_one_graph_is_refused(limit, written, example, saved):
    format, make = PAST_A_LIMIT[limit]
    path, errors = saved(f"{written[format]}\n{make()}\n\n{written[format]}"), []
    sentences = {"s.1": example.words, "1": example.words}
    assert list(iter_graphs(path, sentences=sentences, on_error=errors.append)) == [example, example]
    (error,) = errors
    assert "limit of" in error.problem or "too deeply" in error.problem


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="absent: the file cannot be read"):
        read(tmp_path / "absent")
