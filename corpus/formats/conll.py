"""CoNLL files of eight or ten columns, and CoNLL-U. A word's row repeats for each further head."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from camr.corpus.errors import InputError
from camr.corpus.limits import MAX_EDGES, MAX_TITLE_LINES
from camr.corpus.text.cells import is_sentence
from camr.corpus.text.lines import display_name, read_lines
from camr.corpus.text.source import Place, SentenceEntry, Source
from camr.corpus.text.strings import shortened, without_invisible

_ID, _FORM, HEAD, LABEL = 0, 1, 6, 7
_SHORT, LONG = 8, 10
_NUMBER = re.compile(r"\d{1,9}")
_NO_WORD = re.compile(r"\d+[-.]\d+\s")  # CoNLL-U's multiword tokens and empty nodes.
_SENTENCE_ID = re.compile(r"#\s*sent_id\s*=\s*(.*\S)")
_BARE_ID = re.compile(r"#(\S*[0-9])")
_FIRST, _HEAD = re.compile(r"1(?:-[0-9]+)?|0\.1"), re.compile(r"[0-9]+|_")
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
    for block in _blocks(read_lines(path, encoding)):
        if not all(_is_comment(line) for _, line in block):
            tables.append(_parse(block, name, any_width))
        elif tables:
            tables[-1] = tables[-1]._replace(after=(*tables[-1].after, *(line for _, line in block)))
    if not tables:
        raise InputError("there are no sentences", "Give a CoNLL or CoNLL-U file.", path=name)
    return tables


def opens_conll(line: str, following: Iterator[str]) -> bool:
    """A wide table can be numbered too, but has sentences in its cells."""
    if _SENTENCE_ID.match(line):
        return next((text for text in following if not _is_comment(text)), "").count("\t") >= _SHORT - 1
    cells = line.split("\t") if "\t" in line else line.split()
    is_wide = len(cells) >= _SHORT if "\t" in line else len(cells) in (_SHORT, LONG) and "_" in cells
    if not (is_wide and _FIRST.fullmatch(cells[0].strip()) and _HEAD.fullmatch(cells[HEAD].strip())):
        return False
    return cells[:LONG].count("_") > 1 or not any(map(is_sentence, cells[:LONG]))


def read_sentences(lines: Iterator[str], source: Source) -> Iterator[SentenceEntry]:
    """The words alone. A sentence with no id has its place in the file for one."""
    blocks = (block for block in _blocks(_without_title(lines, source)) if not all(_is_comment(t) for _, t in block))
    return source.read_each(enumerate(blocks, 1), _sentence, lambda unit: [line for line, _ in unit[1]])


def _without_title(lines: Iterator[str], source: Source) -> Iterator[str]:
    titles: list[Place] = []
    for number, line in enumerate(lines, 1):
        if not _plain(line) or _is_comment(line):
            yield line
        elif _plain(line)[0].isdecimal() and len(line.split()) >= _SHORT:
            for title in titles:
                source.notify("the line stands above the first word, and is not parsed", "Begin it with '#'.", title)
            yield from chain([line], lines)
            return
        elif len(titles) < MAX_TITLE_LINES:
            titles.append(Place(number, line))
            yield ""
        else:
            break
    if titles:
        raise source.wrong_format("CoNLL", titles[0])


def _sentence(unit: tuple[int, Block], source: Source) -> SentenceEntry:
    number, block = unit
    if len(block) > MAX_EDGES:
        problem = f"the sentence is over the limit of {MAX_EDGES:,} lines"
        raise source.fault(problem, "End each sentence with a blank line.", Place(block[0][0]))
    table = _parse(block, source.name, any_width=True, with_arcs=False)
    # The shared task's files give the id alone: #export_amr.2580.
    bare = (found[1] for text in table.words[0].before if (found := _BARE_ID.fullmatch(_plain(text))))
    words = tuple(re.sub(r"\s", "_", word.form) for word in table.words)
    return SentenceEntry.of(table.id or next(bare, ""), number, words, table.line)


def _blocks(lines: Iterable[str]) -> Iterator[Block]:
    """Each sentence's lines, with the comments above it. Where a blank line is missing, a new word 1 starts one."""
    block: Block = []
    starts: list[int] = []
    last, end, has_rows, has_later_words = None, 0, False, False
    for number, line in enumerate(lines, 1):
        cells = _plain(line).split()[:2]
        if not cells:
            if has_rows:
                yield block
                block, starts, last, has_rows, has_later_words = [], [], None, False, False
            continue
        if _NUMBER.fullmatch(cells[0]):
            # Rows that are all word 1 are misnumbered, not sentences, so the cuts wait for a word 2.
            has_later_words |= cells[0] != "1"
            if cells[0] == "1" and last not in (None, cells) and len(block) <= MAX_EDGES:
                starts.append(end)
            last, end = cells, len(block) + 1
        has_rows |= not _is_comment(line)
        if len(block) <= MAX_EDGES:
            block.append((number, line))
        if starts and has_later_words:
            yield from (block[start:stop] for start, stop in pairwise((0, *starts)))
            block, end, starts = block[starts[-1] :], end - starts[-1], []
    if block:
        yield block


def _parse(block: Block, path: str, any_width: bool, with_arcs: bool = True) -> Table:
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
            if with_arcs and _plain(row[HEAD]) not in ("", "_"):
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
        raise InputError(
            problem, "Part them by tabs, with _ in an empty one. For plain sentences, dep predict has --text."
        )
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
