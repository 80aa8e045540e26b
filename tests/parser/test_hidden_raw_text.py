"""Raw text that passes for words: around a Latin phrase, or as a corpus's sentence. And words that pass for text."""

from pathlib import Path

import pytest

from camr.corpus import InputError
from camr.parser import Parser
from camr.parser.files import parse_file
from camr.parser.text.splitting.spacing import FileSpacing
from camr.parser.text.utterances import to_utterance

SPACED = ["他 来 了 。", "我 想 买 书", "明天 不 下雨 。", "你 好 吗 ？"]


@pytest.fixture(scope="module")
def parser():
    return Parser.load(Path(__file__).parents[1] / "released" / "format_1" / "perceptron")


def words(parser, path, **options):
    return [graph.words for graph in parse_file(parser, path, pytest.fail, **options)]


def corpus(*sentences, graph="(d / dummy)"):
    return "".join(f"# ::snt {sentence}\n{graph}\n\n" for sentence in sentences)


@pytest.mark.parametrize(
    "line",
    [
        *("系统需要Python 3.10。", "这是Apple Watch。", "这是Apple Watch", "这是 Apple Watch.", "需要 Python 3.10！"),
        *(
            "iPhone 15很贵",
            "New York 很大",
            "用Mac OS X吗",
            "读《Harry Potter》",
            "去Café Noir",
            "系统需要 Python 3.10",
        ),
        *("你好 这是Apple Watch。", "打开 Word。", "涨了 5%。", "听Tom & Jerry"),
    ],
)
def test_the_spaces_of_latin_words_leave_a_line_raw(line):
    assert to_utterance(line).raw


@pytest.mark.parametrize(
    "line",
    [
        *(
            "我 用 iPhone 打 电话 。",
            "这 是 Apple Watch 。",
            "这 是 Apple Watch",
            "需要 Python 3.10 。",
            "我 用 iPhone。",
        ),
        *("买 T恤", "唱 卡拉OK", "DNA分子 复制", "增长 1，000", "2008年 8月", "Hello, big world."),
    ],
)
def test_segmented_lines_with_latin_words_stay(line):
    assert not to_utterance(line).raw


def test_such_a_line_is_raw_in_a_segmented_file_too():
    spacing = FileSpacing()
    spacing.count([*SPACED, "这是Apple Watch。"])
    assert (spacing.is_segmented, spacing.settle("这是Apple Watch。", None)) == (True, None)


def test_the_cases_give_what_raw_gives(parser, cases):
    for name in ("32-short-latin.txt", "33-raw-snt.amr"):
        found = words(parser, name)
        assert found == words(parser, name, segmented=False) and min(map(len, found)) > 2


@pytest.mark.parametrize(
    "sentence", ["他没来。我走了。", "这是Apple Watch。", "明天上午开会 请大家准时到场。", "我想买书"]
)
@pytest.mark.parametrize(
    "form",
    ["# ::id 1\n# ::snt {}\n(d / dummy)", "# ::snt {}\n", "# :: snt1\t{}\n# sentence level graph:\n(s1x / dummy)"],
)
def test_a_raw_sentence_of_a_corpus_is_split_into_words(form, sentence, parser, saved):
    path = saved(form.format(sentence))
    assert words(parser, path, split=True) == [parser.parse(sentence, segmented=False).words]
    assert words(parser, path, segmented=True) == [tuple(sentence.split())]


def test_a_corpus_keeps_the_words_that_it_gives(parser, saved):
    word = "家里吃两个饺子"
    for text in (corpus(word, graph=f"(x1 / {word}-01)"), corpus(f"{word}\n# ::tok {word}")):
        assert words(parser, saved(text)) == [(word,)]
    lines = [word, *SPACED * 2, "哎哟！", "他说：我们都在家里吃饺子 。"]
    assert words(parser, saved(corpus(*lines))) == [tuple(line.split()) for line in lines]
    assert words(parser, saved(corpus("Hello."))) == [("Hello.",)]
    assert len(words(parser, saved(corpus(*SPACED, "他把书放在桌子上。")))[-1]) > 2


def test_tagged_words_have_no_offsets(parser, cases):
    graph = list(parse_file(parser, "34-tagged.txt", pytest.fail))[1]
    assert (graph.words, graph.offsets) == (("他", "没", "来", "。"), None)
    assert words(parser, "34-tagged.txt", format="text")[1] == ("他/r", "没/d", "来/v", "。/w")


@pytest.mark.parametrize("text", ["他/r 没/d 来/v 。/w", "他/没/来/。", "['他', '没', '来']"])
def test_a_string_with_markup_is_refused(text, parser):
    with pytest.raises(InputError, match=r"words.*in a list"):
        parser.parse(text)
    assert "".join(parser.parse(text, segmented=False).words) == text.replace(" ", "")
