"""Another segmenter's output as it was saved, and JSON with keys of its own."""

import json
from pprint import pformat

import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus import InputError, InputWarning
from camr.corpus.formats.segmenters.marked_words import marked_words
from camr.corpus.formats.segmenters.saved_lists import listed_sentences
from camr.corpus.sentences import iter_sentences

pytestmark = [pytest.mark.usefixtures("cases"), pytest.mark.filterwarnings("error::camr.corpus.InputWarning")]

DOG, HE = ("小狗", "在", "院子", "里", "睡觉", "。"), ("他", "没", "来", "。")
TAGS = ("n", "p", "n", "f", "v", "w"), ("r", "d", "v", "w")
PAIRS = [list(zip(*each, strict=True)) for each in zip((DOG, HE), TAGS, strict=True)]


def read(path, **options):
    return [sentence.words or sentence.text for sentence in iter_sentences(path, **options)]


def test_the_cases():
    assert read("34-tagged.txt") == read("34-word-lists.jsonl") == [DOG, HE]
    assert read("34-sent-key.jsonl") == ["小狗在院子里睡觉。", "他没来。"]


@pytest.mark.parametrize("line", ["{}", "s1\t{}"])
@pytest.mark.parametrize(
    ("word", "joint", "whole"),
    [
        *((f"{{}}{mark}{{}}", " ", "{}") for mark in "/_#|\\:"),
        *(("{}/{}", joint, "{}") for joint in ("  ", ",", ", ", "/ ", "", " | ")),
        *(("{}", joint, "{}") for joint in ("/", "/ ", " / ", "|", " | ", "｜")),
        ("{}_{}", " / ", "{}"),
        ("{}({})", "\u3000", "{}"),
        ("{}/", "", "{}"),
        ("{}/{}", ", ", "[{}]"),
        ("{}", ", ", "[{}]"),
        ("'{}'", ", ", "[{}]"),
        ("u'{}'", ", ", "({})"),
        ("'{}'", " ", "[{}]"),
        ('"{}"', ",", "[[{}]]"),
        ('"{}/{}"', ", ", "[{}]"),
        ("pair('{}', '{}')", ", ", "[{}]"),
        ("('{}', '{}')", ", ", "[{}]"),
        ('["{}", "{}"]', ", ", "[{}]"),
        ("('{}', 0, 2)", ", ", "[{}]"),
    ],
)
def test_a_line_gives_its_words(word, joint, whole, line, saved):
    lines = [line.format(whole.format(joint.join(word.format(*pair) for pair in pairs))) for pairs in PAIRS]
    assert read(saved("\n".join(lines))) == [DOG, HE]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([DOG, HE]),
        json.dumps([DOG, HE], ensure_ascii=False, indent=2),
        json.dumps(PAIRS, ensure_ascii=False, indent="\t"),
        pformat([list(DOG), list(HE)], width=50),
        pformat([list(DOG), list(HE)], width=10),
        f"[\n{list(DOG)},\n{list(HE)}\n]",
        f"{list(DOG)}\n[]\n{list(HE)}",
        f"{[list(DOG), list(TAGS[0])]}\n{[list(HE), list(TAGS[1])]}",
        f'id,words\n1,"{list(DOG)}"\n2,"{list(HE)}"\n',
        "id,text\n1,小狗/在/院子/里/睡觉/。\n2,他_PN 没_AD 来_VV 。_PU\n",
        json.dumps({"tok/fine": [DOG, HE], "pos/pku": TAGS}),
        "\n".join(json.dumps({"sentence": "".join(words), "tokens": words}) for words in (DOG, HE)),
    ],
)
def test_a_file_gives_its_words(text, saved):
    assert read(saved(text)) == [DOG, HE]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("占/v 1/3/m ，/w 和/c //w 或/c km/h/q", "占 1/3 ， 和 / 或 km/h"),
        ("用_P snake_case_NN 命名_VV", "用 snake_case 命名"),
        ("[中央/n 电台/n]nt 报道/v [/w", "中央 电台 报道 ["),
        ("买/v Apple/eng  /x Watch/eng 了/ul", "买 Apple Watch 了"),
        ("买/ Apple/  / Watch/ 和/ // 或", "买 Apple Watch 和 / 或"),
        ('[["买", "iPhone"]]', "买 iPhone"),
        ("[('他', 'pronoun'), ('来', 'verb')]", "他 来"),
        ("读/Game/Informer/。", "读 Game Informer 。"),
        ("Dogs_NNS bark_VB here_NN", "Dogs bark here"),
        ("只/占/1/3/。", "只 占 1/3 。"),
        ("我/来到/北京/清华大学", "我 来到 北京 清华大学"),
        ("['他', ' ', '说', \"'\", ',', '。', ']']", "他 说 ' , 。 ]"),
    ],
)
def test_a_word_keeps_its_own_marks(line, words, saved):
    assert read(saved(line)) == [tuple(words.split())]


