"""Each metric on graphs small enough to count by eye, beginning with those of Xiao et al. (2022)."""

import pickle
import subprocess
import sys

import pytest

from camr.corpus.io import loads
from camr.eval import Confusion, Counts, EdgeMatch, NodeMatch, break_down, compare, score
from camr.eval.tuples import TupleOptions, extract_tuples


@pytest.fixture
def figure_2(graph):
    return graph(
        "中国 金融 对 外 开放 稳步 前行",
        """(x7 / 前行-01 :manner() (x6 / 稳步) :arg0() (x5 / 开放-01 :arg1() (x2 / 金融) :arg2(x3/对) (x4 / 外)
            :arg0() (x15 / country :name() (x1 / name :op1 x1/中国 ))))""",
    )


def classes(graph, rules):
    """The numbers of node, arc and attribute tuples, leaving the top aside."""
    tuples = extract_tuples(graph, rules)
    return [tuples.only(*kinds).total for kinds in (["instance"], ["role", "words"], ["anchor", "attribute"], ["top"])]


def test_table_3(figure_2):
    assert classes(figure_2, TupleOptions(False, False, "none", names="parts")) == [7, 6, 1, 1]
    assert score([figure_2], [figure_2], fine_grained=True, names="parts").smatch == Counts(15, 15, 15)


def test_table_4(figure_2):
    assert classes(figure_2, TupleOptions(names="parts")) == [7, 7, 7, 1]
    scores = score([figure_2], [figure_2], fine_grained=True, names="parts")
    assert (scores.align_smatch, scores.concept_smatch) == (Counts(22, 22, 22), Counts(21, 21, 21))


def test_by_default_a_name_is_one_concept(figure_2):
    scores = score([figure_2], [figure_2], fine_grained=True)
    totals = [scores.metrics[name].gold for name in ("align_smatch", "concept_smatch", "smatch", "ca", "ra", "ic")]
    assert totals == [21, 20, 14, 6, 1, 1]


@pytest.mark.parametrize(("corrections", "matched"), [(None, 3), ("none", 3), ("edges", 1), ("both", 0)])
def test_figures_3_and_4(corrections, matched):
    bought, hopes = loads(
        "(a / 买-01 :arg0 (b / 妈妈) :arg1 (c / 蛋糕) :aspect (d / 了))\n\n"
        "(a / 希望-01 :arg0 (b / 女孩) :arg1 (c / 离开-01 :arg0 (d / 他)))"
    )
    assert score([bought], [hopes], fine_grained=True, corrections=corrections).smatch == Counts(matched, 8, 8)


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("(x3 / 看-01 :arg0(x1/被) (x2 / Tom))", (7, 7)),
        ("(x3 / 看-01 :ARG0(x1/被) (x2 / TOM))", (7, 7)),
        # A sense costs the instance and the top, and not the edge.
        ("(x3 / 看-02 :arg0(x1/被) (x2 / Tom))", (5, 7)),
        # A concept costs the instance, the edge and its words, and not the anchor.
        ("(x3 / 看-01 :arg0(x1/被) (x2 / Ann))", (4, 7)),
        ("(x3 / 看-01 :arg0(x1/被) (x9 / Tom))", (6, 6)),
        ("(x3 / 看-01 :arg0(x1/被) (x2_1 / Tom))", (6, 7)),
        ("(x3 / 看-01 :arg1(x1/被) (x2 / Tom))", (6, 7)),
        ("(x3 / 看-01 :arg0() (x2 / Tom))", (6, 6)),
        ("(x3 / 看-01 :arg0(x4/被) (x2 / Tom))", (6, 7)),
        ("(x3 / 看-01 :arg0(x1/把) (x2 / Tom))", (6, 7)),
        ("(x2 / Tom :arg0-of(x1/被) (x3 / 看-01))", (6, 7)),
        ("(x3 / 看-01 :arg0-of(x1/被) (x2 / Tom))", (5, 7)),
    ],
)
def test_what_each_mistake_costs(graph, text, counts):
    gold = graph("被 Tom 看 被", "(x3 / 看-01 :arg0(x1/被) (x2 / Tom))")
    assert score([graph("被 Tom 看 被", text)], [gold]).align_smatch == Counts(*counts, 7)


def test_consist_of_is_not_turned_round(graph):
    gold = graph("木 桌", "(x2 / 桌 :consist-of() (x1 / 木))")
    assert score([graph("木 桌", "(x1 / 木 :consist() (x2 / 桌))")], [gold]).align_smatch == Counts(4, 6, 6)


@pytest.fixture
def pair(graph):
    words = "小王 说 他 不 在 家 里 吃 饭"
    gold = """(x2 / 说-01 :arg0() (x20 / person :name() (x1 / name :op1 x1/小王 ))
        :arg1() (x8 / 吃-01 :arg0() (x3 / x20) :polarity() (x4 / -) :location(x5_x7/在里) (x6 / 家)
            :arg1() (x9 / 饭 :poss() (x3 / 他))))"""
    predicted = """(x2 / 说-01 :arg0() (x30 / person :name() (x1 / name :op1 x1/小王 ))
        :arg1() (x8 / 吃-02 :arg0() (x30 / person) :polarity() (x4 / -) :arg2(x5/在) (x6 / 家)
            :arg1() (x31 / thing)))"""
    return graph(words, predicted), graph(words, gold)


