"""What the network sees of a state, as rows of integers. Training and decoding both use these."""

from enum import IntEnum
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from camr.corpus.graph import COREF
from camr.parser.network.inputs.shift_plan import Plan
from camr.parser.network.inputs.vocabulary import ConceptIds, Vocabulary
from camr.parser.transitions.actions import (
    Action,
    Finish,
    Insert,
    LeftReduce,
    Link,
    RightReduce,
    Shift,
    ShiftSwapped,
    Swap,
    can_insert,
    can_link,
)
from camr.parser.transitions.state import Item, State


class Kind(IntEnum):
    SHIFT = 0
    LEFT = 1
    RIGHT = 2
    LINK = 3
    INSERT = 4
    SWAP = 5
    FINISH = 6


KINDS: dict[type[Action], Kind] = {
    Shift: Kind.SHIFT,
    ShiftSwapped: Kind.SHIFT,
    LeftReduce: Kind.LEFT,
    RightReduce: Kind.RIGHT,
    Link: Kind.LINK,
    Insert: Kind.INSERT,
    Swap: Kind.SWAP,
    Finish: Kind.FINISH,
}


class ItemRow(NamedTuple):
    """A node on the stack. Word 0 and role 0 mean none."""

    place: int = 0
    left: int = 0
    right: int = 0
    concept: int = 0
    child_place: int = 0
    child_concept: int = 0
    role: int = 0
    earlier_role: int = 0
    filled: int = 0


class RestRow(NamedTuple):
    next_place: int
    next_concept: int
    later_place: int
    front: int
    swapped: int
    depth: int
    last_kind: int
    valid: int  # A bit for each Kind.


class TargetRow(NamedTuple):
    """A node that Link could reach."""

    place: int
    concept: int
    on_stack: int
    joined: int
    is_agent: int
    coref_end: int
    parents: int


# A state's row is the top three items, then the rest. These hold the column of each field, as in `TOP.left`.
_columns = count()
TOP, SECOND, THIRD = (ItemRow(*islice(_columns, len(ItemRow._fields))) for _ in range(3))
REST = RestRow(*islice(_columns, len(RestRow._fields)))
OWN = TOP  # The columns of an item by itself.
TARGET = TargetRow(*range(len(TargetRow._fields)))
TARGET_FACTS = (2, 2, 2, 3, 4)  # How many values each has, from `on_stack` on.

_FLAGS = {"arg0": 1, "arg1": 2, "arg2": 4, "op1": 8, COREF: 16}
FILLED_STATES = 32
_NO_ITEM = ItemRow()
_SWAP, _FINISH = Swap(), Finish()


class Describer:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._concepts = ConceptIds(vocabulary)
        self._roles = {role: index + 1 for role, index in vocabulary.role_ids.items()}
        self._can_insert = bool(vocabulary.inserts)
        self._summaries: dict[tuple[str, ...], tuple[int, int, int]] = {}

    def concept(self, concept: str, is_implicit: bool = False) -> int:
        return 2 * self._concepts[concept] + is_implicit

    def state(self, state: State, plan: Plan, last: Action | None) -> tuple[int, ...]:
        stack, swapped, shifts, places = state.stack, state.swapped, state.shifts, plan.places
        depth = len(stack)
        front = places[shifts] if shifts < len(places) else 0
        if swapped:
            node = state.nodes[swapped[-1].node]
            buffer = (state.places[swapped[-1].node], self.concept(node.concept, not node.anchor), front)
        elif front:
            later = places[shifts + 1] if shifts + 1 < len(places) else 0
            buffer = (front, self.concept(plan.nodes[shifts].concept), later)
        else:
            buffer = (0, 0, 0)
        valid = (
            bool(swapped or front) << Kind.SHIFT
            | (depth > 1) << Kind.LEFT
            | (depth > 1) << Kind.RIGHT
            | can_link(state) << Kind.LINK
            | (self._can_insert and can_insert(state)) << Kind.INSERT
            | _SWAP.is_valid(state) << Kind.SWAP
            | _FINISH.is_valid(state) << Kind.FINISH
        )
        last_kind = KINDS[type(last)] if last else Kind.FINISH
        return (
            *(self._item(stack[-1], state) if depth else _NO_ITEM),
            *(self._item(stack[-2], state) if depth > 1 else _NO_ITEM),
            *(self._item(stack[-3], state) if depth > 2 else _NO_ITEM),
            *RestRow(*buffer, front=front, swapped=len(swapped), depth=depth, last_kind=last_kind, valid=valid),
        )

    def targets(self, state: State) -> list[list[int]]:
        """A TargetRow for each node before the top one."""
        top = state.stack[-1].node
        rows = [
            [place, self.concept(node.concept, not node.anchor), *[0] * len(TARGET_FACTS)]
            for node, place in zip(state.nodes[:top], state.places, strict=False)
        ]
        for item in state.stack:
            if item.node < top:
                rows[item.node][TARGET.on_stack] = 1
        for source, role, target, _, _ in state.edges:
            for end, other, is_target in ((source, target, False), (target, source, True)):
                if end < top:
                    row = rows[end]
                    row[TARGET.joined] |= other == top
                    row[TARGET.is_agent] |= is_target and role == "arg0"
                    if role == COREF:
                        row[TARGET.coref_end] = 1 + is_target
                    row[TARGET.parents] = min(row[TARGET.parents] + is_target, 3)
        return rows

    def _item(self, item: Item, state: State) -> ItemRow:
        node = state.nodes[item.node]
        own = state.places[item.node], item.left, item.right, self.concept(node.concept, not node.anchor)
        if item.child is None:
            return ItemRow(*own)
        child, summary = state.nodes[item.child], self._summaries.get(item.roles) or self._summarize(item.roles)
        return ItemRow(*own, state.places[item.child], self.concept(child.concept, not child.anchor), *summary)

    def _summarize(self, roles: tuple[str, ...]) -> tuple[int, int, int]:
        earlier = self._roles[roles[-2]] if len(roles) > 1 else 0
        filled = sum(map(role_flag, set(roles)))
        self._summaries[roles] = summary = self._roles[roles[-1]], earlier, filled
        return summary


def role_flag(role: str) -> int:
    """Its bit in `filled`."""
    return _FLAGS.get(role, 0)


def forbid(states: np.ndarray, kind: Kind, where: np.ndarray) -> None:
    states[where, REST.valid] &= ~(1 << kind)


def forbidden(states: np.ndarray) -> np.ndarray:
    """[states, kinds]."""
    return states[:, REST.valid, None] >> np.arange(len(Kind)) & 1 == 0


def relation_words(state: State) -> list[int]:
    """The words that already stand on an edge."""
    return [piece.word for edge in state.edges for piece in edge.anchor]
