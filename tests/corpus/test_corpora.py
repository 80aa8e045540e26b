"""Real corpora."""

import penman
import pytest
from graph_laws import same_graph

from camr.corpus import Edge, NamePart, Node, Piece, read
from camr.corpus.checking import iter_checked
from camr.corpus.graph import anchored_text
from camr.corpus.io import dumps, loads

ENGLISH = "english-amr/alignment-release-dev-bio.txt"


def test_the_ldc_sample_is_the_same_as_text_and_as_tuples(data):
    (graph,) = read(data / "camrp-samples/CAMR_text.txt")
    assert (graph.id, len(graph.words), len(graph.nodes), len(graph.edges)) == ("export_amr.2580", 15, 17, 16)
    assert Edge(0, "arg0", 4, (Piece(4),), "关于") in graph.edges
    assert Node("name", (Piece(5),), (NamePart("中", (Piece(5),)),)) in graph.nodes
    assert same_graph(graph, *read(data / "camrp-samples/CAMR_tuple.txt", sentences={"2580": graph.words}))


def test_the_little_prince_dialect(data):
    errors, warnings = [], []
    paths = [data / f"little-prince/blj_{split}.txt" for split in ("train", "dev", "test")]
    train, dev, test = (list(iter_checked(path, errors.append, warnings.append)) for path in paths)
    assert (len(train), len(dev), len(test), errors) == (1274, 145, 143, [])
    assert sum("coreference points at" in warning.problem for warning in warnings) == 1
    assert any("past the end of the word" in warning.problem for warning in warnings)
    assert dev[0].words == ("I",)
    assert {("location", "在中"), ("time", "当的时候")} <= {(edge.role, edge.text) for edge in dev[1].edges}


def test_english_graphs_have_the_triples_that_penman_finds(data):
    graphs = read(data / ENGLISH)
    assert len(graphs) == 500
    for ours, theirs in zip(graphs, penman.load(data / ENGLISH, encoding="utf-8"), strict=True):
        assert sum(not node.constant for node in ours.nodes) == len(theirs.variables())
        assert sum(node.constant + len(node.parts) for node in ours.nodes) == len(theirs.attributes())
    (name,) = (node for node in graphs[0].nodes if node.parts)
    assert name.label == anchored_text(name.anchor, graphs[0].words) == "BRAF"


@pytest.mark.parametrize("format", ["camr", "penman", "json"])
@pytest.mark.parametrize("name", [ENGLISH, "little-prince/blj_dev.txt", "little-prince/blj_test.txt"])
def test_real_graphs_survive_writing(data, name, format):
    graphs = read(data / name)[:150]
    for before, after in zip(graphs, loads("".join(dumps(graph, format) for graph in graphs)), strict=True):
        assert same_graph(before, after), before.id
