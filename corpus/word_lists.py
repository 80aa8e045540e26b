"""The side files that give tuples their words (`id<TAB>words`) or their lengths (`id<TAB>count`)."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from camr.corpus.errors import InputError
from camr.corpus.formats.tuple_rows import split_cells, whole_number
from camr.corpus.ids import short_id
from camr.corpus.limits import MAX_WORDS
from camr.corpus.sentences import iter_sentences
from camr.corpus.text.lines import display_name, read_lines
from camr.corpus.text.strings import shortened, split_words

Sentences = str | os.PathLike[str] | Mapping[str, Sequence[str]]
Lengths = str | os.PathLike[str] | Mapping[str, int]

_NUMBERED_ID = re.compile(r"\D+\.([0-9]+)")


def word_lookup(
    sentences: Sentences | None, lengths: Lengths | None, encoding: str | None
) -> Callable[[str], tuple[str, ...]] | None:
    """A function from a sentence's id to its words. It raises KeyError with the name of what lacks the id."""
    given = sentences if sentences is not None else lengths
    if given is None:
        return None
    name = "the sentences or lengths given" if isinstance(given, Mapping) else display_name(given)
    # A sentence is kept as one string: a tuple of words takes ten times the memory.
    table: dict[str, Sequence[str] | int] = {}
    if isinstance(given, Mapping):
        table.update((short_id(str(key)), value) for key, value in given.items())
    else:
        entries = _read_sentences(given, encoding) if sentences is not None else _read_lengths(given, encoding)
        for sentence_id, value, line in entries:
            if table.setdefault(short_id(sentence_id), value) != value:
                problem = f"the id {sentence_id!r} stands twice, with different values"
                raise InputError(problem, "Keep one of them.", path=name, line=line)
    by_number = _ids_by_number(table)

    def words_of(sentence_id: str) -> tuple[str, ...]:
        key = short_id(sentence_id)
        value = table.get(key if key in table else by_number.get(key, key))
        if value is None:
            raise KeyError(name)
        if isinstance(value, str):
            return split_words(value)
        return ("",) * value if isinstance(value, int) else tuple(value)

    return words_of


def _ids_by_number(table: Mapping[str, object]) -> dict[str, str]:
    """`12` finds `test_amr.12`, if no other id ends in that number."""
    ids: dict[str, str] = {}
    for key in table:
        if found := _NUMBERED_ID.fullmatch(key):
            ids[found[1]] = found[1] if found[1] in ids else key
    return ids


def _read_sentences(path: str | os.PathLike[str], encoding: str | None) -> Iterator[tuple[str, Sequence[str], int]]:
    # A bad line matters only if a graph needs it, and is then reported as missing.
    for sentence in iter_sentences(path, encoding, on_error=_raise_unless_empty):
        is_text = sentence.words is None or split_words(sentence.text) == sentence.words
        yield whole_number(sentence.id), sentence.text if is_text else sentence.words or (), sentence.line


def _raise_unless_empty(error: InputError) -> None:
    if not error.problem.endswith("is empty"):
        raise error


def _read_lengths(path: str | os.PathLike[str], encoding: str | None) -> Iterator[tuple[str, int, int]]:
    started = False
    for number, line in enumerate(read_lines(path, encoding), 1):
        cells = line.split("\t")
        if len(cells) != 2 or not (cells[0].isdecimal() and cells[1].isdecimal()):
            delimiter = next((mark for mark in "\t;," if mark in line), "")
            cells = [cell for cell in split_cells(line, delimiter) if cell] if delimiter else list(split_words(line))
            cells = [whole_number(cell) for cell in cells]
        if len(cells) == 2 and cells[1].isdecimal() and len(cells[1]) < 10 and int(cells[1]) <= MAX_WORDS:
            started = True
            yield cells[0], int(cells[1]), number
        elif cells and not cells[0].startswith("#") and (started or number > 5 or cells[-1].isdecimal()):
            problem = f"{shortened(line)} is not an id and a count of up to {MAX_WORDS:,} words"
            remedy = "Write 'id<TAB>count' on each line, or pass a file of words as --sentences."
            raise InputError(problem, remedy, path=display_name(path), line=number, text=line)