@pytest.mark.parametrize(
    "line",
    [
        "三分之一写作1/3。",
        "车速是60km/h",
        "他 和/或 她 都 可以 。",
        "速度 是 5 米/s ， 价格 是 3 元/kg 。",
        "苹果5元/kg 香蕉3元/g",
        "见 https://example.org/a/b/c 。",
        "用户_id 订单_id",
        "变量 max_n 和 min_n 都 是 整数",
        "支持微信/支付宝/银行卡付款。",
        "男/女",
        "组成的音有#A、#B、#C、#D及#A（和声小调）。",
        "组成的音有#A、#C、#F。",
        "根目录是/。",
        "首页 | 关于我们的团队 | 联系方式和地址",
        "是,我来了,好",
        '["你好"]是一个列表。',
        "[1] 他来了。",
        "(A/B测试)和I/O都很重要。",
    ],
)
def test_a_sentence_keeps_its_own_marks(line, saved):
    assert read(saved(line)) == [line]


def test_a_line_in_doubt_follows_its_file_or_is_named(saved):
    assert read(saved("谢谢/v\n他/r 来/v\n车速是60km/h")) == [("谢谢",), ("他", "来"), "车速是60km/h"]
    assert read(saved("央行/降息\n他/没/来/。")) == [("央行", "降息"), HE]
    assert read(saved("央行/宣布/降息\n" * 3)) == [("央行", "宣布", "降息")] * 3
    for line in ("北京/上海/广州", "你/我/他", "的/地/得"):
        with pytest.warns(InputWarning, match=r"input:1: .*'/' between them.*--from text"):
            assert read(saved(line)) == [line]


def test_from_text_takes_lines_as_they_are():
    assert read("34-tagged.txt", format="text")[1] == "他/r 没/d 来/v 。/w"
    assert read("34-word-lists.jsonl", format="text")[1] == '["他", "没", "来", "。"]'


def test_a_list_may_hold_sentences(saved):
    found = iter_sentences(saved('["他没来。", "下雨了。"]'))
    assert [(each.id, each.text, each.words) for each in found] == [
        ("1.1", "他没来。", None),
        ("1.2", "下雨了。", None),
    ]


@pytest.mark.parametrize("damaged", ['["小狗", "在', '["小狗", "在"', '["小狗", 3]'])
def test_a_damaged_list_costs_only_itself(damaged, saved):
    errors = []
    assert read(saved(f"{damaged}\n{list(HE)}"), on_error=errors.append) == [HE]
    assert [(error.line, "list of words" in error.problem) for error in errors] == [(1, True)]


@given(st.lists(st.text("他来了/_|'\"\\[],a1", min_size=1, max_size=2), min_size=1))
def test_any_list_of_words_comes_back(words):
    assert listed_sentences(json.dumps(words)) == listed_sentences(repr(words)) == [tuple(words)]


@given(st.lists(st.sampled_from([*DOG, "1/3", "km/h", "a_b", "/", "_", ","])), st.sampled_from("/_#"))
def test_any_tagged_words_come_back(words, mark):
    words = (*HE, *words)
    assert marked_words(" ".join(f"{word}{mark}NN" for word in words)).words == words


@pytest.mark.parametrize(
    "record",
    [
        {"content": "他没来。", "label": "体育"},
        {"Sentence": "他没来。", "amr": "(x3 / 来-01 :arg0 (x1 / 他))", "score": 1},
        {"句子": "他没来。"},
        {"body": "他没来。", "lang": "zh"},
        {"text": "他没来。", "title": "他来不来？"},
    ],
)
def test_the_only_likely_key_is_read(record, saved):
    assert read(saved(json.dumps(record))) == read(saved(json.dumps([record], indent=1))) == ["他没来。"]


def test_other_keys_need_a_name(saved):
    path = saved('{"sentence1": "他没来。", "sentence2": "下雨了。"}')
    with pytest.raises(InputError, match=r"input:1: .*'sentence1' or 'sentence2'.*'text'.*--column"):
        read(path, on_error=str)
    assert read(path, column="sentence2") == read(path, column="sentence2", format="json") == ["下雨了。"]
    with pytest.raises(InputError, match=r"no key 'body'.*'sentence1', 'sentence2'"):
        read(path, column="body")
    with pytest.raises(InputError, match=r"no key holds a sentence.*'word', 'pos'"):
        read(saved('[{"word": "他", "pos": "r"}]'))
