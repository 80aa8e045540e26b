"""Give each node a level, so that edges point down wherever a cycle does not forbid it."""

from camr.corpus.graph import COREF, Graph


def assign_levels(graph: Graph) -> list[int]:
    children, order = _acyclic_children(graph)
    levels = [0] * len(graph.nodes)
    for node in order:
        for child in children[node]:
            levels[child] = max(levels[child], levels[node] + 1)
    # A second root sits just above its children, not at the head of a long edge.
    for node in order:
        if levels[node] == 0 and children[node]:
            levels[node] = min(levels[child] for child in children[node]) - 1
    return levels


def _acyclic_children(graph: Graph) -> tuple[list[list[int]], list[int]]:
    """Each node's children without the edges that close a cycle, and the nodes with parents before children."""
    attached = {graph.top} | {edge.target for edge in graph.edges if edge.role != COREF}
    children: list[list[int]] = [[] for _ in graph.nodes]
    for edge in graph.edges:
        # A pronoun would otherwise drag what it refers to, often a whole clause, down below itself.
        if edge.role != COREF or edge.target not in attached:
            children[edge.source].append(edge.target)

    finished: dict[int, int] = {}
    seen = set()
    for root in sorted(range(len(children)), key=lambda node: node != graph.top):
        if root in seen:
            continue
        seen.add(root)
        stack = [(root, iter(children[root]))]
        while stack:
            node, rest = stack[-1]
            child = next((child for child in rest if child not in seen), None)
            if child is None:
                finished[node] = len(finished)
                stack.pop()
            else:
                seen.add(child)
                stack.append((child, iter(children[child])))
    forward = [[child for child in own if finished[child] < finished[node]] for node, own in enumerate(children)]
    return forward, list(reversed(finished))
