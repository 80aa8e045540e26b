"""Anchors in doubt are refused by whatever would use them."""

import json

import pytest
from outline import outline

from camr.corpus import Edge, Graph, InputError, InputWarning, Node, Piece
from camr.corpus.io import dumps, loads
from camr.eval import read_pairs

HEADER = "# ::id 1\n# ::snt 妹妹 喜欢 音乐\n"
DOUBTFUL = HEADER + "(x3 / 喜欢-01 :ARG0 (x2 / 妹妹) :ARG1 (x1 / 音乐))\n"
CLEAR = HEADER + "(x2 / 喜欢-01 :arg0() (x1 / 妹妹) :arg1() (x3 / 音乐))\n"


@pytest.fixture
def files(saved, tmp_path, monkeypatch):
    saved(DOUBTFUL, "doubtful")
    saved(CLEAR, "clear")
    saved(CLEAR.replace("()", ""), "unmarked")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("command", "flag"),
    [
        ("score doubtful clear --skip-unreadable", "--from"),
        ("score clear doubtful", "--gold-from"),
        ("show clear --gold doubtful -o -", "--gold-from"),
        ("convert doubtful --to json --skip-unreadable", "--from"),
        ("train perceptron --dry-run --train doubtful --dev clear", "--from"),
        ("train perceptron --dry-run --train clear --dev doubtful", "--from"),
    ],
)
def test_commands_refuse_and_name_the_flag(command, flag, camr):
    result = camr(*command.split())
    assert (result.returncode, result.stdout) == (1, "")
    assert "doubtful:3: the ids x1, x2" in result.stderr and f"Pass {flag} camr" in result.stderr


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(("format", "anchors"), [("camr", 3), ("penman", 0)])
def test_the_flag_settles_it(format, anchors, camr):
    counts = json.loads(camr("score", "clear", "doubtful", "--gold-from", format, "--json").stdout)["ca"]
    assert (counts["matched"], counts["predicted"], counts["gold"]) == (0, 3, anchors)


@pytest.mark.usefixtures("files")
def test_smatch_and_check_go_on(camr):
    counts = json.loads(camr("score", "doubtful", "clear", "--only", "smatch", "--json").stdout)["smatch"]
    assert (counts["matched"], counts["gold"]) == (6, 6)
    result = camr("check", "doubtful", "clear")
    assert result.returncode == 0
    assert "doubtful:3: warning: the ids" in result.stdout and "0 errors, 1 warning" in result.stdout


@pytest.mark.usefixtures("files")
def test_settling_the_prediction_takes_no_anchors_from_gold():
    with pytest.raises(InputError, match=r"unmarked:3: .*--gold-from camr"):
        read_pairs("doubtful", "unmarked", format="penman")
    ((_, gold),) = read_pairs("doubtful", "unmarked", format="penman", gold_format="camr")
    assert outline(gold)[0] == "喜欢-01@x2"


@pytest.mark.parametrize("format", ["camr", "penman"])
@pytest.mark.parametrize(
    ("nodes", "edges"),
    [
        ((Node("喜欢", (Piece(1),)),), ()),
        ((Node("thing", (Piece(1),)),), ()),
        ((Node("喜欢"),), ()),
        ((Node("喜欢", (Piece(1),)), Node("妹妹", (Piece(2),))), (Edge(0, "arg0", 1, (), "被"),)),
    ],
)
def test_what_we_write_is_never_in_doubt(nodes, edges, format):
    graph = Graph(("妹妹", "喜欢"), nodes, edges)
    assert loads(dumps(graph, format)) == [graph]


def test_variables_that_another_tool_exchanged_are_noticed():
    text = dumps(*loads("# ::snt 没有 书\n(x1_2 / 有-03 :arg1() (x2 / 书))"), "penman")
    exchanged = text.replace("(n1", "(n0").replace("(n2", "(n1")
    for edited in (exchanged, text.replace("~e.0", "~e.1")):
        with pytest.raises(InputError, match="the ::camr line is damaged"):
            loads(edited)


def test_sentences_that_mostly_belong_to_other_graphs_are_refused():
    text = "".join(f"# ::id {n}\n(x2 / 喜欢-01 :arg0() (x1 / 妹妹))\n" for n in range(7))
    own, other = ["妹妹", "喜欢"], ["老师", "来"]
    with pytest.warns(InputWarning), pytest.raises(InputError, match=r"<text>:5: .*as with most graphs"):
        loads(text, sentences=dict.fromkeys(range(7), other))
    with pytest.warns(InputWarning):
        assert len(loads(text, sentences={n: own if n < 4 else other for n in range(7)})) == 7
