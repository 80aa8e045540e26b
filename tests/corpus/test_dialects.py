"""CAMR text and PENMAN as other tools and careless hands write them."""

import json
import re

import pytest
from outline import outline

from camr.corpus import CamrError, InputError, InputWarning, read
from camr.corpus.checking import iter_checked
from camr.corpus.io import dumps, iter_graphs, loads
from camr.eval import read_pairs

pytestmark = pytest.mark.usefixtures("cases")

LIKES = "# ::snt 妹妹 喜欢 音乐\n"
UNALIGNED = ["喜欢-01", "喜欢-01 arg0 妹妹", "喜欢-01 arg1 音乐"]
ALIGNED = ["喜欢-01@x2", "喜欢-01@x2 arg0 妹妹@x1", "喜欢-01@x2 arg1 音乐@x3"]
WATERS = ["浇-01@x3", "浇-01@x3 arg0 爷爷@x1", "浇-01@x3 arg1 花@x4"]
WANTS = ["想-02@x2", "吃-01@x3 arg1 糖@x4", "想-02@x2 arg0 孩子@x1", "想-02@x2 arg1 吃-01@x3"]
CLOSES = ["关-01@x4", "关-01@x4 arg0 老师@x1", "关-01@x4 arg1(x2/把) 门@x3", "关-01@x4 aspect 了@x5"]
RANGE = ["等-01", "temporal-quantity quant 3~5", "temporal-quantity unit 天", "等-01 duration temporal-quantity"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("03-serial.amr", UNALIGNED),
        ("03-serial-longer.amr", UNALIGNED),
        ("05-jamr.amr", WATERS),
        ("05-isi.amr", WATERS),
        ("06-ralign.amr", CLOSES),
        ("15-range.amr", RANGE),
        ("17-bare-id.camr", WANTS),
        ("17-stray-line.camr", WANTS),
        ("20-tokens.amr", ["bark-01@x4", "bark-01@x4 arg0 dog@x3"]),
    ],
)
def test_a_case_reads_rightly_and_converts(name, expected):
    graph = read(name)[0]
    assert outline(graph) == expected
    assert graph.metadata in ((), (("2026-01-01", ""),), (("snt", "Ann's dog barks loudly."),))
    for format in ("camr", "penman", "mrp"):
        assert outline(*loads(dumps(graph, format))) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (LIKES + "(x2 / 喜欢-01 :ARG0 (x1 / 妹妹) :ARG1 (x3 / 音乐))", ALIGNED),
        ('# ::tokens ["妹妹", "喜欢", "音乐"]\n(x2 / 喜欢-01 :ARG0 (x1 / 妹妹) :ARG1 (x3 / 音乐))', ALIGNED),
        (LIKES + "x3\n(x2 / 喜欢-01 :arg0() (x1 / 妹妹) :arg1() (x3 / 音乐))", ALIGNED),
        (LIKES + "(x0 / 喜欢-01 :ARG0 (x1 / 妹妹) :ARG1 (x2 / 音乐))", None),
        (LIKES + "# ::wid x1_妹妹 x2_喜欢 x3_音乐\n(x1 / 喜欢-01 :ARG0 (x2 / 妹妹) :ARG1 (x3 / 音乐))", UNALIGNED),
        (LIKES + "# ::wid x1_妹妹 x2_喜欢 x3_音乐\n(l / 喜欢-01 :ARG0 (s / 妹妹) :ARG1 (m / 音乐))", UNALIGNED),
        ("# ::snt 妹妹喜欢音乐\n(x1 / 喜欢-01 :ARG0 (x2 / 妹妹) :ARG1 (x3 / 音乐))", UNALIGNED),
        ("# ::snt Boys wanted\n(x1 / want-01 :ARG0 (x2 / boy))", ["want-01", "want-01 arg0 boy"]),
    ],
)
def test_the_words_tell_anchors_from_variables(text, expected):
    assert outline(*loads(text)) == (expected or UNALIGNED)


