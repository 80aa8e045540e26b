"""The formats of other meaning banks."""

import json
import re
from pathlib import Path

import pytest
from outline import outline

from camr.corpus import InputError, InputWarning, read
from camr.corpus.io import dumps, iter_graphs, loads
from camr.corpus.sentences import iter_sentences

CASES = Path(__file__).parents[1] / "cases"
MRP, UMR = json.loads((CASES / "12-graph.mrp").read_text("utf-8")), (CASES / "12-graph.umr").read_text("utf-8")
SENTENCE_LEVEL = UMR.partition("# document")[0]
WATERS = ["浇-01@x3", "浇-01@x3 arg0 爷爷@x1", "浇-01@x3 arg1 花@x4"]


def mrp(**changes):
    return json.dumps(MRP | changes, ensure_ascii=False)


@pytest.mark.parametrize("format", [None, "mrp"])
@pytest.mark.parametrize(
    "text",
    [mrp(), mrp(nodes=MRP["nodes"][::-1]), json.dumps(MRP, indent=2), json.dumps([MRP]), json.dumps([MRP], indent=1)],
    ids=["a line", "nodes in another order", "indented", "an array", "an indented array"],
)
def test_mrp(text, format):
    (graph,) = loads(text, format=format)
    assert (graph.id, graph.words) == ("1", ("爷爷", "不", "浇", "花"))
    assert outline(graph) == [*WATERS, "浇-01@x3 polarity =-"]


@pytest.mark.parametrize(
    ("text", "spans", "anchor"),
    [
        ("没有  人", [(1, 2)], "@x1_2"),
        ("没有  人", [(0, 5)], "@x1_x2"),
        ("没有人", [(2, 3), (0, 1)], "@x1_1_3"),
        ("\u200b没有 人", [(4, 5)], "@x2"),
        ("𠮷 人", [(2, 3)], "@x2"),
        ("没有", [], ""),
    ],
)
def test_mrp_anchors_are_offsets(text, spans, anchor):
    nodes = [{"id": 7, "label": "a", "anchors": [{"from": start, "to": end} for start, end in spans]}]
    assert outline(*loads(mrp(input=text, nodes=nodes, tops=[7], edges=None))) == ["a" + anchor]


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"tops": [9]}, "no node has the id '9'"),
        ({"tops": [0, 1]}, "has 2 tops"),
        ({"tops": [], "edges": []}, "has 0 tops"),
        ({"nodes": MRP["nodes"] * 2}, "two nodes have the id '0'"),
        ({"input": "爷爷"}, "is not within the 2 characters"),
        ({"nodes": [{"id": 1}]}, "'nodes.0.label' cannot be used"),
        ({"nodes": [{"id": 1, "label": "a", "properties": ["b"]}], "edges": []}, "1 properties and 0 values"),
    ],
)
def test_a_broken_mrp_record_costs_only_itself(changes, problem, saved):
    errors = []
    assert len(list(iter_graphs(saved(f"{mrp()}\n{mrp(**changes)}\n{mrp()}"), on_error=errors.append))) == 2
    assert [(error.line, problem in error.problem) for error in errors] == [(2, True)]


def test_mrp_without_a_top_takes_the_node_that_no_edge_enters():
    with pytest.warns(InputWarning, match="0 tops"):
        assert outline(*loads(mrp(tops=[])))[0] == "浇-01@x3"


def test_mrp_has_what_mtool_asks_for():
    (graph,) = loads(mrp(id=None))
    text = dumps(graph, "mrp", number=7)
    assert [json.loads(text)[key] for key in ("id", "framework", "flavor", "time")] == ["7", "amr", 2, "1970-01-01"]
    assert (graph.id, loads(text)) == ("", [graph])


def test_mrp_with_no_time_and_another_flavor_reads_the_same():
    assert loads(mrp(flavor=1)) == loads(mrp(flavor=2, time="2020-06-08 (10:00)"))


def test_mrp_is_written_with_properties_and_offsets():
    written = json.loads(dumps(*loads(mrp()), "mrp"))
    assert {key: written[key] for key in MRP} == MRP


