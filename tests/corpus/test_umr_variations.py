"""What UMR's format allows, though PENMAN or the commonest files do not have it."""

import pytest
from outline import outline

from camr.corpus import InputError, InputWarning
from camr.corpus.io import dumps, loads
from camr.eval import read_pairs

pytestmark = pytest.mark.filterwarnings("ignore:UMR's document-level")

GRAPH = "(s1x / 浇-01\n    :ARG1 (s1x2 / 花))"
WATERS = ["浇-01@x2", "浇-01@x2 arg1 花@x3"]


def umr(graph=GRAPH, links="s1x: 2-2\ns1x2: 3-3", words="爷爷 浇 花", index="1 2 3"):
    return (
        f"{'#' * 80}\n# :: snt1\nIndex: {index}\nWords: {words}\n\n# sentence level graph:\n{graph}\n\n"
        f"# alignment:\n{links}\n\n# document level annotation:\n(s1s0 / sentence)\n\n\n"
    )


@pytest.mark.parametrize("text", ["1/3", "和/或", "15:30", "3~5", "3~e.1", "~", '5"', "/", "http://a.org/1"])
def test_concepts_and_values_need_no_quotes(text):
    (graph,) = loads(umr(f"(s1x / {text} :quant {text}\n:mod(s1x2/{text}):value 1)"))
    assert [node.concept for node in graph.nodes] == [text, text, text, "1"]
    assert outline(graph)[0] == f"{text}@x2"
    assert outline(*loads(dumps(graph, "penman"))) == outline(graph)


@pytest.mark.parametrize("text", ['"', "\\", 'a"b', "(甲)", "#1", "a b", "a:b", "/"])
def test_strings_have_no_escapes(text):
    (graph,) = loads(umr(f'(s1n / name :op1 "{text}" :op2 "乙")', "s1n: 0-0"))
    assert [part.text for part in graph.nodes[0].parts] == [text, "乙"]


@pytest.mark.parametrize("variable", ["s1浇", "s1é2", "s12ab3", "S1X", "x", "s1_2"])
def test_variables(variable):
    text = umr(f"(s1y / 浇-01 :ARG0 {variable} :ARG1 ({variable} / 花))", f"s1y: 2-2\n{variable}: 3-3")
    assert outline(*loads(text)) == ["浇-01@x2", "浇-01@x2 arg0 花@x3", "浇-01@x2 arg1 花@x3"]


@pytest.mark.parametrize(
    ("spans", "anchor"),
    [
        ("1-1,3-3", "@x1_x3"),
        ("3-3 1-2", "@x1_x2_x3"),
        ("1-1\ns1x: 3-3", "@x1_x3"),
        ("-1--1, 2-2", "@x2"),
        ("2-2 # not 3-3", "@x2"),
        ("undefined-undefined", ""),
        ("", ""),
    ],
)
def test_spans(spans, anchor):
    assert outline(*loads(umr(links=f"s1x: {spans}")))[0] == "浇-01" + anchor


@pytest.mark.parametrize("spans", ["0-2", "3-2", "2-4", "2-undefined", "2"])
def test_a_span_that_names_no_words_is_refused(spans):
    with pytest.raises(InputError, match="<text>:11: "):
        loads(umr(links=f"s1x: {spans}"))


def test_smatch_needs_no_spans(saved):
    path = saved(umr(links="s1x: 2-4"))
    assert len(read_pairs(path, path, metrics=["smatch"])) == 1


@pytest.mark.parametrize(
    "text",
    [
        umr('(s1x / 浇-01 # or :ARG0 (? "\n  # (aside\n  :ARG1 (s1x2 / 花)) # done)'),
        umr().replace("# alignment:\n", ""),
        umr().replace("# document level annotation:\n", ""),
        "".join(line for line in umr().splitlines(True) if not line.endswith(":\n")),
        umr().replace("花\n", "花\nWord Gloss [zh/en]: grandpa water flower\n", 1),
        umr(words="\ufeff 爷爷 浇 花", index="1 2 3 4", links="s1x: 3-3\ns1x2: 4-4"),
        umr(words="爷爷 浇 \u3000 花", index="1 2 3 4", links="s1x: 2-3\ns1x2: 4-4\ns1x2: 3-3"),
        umr(words="爷爷\u3000浇\u3000花"),
    ],
    ids=[
        "comments",
        "no alignment heading",
        "no document heading",
        "no headings",
        "a tier",
        "a numbered mark",
        "a numbered space",
        "wide spaces",
    ],
)
def test_blocks(text):
    graphs = loads(text * 2)
    assert [(graph.words, outline(graph)) for graph in graphs] == [(("爷爷", "浇", "花"), WATERS)] * 2


@pytest.mark.parametrize("graph", ["", "()", "# To do."])
def test_a_sentence_that_is_not_annotated_is_kept(graph):
    with pytest.warns(InputWarning, match="<text>:2: the sentence is not annotated"):
        empty, full = loads(umr(graph, "") + umr())
    assert (empty.words, outline(empty), outline(full)) == (("爷爷", "浇", "花"), ["umr-empty"], WATERS)


@pytest.mark.parametrize("text", [umr(""), umr().partition("(s1x")[0]], ids=["it has alignments", "cut short"])
def test_a_graph_that_was_lost_is_refused(text):
    with pytest.raises(InputError, match="<text>:2: the sentence has no graph"):
        loads(text)
