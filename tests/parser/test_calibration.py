import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus import read
from camr.corpus.errors import ModelError
from camr.corpus.graph import Confidence, Edge, Graph, Node, Piece
from camr.eval import compare
from camr.parser import Parser, train
from camr.parser.calibration import Calibration, Verdict

PAIR = Graph(("书",), (Node("书", (Piece(1),)), Node("and")), (Edge(1, "op1", 0),), 1)


def sure(word, implicit, edge):
    return replace(PAIR, confidence=Confidence((word, implicit), (edge,)))


def test_each_kind_of_part_gets_the_share_that_was_right():
    verdicts = [Verdict([n % 10 < 8, n % 10 < 3], [n % 10 < 5]) for n in range(1000)]
    graph = sure(0.99, 0.99, 0.99)
    nodes, edges = Calibration.fit([graph] * 1000, verdicts).apply(graph).confidence
    assert (*nodes, *edges) == pytest.approx((0.8, 0.3, 0.5), abs=0.01)


def test_odds_that_are_too_sharp_are_flattened():
    """Odds of 81 to 1 that are 9 to 1, and of 9 to 1 that are 3 to 1, make 4 to 1 mean 2 to 1."""
    graphs = [sure(81 / 82, 0.5, 0.5)] * 5000 + [sure(0.9, 0.5, 0.5)] * 5000
    right = [n < 4500 for n in range(5000)] + [n < 3750 for n in range(5000)]
    fitted = Calibration.fit(graphs, [Verdict([each, True], [True]) for each in right])
    assert fitted.apply(sure(0.8, 0.5, 0.5)).confidence.nodes[0] == pytest.approx(2 / 3, abs=0.01)


chances = st.floats(0, 1)


@given(st.lists(st.tuples(chances, chances, chances, st.booleans(), st.booleans()), min_size=1, max_size=5))
def test_any_dev_set_gives_probabilities_and_leaves_the_graph_alone(rows):
    graphs = [sure(*row[:3]) for row in rows]
    fitted = Calibration.fit(graphs, [Verdict(row[3:], row[4:]) for row in rows])
    for graph in graphs:
        calibrated = fitted.apply(graph)
        assert calibrated == graph
        assert all(0 <= chance <= 1 for part in calibrated.confidence for chance in part)


def test_graphs_with_no_edges_leave_edges_as_they_are():
    lone = Graph(("书",), PAIR.nodes[:1], confidence=Confidence((0.9,), ()))
    fitted = Calibration.fit([lone], [Verdict([False], [])])
    assert fitted.apply(lone).confidence.edges == ()
    assert fitted.apply(sure(0.9, 0.9, 0.7)).confidence.edges == pytest.approx((0.7,))


def test_a_trained_model_expects_as_many_right_parts_on_dev_as_it_has(few, talk, tiny, tmp_path):
    folder = train("sample", train=few, dev=talk, out=tmp_path / "model", overrides=tiny("training.epochs=3"))
    gold = read(talk)
    parsed = list(Parser.load(folder, precision="fp32").parse_many(graph.words for graph in gold))
    for part in ("nodes", "edges"):
        right = [item.matched for pair in map(compare, parsed, gold) for item in getattr(pair, f"predicted_{part}")]
        expected = [chance for graph in parsed for chance in getattr(graph.confidence, part)]
        assert np.mean(expected) == pytest.approx(np.mean(right), abs=0.02)


@pytest.mark.parametrize("nodes", [[1], [1, 0, 0, float("nan")], "1000"])
def test_a_broken_calibration_is_called_damage(model, tmp_path, nodes):
    path = shutil.copytree(model, tmp_path / "copy") / "model.json"
    manifest = json.loads(path.read_text("utf-8"))
    manifest["calibration"]["nodes"] = nodes
    path.write_text(json.dumps(manifest))
    with pytest.raises(ModelError, match="damaged"):
        Parser.load(path.parent)
