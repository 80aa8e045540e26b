import pytest

from camr.corpus.errors import InputError
from camr.eval.counts import Counts
from camr.tasks.dep import Arc, Sentence, check_axioms, score


def sentence(spelling):
    """`2a 0r+1b`: word 1 has head 2 and label a; word 2 has two heads."""
    words = spelling.split()
    arcs = [Arc(n, int(arc[0]), arc[1:]) for n, word in enumerate(words, 1) for arc in word.split("+") if arc != "_"]
    return Sentence.of("甲乙丙丁戊"[: len(words)], arcs)


def test_attachment_is_over_all_words_not_sentences():
    scores = score([sentence("2a 0r 2x 1c 1d"), sentence("0r")], [sentence("2a 0r 2b 2c 2d"), sentence("0r")])
    assert (scores.words, scores.las, scores.uas, scores.la) == (6, 3 / 6, 4 / 6, 5 / 6)
    assert (scores.labelled.f1, scores.unlabelled.f1) == (3 / 6, 4 / 6)


def test_several_heads_are_scored_arc_by_arc():
    scores = score([sentence("3x+2a 0r 2c 2d")], [sentence("2a+3b 0r 2c 2d+3d")])
    assert (scores.labelled, scores.unlabelled) == (Counts(4, 5, 6), Counts(5, 5, 6))
    assert (scores.las, scores.uas, scores.la) == (2 / 4, 3 / 4, 2 / 4)


@pytest.mark.parametrize(
    ("predicted", "problem"),
    [
        ([Sentence.of("甲丙")], "word 2 of sentence 1 is '丙' here, but '乙'"),
        ([sentence("0r")], "is missing here"),
        ([], "0 predicted sentences and 1 gold"),
        ([sentence("0r 1a")] * 2, "sentence 2 has no partner"),
        ([sentence("0r _")], r"word 2 \(乙\) has no head"),
    ],
)
def test_what_cannot_be_compared_is_refused(predicted, problem):
    with pytest.raises(InputError, match=problem):
        score(predicted, [sentence("0r 1a")])


@pytest.mark.parametrize(
    ("spelling", "broken"),
    [
        ("4a 3a 1a 0r", []),
        ("0r 0r", [1]),
        ("0r 2a", [2]),
        ("0r _", [2]),
        ("0r 3a 2a", [2]),
        ("2a 1a", [1, 2]),
        ("2a+3a 3a 0r", [3]),
        ("0r 4a 1a 1a", [4]),
        ("3a 0r 2a", [4]),
    ],
)
def test_each_axiom_is_told_apart(spelling, broken):
    found = check_axioms([sentence("0r"), sentence(spelling)])
    assert [(violation.sentence, violation.axiom) for violation in found] == [("2", axiom) for axiom in broken]
