"""Files as people really save them give the same graphs as clean ones."""

import csv
import gzip
import io
import re
import sys
from itertools import starmap
from types import ModuleType

import pytest

from camr.corpus import CamrError, Graph, InputError, Node, read
from camr.corpus.formats import FORMATS, TWO_WAY, Format, detection
from camr.corpus.formats.detection import sniff
from camr.corpus.io import dumps, iter_graphs
from camr.corpus.sentences import iter_sentences
from camr.corpus.text.lines import read_lines
from camr.corpus.text.source import Entry, Place, Source

SAVINGS = {
    "utf-8": lambda text: text.encode(),
    "marked utf-8": lambda text: text.encode("utf-8-sig"),
    "marked utf-16": lambda text: text.encode("utf-16"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "gbk": lambda text: text.encode("gbk"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip of gb18030": lambda text: gzip.compress(text.encode("gb18030")),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "U+3000": lambda text: text.replace(" ", "\u3000").replace("\t", "\u3000\t"),
    "U+00A0": lambda text: text.replace(" ", "\xa0").replace("\t", "\t\xa0"),
    "U+0085": lambda text: text.replace(" ", "\x85").replace("\n", "\x85\n"),
    "U+200B": lambda text: text.replace("家", "\u200b家\ufeff").replace("\n", "\n\u200b"),
    "upper-case roles": lambda text: re.sub("arg0|location|poss|:top", lambda role: role[0].upper(), text),
    "no final newline": lambda text: text.rstrip(),
    "extra blank lines": lambda text: "\n\n" + text.replace("\n", "\n\n"),
    "comment first": lambda text: "# A corpus\n\n" + text,
}


@pytest.mark.parametrize("format", TWO_WAY)
def test_each_format_is_written_as_specified_and_told_from_its_content(format, written, example, saved):
    assert dumps(example, format) == written[format].split("coref2\n\n")[-1]
    assert sniff(read_lines(saved(written[format])), Source(""))[0].name == format


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("format", TWO_WAY)
def test_a_way_of_saving_changes_nothing(format, saving, written, example, saved):
    text = written[format]
    if (format, saving) == ("mrp", "U+200B"):  # Offsets count what is added to `input`.
        text = text.replace(" 家 ", " \\u5bb6 ")
    assert read(saved(SAVINGS[saving](text)), sentences={"s.1": example.words}) == [example]


@pytest.mark.parametrize("format", TWO_WAY)
def test_files_joined_with_no_blank_line(format, written, example, saved):
    text = "\ufeff" + written[format] + "\ufeff" + written[format].replace("s.1", "s.2")
    first, second = read(saved(text), sentences=dict.fromkeys(("s.1", "s.2"), example.words))
    assert (first, second.id, second.nodes, second.edges) == (example, "s.2", example.nodes, example.edges)


def test_big5(saved):
    words = ("我們", "都", "說", "這個", "問題", "很", "難", "，", "老師", "也", "沒有", "辦法", "回答", "學生", "。")
    assert read(saved(f"# ::snt {' '.join(words)}\n(x5 / 問題)\n".encode("big5")))[0].words == words


def test_an_encoding_in_doubt_is_refused_until_named(saved):
    path = saved("one\n你\n".encode("gbk"))
    with pytest.raises(InputError, match=r"input:2: .*in doubt.*--encoding gb18030 or --encoding big5"):
        list(read_lines(path))
    assert list(read_lines(path, "gbk")) == ["one", "你"]
    assert list(read_lines(path, "big5")) == ["one", "斕"]
    with pytest.raises(CamrError, match="no encoding 'klingon'"):
        list(read_lines(path, "klingon"))


@pytest.mark.parametrize("format", ["camr", "penman", "json", "mrp"])
def test_damaged_bytes_cost_one_graph(format, written, example, saved):
    sound, errors = written[format].encode(), []
    path = saved(sound + sound.replace("有-03".encode(), b"\xe6\x9c-03") + sound)
    assert list(iter_graphs(path, on_error=errors.append)) == [example, example]
    assert [error.problem for error in errors] == ["the line has bytes that are not text in the file's encoding"]


def test_damaged_bytes_cost_one_graph_of_tuples(written, example, saved):
    sound, errors = written["tuples"].encode(), []
    damaged = sound.replace(b"s.1", b"s.2").replace("有-03".encode(), b"\xe6\x9c-03", 1)
    words = dict.fromkeys(("s.1", "s.2"), example.words)
    assert list(iter_graphs(saved(sound + damaged + sound), sentences=words, on_error=errors.append)) == [example] * 2
    assert [(error.line, "not text" in error.problem) for error in errors] == [(sound.count(b"\n") + 4, True)]


def test_damaged_bytes_cost_a_sentence_only_in_its_header(written, saved):
    sound, errors = written["camr"].encode(), []
    path = saved(sound.replace("有-03".encode(), b"\xe6\x9c-03") + sound.replace(b"::snt ", b"::snt \xe6") + sound)
    assert len(list(iter_sentences(path, on_error=errors.append))) == 2
    assert [error.line for error in errors] == [sound.count(b"\n") + 2]


def test_a_new_format_is_one_module_and_one_row(saved, monkeypatch):
    def entry(place, source):
        return Entry(Graph(("好",), (Node(place.text.removeprefix("@")),)), place)

    module = ModuleType("marked")
    module.read_graphs = lambda lines, source: source.read_each(starmap(Place, enumerate(lines, 1)), entry)
    monkeypatch.setitem(sys.modules, "camr.corpus.formats.marked", module)
    monkeypatch.setattr(detection, "FORMATS", [*FORMATS, Format("marked", lambda line, _: line[0] == "@", "marked")])
    errors = []
    graphs = iter_graphs(saved("@我们的\n@".encode() + b"\xe6\n" + "@你们的\n".encode()), on_error=errors.append)
    assert ([graph.nodes[0].concept for graph in graphs], [error.line for error in errors]) == (
        ["我们的", "你们的"],
        [2],
    )


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (gzip.compress("# ::snt 好\n(x1 / 好)\n".encode())[:-9], "gzip file is damaged"),
        (b"PK\x03\x04workbook", "a zip archive or a workbook"),
        ("这 是 句子\n", "no graphs in a known format"),
    ],
    ids=["cut gzip", "workbook", "sentences"],
)
def test_what_is_no_corpus_is_named(content, problem, saved):
    with pytest.raises(InputError, match=problem):
        read(saved(content))


