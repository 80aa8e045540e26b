"""The sentences of a file, whatever else it holds: the input of the parser."""

import os
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

from camr.corpus.errors import InputError
from camr.corpus.formats.blocks import Block, iter_blocks
from camr.corpus.formats.detection import sniff
from camr.corpus.formats.headers import read_header
from camr.corpus.formats.tuple_rows import unwrapped
from camr.corpus.limits import MAX_SENTENCE_CHARS
from camr.corpus.text.lines import BadLine, display_name, scan_lines
from camr.corpus.text.source import OnError, Place, Source
from camr.corpus.text.strings import split_sentences, split_words

__all__ = ["Sentence", "iter_sentences", "split_sentences", "split_words"]

Unit = TypeVar("Unit")


class Sentence(NamedTuple):
    """`words` is None for a line of text, which may or may not be segmented."""

    id: str
    text: str
    words: tuple[str, ...] | None
    line: int


def iter_sentences(
    path: str | os.PathLike[str], encoding: str | None = None, on_error: OnError | None = None
) -> Iterator[Sentence]:
    """The sentences of plain lines, of `id<TAB>sentence` lines, or of a corpus, whose graphs are not looked at.

    A line with no id has its number for one. Given `on_error`, a bad sentence is reported to it and reading goes on.
    """
    source = Source(display_name(path), on_error=on_error)
    found, lines = sniff(scan_lines(path, encoding), patient=False)
    if found == "tuples":
        raise InputError("tuples hold no sentences", "Give the file of sentences instead.", path=source.name)
    if found == "json":
        from camr.corpus.formats.json_lines import iter_records

        yield from _checked(iter_records(lines), _from_record, source)
    elif found in ("camr", "penman"):
        yield from _checked(iter_blocks(lines, source), _from_block, source)
    else:
        places = (Place(number, line) for number, line in enumerate(lines, 1))
        filled = (place for place in places if isinstance(place.text, BadLine) or split_words(place.text))
        yield from _checked(filled, _from_line, source)


def _checked(units: Iterable[Unit], read: Callable[[Unit, Source], Sentence], source: Source) -> Iterator[Sentence]:
    for unit in units:
        try:
            sentence = read(unit, source)
            _check(sentence, source)
        except InputError as error:
            source.fail(error)
        else:
            yield sentence


def _check(sentence: Sentence, source: Source) -> None:
    place = Place(sentence.line)
    if not sentence.text.strip():
        raise source.fault(f"sentence {sentence.id} is empty", "Give it words, or remove it.", place)
    if len(sentence.text) > MAX_SENTENCE_CHARS:
        problem = f"the sentence has {len(sentence.text):,} characters, over the limit of {MAX_SENTENCE_CHARS:,}"
        raise source.fault(problem, "Split it into shorter sentences.", place)
    source.check_size(place, words=len(sentence.words or sentence.text.split()))


def _from_line(place: Place, source: Source) -> Sentence:
    if isinstance(place.text, BadLine):
        raise place.text.error
    first, tab, rest = place.text.partition("\t")
    label = split_words(first)
    if tab and len(label) == 1 and _is_id(label[0], rest):
        cell = rest.strip()
        # A spreadsheet wraps a cell that holds quotation marks, and doubles them.
        text = unwrapped(cell) if '""' in cell and '"' not in cell[1:-1].replace('""', "") else cell
        return Sentence(unwrapped(label[0]), " ".join(split_words(text)), None, place.line)
    return Sentence(str(place.line), " ".join(split_words(place.text)), None, place.line)


def _is_id(label: str, rest: str) -> bool:
    """Tabs can also part words or trail a sentence, whose first word must not be taken for an id."""
    cells = sum(1 for cell in rest.split("\t") if cell.strip())
    if label.isascii():
        return cells <= 1 or any(char.isdigit() for char in label)
    return cells == 1 and any(char.isdigit() for char in label)


def _from_block(block: Block, source: Source) -> Sentence:
    header = read_header(block, source)
    line = block.place.line
    if header.words is None:
        raise source.fault("the graph has no sentence", "Add a line '# ::snt WORDS' above it.", block.place)
    return Sentence(header.id or str(line), " ".join(header.words), header.words, line)


def _from_record(place: Place, source: Source) -> Sentence:
    from camr.corpus.formats.json_lines import read_sentence

    sentence_id, text, words = read_sentence(place, source)
    return Sentence(sentence_id or str(place.line), text, words, place.line)
