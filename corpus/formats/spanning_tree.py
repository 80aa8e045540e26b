"""Lays a graph out as the tree that CAMR text and PENMAN are written from."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from functools import lru_cache

from camr.corpus.errors import UnwritableError
from camr.corpus.graph import Edge, Graph
from camr.corpus.text.strings import shortened

_ROLE = re.compile(r'[^\s():/"~#]+')


def check_writable(graph: Graph) -> None:
    """Refuse a graph that would read back as another, or not at all."""
    count, length = len(graph.nodes), len(graph.words)
    if not 0 <= graph.top < count:
        raise UnwritableError(graph, "has no top node", "Give it a node, and that node's place as `top`.")
    for source, role, target, _, _ in graph.edges:
        if not (0 <= source < count and 0 <= target < count):
            raise UnwritableError(graph, "has an edge to a node that it lacks", "Count nodes from 0.")
        if not is_role(role):
            remedy = 'Use lower case, without spaces or any of ( ) : / " ~ #.'
            raise UnwritableError(graph, f"has the role {shortened(role)}, which cannot be written", remedy)
    for node in graph.nodes:
        if node.anchor and not 0 < node.anchor[0][0] <= length:
            raise UnwritableError(graph, f"anchors {node.concept!r} outside its sentence", "Count words from 1.")


@lru_cache(maxsize=1024)
def is_role(role: str) -> bool:
    return bool(_ROLE.fullmatch(role)) and role == role.lower() and role.isprintable()


def count_mentions(graph: Graph) -> Counter[int]:
    """How often each node is the top or an end of an edge."""
    return Counter([graph.top, *(end for edge in graph.edges for end in (edge.source, edge.target))])


def arrange(graph: Graph, spare: Collection[int] = ()) -> tuple[list[list[Edge]], set[int]]:
    """The edges to write under each node, turned round only where the top could not reach a node otherwise.

    The `spare` edges, given by their places, are left out unless they alone connect a node. Those come second.
    """
    branches: list[list[Edge]] = [[] for _ in graph.nodes]
    for place, edge in enumerate(graph.edges):
        if place not in spare:
            branches[edge.source].append(edge)
    reached: set[int] = set()
    order = _reach(graph.top, branches, reached)
    left_out = set(spare)
    if len(order) < len(branches):
        _connect(graph, branches, order, left_out)
    return branches, left_out


def _reach(start: int, branches: list[list[Edge]], reached: set[int]) -> list[int]:
    reached.add(start)
    found = [start]
    for node in found:
        for edge in branches[node]:
            if edge.target not in reached:
                reached.add(edge.target)
                found.append(edge.target)
    return found


def _connect(graph: Graph, branches: list[list[Edge]], order: list[int], left_out: set[int]) -> None:
    reached = set(order)
    touching: list[list[int]] = [[] for _ in branches]
    for place, edge in enumerate(graph.edges):
        touching[edge.source].append(place)
        touching[edge.target].append(place)
    ordinary: list[int] = []
    last_resort: list[int] = []
    while len(reached) < len(branches):
        for node in order:
            for place in touching[node]:
                (last_resort if place in left_out else ordinary).append(place)
        order = []
        if not ordinary and not last_resort:
            stray = next(node for place, node in enumerate(graph.nodes) if place not in reached)
            problem = f"is not connected: no edge joins {shortened(stray.label)} to the top"
            raise UnwritableError(graph, problem, "Add an edge, or write tuples or json, which can hold it.")
        place = (ordinary or last_resort).pop()
        edge = graph.edges[place]
        # `consist` cannot be turned round: `consist-of` is another role.
        if (edge.source in reached) == (edge.target in reached) or (edge.target in reached and edge.role == "consist"):
            continue
        if place in left_out:
            left_out.remove(place)
        else:
            branches[edge.source].remove(edge)
        edge = edge if edge.source in reached else edge.inverted()
        branches[edge.source].append(edge)
        order = _reach(edge.target, branches, reached)


def walk(top: int, branches: list[list[Edge]]) -> Iterator[tuple[int, Edge, bool]]:
    """Each edge in written order, with its depth from 1 and whether it is the first to reach its target."""
    seen = {top}
    stack = [iter(branches[top])]
    while stack:
        for edge in stack[-1]:
            is_first = edge.target not in seen
            yield len(stack), edge, is_first
            if is_first:
                seen.add(edge.target)
                if branches[edge.target]:
                    stack.append(iter(branches[edge.target]))
                    break
        else:
            stack.pop()
