"""A predicted file and a gold file, in any mix of formats, read as pairs of graphs."""

import os
from collections.abc import Callable
from dataclasses import replace

from camr.corpus.errors import CamrError, InputError
from camr.corpus.formats.detection import sniff
from camr.corpus.graph import Graph
from camr.corpus.ids import short_id
from camr.corpus.text.lines import display_name
from camr.corpus.text.source import Source
from camr.corpus.word_lists import Lengths, Sentences, word_lookup
from camr.eval.pairs import Missing, PairingError, listed, pair_graphs

WordsOf = Callable[[str], tuple[str, ...]]

_CONCEPT_COLUMNS = (2, 8)
_MARK_ESCAPES = {0xFEFF: r"\ufeff", 0x200B: r"\u200b"}
_LENGTHS_REMEDY = "Pass --lengths FILE (id<TAB>count; -lf in align-smatch) or --sentences FILE (id<TAB>words)."


def read_pairs(
    predicted: str | os.PathLike[str],
    gold: str | os.PathLike[str],
    *,
    sentences: Sentences | None = None,
    lengths: Lengths | None = None,
    encoding: str | None = None,
    missing: Missing = "error",
) -> list[tuple[Graph, Graph]]:
    """(predicted, gold) in the gold order. Tuples take their words from `sentences`, `lengths` or the other file."""
    if str(predicted) == str(gold) == "-":
        raise CamrError("both files are standard input. Give one of them by name.")
    # Each file is opened once, so that either may be a pipe.
    ours, theirs = _File(predicted, encoding), _File(gold, encoding)
    given = word_lookup(sentences, lengths, encoding)
    if ours.format.name == theirs.format.name == "tuples":
        ours.lines, theirs.lines = map(_with_marks_spelled, ours.lines), map(_with_marks_spelled, theirs.lines)

    if given or theirs.format.has_words:
        gold_graphs = theirs.graphs(given)
        predicted_graphs = ours.graphs(given or _borrowed_from(gold_graphs))
    elif ours.format.has_words:
        predicted_graphs = ours.graphs(None)
        gold_graphs = theirs.graphs(_borrowed_from(predicted_graphs))
    else:
        problem = f"{ours.name} and {theirs.name} are both tuples, which do not say how long their sentences are"
        raise CamrError(f"{problem}. {_LENGTHS_REMEDY}")
    if not gold_graphs:
        raise InputError("the gold file holds no graphs", "Check the path.", path=theirs.name)

    try:
        pairs = pair_graphs(predicted_graphs, gold_graphs, missing)
    except PairingError as error:
        raise PairingError(f"{ours.name} against {theirs.name}: {error}") from None
    for side, file in enumerate((ours, theirs)):
        if not (file.format.has_words or given) and (unknown := [pair[1].id for pair in pairs if not pair[side].words]):
            problem = f"the other file does not give the lengths of sentences {listed(unknown)}"
            raise InputError(problem, _LENGTHS_REMEDY, path=file.name)
    return pairs


class _File:
    def __init__(self, path: str | os.PathLike[str], encoding: str | None) -> None:
        self.name = display_name(path)
        self._source = Source(self.name)
        self.format, self.lines = sniff(self._source.scan(path, encoding))

    def graphs(self, words_of: WordsOf | None) -> list[Graph]:
        return [graph for graph, _ in self.format.read(self.lines, replace(self._source, words_of=words_of))]


def _with_marks_spelled(row: str) -> str:
    """The shared task's scorer takes an invisible mark for part of a concept. Readers drop marks, but not escapes."""
    if "\ufeff" not in row and "\u200b" not in row:
        return row
    cells = enumerate(row.split("\t"))
    return "\t".join(cell.translate(_MARK_ESCAPES) if column in _CONCEPT_COLUMNS else cell for column, cell in cells)


def _borrowed_from(graphs: list[Graph]) -> WordsOf:
    """A sentence that `graphs` lack gets no words and no error, so that pairing can list all such sentences."""
    by_id = {short_id(graph.id): graph.words for graph in graphs if graph.id}
    in_order = (graph.words for graph in graphs)
    return lambda name: by_id.get(short_id(name), ()) if by_id and name else next(in_order, ())