@pytest.mark.parametrize(
    "graph",
    [
        "(x1 / love-01 :ARG0 (x2 / girl))",
        "(x3 / 喜欢-01 :ARG0 (x2 / 妹妹) :ARG1 (x1 / 音乐))",
        "(x2 / 喜欢-01 :polarity - :ARG0 (x1 / 妹妹))",
    ],
)
def test_ids_in_doubt_are_refused_until_the_format_is_named(graph):
    with pytest.raises(InputError, match=r"<text>:2: .*--from camr.*--from penman"):
        loads(LIKES + graph)
    assert not any(node.anchor for node in loads(LIKES + graph, format="penman")[0].nodes)


def test_from_names_the_format_in_every_command(camr):
    converted = camr("convert", "03-serial.amr", "--from", "camr", "--to", "json")
    assert outline(*loads(converted.stdout))[:2] == ["喜欢-01@x1", "喜欢-01@x1 arg0 妹妹@x2"]
    assert re.search(r"implicit concept +0", camr("check", "03-serial.amr", "--from", "camr").stdout)
    assert json.loads(camr("oracle", "03-serial.amr", "--from", "camr", "--json").stdout)["ca"]["gold"] == 3
    scored = camr("score", "03-serial.amr", "03-serial.amr", "--from", "camr", "--json")
    assert json.loads(scored.stdout)["ca"]["matched"] == 3
    for command in (["show", "-o", "-"], ["train", "perceptron", "--dry-run", "--train"]):
        assert "holds no UMR" in camr(*command, "14-no-ids.txt", "--from", "umr").stderr
    with pytest.raises(CamrError, match="no format 'amr'"):
        read("03-serial.amr", format="amr")


@pytest.mark.parametrize("format", ["camr", "penman", "json", "mrp", "umr", "tuples"])
def test_a_wrongly_named_format_never_gives_an_empty_corpus(format):
    with pytest.raises(InputError, match=r"14-no-ids\.txt:1"):
        read("14-no-ids.txt", format=format, lengths={})


TOKENS = "# ::tok Ann Lee wants to sing\n"
SINGS = '(w / want :ARG0 (p / person :name (n / name :op1 "Ann" :op2 "Lee")) :ARG1 (s / sing :ARG0 p :polarity -))'


@pytest.mark.parametrize(
    "lines",
    [
        "::alignments 2-3|0 0-2|0.0.0+0.0.0.0+0.0.0.1 4-5|0.1 3-4|0.1.0 ::annotator Aligner v.02",
        "::alignments 2-1 0-1.1.1.1 1-1.1.1.2 4-1.2 3-1.2.2",
        "::node\t0\twant\t2-3\n# ::node\tn\tname\t0-2\n# ::node\t9\tsing\t4-5\n# ::node\t0.1.0\t-\t3-4",
    ],
    ids=["JAMR passes over second mentions", "ISI counts them", "node lines alone"],
)
def test_alignment_lines(lines):
    (graph,) = loads(f"{TOKENS}# {lines}\n{SINGS}")
    assert outline(graph) == [
        "want@x3",
        "person name AnnLee@x1_x2",
        "sing@x5 arg0 person",
        "sing@x5 polarity =-@x4",
        "want@x3 arg0 person",
        "want@x3 arg1 sing@x5",
    ]
    assert [part.anchor[0].word for part in graph.nodes[2].parts] == [1, 2]


def test_isi_aligns_roles_and_lists_a_node_for_several_words():
    (graph,) = loads(f"{TOKENS}# ::alignments 3-1.2.r 0-1.1 1-1.1\n{SINGS}")
    assert {"want arg1(x4/to) sing", "want arg0 person@x1_x2"} <= set(outline(graph))


@pytest.mark.parametrize("line", ["2-3|0 0-1|0.7", "2-3|0 5-6|0", "2-1 0-1.1.1.1.1", "3-2|0", "2-1 two", "2-1.r"])
def test_an_unusable_alignment_line_is_refused_unless_no_anchors_are_needed(line, saved):
    path = saved(f"{TOKENS}# ::alignments {line}\n{SINGS}")
    with pytest.raises(InputError, match="input:2: the ::alignments line cannot be used"):
        read(path)
    with pytest.warns(InputWarning, match="input:2: the ::alignments line cannot be used"):
        ((graph, _),) = read_pairs(path, path, metrics=["smatch"])
    assert not any(node.anchor for node in graph.nodes)


