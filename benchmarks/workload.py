"""What the speed of parsing and training is measured on."""

from dataclasses import replace
from itertools import cycle

from camr.corpus import Graph, read
from camr.corpus.sample import sample_files


def repeated(part: str, count: int) -> list[Graph]:
    """That part of the sample, over and over."""
    graphs = cycle(graph for path in sample_files(part) for graph in read(path))
    return [replace(next(graphs), id=str(number)) for number in range(1, count + 1)]


def raw_lines(count: int) -> str:
    return "".join("".join(graph.words) + "\n" for graph in repeated("test", count))
