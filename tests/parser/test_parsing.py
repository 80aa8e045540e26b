import os
import subprocess
import sys
from pathlib import Path

import pytest
from graph_laws import ODD_WORDS, same_graph, words
from hypothesis import given, settings
from hypothesis import strategies as st

from camr.corpus import CamrError, InputError, InputWarning, read
from camr.corpus.io import dumps, loads
from camr.parser import Parser
from camr.parser.files import parse_file
from camr.parser.network.inputs.features import Kind
from camr.parser.text.utterances import to_utterance

ROOT = Path(__file__).parents[2]


def assert_sound(graph):
    for format in ("camr", "penman", "json"):
        assert same_graph(loads(dumps(graph, format))[0], graph)
    assert (len(graph.confidence.nodes), len(graph.confidence.edges)) == (len(graph.nodes), len(graph.edges))
    assert all(0 <= chance <= 1.001 for chance in (*graph.confidence.nodes, *graph.confidence.edges))


@pytest.mark.parametrize("beam", [1, 4])
@pytest.mark.parametrize("precision", ["fp32", "bf16", "int8"])
def test_a_reloaded_model_gives_back_what_it_learnt(model, few, beam, precision):
    gold = read(few)
    parsed = Parser.load(model, precision=precision).parse_many([graph.words for graph in gold], beam=beam)
    assert [same_graph(*pair) for pair in zip(parsed, gold, strict=True)] == [True] * 4


def test_a_network_that_only_wants_to_insert_moves_on(model):
    parser = Parser.load(model, precision="fp32")
    actions = parser._loaded.model.networks[0].actions
    actions.kinds.bias[Kind.INSERT] = actions.inserts.bias[0] = 1000
    nodes = parser.parse(["他"]).nodes
    assert [bool(node.anchor) for node in nodes] == [False, False, True, False, False]


@pytest.mark.parametrize("beam", [1, 4])
def test_wild_scores_give_a_sound_graph_and_those_that_are_no_numbers_an_error(model, parser, beam):
    wild = Parser.load(model, precision="fp32")
    bias = wild._loaded.model.networks[0].actions.kinds.bias
    bias -= 3e4
    assert same_graph(wild.parse("书 我 想 买", beam=beam), parser.parse("书 我 想 买", beam=beam))
    bias[Kind.SHIFT] = float("nan")
    with pytest.raises(CamrError, match="out of range"):
        wild.parse("书 我 想 买", beam=beam)


def test_raw_text_is_split_as_the_corpus_was(parser, few):
    for gold in read(few):
        assert same_graph(parser.parse("".join(gold.words)), gold)


def test_words_are_never_split_again(parser):
    assert parser.parse("书我 想买").words == ("书我", "想买")
    assert parser.parse(["书我想买"]).words == ("书我想买",)
    assert parser.parse("书我想买", segmented=True).words == ("书我想买",)
    assert parser.parse("书我 想买", segmented=False).words == ("书", "我", "想", "买")


@pytest.mark.parametrize(
    ("text", "is_raw"),
    [
        ("他来了。", True),
        ("我用 iPhone 打电话。", True),
        ("他 来 了 。", False),
        ("他\u3000来\u00a0了", False),
        ("GDP 增长 8%", False),
        ("The boy wants to go .", False),
    ],
)
def test_raw_text_is_told_from_words(text, is_raw):
    assert to_utterance(text).raw == is_raw


@pytest.mark.parametrize(
    "sentence",
    [
        ODD_WORDS,
        ["书"],
        ["。", "！"],
        ["\u200d"],
        ["\ufffd", "\ue000"],
        ["１２", "ﬁ", "㍿"],
        ["[SEP]", "[MASK]"],
        ["书"] * 300,
    ],
    ids=["odd", "one word", "punctuation", "no token", "dropped", "normalised", "special tokens", "five windows"],
)
def test_awkward_sentences(parser, sentence):
    graph = parser.parse(sentence)
    assert graph.words == tuple(sentence)
    assert_sound(graph)
    raw = parser.parse("".join(sentence))
    assert "".join(raw.words) == "".join(sentence)
    assert_sound(raw)


@settings(max_examples=20)
@given(st.lists(st.lists(words(), min_size=1, max_size=8), min_size=1, max_size=4), st.sampled_from((1, 3)))
def test_a_batch_parses_as_its_sentences_do_alone(parser, sentences, beam):
    for sentence, graph in zip(sentences, parser.parse_many(sentences, beam=beam), strict=True):
        assert_sound(graph)
        assert graph == parser.parse(sentence, beam=beam)


@pytest.mark.parametrize("sentence", ["", " \u200b", [], ["a b"], [""], ["字"] * 1001, "字" * 2001], ids=range(7))
def test_what_is_no_sentence_is_refused(parser, sentence):
    with pytest.raises(InputError):
        parser.parse(sentence)


def test_bad_options_are_refused(parser, model):
    with pytest.raises(CamrError, match="beam"):
        parser.parse("书", beam=0)
    with pytest.raises(CamrError, match="no device"):
        Parser.load(model, device="abacus")
    with pytest.raises(CamrError, match="no precision"):
        Parser.load(model, precision="fp4")


def test_parse_many_reads_only_as_far_as_it_needs(parser, monkeypatch):
    monkeypatch.setattr("camr.parser.chunks._CHUNK_CHARS", 8)
    sentences = iter(["书 我 想 买"] * 10)
    next(parser.parse_many(sentences))
    assert len(list(sentences)) == 8


def test_paragraphs_are_split_on_request(parser, tmp_path):
    (tmp_path / "in.txt").write_text("p7\t把书放在桌上！书我想买\n", "utf-8")
    graphs = parse_file(parser, tmp_path / "in.txt", pytest.fail, split=True)
    assert [(graph.id, "".join(graph.words)) for graph in graphs] == [("p7.1", "把书放在桌上！"), ("p7.2", "书我想买")]


def test_a_corpus_is_parsed_afresh(parser, few, tmp_path):
    (tmp_path / "in.txt").write_text(few.read_text("utf-8").replace("买-01", "卖-01"), "utf-8")
    with pytest.warns(InputWarning, match="the model trained on 4 of these sentences"):
        graphs = list(parse_file(parser, tmp_path / "in.txt", pytest.fail))
    assert [graph.id for graph in graphs] == ["1", "2", "3", "4"]
    assert same_graph(graphs[3], read(few)[3])


def test_one_bad_line_costs_only_itself(model, tmp_path):
    text = "书 我 想 买\n\n" + "字 " * 1001 + "\ns4\t把书放在桌上！\n"
    command = [sys.executable, ROOT / "predict.py", model, "--format", "json", "-o", tmp_path / "out.jsonl"]
    offline = os.environ | {"HF_HUB_OFFLINE": "1", "HF_HOME": str(tmp_path / "empty")}
    result = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", env=offline)
    assert result.returncode == 1
    assert [line.split(": ")[1][:9] for line in result.stderr.splitlines()[1:]] == ["<stdin>:3", "1 of the "]
    graphs = read(tmp_path / "out.jsonl")
    assert [(graph.id, len(graph.words)) for graph in graphs] == [("1", 4), ("s4", 5)]
    assert min(graphs[0].confidence.edges) > 0.5


def test_a_closed_pipe_ends_predict_quietly(model, tmp_path):
    (tmp_path / "in.txt").write_text("书 我 想 买\n" * 2000, "utf-8")
    command = [sys.executable, ROOT / "predict.py", model, tmp_path / "in.txt"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"# ::id 1")
        process.stdout.close()
        assert [line[:7] for line in process.stderr] == [b"Device:"]
