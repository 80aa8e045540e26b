"""Parse a file of sentences. One bad line never costs the rest."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from camr.corpus.errors import InputError
from camr.corpus.formats.headers import without_alignments
from camr.corpus.graph import Graph
from camr.corpus.limits import MAX_WORDS
from camr.corpus.sentences import iter_sentence_entries
from camr.corpus.text.lines import display_name, is_typed
from camr.corpus.text.source import Place, SentenceEntry, Source
from camr.corpus.text.strings import split_words
from camr.parser.api import Parser
from camr.parser.model import Utterance
from camr.parser.store.learnt import sentence_hash
from camr.parser.text.splitting.spacing import FileSpacing, judge_spacing
from camr.parser.text.terms import Terms
from camr.parser.text.utterances import settled, to_utterance, too_long

_LINES_AHEAD = 400  # These are judged together, with those before them.


def parse_file(
    parser: Parser,
    path: str | os.PathLike[str],
    on_error: Callable[[InputError], None],
    *,
    beam: int | None = None,
    segmented: bool | None = None,
    split: bool | None = False,
    encoding: str | None = None,
    format: str | None = None,
    column: str | None = None,
    joins_dates: bool = True,
    jobs: int = 1,
) -> Iterator[Graph]:
    """Each graph keeps its sentence's id and header.

    If `split` is None, it holds for raw lines with no id, where the model takes pasted text.
    """
    if split is None and not parser._loaded.model.takes_pasted_text:
        split = False
    learnt = 0
    source = Source(display_name(path), on_error=on_error, format=format, column=column)
    waiting: deque[SentenceEntry] = deque()

    def refuse(error: InputError, line: int) -> None:
        on_error(source.fault(error.problem, error.remedy, Place(line)))

    def utterances() -> Iterator[Utterance]:
        entries = iter_sentence_entries(path, encoding, source, has_paragraphs=split is not False)
        for entry, is_segmented in _with_spacing(entries, segmented, is_typed(path)):
            notify = partial(source.notify, place=Place(entry.sentence.line))
            parts = _parts(entry, is_segmented, split, parser._terms)
            if len(parts) > 1:
                is_segmented = settled(entry.sentence.text, is_segmented)
            for name, content, places in parts:
                try:
                    utterance = to_utterance(content, is_segmented, name, notify, refuses_markup=False)
                except InputError as error:
                    refuse(error, entry.sentence.line)
                else:
                    waiting.append(entry)
                    yield utterance._replace(line=entry.origin.text if entry.origin else "", places=places)

    # Someone who is typing wants each graph at once.
    for graph in parser._stream(utterances(), beam, batched=not is_typed(path), joins_dates=joins_dates, jobs=jobs):
        entry = waiting.popleft()
        if len(graph.words) > MAX_WORDS:
            refuse(too_long(len(graph.words), MAX_WORDS, "words"), entry.sentence.line)
        else:
            is_of_corpus = entry.sentence.words is not None or entry.may_be_raw
            learnt += is_of_corpus and sentence_hash(graph.words) in parser._loaded.learnt
            yield replace(graph, metadata=without_alignments(entry.metadata)) if entry.metadata else graph
    if learnt:
        problem = f"the model trained on {learnt:,} of these sentences, so a score on them is a training score"
        source.notify(problem, "Leave them out of any score that you report.", Place(0))


def _with_spacing(
    entries: Iterator[SentenceEntry], segmented: bool | None, is_typed: bool
) -> Iterator[tuple[SentenceEntry, bool | None]]:
    """Each entry, with `segmented` as the lines around it settle it."""
    spacing = FileSpacing()
    while block := list(islice(entries, _LINES_AHEAD if segmented is None and not is_typed else 1)):
        if segmented is None and not is_typed:
            spacing.count(entry.sentence.text for entry in block if entry.sentence.words is None or entry.may_be_raw)
        for entry in block:
            if entry.may_be_raw and not segmented and not spacing.keeps_words(entry.sentence.text):
                yield entry._replace(sentence=entry.sentence._replace(words=None)), segmented
            else:
                yield entry, spacing.settle(entry.sentence.text, segmented)


def _parts(
    entry: SentenceEntry, segmented: bool | None, split: bool | None, terms: Terms
) -> list[tuple[str, str | tuple[str, ...], tuple[int, ...]]]:
    """Each sentence's id, its text or words, and the places of its characters."""
    sentence = entry.sentence
    if sentence.words is not None:
        return [(sentence.id, "".join(sentence.words) if segmented is False else sentence.words, ())]
    if entry.may_be_raw:  # A corpus has a graph for each sentence.
        split = False
    elif split is None:
        is_raw = judge_spacing(split_words(sentence.text)).is_raw if segmented is None else not segmented
        split = is_raw and not entry.has_id
    texts = terms.split_sentences(sentence.text) if split else [sentence.text]
    ids = [f"{sentence.id}.{number}" for number in range(1, len(texts) + 1)] if len(texts) > 1 else [sentence.id]
    return list(zip(ids, texts, entry.origin.places(texts) if entry.origin else [()] * len(texts), strict=True))
