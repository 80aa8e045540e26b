"""Text as people paste it: what the model is shown, and that the graph comes back over their own words."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus.graph import anchored_text
from camr.corpus.io import dumps, loads
from camr.corpus.text.strings import split_sentences
from camr.parser import Parser, train
from camr.parser.text.splitting.normalizing import Normalized
from camr.parser.text.splitting.tokens import cut_words
from camr.parser.text.utterances import to_utterance

KNOWN = set("他我你来了好说看着著名书把放在桌上么什显，。！？“”（）0123456789.%CPI")
FAMILY, FLAG, KEYCAP, ACCENT = "👨‍👩‍👧", "🇨🇳", "1️⃣", "e\u0301"


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("他把書放在桌上。", "他把书放在桌上。"),
        ("妳看著我", "你看着我"),
        ("著名的書", "著名的书"),
        ("什么衞生", "什么卫生"),
        ("显著什么的", "显著什么的"),
        ("他說：「好！」", "他说： “ 好！ ”"),
        ('他说"好"', "他说 “ 好 ”"),
        ("【好】他来了???", "（ 好 ） 他来了 ？"),
        ("好😀😀他来了👍🏽", "好 ， 他来了 。"),
        (f"{FLAG}好😀，他来了！{FAMILY}", "好 ，他来了！"),
        (f"{KEYCAP}他来了...好～～", "他来了 ， 好 。"),
        ("他来了.", "他来了 。"),
        ("3.5%，3~5，$1，C#", "3.5%，3~5，$1，C#"),
        ("看https://a.cn/b_c?d=1#e，a_b@c.cn", "看 url ， email"),
        ("Tom说CPI", "tom说CPI"),
        ("😀……", "😀……"),
    ],
)
def test_what_the_model_is_shown(text, shown):
    assert " ".join(Normalized([text], True, KNOWN).runs) == shown


def test_what_the_model_has_learnt_is_left_alone():
    text = "他說「書」……😀Tom"
    assert Normalized([text], True, set(text)).runs == (text,)


def test_a_word_that_is_given_is_never_cut():
    assert Normalized(["😀好", "😀😀", "來", "「"], False, KNOWN).runs == ("😀好", "，", "来", "“")


def test_the_graph_comes_back_as_the_user_spelt_it():
    view = Normalized(["😀Tom從url.cn/a拿回來書，沒看"], True, KNOWN)
    [parsed] = loads(
        "# ::snt tom 从 url 拿 回来 书 ， 没 看\n(x4_x5 / 拿-01 :source(x2/从) (x3 / url) :arg1() (x6 / 书)"
        " :arg0() (x20 / person :name() (x1 / name :op1 x1/tom)) :purpose() (x9 / 看-01 :polarity() (x8 / -))"
        " :direction() (x5_2 / 来-01))"
    )
    [own] = loads(
        "# ::snt 😀 Tom 從 url.cn/a 拿 回來 書 ， 沒 看\n"
        '(x5_x6 / 拿-01 :source(x3/從) (x4 / "url.cn/a") :arg1() (x7 / 書)'
        " :arg0() (x20 / person :name() (x2 / name :op1 x2/Tom)) :purpose() (x10 / 看-01 :polarity() (x9 / -))"
        " :direction() (x6_2 / 來-01))"
    )
    assert dumps(view.restore(parsed)) == dumps(own)


@pytest.mark.parametrize("cuts", [set(), set(range(40))])
def test_no_model_cuts_inside_an_emoji_or_joins_it_to_a_word(cuts):
    words = ("好", FAMILY, FLAG, FLAG, "👍🏽", "来", "❤️", KEYCAP, ACCENT)
    assert cut_words(["".join(words)], cuts) == words


def test_a_space_beside_an_emoji_does_not_make_a_line_segmented():
    assert [to_utterance(line).raw for line in ("生日快乐 🎂", "❤️ 生日快乐", "生日 快乐 🎂")] == [True, True, False]


@pytest.mark.parametrize(
    "pieces",
    [["太好了！😀"], ["？？你说什么？", "好。\n***\n"], ["好。", "\n……\n来。"], ["😀！😀"], ["好！", "😀来。"]],
)
def test_marks_alone_make_no_sentence(pieces):
    assert split_sentences("".join(pieces)) == pieces


@pytest.fixture(scope="module")
def normalizing(model, few, tiny, tmp_path_factory):
    settings = tiny("network.normalize_text=true", "training.epochs=1", f"training.start_from={model}")
    return Parser.load(train("sample", train=few, dev=few, out=tmp_path_factory.mktemp("model"), overrides=settings))


def test_a_network_parses_both_scripts_alike(normalizing):
    words = ["書", "我", "想", "買"]
    graph, plain = normalizing.parse(words), normalizing.parse(["书", "我", "想", "买"])
    assert (graph.confidence, graph.edges) == (plain.confidence, plain.edges)
    assert sorted(node.concept for node in graph.nodes) == sorted(["書", "我", "想-01", "買-01"])


PIECES = [
    *'他書著買，。「」"…~#@. a1𠮷\0\u200d\ufe0f',
    FAMILY,
    FLAG,
    KEYCAP,
    ACCENT,
    "Tom",
    "http://a.cn/?b",
    "1972年5月",
]


@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=12).map("".join).filter(str.split), st.booleans())
def test_any_text_keeps_its_characters_and_its_anchors(normalizing, text, segmented):
    graph = normalizing.parse(text, segmented=segmented)
    assert [text[start:end] for start, end in graph.offsets] == list(graph.words)
    assert "".join(graph.words) == "".join(text.split())
    assert not segmented or list(graph.words) == text.split()
    assert all(edge.text == anchored_text(edge.anchor, graph.words) for edge in graph.edges)
    for word, chars in (piece for part in (*graph.nodes, *graph.edges) for piece in part.anchor):
        assert max(chars, default=1) <= len(graph.words[word - 1])


def test_a_word_that_ends_like_a_sense_keeps_its_capitals():
    [parsed] = loads("# ::snt covid-19\n(x1 / covid-19)")
    assert Normalized(["COVID-19"], True, KNOWN).restore(parsed).nodes[0].concept == "COVID-19"
