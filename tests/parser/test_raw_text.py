"""Raw text: what is told from segmented text, what stays whole, and the values of numbers."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from outline import outline

from camr.corpus import InputWarning
from camr.corpus.io import loads
from camr.parser import Parser
from camr.parser.text.splitting.dates import with_whole_dates
from camr.parser.text.splitting.tokens import cut_words, widened
from camr.parser.text.utterances import to_utterance
from camr.parser.text.values.numerals import read_number

RELEASED = Path(__file__).parents[1] / "released" / "format_1"
VALUES = {
    **{"15万": "150000", "１５万": "150000", "十五点八万": "158000", "3.5亿": "350000000", "３．５亿": "350000000"},
    **{"百分之十二": "12", "１５．６％": "15.6", "三分之二": "2/3", "千分之三": "3/1000", "两千零五": "2005"},
    **{
        "十元三角八分": "10.38",
        "3元5角": "3.5",
        "十元零八分": "10.08",
        "1,250,000": "1250000",
        "1亿2000万": "120000000",
    },
    **{"１，２５０，０００": "1250000", "2031-04-17": "2031-04-17", "2031/4/7": "2031-04-07", "10:45": "10:45"},
    **{
        "１０：４５": "10:45",
        "8:05:30": "8:05:30",
        "七时四十分": "7:40",
        "三点半": "3:30",
        "3~5": "3~5",
        "３～５": "3~5",
    },
    **{
        "3~5万": "30000~50000",
        "-5": "-5",
        "壹仟贰佰": "1200",
        "一亿五": "150000000",
        "２０３１－０４－１７": "2031-04-17",
    },
}
ADDRESSES = [
    "https://example.org/a_b?id=3",
    "www.example.org/a,b;c",
    "http://example.org/a_(b)",
    "a.b@example.org",
    "http://example.org/?y[]=2",
    "ｈｔｔｐ：／／ａ．ｃｎ／ｂ",
]


@pytest.fixture(scope="module", params=["network", "perceptron"])
def parser(request):
    return Parser.load(RELEASED / request.param, device="cpu", precision="fp32")


@pytest.mark.parametrize(
    "line",
    [
        "明天上午开会 请大家准时到场。",
        "图书馆周末不开门\u3000我们改去书店。",
        "通知 明天上午开会",
        "外面下雪了 。",
        "我们走吧 ！",
        "第一章 小王子 来到了地球，看见一条蛇。",
        "我用 iPhone 打电话。",
        "我买了 3 个苹果 花了 10 元",
    ],
)
def test_a_stray_space_leaves_a_line_raw(line):
    assert to_utterance(line).raw


@pytest.mark.parametrize(
    "line",
    [
        "欢迎 光临",
        "联合国教科文组织 开会 了 。",
        "陀思妥耶夫斯基 去世",
        "了不起 ！",
        "小伙子们 加油",
        "输血 迫在眉睫 。",
        "莫名其妙 。",
        "增长 百分之十二点五",
        "他 来 了。",
        "The dog barks .",
    ],
)
def test_segmented_lines_stay_as_they_are(line):
    assert not to_utterance(line).raw


@pytest.mark.parametrize(
    "line", ["通知 全体学生参加考试", "教育部 发布高考改革计划", "两条线相交 。", "中华人民共和国 成立"]
)
def test_a_close_call_is_named_unless_settled(line):
    with pytest.warns(InputWarning, match="--raw or --segmented"):
        assert to_utterance(line).raw
    assert not to_utterance(line, segmented=True).raw


@pytest.mark.parametrize("token", [*VALUES, *ADDRESSES])
def test_a_token_is_one_word_whatever_the_model_proposes(token):
    for proposed in (range(99), ()):
        assert cut_words([f"是{token}的"], proposed) == ("是", token, "的")


@pytest.mark.parametrize(
    "text", ["十分", "统一", "唯一一个", "一点一点", "T恤", "这一点十分", "这两点十分", "这一点一定", "有一点一直"]
)
def test_a_word_with_a_numeral_is_left_to_the_model(text):
    assert cut_words([text], range(9)) == tuple(text)
    assert cut_words([f"很{text}"], ()) == (f"很{text}",)


def test_a_unit_keeps_its_kilo():
    assert cut_words(["装机100万千瓦"], ()) == ("装机", "100万", "千瓦")


def test_marks_stand_alone_at_either_width():
    text = "有二:(1)冷,(见www.example.org)远?!"
    assert cut_words([text], ()) == ("有二", *":(1)冷,(见", "www.example.org", ")", "远", "?!")
    assert widened([text]) == ("有二：（1）冷，（见www.example.org）远？！",)


@given(st.lists(st.text("年月一十万点分之元角019:,./~-w@(来", min_size=1), min_size=1), st.sets(st.integers(0, 30)))
def test_words_spell_the_text_and_never_cross_a_space(runs, proposed):
    words = cut_words(runs, proposed)
    assert all(words) and re.fullmatch(" ?".join(map(re.escape, words)), " ".join(runs))
    assert list(map(len, widened(runs))) == list(map(len, runs))


@pytest.mark.parametrize(
    ("text", "value"),
    [*VALUES.items(), ("一九七二年五月", "1972-05"), ("四成", "40"), ("三块五", "3.5"), ("三四", None), ("1,2", None)],
)
def test_values(text, value):
    assert read_number(text) == value


def test_a_date_becomes_one_word_with_its_nodes_on_its_characters():
    (graph,) = loads(
        "# ::snt 在 一九七二年 五月 生\n"
        "(x4 / 生-01 :time(x1/在) (x2_x3 / date-entity :year() (x2 / 1972) :month() (x3_1 / 5)))"
    )
    assert cut_words(["在一九七二年五月生"], ()) == graph.words
    joined = with_whole_dates(graph, ["在一九七二年五月生"])
    assert joined.words == ("在", "一九七二年五月", "生")
    assert outline(joined) == [
        "生-01@x3",
        "date-entity@x2 month 5@x2_6",
        "date-entity@x2 year 1972@x2_1_2_3_4_5",
        "生-01@x3 time(x1/在) date-entity@x2",
    ]
    assert with_whole_dates(graph, ["在一九七二年", "五月生"]) == graph


def test_both_models_keep_tokens_whole_and_give_numbers_their_values(parser):
    tokens = [*VALUES, *ADDRESSES, "一九七二年五月"]
    for token, graph in zip(tokens, parser.parse_many(f"出口额达{token}的目标。" for token in tokens), strict=True):
        place = graph.words.index(token) + 1
        if token in VALUES and token != "百分之十二":  # That one is in the training data.
            (node,) = (node for node in graph.nodes if place in dict(node.anchor))
            assert node.parts or len(node.anchor) > 1 or node.concept == {**VALUES, "千分之三": "0.3"}[token]


def test_a_number_is_never_passed_over(parser):
    for graph in parser.parse_many(["他买了15万本书。", "出口额达15万的目标。"]):
        assert "150000" in [node.concept for node in graph.nodes]


def test_half_width_text_is_split_as_full_width_is(parser):
    narrow, wide = parser.parse_many(["原因有二:(1)天冷,(2)路远。", "原因有二：（1）天冷，（2）路远。"])
    assert list(map(len, narrow.words)) == list(map(len, wide.words))
    assert "".join(narrow.words) == "原因有二:(1)天冷,(2)路远。"


@pytest.mark.usefixtures("cases")
def test_predict_carries_ids_and_headers_but_not_another_graphs_alignments(camr):
    def predicted(*arguments):
        return loads(camr("predict", RELEASED / "perceptron", *arguments).stdout)

    assert [(g.id, "".join(g.words)) for g in predicted("02-header.csv", "--column", "text")] == [
        ("1", "外面下雪了。"),
        ("2", "火车晚点了。"),
    ]
    assert [(g.id, g.words) for g in predicted("02-words.conllu")] == [("s1", ("火车", "晚点", "了"))]
    assert predicted("01-stray-space.txt") == predicted("01-stray-space.txt", "--raw")
    assert [(g.id, g.metadata) for g in predicted("06-gold.camr")] == [("export_amr.1", (("2026-01-01", ""),))]
    assert [g.metadata for g in predicted("05-jamr.amr")] == [()]
    refused = camr("predict", RELEASED / "perceptron", "07-gold.amr")
    assert (refused.returncode, refused.stderr.endswith("Nothing was parsed.\n")) == (1, True)


@pytest.mark.usefixtures("cases")
@pytest.mark.parametrize(
    ("arguments", "whole"),
    [
        ("13-bracket-first.txt", []),
        ("13-bracket-first.txt --raw", []),
        ("16-times.txt", ["12:30", "8:05"]),
        ("23-runs.txt", ["2031-04-17", "1,250,000", "https://example.org/a_b?id=3"]),
        ("24-half-width.txt", [*":(),"]),
    ],
)
def test_predict_spells_each_line_and_keeps_these_words(arguments, whole, camr):
    graphs = loads(camr("predict", RELEASED / "perceptron", *arguments.split()).stdout)
    lines = Path(arguments.split()[0]).read_text("utf-8").replace(" ", "").split()
    assert ["".join(graph.words) for graph in graphs] == lines
    assert set(whole) <= {word for graph in graphs for word in graph.words}
