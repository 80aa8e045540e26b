"""The one node from which each hangs, so that a shared argument is part of one phrase only."""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush

from camr.corpus.graph import COREF, Graph, forward_role

REFERENCES = COREF, "dcopy"
COORDINATORS = "and", "or"
# The ways to reach a node, best first: once all its heads are placed; by an edge of a cycle; by one turned round.
_SETTLED, _FORWARD, _TURNED, _REFERENCE = range(4)


def find_heads(graph: Graph, places: Sequence[int]) -> dict[int, int | None]:
    """Heads come before their dependents. `places` has a place in the text for each node."""
    ways: dict[int, list[tuple[int, int]]] = defaultdict(list)
    candidates: dict[int, set[int]] = defaultdict(set)
    for source, role, target, *_ in graph.edges:
        is_reference = forward_role(role) in REFERENCES
        ways[source].append((_REFERENCE if is_reference else _FORWARD, target))
        ways[target].append((_REFERENCE if is_reference else _TURNED, source))
        if not is_reference:
            candidates[target].add(source)
    unplaced = {node: set(own) for node, own in candidates.items()}
    heads: dict[int, int | None] = {}
    above = {-1: 0}  # A bit for each of a node's ancestors, and one for itself.

    def chosen(node: int) -> int:
        """The nearest, but in 他想去 the subject belongs to 想, which stands over 去. A conjunct stays with its 和."""
        bits = sum(1 << head for head in candidates[node])
        highest = [
            head
            for head in candidates[node]
            if above[head] & bits == 1 << head or graph.nodes[head].concept in COORDINATORS
        ]
        return min(highest, key=lambda head: (abs(places[head] - places[node]), places[head]))

    for root in (graph.top, *range(len(graph.nodes))):
        queue = [(_SETTLED, 0, root, -1)]
        while queue:
            *_, node, head = heappop(queue)
            if node in heads:
                continue
            heads[node], above[node] = head if head >= 0 else None, above[head] | 1 << node
            for way, other in ways[node]:
                heappush(queue, (way, abs(places[node] - places[other]), other, node))
                if way == _FORWARD and other not in heads and node in unplaced[other]:
                    unplaced[other].remove(node)
                    if not unplaced[other]:
                        heappush(queue, (_SETTLED, 0, other, chosen(other)))
    return heads
