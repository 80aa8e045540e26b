"""The atoms of each word: what features may say of it wherever the parser stands."""

import unicodedata
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from camr.corpus.text.strings import has_chinese
from camr.parser.perceptron.hashing import atom
from camr.parser.perceptron.treebank import Syntax
from camr.parser.perceptron.usage import RELATION, Usage
from camr.parser.transitions.lexicon import Lexicon

# An implicit node has its concept for each of the first five.
WORD_ATOMS = ("word", "suffix", "rule", "tag", "prefix", "shape", "ahead", "marker", "pos", "rel", "off")
# Rows past the last word, so that a feature may look ahead of it. Row 0 stands for no word.
END_ROWS = 4
_FARTHEST_HEAD = 8


def is_punctuation(word: str) -> bool:
    return unicodedata.category(word[0])[0] == "P"


def describe_words(
    words: Sequence[str], usage: Usage, lexicon: Lexicon, features: str, syntax: Syntax | None
) -> np.ndarray:
    """[1 + words + END_ROWS, WORD_ATOMS]."""
    rows = [[1] * len(WORD_ATOMS)] * END_ROWS
    # Read backwards: the punctuation that ends the clause, the predicates before that, and its next relation word.
    stop, predicates, marker = "", 0, ""
    for place in range(len(words), 0, -1):
        word = words[place - 1]
        rule, role = usage.usual(word)
        if is_punctuation(word):
            stop, predicates, marker = word, 0, ""
        predicates += rule == "DICT_PRED"
        marker = word if rule == RELATION else marker
        shape = f"{_letters(word)} {min(len(word), 4)} {word in lexicon.senses}"
        seen = word if usage.count(word) else ""
        texts = [seen, word[-1], rule, f"{rule} {role}", word[0], shape, f"{stop} {min(predicates, 2)}", marker]
        if features == "paper":
            texts[:2] = lexicon.lemma(word), word[-1] if has_chinese(word) else word[-3:]
        if syntax:
            _, pos, head, relation = syntax[place - 1]
            texts += pos, relation, str(max(-_FARTHEST_HEAD, min(head - place, _FARTHEST_HEAD)) if head else 0)
        rows.append([*map(atom, texts), *[0] * (len(WORD_ATOMS) - len(texts))])
    return np.array([[2] * len(WORD_ATOMS), *reversed(rows)], np.int64)


def char_class(char: str) -> str:
    """Digit, numeral, cased letter, or Unicode's major category, in which a Chinese character is L."""
    if char.isdecimal():
        return "0"
    if char in "零〇一二两三四五六七八九十百千万亿":
        return "N"
    return "a" if char.lower() != char.upper() else unicodedata.category(char)[0]


def _letters(word: str) -> str:
    return "".join(kind for kind, _ in groupby(map(char_class, word)))[:3]
