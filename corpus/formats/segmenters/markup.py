"""Gives a sentence its words where its text is another segmenter's output, in whatever file that stands."""

from collections.abc import Iterator
from itertools import islice, tee

from camr.corpus.formats.segmenters.marked_words import MarkedWords, look_like_words, marked_words
from camr.corpus.formats.segmenters.saved_lists import is_list, listed_sentences
from camr.corpus.text.source import Place, SentenceEntry, Source

_LINES_AHEAD = 20


def without_markup(entries: Iterator[SentenceEntry], source: Source, is_typed: bool) -> Iterator[SentenceEntry]:
    """A line whose marks may be its own follows the lines before it, or else the next few."""
    styles: set[str] = set()
    lines: Iterator[tuple[SentenceEntry, MarkedWords | None]] = ((entry, _marked(entry)) for entry in entries)
    while line := next(lines, None):
        entry, reading = line
        if entry.sentence.words is None and is_list(entry.sentence.text):
            yield from _listed(entry, source)
            continue
        if reading and reading.is_sure:
            styles.add(reading.style)
        elif reading and reading.style not in styles and not is_typed:
            lines, ahead = tee(lines)
            styles |= _shown_styles([reading, *(later for _, later in islice(ahead, _LINES_AHEAD))])
            del ahead  # Or it would keep every later line.
        if reading and reading.style in styles:
            entry = _with(entry, reading.words)
        elif reading and look_like_words(reading.words):
            problem = f"the line is parsed as it is, though it may be words with {reading.style}"
            remedy = "If it is, leave only spaces between the words; if not, pass --from text."
            source.notify(problem, remedy, Place(entry.sentence.line))
        yield entry


def _shown_styles(readings: list[MarkedWords | None]) -> set[str]:
    """One sure line shows a style, and so do three or more in doubt with no other among them."""
    marked = list(filter(None, readings))
    is_throughout = len(marked) == len(readings) and sum(look_like_words(each.words) for each in marked) > 2
    return {each.style for each in marked if each.is_sure or is_throughout}


def _marked(entry: SentenceEntry) -> MarkedWords | None:
    _, text, words, _ = entry.sentence
    return marked_words(text) if words is None and not is_list(text) else None


def _listed(entry: SentenceEntry, source: Source) -> Iterator[SentenceEntry]:
    sentences = listed_sentences(entry.sentence.text)
    if sentences is None:
        problem = "the line looks like a list of words, but is cut off or holds something else"
        remedy = 'Write it as ["我", "来"], or pass --from text if it is a sentence.'
        source.fail(source.fault(problem, remedy, Place(entry.sentence.line)))
        return
    for number, content in enumerate(sentences, 1):
        if content:
            reading = marked_words(" ".join(content.split() if isinstance(content, str) else content))
            suffix = f".{number}" * (len(sentences) > 1)
            yield _with(entry, reading.words if reading and reading.is_sure else content, suffix)


def _with(entry: SentenceEntry, content: str | tuple[str, ...], suffix: str = "") -> SentenceEntry:
    line = entry.sentence.line
    sentence = SentenceEntry.of(entry.sentence.id + suffix, line, content, line).sentence
    return entry._replace(sentence=sentence, origin=None)
