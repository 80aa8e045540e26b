"""The sentences of a file, whatever else it holds: the input of the parser."""

import os
from collections.abc import Iterator

from camr.corpus.formats.detection import sniff
from camr.corpus.limits import MAX_SENTENCE_CHARS
from camr.corpus.text.lines import display_name
from camr.corpus.text.source import InputSentence, OnError, Place, Source
from camr.corpus.text.strings import split_sentences, split_words

__all__ = ["InputSentence", "Sentence", "iter_sentences", "split_sentences", "split_words"]

Sentence = InputSentence  # Its released name.


def iter_sentences(
    path: str | os.PathLike[str], encoding: str | None = None, on_error: OnError | None = None
) -> Iterator[InputSentence]:
    """The sentences of plain lines, of `id<TAB>sentence` lines, or of a corpus, whose graphs are not looked at.

    A line with no id has its number for one. Given `on_error`, a bad sentence is reported to it and reading goes on.
    """
    source = Source(display_name(path), on_error=on_error)
    format, lines = sniff(source.scan(path, encoding), patient=False)
    yield from source.read_each(format.read_sentences(lines, source), _checked, lambda _: ())


def _checked(sentence: InputSentence, source: Source) -> InputSentence:
    place = Place(sentence.line)
    if not sentence.text.strip():
        raise source.fault(f"sentence {sentence.id} is empty", "Give it words, or remove it.", place)
    if len(sentence.text) > MAX_SENTENCE_CHARS:
        problem = f"the sentence has {len(sentence.text):,} characters, over the limit of {MAX_SENTENCE_CHARS:,}"
        raise source.fault(problem, "Split it into shorter sentences.", place)
    source.check_size(place, words=len(sentence.words or sentence.text.split()))
    return sentence