@pytest.mark.parametrize(
    ("delimiter", "quoting", "padding"),
    [("\t", csv.QUOTE_ALL, 0), ("\t", csv.QUOTE_MINIMAL, 2), (",", csv.QUOTE_MINIMAL, 0), (";", csv.QUOTE_ALL, 1)],
)
@pytest.mark.parametrize("empty", ["-", "'-"])
def test_tuples_from_a_spreadsheet(delimiter, quoting, padding, empty, written, example, saved):
    sheet = io.StringIO()
    for line in ["Table 1", *written["tuples"].splitlines()]:
        cells = [empty if cell == "-" else cell for cell in line.split("\t")]
        csv.writer(sheet, delimiter=delimiter, quoting=quoting).writerow(cells + [""] * (10 + padding - len(cells)))
    assert read(saved(sheet.getvalue().encode("utf-16")), sentences={"s.1": example.words}) == [example]


def test_numbers_that_a_spreadsheet_rewrote(saved):
    row = "7.0\tx0\troot\t-\t:top\t-\t-\tx1\t{}\t-\n"
    (graph,) = read(saved(row.format("1.2E+11")), lengths=saved("7\t1\n", "lengths"))
    assert (graph.id, graph.nodes[0].concept) == ("7", "120000000000")
    for lost in ("1.23457E+11", "#NAME?"):
        with pytest.raises(InputError, match="a spreadsheet has turned a concept into"):
            read(saved(row.format(lost)), lengths={"7": 1})


def test_one_bad_line_of_sentences_costs_only_itself(saved):
    errors = []
    path = saved("a1\t你\u3000好\n\n" + "字 " * 1001 + "\n。\n")
    assert [(each.id, each.text) for each in iter_sentences(path, on_error=errors.append)] == [
        ("a1", "你 好"),
        ("4", "。"),
    ]
    assert [error.line for error in errors] == [3]


@pytest.mark.parametrize("format", ["camr", "penman", "json"])
def test_a_corpus_gives_its_sentences(format, written, example, saved):
    assert [(each.id, each.words) for each in iter_sentences(saved(written[format]))] == [("s.1", example.words)]


def test_mrp_gives_its_input_as_text_which_may_be_raw(written, example, saved):
    assert [each[:3] for each in iter_sentences(saved(written["mrp"]))] == [("s.1", " ".join(example.words), None)]
