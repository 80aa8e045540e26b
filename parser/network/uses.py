"""Which uses decoding allows a word, so that no number is lost, taken apart or glued to another."""

from collections.abc import Sequence

import numpy as np

from camr.corpus.graph import Anchor, Piece, anchored_text
from camr.parser.network.plan import WordUse, gold_plan
from camr.parser.network.vocabulary import Vocabulary
from camr.parser.transitions.concept_laws import Experience, holds_number, joins_digits
from camr.parser.transitions.expressions import Expression
from camr.parser.transitions.lexicon import Lexicon


def allowed_uses(words: Sequence[str], vocabulary: Vocabulary) -> np.ndarray:
    """[words, uses]. A word with a number is one node or the end of one, or is used as it was in training."""
    allowed = np.ones((len(words), len(vocabulary.uses)), bool)
    whole = [use in (WordUse(((),)), WordUse(tail=())) for use in vocabulary.uses]
    for row, word in enumerate(words if vocabulary.experience.reads_numbers else ()):
        if holds_number(word):
            allowed[row] = whole
            allowed[row, list(vocabulary.use_tallies.get(word, ()))] = True
    return allowed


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
