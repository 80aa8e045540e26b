"""A file whose lines are plainly segmented is segmented throughout."""

import pytest

from camr.corpus import read
from camr.corpus.sample import sample_files
from camr.parser.files import parse_file
from camr.parser.text.splitting.spacing import FileSpacing, judge_spacing

SPACED = ["他 来 了 。", "我 想 买 书", "明天 不 下雨 。"]


@pytest.mark.parametrize(
    ("others", "line", "is_words"),
    [
        (SPACED, "中华人民共和国", True),
        (SPACED, "怎么了", True),
        (SPACED[:1], "谢谢", True),
        (SPACED, "他把书放在桌子上。", False),
        (SPACED[:1], "我喜欢猫", False),
        (["央行降息", "股市大涨", "北京 上海"], "油价下跌", False),
        (["他来了。", "我走了。", *SPACED], "谢谢", False),
        (["RAS binds RAF .", "It does ."], "中华人民共和国", False),
    ],
)
def test_a_line_with_no_space_follows_its_file(others, line, is_words):
    spacing = FileSpacing()
    spacing.count([*others, line])
    assert spacing.settle(line, None) is (True if is_words else None)
    assert spacing.settle(line, False) is False


@pytest.mark.parametrize("place", [0, 402])
def test_wherever_it_stands(place, parser, saved):
    word, lines = "家里吃两个饺子", SPACED * 134
    assert len(parser.parse(word).words) > 1
    text = "\n".join([*lines[:place], word, *lines[place:]])
    assert list(parse_file(parser, saved(text), pytest.fail))[place].words == (word,)
    assert list(parser.parse_text(text))[place].words == (word,)


def test_real_sentences_are_seldom_misjudged():
    sentences = [graph.words for path in sample_files() for graph in read(path) if len(graph.words) > 1]
    strays = [("".join(words[: len(words) // 2]), "".join(words[len(words) // 2 :])) for words in sentences]
    assert sum(judge_spacing(words).is_raw for words in sentences) < 0.002 * len(sentences)
    assert sum(not judge_spacing(runs).is_raw for runs in strays) < 0.02 * len(sentences)
