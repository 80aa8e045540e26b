"""Choose the parses that are most worth correcting."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from heapq import nlargest

from camr.corpus.graph import Graph
from camr.parser.api import Parser
from camr.parser.store.learnt import sentence_hash

_ID_DIGITS = 8


def expected_errors(graph: Graph) -> float:
    assert graph.confidence
    return sum(1 - chance for chances in graph.confidence for chance in chances)


def most_doubtful(parser: Parser, graphs: Iterable[Graph], count: int) -> list[Graph]:
    """The most doubtful first. A sentence comes once, and not at all if the model has learnt it.

    Batches number their sentences alike, so an id that is a number gains a hash of its text.
    """
    met = set(parser._loaded.learnt)

    def new() -> Iterator[Graph]:
        for graph in graphs:
            if (key := sentence_hash(graph.words)) not in met:
                met.add(key)
                is_number = graph.id.replace(".", "").isdecimal()
                yield replace(graph, id=f"{graph.id}-{key[:_ID_DIGITS]}") if is_number else graph

    return nlargest(count, new(), key=expected_errors)
