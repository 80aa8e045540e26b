"""A sentence's Shift actions, which the network chooses for all the words at once before it joins any nodes."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from camr.corpus.graph import Node
from camr.parser.network.runtime.batches import padded
from camr.parser.transitions.actions import Action, Link, Reduce, Shift
from camr.parser.transitions.expressions import Expression
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.sorts import Sorts

Chars = tuple[int, ...]  # Empty for the whole word.


class WordUse(NamedTuple):
    """What a word's characters are used for."""

    heads: tuple[Chars, ...] = ()  # Those that start each node.
    tail: Chars | None = None  # Those that an earlier node's anchor takes in.
    relation: Chars | None = None  # Those that stand on an edge, unless that is simply all of an unused word.

    @property
    def can_relate(self) -> bool:
        return self.relation is not None or (not self.heads and self.tail is None)

    @property
    def shortest_word(self) -> int:
        return max((char for chars in (*self.heads, self.tail, self.relation) for char in chars or ()), default=1)


class Plan(NamedTuple):
    words: tuple[str, ...]
    uses: list[WordUse]
    shifts: list[Shift]
    nodes: list[Node]  # One for each shift, like the rest.
    places: list[int]
    confidences: list[float]
    # Only decoding has these.
    expressions: Sequence[Expression] = ()
    sorts: Sorts = Sorts()


def candidates_of(plans: Sequence[Plan]) -> np.ndarray:
    """[sentences, most]: the words that could stand on an edge, padded with 0."""
    return padded([_candidates(plan) for plan in plans])


def _candidates(plan: Plan) -> list[int]:
    fixed = {place for expression in plan.expressions for place in expression.places}
    return [place for place, use in enumerate(plan.uses, 1) if use.can_relate and place not in fixed]


def gold_plan(words: tuple[str, ...], actions: Iterable[Action], lexicon: Lexicon) -> Plan:
    heads: list[list[Chars]] = [[] for _ in words]
    tails: dict[int, Chars] = {}
    relations: dict[int, Chars] = {}
    plan = Plan(words, [], [], [], [], [])
    for action in actions:
        if isinstance(action, Shift):
            (place, chars), *later = sorted(action.anchor)
            heads[place - 1].append(chars)
            tails = {word: chars for word, chars in later if word > place} | tails
            plan.shifts.append(action)
            plan.nodes.append(action.rule.make(action.anchor, words, lexicon) or Node(""))
            plan.places.append(place)
        elif isinstance(action, Reduce | Link):
            relations.update(action.words)
    for place, starts in enumerate(heads, 1):
        is_used = bool(starts) or place in tails
        relation = relations.get(place)
        plan.uses.append(WordUse(tuple(starts), tails.get(place), relation if is_used or relation else None))
    return plan
