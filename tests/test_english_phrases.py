"""The noun phrases of the English experiment, and its pipeline. Neither needs spaCy."""

import importlib
from pathlib import Path

import pytest
from graph_laws import same_graph

from camr.configs.loading import load_config
from camr.corpus.io import loads
from camr.parser.config import Config

SENTENCE = """# ::tok I met a retired plant worker .
(m / meet-01~e.1 :ARG0 (i / i~e.0)
    :ARG1 (p / person~e.5 :ARG0-of (w / work-01~e.5 :ARG2 (p2 / plant~e.4)) :ARG0-of (r / retire-01~e.3)))"""
PHRASE = """# ::tok a retired plant worker
(p / person~e.3 :ARG0-of (w / work-01~e.3 :ARG2 (p2 / plant~e.2)) :ARG0-of (r / retire-01~e.1))"""


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return importlib.import_module


def tree(script, text):
    cells = (word.split("/") for word in text.split())
    return tuple(script("english_data").Word(word, word, tag, int(head), "dep") for word, tag, head in cells)


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("I/PRP/2 met/VBD/0 a/DT/6 retired/VBN/6 plant/NN/6 worker/NN/2 ./PU/2", [range(3, 7)]),
        ("see/VB/0 walls/NNS/1 of/IN/2 stone/NN/5 houses/NNS/3 ,/,/2", [range(2, 6)]),
        ("see/VB/0 a/DT/3 house/NN/1", []),
        ("see/VB/0 his/PRP$/4 stone/NN/4 house/NN/1", []),
        ("see/VB/0 cats/NNS/1 and/CC/2 dogs/NNS/2", []),
        ("see/VB/0 Paris/NNP/3 houses/NNS/1", []),
    ],
)
def test_phrases_are_the_papers(text, spans, script):
    assert list(script("english_data").noun_phrases(tree(script, text))) == spans


def test_a_phrases_graph_is_its_aligned_nodes_if_they_make_a_tree(script):
    [sentence], [phrase], subgraph = loads(SENTENCE), loads(PHRASE), script("english_data").subgraph
    assert same_graph(subgraph(sentence, range(3, 7)), phrase)
    assert subgraph(sentence, range(3, 6)) is None


def test_the_pipeline_keeps_its_first_stages_concepts_and_then_finds_the_edges(script, tmp_path):
    experiment, [phrase] = script("english_phrases"), loads(PHRASE)
    trees = [tree(script, f"a/DT/4 retired/VBN/4 {noun}/NN/4 worker/NN/0") for noun in ("plant", "farm")]
    script("english_data").write_conll(trees, conll := tmp_path / "phrases.conll")
    settings = [*experiment.PAPERS_WAY, f"perceptron.conll={conll}", "perceptron.table_bits=16"]
    config, test = load_config("perceptron", Config, settings), loads(PHRASE.replace("plant", "farm"))
    [parsed], [first] = (
        experiment.pipeline(config, [phrase] * 20, test),
        experiment.joint(config, [experiment.chained(phrase)] * 20, test),
    )
    assert ({edge.role for edge in first.edges}, parsed.nodes) == ({"mod"}, first.nodes)
    assert same_graph(parsed, test[0])
