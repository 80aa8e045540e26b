"""A predicted file and a gold file, in any mix of formats, read as pairs of graphs."""

import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import pairwise

from camr.corpus.errors import CamrError, InputError, InputWarning
from camr.corpus.formats import Format
from camr.corpus.formats.detection import sniff
from camr.corpus.graph import Graph
from camr.corpus.ids import short_id
from camr.corpus.text.lines import display_name
from camr.corpus.text.source import OnError, Source
from camr.corpus.word_lists import Lengths, Sentences, word_lookup
from camr.eval.pairs import Missing, PairBy, PairingError, emptied, goes_by_id, listed, pair_graphs
from camr.eval.results import uses_anchors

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
    format: str | None = None,
    gold_format: str | None = None,
    pair_by: PairBy = "id",
    on_error: OnError | None = None,
    metrics: Iterable[str] | None = None,
    by_characters: bool = False,
    on_left_out: Callable[[int, int], object] | None = None,
) -> list[tuple[Graph, Graph]]:
    """(predicted, gold) in the gold order. Tuples take their words from `sentences`, `lengths` or the other file.

    Args:
        format: that of the predicted file, and of the gold file too if nothing in it tells CAMR text from PENMAN.
        gold_format: that of the gold file.
        on_error: hears of each predicted graph that cannot be read, which is then empty. Gold is never skipped.
        metrics: those to be scored. If none uses anchors, the files may split their sentences differently, and
            their anchors may be in doubt.
        by_characters: the files may split their sentences differently, so neither lends the other its words.
        on_left_out: if it is given, only the ids that both files have are paired. It hears how many predicted graphs
            and how many gold graphs are left out.
    """
    if str(predicted) == str(gold) == "-":
        raise CamrError("both files are standard input. Give one of them by name.")
    needs_anchors = uses_anchors(metrics)
    given = word_lookup(sentences, lengths, encoding)
    new_source = partial(Source, words_of=given, needs_anchors=needs_anchors)
    our_source = new_source(display_name(predicted), on_error=on_error, format=format)
    their_source = new_source(display_name(gold), format=gold_format)
    # Each file is opened once, so that either may be a pipe.
    with (
        closing(our_source.scan(predicted, encoding)) as our_lines,
        closing(their_source.scan(gold, encoding)) as their_lines,
    ):
        ours = _File(our_source, *sniff(our_lines, our_source))
        theirs = _File(their_source, *sniff(their_lines, their_source, "--gold-from", likely=format))
        if by_characters and not given and (tuples := [file for file in (ours, theirs) if not file.format.has_words]):
            remedy = "Pass its own words as --sentences, or leave out --by-characters."
            raise InputError("tuples do not say which characters their anchors are", remedy, path=tuples[0].name)
        _read_both(ours, theirs, given, pair_by)
    if not theirs.graphs:
        raise InputError("the gold file holds no graphs", "Check the path.", path=theirs.name)

    try:
        sides = _with_broken_placed(ours.graphs, theirs.graphs, pair_by), theirs.graphs
        if on_left_out:
            shared = _in_common(*sides, pair_by)
            on_left_out(len(sides[0]) - len(shared[0]), len(sides[1]) - len(shared[1]))
            sides = shared
        pairs = pair_graphs(*sides, missing, pair_by, needs_anchors, by_characters)
    except PairingError as error:
        raise PairingError(f"{ours.name} against {theirs.name}: {error}") from None
    pairs = [(graph if graph.nodes else emptied(partner), partner) for graph, partner in pairs]
    for side, file in enumerate((ours, theirs)):
        unknown = [pair[1].id for pair in pairs if not pair[side].words]
        if needs_anchors and unknown and not (file.format.has_words or given):
            problem = f"the other file does not give the lengths of sentences {listed(unknown)}"
            raise InputError(problem, _LENGTHS_REMEDY, path=file.name)
    if not needs_anchors:
        _warn_of_other_sentences(pairs, ours.name)
    return pairs


