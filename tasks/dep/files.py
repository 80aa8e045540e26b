"""Sentences from CoNLL files, and back into them."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from camr.corpus.formats.conll import HEAD, LABEL, LONG, Word, read_conll
from camr.corpus.text.output import open_output
from camr.tasks.dep.sentence import Sentence

SAMPLE = Path(__file__).parent / "sample" / "semantic.conll"
_EMPTY_NODE = re.compile(r"\d+\.\d+\s")


def read(path: str | os.PathLike[str], *, encoding: str | None = None) -> list[Sentence]:
    """The sentences of a file, with or without heads. `-` is standard input."""
    return [Sentence(**table._asdict()) for table in read_conll(path, encoding)]


def write(sentences: Iterable[Sentence], path: str | os.PathLike[str] | None) -> None:
    """Write the arcs into the columns that were read, or into ten new ones. `None` is standard output."""
    with open_output(path) as file:
        for sentence in sentences:
            file.write("\n".join(_lines(sentence)) + "\n\n")


def without_dependencies(sentence: Sentence) -> Sentence:
    """The sentence with nothing of the analysis that its file gave, which a prediction must not pass off as its own."""
    words = tuple(Word(word.form, _bare_row(word), _without_empty_nodes(word.before)) for word in sentence.words)
    return replace(sentence, words=words, arcs=(), after=_without_empty_nodes(sentence.after))


def _bare_row(word: Word) -> tuple[tuple[str, ...], ...]:
    """The first row alone, since the others stand for further heads."""
    if not word.rows:
        return ()
    row = word.rows[0]
    ninth, tenth = (cell.strip() for cell in (*row, "", "")[LABEL + 1 : LONG])
    # Column 9 is DEPS in CoNLL-U and PHEAD in CoNLL-X. Column 10 is MISC in the one, and a label in the other.
    is_label = ninth.isdecimal() or tenth in (each[LABEL].strip() for each in word.rows)
    answers = range(HEAD, LONG if is_label else LONG - 1)
    return (tuple("_" if column in answers and cell else cell for column, cell in enumerate(row)),)


def _without_empty_nodes(lines: Iterable[str]) -> tuple[str, ...]:
    """Empty nodes exist only in the enhanced dependencies."""
    return tuple(line for line in lines if not _EMPTY_NODE.match(line))


def _lines(sentence: Sentence) -> Iterator[str]:
    for word, (number, arcs) in zip(sentence.words, sentence.incoming().items(), strict=True):
        yield from word.before
        rows = word.rows or ((str(number), word.form, *"_" * (LONG - 2)),)
        for index, cells in enumerate([(str(arc.head), arc.label) for arc in arcs] or [("_", "_")]):
            row = rows[index] if index < len(rows) else rows[0]
            yield "\t".join((*row[:HEAD], *cells, *row[LABEL + 1 :]))
    yield from sentence.after
