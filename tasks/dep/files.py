"""Sentences from CoNLL files, and back into them."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from camr.corpus.formats.conll import HEAD, LABEL, LONG, read_conll
from camr.corpus.text.output import open_output
from camr.tasks.dep.sentence import Sentence

SAMPLE = Path(__file__).parent / "sample" / "semantic.conll"


def read(path: str | os.PathLike[str], *, encoding: str | None = None) -> list[Sentence]:
    """The sentences of a file, with or without heads. `-` is standard input."""
    return [Sentence(**table._asdict()) for table in read_conll(path, encoding)]


def write(sentences: Iterable[Sentence], path: str | os.PathLike[str] | None) -> None:
    """Write the arcs into the columns that were read, or into ten new ones. `None` is standard output."""
    with open_output(path) as file:
        for sentence in sentences:
            file.write("\n".join(_lines(sentence)) + "\n\n")


def _lines(sentence: Sentence) -> Iterator[str]:
    for word, (number, arcs) in zip(sentence.words, sentence.incoming().items(), strict=True):
        yield from word.before
        rows = word.rows or ((str(number), word.form, *"_" * (LONG - 2)),)
        for index, cells in enumerate([(str(arc.head), arc.label) for arc in arcs] or [("_", "_")]):
            row = rows[index] if index < len(rows) else rows[0]
            yield "\t".join((*row[:HEAD], *cells, *row[LABEL + 1 :]))
    yield from sentence.after
