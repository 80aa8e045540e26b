"""Several nodes on the same characters, as English alignments often have."""

import pytest

from camr.parser import Parser, train
from camr.parser.model import Utterance

YEARS = "# ::snt 三 年\n(x2 / temporal-quantity :quant() (x1 / 3) :unit() (x02 / 年))\n\n"
TWINS = "# ::snt 看看\n(x1 / 看-01 :mod() (x01 / 看-01))\n\n"


@pytest.fixture
def learnt(tiny, saved, tmp_path):
    def learn(text):
        settings = tiny(
            "training.epochs=3", "network.dropout=0", "network.token_dropout=0", "optimizer.batch_tokens=32"
        )
        return Parser.load(
            train("sample", train=saved(text * 200), dev=saved(text, "dev"), out=tmp_path / "m", overrides=settings)
        )

    return learn


def test_each_gets_its_own_concept_and_is_sure_of_it(learnt):
    [graph] = learnt(YEARS)._loaded.model.parse([Utterance(("三", "年"))])  # With no calibration.
    assert [node.concept for node in graph.nodes] == ["3", "temporal-quantity", "年"]
    # Taking the second likeliest rule would give these too, but at even odds.
    assert min(graph.confidence.nodes) > 0.8


def test_no_twin_is_parsed_though_the_corpus_has_them(learnt):
    nodes = learnt(TWINS).parse(["看看"]).nodes
    assert len(set(nodes)) == len(nodes) > 0
