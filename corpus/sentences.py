"""The sentences of a file, whatever else it holds: the input of the parser."""

import os
from collections.abc import Iterator
from contextlib import closing
from functools import partial

from camr.corpus.errors import CamrError
from camr.corpus.formats.detection import sniff_sentences
from camr.corpus.formats.segmenters.markup import without_markup
from camr.corpus.limits import MAX_SENTENCE_CHARS
from camr.corpus.text.lines import display_name, is_typed
from camr.corpus.text.source import InputSentence, OnError, Place, SentenceEntry, Source


def iter_sentences(
    path: str | os.PathLike[str],
    encoding: str | None = None,
    on_error: OnError | None = None,
    *,
    format: str | None = None,
    column: str | None = None,
) -> Iterator[InputSentence]:
    """The sentences of plain lines, `id<TAB>sentence` lines, a table, CoNLL, or a corpus, whose graphs are not read.

    A sentence with no id has its number for one. Given `on_error`, a bad sentence is reported to it and reading goes
    on. `format` names the format, and `column` the sentences' column or JSON key, so that neither is guessed.
    """
    source = Source(display_name(path), on_error=on_error, format=format, column=column)
    return (entry.sentence for entry in iter_sentence_entries(path, encoding, source))


def iter_sentence_entries(
    path: str | os.PathLike[str], encoding: str | None, source: Source, has_paragraphs: bool = False
) -> Iterator[SentenceEntry]:
    """With `has_paragraphs` a text may be of any length, and the caller checks that of its sentences."""
    if source.column and source.format not in (None, "csv", "tsv", "json"):
        raise CamrError(f"--column is for CSV, TSV and JSON, not for {source.format}. Leave out either it or --from.")
    with closing(source.scan(path, encoding)) as opened:
        format, lines = sniff_sentences(opened, source, is_typed(path))
        entries = format.read_sentences(lines, source)
        if source.format != "text":
            entries = without_markup(entries, source, is_typed(path))
        yield from source.read_each(entries, partial(_checked, has_paragraphs), lambda _: ())


def _checked(has_paragraphs: bool, entry: SentenceEntry, source: Source) -> SentenceEntry:
    sentence = entry.sentence
    place = Place(sentence.line)
    if not sentence.text.strip():
        raise source.fault(f"sentence {sentence.id} is empty", "Give it words, or remove it.", place)
    if has_paragraphs and sentence.words is None:
        return entry
    if len(sentence.text) > MAX_SENTENCE_CHARS:
        problem = f"the sentence has {len(sentence.text):,} characters, over the limit of {MAX_SENTENCE_CHARS:,}"
        raise source.fault(problem, "Split it into shorter sentences.", place)
    source.check_size(place, words=len(sentence.words or sentence.text.split()))
    return entry
