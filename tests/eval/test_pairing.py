from dataclasses import replace

import pytest

from camr.corpus import CamrError, Graph, Node, Piece, write
from camr.corpus.formats import TWO_WAY
from camr.eval import Counts, PairingError, read_pairs, score


def word(text, name=""):
    return Graph((text,), (Node(text, (Piece(1),)),), id=name)


GOLD = [word("甲", "export_amr.1"), word("乙", "export_amr.2"), word("丙", "export_amr.3")]


def test_ids_pair_in_any_order_with_or_without_the_prefix():
    scores = score([word("丙", "3"), word("甲", "export_amr.1"), word("乙", "2")], GOLD)
    assert scores.align_smatch == Counts(9, 9, 9)
    assert [sentence.id for sentence in scores.sentences] == [graph.id for graph in GOLD]


def test_graphs_without_ids_pair_by_position():
    unnamed = [replace(graph, id="") for graph in GOLD]
    assert score(iter(unnamed), iter(GOLD)).align_smatch == score(GOLD, unnamed).align_smatch == Counts(9, 9, 9)
    assert [sentence.id for sentence in score(unnamed, unnamed).sentences] == ["1", "2", "3"]
    with pytest.raises(PairingError, match="2 predicted graphs and 3 gold"):
        score(unnamed[:2], GOLD, missing="empty")


def test_one_error_lists_every_kind_of_fault():
    with pytest.raises(PairingError) as caught:
        score([word("甲", "1"), word("甲", "export_amr.1"), word("丁", "4"), word("戊")], [*GOLD, GOLD[2]])
    for listing in (
        "repeated in the predicted graphs: 1.",
        "repeated in the gold graphs: 3.",
        "gold graphs lack: 4.",
        "missing from the predicted graphs: 2, 3.",
        "no id, by position: 4.",
    ):
        assert listing in str(caught.value)


def test_a_long_list_of_ids_is_counted():
    with pytest.raises(PairingError, match="19, 20 and 80 more"):
        score([], [word("甲", str(number)) for number in range(1, 101)])


def test_missing_graphs_can_score_as_empty():
    assert score(GOLD[1:], GOLD, missing="empty").align_smatch == Counts(6, 6, 9)
    assert score([], GOLD, missing="empty").ca == Counts(0, 0, 3)
    with pytest.raises(PairingError, match="extra"):
        score(GOLD, GOLD[1:], missing="empty")


@pytest.mark.parametrize(
    ("words", "message"), [(("丁",), "word 1 is '丁' against gold '甲'"), (("", ""), "2 words against gold 1")]
)
def test_different_words_are_an_error(words, message):
    with pytest.raises(PairingError, match=message):
        score([replace(GOLD[0], words=words)], GOLD[:1])


@pytest.mark.parametrize("words", [("",), (), ("\ufeff甲",)])
def test_unknown_words_and_invisible_marks_are_no_difference(words):
    assert score([replace(GOLD[0], words=words)], GOLD[:1]).align_smatch.f1 == 1


@pytest.mark.parametrize("gold_format", TWO_WAY)
@pytest.mark.parametrize("predicted_format", TWO_WAY)
def test_the_formats_change_no_score(tmp_path, graph, predicted_format, gold_format):
    words = "北京 大学 在 他 的 东边 不"
    text = """(x3 / 在-01 :arg0() (x20 / university :name() (x1_x2 / name :op1 x1/北京 :op2 x2/大学 ))
        :polarity() (x7 / -) :arg1() (x6 / 东边 :{}(x5/的) (x4 / x20)))"""
    predicted, gold = ([graph(words, text.format(role), "export_amr.7"), GOLD[0]] for role in ("mod", "poss"))
    write(reversed(predicted), tmp_path / "predicted", predicted_format)
    write(gold, tmp_path / "gold", gold_format)
    lengths = {"7": 7, "1": 1} if predicted_format == gold_format == "tuples" else None
    pairs = read_pairs(tmp_path / "predicted", tmp_path / "gold", lengths=lengths)
    scores = score(*zip(*pairs, strict=True), fine_grained=True)
    assert scores.align_smatch == Counts(21, 22, 22)
    assert scores.metrics == score(predicted, gold, fine_grained=True).metrics


def read_back(folder, predicted, predicted_format, gold, gold_format, **options):
    write(predicted, folder / "predicted", predicted_format)
    write(gold, folder / "gold", gold_format)
    return read_pairs(folder / "predicted", folder / "gold", **options)


def test_tuples_borrow_words_by_position_from_graphs_without_ids(tmp_path):
    pairs = read_back(tmp_path, GOLD, "tuples", [replace(graph, id="") for graph in GOLD], "json")
    assert [predicted.words for predicted, _ in pairs] == [("甲",), ("乙",), ("丙",)]


def test_ids_that_cannot_borrow_words_are_all_listed(tmp_path):
    with pytest.raises(PairingError, match=r"predicted against .*gold: (?s:.*)lack: 2, 3\."):
        read_back(tmp_path, GOLD, "tuples", GOLD[:1], "camr")
    with pytest.raises(PairingError, match=r"missing from the predicted graphs: 2, 3\."):
        read_back(tmp_path, GOLD[:1], "camr", GOLD, "tuples")


def test_gold_tuples_need_the_lengths_of_missing_sentences(tmp_path):
    with pytest.raises(CamrError, match=r"lengths of sentences 2, 3\. Pass --lengths"):
        read_back(tmp_path, GOLD[:1], "camr", GOLD, "tuples", missing="empty")


def test_tuples_on_both_sides_need_lengths(tmp_path):
    with pytest.raises(CamrError, match=r"both tuples.*--lengths.*--sentences"):
        read_back(tmp_path, GOLD, "tuples", GOLD, "tuples")


def test_an_empty_gold_file_is_an_error(tmp_path):
    with pytest.raises(CamrError, match="holds no graphs"):
        read_back(tmp_path, [], "camr", [], "camr")
