"""A sentence made ready for search: all that can be worked out before the first action."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from camr.corpus.graph import Anchor, Piece
from camr.parser.model import Mention
from camr.parser.perceptron.anchors import bucket, find_phrase, word_mask
from camr.parser.perceptron.hashing import atom
from camr.parser.perceptron.labels import Labels
from camr.parser.perceptron.shifts import (
    TEMPLATES,
    Option,
    describe_options,
    lawful_options,
    node_options,
    offer_shifts,
)
from camr.parser.perceptron.treebank import Syntax
from camr.parser.perceptron.usage import Usage, phrase_of
from camr.parser.perceptron.words import describe_words, is_punctuation
from camr.parser.transitions.actions import Action, Shift, ShiftEmpty
from camr.parser.transitions.concept_laws import holds_number
from camr.parser.transitions.expressions import Expression, find_expressions
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.rules import Number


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
    expressions: dict[int, Expression]  # The same.


@dataclass(frozen=True)
class Preparer:
    usage: Usage
    lexicon: Lexicon
    labels: Labels
    rules: Collection[str]
    bits: int
    features: str

    def prepare(
        self,
        words: tuple[str, ...],
        syntax: Syntax | None,
        gold: Sequence[Action] = (),
        mentions: Sequence[Mention] = (),
    ) -> PreparedSentence:
        """In training, the `gold` actions are offered too, and the laws of decoding do not hold."""
        expressions = [] if gold else find_expressions(words, self.usage.experience, mentions)
        table = describe_words(words, self.usage, self.lexicon, self.features, syntax)
        slots: dict[tuple[int, int], Slot] = {}
        options: list[tuple[int, Option]] = []
        for place, offers in enumerate(self._gold_offers(words, gold) if gold else self._offers(words, expressions), 1):
            for nth, offer in enumerate(offers):
                slots[place, nth] = Slot([option.action for option in offer], len(options))
                options += [(place, option) for option in offer]
        return PreparedSentence(
            words,
            table,
            [-1, *(token.head for token in syntax)] if syntax else [-1] * (len(words) + 1),
            _mask_of(map(is_punctuation, words)),
            0 if gold else _mask_of(self._holds_value(word, slots[place, 0]) for place, word in enumerate(words, 1)),
            slots,
            TEMPLATES[self.features, bool(syntax)]
            .places(describe_options(options, words, table, self.usage), self.bits)
            .astype(np.int32),
            np.array([self.labels.number(option.action) for _, option in options]),
            [[], *(self._markers(words, place) for place in range(1, len(words) + 1))],
            {expression.first: expression for expression in expressions},
        )

    def _holds_value(self, word: str, slot: Slot) -> bool:
        return (
            Number.name in self.rules
            and holds_number(word)
            and len(slot.actions) > 1
            and not self.usage.was_passed(word)
        )

    def _options(self, words: tuple[str, ...]) -> Iterator[tuple[int, list[list[Option]]]]:
        for place in range(1, len(words) + 1):
            yield place, node_options(words, place, self.usage, self.lexicon, self.rules)

    def _offers(self, words: tuple[str, ...], expressions: Sequence[Expression]) -> Iterator[list[list[Option]]]:
        """An expression is scored as its first Shift."""
        firsts = {expression.first: expression for expression in expressions}
        fixed = {place for expression in expressions for place in expression.places}
        for place, options in self._options(words):
            if place in firsts:
                lawful = [self._first_shifts(firsts[place], words, options[0])]
            else:
                lawful = lawful_options(options, words, self.usage.experience, fixed)
            yield offer_shifts(words, place, lawful, self.usage)

    def _first_shifts(self, expression: Expression, words: tuple[str, ...], options: list[Option]) -> list[Option]:
        own = expression.shifts[0]
        if not expression.takes_any_rule:
            return [Option(own)]
        [lawful] = lawful_options([options], words, self.usage.experience, ())
        alike = [
            each
            for each in lawful
            if isinstance(shift := each.action, Shift) and shift == Shift(shift.rule, own.anchor)
        ]
        return alike or [Option(own)]

    def _gold_offers(self, words: tuple[str, ...], gold: Iterable[Action]) -> list[list[list[Option]]]:
        offers = [offer_shifts(words, place, options, self.usage) for place, options in self._options(words)]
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