class _File:
    def __init__(self, source: Source, format: Format, lines: Iterator[str]) -> None:
        self.name, self._source, self.format, self.lines = source.name, source, format, lines
        self.graphs: list[Graph] = []  # One that cannot be read keeps its place, with no nodes.

    def read(self, words_of: WordsOf | None) -> None:
        def keep_place(error: InputError) -> None:
            self._source.fail(error)
            self.graphs.append(Graph((), (), id=error.sentence_id))

        for graph, _ in self.format.read(self.lines, replace(self._source, words_of=words_of, on_error=keep_place)):
            self.graphs.append(graph)

    def borrowing_from(self, others: list[Graph], pair_by: PairBy) -> WordsOf:
        """A sentence that `others` lack gets no words and no error, so that pairing can list all such sentences."""
        by_id = {short_id(graph.id): graph.words for graph in others if graph.id and pair_by == "id"}

        def words_of(name: str) -> tuple[str, ...]:
            if by_id and name:
                return by_id.get(short_id(name), ())
            return others[len(self.graphs)].words if len(self.graphs) < len(others) else ()

        return words_of


def _read_both(ours: _File, theirs: _File, given: WordsOf | None, pair_by: PairBy) -> None:
    if ours.format.name == theirs.format.name == "tuples":
        ours.lines, theirs.lines = map(_with_marks_spelled, ours.lines), map(_with_marks_spelled, theirs.lines)
    if not (given or ours.format.has_words or theirs.format.has_words):
        problem = f"{ours.name} and {theirs.name} are both tuples, which do not say how long their sentences are"
        raise CamrError(f"{problem}. {_LENGTHS_REMEDY}")
    first, second = (theirs, ours) if given or theirs.format.has_words else (ours, theirs)
    first.read(given)
    second.read(given or second.borrowing_from(first.graphs, pair_by))


def _with_broken_placed(predicted: list[Graph], gold: list[Graph], pair_by: PairBy) -> list[Graph]:
    """A broken graph whose id is lost stands for a gold sentence with no prediction, if there are no more of those."""
    if not goes_by_id(predicted, gold, pair_by):
        return predicted
    sound = [graph for graph in predicted if graph.nodes]
    answered = {short_id(graph.id) for graph in sound}
    open_ids = {short_id(graph.id) for graph in gold} - answered
    broken = [short_id(graph.id) for graph in predicted if not graph.nodes]
    unnamed = sum(name not in open_ids and name not in answered for name in broken)
    stood_for = open_ids if len(open_ids - set(broken)) <= unnamed else open_ids & set(broken)
    return sound + [Graph((), (), id=name) for name in sorted(stood_for)]


def _in_common(predicted: list[Graph], gold: list[Graph], pair_by: PairBy) -> tuple[list[Graph], list[Graph]]:
    if not goes_by_id(predicted, gold, pair_by):
        raise PairingError("--common goes by id. Give the graphs of both files ids, and pair them by those.")
    shared = {short_id(graph.id) for graph in predicted} & {short_id(graph.id) for graph in gold} - {""}
    if not shared:
        raise PairingError("no id is in both files. Check that they hold the same sentences.")
    # Pairing names those with no id.
    ours, theirs = ([each for each in side if not each.id or short_id(each.id) in shared] for side in (predicted, gold))
    return ours, theirs


def _warn_of_other_sentences(pairs: list[tuple[Graph, Graph]], name: str) -> None:
    """With no check of the words, files that are out of step would score in silence."""
    differing = []
    for place, (predicted, gold) in enumerate(pairs, 1):
        ours, theirs = (Counter(pairwise("".join(graph.words).lower())) for graph in (predicted, gold))
        if ours and theirs and 4 * (ours & theirs).total() < ours.total() + theirs.total():
            differing.append(short_id(gold.id) or str(place))
    if differing:
        problem = f"the text differs from the gold file's in sentences {listed(differing)}"
        warnings.warn(InputWarning(problem, "Check that the files pair up.", path=name), stacklevel=3)


def _with_marks_spelled(row: str) -> str:
    """The shared task's scorer takes an invisible mark for part of a concept. Readers drop marks, but not escapes."""
    if "\ufeff" not in row and "\u200b" not in row:
        return row
    cells = enumerate(row.split("\t"))
    return "\t".join(cell.translate(_MARK_ESCAPES) if column in _CONCEPT_COLUMNS else cell for column, cell in cells)
