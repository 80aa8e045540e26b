"""Which uses decoding allows a word, so that no number is lost, taken apart or glued to another."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from camr.corpus.graph import Anchor, Piece, anchored_text
from camr.parser.network.inputs.shift_plan import WordUse, gold_plan
from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.text.values.spelling import DIGIT, SCALE
from camr.parser.transitions.concept_laws import Experience, holds_number, joins_digits
from camr.parser.transitions.expressions import Expression
from camr.parser.transitions.lexicon import Lexicon

_VALUE_CHAR = re.compile(rf"[^\u4e00-\u9fff]|{DIGIT}|{SCALE}|[点分之年月日号]")


def allowed_uses(words: Sequence[str], vocabulary: Vocabulary) -> np.ndarray:
    """[words, uses]. A number goes whole into one node, unless training used the word otherwise."""
    allowed = np.ones((len(words), len(vocabulary.uses)), bool)
    for row, word in enumerate(words):
        if vocabulary.experience.reads_numbers and holds_number(word):
            value = frozenset(found.end() for found in _VALUE_CHAR.finditer(word))
            allowed[row] = [_keeps_whole(use, value) for use in vocabulary.uses]
            allowed[row, list(vocabulary.use_tallies.get(word, ()))] = True
        if "-" in word:
            texts = ((anchored_text((Piece(1, head),), (word,)) for head in use.heads) for use in vocabulary.uses)
            allowed[row] &= [not any(map(vocabulary.experience.is_bare_hyphen, own)) for own in texts]
    return allowed


@lru_cache(maxsize=1 << 12)
def _keeps_whole(use: WordUse, chars: frozenset[int]) -> bool:
    parts = [*use.heads, *([] if use.tail is None else [use.tail])]
    holders = [part for part in parts if not part or not chars.isdisjoint(part)]
    return len(holders) == 1 and (not holders[0] or chars.issubset(holders[0]))


def fixed_uses(words: tuple[str, ...], expressions: Sequence[Expression]) -> dict[int, WordUse]:
    """Those of the expressions' words, by their places."""
    uses = (
        gold_plan(words, (shift for each in expressions for shift in each.shifts), Lexicon()).uses
        if expressions
        else []
    )
    return {place: uses[place - 1] for each in expressions for place in each.places}


def may_extend(anchor: Anchor, tail: Piece, words: Sequence[str], experience: Experience) -> bool:
    """A number is joined only to its neighbour, and never digit to digit."""
    text, more = anchored_text(anchor, words), anchored_text((tail,), words)
    is_apart = tail.word > anchor[-1].word + 1 and (holds_number(text) or holds_number(more))
    return not (is_apart or joins_digits(text, more)) or bool(experience.rules_of(text + more))
