"""The oracle: the actions that build a gold graph."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from camr.corpus.errors import InputError
from camr.corpus.graph import Anchor, Edge, Graph, Piece
from camr.parser.transitions.actions import (
    Action,
    Finish,
    Insert,
    LeftReduce,
    Link,
    RightReduce,
    Shift,
    ShiftEmpty,
    ShiftSwapped,
    Swap,
)
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.rules import RULES, UnalignedName, rule_for
from camr.parser.transitions.state import State
from camr.parser.transitions.tree import Tree, making_order, projective_ranks, spanning_tree

_EMPTY_CONCEPT = "amr-unknown"


class Derivation(NamedTuple):
    graph: Graph
    actions: list[Action]


def derive(graph: Graph, lexicon: Lexicon, rules: Collection[str] = RULES) -> Iterator[tuple[State, Action]]:
    """Each state on the way to a graph, with the action taken in it."""
    if not graph.words or not all(graph.words) or not graph.nodes:
        remedy = "Give it a graph and a `# ::snt` line; for tuples, pass the words with --sentences."
        raise InputError(f"sentence '{graph.id}' has no words or no nodes", remedy)
    oracle = _Oracle(_buildable(graph), lexicon, rules)
    state = State.start(graph.words, lexicon)
    while not state.finished:
        action = oracle.next_action(state)
        if not action.is_valid(state):
            problem = f"sentence '{graph.id}' has far more nodes, edges or crossings than its words can carry"
            raise InputError(problem, "Check that the graph belongs to the sentence and is aligned to it.")
        yield state, action
        state = action.effect(state)


def replay(words: Iterable[str], actions: Iterable[Action], lexicon: Lexicon) -> Graph:
    state = State.start(tuple(words), lexicon)
    for action in actions:
        state = action.apply(state)
    return state.graph()


def rebuild(graph: Graph, lexicon: Lexicon) -> Graph:
    """What the transition system makes of a gold graph, by replaying the oracle's actions on its words alone."""
    actions = [action for _, action in derive(graph, lexicon)]
    return replace(replay(graph.words, actions, lexicon), id=graph.id)


class _Oracle:
    """Nodes have two numbers here: their place in the gold graph, and in a state their place in `order`."""

    def __init__(self, graph: Graph, lexicon: Lexicon, rules: Collection[str]) -> None:
        self.spelt = _spelt_names(graph, lexicon) if UnalignedName.name in rules else {}
        nodes = (node._replace(anchor=self.spelt.get(index, node.anchor)) for index, node in enumerate(graph.nodes))
        graph = replace(graph, nodes=tuple(nodes))
        self.graph, self.lexicon, self.rules = graph, lexicon, rules
        self.tree = spanning_tree(graph)
        self.order = making_order(graph, self.tree)
        self.ranks = projective_ranks(self.tree, self.order)
        self.components = _projective_components(self.tree, self.order)
        self.missing_children = [len(children) for children in self.tree.children]
        self.unshifted: defaultdict[int, int] = defaultdict(int)
        for node in graph.nodes:
            if node.anchor:
                self.unshifted[min(node.anchor).word] += 1
        made = {node: rank for rank, node in enumerate(self.order)}
        self.links: defaultdict[int, list[Link]] = defaultdict(list)
        for edge in self.tree.links:
            source, role, target, words, _ = edge if made[edge.source] > made[edge.target] else edge.inverted()
            self.links[source].append(Link(role, made[target], words))
        for links in self.links.values():
            links.sort(key=lambda link: (link.role, link.node), reverse=True)

    def next_action(self, state: State) -> Action:
        if not self.unshifted[state.front] and ShiftEmpty().is_valid(state):
            return ShiftEmpty()
        stack = [self.order[item.node] for item in state.stack[-2:]]
        if len(stack) == 2 and (edge := self._take_edge(stack[1], stack[0])):
            return LeftReduce(edge.role, edge.anchor)
        # Links wait for the left dependents, so that a model can see which roles are still unfilled.
        if stack and self.links[stack[-1]]:
            return self.links[stack[-1]].pop()
        if len(stack) == 2 and (edge := self._take_edge(stack[0], stack[1])):
            return RightReduce(edge.role, edge.anchor)
        coming = state.swapped[-1].node if state.swapped else len(state.nodes)
        following = self.order[coming] if coming < len(self.order) else None
        is_misplaced = len(stack) == 2 and self.ranks[stack[1]] < self.ranks[stack[0]]
        # Lazy: swap only once the top node's projective component is whole (Nivre, Kuhlmann and Hall 2009).
        if is_misplaced and (following is None or self.components[following] != self.components[stack[1]]):
            return Swap()
        if state.swapped:
            return ShiftSwapped()
        return Finish() if following is None else self._make(following, state)

    def _take_edge(self, head: int, dependent: int) -> Edge | None:
        edge = self.tree.incoming.get(dependent)
        if edge is None or edge.source != head or self.missing_children[dependent] or self.links[dependent]:
            return None
        self.missing_children[head] -= 1
        return edge

    def _make(self, index: int, state: State) -> Action:
        node = self.graph.nodes[index]
        if not node.anchor:
            return Insert(node)
        self.unshifted[state.front] -= 1
        rule = UnalignedName() if index in self.spelt else rule_for(node, state.words, self.lexicon, self.rules)
        return Shift(rule, node.anchor, stay=self.unshifted[state.front] > 0)


