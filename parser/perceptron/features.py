"""The features of a state: table 4 of the paper, adapted to Chinese and widened for whole sentences."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from camr.corpus.graph import Node, without_sense
from camr.parser.perceptron.anchors import bucket
from camr.parser.perceptron.hashing import Templates, atom
from camr.parser.perceptron.sentence import PreparedSentence
from camr.parser.perceptron.words import WORD_ATOMS
from camr.parser.transitions.state import State


class Trail(NamedTuple):
    """What the actions so far tell beyond the state. Masks have bit `n` set for word `n`."""

    label: int = -1  # Of the last action.
    before: int = -1  # Of the one before.
    used: int = 0  # The words in an anchor or on an edge.
    nth: int = 0  # How many nodes the next word has started.
    may_pass: bool = True  # The oracle passes a word as soon as it comes to the front, so search does too.


# s: the stack from its top. b: the buffer. l1: the last word read. The others are words that nothing uses yet:
# before s1, after it, before s0 and after it, and the latest inside each of the two that is no punctuation.
# first0 is the first word under s0.
_WORDS = ("s0", "s1", "s2", "b0", "b1", "b2", "l1", "pre1", "post1", "pre0", "post0", "in0", "in1", "first0")
_NODE = ("concept", "kind", "role", "roles", "child")
_OTHERS = ("last", "before", "depth", "swapped", "taken", "apart", "stops", "late", "arc", "open")
_ATOMS = [f"{place}.{name}" for place in _WORDS for name in WORD_ATOMS]
_ATOMS += [f"s{depth}.{name}" for depth in range(3) for name in _NODE] + list(_OTHERS)


def _five(name: str) -> str:
    return f" s1.{name} s0.{name} b0.{name} s1.{name}+s0.{name} s0.{name}+b0.{name} "


_PAPER = _five("word") + _five("suffix") + "s1.concept s0.concept s1.concept+s0.concept"
_SYNTAX = _five("pos") + _five("rel") + _five("off") + "arc arc+s0.rel arc+s1.rel open open+arc s1.pos+s0.pos+b0.pos"
_ADDED = (
    _five("tag")
    + """
    s1.kind+s0.kind s1.kind+s0.kind+b0.rule s2.kind+s1.kind+s0.kind s0.kind+b0.rule+b1.rule s2.tag+s1.kind
    s1.concept+s0.kind s1.kind+s0.concept s1.tag+s0.kind s1.kind+s0.tag s0.kind+b0.word s0.kind+b0.tag
    s1.prefix s0.prefix b1.word b1.tag b0.tag+b1.tag b1.rule+b2.rule s2.concept
    s0.kind+s0.roles s1.kind+s1.roles s0.concept+s0.roles s1.concept+s1.roles s0.role+s1.role s0.child s1.child
    s1.tag+s0.kind+s0.roles s1.kind+s1.roles+s0.tag s1.kind+s1.role+s0.kind+stops s2.kind+s2.role+s1.kind
    s1.kind+s0.kind+apart s1.kind+s0.kind+stops+post0.word s0.kind+late+b0.ahead s1.kind+s0.kind+b0.ahead
    pre1.word+s0.kind post1.word+s0.kind pre0.word+s1.kind post0.word+s0.kind pre1.word+post1.word pre0.word+post0.word
    pre1.word+s0.concept pre0.word+s1.concept post1.word+s1.tag post0.word+b0.tag post0.word+s1.concept
    l1.word+late l1.word+b0.word in0.word+late in1.word+late in0.word+s1.concept b0.marker+late first0.word+late
    last last+before last+b0.rule depth+late+s0.kind depth+post0.word+s0.roles swapped+last taken
