"""Read the word forms of an inflected language: rows of word, lemma, verb and noun, parted by tabs."""

from pathlib import Path
from typing import NamedTuple

from camr.corpus.errors import InputError
from camr.corpus.text.cells import split_cells, trimmed
from camr.corpus.text.lines import read_lines
from camr.corpus.text.strings import split_words

_REMEDY = "Each row holds a word, its lemma, and any verb and noun that it comes from: wars<TAB>war<TAB>war<TAB>war."


class WordForms(NamedTuple):
    lemmas: dict[str, str]
    verbs: dict[str, str]
    nouns: dict[str, str]


def read_word_forms(path: Path) -> WordForms:
    forms = WordForms({}, {}, {})
    for number, line in enumerate(read_lines(path), 1):
        cells = [split_words(cell) for cell in trimmed(split_cells(line, "\t"))]
        if not any(cells):
            continue
        if not (2 <= len(cells) <= 4 and cells[0]) or max(map(len, cells)) > 1:
            raise InputError("this row is not a word and its forms, one to a cell", _REMEDY, path=path, line=number)
        [word], *bases = cells
        for table, base in zip(forms, bases, strict=False):
            if base and table.setdefault(word, base[0]) != base[0]:
                problem = f"{word} has {table[word]} in this column already"
                raise InputError(problem, "Keep one row for each word.", path=path, line=number)
    if not any(forms):
        raise InputError("the file has no word forms", _REMEDY, path=path)
    return forms
