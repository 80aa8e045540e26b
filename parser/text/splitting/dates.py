"""A date such as 一九七二年五月 is parsed as the words that corpora make of it, and then given as one word."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from camr.corpus.graph import Graph
from camr.corpus.resplitting import Resplit
from camr.parser.text.values.spelling import DAY, MONTH

_YEAR = r"(?:\d{2,4}|[零〇○一二三四五六七八九]{2,4}|[二两]千零?[一二三四五六七八九十]{0,3})年"
DATE = re.compile(rf"(?<!\d)(?=.{{1,6}}[年月])({_YEAR})?({MONTH})({DAY})?(?(1)|(?(3)|(?!)))")


def date_cuts(run: str) -> Iterator[tuple[range, list[int]]]:
    """The gaps inside each date, and the cuts that make words of its year, month and day."""
    for date in DATE.finditer(run):
        yield range(date.start() + 1, date.end()), [date.start(), *(date.end(n) for n in (1, 2, 3) if date[n])]


def with_whole_dates(graph: Graph, runs: Sequence[str]) -> Graph:
    """The graph with each date's words joined, and anchors on their characters."""
    starts = accumulate(map(len, runs), initial=0)
    inside = {
        start + gap for run, start in zip(runs, starts, strict=False) for gaps, _ in date_cuts(run) for gap in gaps
    }
    if not inside:
        return graph
    words: list[str] = []
    for word, start in zip(graph.words, accumulate(map(len, graph.words), initial=0), strict=False):
        if start not in inside:
            words.append("")
        words[-1] += word
    return Resplit(graph, tuple(words)).graph()
