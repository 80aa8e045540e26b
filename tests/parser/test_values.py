"""Amounts, times, dates, list numbers and foreign names: their words, and the graphs that their spelling fixes."""

from pathlib import Path

import cn2an
import pytest
from hypothesis import given
from hypothesis import strategies as st
from outline import tree

from camr.parser import Parser
from camr.parser.text.splitting.look_alikes import with_usual_characters
from camr.parser.text.splitting.normalizing import Normalized
from camr.parser.text.splitting.tokens import cut_words
from camr.parser.text.values.numerals import read_number
from camr.parser.transitions.concept_laws import Experience
from camr.parser.transitions.expressions import find_expressions
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.rules import DictPred, Known, Lemma, Name, Number
from camr.parser.transitions.state import State

RELEASED = Path(__file__).parents[1] / "released" / "format_1"
NOVICE = Experience({}, reads_numbers=True, reads_names=True, is_chinese=True)
VALUES = {
    **{"2-3": "2~3", "6%-8%": "6~8", "9:00-17:00": "9:00~17:00", "500~1000万": "5000000~10000000"},
    **{"5000~1万": "5000~10000", "1万8": "18000", "8千5": "8500", "3万4000": "34000", "1万零8": "10008"},
    **{"1亿2": "120000000", "4块5": "4.5", "9块99": "9.99", "三块五毛五": "3.55", "八点差五分": "7:55"},
    **{"差十分三点": "2:50", "一点差一刻": "12:45", "十点二十": "10:20", "8点30": "8:30", "0571": "0571"},
    **{"3.10": "3.10", "3‰": "3/1000", "零零七": "007", "-10~-5": "-10~-5", "百万分之五": "5/1000000"},
    **dict.fromkeys(("4.0.2", "102-98", "010-12345678", "192.168.1.1", "3:2", "十五六", "两三百")),
}


def fixed(sentence, experience=NOVICE):
    words = sentence.split()
    states = (
        each.apply(State.start(words, Lexicon())._replace(front=each.first))
        for each in find_expressions(words, experience)
    )
    return [tree(state.graph(), state.stack[0].node) for state in states]


@pytest.mark.parametrize(("text", "value"), VALUES.items())
def test_the_splitter_and_the_number_rule_agree(text, value):
    assert read_number(text) == value
    for proposed in (range(99), ()):
        assert cut_words([f"是{text}的"], proposed) == ("是", text, "的")


@pytest.mark.parametrize("text", ["15kg", "5G", "30°", "二十三千", "5万10万", "第三四", "1950/1.23"])
def test_no_value_leaves_part_of_its_text_out(text):
    assert read_number(text) is None


@given(st.integers(0, 10**12))
def test_a_number_in_words_is_one_word_with_its_value(number):
    text = cn2an.an2cn(number)
    assert read_number(text) == str(number)
    assert cut_words([text], range(99)) == (text,)


@pytest.mark.parametrize(
    "words",
    [
        *(
            "是 三千 一个月",
            "卖 4块5 一斤",
            "重 15 kg 的",
            "是 36.8 ℃ 的",
            "卖 US$ 5万 的",
            "达 120 km/h 的",
            "高 一米六八 的",
        ),
        *("于 公元前 221年", "在 21世纪 初 的", "元 / 张", "在 贞观 元年", "达 10 MB/s 的", "是 1:1.2 的"),
        *("要 3 天 - 5 天", "是 歼-20 的", "江苏 -5 ℃", "跑 9秒58 的", "是 百分之七八十 的"),
    ],
)
def test_these_cuts_are_made_whatever_the_model(words):
    assert cut_words([words.replace(" ", "")], ()) == tuple(words.split())


@pytest.mark.parametrize("dot", "·•・‧．.")
def test_a_name_is_not_cut_at_its_dot(dot):
    assert cut_words([f"见汉斯{dot}韦伯了"], {1, 3, 4, 6}) == ("见", f"汉斯{dot}韦伯", "了")


def test_a_name_is_not_cut_at_its_initials():
    assert cut_words(["见J.K.罗琳了"], range(7)) == ("见", "J.K.罗", "琳了")


