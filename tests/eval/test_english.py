"""Plain Smatch beside the `smatch` and `smatchpp` packages, on English graphs."""

import random
import re

import penman
import pytest
import smatch
from smatchpp import Smatchpp, solvers
from smatchpp.formalism.generic.tools import GenericStandardizer

from camr.corpus.io import loads
from camr.eval import Counts, score


def ours(predicted, gold):
    return score(loads(predicted), loads(gold), fine_grained=True)


def by_smatch(predicted, gold):
    smatch.match_triple_dict.clear()
    return Counts(*smatch.get_amr_match(predicted, gold))


def by_smatchpp(predicted, gold):
    pytest.importorskip("mip")
    scorer = Smatchpp(alignmentsolver=solvers.ILP(), graph_standardizer=GenericStandardizer())
    matched, _, predicted_total, gold_total = scorer.process_pair(predicted, gold)[0]["main"]
    return Counts(round(matched), round(predicted_total), round(gold_total))


@pytest.fixture(autouse=True)
def many_restarts(monkeypatch):
    """The `smatch` package reseeds itself from the system, so only restarts make it dependable on small graphs."""
    monkeypatch.setattr(smatch, "iteration_num", 60)


GOLD = """(w / want-01 :polarity - :ARG0 (p / person :wiki "Ada_Lovelace" :name (n / name :op1 "Ada" :op2 "Lovelace"))
    :ARG1 (g / go-02 :ARG0 p))""".replace("\n", "")
PREDICTED = """(w / want-01 :ARG0 (p / person :wiki - :name (n / name :op1 "Ada" :op2 "King"))
    :ARG2 (g / go-01 :polarity - :ARG0 p))""".replace("\n", "")


def test_names_and_constants_are_attributes():
    scores = ours(PREDICTED, GOLD)
    assert scores.smatch == Counts(8, 13, 13) == by_smatch(PREDICTED, GOLD) == by_smatchpp(PREDICTED, GOLD)
    assert (scores.unlabelled.matched, scores.no_senses.matched) == (9, 9)
    assert (scores.concepts, scores.named_entities) == (Counts(3, 4, 4), Counts(1, 1, 1))
    assert scores.wikification == scores.negation == Counts(0, 1, 1)
    assert (scores.reentrancy, scores.semantic_roles) == (Counts(4, 5, 5), Counts(4, 6, 6))


@pytest.mark.parametrize(
    ("predicted", "gold", "counts"),
    [
        # Each holds our counts, then those of smatch, then those of smatchpp.
        ("(a / cat :mod (b / big))", "(a / cat :domain-of (b / big))", [(3, 4, 4), (4, 4, 4), (3, 4, 4)]),
        ("(a / box :consist-of (b / tin))", "(b / tin :consist (a / box))", [(2, 4, 4), (2, 4, 4), (3, 4, 4)]),
        ("(a / run :prep-out-of (b / den))", "(b / den :prep-out (a / run))", [(3, 4, 4), (2, 4, 4), (3, 4, 4)]),
        ("(a / see :ARG0 (b / cat) :ARG0 b)", "(a / see :ARG0 (b / cat))", [(4, 4, 4), (5, 5, 4), (4, 5, 4)]),
        ('(a / tag :value "x_")', '(a / tag :value "x")', [(2, 3, 3), (3, 3, 3), (2, 3, 3)]),
        ("(a / cat~e.1)", "(a / cat)", [(2, 2, 2), (1, 2, 2), (1, 2, 2)]),
    ],
    ids=["mod", "consist-of", "prep-out-of", "repeated edge", "final underscore", "alignment mark"],
)
def test_each_documented_difference(predicted, gold, counts):
    found = ours(predicted, gold).smatch, by_smatch(predicted, gold), by_smatchpp(predicted, gold)
    assert found == tuple(Counts(*each) for each in counts)


def damaged(graph, generator):
    """A graph with a quarter of its concepts and roles swapped for others of its own."""
    concepts = [instance.target for instance in graph.instances()]
    roles = [edge.role for edge in graph.edges() if edge.role != ":name"]
    triples = []
    for source, role, target in graph.triples:
        if generator.random() < 0.25 and role == ":instance" and target != "name":
            target = generator.choice(concepts)
        elif generator.random() < 0.25 and role in roles and target in graph.variables():
            role = generator.choice(roles)
        triples.append((source, role, target))
    return penman.Graph(list(dict.fromkeys(triples)), top=graph.top)


def english_pairs(data, count):
    """Bio AMR graphs against damaged copies, less the marks and roles that the packages treat in their own way."""
    text = (data / "english-amr" / "alignment-release-dev-bio.txt").read_text("utf-8")
    text = re.sub(r"~e\.[0-9,]+", "", text).replace(":mod", ":modifier").replace(":consist-of", ":made-from")
    generator = random.Random(0)
    for graph in penman.loads(text)[:count]:
        whole = penman.Graph(list(dict.fromkeys(graph.triples)), top=graph.top)
        yield penman.encode(damaged(whole, generator), indent=None), penman.encode(whole, indent=None)


def test_real_graphs_score_as_in_both_packages(data, monkeypatch):
    monkeypatch.setattr(smatch, "iteration_num", 5)
    for pair in english_pairs(data, 12):
        exact, climbed = ours(*pair).smatch, by_smatch(*pair)
        assert exact == by_smatchpp(*pair)
        assert (exact.predicted, exact.gold) == (climbed.predicted, climbed.gold)
        assert exact.matched >= climbed.matched
