"""The table of formats. A new one is a module here, and a row."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from camr.corpus.errors import CamrError
from camr.corpus.formats.blocks import opens_block
from camr.corpus.formats.conll import opens_conll
from camr.corpus.formats.json.records import opens_json, opens_mrp
from camr.corpus.formats.tuples.rows import HEADER, is_row
from camr.corpus.graph import Graph
from camr.corpus.text.source import Entry, SentenceEntry, Source


class Format(NamedTuple):
    """Modules are named here and imported on use, since pydantic and penman are slow to load."""

    name: str
    # Whether a file opens with this line, given those that follow. Without it, `detection.py` tells the format.
    opens: Callable[[str, Iterator[str]], object] | None
    reader: str  # If there is one, it has `read_sentences` and, if the format holds graphs, `read_graphs`.
    writer: str = ""  # It has `format_graph`.
    header: str = ""
    gap: str = "\n"  # After each graph.
    has_words: bool = True
    has_graphs: bool = True

    def read(self, lines: Iterator[str], source: Source) -> Iterator[Entry]:
        return _load(self.reader if self.has_graphs else PLAIN.reader).read_graphs(lines, source)

    def read_sentences(self, lines: Iterator[str], source: Source) -> Iterator[SentenceEntry]:
        return _load(self.reader).read_sentences(lines, source)

    def write(self, graph: Graph, number: int) -> str:
        return _load(self.writer).format_graph(graph, number)


_UMR = re.compile(r"\s*(?:#\s*(?:meta-info|::\s+snt[0-9]|sentence level graph\s*:)|Index:\s+1\s+2\b)", re.IGNORECASE)
PLAIN = Format("text", None, "plain", has_graphs=False)  # What a file is when nothing else fits.
# A file has the format of the first row that it opens as.
FORMATS = [
    Format("camr", None, "camr.reader", "camr.writer"),
    Format("penman", lambda line, _: opens_block(line), "penman.reader", "penman.writer"),
    Format("mrp", opens_mrp, "mrp.reader", "mrp.writer", gap=""),
    Format("json", opens_json, "json.lines", "json.lines", gap=""),
    Format("umr", lambda line, _: _UMR.match(line), "umr.reader"),
    Format("conll", opens_conll, "conll", has_graphs=False),
    Format("tuples", lambda line, _: is_row(line), "tuples.reader", "tuples.writer", HEADER, has_words=False),
    Format("csv", None, "tables.reader", has_graphs=False),
    Format("tsv", None, "tables.reader", has_graphs=False),
    Format("facts", None, "", "facts", gap="", has_graphs=False),
    PLAIN,
]
BY_NAME = {format.name: format for format in FORMATS if format.reader}
READERS = {format.name: format for format in FORMATS if format.has_graphs}
WRITERS = {format.name: format for format in FORMATS if format.writer}
TWO_WAY = [name for name in WRITERS if name in READERS]


def format_named(name: str, choices: Mapping[str, Format]) -> Format:
    if name not in choices:
        raise CamrError(f"there is no format {name!r}. Choose one of {', '.join(choices)}.")
    return choices[name]


@cache
def _load(module: str) -> ModuleType:
    return import_module(f"{__name__}.{module}")