@pytest.mark.parametrize(
    "words",
    [
        *("你好 ． 我是", "新时代 · 新征程", "两 块 一 斤", "5G 网", "2020 年 代表", "2020 年 代言", "两 年 代购"),
        *("一 块 五花肉", "两 块 一模一样", "三 米 五 辆", "一时 十分 尴尬", "一时半会儿", "两 点 十分 重要"),
        *("一点 四川菜", "零点五 分", "以上 三 点 十分 重要"),
    ],
)
def test_these_are_left_to_the_model(words):
    ends = [len("".join(words.split()[:count])) for count in range(1, 6)]
    assert cut_words([words.replace(" ", "")], ends) == tuple(words.split())


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("重 15 kg", "(mass-quantity :quant 15 :unit kg)"),
        ("重 15kg", "(mass-quantity :quant 15 :unit kg)"),
        ("重 10-5 ㎏", "(mass-quantity :quant 10-5=10~5 :unit ㎏)"),
        ("零下 5 ℃", "(temperature-quantity :quant 零下5=-5 :unit ℃)"),
        ("卖 $ 19", "(monetary-quantity :quant 19 :unit $)"),
        ("高 一米六八", "(distance-quantity :quant 一六八=1.68 :unit 米)"),
        ("一 个 半 小时", "(temporal-quantity :cunit 个 :quant 一半=1.5 :unit 小时)"),
        ("两 年 半", "(temporal-quantity :quant 两半=2.5 :unit 年)"),
        ("三千 一 个 月", "(temporal-quantity :cunit 个 :quant 一=1 :unit 月)"),
        ("六 至 八万 人", "(至=between :op1 六=60000 :op2 八万=80000)"),
        ("两三百 元", "(or :op1 两=200 :op2 三百=300)"),
        ("两 三百 元", "(or :op1 两=200 :op2 三百=300)"),
        ("十五六 个", "(or :op1 十五=15 :op2 十六=16)"),
        ("20多万 元", "(多 :op1 20万=200000)"),
        ("卖 1 万 8", "1万8=18000"),
        ("是 3‰", "(percentage-entity :value 3‰=0.3)"),
        ("是 万分之五", "(percentage-entity :value 万分之五=0.05)"),
        ("是 50-60%", "(percentage-entity :value 50-60%=50~60)"),
        ("是 5 到 8%", "(percentage-entity :value (到=between :op1 5 :op2 8))"),
        ("商店 十点 二十 关门", "(date-entity :time 十点二十=10:20)"),
        ("比赛 19:35 开始", "(date-entity :time 19:35)"),
        ("下午 一点", "一点=1:00"),
        ("早上 七点零五", "七点零五=7:05"),
        ("公元 前 221 年", "(date-entity :era 公元前 :year 221年=221)"),
        ("20世纪 90年代 末", "(date-entity :century 20世纪=20 :decade 90年代=90 :mod 末)"),
        (
            "3月 5日 至 8日",
            "(至=date-interval :op1 (date-entity :day 5日=5 :month 3月=3) :op2 (date-entity :day 8日=8))",
        ),
        ("2024 年 3 月 5 日", "(date-entity :day 5日=5 :month 3月=3 :year 2024年=2024)"),
        ("贞观 元年", "(date-entity :era 贞观 :year 元年=1)"),
        ("早上 九点 五分", "九点五分=9:05"),
        ("是 9:00 - 17:00", "(date-entity :time 9:00-17:00=9:00~17:00)"),
        ("要 3 天 - 5 天", "(temporal-quantity :quant (-=between :op1 3 :op2 5) :unit 天)"),
        ("卖 $ 10 - $ 20", "(monetary-quantity :quant (-=between :op1 10 :op2 20) :unit $)"),
        ("来 3 人 - 5 人", "(-=between :op1 3 :op2 5)"),
        ("涨 二 至 三成", "(至=between :op1 二=20 :op2 三成=30)"),
        ("是 百分之七八十", "(percentage-entity :value (or :op1 七=70 :op2 八十=80))"),
        ("是 百分之三 至 五", "(percentage-entity :value (至=between :op1 三=3 :op2 五=5))"),
        ("跑 9秒58", "(temporal-quantity :quant 958=9.58 :unit 秒)"),
        ("烧到 39 度 5", "(temperature-quantity :quant 395=39.5 :unit 度)"),
        ("1 . 3 个 人", "1"),
        ("（ 二 ） 关门", "二=2"),
        ("1. 关门", "1"),
        ("玛丽 · 威尔逊 来", '"玛丽·威尔逊"'),
        ("见 John Smith 先生", '"JohnSmith"'),
        ("唱 《 好 吗 ？ 》", '"好吗？"'),
    ],
)
def test_the_graph_that_a_spelling_fixes(sentence, expected):
    assert fixed(sentence) == [expected]


