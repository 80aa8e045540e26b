"""The table of formats. A new one is a module here, and a row."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from pkgutil import resolve_name
from typing import Any, NamedTuple

from camr.corpus.formats.blocks import opens_block, opens_camr
from camr.corpus.formats.tuple_rows import HEADER, is_row
from camr.corpus.graph import Graph
from camr.corpus.text.source import Entry, InputSentence, Source


class Format(NamedTuple):
    name: str
    # Whether a file opens with this line. It may look at the lines that follow only if the line is of its kind.
    opens: Callable[[str, Iterator[str]], object]
    read: Callable[[Iterator[str], Source], Iterator[Entry]]
    read_sentences: Callable[[Iterator[str], Source], Iterator[InputSentence]]
    write: Callable[[Graph, int], str] | None = None  # It is also given the graph's number in the file.
    header: str = ""
    gap: str = "\n"  # After each graph.
    has_words: bool = True


def _lazy(name: str) -> Callable[..., Any]:
    """A function that is imported when first called, as pydantic and penman are slow to load."""
    load = cache(lambda: resolve_name(f"{__name__}.{name}"))
    return lambda *arguments: load()(*arguments)


# The first row that a line opens is the file's format.
_TABLE = (
    Format(
        "camr",
        opens_camr,
        _lazy("camr_reader:read_camr"),
        _lazy("headers:read_sentences"),
        _lazy("camr_writer:format_camr"),
    ),
    Format(
        "penman",
        lambda line, _: opens_block(line),
        _lazy("penman_reader:read_penman"),
        _lazy("headers:read_sentences"),
        _lazy("penman_writer:format_penman"),
    ),
    Format(
        "json",
        lambda line, _: re.match(r'\s*\{\s*"[^"]*"\s*:', line),
        _lazy("json_lines:read_json"),
        _lazy("json_lines:read_sentences"),
        _lazy("json_lines:format_json"),
        gap="",
    ),
    Format(
        "tuples",
        lambda line, _: is_row(line),
        _lazy("tuple_reader:read_tuples"),
        _lazy("tuple_reader:refuse_sentences"),
        _lazy("tuple_writer:format_tuples"),
        HEADER,
        has_words=False,
    ),
)
FORMATS = {format.name: format for format in _TABLE}
WRITERS = {format.name: format.write for format in _TABLE if format.write}
# What a file is when no row fits.
PLAIN = Format("text", lambda line, _: True, _lazy("plain:refuse_graphs"), _lazy("plain:read_sentences"))
