"""Reading and writing graphs in any format."""

import os
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from io import StringIO
from tempfile import TemporaryFile

from camr.corpus.errors import UnwritableError
from camr.corpus.formats import WRITERS, Format, format_named
from camr.corpus.formats.detection import sniff
from camr.corpus.formats.spanning_tree import check_writable
from camr.corpus.graph import Graph
from camr.corpus.text.lines import Lines, display_name
from camr.corpus.text.output import open_output, refuse_overwriting
from camr.corpus.text.source import Entry, OnError, Place, Source
from camr.corpus.word_lists import Lengths, Sentences, WordLookup, word_lookup

__all__ = ["dumps", "loads"]


def read(
    path: str | os.PathLike[str],
    *,
    sentences: Sentences | None = None,
    lengths: Lengths | None = None,
    encoding: str | None = None,
    format: str | None = None,
) -> list[Graph]:
    """The graphs of a file in any format. `-` is standard input.

    Tuples hold no words, so they need `sentences` or `lengths`: a file, or a mapping from id to words or to their
    count. With lengths alone the words are empty strings. `format` names the format, so that it is not guessed. A
    fault raises `InputError`, as do ids that may or may not be anchors.
    """
    return list(iter_graphs(path, sentences=sentences, lengths=lengths, encoding=encoding, format=format))


def iter_graphs(
    path: str | os.PathLike[str],
    *,
    sentences: Sentences | None = None,
    lengths: Lengths | None = None,
    encoding: str | None = None,
    on_error: OnError | None = None,
    format: str | None = None,
) -> Iterator[Graph]:
    """As `read`, a graph at a time. Given `on_error`, an unreadable graph is reported to it and reading goes on."""
    source = Source(display_name(path), word_lookup(sentences, lengths, encoding), on_error, format=format)
    for graph, _ in iter_entries(source.scan(path, encoding), source):
        yield graph


def loads(
    text: str, *, sentences: Sentences | None = None, lengths: Lengths | None = None, format: str | None = None
) -> list[Graph]:
    """The graphs of a text in any format."""
    lines = (line.removesuffix("\n") for line in StringIO(text, newline=None))
    source = Source("<text>", word_lookup(sentences, lengths, None), format=format)
    return [graph for graph, _ in iter_entries(lines, source)]


def iter_entries(opened: Lines, source: Source) -> Iterator[Entry]:
    with closing(opened):
        format, lines = sniff(opened, source)
        if isinstance(source.words_of, WordLookup) and source.words_of.goes_by_line:
            yield from _read_twice(format, lines, source)
        else:
            yield from format.read(lines, source)


def _read_twice(format: Format, lines: Iterator[str], source: Source) -> Iterator[Entry]:
    """One id that is no line's number shows that the others only happen to be, so all are looked up first."""
    with TemporaryFile("w+", encoding="utf-8", errors="surrogatepass", newline="\n") as copy:
        copy.writelines(line + "\n" for line in lines)
        copy.seek(0)
        quiet = replace(source, on_error=str, on_warning=str, bad_lines={}, fitting=Counter())
        deque(format.read((line[:-1] for line in copy), quiet), maxlen=0)
        copy.seek(0)
        yield from format.read((line[:-1] for line in copy), source)


def write(graphs: Iterable[Graph], path: str | os.PathLike[str] | None = None, format: str = "camr") -> None:
    """Write graphs as they come, in UTF-8. The file appears whole or not at all; `None` and `-` are standard output."""
    _write_texts(
        (dumps(graph, format, number=n) for n, graph in enumerate(graphs, 1)), path, format_named(format, WRITERS)
    )


def convert(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str] | None,
    format: str,
    *,
    sentences: Sentences | None = None,
    lengths: Lengths | None = None,
    encoding: str | None = None,
    on_error: OnError | None = None,
    source_format: str | None = None,
) -> None:
    """Read and write a graph at a time. Given `on_error`, a graph that fails either way is reported and left out."""
    refuse_overwriting(output, [each for each in (path, sentences, lengths) if isinstance(each, str | os.PathLike)])
    source = Source(display_name(path), word_lookup(sentences, lengths, encoding), on_error, format=source_format)

    def texts() -> Iterator[str]:
        number = 0
        for number, (graph, place) in enumerate(iter_entries(source.scan(path, encoding), source), 1):
            try:
                yield dumps(graph, format, number=number)
            except UnwritableError as error:
                source.fail(source.fault(error.problem, error.remedy, place))
        if not number:
            source.notify("no graphs were read", "Check that this is the right file.", Place(0))

    _write_texts(texts(), output, format_named(format, WRITERS))


def _write_texts(texts: Iterable[str], path: str | os.PathLike[str] | None, format: Format) -> None:
    opening = format.header
    with open_output(path) as file:
        # The header waits for the first graph, so that input which cannot be read leaves nothing on standard output.
        for text in texts:
            file.write(opening + text + format.gap)
            opening = ""


def dumps(graph: Graph, format: str = "camr", *, number: int = 1) -> str:
    """One graph as text that ends in a newline. In tuples, `number` stands in for a missing id."""
    check_writable(graph)
    return format_named(format, WRITERS).write(graph, number)
