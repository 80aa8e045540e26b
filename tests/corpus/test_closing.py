"""Windows cannot replace an open file, so none stays open, not even while its error is kept."""

import gzip
from pathlib import Path

import pytest

from camr.corpus import CamrError, read
from camr.corpus.checking import iter_checked
from camr.corpus.formats.conll import read_conll
from camr.corpus.io import convert, iter_graphs
from camr.corpus.sentences import iter_sentences
from camr.corpus.text.lines import read_lines
from camr.eval import read_pairs

SOUND = "# ::snt 他 来\n(x2 / 来 :arg0() (x1 / 他))\n\n"
TAIL = SOUND * 3000  # More than is read at once.
BROKEN = "# ::snt 他 来\n(x2 / 来 :arg0() x9)\n\n" + TAIL
APART = '{"words": [], "nodes": [{"concept": "a"}, {"concept": "b"}]}\n' * 3000


@pytest.fixture
def opened(monkeypatch):
    files, usual = [], Path.open

    def remembered(path, *arguments, **options):
        files.append(usual(path, *arguments, **options))
        return files[-1]

    monkeypatch.setattr(Path, "open", remembered)
    return files


FAILURES = {
    "a graph": (BROKEN, read),
    "gzip": (gzip.compress(BROKEN.encode()), read),
    "no format": ("他来了\n" * 20_000, read),
    "doubtful ids": ("# ::snt 他 来\n(x1 / come :ARG0 (x2 / he))\n\n" * 3000, read),
    "an encoding": (TAIL, lambda path: read(path, encoding="gbk")),
    "a line": (b"\0\n" + TAIL.encode(), lambda path: list(read_lines(path, "utf-8"))),
    "a sentence": ("# ::snt\n(x1 / a)\n" + TAIL, lambda path: list(iter_sentences(path))),
    "lengths": ("1\tfive\n" * 20_000, lambda path: read(path, lengths=path)),
    "sentences": ("1\ta\n1\tb\n" * 20_000, lambda path: read(path, sentences=path)),
    "conll": ("1\ta\n\n" * 20_000, read_conll),
    "a pair": (BROKEN, lambda path: read_pairs(path, path)),
    "converting": (BROKEN, lambda path: convert(path, path.with_name("out"), "json")),
    "writing": (APART, lambda path: convert(path, path.with_name("out"), "camr")),
}


@pytest.mark.parametrize("failure", FAILURES)
def test_a_reader_that_fails_closes_its_files(failure, saved, opened):
    content, attempt = FAILURES[failure]
    path = saved(content)
    opened.clear()
    with pytest.raises(CamrError) as kept:
        attempt(path)
    assert kept.tb and opened
    assert all(file.closed for file in opened)


@pytest.mark.parametrize("reader", [iter_graphs, iter_sentences, read_lines, lambda path: iter_checked(path, str, str)])
def test_a_reader_that_is_closed_early_closes_its_file(reader, saved, opened):
    items = reader(saved(TAIL))
    next(items)
    assert not opened[-1].closed
    items.close()
    assert opened[-1].closed
