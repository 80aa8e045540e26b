"""CoNLL files of eight or ten columns, and CoNLL-U. A word's row repeats for each further head."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from camr.corpus.errors import InputError
from camr.corpus.text.lines import display_name, read_lines
from camr.corpus.text.output import open_output
from camr.corpus.text.strings import shortened, without_invisible
from camr.tasks.dep.sentence import Arc, Sentence, Word

SAMPLE = Path(__file__).parent / "sample" / "semantic.conll"

_ID, _FORM, _HEAD, _LABEL = 0, 1, 6, 7
_SHORT, _LONG = 8, 10
_NUMBER = re.compile(r"\d{1,9}")
_NO_WORD = re.compile(r"\d+[-.]\d+\s")  # CoNLL-U's multiword tokens and empty nodes.
_SENTENCE_ID = re.compile(r"#\s*sent_id\s*=\s*(.*\S)")


def read(path: str | os.PathLike[str], *, encoding: str | None = None) -> list[Sentence]:
    """The sentences of a file, with or without heads. `-` is standard input."""
    name = display_name(path)
    sentences: list[Sentence] = []
    block: list[tuple[int, str]] = []
    has_rows = False
    for number, line in enumerate(chain(read_lines(path, encoding), [""]), 1):
        if _plain(line):
            block.append((number, line))
            has_rows |= not _is_comment(line)
        elif has_rows:  # Comments that stand alone go with the next sentence.
            sentences.append(_parse(block, name))
            block, has_rows = [], False
    if not sentences:
        raise InputError("there are no sentences", "Give a CoNLL or CoNLL-U file.", path=name)
    sentences[-1] = replace(sentences[-1], after=(*sentences[-1].after, *(line for _, line in block)))
    return sentences


def write(sentences: Iterable[Sentence], path: str | os.PathLike[str] | None) -> None:
    """Write the arcs into the columns that were read, or into ten new ones. `None` is standard output."""
    with open_output(path) as file:
        for sentence in sentences:
            file.write("\n".join(_lines(sentence)) + "\n\n")


def _lines(sentence: Sentence) -> Iterator[str]:
    for word, (number, arcs) in zip(sentence.words, sentence.incoming().items(), strict=True):
        yield from word.before
        rows = word.rows or ((str(number), word.form, *"_" * (_LONG - 2)),)
        for index, cells in enumerate([(str(arc.head), arc.label) for arc in arcs] or [("_", "_")]):
            row = rows[index] if index < len(rows) else rows[0]
            yield "\t".join((*row[:_HEAD], *cells, *row[_LABEL + 1 :]))
    yield from sentence.after


def _parse(block: list[tuple[int, str]], path: str) -> Sentence:
    words: list[Word] = []
    arcs: dict[Arc, int] = {}
    others: list[str] = []
    for line, text in block:
        if _is_comment(text) or _NO_WORD.match(text):
            others.append(text)
            continue
        try:
            row = _cells(text)
            _add_row(words, row, others)
            if _plain(row[_HEAD]) not in ("", "_"):
                arcs.setdefault(Arc(len(words), _number(row[_HEAD], "head"), _plain(row[_LABEL]) or "_"), line)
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
    return Sentence(tuple(words), tuple(arcs), tuple(others), ids[-1] if ids else "", path, block[0][0])


def _cells(text: str) -> tuple[str, ...]:
    cells = text.split("\t")
    # Spaces may part the columns, though then no cell can be empty or hold a space.
    if len(cells) < _SHORT and len(text.split()) in (_SHORT, _LONG):
        cells = text.split()
    if len(cells) < _SHORT or any(map(_plain, cells[_LONG:])):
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
