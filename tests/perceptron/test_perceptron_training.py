import subprocess
import sys

import pytest
from graph_laws import same_graph
from hypothesis import given
from hypothesis import strategies as st
from safetensors.numpy import load_file

from camr.corpus import read
from camr.corpus.errors import ConfigError, TrainingError
from camr.corpus.sample import sample_files
from camr.eval import score
from camr.parser import Parser
from camr.parser.config import RuleSettings
from camr.parser.perceptron.labels import KINDS
from camr.parser.training.data.derivations import derive_all

WORDS = [
    "她",
    "想",
    "在",
    "里",
    "李",
    "华",
    "帮",
    "忙",
    "挂在",
    "墙上",
    "把",
    "，",
    "。",
    "三",
    "2008",
    "GDP",
    "新词",
    "🙂",
]


def test_the_lessons_need_every_kind_of_action(lessons):
    derivations, _ = derive_all(read(lessons), RuleSettings(), pytest.fail)
    assert {type(action).__name__ for _, actions in derivations for action in actions} == set(KINDS)


@pytest.mark.parametrize("beam", [1, None])
def test_a_saved_model_rebuilds_what_it_was_taught(perceptron, lessons, beam):
    gold = read(lessons)
    parsed = list(perceptron.parse_many([graph.words for graph in gold], beam=beam))
    assert score(parsed, gold).align_smatch.f1 == 1


def test_max_violation_alone_learns_them_too(teach, lessons, tmp_path):
    alone = "perceptron.warmup=0", "perceptron.greedy_updates=false"
    parser = Parser.load(teach(tmp_path, *alone, "training.epochs=16"))
    gold = read(lessons)
    assert score(parser.parse_many([graph.words for graph in gold]), gold).align_smatch.f1 == 1


def test_rules_make_concepts_for_new_words(perceptron):
    labels = {node.label for node in perceptron.parse("她 想 在 店 里 喝 九 杯 咖啡 。").nodes}
    assert {"9", "咖啡"} <= labels


def test_rules_that_are_off_make_nothing(teach, lessons, tmp_path):
    parser = Parser.load(teach(tmp_path, 'rules.enabled=["EMPTY", "KNOWN"]'))
    seen = {node.label for graph in read(lessons) for node in graph.nodes}
    assert {node.label for node in parser.parse("她 想 在 店 里 喝 九 杯 咖啡 。").nodes} <= seen
    # With no rule for its only word, the sentence still gets a graph.
    assert [node.label for node in parser.parse(["咖啡"]).nodes] == ["thing"]


def test_a_dictionary_gives_senses_and_forbids_roles(teach, tmp_path):
    dictionary = tmp_path / "frames.tsv"
    dictionary.write_text("啃\t03\targ0:eater\n", "utf-8")
    rules = 'rules.enabled=["DICT_PRED"]'
    graph = Parser.load(teach(tmp_path / "model", f"rules.dictionary={dictionary}", rules)).parse("饭 你 该 啃")
    source = [node.concept for node in graph.nodes].index("啃-03")
    assert not {edge.role for edge in graph.edges if edge.source == source} & {"arg1", "arg2"}


@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=12), st.sampled_from([1, 3]))
def test_any_words_give_a_connected_graph_with_confidences(perceptron, words, beam):
    graph = perceptron.parse(words, beam=beam)
    reached = {graph.top}
    for _ in graph.nodes:
        reached |= {end for e in graph.edges if reached & {e.source, e.target} for end in (e.source, e.target)}
    assert graph.words == tuple(words)
    assert len(reached) == len(graph.nodes) == len(graph.confidence.nodes)
    assert len(graph.confidence.edges) == len(graph.edges)
    assert all(0 <= value <= 1 for values in graph.confidence for value in values)


def test_a_sentence_parses_alike_alone_and_in_a_batch(perceptron):
    sentences = [graph.words for graph in read(sample_files()[0])[:6]]
    for words, graph in zip(sentences, perceptron.parse_many(sentences), strict=True):
        assert same_graph(graph, perceptron.parse(words))


def test_raw_text_is_split_as_the_corpus_is(perceptron):
    assert perceptron.parse("把画挂在墙上！").words == ("把", "画", "挂在", "墙上", "！")


@pytest.mark.parametrize("token", ["2008", "GDP", "３.５", "iPhone15"])
def test_splitting_keeps_tokens_whole_and_spaces_open(perceptron, token):
    words = perceptron.parse(f"把{token}挂 在墙上", segmented=False).words
    assert "".join(words) == f"把{token}挂在墙上"
    assert any(token in word for word in words)
    assert not any("挂在" in word for word in words)


def test_a_resumed_run_ends_as_an_unbroken_one(teach, tmp_path):
    teach(tmp_path / "whole", "training.epochs=2", "perceptron.warmup=0")
    teach(tmp_path / "broken", "perceptron.warmup=0")
    first = load_file(tmp_path / "broken" / "checkpoint.safetensors")
    teach(tmp_path / "broken", "training.epochs=2", "perceptron.warmup=0", resume=True)
    whole, resumed = (load_file(tmp_path / name / "checkpoint.safetensors") for name in ("whole", "broken"))
    assert first["parser/values"].tolist() != whole["parser/values"].tolist()
    assert {key: value.tobytes() for key, value in whole.items()} == {k: v.tobytes() for k, v in resumed.items()}


def test_starting_from_a_model_is_refused(teach, taught, tmp_path):
    with pytest.raises(ConfigError, match="cannot start from another model"):
        teach(tmp_path / "model", f"training.start_from={taught}")
    assert not (tmp_path / "model").exists()


def test_several_processes_are_refused(teach, tmp_path, monkeypatch):
    monkeypatch.setenv("WORLD_SIZE", "2")
    with pytest.raises(TrainingError, match="one process"):
        teach(tmp_path)


def test_another_process_trains_the_same_weights_without_torch(taught, drill, lessons, tmp_path, monkeypatch):
    program = """
import sys
from camr.cli.main import main
from camr.parser import Parser

drill, lessons, out = sys.argv[1:]
settings = ["--set", "perceptron.table_bits=18", "--set", "training.epochs=3"]
training = ["train", "perceptron", "--train", drill, "--dev", lessons, "--test", lessons, "--out", out, *settings]
for sys.argv[1:] in (training, ["predict", out, lessons]):
    try:
        main()
    except SystemExit as exit:
        assert not exit.code
Parser.load(out).parse("把画挂在墙上！")
assert not {"torch", "transformers"} & sys.modules.keys()
"""
    monkeypatch.setenv("PYTHONHASHSEED", "12345")
    result = subprocess.run([sys.executable, "-c", program, drill, lessons, tmp_path], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "帮忙-01" in result.stdout
    for name in ("model.json", "model.safetensors"):
        assert (tmp_path / name).read_bytes() == (taught / name).read_bytes()
