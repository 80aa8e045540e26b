"""Parts of speech and dependencies from CoNLL-X or CoNLL-U files, found by a sentence's words."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from camr.corpus.errors import InputError
from camr.corpus.formats.conll import read_conll
from camr.corpus.text.lines import display_name
from camr.corpus.text.strings import shortened, split_words
from camr.parser.model import Utterance
from camr.parser.text.splitting.look_alikes import with_usual_characters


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
            for syntax in read_syntax(path, encoding):
                words = with_usual_characters(tuple(token.word for token in syntax))
                self._by_words.setdefault(words, syntax)
                self._by_text.setdefault("".join(words), syntax)
        self._name = ", ".join(names)

    def find(self, utterance: Utterance) -> Syntax:
        """Raw text takes the words of the file."""
        words = with_usual_characters(utterance.words)
        syntax = self._by_text.get("".join(words)) if utterance.raw else self._by_words.get(words)
        if syntax is None:
            problem = f"no sentence here has the words {shortened(' '.join(utterance.words))}"
            problem += f" (sentence {utterance.id})" if utterance.id else ""
            raise InputError(problem, "Pass CoNLL for every sentence, split into the same words.", path=self._name)
        return syntax


def read_syntax(path: str | os.PathLike[str], encoding: str | None = None) -> Iterator[Syntax]:
    """Of a word's several heads, the first counts."""
    for table in read_conll(Path(path).expanduser(), encoding, any_width=True):
        arcs, tokens = {arc.dependent: arc for arc in reversed(table.arcs)}, []
        for number, word in enumerate(table.words, 1):
            if number not in arcs:
                problem = f"word {number} ({word.form}) has no head"
                raise InputError(problem, "Fill in columns 7 and 8 for every word.", path=table.path, line=table.line)
            texts = word.form, *word.rows[0][3:5], arcs[number].label
            form, coarse, fine, relation = ("".join(split_words(text)) for text in texts)
            tokens.append(Token(form, coarse if fine in ("", "_") else fine, arcs[number].head, relation))
        yield tuple(tokens)
