"""The table of formats. A new one is a module here, and a row."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from camr.corpus.formats.blocks import opens_block, opens_camr
from camr.corpus.formats.tuple_rows import HEADER, is_row
from camr.corpus.graph import Graph
from camr.corpus.text.source import Entry, InputSentence, Source


class Format(NamedTuple):
    """Modules are named here and imported on use, since pydantic and penman are slow to load."""

    name: str
    # Whether a file opens with this line. It may look at the lines that follow only if the line is of its kind.
    opens: Callable[[str, Iterator[str]], object]
    reader: str  # It has `read_graphs` and `read_sentences`.
    writer: str = ""  # It has `format_graph`.
    header: str = ""
    gap: str = "\n"  # After each graph.
    has_words: bool = True

    def read(self, lines: Iterator[str], source: Source) -> Iterator[Entry]:
        return _load(self.reader).read_graphs(lines, source)

    def read_sentences(self, lines: Iterator[str], source: Source) -> Iterator[InputSentence]:
        return _load(self.reader).read_sentences(lines, source)

    def write(self, graph: Graph, number: int) -> str:
        return _load(self.writer).format_graph(graph, number)


_JSON = re.compile(r'\s*\{\s*"[^"]*"\s*:')
# A file has the format of the first row that it opens as.
FORMATS = [
    Format("camr", opens_camr, "camr_reader", "camr_writer"),
    Format("penman", lambda line, _: opens_block(line), "penman_reader", "penman_writer"),
    Format("json", lambda line, _: _JSON.match(line), "json_lines", "json_lines", gap=""),
    Format("tuples", lambda line, _: is_row(line), "tuple_reader", "tuple_writer", HEADER, has_words=False),
]
WRITERS = {format.name: format for format in FORMATS if format.writer}
PLAIN = Format("text", lambda line, _: True, "plain")  # What a file is when no row fits.


@cache
def _load(module: str) -> ModuleType:
    return import_module(f"{__name__}.{module}")