@pytest.mark.parametrize(
    "text",
    [
        SENTENCE_LEVEL,
        SENTENCE_LEVEL.partition("# meta-info\n")[2].replace("s1x: 3-3", "s1x : 3 - 3, 0-0"),
        "# :: snt1\t爷爷 每天 浇 花\n" + SENTENCE_LEVEL.partition("花\n")[2],
        SENTENCE_LEVEL.replace("snt1", "snt1\t爷爷 每天 浇 花"),
        "A title\n" + SENTENCE_LEVEL.replace("\n\n", "\n"),
    ],
)
def test_umr(text):
    graphs = loads(text + text.removeprefix("A title\n"))
    assert [(graph.id, graph.words) for graph in graphs] == [("snt1", ("爷爷", "每天", "浇", "花"))] * 2
    assert [outline(graph) for graph in graphs] == [[*WATERS, "浇-01@x3 aspect =habitual"]] * 2


@pytest.mark.parametrize(("span", "anchor"), [("0-0", ""), ("-1--1", ""), ("2-3", "@x2_x3"), ("1-1, 3-3", "@x1_x3")])
def test_umr_spans(span, anchor):
    assert outline(*loads(SENTENCE_LEVEL.replace("3-3", span)))[0] == "浇-01" + anchor


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [("3-3", "3-5", 14), ("3-3", "three", 14), ("每天", "每 天", 4), ("habitual)", "habitual", 11)],
)
def test_a_broken_umr_sentence_is_named_with_its_line(old, new, line):
    with pytest.raises(InputError) as caught:
        loads(SENTENCE_LEVEL.replace(old, new))
    assert caught.value.line == line


def test_the_document_level_is_said_once_to_be_left_out(camr, saved):
    result = camr("check", saved(UMR + UMR.replace("snt1", "snt2")), saved(UMR, "other"), "--strict")
    assert (result.returncode, result.stderr.count("document-level graph is left out")) == (0, 1)
    assert [sentence.words for sentence in iter_sentences(saved(UMR))] == [("爷爷", "每天", "浇", "花")]


@pytest.mark.filterwarnings("ignore:UMR's document-level")
@pytest.mark.parametrize(
    ("folder", "pattern", "count"),
    [("umr-zh", "*.umr", 736), ("mrp-samples", "*.mrp", 8), ("english-little-prince", "*.aligned", 1562)],
)
def test_public_files_read_whole(folder, pattern, count, data):
    graphs = [graph for path in (data / folder).glob(pattern) for graph in read(path)]
    assert len(graphs) == count
    assert [sorted(loads(dumps(graph, "mrp"))[0].nodes) for graph in graphs] == [sorted(g.nodes) for g in graphs]


def test_jamr_anchors_are_those_of_the_node_lines(data):
    path = data / "english-little-prince" / "amr-bank-struct-v1.6-dev.txt.aligned"
    blocks = [block for block in path.read_text("utf-8").split("\n\n") if "::id" in block]
    for block, graph in zip(blocks, read(path), strict=True):
        rows = [line.split("\t") for line in block.splitlines() if line.startswith("# ::node")]
        listed = {(concept.strip('"'), span) for _, _, concept, span in rows if len(set(span.split("-"))) == 2}
        ours = {(n.concept, f"{n.anchor[0].word - 1}-{n.anchor[-1].word}") for n in graph.nodes if n.anchor}
        parts = {part.text for node in graph.nodes for part in node.parts}
        assert ours == {(concept, span) for concept, span in listed if concept not in parts}


def test_isi_lines_give_what_the_marks_do(data):
    text = (data / "english-amr" / "alignment-release-dev-bio.txt").read_text("utf-8")
    for marked, listed in zip(loads(text), loads(re.sub(r"~e\.[0-9,]+", "", text)), strict=True):
        assert [set(node.anchor) for node in listed.nodes] == [set(node.anchor) for node in marked.nodes]
        assert [set(edge.anchor) for edge in listed.edges] == [set(edge.anchor) for edge in marked.edges]
