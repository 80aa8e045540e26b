import os
import shutil
from dataclasses import replace

import pytest
from drawing.examples import BOOK

from camr.corpus import CamrError, Graph, Node, Piece, read, write
from camr.corpus.drawing import to_svg
from camr.corpus.drawing.choosing import find_sentence
from camr.corpus.drawing.figures import write_figure
from camr.corpus.errors import InputError


def named(*ids):
    return [replace(BOOK, id=name) for name in ids]


@pytest.fixture
def corpus(tmp_path):
    write(named("book.1", "book.2"), tmp_path / "books.txt")
    return tmp_path / "books.txt"


def test_a_page_is_written_from_standard_input(camr, corpus, tmp_path):
    result = camr("show", "-", "-o", tmp_path / "page.html", stdin=corpus.read_text(encoding="utf-8"))
    assert (result.returncode, result.stdout) == (0, "")
    assert '"id":"book.2"' in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_one_graph_is_saved_as_svg(camr, corpus, tmp_path):
    assert camr("show", corpus, "--id", "2", "-o", tmp_path / "graph.svg").returncode == 0
    assert (tmp_path / "graph.svg").read_text(encoding="utf-8") == to_svg(read(corpus)[1])


def test_a_report_can_count_a_missing_sentence_as_empty(camr, corpus, tmp_path):
    write(named("book.2"), tmp_path / "half.txt")
    page = camr("show", tmp_path / "half.txt", "--gold", corpus, "--missing", "empty", "-o", "-").stdout
    assert "<h1>half.txt against books.txt</h1>" in page
    assert "P 100.00 · R 50.00" in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "graph.svg"], "--id book.1"),
        (["-o", "graph.svg", "--id", "3"], "no graph has the id '3'"),
        (["-o", "graph.svg", "--gold", "books.txt"], "ends in .html"),
        (["-o", "books.txt"], "is also an input"),
        (["-o", "other.txt"], "ends in .html, .svg, .pdf or .png"),
        (["-o", "graph.svg", "--id", "1", "--id", "2"], "a picture holds one graph"),
        (["-o", "page.html", "--gold", "absent.txt"], "absent.txt"),
    ],
)
def test_a_mistake_is_explained_and_writes_nothing(camr, corpus, tmp_path, options, message):
    result = camr("show", corpus, *options, cwd=tmp_path)
    assert result.returncode != 0
    assert message in result.stderr
    assert list(tmp_path.iterdir()) == [corpus]


def test_a_sentence_is_found_by_id_by_its_ending_or_by_place():
    assert find_sentence(named("a.1", "1"), "1", "f") == 1
    assert find_sentence(named("a.11", "a.1"), "1", "f") == 1
    assert find_sentence(named("", ""), "2", "f") == 1
    assert find_sentence(named("a"), None, "f") == 0
    with pytest.raises(InputError, match="2 graphs answer"):
        find_sentence(named("a.1", "b.1"), "1", "f")
    with pytest.raises(InputError, match="no graph to draw"):
        find_sentence([], None, "f")


def test_a_figure_shows_its_chinese_or_is_refused(tmp_path, monkeypatch):
    def drawn(word, name):
        write_figure(Graph((word,), (Node(word, (Piece(1),)),)), tmp_path / name)
        return (tmp_path / name).read_bytes()

    if not os.environ.get("CI") and not shutil.which("chromium"):
        pytest.skip("no Chinese font is known to be installed; .ci/run installs one with chromium")
    assert drawn("书", "a.png").startswith(b"\x89PNG")
    assert drawn("书", "a.png") != drawn("本", "b.png")
    assert b"/FontFile" in drawn("书", "a.PDF")
    monkeypatch.setattr("vl_convert.svg_to_png", lambda *_: b"a box")
    with pytest.raises(CamrError, match="no Chinese font"):
        drawn("书", "c.pdf")
    assert not (tmp_path / "c.pdf").exists()
