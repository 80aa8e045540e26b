"""A sentence made ready for search: all that can be worked out before the first action."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from camr.corpus.graph import Anchor, Piece
from camr.parser.perceptron.anchors import bucket, find_phrase, word_mask
from camr.parser.perceptron.hashing import atom
from camr.parser.perceptron.labels import Labels
from camr.parser.perceptron.shifts import TEMPLATES, Option, describe_options, is_new_number, offer_shifts
from camr.parser.perceptron.treebank import Syntax
from camr.parser.perceptron.usage import Usage, phrase_of
from camr.parser.perceptron.words import describe_words, is_punctuation
from camr.parser.transitions.actions import Action, Shift, ShiftEmpty
from camr.parser.transitions.lexicon import Lexicon


class Marker(NamedTuple):
    """Words that could stand on an edge."""

    anchor: Anchor
    mask: int
    text: int
    seen: int


class Slot(NamedTuple):
    """The Shift actions that could make one node. `first` is the first one's row in the sentence's arrays."""

    actions: list[Action]
    first: int


class PreparedSentence(NamedTuple):
    words: tuple[str, ...]
    table: np.ndarray  # The atoms of each word.
    heads: list[int]  # Each word's head in the dependency tree, or -1. Entry 0 is for no word.
    punctuation: int  # A word mask.
    numbers: int  # A mask of the words that are never passed over, since their values would be lost.
    slots: dict[tuple[int, int], Slot]  # By the word, and how many nodes it has started already.
    shift_places: np.ndarray  # [options, features].
    shift_labels: np.ndarray
    markers: list[list[Marker]]  # By their first word.


@dataclass(frozen=True)
class Preparer:
    usage: Usage
    lexicon: Lexicon
    labels: Labels
    rules: Collection[str]
    bits: int
    features: str

    def prepare(self, words: tuple[str, ...], syntax: Syntax | None, gold: Sequence[Action] = ()) -> PreparedSentence:
        """In training, the `gold` actions are offered too."""
        table = describe_words(words, self.usage, self.lexicon, self.features, syntax)
        slots: dict[tuple[int, int], Slot] = {}
        options: list[tuple[int, Option]] = []
        for place, offers in enumerate(self._offers(words, gold), 1):
            for nth, offer in enumerate(offers):
                slots[place, nth] = Slot([option.action for option in offer], len(options))
                options += [(place, option) for option in offer]
        return PreparedSentence(
            words,
            table,
            [-1, *(token.head for token in syntax)] if syntax else [-1] * (len(words) + 1),
            _mask_of(map(is_punctuation, words)),
            0 if gold else _mask_of(is_new_number(word, self.usage, self.rules) for word in words),
            slots,
            TEMPLATES[self.features, bool(syntax)]
            .places(describe_options(options, words, table, self.usage), self.bits)
            .astype(np.int32),
            np.array([self.labels.number(option.action) for _, option in options]),
            [[], *(self._markers(words, place) for place in range(1, len(words) + 1))],
        )

    def _offers(self, words: tuple[str, ...], gold: Iterable[Action]) -> list[list[list[Option]]]:
        offers = [
            offer_shifts(words, place, self.usage, self.lexicon, self.rules) for place in range(1, len(words) + 1)
        ]
        nth = 0
        for action in gold:
            if isinstance(action, Shift):
                slots = offers[min(action.anchor).word - 1]
                if action.stay and len(slots) == nth + 1:
                    slots.append([Option(ShiftEmpty())])
                if all(option.action != action for option in slots[nth]):
                    slots[nth].append(Option(action))
                nth = nth + 1 if action.stay else 0
        return offers

    def _markers(self, words: Sequence[str], place: int) -> list[Marker]:
        word = words[place - 1]
        anchors: list[Anchor] = [] if is_punctuation(word) else [(Piece(place),)]
        for phrase in self.usage.phrases_by_word.get(word, ()):
            anchors += find_phrase(phrase, place, words)
        phrases = {anchor: phrase_of(anchor, words) for anchor in anchors}
        return [
            Marker(anchor, word_mask(anchor), atom(ascii(phrase)), bucket(self.usage.phrases[phrase]))
            for anchor, phrase in phrases.items()
        ]


def _mask_of(chosen: Iterable[bool]) -> int:
    return sum(1 << place for place, is_chosen in enumerate(chosen, 1) if is_chosen)
