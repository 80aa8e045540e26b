import json
from dataclasses import replace

import pytest
from graph_laws import graphs, same_graph
from hypothesis import given

from camr.corpus import Graph, InputError, Node, read
from camr.corpus.graph import anchored_text
from camr.corpus.io import loads
from camr.corpus.sample import sample_files
from camr.eval import score
from camr.parser.replay import score_replay
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import derive, rebuild

# A sentence, its graph, and an action that only this phenomenon calls for.
PHENOMENA = {
    "implicit concept": ("猫 、 狗", "(x9 / and :op1() (x1 / 猫) :op2() (x3 / 狗))", "Insert(and)"),
    "implicit leaf": ("走 ！", "(x1 / 走-01 :arg0() (x5 / 你))", "Insert(你)"),
    "relation word": ("我 的 书", "(x3 / 书 :poss(x2/的) (x1 / 我))", "LeftReduce(poss, x2)"),
    "frame": ("在 家 里 吃", "(x4 / 吃-01 :location(x1_x3/在里) (x2 / 家))", "LeftReduce(location, x1_x3)"),
    "part of a word on an edge": ("放在 家", "(x1_1 / 放-01 :arg2(x1_2/在) (x2 / 家))", "RightReduce(arg2, x1_2)"),
    "abstract concept": ("不 去", "(x2 / 去-01 :polarity() (x1 / -))", "Shift(KNOWN -, x1)"),
    "number": ("3.2万 人", "(x2 / 人 :quant() (x1 / 32000))", "Shift(NUMBER, x1)"),
    "gap": ("照 了 相", "(x1_x3 / 照相-01 :aspect() (x2 / 了))", "Shift(DICT_PRED -01, x1_x3)"),
    "two nodes in a word": ("没有", "(x1_2 / 有-03 :polarity() (x1_1 / -))", "Shift(KNOWN -, x1_1, stay)"),
    "name": ("省 国土厅", "(x5 / org :name() (x1_x2 / name :op1 x1/省 :op2 x2/国土厅))", "Shift(NAME, x1_x2)"),
    "re-entrancy": ("他 想 去", "(x2 / 想-01 :arg0() (x1 / 他) :arg1() (x3 / 去-01 :arg0() x1))", "Link(arg0, node 1)"),
    "coreference": ("猫 舔 它", "(x2 / 舔-01 :arg0() (x1 / 猫) :arg1() (x3 / x1))", "Link(coref, node 1)"),
    "crossing": ("a b c d", "(x1 / a :r() (x3 / c) :s() (x2 / b :t() (x4 / d)))", "Swap"),
    "two edges": ("他 洗", "(x2 / 洗-01 :arg0() (x1 / 他) :arg1() x1)", "Link(arg1, node 1)"),
    "cycle": ("a b", "(x1 / a :r() (x2 / b :s() x1))", "Link(s, node 1)"),
    "a concept on an edge too": ("和 我", "(x1 / and :op1(x1/和) (x2 / 我))", "RightReduce(op1, x1)"),
}


@pytest.mark.parametrize(("sentence", "text", "action"), PHENOMENA.values(), ids=PHENOMENA)
def test_each_phenomenon_is_built(sentence, text, action):
    (graph,) = loads(f"# ::id 1\n# ::snt {sentence}\n{text}\n")
    assert action in [str(step) for _, step in derive(graph, Lexicon())]
    assert same_graph(rebuild(graph, Lexicon()), graph)


def test_a_name_with_no_anchor_is_spelt_from_words_that_no_node_has():
    name = "(x{} / name :op1 x0/{} :op2 x0/明)".format
    text = f"(x1 / 王 :arg0() {name(20, '王')} :arg1() {name(21, '王')} :arg2() {name(22, '李')})"
    (graph,) = loads(f"# ::id 1\n# ::snt 王 明 王 明 王 明\n{text}\n")

    def made(*rules):
        return [
            step
            for _, action in derive(graph, Lexicon(), rules)
            if "name" in (step := str(action)).lower() or "明" in step
        ]

    assert sorted(made("UNALIGNED_NAME")) == [
        "Insert(李明)",
        "Shift(UNALIGNED_NAME, x3_x4)",
        "Shift(UNALIGNED_NAME, x5_x6)",
    ]
    assert sorted(made("NAME")) == ["Insert(李明)", "Insert(王明)", "Insert(王明)"]
    assert same_graph(rebuild(graph, Lexicon()), graph)


@given(graphs())
def test_any_connected_graph_is_rebuilt(graph):
    edges = [edge._replace(text=anchored_text(edge.anchor, graph.words)) for edge in graph.edges]
    gold = replace(graph, edges=tuple(edge for edge in edges if edge.source != edge.target), id="1")
    assert score([rebuild(gold, Lexicon())], [gold], names="joined").align_smatch.f1 == 1


def test_the_sample_is_rebuilt_whole():
    sample = [graph for part in ("train", "dev", "test") for path in sample_files(part) for graph in read(path)]
    assert score_replay(sample, pytest.fail).align_smatch.f1 == 1


@pytest.mark.parametrize(
    "name", ["little-prince/blj_train.txt", "little-prince/blj_dev.txt", "little-prince/blj_test.txt"]
)
def test_the_little_prince_is_rebuilt(data, name):
    assert score_replay(read(data / name), pytest.fail).align_smatch.f1 >= 0.999


def test_english_is_rebuilt(data):
    (path,) = (data / "english-amr").iterdir()
    assert score_replay(read(path)[:100], pytest.fail).align_smatch.f1 == 1


def test_a_graph_with_no_alignment_to_speak_of_is_refused():
    with pytest.raises(InputError, match="far more nodes"):
        rebuild(Graph(("字",), (Node("and"),) * 40), Lexicon())


def test_the_command_scores_and_shows_steps(camr, tmp_path):
    path = tmp_path / "one.txt"
    path.write_text("# ::id export_amr.7\n# ::snt 我 的 书\n(x3 / 书 :poss(x2/的) (x1 / 我))\n", "utf-8")
    scores = json.loads(camr("oracle", path, "--json").stdout)
    assert list(scores) == ["align_smatch", "ca", "ra", "ic"]
    # Two instances, two anchors, an edge, its word and the top.
    assert scores["align_smatch"] == {"precision": 1, "recall": 1, "f1": 1, "matched": 7, "predicted": 7, "gold": 7}
    steps = camr("oracle", path, "--steps", "7").stdout.splitlines()
    assert steps[4].split() == ["4", "LeftReduce(poss,", "x2)", "[我", "书]", "[]"]
    missing = camr("oracle", path, "--steps", "8")
    assert (missing.returncode, "no sentence '8'" in missing.stderr) == (1, True)