@pytest.mark.parametrize(
    "sentence",
    [
        "以 21:19 获胜",
        "十四五 规划",
        "3 5 个",
        "三 点 意见",
        "好 一点",
        "4 、 5 月份",
        "从 1 到 10 月",
        "《 3 kg 》",
        "一 两 银子",
        *("晚上 一点 也 不 冷", "早上 一点 东西 都 没 吃", "前 100 年", "有 2000 年 历史", "2020年 3月"),
        *("16:10 的 屏幕", "绿色·科技·未来", "一时 十分 尴尬", "北纬 39 度 54 分"),
    ],
)
def test_a_spelling_that_fixes_nothing(sentence):
    assert fixed(sentence) == []


def test_a_unit_that_training_had_is_left_to_the_model():
    assert fixed("15 公斤", NOVICE._replace(rules={"公斤": [Lemma()]})) == []
    assert fixed("15 kg", NOVICE._replace(is_chinese=False)) == []


@pytest.mark.parametrize(
    ("pieces", "rule", "is_allowed"),
    [
        ("５８３２", Known("58.32"), True),
        ("2-3", Known("58.32"), False),
        ("试试", Known("看-01"), False),
        ("好象 似的", Known("像-01"), True),
        ("勿", Known("-"), True),
        ("4.0.2", Known("and"), False),
        (".", Known("interrogative"), False),
        ("哇 ！", Known("expressive"), True),
        ("英", Name(("美国",)), False),
        ("·", DictPred("-04"), False),
        ("三十", DictPred("-01"), False),
        ("三星", Number(), False),
        ("3 5", Lemma(), False),
        ("三十五", Lemma(), False),
    ],
)
def test_which_rules_a_text_may_take(pieces, rule, is_allowed):
    experience = NOVICE._replace(
        rules={"５８３２": [Known("58.32")], "好象": [Known("像-01")], "美": [Name(("美国",))]}
    )
    assert experience.may_apply(rule, pieces.split()) == is_allowed


@pytest.mark.parametrize(
    ("runs", "shown"),
    [
        ("3M公司", "3M公司"),
        ("500 M", "500 M"),
        ("15KG的T恤", "15kg的t恤"),
        ("3 ~ 5万", "3 ~ 5万"),
        ("好 ~ 5万", "好 ， 5万"),
    ],
)
def test_the_text_that_a_model_is_shown_has_the_same_values(runs, shown):
    assert Normalized(runs.split(), is_raw=True, known="0123456789公司的恤万好").runs == tuple(shown.split())


def test_look_alikes_are_the_usual_characters():
    assert with_usual_characters(("⼆⼗", "⻔⼝", "⽤⼾", "\uf9dc", "书")) == ("二十", "门口", "用户", "隆", "书")


@pytest.mark.parametrize("model", ["network", "perceptron"])
def test_any_model_parses_look_alikes_as_the_usual_characters(model):
    parser = Parser.load(RELEASED / model, device="cpu", precision="fp32")
    copied, typed = parser.parse_many(["⼩明在⻔⼝买了⼆⼗五本书。", "小明在门口买了二十五本书。"])
    assert "".join(copied.words) == "⼩明在⻔⼝买了⼆⼗五本书。"
    assert with_usual_characters(copied.words) == typed.words
    assert [edge[:4] for edge in copied.edges] == [edge[:4] for edge in typed.edges]
    assert "25" in [node.concept for node in copied.nodes]
