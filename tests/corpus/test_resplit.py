"""`camr resplit`."""

import pytest
from outline import outline

from camr.corpus.io import loads

GRAPH = """# ::id {}
# ::snt {}
# ::wid x1_他 x2_把 x3_高 x4_血压 x5_告诉了 x6_动视暴雪
(x5_1_2 / 告诉-01 :arg0() (x1 / 他) :aspect() (x5_3 / 了) :arg1(x2/把) (x3_x4 / 高血压)
    :arg2() (x7 / company :name() (x6 / name :op1 x6/动视暴雪)))

"""
RIGHT = "他 把 高血压 告诉 了 动视 暴雪"


def test_anchors_follow_their_characters(camr):
    result = camr("resplit", "-", stdin=GRAPH.format(1, RIGHT))
    [graph] = loads(result.stdout)
    assert (result.returncode, result.stderr, " ".join(graph.words), graph.metadata) == (0, "", RIGHT, ())
    assert outline(graph) == [
        "告诉-01@x4",
        "company name 动视暴雪@x6_x7",
        "告诉-01@x4 arg0 他@x1",
        "告诉-01@x4 arg1(x2/把) 高血压@x3",
        "告诉-01@x4 arg2 company",
        "告诉-01@x4 aspect 了@x5",
    ]
    assert ":op1 x6/动视 :op2 x7/暴雪" in result.stdout


def test_what_cannot_be_placed_is_named_and_nothing_is_lost(camr):
    sentences = RIGHT.replace("他", "她"), RIGHT.replace("他 把", "他把") + " 。", RIGHT.replace(" ", "")
    text = "".join(GRAPH.format(*each) for each in enumerate(sentences))
    result = camr("resplit", "-", stdin=text)
    error, warning, _ = result.stderr.splitlines()
    assert (result.returncode, "1: the graph is left as it was, since ::snt has lost the text of x1 '他'" in error) == (
        1,
        True,
    )
    assert "<stdin>:7: these now stand on part of a word: x1 '他', now x1_1; x2 '把', now x1_2." in warning
    unplaced, joined, raw = loads(result.stdout)
    assert ([unplaced, raw], joined.words[::6]) == (loads(text)[::2], ("他把", "。"))


def test_a_file_with_nothing_to_go_by_says_so(camr):
    assert "no ::wid" in camr("resplit", "-", stdin="# ::snt 来\n(x1 / 来-01)").stderr


def test_remarks_and_other_graphs_are_copied_as_they_stand(camr):
    other = "# ::snt 他 来\n# 再看看\n(x2/来-01   :arg0() (x1 / x40))\n\n"
    changed = "# 改过了\n# ::snt 中华人民共和国 成立\n# ::wid x1_中华 x2_人民 x3_共和 x4_国 x5_成立\n(x5 / 成立-01)\n\n"
    written = "# 改过了\n# ::snt 中华人民共和国 成立\n# ::wid x1_中华人民共和国 x2_成立\n(x2 / 成立-01)\n\n"
    assert (
        camr("resplit", "-", stdin=f"# 第一批\n\n{other}{changed}{other}").stdout
        == f"# 第一批\n\n{other}{written}{other}"
    )


@pytest.mark.parametrize(
    ("graph", "problem"),
    [
        ("(x2 / 吃-01 :arg1() (x3 / 饭))", "'饭' seems to count the new words"),
        ("(x2 / 吃饭 :arg0() (x1 / x40))", "x40"),
    ],
)
def test_a_graph_that_renumbering_would_spoil_is_left(camr, graph, problem):
    result = camr("resplit", "-", stdin=(text := f"# ::snt 他 吃 饭 了\n# ::wid x1_他 x2_吃饭 x3_了\n{graph}\n"))
    assert (result.returncode, result.stdout, problem in result.stderr) == (1, text, True)