def test_a_line_that_a_conversion_carried_along_is_not_trusted():
    with pytest.warns(InputWarning, match="converted since"):
        (graph,) = loads("# ::id 1 ::alignments 0-1\n# ::snt 来\n# ::tok 来\n(n1 / 来-01)")
    assert (outline(graph), graph.metadata) == (["来-01"], (("alignments", "0-1"),))


def test_ralign_gives_its_words_to_the_edge_it_is_written_under():
    (graph,) = loads(
        "# ::snt 小王 在 家 里 给 他 写\n"
        "(x7 / 写-01 :arg0 (x9 / person :name (x1 / 小王))"
        " :location (x3 / 家 :poss x9 :ralign (x2_x4 / 在里))"
        " :beneficiary (x6 / 他 :coref x9 :ralign (x5 / 给)) :topic (x3 / 家 :ralign x5))"
    )
    assert outline(graph) == [
        "写-01@x7",
        "person name 小王@x1",
        "他@x6 coref person",
        "写-01@x7 arg0 person",
        "写-01@x7 beneficiary(x5/给) 他@x6",
        "写-01@x7 location(x2_x4/在里) 家@x3",
        "写-01@x7 topic(x5/给) 家@x3",
        "家@x3 poss person",
    ]


def test_ralign_in_penman_and_under_the_top():
    (graph,) = loads("# ::tok 在 家 里 写\n(w / 写~e.3 :location (h / 家~e.1 :ralign 里~e.2 :ralign (a / 在~e.0)))")
    assert outline(graph) == ["写@x4", "写@x4 location(x1_x3/在里) 家@x2"]
    with pytest.warns(InputWarning, match="its :ralign stays an edge"):
        assert len(loads("# ::snt 但 来\n(x2 / 来 :ralign (x1 / 但))")[0].edges) == 1


@pytest.mark.parametrize(
    ("sentence", "written", "node"),
    [
        ("等 3~5 天", "3~5", "=3~5"),
        ("等 3~5 天", "(r / 3~5~e.1)", "3~5@x2"),
        ("等3.5～4.5天", "(r / 3.5~4.5)", "3.5~4.5"),
        ("等 10%~20% 的", "10%~20%", "=10%~20%"),
        ("等 2019 3~5 1~2 月", "3~5", "=3~5"),
        ("等 ３~５ 天", "3~5", "=3~5"),
        ("等 3 ~ 5 天", "3~5", "=3~5"),
        ("等 3 天 a~b", "(r / 3~1)", "3@x2"),
        ("等 3 13~15", "3~1", "=3@x2"),
    ],
)
def test_a_tilde_is_text_only_if_the_sentence_has_it(sentence, written, node):
    assert outline(*loads(f"# ::snt {sentence}\n(w / 等 :quant {written})"))[1] == f"等 quant {node}"


def test_listed_tokens():
    assert read("20-tokens.amr")[0].words == ("Ann", "'s", "dog", "barks", "loudly", ".")
    assert loads("# ::tokens a b\n(b / b~e.1)")[0].words == ("a", "b")
    assert loads("# ::tokens ['a', \"'s\"]\n(a / a~e.0)")[0].words == ("a", "'s")
    assert loads("# ::snt a b\n# ::tokens []\n(b / b~e.1)")[0].words == ("a", "b")
    with pytest.raises(InputError, match="1: ::tokens is no list"):
        loads('# ::tokens ["a", "b\n(b / b)')


@pytest.mark.parametrize(
    ("name", "line"), [("17-bare-id.camr", 7), ("17-stray-line.camr", 6), ("21-variable-twice.amr", 2)]
)
def test_check_warns_of_what_was_mended(name, line, camr):
    warnings = []
    assert len(list(iter_checked(name, pytest.fail, warnings.append))) == 1
    assert [warning.line for warning in warnings] == [line]
    assert camr("check", name, "--strict").returncode == 1


