"""Where a paragraph is cut. In each text, | marks the right cuts."""

import time
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus.text.strings import split_sentences

SPEECH = "今年的收成比去年好得多，家家户户的粮仓都装满了。"


def test_a_stop_in_a_title_or_a_phrase_ends_nothing(cases):
    lines = Path("26-stop-in-title.txt").read_text("utf-8").split()
    assert split_sentences("".join(lines)) == lines


@pytest.mark.parametrize(
    "text",
    [
        "他写了《论〈谁之罪？〉！续》一书。|我读过。",
        "我读了《谁是凶手？》。|很好看。",
        "这个方案(可行吗?）还要讨论。|他[真的！]来了。",
        "他（我见过。人很好。）明天来。",
        "【你知道吗？】栏目开播了。",
        "他走了。|（这是后话。）|第二天下雨了。",
        "他走了。|（真可惜！）|天黑了。",
        "他走了。|（笑）我们继续。",
        "“你好吗？”他问。|“很好。”妈妈笑着说。",
        "“走吧。天黑了。”他说。",
        "“不可能。”一位业内人士告诉《财经》记者。",
        "“走吧，”他说，“天黑了。”|我们就出发了。",
        "“你去吗？”他问我。|“去！”她抬起头，大声喊道。",
        "“为什么？”是孩子常问的问题。",
        "昨天，“你幸福吗？”成了热门话题。",
        "听到一声“救命！”他马上跑了过去。",
        "那句“我会回来的。”让人难忘。",
        "他喊着“救命！”“快来！”跑了出去。",
        "他的“真的吗？我不信”很有名。",
        "他喊了一声“救命！救命！”",
        "他大喊：“救命！”就跑了。",
        "他说：“好！”，然后走了。",
        "他喊了一聲「救命！」就跑了。|「誰？」她問。",
        '他喊了一声"救命!"就跑了。|"谁？"她问。',
        "他喊了一声'救命！'就跑了。",
        '他说：“我喊了"救命！"才跑的。”|大家笑了。',
        "他说：“她问‘谁？’的时候我在。”|大家笑了。",
        "他 喊 了 一 声 “ 救命 ！ ” 就 跑 了 。| 天 黑 了 。",
        "他说：“走吧。”|我们就出发了。",
        '他说："走吧。"|我们就出发了。',
        "他说“走吧。”|小明就出发了。",
        "他问：“去吗？”|小明摇头。",
        "他说：“走吧！……”|就这样，我们出发了。",
        "他说：“我看了《谁是凶手？》”|我们都笑了。",
        "“走吧。”|我们就出发了。",
        "“走吧。”|这是一个问题。",
        "“你好吗？”|“很好。”",
        "“你好吗？”|小明回答：“很好。”",
        "他说：“走吧。天黑了。”|我们就出发了。",
        "他说：\r\n\n\u3000“走吧。天黑了。”|我们就出发了。",
        "注意：\n|天黑了。",
        "“走吧。|天黑了。”|我们就出发了。",
        f"“{SPEECH * 3}”村长说。",
        f"村长说：“{'|'.join([SPEECH] * 9)}”",
        "他说：“走吧。|天黑了。|她说：“好。”|我们出发了。",
        '他说："走吧。|天黑了。|她说："好。"|我们出发了。',
        "他看了《红楼梦。|很好看！|她看了《西游记》。",
        "他来了（昨天。|我走了。",
        "天黑了。|走吧。”他说。",
        "走吧。”|天黑了。）|我们出发了。",
        '屏幕有5"大。|很好。|另一个有7"大。',
        "It's ok！|Tom's here！",
        "他来了（昨天\n|我走了。|好）",
        "见 http://a.cn/?q=1 。|好。",
    ],
)
def test_cuts(text):
    assert split_sentences(text.replace("|", "")) == text.split("|")


@pytest.mark.parametrize("marks", ["“”", "（）", "《》", '""'])
def test_an_endless_enclosure_is_cut(marks):
    assert max(map(len, split_sentences(f"他的{marks[0]}{SPEECH * 30}{marks[1]}很长。"))) < 2 * len(SPEECH)


@given(st.text("他说好。！?，：“”‘’\"'《》（）)【】「」 \na1…", max_size=40).filter(str.strip))
def test_the_pieces_give_the_text_back(text):
    assert "".join(split_sentences(text)) == text


@pytest.mark.parametrize(
    ("first", "second"), [("（好。", "》"), ("“好！", "”"), ('"', "。 "), ("。", "…"), ("（", "）")]
)
def test_many_marks_take_no_long_time(first, second):
    start = time.process_time()
    split_sentences(first * 20_000 + second * 20_000)
    assert time.process_time() - start < 3
