"""Reading and writing graphs in any format."""

import os
from collections.abc import Callable, Iterable, Iterator
from io import StringIO
from typing import TypeVar

from camr.corpus.errors import CamrError, InputError, UnwritableError
from camr.corpus.formats.blocks import Block, iter_blocks
from camr.corpus.formats.camr_reader import read_camr
from camr.corpus.formats.camr_writer import format_camr
from camr.corpus.formats.detection import EMPTY, TEXT, sniff
from camr.corpus.formats.spanning_tree import check_writable
from camr.corpus.formats.tuple_reader import read_tuples
from camr.corpus.formats.tuple_rows import iter_rows
from camr.corpus.formats.tuple_writer import HEADER, format_tuples
from camr.corpus.graph import Graph
from camr.corpus.text.lines import BadLine, display_name, scan_lines
from camr.corpus.text.output import open_output
from camr.corpus.text.source import Entry, OnError, Place, Source
from camr.corpus.text.strings import without_invisible
from camr.corpus.word_lists import Lengths, Sentences, word_lookup

FORMATS = ("camr", "tuples", "penman", "json")
Unit = TypeVar("Unit")


def read(
    path: str | os.PathLike[str],
    *,
    sentences: Sentences | None = None,
    lengths: Lengths | None = None,
    encoding: str | None = None,
) -> list[Graph]:
    """The graphs of a file in any format. `-` is standard input.

    Tuples hold no words, so they need `sentences` or `lengths`: a file, or a mapping from id to words or to their
    count. With lengths alone the words are empty strings. A fault raises `InputError`.
    """
    return list(iter_graphs(path, sentences=sentences, lengths=lengths, encoding=encoding))


def iter_graphs(
    path: str | os.PathLike[str],
    *,
    sentences: Sentences | None = None,
    lengths: Lengths | None = None,
    encoding: str | None = None,
    on_error: OnError | None = None,
) -> Iterator[Graph]:
    """As `read`, a graph at a time. Given `on_error`, an unreadable graph is reported to it and reading goes on."""
    source = Source(display_name(path), word_lookup(sentences, lengths, encoding), on_error)
    for graph, _ in iter_entries(scan_lines(path, encoding), source):
        yield graph


def loads(text: str, *, sentences: Sentences | None = None, lengths: Lengths | None = None) -> list[Graph]:
    """The graphs of a text in any format."""
    lines = (line.removesuffix("\n") for line in StringIO(text, newline=None))
    return [graph for graph, _ in iter_entries(lines, Source("<text>", word_lookup(sentences, lengths, None)))]


def detect_format(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """One of `FORMATS`, told from the content. An empty file counts as CAMR text. This uses up a pipe."""
    found, lines = sniff(scan_lines(path, encoding))
    if found == TEXT:
        raise _not_graphs(lines, Source(display_name(path)))
    return "camr" if found == EMPTY else found


def iter_entries(lines: Iterator[str], source: Source) -> Iterator[Entry]:
    found, lines = sniff(lines)
    if found == TEXT:
        raise _not_graphs(lines, source)
    if found == "tuples":
        if source.words_of is None:
            remedy = "Pass --sentences FILE (id<TAB>words) or, where it is offered, --lengths FILE (id<TAB>count)."
            raise InputError("tuples do not say how long their sentences are", remedy, path=source.name)
        yield from _entries(((rows, rows.place(0)) for rows in iter_rows(lines, source)), read_tuples, source)
    elif found == "json":
        from camr.corpus.formats.json_lines import iter_records, read_json

        yield from _entries(((place, place) for place in iter_records(lines)), read_json, source)
    elif found != EMPTY:
        yield from _entries(((block, block.place) for block in iter_blocks(lines, source)), _reader(found), source)


def _reader(dialect: str) -> Callable[[Block, Source], Graph]:
    if dialect == "camr":
        return read_camr
    from camr.corpus.formats.penman_reader import read_penman

    return read_penman


def _entries(
    units: Iterable[tuple[Unit, Place]], read_unit: Callable[[Unit, Source], Graph], source: Source
) -> Iterator[Entry]:
    for unit, place in units:
        try:
            graph = read_unit(unit, source)
        except InputError as error:
            source.fail(error)
        else:
            yield Entry(graph, place)


def _not_graphs(lines: Iterator[str], source: Source) -> InputError:
    for number, line in enumerate(lines, 1):
        if isinstance(line, BadLine):
            return line.error
        if without_invisible(line).strip()[:1] not in "#":
            place = Place(number, line, 1)
            break
    remedy = "Give CAMR text, tuples, PENMAN or JSON Lines; to parse sentences, use camr predict."
    return source.fault("the file holds no graphs in a known format", remedy, place)


def write(graphs: Iterable[Graph], path: str | os.PathLike[str] | None = None, format: str = "camr") -> None:
    """Write graphs as they come, in UTF-8. The file appears whole or not at all; `None` and `-` are standard output."""
    write_texts((dumps(graph, format, number=number) for number, graph in enumerate(graphs, 1)), path, format)


def convert(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str] | None,
    format: str,
    *,
    sentences: Sentences | None = None,
    lengths: Lengths | None = None,
    encoding: str | None = None,
    on_error: OnError | None = None,
) -> None:
    """Read and write a graph at a time. Given `on_error`, a graph that fails either way is reported and left out."""
    source = Source(display_name(path), word_lookup(sentences, lengths, encoding), on_error)

    def texts() -> Iterator[str]:
        for number, (graph, place) in enumerate(iter_entries(scan_lines(path, encoding), source), 1):
            try:
                yield dumps(graph, format, number=number)
            except UnwritableError as error:
                source.fail(source.fault(error.problem, error.remedy, place))

    write_texts(texts(), output, format)


def write_texts(texts: Iterable[str], path: str | os.PathLike[str] | None, format: str) -> None:
    """Put what `dumps` gave into a file."""
    _check_format(format)
    opening = HEADER if format == "tuples" else ""
    gap = "" if format == "json" else "\n"
    with open_output(path) as file:
        # The header waits for the first graph, so that input which cannot be read leaves nothing on standard output.
        for text in texts:
            file.write(opening + text + gap)
            opening = ""
        file.write(opening)


def dumps(graph: Graph, format: str = "camr", *, number: int = 1) -> str:
    """One graph as text that ends in a newline. In tuples, `number` stands in for a missing id."""
    _check_format(format)
    check_writable(graph)
    if format == "camr":
        return format_camr(graph)
    if format == "tuples":
        return format_tuples(graph, number)
    if format == "json":
        from camr.corpus.formats.json_lines import format_json

        return format_json(graph)
    from camr.corpus.formats.penman_writer import format_penman

    return format_penman(graph)


def _check_format(format: str) -> None:
    if format not in FORMATS:
        raise CamrError(f"there is no format {format!r}. Choose one of {', '.join(FORMATS)}.")
