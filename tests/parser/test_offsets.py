"""Each word's offsets lead back to the line that the user gave."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus import InputError, read, write
from camr.corpus.text.strings import split_words, without_invisible
from camr.parser import Parser
from camr.parser.files import parse_file

PERCEPTRON = Path(__file__).parents[1] / "released" / "format_1" / "perceptron"


@pytest.fixture(scope="module")
def parser():
    return Parser.load(PERCEPTRON)


def parsed(parser, path, **options):
    errors = []
    return list(parse_file(parser, path, errors.append, **options)), errors


@pytest.mark.parametrize(
    ("content", "offsets"),
    [
        ("他 来 了", [(0, 1), (2, 3), (4, 5)]),
        ("\ufeff\u3000\u3000他  来\xa0了 \r\n", [(2, 3), (5, 6), (7, 8)]),
        ("😀 \u200b来 苹\u200b果", [(0, 1), (3, 4), (5, 8)]),
        ("1\t1 来 了", [(2, 3), (4, 5), (6, 7)]),
        ('"1"\t"1 "" 来"', [(5, 6), (7, 8), (10, 11)]),
        ("id,note,text\n7,他 来,他 来 了", [(6, 7), (8, 9), (10, 11)]),
        ('id,note,text\n7,"他,","他 来\n了"', [(8, 9), (10, 11), (12, 13)]),
        ("id\tnote\ttext\n7\t\t 7 来 了", [(4, 5), (6, 7), (8, 9)]),
        ('{"id": 1, "text": " 他\\n\u200b来 了"}', [(1, 2), (4, 5), (6, 7)]),
        ('{"id": "1", "framework": "amr", "input": "他  来 了"}', [(0, 1), (3, 4), (5, 6)]),
    ],
)
def test_offsets_count_in_the_line_as_it_was_written(content, offsets, parser, saved):
    [graph], errors = parsed(parser, saved(content), segmented=True, column="text" * content.startswith("id"))
    assert (list(graph.offsets), errors) == (offsets, [])


def test_words_that_are_given_as_such_have_none(parser, saved):
    [graph], _ = parsed(parser, saved('{"words": ["他", "来"], "text": "他来"}'))
    assert (graph.offsets, parser.parse(["他", "来"]).offsets) == (None, None)


def test_a_paragraph_may_be_long_and_a_refused_sentence_moves_no_other(parser, saved):
    line = "他来了。" + "好" * 21_000 + "。 他来了。"
    graphs, [error] = parsed(parser, saved(line), split=True, segmented=False)
    spans = [(graph.id, graph.offsets[0][0], graph.offsets[-1][1]) for graph in graphs]
    assert (spans, "21,001 characters" in error.problem) == ([("1.1", 0, 4), ("1.3", 21_006, 21_010)], True)


@pytest.mark.filterwarnings("ignore::camr.corpus.InputWarning")
@given(
    st.lists(st.sampled_from([*'他来了。！”" \n\t\u200b\u3000a1𠮷', "👨‍👩‍👧", "1972年5月"]), max_size=30).map("".join)
)
def test_the_words_of_any_text_are_found_there_once_and_in_order(parser, text):
    graphs = list(parser.parse_text(text))
    words, offsets = [w for graph in graphs for w in graph.words], [o for graph in graphs for o in graph.offsets]
    assert "".join(words) == "".join(split_words(text))
    assert [without_invisible(text[start:end]) for start, end in offsets] == words
    bounds = [bound for span in offsets for bound in span]
    assert bounds == sorted(bounds)


def test_json_keeps_them(parser, tmp_path):
    write([parser.parse(" 他 来了 。", segmented=True)], path := tmp_path / "parsed.jsonl", "json")
    assert json.loads(path.read_text("utf-8"))["offsets"] == [[1, 2], [3, 5], [6, 7]]
    assert read(path)[0].offsets == ((1, 2), (3, 5), (6, 7))


@pytest.mark.parametrize("offsets", [[], [[1, 0]], [[0]], [[-1, 1]], [[0, 1], [1, 2]]])
def test_offsets_that_do_not_fit_are_refused(offsets, saved):
    with pytest.raises(InputError, match="offsets"):
        read(saved(json.dumps({"words": ["来"], "offsets": offsets, "nodes": [{"concept": "来"}]})))


def test_a_short_sentence_of_a_raw_paragraph_is_raw_too(parser, saved):
    text = "明天上午开会，请大家准时到场。发布 iPhone。"
    for graphs in (parsed(parser, saved(text), split=True)[0], list(parser.parse_text(text))):
        assert graphs[1].words[-2:] == ("iPhone", "。")
