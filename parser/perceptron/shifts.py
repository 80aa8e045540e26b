"""The Shift actions offered at each word, and their features in the words around it."""

from collections.abc import Collection, Container, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from camr.corpus.graph import Piece, anchored_text
from camr.parser.perceptron.anchors import bucket, find_phrase
from camr.parser.perceptron.hashing import Templates, atom
from camr.parser.perceptron.usage import EMPTY, Usage
from camr.parser.perceptron.words import WORD_ATOMS, is_punctuation
from camr.parser.text.values.numerals import is_only_a_number
from camr.parser.transitions.actions import Action, Shift, ShiftEmpty
from camr.parser.transitions.concept_laws import Experience
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.rules import DictNoun, DictPred, Known, Lemma, Name, Number, Rule

_MOST_SEEN = 10
_LONGEST_NAME = 3
_AROUND = ("l2", "l1", "w", "r1", "r2", "end", "after")
_ATOMS = ["name", "rule", "form", "all", "gap", "seen", "share", "stops"]
_ATOMS += [f"{place}.{name}" for place in _AROUND for name in WORD_ATOMS]
_PLAIN = """
    all name+form+gap name+form+seen share share+seen name+share+seen form+gap+stops all+stops
    all+w.word all+w.suffix all+w.prefix name+form+w.shape all+w.tag all+w.shape name+w.word
    all+l1.word all+r1.word all+l1.tag all+r1.tag all+l2.tag all+r2.tag name+l1.rule+r1.rule all+r1.ahead
    all+w.word+l1.word all+w.word+r1.word all+w.word+l1.rule all+w.word+r1.rule all+w.word+r1.ahead
    name+form+end.tag form+end.word+after.word form+end.word+after.rule
"""
_SYNTAX = "all+w.pos name+form+w.pos+end.pos all+w.rel name+w.pos+r1.pos name+l1.pos+w.pos all+w.word+w.pos"
# The paper's Shift has no anchor to choose, so these only tell apart the options that have one label.
_PAPER = Templates("shift", _ATOMS, "form form+w.word")
TEMPLATES = {
    ("all", False): Templates("shift", _ATOMS, _PLAIN),
    ("all", True): Templates("shift", _ATOMS, f"{_PLAIN} {_SYNTAX}"),
    ("paper", False): _PAPER,
    ("paper", True): _PAPER,
}


class Option(NamedTuple):
    action: Shift | ShiftEmpty
    seen: int = 0  # How often the corpus treats the word so.


def offer_shifts(words: tuple[str, ...], place: int, options: list[list[Option]], usage: Usage) -> list[list[Option]]:
    """The options for the word's first node, its second, and so on. Each list starts with Shift(EMPTY)."""
    if place == len(words) and not options[0]:
        options[0].append(Option(Shift(Known("thing"), (Piece(place),))))  # A graph needs a node.
    passed = usage.was_passed(words[place - 1])
    return [[Option(ShiftEmpty(), 0 if nth else passed), *slot] for nth, slot in enumerate(options)]


def lawful_options(
    options: list[list[Option]], words: tuple[str, ...], experience: Experience, fixed: Container[int]
) -> list[list[Option]]:
    """Those that decoding may take. `fixed` has the words of the expressions."""

    def is_lawful(shift: Action) -> bool:
        assert isinstance(shift, Shift)
        pieces = [anchored_text((piece,), words) for piece in shift.anchor]
        return experience.may_apply(shift.rule, pieces) and not any(word in fixed for word, _ in shift.anchor)

    return [[option for option in slot if is_lawful(option.action)] for slot in options]


def node_options(
    words: tuple[str, ...], place: int, usage: Usage, lexicon: Lexicon, enabled: Collection[str]
) -> list[list[Option]]:
    """Those that the corpus and the rules give the word."""
    word = words[place - 1]
    slots: list[dict[Shift, int]] = [{}]
    for pattern in usage.patterns_by_word.get(word, ()):
        slots += [{} for _ in range(pattern.nth + pattern.stay + 1 - len(slots))]
        for anchor in find_phrase(pattern.phrase, place, words)[:2]:
            if len(slots[pattern.nth]) < _MOST_SEEN:
                slots[pattern.nth][Shift(pattern.rule, anchor, pattern.stay)] = usage.patterns[pattern]
    for rule, length in _general_rules(words, place, usage, lexicon, enabled):
        if rule.name in enabled and place + length <= len(words) + 1:
            slots[0].setdefault(Shift(rule, tuple(map(Piece, range(place, place + length)))), 0)
    return [
        [Option(shift, seen) for shift, seen in slot.items() if shift.rule.make(shift.anchor, words, lexicon)]
        for slot in slots
    ]


def _is_new_number(word: str, usage: Usage, enabled: Collection[str]) -> bool:
    return not usage.count(word) and Number.name in enabled and is_only_a_number(word)


def _general_rules(
    words: Sequence[str], place: int, usage: Usage, lexicon: Lexicon, enabled: Collection[str]
) -> Iterator[tuple[Rule, int]]:
    """The rules that may suit a word whatever the corpus says of it, each with its anchor's number of words."""
    word = words[place - 1]
    if _is_new_number(word, usage, enabled):
        yield Number(), 1
        return
    yield from ((rule, 1) for rule in (Lemma(), Number(), DictNoun()))
    if is_punctuation(word):
        return
    yield from ((DictPred(sense), 1) for sense in lexicon.senses.get(word, ["-01"])[:_MOST_SEEN])
    if place < len(words):
        yield from ((rule, 2) for rule in usage.tails.get(words[place], ()))
        yield from ((DictPred(sense), 2) for sense in lexicon.senses.get(word + words[place], [])[:1])
    if usage.has_names and (usage.count(word) < 3 or usage.usual(word)[0] == Name.name):
        yield from ((Name(), length) for length in range(1, _LONGEST_NAME + 1))


def describe_options(
    options: Sequence[tuple[int, Option]], words: Sequence[str], table: np.ndarray, usage: Usage
) -> np.ndarray:
    """The atoms of options, each given with its word's place. `table` holds the words' atoms."""
    own, around = [], []
    for place, (action, seen) in options:
        name, rule, form, end = EMPTY, EMPTY, "", place
        if isinstance(action, Shift):
            first, *later = sorted(action.anchor)
            name, rule, end = action.rule.name, str(action.rule), max(action.anchor).word
            form = f"{first.chars} {len(later)} {action.stay}"
        whole = f"{rule} {form} {words[end - 1] if end > place and name != Name.name else ''}"
        total = usage.count(words[place - 1])
        share = -(-5 * seen // total) if seen else -min(total.bit_length(), 4) - 1
        stops = sum(map(is_punctuation, words[place : end - 1]))
        own.append((*map(atom, (name, rule, form, whole)), bucket(end - place), bucket(seen), share, min(stops, 2)))
        around.append((max(place - 2, 0), place - 1, place, place + 1, place + 2, end, end + 1))
    return np.hstack((own, table[np.array(around)].reshape(len(own), -1)))