"""
)
_TEMPLATES = {
    False: Templates("state", _ATOMS, _PAPER + _ADDED),
    True: Templates("state", _ATOMS, _PAPER + _SYNTAX + _ADDED),
}
# BETWEEN: each word from s1 to s0, and each from s0 to the buffer.
_BETWEEN = [Templates(stretch, WORD_ATOMS, "word") for stretch in ("s1 to s0", "s0 to b0")]
_NO_NODE = (0,) * len(_NODE)
_LEXICAL = WORD_ATOMS.index("prefix") + 1


class Described(NamedTuple):
    places: np.ndarray  # [states, features].
    between: np.ndarray  # [states, 2 stretches, start and end]: rows of `Describer.between`.


class Describer:
    """For a batch of sentences, whose words are laid end to end."""

    def __init__(self, sentences: Sequence[PreparedSentence], has_syntax: bool, bits: int) -> None:
        self._sentences, self._templates, self._bits = sentences, _TEMPLATES[has_syntax], bits
        self._table = np.vstack([sentence.table for sentence in sentences])
        self._starts = np.cumsum([0, *(len(sentence.table) for sentence in sentences)])
        self.between = np.hstack([templates.places(self._table, bits) for templates in _BETWEEN])

    def describe(self, sentences: Sequence[int], states: Sequence[State], trails: Sequence[Trail]) -> Described:
        rows = list(map(_read, [self._sentences[index] for index in sentences], states, trails))
        read = np.array(rows, np.int64)
        places, others = read[:, : len(_WORDS)] + self._starts.take(sentences)[:, None], read[:, len(_WORDS) :]
        words = self._table[places]
        nodes = others[:, : 3 * len(_NODE)].reshape(len(rows), 3, -1)
        concepts, kinds = nodes[:, :, :1], nodes[:, :, 1:2]
        np.copyto(words[:, :3, :_LEXICAL], concepts, where=concepts == kinds)  # Only an implicit node is its own kind.
        atoms = np.hstack((words.reshape(len(rows), -1), others))
        # Where a node is missing, or Swap has turned two round, the stretch is empty.
        ends = places[:, [0, 3]]
        starts = np.where(read[:, [1, 0]] > 0, np.minimum(places[:, [1, 0]] + 1, ends), ends)
        return Described(self._templates.places(atoms, self._bits), np.stack((starts, ends), 2))


@lru_cache(maxsize=1 << 16)
def describe_node(concept: str, is_anchored: bool) -> tuple[int, int]:
    """Its concept and its kind. Abstract concepts are few, so each is a kind."""
    if not is_anchored:
        return (atom(f"implicit {concept}"),) * 2
    if without_sense(concept) != concept:
        return atom(concept), 1
    return atom(concept), 2 if not concept.isascii() else 3 if concept[0].isdigit() else atom(f"abstract {concept}")


@lru_cache(maxsize=1 << 14)
def describe_roles(roles: tuple[str, ...]) -> tuple[int, int]:
    """The newest role, and the set of those that a node can fill but once."""
    core = sorted({role for role in roles if role.startswith(("arg", "op", "snt", "domain", "coref", "name"))})
    return atom(roles[-1] if roles else ""), atom(" ".join(core))


def _node(nodes: tuple[Node, ...], node: int, roles: tuple[str, ...], child: int | None) -> tuple[int, ...]:
    concept, anchor, _, _ = nodes[node]
    newest = 0 if child is None else atom(nodes[child].concept)
    return (*describe_node(concept, bool(anchor)), *describe_roles(roles), newest)


def _read(sentence: PreparedSentence, state: State, trail: Trail) -> tuple[int, ...]:
    """The place of each of _WORDS, then the other atoms. This runs for every hypothesis, so it is spelt out."""
    _, _, _, front, swapped, stack, nodes, places, _, _, _, _ = state
    last, before, used, nth, _ = trail
    free = ~used & ((1 << front) - 2)
    marks = free & ~sentence.punctuation
    depth = len(stack)
    s0 = s1 = s2 = pre1 = post1 = pre0 = post0 = in0 = in1 = first0 = apart = stops = late = arc = is_open = 0
    top = second = third = _NO_NODE
    if depth:
        node, first0, right, roles, child = stack[-1]
        s0, top = min(places[node], len(sentence.words)), _node(nodes, node, roles, child)
        pre0 = first0 - 1 if free >> (first0 - 1) & 1 else 0
        post0 = right + 1 if free >> (right + 1) & 1 else 0
        in0 = _latest(marks, first0, right)
        # Has the clause of s0 ended, or the sentence?
        late = 3 if front > len(sentence.words) else 1 + bool((free & sentence.punctuation) >> right)
        is_open = (sentence.heads[s0] >= front) + 2 * (s0 in sentence.heads[front:])
    if depth > 1:
        node, left, right, roles, child = stack[-2]
        s1, second = min(places[node], len(sentence.words)), _node(nodes, node, roles, child)
        pre1 = left - 1 if free >> (left - 1) & 1 else 0
        post1 = right + 1 if free >> (right + 1) & 1 else 0
        in1 = _latest(marks, left, right)
        apart = bucket(s0 - s1)
        stops = min(((sentence.punctuation & ((1 << s0) - 1)) >> s1).bit_count(), 3)
        arc = 1 + (sentence.heads[s1] == s0) + 2 * (sentence.heads[s0] == s1)
    if depth > 2:
        node, _, _, roles, child = stack[-3]
        s2, third = places[node], _node(nodes, node, roles, child)
    taken = (used >> front & 1) + 2 * nth
    return (
        *(s0, s1, s2, front, front + 1, front + 2, front - 1, pre1, post1, pre0, post0, in0, in1, first0),
        *top,
        *second,
        *third,
        *(last, before, min(depth, 4), min(len(swapped), 2), taken, apart, stops, late, arc, is_open),
    )


def _latest(mask: int, left: int, right: int) -> int:
    place = (mask & ((1 << right) - 1)).bit_length() - 1
    return place if place > left else 0
