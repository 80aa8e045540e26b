"""Parts of speech and dependencies from CoNLL-X or CoNLL-U files, found by a sentence's words."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from camr.corpus.errors import InputError
from camr.corpus.text.lines import display_name, read_lines
from camr.corpus.text.strings import shortened, split_words
from camr.parser.model import Utterance

_COLUMNS = 8
_REMEDY = (
    "Give each word a row of tab-separated CoNLL columns: number, word, lemma, two tags, features, head, relation."
)
# CoNLL-U's rows for a token of several words, and for an empty node.
_NO_WORD = re.compile(r"[0-9]+[-.][0-9]+")
_NUMBER = re.compile(r"[0-9]{1,9}")


class Token(NamedTuple):
    word: str
    pos: str
    head: int
    relation: str


Syntax = tuple[Token, ...]


class Treebank:
    """Of two analyses of one sentence, the first counts."""

    def __init__(self, paths: Iterable[str | os.PathLike[str]], encoding: str | None = None) -> None:
        self._by_words: dict[tuple[str, ...], Syntax] = {}
        self._by_text: dict[str, Syntax] = {}
        names = []
        for path in paths:
            names.append(display_name(path))
            for syntax in read_conll(path, encoding):
                words = tuple(token.word for token in syntax)
                self._by_words.setdefault(words, syntax)
                self._by_text.setdefault("".join(words), syntax)
        self._name = ", ".join(names)

    def find(self, utterance: Utterance) -> Syntax:
        """Raw text takes the words of the file."""
        syntax = self._by_text.get("".join(utterance.words)) if utterance.raw else self._by_words.get(utterance.words)
        if syntax is None:
            problem = f"no sentence here has the words {shortened(' '.join(utterance.words))}"
            problem += f" (sentence {utterance.id})" if utterance.id else ""
            raise InputError(problem, "Pass CoNLL for every sentence, split into the same words.", path=self._name)
        return syntax


def read_conll(path: str | os.PathLike[str], encoding: str | None = None) -> Iterator[Syntax]:
    name, count = display_name(path), 0
    rows: list[tuple[int, Token]] = []
    for number, line in enumerate(chain(read_lines(Path(path).expanduser(), encoding), [""]), 1):
        parted = line.strip().split("\t") if "\t" in line else line.split()
        cells = ["".join(split_words(cell)) for cell in parted]
        if rows and (not any(cells) or cells[0] == "1"):
            yield _whole(rows, name)
            rows, count = [], count + 1
        if not any(cells) or cells[0].startswith("#") or _NO_WORD.fullmatch(cells[0]):
            continue
        if len(cells) < _COLUMNS or not cells[1] or not _NUMBER.fullmatch(cells[6]):
            raise InputError("this row lacks a word, a head or a relation", _REMEDY, path=name, line=number)
        if cells[0] != str(len(rows) + 1):
            problem = f"word {len(rows) + 1} should come here, not {shortened(cells[0])}"
            raise InputError(problem, "Number each sentence's words from 1, a row each.", path=name, line=number)
        rows.append((number, Token(cells[1], cells[3] if cells[4] in ("", "_") else cells[4], int(cells[6]), cells[7])))
    if not count:
        raise InputError("the file has no sentences", _REMEDY, path=name)


def _whole(rows: list[tuple[int, Token]], name: str) -> Syntax:
    for line, token in rows:
        if token.head > len(rows):
            problem = f"the head is word {token.head}, but the sentence has {len(rows)}"
            raise InputError(
                problem, "Mend the head, or remove a blank line inside the sentence.", path=name, line=line
            )
    return tuple(token for _, token in rows)
