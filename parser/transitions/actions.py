"""The actions, each with its validity and its effect. Any sequence of valid actions ends in one connected graph."""

from dataclasses import dataclass

from camr.corpus.errors import CamrError
from camr.corpus.graph import Anchor, Edge, Node, anchored_text, format_anchor, invert_role, is_inverted
from camr.parser.transitions.concept_laws import is_spelt, words_needed
from camr.parser.transitions.role_laws import is_possible, is_single, operand_stem, proven_role, with_operand
from camr.parser.transitions.rules import Rule
from camr.parser.transitions.sorts import PLAIN
from camr.parser.transitions.state import Item, State

MAX_INSERTS_IN_A_ROW = 16
MAX_NODES_FROM_A_WORD = 16


class InvalidActionError(CamrError):
    """An action applied to a state that does not allow it."""


@dataclass(frozen=True, slots=True)
class Action:
    def is_valid(self, state: State) -> bool:
        raise NotImplementedError

    def effect(self, state: State) -> State:
        raise NotImplementedError

    def apply(self, state: State) -> State:
        if state.finished or not self.is_valid(state):
            raise InvalidActionError(f"{self} is not valid in the state {state}.")
        return self.effect(state)

    def __str__(self) -> str:
        return type(self).__name__


@dataclass(frozen=True, slots=True)
class Shift(Action):
    """Make a node from the next word. The anchor may take in later words; with `stay` the word makes another node."""

    rule: Rule
    anchor: Anchor
    stay: bool = False

    def is_valid(self, state: State) -> bool:
        return (
            not state.swapped
            and bool(self.anchor)
            and min(self.anchor).word == state.front
            and (not self.stay or _nodes_from_front(state) + 1 < MAX_NODES_FROM_A_WORD)
            and is_inside(self.anchor, state.words)
            and self.rule.make(self.anchor, state.words, state.lexicon) is not None
        )

    @property
    def end(self) -> int:
        """The last word that the node covers. Those beyond a gap in its anchor belong to no subtree yet."""
        end = min(self.anchor).word
        for piece in self.anchor:
            end += piece.word == end + 1
        return end

    def effect(self, state: State) -> State:
        return state.after(
            stack=(*state.stack, Item(len(state.nodes), state.front, self.end)),
            nodes=(*state.nodes, self.rule.make(self.anchor, state.words, state.lexicon)),
            places=(*state.places, state.front),
            front=state.front if self.stay else state.front + 1,
            shifts=state.shifts + 1,
            inserts=0,
        )

    def __str__(self) -> str:
        return f"Shift({self.rule}, {format_anchor(self.anchor)}{', stay' * self.stay})"


@dataclass(frozen=True, slots=True)
class ShiftEmpty(Action):
    """Pass a word that starts no node. The last word may be passed only if the graph has a node."""

    def is_valid(self, state: State) -> bool:
        return not state.swapped and state.front < len(state.words) + bool(state.nodes)

    def effect(self, state: State) -> State:
        return state.after(front=state.front + 1, inserts=0)

    def __str__(self) -> str:
        return "Shift(EMPTY)"


@dataclass(frozen=True, slots=True)
class ShiftSwapped(Action):
    """Bring back the node that Swap last sent to the buffer."""

    def is_valid(self, state: State) -> bool:
        return bool(state.swapped)

    def effect(self, state: State) -> State:
        return state.after(stack=(*state.stack, state.swapped[-1]), swapped=state.swapped[:-1])

    def __str__(self) -> str:
        return "Shift(SWAPPED)"


@dataclass(frozen=True, slots=True)
class Reduce(Action):
    """Join the top two nodes and pop the dependent. `words` are the relation words."""

    role: str
    words: Anchor = ()

    def head_and_dependent(self, state: State) -> tuple[Item, Item]:
        raise NotImplementedError

    def is_valid(self, state: State) -> bool:
        if len(state.stack) < 2:
            return False
        head, dependent = self.head_and_dependent(state)
        due = role_due(state, head.node, dependent.node)
        fits = self.role == due if due else may_join(state, head.node, self.role, dependent.node)
        return fits and is_inside(self.words, state.words)

    def effect(self, state: State) -> State:
        head, dependent = self.head_and_dependent(state)
        left, right = min(head.left, dependent.left), max(head.right, dependent.right)
        for word, _ in self.words:
            left, right = min(left, word), max(right, word)
        edge = Edge(head.node, self.role, dependent.node, self.words, anchored_text(self.words, state.words))
        edges = state.edges
        if head.roles or dependent.roles:
            edges = _without(edges, edge)  # A Link may have made it already.
        joined = Item(head.node, left, right, (*head.roles, self.role), dependent.node)
        return state.after(stack=(*state.stack[:-2], joined), edges=_with(edges, edge, state))

    def __str__(self) -> str:
        return f"{type(self).__name__}({self.role}{_listed(self.words)})"


@dataclass(frozen=True, slots=True)
class LeftReduce(Reduce):
    """The top node is the head."""

    def head_and_dependent(self, state: State) -> tuple[Item, Item]:
        return state.stack[-1], state.stack[-2]


@dataclass(frozen=True, slots=True)
class RightReduce(Reduce):
    """The second node is the head."""

    def head_and_dependent(self, state: State) -> tuple[Item, Item]:
        return state.stack[-2], state.stack[-1]


