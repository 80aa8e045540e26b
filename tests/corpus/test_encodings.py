"""A named encoding is obeyed, a guessed one is right, and Chinese that was lost on the way is not taken for text."""

import gzip

import pytest

from camr.corpus import InputError, read
from camr.corpus.io import iter_graphs
from camr.corpus.sentences import iter_sentences
from camr.corpus.text.lines import read_lines

GRAPH = "# ::id 1\n# ::snt 妹妹 喜欢 古典 音乐 。\n(x2 / 喜欢-01\n  :arg0() (x1 / 妹妹)\n  :arg1() (x4 / 音乐))\n"


@pytest.mark.parametrize(
    ("content", "encoding", "line"),
    [
        ("你好".encode() * 8, "gbk", "浣犲ソ" * 8),
        ("你好".encode() * 8, "latin-1", "ä½\xa0å¥½" * 8),
        (b"N\x00a\x00", "utf-16-be", "一愀"),
        (b"\x60\x4f\x7d\x59" * 8, "ascii", "`O}Y" * 8),
        (b"\x60\x4f\x7d\x59", "utf-16-le", "你好"),
    ],
)
def test_a_named_encoding_is_obeyed(content, encoding, line, saved):
    assert list(read_lines(saved(content), encoding)) == [line]


def test_utf16_with_no_mark_needs_its_byte_order(saved):
    with pytest.raises(InputError, match="utf-16-le or utf-16-be"):
        list(read_lines(saved("你好".encode("utf-16-be")), "utf-16"))


@pytest.mark.parametrize("encoding", ["gbk", "big5", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "text", ["你", "你好", "他走了。", "八十年代，“", "，大病再轉院），", "今天下午，我們去看球。"]
)
def test_a_short_line_is_read_rightly_or_refused(text, encoding, saved):
    try:
        assert list(read_lines(saved(f"{text}\n".encode(encoding)))) == [text]
    except InputError as error:
        assert "--encoding" in error.remedy


@pytest.mark.parametrize("encoding", ["gbk", "big5"])
@pytest.mark.parametrize("padding", [0, 1, 65_534, 100_001])
def test_a_long_file_is_read_wherever_its_sample_is_cut(padding, encoding, saved):
    lines = ["#" * padding, *["今天下午，我們一起去學校看球。"] * 6000]
    assert list(read_lines(saved("\n".join(lines).encode(encoding)))) == lines


@pytest.mark.parametrize("text", ["café", "nǐ hǎo, wǒ hěn hǎo, nǐ yě hǎo", "Привет", "مرحبا بكم", "שלום לכם"])
def test_utf8_with_no_chinese_is_not_taken_for_gbk(text, saved):
    assert list(read_lines(saved(text))) == [text]


@pytest.mark.parametrize("fault", [b"\xff", b"\0"])
@pytest.mark.parametrize("before", [1, 20_000])
def test_one_bad_byte_in_utf8_is_named_with_its_line(before, fault, saved):
    sound = "外面下雪了。\n".encode()
    with pytest.raises(InputError, match=rf"input:{before + 1}: the line has bytes that are not text"):
        list(read_lines(saved(sound * before + fault + sound * 2)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "gb18030"])
def test_only_a_byte_order_mark_overrides_it(encoding, saved):
    assert list(read_lines(saved("\ufeff你好\n".encode(encoding)), "big5")) == ["你好"]


@pytest.mark.parametrize("actual", ["gbk", "utf-16-le"])
def test_bytes_that_do_not_fit_are_an_error(actual, saved):
    with pytest.raises(InputError, match=r"input:1: .*not text in the file's encoding.*--encoding"):
        list(read_lines(saved("妹妹 喜欢 音乐\n".encode(actual)), "utf-8"))


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("你好\n好\n".encode(), 2),
        ("好".encode(), 1),
        (gzip.compress("a\n好\n".encode()), 2),
        (("你好\n" * 20_000 + "好\n").encode(), 20_001),
    ],
    ids=["a line that fits comes first", "no line end", "gzip", "far down"],
)
def test_utf8_that_is_called_gbk_is_named_and_never_skipped(content, line, saved):
    with pytest.raises(InputError, match=rf"input:{line}: .*not gbk.*looks like UTF-8. Leave out --encoding"):
        list(iter_sentences(saved(content), "gbk", on_error=str))


def test_a_damaged_line_of_gbk_costs_only_its_graph(saved):
    sound, errors = GRAPH.encode("gbk"), []
    path = saved(sound + sound.replace(b"-01", b"\xff") + sound)
    assert len(list(iter_graphs(path, encoding="gbk", on_error=errors.append))) == 2
    assert [error.line for error in errors] == [8]


def test_the_flag_holds_for_both_files_of_a_score(camr, saved):
    graph = GRAPH.replace("。", "， 也 喜欢 在 周末 去 公园 跳舞 。")
    files = saved(graph, "ours"), saved(graph.encode("gbk"), "gold")
    result = camr("score", *files, "--encoding", "gbk")
    assert (result.returncode, result.stdout) == (1, "")
    assert "ours:2: " in result.stderr and "looks like UTF-8" in result.stderr
    assert camr("score", *files).returncode == 0


def through_powershell(text):
    return text.replace("\n", "\r\n").encode("ascii", "replace")


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("他来了。\n", 1),
        ("他 来\n", 1),
        ("a1\t我买了iPhone。\n", 1),
        ("iPhone在2019年发布\n", 1),
        ("id,text\n1,他来了\n", 2),
        ('{"id": "1", "text": "他来了"}\n', 1),
        (GRAPH, 2),
    ],
)
def test_lost_chinese_is_refused(text, line, mark, saved):
    with pytest.raises(InputError, match=rf"input:{line}: the text has question marks in place of"):
        list(iter_sentences(saved(mark + through_powershell(text)), "utf-8", on_error=str))


def test_a_pipe_is_told_the_cause_and_the_remedy(camr):
    result = camr("convert", "-", "--to", "json", stdin=through_powershell(GRAPH).decode())
    assert (result.returncode, result.stdout) == (1, "")
    assert all(part in result.stderr for part in ("<stdin>:2", "PowerShell 5.1", "$OutputEncoding"))


@pytest.mark.parametrize(
    "text",
    [
        "真的？？？",
        "？？？",
        "真的???",
        "?????\n他来了",
        "?",
        "Why?????",
        "Who ? Me ? Really ???",
        'He asked "what??" and then "why??"',
        "What?! Are you sure??",
        "See http://a.org/?x=1 or http://b.org/c?y=2",
        "One.\nTwo.\n???\nThree.\nFour.",
        '{"text": "???"}\n{"text": "\\u597d"}',
    ],
)
def test_question_marks_that_are_meant_pass(text, saved):
    assert list(read_lines(saved(text))) == text.split("\n")


def test_ascii_says_that_the_marks_are_meant(saved):
    assert read(saved("# ::snt ???\n(x1 / ???)"), encoding="ascii")[0].words == ("???",)
