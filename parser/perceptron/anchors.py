"""Find a phrase in a sentence, and hold sets of words as bit masks."""

from collections.abc import Sequence

from camr.corpus.graph import Anchor, Piece
from camr.parser.perceptron.usage import Phrase

_WIDEST_GAP = 24
_MOST_MATCHES = 3


def find_phrase(phrase: Phrase, place: int, words: Sequence[str]) -> list[Anchor]:
    """The nearest few anchors that spell a phrase whose first word stands at `place`."""
    anchors: list[Anchor] = [(Piece(place, phrase[0][1]),)]
    for word, chars in phrase[1:]:
        anchors = [
            (*anchor, Piece(later, chars))
            for anchor in anchors
            for later, text in enumerate(words[anchor[-1].word : anchor[-1].word + _WIDEST_GAP], anchor[-1].word + 1)
            if text == word
        ][:_MOST_MATCHES]
    return anchors


def word_mask(anchor: Anchor) -> int:
    """Bit `n` is set for word `n`."""
    mask = 0
    for place, _ in anchor:
        mask |= 1 << place
    return mask


def words_from(start: int, end: int) -> int:
    """The mask of the words from `start` up to, but not including, `end`."""
    return (1 << end) - (1 << start) if start < end else 0


def has_word(mask: int, place: int) -> int:
    return mask >> place & 1


def last_word(mask: int) -> int:
    return mask.bit_length() - 1 if mask else 0


def bucket(size: int) -> int:
    """Distances and counts grow coarser as they grow, and keep their sign."""
    return size if -5 < size < 5 else min(abs(size).bit_length() + 2, 8) * (1 if size > 0 else -1)
