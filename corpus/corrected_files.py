"""Carry a file's anchors over to the words that someone has corrected in its `::snt` lines."""

import os
from collections.abc import Iterator

from camr.corpus.graph import Graph
from camr.corpus.io import iter_entries
from camr.corpus.resplitting import Resplit, corrected_words, without_sentence
from camr.corpus.text.lines import display_name
from camr.corpus.text.source import OnError, Place, Source

_NO_CHANGE = (
    "Correct the spaces in ::snt and leave ::wid alone. A file with no ::wid needs camr convert --to camr first."
)


def iter_resplit(
    path: str | os.PathLike[str], on_unplaced: OnError, on_warning: OnError, encoding: str | None = None
) -> Iterator[Graph]:
    """Every graph. One with an anchor that cannot be placed comes as it was, so that nothing is lost."""
    source, corrected = Source(display_name(path)), 0
    for graph, place in iter_entries(source.scan(path, encoding), source):
        if not (words := corrected_words(graph)):
            yield graph
            continue
        resplit, corrected = Resplit(graph, words), corrected + 1
        if unplaced := resplit.unplaced():
            problem = f"::snt has lost the text of {'; '.join(unplaced)}, so the graph is left as it was"
            on_unplaced(source.fault(problem, "Make that change in ::wid and in the graph too.", place))
            yield graph
            continue
        if inside := resplit.inside_words():
            problem = f"these now stand on part of a word: {'; '.join(inside)}"
            on_warning(source.fault(problem, "If the word is one concept, join their nodes.", place))
        yield without_sentence(resplit.graph())
    if not corrected:
        on_warning(source.fault("no ::snt has other words than its ::wid", _NO_CHANGE, Place(0)))
