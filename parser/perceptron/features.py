"""The features of a state: table 4 of the paper, adapted to Chinese and widened for whole sentences."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from camr.corpus.graph import without_sense
from camr.parser.perceptron.anchors import bucket, has_word, last_word, words_from
from camr.parser.perceptron.hashing import Templates, atom
from camr.parser.perceptron.sentence import PreparedSentence
from camr.parser.perceptron.words import WORD_ATOMS
from camr.parser.transitions.state import Item, State


class Trail(NamedTuple):
    """What the actions so far tell beyond the state. Masks have bit `n` set for word `n`."""

    label: int = -1  # Of the last action.
    before: int = -1  # Of the one before.
    used: int = 0  # The words in an anchor or on an edge.
    nth: int = 0  # How many nodes the next word has started.
    may_pass: bool = True  # The oracle passes a word as soon as it comes to the front, so search does too.


class _Words(NamedTuple):
    """The words that features look at, as in the paper: s is the stack from its top, and b the buffer. 0 is none."""

    s0: int
    s1: int
    s2: int
    b0: int
    b1: int
    b2: int
    l1: int  # The last word read.
    first0: int  # The first word under s0.
    # Unused words: just before and after each subtree, and the latest inside it that is no punctuation.
    pre0: int
    post0: int
    in0: int
    pre1: int
    post1: int
    in1: int


class _Facts(NamedTuple):
    last: int  # The labels of the last two actions.
    before: int
    depth: int
    swapped: int
    taken: int  # Whether b0 is used already, and how many nodes it has started.
    late: int  # Whether the clause of s0 has ended, or the sentence.
    open: int  # Whether the buffer holds the syntactic head of s0, or a dependent.
    apart: int  # From s1 to s0: the distance, the punctuation marks, and any syntactic arc.
    stops: int
    arc: int


# Saved weights are found by the names of the atoms, whatever their order.
_NODE = ("concept", "kind", "role", "roles", "child")
_ATOMS = [f"{place}.{name}" for place in _Words._fields for name in WORD_ATOMS]
_ATOMS += [f"s{depth}.{name}" for depth in range(3) for name in _NODE] + list(_Facts._fields)
_AT = _Words(*range(len(_Words._fields)))  # Each one's column.
_STACK = slice(_AT.s0, _AT.s2 + 1)


def _five(name: str) -> str:
    return f" s1.{name} s0.{name} b0.{name} s1.{name}+s0.{name} s0.{name}+b0.{name} "


_PAPER = _five("word") + _five("suffix") + "s1.concept s0.concept s1.concept+s0.concept"
_SYNTAX = _five("pos") + _five("rel") + _five("off")
_ADDED_SYNTAX = "arc arc+s0.rel arc+s1.rel open open+arc s1.pos+s0.pos+b0.pos"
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
# By the set of features, and whether there is syntax.
_TEMPLATES = {
    ("all", False): Templates("state", _ATOMS, _PAPER + _ADDED),
    ("all", True): Templates("state", _ATOMS, _PAPER + _SYNTAX + _ADDED_SYNTAX + _ADDED),
    ("paper", False): Templates("state", _ATOMS, _PAPER),
    ("paper", True): Templates("state", _ATOMS, _PAPER + _SYNTAX),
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

    def __init__(self, sentences: Sequence[PreparedSentence], features: str, has_syntax: bool, bits: int) -> None:
        self._sentences, self._templates, self._bits = sentences, _TEMPLATES[features, has_syntax], bits
        self._table = np.vstack([sentence.table for sentence in sentences])
        self._starts = np.cumsum([0, *(len(sentence.table) for sentence in sentences)])
        self.between = np.hstack([templates.places(self._table, bits) for templates in _BETWEEN])

    def describe(self, sentences: Sequence[int], states: Sequence[State], trails: Sequence[Trail]) -> Described:
        rows = list(map(_read, [self._sentences[index] for index in sentences], states, trails))
        read = np.array(rows, np.int64)
        places, others = read[:, : len(_AT)] + self._starts.take(sentences)[:, None], read[:, len(_AT) :]
        words = self._table[places]
        nodes = others[:, : 3 * len(_NODE)].reshape(len(rows), 3, -1)
        concepts, kinds = nodes[:, :, :1], nodes[:, :, 1:2]
        np.copyto(words[:, _STACK, :_LEXICAL], concepts, where=concepts == kinds)  # An implicit node is its own kind.
        atoms = np.hstack((words.reshape(len(rows), -1), others))
        # Where a node is missing, or Swap has turned two round, the stretch is empty.
        after, ends = [_AT.s1, _AT.s0], places[:, [_AT.s0, _AT.b0]]
        starts = np.where(read[:, after] > 0, np.minimum(places[:, after] + 1, ends), ends)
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


def _read(sentence: PreparedSentence, state: State, trail: Trail) -> tuple[int, ...]:
    """The places of the words, then the atoms of the top three nodes, then the facts."""
    front, heads = state.front, sentence.heads
    top, second, third = items = (*state.stack[:-4:-1], None, None, None)[:3]
    s0, s1, s2 = [state.places[item.node] if item else 0 for item in items]
    unused = words_from(1, front) & ~trail.used
    pre0, post0, in0 = _unused_round(top, unused, sentence.punctuation)
    pre1, post1, in1 = _unused_round(second, unused, sentence.punctuation)
    words = _Words(
        s0=s0, s1=s1, s2=s2, b0=front, b1=front + 1, b2=front + 2, l1=front - 1, first0=top.left if top else 0,
        pre0=pre0, post0=post0, in0=in0, pre1=pre1, post1=post1, in1=in1,
    )  # fmt: skip
    is_clause_over = top is not None and last_word(unused & sentence.punctuation) >= top.right
    facts = _Facts(
        last=trail.label,
        before=trail.before,
        depth=min(len(state.stack), 4),
        swapped=min(len(state.swapped), 2),
        taken=has_word(trail.used, front) + 2 * trail.nth,
        late=(3 if front > len(sentence.words) else 1 + is_clause_over) if top else 0,
        open=(heads[s0] >= front) + 2 * (s0 in heads[front:]) if top else 0,
        apart=bucket(s0 - s1) if second else 0,
        stops=min((sentence.punctuation & words_from(s1, s0)).bit_count(), 3) if second else 0,
        arc=1 + (heads[s1] == s0) + 2 * (heads[s0] == s1) if second else 0,
    )
    return (*words, *_node(top, state), *_node(second, state), *_node(third, state), *facts)


def _node(item: Item | None, state: State) -> tuple[int, ...]:
    if item is None:
        return _NO_NODE
    node, child = state.nodes[item.node], 0 if item.child is None else atom(state.nodes[item.child].concept)
    return (*describe_node(node.concept, bool(node.anchor)), *describe_roles(item.roles), child)


def _unused_round(item: Item | None, unused: int, punctuation: int) -> tuple[int, int, int]:
    """The words before a subtree, after it and inside it."""
    if item is None:
        return 0, 0, 0
    before, after = item.left - 1, item.right + 1
    inside = last_word(unused & ~punctuation & words_from(item.left + 1, item.right))
    return before if has_word(unused, before) else 0, after if has_word(unused, after) else 0, inside