def test_every_metric(pair):
    assert score([pair[0]], [pair[1]], fine_grained=True).metrics == {
        # 5 instances, 5 anchors, the top and 4 edges
        "align_smatch": Counts(15, 7 + 5 + 1 + 7 + 1, 8 + 7 + 1 + 9 + 1),
        "ca": Counts(4, 5, 7),
        "ra": Counts(0, 1, 1),
        "ic": Counts(1, 2, 1),
        "smatch": Counts(5 + 1 + 5, 15, 18),
        "concept_smatch": Counts(15, 20, 25),
        "unlabelled": Counts(5 + 1 + 6, 15, 18),
        "no_senses": Counts(6 + 1 + 5, 15, 18),
        "concepts": Counts(5, 7, 8),
        "named_entities": Counts(1, 1, 1),
        "negation": Counts(0, 1, 1),
        # 说 and 吃 to person, against 吃 and 饭 to 他: one arg0
        "reentrancy": Counts(1, 5, 5),
        "semantic_roles": Counts(2 + 3, 5 + 5, 5 + 4),
        "coreference": Counts(0, 0, 1),
    }


def test_a_metric_alone_is_as_among_the_others(pair):
    for name, counts in score([pair[0]], [pair[1]], fine_grained=True).metrics.items():
        assert score([pair[0]], [pair[1]], metrics=[name]).metrics == {name: counts}
    with pytest.raises(ValueError, match="metrics must be some of"):
        score([], [], metrics=["bleu"])


def test_ra_turns_edges_round_and_ignores_senses_and_roles(graph):
    gold = graph("买 的 书", "(x3 / 书 :arg1-of(x2/的) (x1 / 买-01))")
    for corrections in ("none", "both"):
        for text, matched in (("(x1 / 买-02 :mod(x2/的) (x3 / 书))", 1), ("(x3 / 书 :mod(x2/的) (x1 / 买-01))", 0)):
            assert score([graph("买 的 书", text)], [gold], corrections=corrections).ra == Counts(matched, 1, 1)


def test_ic_is_a_multiset(graph):
    gold = graph("甲", "(x5 / and :op1() (x6 / and :op1() (x1 / 甲)))")
    predicted = graph("甲", "(x5 / and :op1() (x6 / and :op1() (x7 / and)))")
    assert score([predicted], [gold]).ic == Counts(2, 3, 2)


@pytest.mark.parametrize(("referent", "matched"), [("x1", 1), ("x2", 0)])
def test_coreference_needs_the_same_referent(graph, referent, matched):
    text = "(x9 / and :op1() (x1 / 甲) :op2() (x2 / 甲) :op3() (x3 / {}))"
    predicted, gold = (graph("甲 甲 他", text.format(node)) for node in (referent, "x1"))
    assert score([predicted], [gold], fine_grained=True).coreference == Counts(matched, 1, 1)


def test_the_comparison_tells_the_tuples_apart(pair):
    each = compare(*pair)
    nodes = {node.label: found for node, found in zip(each.gold.nodes, each.gold_nodes, strict=True)}
    edges = {edge.role: found for edge, found in zip(each.gold.edges, each.gold_edges, strict=True)}
    labels, roles = [node.label for node in pair[0].nodes], [edge.role for edge in pair[0].edges]
    assert each.top
    assert nodes["吃-01"] == NodeMatch(labels.index("吃-02"), concept=False, anchor=True)
    assert nodes["person"] == NodeMatch(labels.index("person"), concept=True, anchor=None)
    assert nodes["饭"] == NodeMatch(None, concept=False, anchor=False)
    assert edges["polarity"] == EdgeMatch(roles.index("polarity"), role=True, words=None)
    assert edges["location"] == EdgeMatch(roles.index("arg2"), role=False, words=False)
    assert edges["coref"] == EdgeMatch(None, role=False, words=None)


def test_breakdown(pair, graph):
    words = " ".join("甲乙丙丁戊己庚辛壬癸子")
    turned = graph(words, "(x1 / 甲 :mod-of() (x2 / 乙))"), graph(words, "(x1 / 甲 :mod() (x2 / 乙))")
    tables = break_down([compare(*pair), compare(*turned), compare(*turned)])
    assert list(tables.roles.items())[:3] == [
        ("arg0", Counts(1, 2, 2)),
        ("arg1", Counts(1, 2, 2)),
        ("mod", Counts(0, 2, 2)),
    ]
    assert tables.relation_words == {"在里": Counts(0, 0, 1), "在": Counts(0, 1, 0)}
    assert tables.lengths == {"1-10": Counts(15, 21, 26), "11-20": Counts(10, 12, 12)}
    assert tables.confusions == (
        Confusion("role", "mod", "mod-of", 2),
        Confusion("concept", "吃-01", "吃-02", 1),
        Confusion("relation words", "在里", "在", 1),
        Confusion("role", "location", "arg2", 1),
    )


def test_scores_name_what_they_lack_and_can_cross_processes(pair):
    scores = score([pair[0]], [pair[1]])
    assert pickle.loads(pickle.dumps(scores)) == scores
    with pytest.raises(AttributeError, match="fine_grained=True"):
        _ = scores.smatch


@pytest.mark.parametrize("option", ["counting", "corrections", "names", "missing"])
@pytest.mark.parametrize("value", ["official", False])
def test_an_unknown_choice_is_refused(option, value):
    with pytest.raises(ValueError, match=f"{option} must be one of"):
        score([], [], **{option: value})


def test_importing_the_evaluator_loads_no_heavy_library():
    code = "import sys, camr.eval; print(*{'torch', 'scipy', 'numpy'} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
