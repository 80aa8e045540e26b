"""A predicted file and a gold file, in any mix of formats, read as pairs of graphs."""

import os
from collections.abc import Callable, Iterator

from camr.corpus.errors import CamrError, InputError
from camr.corpus.formats.detection import sniff
from camr.corpus.graph import Graph
from camr.corpus.ids import short_id
from camr.corpus.io import iter_entries
from camr.corpus.text.lines import BadLine, display_name, scan_lines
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
    predicted_name, gold_name = display_name(predicted), display_name(gold)
    # Each file is opened once, so that either may be a pipe.
    predicted_format, predicted_lines = sniff(scan_lines(predicted, encoding))
    gold_format, gold_lines = sniff(scan_lines(gold, encoding))
    given = word_lookup(sentences, lengths, encoding)
    if predicted_format == gold_format == "tuples":
        predicted_lines, gold_lines = map(_with_marks_spelled, predicted_lines), map(_with_marks_spelled, gold_lines)

    if given or gold_format != "tuples":
        gold_graphs = _graphs(gold_lines, gold_name, given)
        predicted_graphs = _graphs(predicted_lines, predicted_name, given or _borrowed_from(gold_graphs))
    elif predicted_format == "tuples":
        raise CamrError(
            f"{predicted_name} and {gold_name} are both tuples, which do not say how long their sentences are. "
            + _LENGTHS_REMEDY
        )
    else:
        predicted_graphs = _graphs(predicted_lines, predicted_name, None)
        gold_graphs = _graphs(gold_lines, gold_name, _borrowed_from(predicted_graphs))
    if not gold_graphs:
        raise InputError("the gold file holds no graphs", "Check the path.", path=gold_name)

    try:
        pairs = pair_graphs(predicted_graphs, gold_graphs, missing)
    except PairingError as error:
        raise PairingError(f"{predicted_name} against {gold_name}: {error}") from None
    for side, name, found in ((0, predicted_name, predicted_format), (1, gold_name, gold_format)):
        if found == "tuples" and not given and (unknown := [pair[1].id for pair in pairs if not pair[side].words]):
            problem = f"the other file does not give the lengths of sentences {listed(unknown)}"
            raise InputError(problem, _LENGTHS_REMEDY, path=name)
    return pairs


def _graphs(lines: Iterator[str], name: str, words_of: WordsOf | None) -> list[Graph]:
    return [graph for graph, _ in iter_entries(lines, Source(name, words_of))]


def _with_marks_spelled(row: str) -> str:
    """The shared task's scorer takes an invisible mark for part of a concept. Readers drop marks, but not escapes."""
    if ("\ufeff" not in row and "\u200b" not in row) or isinstance(row, BadLine):
        return row
    cells = enumerate(row.split("\t"))
    return "\t".join(cell.translate(_MARK_ESCAPES) if column in _CONCEPT_COLUMNS else cell for column, cell in cells)


def _borrowed_from(graphs: list[Graph]) -> WordsOf:
    """A sentence that `graphs` lack gets no words and no error, so that pairing can list all such sentences."""
    by_id = {short_id(graph.id): graph.words for graph in graphs if graph.id}
    in_order = (graph.words for graph in graphs)
    return lambda name: by_id.get(short_id(name), ()) if by_id and name else next(in_order, ())
