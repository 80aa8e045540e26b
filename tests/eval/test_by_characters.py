"""Scores where the two sides have other words, other sentences, or several runs."""

import json
from dataclasses import replace
from itertools import accumulate, pairwise

import pytest
from graph_laws import graphs
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus.io import dumps, loads
from camr.corpus.resplitting import Resplit
from camr.eval import Counts, PairingError, score

GOLD = (
    "# ::id 1\n# ::snt 他 没有 高血压\n(x2_2 / 有-01 :polarity() (x2_1 / -) :arg0() (x1 / 他) :arg1() (x3 / 高血压))\n"
)
OURS = "# ::id 1\n# ::snt 他 没 有 高 血压\n(x3 / 有-01 :polarity() (x2 / -) :arg0() (x1 / 他) :arg1() (x5 / 血压))\n"


def test_anchors_on_the_same_characters_match():
    scores = score(loads(OURS), loads(GOLD), by_characters=True)
    # Of 4 concepts, 4 anchors, 3 edges and the top, the last node loses its concept, its anchor and its edge.
    assert (scores.align_smatch, scores.ca, scores.words) == (Counts(9, 12, 12), Counts(3, 4, 4), Counts(1, 5, 3))
    with pytest.raises(PairingError, match="--by-characters"):
        score(loads(OURS), loads(GOLD))


def test_another_text_is_refused():
    with pytest.raises(PairingError, match="character 4 begins '低血压' against gold '高血压'"):
        score(loads(OURS.replace("高", "低")), loads(GOLD), by_characters=True)
    with pytest.raises(PairingError, match="different text"):  # Though a later pair has the same id.
        score(loads(OURS.replace("高", "低")) + loads(OURS), loads(GOLD) * 2, by_characters=True, pair_by="position")


@given(graphs(), graphs())
def test_with_the_same_words_it_is_the_usual_score(ours, gold):
    ours = replace(ours, words=gold.words, id=gold.id)
    usual = score([ours], [gold], fine_grained=True).metrics
    every = len(gold.words)
    assert score([ours], [gold], fine_grained=True, by_characters=True).metrics == usual | {
        "words": Counts(*[every] * 3)
    }


@given(graphs(), st.sets(st.integers(1, 12)))
def test_a_graph_in_other_words_loses_only_word_f1(gold, cuts):
    gold, text = Resplit(gold, gold.words).graph(), "".join(gold.words)
    bounds = sorted({0, len(text), *(cut for cut in cuts if cut < len(text))})
    ours = Resplit(gold, tuple(text[start:end] for start, end in pairwise(bounds))).graph()
    scores = score([ours], [gold], by_characters=True)
    assert scores.ca.f1 == any(node.anchor for node in gold.nodes)
    assert (scores.words.f1 == 1) == (bounds == list(accumulate(map(len, gold.words), initial=0)))


def sentences(*ids, wrong=()):
    return "\n".join(GOLD.replace("id 1", f"id {n}").replace("arg0", "arg2" if n in wrong else "arg0") for n in ids)


def test_tuples_do_not_borrow_the_other_sides_words(camr, saved):
    result = camr("score", saved(dumps(loads(OURS)[0], "tuples"), "ours"), saved(GOLD), "--by-characters")
    assert (result.returncode, "--sentences" in result.stderr) == (1, True)


def test_common_scores_what_every_file_has_and_counts_the_rest(camr, saved, tmp_path):
    for name, ids in (("ours", (1, 2, 3, 8, 9)), ("gold", (1, 2, 3, 4)), ("other", (2, 3, 4))):
        saved(sentences(*ids), name)
    assert "--common" in camr("score", "ours", "gold", cwd=tmp_path).stderr
    shown = camr("score", "ours", "gold", "--common", cwd=tmp_path).stdout
    assert "share 3 sentences. Graphs left out: 2 of ours, 1 of gold." in shown
    result = json.loads(camr("score", "ours", "gold", "--common", "--against", "other", "--json", cwd=tmp_path).stdout)
    assert (result["align_smatch"]["gold"], result["left_out"]) == (24, {"ours": 3, "gold": 2, "other": 1})


def test_seeds_give_a_mean_and_a_deviation_and_each_system_a_test(camr, saved, tmp_path):
    for name, wrong in (("gold", ()), ("a", ()), ("b", (1,)), ("c", (1, 2))):
        saved(sentences(1, 2, wrong=wrong), name)
    command = "score", "a", "b", "c", "gold", "--against", "b", "--against", "a,c", "--resamples", 200
    own = json.loads(camr(*command, "--json", cwd=tmp_path).stdout)["align_smatch"]
    assert (own["mean"], own["deviation"]) == pytest.approx((23 / 24, 1 / 24))
    assert [each["system"] for each in own["against"]] == ["b", "a, c"]
    assert [(each["difference"], each["p_value"]) for each in own["against"]] == [(pytest.approx(0), 1)] * 2
    assert own["against"][1]["deviation"] == pytest.approx(2**0.5 / 24)
    assert "95.83 ± 4.17" in camr(*command, cwd=tmp_path).stdout
    # As the shell would expand --against a*.
    assert "c follows --against" in camr("score", "b", "gold", "--against", "a", "c", cwd=tmp_path).stderr
