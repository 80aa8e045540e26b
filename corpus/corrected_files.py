"""Carry a file's anchors over to the words that someone has corrected in its `::snt` lines."""

import os
from collections.abc import Iterator
from itertools import chain, pairwise, takewhile
from math import inf

from camr.corpus.errors import InputError
from camr.corpus.formats.detection import sniff
from camr.corpus.graph import Graph, anchored_text, without_sense
from camr.corpus.io import dumps
from camr.corpus.resplitting import Resplit, corrected_words, without_sentence
from camr.corpus.text.lines import display_name
from camr.corpus.text.recent import RecentLines
from camr.corpus.text.source import OnError, Place, Source
from camr.corpus.text.strings import has_chinese, shortened

_NEEDS_WID = "Correct ::snt and leave ::wid alone. A file with no ::wid needs camr convert --to camr first."


def iter_resplit(
    path: str | os.PathLike[str], on_left: OnError, on_warning: OnError, encoding: str | None = None
) -> Iterator[str]:
    """The file's text. All is copied as it stands but the graphs that are renumbered, so that nothing is lost."""
    flaws: list[InputError] = []
    source, recent, corrected = Source(display_name(path), on_warning=flaws.append), RecentLines(), 0
    format, lines = sniff(recent.keeping(source.scan(path, encoding)), source)
    if format.name != "camr":
        raise source.fault("the file is not CAMR text", "Run camr convert --to camr, and correct that.", Place(0))
    for entry, later in pairwise(chain(format.read(lines, source), [None])):
        assert entry
        end = later.place.line if later else inf
        before, own = recent.take_before(entry.place.line), recent.take_before(end)
        found = [flaw for flaw in flaws if entry.place.line <= flaw.line < end and "::wid" not in flaw.problem]
        flaws[:] = [flaw for flaw in flaws if flaw.line >= end]
        if words := corrected_words(entry.graph):
            resplit, corrected = Resplit(entry.graph, words), corrected + 1
            if obstacle := _obstacle(entry.graph, words, resplit, found):
                on_left(source.fault(f"the graph is left as it was, since {obstacle[0]}", obstacle[1], entry.place))
            else:
                if inside := resplit.inside_words():
                    problem = f"these now stand on part of a word: {'; '.join(inside)}"
                    on_warning(source.fault(problem, "If the word is one concept, join their nodes.", entry.place))
                own = _rewritten(own, without_sentence(resplit.graph()))
        yield "".join(f"{line}\n" for line in (*before, *own))
    if not corrected:
        on_warning(source.fault("no ::snt has other words than its ::wid", _NEEDS_WID, Place(0)))


def _obstacle(
    graph: Graph, words: tuple[str, ...], resplit: Resplit, flaws: list[InputError]
) -> tuple[str, str] | None:
    """Why it cannot be renumbered, and the remedy."""
    if flaws:  # Writing it again would hide them.
        return f"on line {flaws[0].line} {flaws[0].problem}", flaws[0].remedy
    if unplaced := resplit.unplaced():
        return f"::snt has lost the text of {'; '.join(unplaced)}", "Make that change in ::wid and in the graph too."
    new = set(words) - set(graph.words)
    for node in graph.nodes:
        lemma = without_sense(node.label)
        if has_chinese(lemma) and lemma in new and set(lemma).isdisjoint(anchored_text(node.anchor, graph.words)):
            remedy = "Ids count the words of ::wid. If they all count those of ::snt already, remove the ::wid line."
            return f"the id of {shortened(lemma)} seems to count the new words", remedy
    return None


def _rewritten(lines: list[str], graph: Graph) -> list[str]:
    """With the remarks that stood above and below it."""

    def is_remark(line: str) -> bool:
        return line.lstrip().startswith("#") and "::" not in line

    header = list(takewhile(lambda line: not line.lstrip().startswith("("), lines))
    below = list(filter(is_remark, lines[len(header) :]))
    return [*filter(is_remark, header), *dumps(graph).split("\n"), *below, *[""] * bool(below)]
