"""CoNLL files of eight or ten columns, and CoNLL-U. A word's row repeats for each further head."""

import os
import re
from itertools import chain, pairwise
from typing import NamedTuple

from camr.corpus.errors import InputError
from camr.corpus.text.lines import display_name, read_lines
from camr.corpus.text.strings import shortened, without_invisible

_ID, _FORM, HEAD, LABEL = 0, 1, 6, 7
_SHORT, LONG = 8, 10
_NUMBER = re.compile(r"\d{1,9}")
_NO_WORD = re.compile(r"\d+[-.]\d+\s")  # CoNLL-U's multiword tokens and empty nodes.
_SENTENCE_ID = re.compile(r"#\s*sent_id\s*=\s*(.*\S)")
Block = list[tuple[int, str]]  # Lines, with their numbers.


class Arc(NamedTuple):
    """Words are counted from 1, and a root has the head 0."""

    dependent: int
    head: int
    label: str


class Word(NamedTuple):
    form: str
    rows: tuple[tuple[str, ...], ...] = ()  # Its cells as they were read, to be written back round the arcs.
    before: tuple[str, ...] = ()  # The comments, multiword tokens and empty nodes above it.


class Table(NamedTuple):
    """A sentence. `after` is as `Word.before`, below the last word."""

    words: tuple[Word, ...]
    arcs: tuple[Arc, ...]
    after: tuple[str, ...]
    id: str
    path: str
    line: int


def read_conll(path: str | os.PathLike[str], encoding: str | None = None, any_width: bool = False) -> list[Table]:
    """The sentences of a file, with or without heads. Columns past the tenth are refused, unless `any_width`."""
    name = display_name(path)
    tables: list[Table] = []
    block: Block = []
    has_rows = False
    for number, line in enumerate(chain(read_lines(path, encoding), [""]), 1):
        if _plain(line):
            block.append((number, line))
            has_rows |= not _is_comment(line)
        elif has_rows:  # Comments that stand alone go with the next sentence.
            tables += [_parse(rows, name, any_width) for rows in _sentences(block)]
            block, has_rows = [], False
    if not tables:
        raise InputError("there are no sentences", "Give a CoNLL or CoNLL-U file.", path=name)
    tables[-1] = tables[-1]._replace(after=(*tables[-1].after, *(line for _, line in block)))
    return tables


def _sentences(block: Block) -> list[Block]:
    """Where blank lines are missing, a new word 1 starts a sentence. Rows that are all word 1 are misnumbered."""
    cells = [_plain(text).split()[:2] for _, text in block]
    rows = [place for place, (number, *_) in enumerate(cells) if _NUMBER.fullmatch(number)]
    if all(cells[row][0] == "1" for row in rows):
        return [block]
    starts = [last + 1 for last, row in pairwise(rows) if cells[row][0] == "1" and cells[row] != cells[last]]
    return [block[start:end] for start, end in pairwise((0, *starts, len(block)))]


def _parse(block: Block, path: str, any_width: bool) -> Table:
    words: list[Word] = []
    arcs: dict[Arc, int] = {}
    others: list[str] = []
    for line, text in block:
        if _is_comment(text) or _NO_WORD.match(text):
            others.append(text)
            continue
        try:
            row = _cells(text, any_width)
            _add_row(words, row, others)
            if _plain(row[HEAD]) not in ("", "_"):
                arcs.setdefault(Arc(len(words), _number(row[HEAD], "head"), _plain(row[LABEL]) or "_"), line)
        except InputError as error:
            raise InputError(error.problem, error.remedy, path=path, line=line) from None
        others = []
    if not words:
        raise InputError("the sentence has no words", "Number its words 1, 2, 3.", path=path, line=block[0][0])
    for arc, line in arcs.items():
        if arc.head > len(words):
            problem = f"the head is {arc.head}, but the sentence ends at word {len(words)}"
            raise InputError(problem, "Mend the head, or restore the missing rows.", path=path, line=line)
    ids = [found[1] for text in words[0].before if (found := _SENTENCE_ID.match(text))]
    return Table(tuple(words), tuple(arcs), tuple(others), ids[-1] if ids else "", path, block[0][0])


def _cells(text: str, any_width: bool) -> tuple[str, ...]:
    cells = text.split("\t")
    # Spaces may part the columns, though then no cell can be empty or hold a space.
    if len(cells) < _SHORT and (len(text.split()) in (_SHORT, LONG) or (any_width and len(cells) == 1)):
        cells = text.split()
    if len(cells) < _SHORT or (any(map(_plain, cells[LONG:])) and not any_width):
        problem = f"expected 8 or 10 columns, but {shortened(text)} has {len(cells)}"
        raise InputError(problem, "Part them by tabs, with _ in an empty one. For plain sentences, predict has --text.")
    return tuple(cells)


def _add_row(words: list[Word], row: tuple[str, ...], others: list[str]) -> None:
    number, form = _number(row[_ID], "word's number"), _plain(row[_FORM]) or row[_FORM]
    if not form:
        raise InputError("the word is empty", "Put it in column 2.")
    if number == len(words) + 1:
        words.append(Word(form, (row,), tuple(others)))
    elif words and (number, form) == (len(words), words[-1].form):
        words[-1] = Word(form, (*words[-1].rows, row), (*words[-1].before, *others))
    else:
        remedy = "Number the words from 1, repeat a row only for a further head, and end a sentence with a blank line."
        raise InputError(f"expected word {len(words) + 1}, not word {number} ({form})", remedy)


def _number(cell: str, meaning: str) -> int:
    if not _NUMBER.fullmatch(_plain(cell)):
        remedy = "Column 1 holds the word's number, and column 7 its head's, or 0 for a root."
        raise InputError(f"the {meaning} is {shortened(cell)}, not a whole number", remedy)
    return int(_plain(cell))


def _is_comment(line: str) -> bool:
    return _plain(line).startswith("#")


def _plain(text: str) -> str:
    return without_invisible(text).strip()