@dataclass(frozen=True, slots=True)
class Insert(Action):
    """Push a node with no anchor."""

    node: Node

    def is_valid(self, state: State) -> bool:
        if not can_insert(state) or self.node.anchor:
            return False
        if state.sorts is None:
            return True
        top = state.sorts[state.nodes[state.stack[-1].node]] if state.stack else PLAIN
        return top.suits(state.sorts[self.node].measure) and is_spelt(words_needed(self.node), state.words)

    def effect(self, state: State) -> State:
        stack = state.stack
        place, end = (state.places[stack[-1].node], stack[-1].right) if stack else (state.front, state.front)
        return state.after(
            stack=(*stack, Item(len(state.nodes), end, end)),
            nodes=(*state.nodes, Node(*self.node)),  # A copy, so that `Graph.span` can tell it from its like.
            places=(*state.places, place),
            inserts=state.inserts + 1,
        )

    def __str__(self) -> str:
        return f"Insert({self.node.label})"


@dataclass(frozen=True, slots=True)
class Swap(Action):
    """Send the second node back to the buffer (Nivre 2009). A pair is never swapped back."""

    def is_valid(self, state: State) -> bool:
        return len(state.stack) > 1 and state.stack[-2].node < state.stack[-1].node and state.steps_left > 0

    def effect(self, state: State) -> State:
        *below, second, top = state.stack
        return state.after(stack=(*below, top), swapped=(*state.swapped, second))


@dataclass(frozen=True, slots=True)
class Link(Action):
    """Add an edge from the top node to an earlier one, popping nothing. A role ending in `-of` points the other way."""

    role: str
    node: int
    words: Anchor = ()

    def is_valid(self, state: State) -> bool:
        if not (can_link(state) and 0 <= self.node < state.stack[-1].node and is_inside(self.words, state.words)):
            return False
        edge = self._edge(state)
        is_new = edge not in state.edges and edge.inverted() not in state.edges
        return is_new and may_join(state, edge.source, edge.role, edge.target)

    def effect(self, state: State) -> State:
        *below, top = state.stack
        top = top._replace(roles=(*top.roles, self.role), child=self.node)
        return state.after(stack=(*below, top), edges=_with(state.edges, self._edge(state), state))

    def _edge(self, state: State) -> Edge:
        text = anchored_text(self.words, state.words)
        return Edge(state.stack[-1].node, self.role, self.node, self.words, text).normalized()

    def __str__(self) -> str:
        return f"Link({self.role}, node {self.node + 1}{_listed(self.words)})"


@dataclass(frozen=True, slots=True)
class Finish(Action):
    """End with the one node left as the top. It is a choice, since an Insert or a Link could still follow."""

    def is_valid(self, state: State) -> bool:
        return len(state.stack) == 1 and not state.swapped and state.front > len(state.words)

    def effect(self, state: State) -> State:
        return state.after(finished=True)


def can_insert(state: State) -> bool:
    return not state.swapped and state.inserts < MAX_INSERTS_IN_A_ROW and state.steps_left > 0


def can_link(state: State) -> bool:
    return bool(state.stack) and state.stack[-1].node > 0 and state.steps_left > 0


def is_inside(anchor: Anchor, words: tuple[str, ...]) -> bool:
    for word, chars in anchor:
        if not 0 < word <= len(words) or (chars and not 0 < min(chars) <= max(chars) <= len(words[word - 1])):
            return False
    return True


def may_join(state: State, source: int, role: str, target: int) -> bool:
    """A predicate takes only the numbered roles of its frame, if there is a dictionary. Decoding has more laws."""
    if is_inverted(role):
        source, role, target = target, invert_role(role), source
    if state.lexicon.frames and not state.lexicon.allows(state.nodes[source].concept, role):
        return False
    if state.sorts is None:
        return True
    sort, stem = state.sorts[state.nodes[source]], operand_stem(role)
    if not is_possible(sort, role, state.sorts[state.nodes[target]]):
        return False
    if stem and any(operand_stem(own) == stem and end == target for own, end in _edges_from(state, source)):
        return False
    return not is_single(role, sort) or all(own != role for own, _ in _edges_from(state, source))


def role_due(state: State, head: int, dependent: int) -> str:
    """The one role that a Reduce may give, if the words prove it and the head still lacks it."""
    if state.sorts is None or not (sort := state.sorts[state.nodes[dependent]]).role:
        return ""
    due = proven_role(state.sorts[state.nodes[head]], sort)
    return due if due and may_join(state, head, due, dependent) else ""


def _edges_from(state: State, node: int) -> list[tuple[str, int]]:
    edges = [edge.normalized() for edge in state.edges if edge.source == node or edge.target == node]
    return [(edge.role, edge.target) for edge in edges if edge.source == node]


def _with(edges: tuple[Edge, ...], edge: Edge, state: State) -> tuple[Edge, ...]:
    return with_operand(edges, edge) if state.sorts is not None and operand_stem(edge.role) else (*edges, edge)


def _nodes_from_front(state: State) -> int:
    return sum(
        bool(node.anchor) and place == state.front for node, place in zip(state.nodes, state.places, strict=True)
    )


def _without(edges: tuple[Edge, ...], edge: Edge) -> tuple[Edge, ...]:
    twin = edge.normalized()
    return tuple(other for other in edges if other != twin) if twin in edges else edges


def _listed(words: Anchor) -> str:
    return f", {format_anchor(words)}" if words else ""
