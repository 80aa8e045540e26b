"""What the network sees of a state, as rows of integers. Training and decoding both use these."""

from enum import IntEnum

from camr.corpus.graph import COREF
from camr.parser.network.plan import Plan
from camr.parser.network.vocabulary import ConceptIds, Vocabulary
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

# The columns of a state's row. The top three items come first, with ITEM_COLUMNS each. Word 0 and role 0 mean none.
PLACE, LEFT, RIGHT, CONCEPT, CHILD_PLACE, CHILD_CONCEPT, ROLE, EARLIER_ROLE, FILLED = range(9)
ITEM_COLUMNS = 9
TOP, SECOND, THIRD = 0, ITEM_COLUMNS, 2 * ITEM_COLUMNS
NEXT_PLACE, NEXT_CONCEPT, LATER_PLACE, FRONT, SWAPPED, DEPTH, LAST_KIND, VALID = range(27, 35)
STATE_COLUMNS = 35

# The columns of a row for a node that Link could reach, after its place and concept.
TARGET_FACTS = (2, 2, 2, 3, 4)

_FLAGS = {"arg0": 1, "arg1": 2, "arg2": 4, "op1": 8, COREF: 16}
FILLED_STATES = 32
_NO_ITEM = (0,) * ITEM_COLUMNS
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
            buffer = (front, 2 * self._concepts[plan.nodes[shifts].concept], later)
        else:
            buffer = (0, 0, 0)
        valid = (
            bool(swapped or front)
            | (depth > 1) * 6
            | can_link(state) << 3
            | (self._can_insert and can_insert(state)) << 4
            | _SWAP.is_valid(state) << 5
            | _FINISH.is_valid(state) << 6
        )
        return (
            *(self._item(stack[-1], state) if depth else _NO_ITEM),
            *(self._item(stack[-2], state) if depth > 1 else _NO_ITEM),
            *(self._item(stack[-3], state) if depth > 2 else _NO_ITEM),
            *buffer,
            front,
            len(swapped),
            depth,
            KINDS[type(last)] if last else Kind.FINISH,
            valid,
        )

    def targets(self, state: State) -> list[list[int]]:
        """A row for each node before the top one: its place, its concept and TARGET_FACTS."""
        top = state.stack[-1].node
        rows = [
            [place, self.concept(node.concept, not node.anchor), 0, 0, 0, 0, 0]
            for node, place in zip(state.nodes[:top], state.places, strict=False)
        ]
        for item in state.stack:
            if item.node < top:
                rows[item.node][2] = 1
        for source, role, target, _, _ in state.edges:
            for end, other, is_target in ((source, target, False), (target, source, True)):
                if end < top:
                    row = rows[end]
                    row[3] |= other == top
                    row[4] |= is_target and role == "arg0"
                    if role == COREF:
                        row[5] = 1 + is_target
                    row[6] = min(row[6] + is_target, 3)
        return rows

    def _item(self, item: Item, state: State) -> tuple[int, ...]:
        index, left, right, roles, child = item
        nodes, concepts = state.nodes, self._concepts
        node = nodes[index]
        concept = 2 * concepts[node.concept] + (not node.anchor)
        if child is None:
            return state.places[index], left, right, concept, 0, 0, 0, 0, 0
        summary = self._summaries.get(roles) or self._summarize(roles)
        node = nodes[child]
        child_concept = 2 * concepts[node.concept] + (not node.anchor)
        return state.places[index], left, right, concept, state.places[child], child_concept, *summary

    def _summarize(self, roles: tuple[str, ...]) -> tuple[int, int, int]:
        earlier = self._roles[roles[-2]] if len(roles) > 1 else 0
        filled = sum(flag for role, flag in _FLAGS.items() if role in roles)
        self._summaries[roles] = summary = self._roles[roles[-1]], earlier, filled
        return summary


def relation_words(state: State) -> list[int]:
    """The words that already stand on an edge."""
    return [piece.word for edge in state.edges for piece in edge.anchor]
