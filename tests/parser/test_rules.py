import pytest

from camr.corpus import Edge, Graph, InputError, Node, Piece
from camr.parser.text.values.numerals import read_number
from camr.parser.transitions.dictionary import read_dictionary
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.rules import rule_for, rule_from_json


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("三点二万", "32000"),
        ("3.2万", "32000"),
        ("两", "2"),
        ("3月", "3"),
        ("08", "08"),
        ("08月", "8"),
        ("１９９８年", "1998"),
        ("一九〇九年", "1909"),
        ("第三", "3"),
        ("五百多万", "5000000"),
        ("一亿二千万", "120000000"),
        ("1,200", "1200"),
        ("十", "10"),
        ("0.50", "0.50"),
        ("桌子", None),
        ("1.2.3", None),
        ("9" * 5000, None),
    ],
    ids=lambda value: str(value)[:10],
)
def test_numbers(text, number):
    assert read_number(text) == number


@pytest.mark.parametrize(
    ("sentence", "concept", "expected"),
    [
        ("书", "书", "LEMMA"),
        ("买", "买-01", "DICT_PRED -01"),
        ("拿 回来", "拿-01", "DICT_PRED stem-01"),
        ("美", "美国", "DICT_NOUN"),
        ("两", "2", "NUMBER"),
        ("不", "-", "KNOWN -"),
    ],
)
def test_the_most_general_rule_is_chosen_and_can_be_switched_off(sentence, concept, expected):
    words, lexicon = sentence.split(), Lexicon.learn([])
    node = Node(concept, tuple(Piece(place + 1) for place in range(len(words))))
    rule = rule_for(node, words, lexicon)
    assert str(rule) == expected
    assert rule_from_json(rule.to_json()) == rule
    assert str(rule_for(node, words, lexicon, enabled=())) == f"KNOWN {concept}"


def test_the_lexicon_learns_base_forms_and_widens_frames():
    nodes = (Node("去-01", (Piece(1),)), Node("北京大学", (Piece(2),)))
    lexicon = Lexicon.learn([Graph(("去", "北大"), nodes, (Edge(1, "arg3-of", 0),))], {"去-01": frozenset({"arg0"})})
    assert lexicon.nouns["北大"] == "北京大学"
    assert [lexicon.allows("去-01", role) for role in ("arg0", "arg1", "arg3", "time")] == [True, False, True, True]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_a_dictionary_as_text(tmp_path, encoding):
    path = tmp_path / "frames.tsv"
    path.write_bytes('词语\t义项\t角色\r\n买\t1\tArg0:买东西的人<br>arg1:商品\r\n\r\n"下雨"\t"02"\r\n'.encode(encoding))
    assert read_dictionary(path) == {"买-01": {"arg0", "arg1"}, "下雨-02": set()}


@pytest.mark.parametrize("row", ["卖\targ0", "arg0:seller\t01\t卖"])
def test_a_bad_dictionary_row_is_named(tmp_path, row):
    (tmp_path / "frames.tsv").write_text(f"买\t01\targ0\n{row}\n", "utf-8")
    with pytest.raises(InputError, match=r"frames\.tsv:2"):
        read_dictionary(tmp_path / "frames.tsv")


def test_the_shared_tasks_dictionary(data):
    frames = read_dictionary(data / "camrp-samples/camr_pred_dict.xls")
    assert {"arg0", "arg1"} <= frames["买-01"]
    assert len(frames) > 10000
