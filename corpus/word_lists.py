"""The side files that give tuples their words (`id<TAB>words`) or their lengths (`id<TAB>count`)."""

import os
import re
from collections.abc import Mapping, Sequence
from functools import cached_property

from camr.corpus.errors import InputError, WholeFileError
from camr.corpus.ids import short_id
from camr.corpus.limits import MAX_TITLE_LINES, MAX_WORDS
from camr.corpus.sentences import iter_sentence_entries
from camr.corpus.text.cells import is_numbering, split_cells, whole_number
from camr.corpus.text.lines import display_name, read_lines
from camr.corpus.text.source import Source
from camr.corpus.text.strings import shortened, split_words

Sentences = str | os.PathLike[str] | Mapping[str, Sequence[str]]
Lengths = str | os.PathLike[str] | Mapping[str, int]

_NUMBERED_ID = re.compile(r"\D+\.([0-9]+)")
_ID = re.compile(r"[\w.-]*[0-9]", re.ASCII)


class WordLookup:
    """A function from a sentence's id to its words. It raises KeyError with the name of what lacks the id."""

    def __init__(self, name: str) -> None:
        self.name = name
        # Whether the file has no ids, so that the numbers of its lines must serve.
        self.goes_by_line = False
        # A sentence is kept as one string: a tuple of words takes ten times the memory.
        self._table: dict[str, Sequence[str] | int] = {}
        self._headers: dict[str, InputError] = {}  # Lines that are faults if a graph turns out to need them.

    def __call__(self, sentence_id: str) -> tuple[str, ...]:
        key = short_id(sentence_id)
        value = self._table.get(key if key in self._table else self._by_number.get(key, key))
        if value is None and key in self._headers:
            raise self._headers[key]
        if value is None and self.goes_by_line:
            problem = f"the sentence file has no ids, and the graph's id {shortened(sentence_id)} is no line's number"
            raise WholeFileError(problem, "Write 'id<TAB>words' on each line.", path=self.name)
        if value is None:
            raise KeyError(self.name)
        if isinstance(value, str):
            return split_words(value)
        return ("",) * value if isinstance(value, int) else tuple(value)

    @cached_property
    def _by_number(self) -> dict[str, str]:
        return _ids_by_number(self._table)

    def add(self, sentence_id: str, value: Sequence[str] | int, line: int = 0) -> None:
        if self._table.setdefault(short_id(sentence_id), value) != value:
            problem = f"the id {sentence_id!r} stands twice, with different values"
            raise InputError(problem, "Keep one of them.", path=self.name, line=line)

    def read_sentences(self, path: str | os.PathLike[str], encoding: str | None) -> None:
        has_ids = False
        # An empty sentence matters only if a graph needs it, and is then reported as missing.
        for sentence, has_id, *_ in iter_sentence_entries(
            path, encoding, Source(self.name, on_error=_raise_unless_empty)
        ):
            is_text = sentence.words is None or split_words(sentence.text) == sentence.words
            self.add(whole_number(sentence.id), sentence.text if is_text else sentence.words or (), sentence.line)
            has_ids |= has_id
        self.goes_by_line = bool(self._table) and not has_ids
        if self.goes_by_line and len(self._table) > 1 and is_numbering([self(line)[0] for line in self._table]):
            problem, line = "each line begins with an id, but no tab follows it", int(next(iter(self._table)))
            raise WholeFileError(problem, "Write 'id<TAB>words' on each line.", path=self.name, line=line)

    def read_lengths(self, path: str | os.PathLike[str], encoding: str | None) -> None:
        for number, line in enumerate(read_lines(path, encoding), 1):
            cells = line.split("\t")
            if len(cells) != 2 or not (cells[0].isdecimal() and cells[1].isdecimal()):
                delimiter = next((mark for mark in "\t;," if mark in line), "")
                cells = (
                    [cell for cell in split_cells(line, delimiter) if cell] if delimiter else list(split_words(line))
                )
                cells = [whole_number(cell) for cell in cells]
            if len(cells) == 2 and cells[1].isdecimal() and len(cells[1]) < 10 and int(cells[1]) <= MAX_WORDS:
                self.add(cells[0], int(cells[1]), number)
            elif cells and not cells[0].startswith("#"):
                problem = f"{shortened(line)} is not an id and a count of up to {MAX_WORDS:,} words"
                if len(cells) == 2:
                    problem = f"{shortened(cells[1])} is not a count of up to {MAX_WORDS:,} words"
                remedy = "Write 'id<TAB>count' on each line, or pass a file of words as --sentences."
                error = WholeFileError(problem, remedy, path=self.name, line=number, text=line)
                if self._table or number > MAX_TITLE_LINES or not _may_be_header(cells, "\t" in line):
                    raise error
                self._headers[short_id(cells[0])] = error


def word_lookup(sentences: Sentences | None, lengths: Lengths | None, encoding: str | None) -> WordLookup | None:
    given = sentences if sentences is not None else lengths
    if given is None:
        return None
    lookup = WordLookup("the sentences or lengths given" if isinstance(given, Mapping) else display_name(given))
    if isinstance(given, Mapping):
        for key, value in given.items():
            lookup.add(str(key), value)
    elif sentences is not None:
        lookup.read_sentences(given, encoding)
    else:
        lookup.read_lengths(given, encoding)
    return lookup


def _may_be_header(cells: list[str], has_tab: bool) -> bool:
    """A title may hold a date, but neither it nor a header begins with an id or has a number for its second cell."""
    if cells[-1].isdecimal() or (len(cells) == 2 and has_tab and re.match(r"[-+]?\d", cells[1])):
        return False
    is_series = len(cells) == 2 and cells[0][:-1].isalpha() and cells[0][:-1] == cells[1][:-1]  # V1, V2
    return is_series or not _ID.fullmatch(cells[0]) or (len(cells) != 2 and not has_tab)


def _ids_by_number(table: Mapping[str, object]) -> dict[str, str]:
    """`12` finds `test_amr.12`, if no other id ends in that number."""
    ids: dict[str, str] = {}
    for key in table:
        if found := _NUMBERED_ID.fullmatch(key):
            ids[found[1]] = found[1] if found[1] in ids else key
    return ids


def _raise_unless_empty(error: InputError) -> None:
    if not error.problem.endswith("is empty"):
        raise error
