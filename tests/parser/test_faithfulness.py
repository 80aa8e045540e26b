"""Whatever its weights, a model gives graphs that are true to their text."""

import numpy as np
import pytest
import torch
from faithful import attested, breaches
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from camr.corpus import read, write
from camr.corpus.graph import Node, Piece
from camr.corpus.io import loads
from camr.corpus.sample import sample_files
from camr.parser import Parser, train
from camr.parser.transitions.sorts import Sorts

PLAIN = "他 买 了 和 、 ， 。 ？ 不 的 北京 美 试试 三星 哪儿 · … / - 😀 John Smith"
WORDS = st.sampled_from(f"{PLAIN} 年 月 个 元 公斤 kg % 至 下午 一 两 三".split())
FIGURES = st.from_regex(r"[0-9]{1,4}([-.:/~][0-9]{1,2}){0,2}(%|‰|kg|℃|年|月|日|万|万8|多|世纪|)", fullmatch=True)
NUMERALS = st.from_regex("[二三五六八][十百千万]?[五六]?(点半|点二十|块五|分之一|岁|月|)", fullmatch=True)
SENTENCES = st.lists(st.lists(WORDS | FIGURES | NUMERALS, min_size=1, max_size=8), min_size=10, max_size=20)


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """It has a number that its word does not spell, an implicit number, and names that are written out."""
    graphs = [graph for path in sample_files("train") for graph in read(path)]
    wanted = {"58.32", "3:00", "美国", "date-interval", "percentage-entity", "mass-quantity", "multi-sentence", "or"}
    chosen = [next(g for g in graphs if label in {node.label for node in g.nodes}) for label in sorted(wanted)]
    chosen.append(next(g for g in graphs if any(node.concept == "1" and not node.anchor for node in g.nodes)))
    write(
        list({graph.id: graph for graph in (*chosen, *graphs[::100])}.values()),
        path := tmp_path_factory.mktemp("data") / "corpus.txt",
    )
    return path


@pytest.fixture(scope="module", params=["network", "perceptron"])
def trained(request, corpus, few, tiny, tmp_path_factory):
    recipe, overrides = (
        ("sample", tiny())
        if request.param == "network"
        else ("perceptron", ["perceptron.table_bits=14", "perceptron.beam=1", "perceptron.warmup=0"])
    )
    out = tmp_path_factory.mktemp(request.param)
    return Parser.load(
        train(recipe, train=corpus, dev=few, out=out, overrides=[*overrides, "training.epochs=1"]), precision="fp32"
    )


def randomize(parser, seed):
    for network in getattr(parser._loaded.model, "networks", ()):
        torch.manual_seed(seed)
        for weights in network.parameters():
            weights.normal_(std=0.3)
    for weights in (
        getattr(parser._loaded.model, name) for name in ("weights", "splitter") if hasattr(parser._loaded.model, name)
    ):
        weights.table[:] = np.random.default_rng(seed).normal(0, 30, weights.table.shape)


@settings(max_examples=12, phases=[Phase.generate])
@given(SENTENCES, st.integers(0, 2**31), st.booleans(), st.sampled_from([1, 3]))
def test_random_weights_break_no_law(trained, corpus, sentences, seed, is_raw, beam):
    randomize(trained, seed)
    had = attested(read(corpus))
    texts = ["".join(words) if is_raw else words for words in sentences]
    for graph in trained.parse_many(texts, beam=beam, segmented=False):
        assert list(breaches(graph, had)) == []


@pytest.mark.parametrize(
    ("words", "graph", "kind"),
    [
        ("2-3", "(x1 / 58.32)", "invented number"),
        ("他", "(x1 / 他 :quant() (x9 / 1))", "invented number"),
        ("- 走", "(x2 / 走 :polarity() (x1 / -))", "invented negation"),
        ("试试", "(x1 / 看-01)", "word from elsewhere"),
        ("$", "(x1 / $-01)", "sense on a number or mark"),
        ("4.0.2", "(x1 / and)", "number replaced"),
        ("他 15", "(x1 / 他)", "number lost"),
        ("15kg", "(x1 / 15)", "unit lost"),
        ("15 公斤", "(x9 / percentage-entity :value() (x1 / 15))", "wrong measure"),
        ("7:40", "(x9 / date-entity :year() (x1 / 7:40))", "wrong part of a date"),
        ("走", "(x9 / date-entity :arg0() (x1 / 走))", "argument of a date or an amount"),
        ("猫 狗", "(x9 / and :op1() (x1 / 猫) :op1() (x2 / 狗))", "role repeated"),
        ("猫 狗", "(x9 / and :op2() (x1 / 猫) :op1() (x2 / 狗))", "operands out of order"),
        ("猫 狗", "(x9 / and :op1() (x1 / 猫) :op3() (x2 / 狗))", "operands out of order"),
    ],
)
def test_the_checks_find_each_kind_of_breach(words, graph, kind):
    (parsed,) = loads(f"# ::snt {words}\n{graph}", format="camr")
    assert [found for found, _ in breaches(parsed, set())] == [kind]


def test_a_value_that_shares_a_word_with_its_unit_belongs_to_that_measure():
    value = Node("36.8", (Piece(1, (1, 2, 3, 4)),))
    assert Sorts(["36.8℃", "公斤"]).of(value).home == "temperature-quantity"