def _spelt_names(graph: Graph, lexicon: Lexicon) -> dict[int, Anchor]:
    """For each name with no anchor, the first unused words that spell it."""
    used = {piece.word for node in graph.nodes for piece in node.anchor}
    used |= {piece.word for edge in graph.edges for piece in edge.anchor}
    found = {}
    for index, node in enumerate(graph.nodes):
        size = 0 if node.anchor else len(node.parts)
        for first in range(1, len(graph.words) - size + 2) if size else ():
            places = range(first, first + size)
            anchor = tuple(map(Piece, places))
            if used.isdisjoint(places) and UnalignedName().make(anchor, graph.words, lexicon) == node:
                found[index] = anchor
                used.update(places)
                break
    return found


def _projective_components(tree: Tree, order: list[int]) -> dict[int, int]:
    """For each node, the root of what arc-standard parsing would build round it without Swap."""
    missing = [len(children) for children in tree.children]
    heads = {node: edge.source for node, edge in tree.incoming.items()}
    attached = set()
    stack: list[int] = []
    for node in order:
        stack.append(node)
        while len(stack) > 1:
            for head, dependent in (stack[-2:], stack[:-3:-1]):
                if heads.get(dependent) == head and not missing[dependent]:
                    break
            else:
                break
            missing[head] -= 1
            attached.add(dependent)
            stack[-2:] = [head]
    components: dict[int, int] = {}
    for node in tree.top_down(tree.top):
        components[node] = components[heads[node]] if node in attached else node
    return components


def _buildable(graph: Graph) -> Graph:
    """The graph without what no valid action makes: places past a word's end, self-loops and repeated edges."""
    nodes = tuple(
        node._replace(concept=node.concept or _EMPTY_CONCEPT, anchor=_clipped(node.anchor, graph.words))
        for node in graph.nodes
    )
    edges: dict[Edge, Edge] = {}
    for source, role, target, anchor, _ in graph.edges:
        if source != target:
            edge = Edge(source, role, target, _clipped(anchor, graph.words))
            edges.setdefault(edge.normalized(), edge)
    return replace(graph, nodes=nodes, edges=tuple(edges.values()))


def _clipped(anchor: Anchor, words: tuple[str, ...]) -> Anchor:
    return tuple(
        Piece(word, tuple(char for char in chars if 0 < char <= len(words[word - 1])) if chars else ())
        for word, chars in anchor
        if 0 < word <= len(words)
    )
