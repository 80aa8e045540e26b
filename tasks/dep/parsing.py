"""`DependencyParser`: load a model, and give words their heads."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NoReturn

from camr.corpus.errors import InputError
from camr.corpus.graph import Graph
from camr.parser.api import Parser
from camr.parser.files import parse_file
from camr.parser.loading import ModelSource
from camr.parser.model import Placement
from camr.parser.store.hub import locate_model
from camr.tasks.dep.files import without_dependencies
from camr.tasks.dep.graphs import parser_words
from camr.tasks.dep.scheme import Scheme
from camr.tasks.dep.sentence import Sentence


class DependencyParser:
    """A trained dependency parser. Get one from `DependencyParser.load`."""

    def __init__(self, parser: Parser, scheme: Scheme) -> None:
        self._parser, self._scheme = parser, scheme

    @classmethod
    def load(
        cls, source: str | os.PathLike[str], *, device: str = "auto", precision: str = "auto"
    ) -> "DependencyParser":
        """The model in a folder, or under a Hugging Face Hub id."""
        folder = locate_model(source)
        scheme = Scheme.load(folder)
        return cls(Parser(ModelSource((folder,), device, precision)), scheme)

    @property
    def placement(self) -> Placement:
        return self._parser.placement

    def parse(self, sentences: Sequence[Sentence], *, beam: int | None = None) -> Iterator[Sentence]:
        """The sentences with new arcs in place of all their dependencies, and all else as it was."""
        graphs = self._parser.parse_many([parser_words(sentence) for sentence in sentences], beam=beam)
        for sentence, graph in zip(sentences, graphs, strict=True):
            yield replace(without_dependencies(sentence), arcs=self._scheme.arcs(graph))

    def parse_text(
        self, path: str | os.PathLike[str], *, beam: int | None = None, encoding: str | None = None
    ) -> Iterator[Sentence]:
        """The parses of a file with a sentence a line. The model splits a line that has no spaces between its words."""
        # A word has one head, so it cannot hold a year and a month.
        graphs = parse_file(self._parser, path, _refuse, beam=beam, encoding=encoding, joins_dates=False)
        return map(self._sentence, graphs)

    def _sentence(self, graph: Graph) -> Sentence:
        return Sentence.of(graph.words, self._scheme.arcs(graph))


def _refuse(error: InputError) -> NoReturn:
    raise error