def test_an_id_on_its_own_line_still_follows_its_role():
    (graph,) = loads(LIKES + "(x2 / 喜欢-01 :arg0()\nx1\n:arg1(x9)\nx3\n:mod (x3 / 音乐)\nx1\n)")
    assert [(edge.role, graph.nodes[edge.target].concept) for edge in graph.edges] == [
        ("arg0", "妹妹"),
        ("arg1", "音乐"),
        ("mod", "音乐"),
    ]
    with pytest.raises(InputError, match="no node has the id x2"):
        loads(LIKES + "(x2_x3 / 喜欢音乐 :arg0() x2)")


def test_a_variable_defined_twice():
    with pytest.warns(InputWarning, match="'n' is defined twice, and read as two nodes"):
        (graph,) = read("21-variable-twice.amr")
    assert [node.label for node in graph.nodes] == ["and", "city", "Oakford", "city", "Elmby"]
    with pytest.warns(InputWarning, match="read as one node"):
        assert len(loads("(w / want :ARG0 (b / boy) :ARG1 (b / boy))")[0].nodes) == 2
    for mention in ("n", "(n / name)"):
        with pytest.warns(InputWarning), pytest.raises(InputError, match="'n' stands for two nodes"):
            loads(f'(a / and :op1 (n / name :op1 "A") :op2 (n / name :op1 "B") :op3 {mention})')


def test_a_graph_without_its_first_bracket_costs_only_itself():
    errors = []
    graphs = iter_graphs("22-no-first-bracket.amr", on_error=errors.append)
    assert [outline(graph) for graph in graphs] == [["rain-01"], ["snow-01"]]
    assert [(error.line, "Begin it with '('" in error.remedy) for error in errors] == [(3, True)]


def test_the_numbers_of_a_names_parts_survive_every_format_that_has_parts():
    (graph,) = read("07-predicted.amr")
    for format in ("camr", "penman", "json", "mrp"):
        assert re.findall(r":op(\d)", dumps(*loads(dumps(graph, format)), "penman")) == ["2", "3"]


def test_what_the_shared_tasks_converter_needs():
    (graph,) = read("18-shared-name.camr")
    text = dumps(graph)
    assert text.startswith("# ::id export_amr.1 ::2026-01-01\n")
    assert (text.count("/ name"), text.count(":name() x1 )")) == (1, 1)
    (bare,) = loads("# ::id export_amr.7\n# ::snt 来\n(x1 / 来)")
    assert dumps(bare).startswith("# ::id export_amr.7 ::cid export_amr.7\n")
    assert loads(dumps(bare)) == [bare]


def test_warnings_of_one_kind_stop_after_five():
    with pytest.warns(InputWarning) as caught:
        assert len(loads("(w / want :ARG0 (b / boy) :ARG1 (b / boy))\n" * 9)) == 9
    assert ["not shown" in str(warning.message) for warning in caught] == [False] * 4 + [True]


def test_serial_variables_out_of_written_order_are_not_taken_for_anchors():
    with pytest.raises(InputError, match="may be variables"):
        loads("# ::snt 妹妹 喜欢 古典 音乐\n(x1 / 喜欢 :ARG0 (x2 / 妹妹) :ARG1 (x4 / 音乐 :mod (x3 / 古典)))")


def test_any_role_can_mark_camr_text():
    assert loads("# ::snt 好\n(x1 / 好 :i\u0307() (x2 / thing))")[0].edges[0].role == "i\u0307"


def test_a_bare_id_may_stand_for_the_free_characters_of_a_word():
    text = "# ::snt 吃完\n(x1_1 / 吃-01 :arg1() {})"
    assert outline(*loads(text.format("x1_2")))[1] == "吃-01@x1_1 arg1 完@x1_2"
    with pytest.raises(InputError, match="no node has the id x1"):
        loads(text.format("x1"))


def test_an_empty_snt_line_costs_no_words():
    (graph,) = loads("# ::snt\n# ::tok a b\n(b / b~e.1)")
    assert loads(dumps(graph, "penman"))[0].words == ("a", "b")


@pytest.mark.parametrize("concept", ["#rain", "~e.1", '"rain'])
def test_a_concept_that_penman_cannot_see_is_one_error_and_no_log(concept, caplog):
    with pytest.raises(InputError, match=":1: the node has no concept"):
        loads(f"(r / {concept})")
    assert not caplog.records
