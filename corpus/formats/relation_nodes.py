"""The `:ralign` convention, by which tools for plain AMR write an edge's relation words as a child of its target."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from camr.corpus.graph import COREF, Edge, Graph
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import shortened

RALIGN = "ralign"


def fold_relation_nodes(graph: Graph, source: Source, place: Place, is_nested: bool = True) -> Graph:
    """The graph with each `:ralign` made the relation words of an edge. If `is_nested`, edges are in written order."""
    if RALIGN not in [edge.role for edge in graph.edges]:
        return graph
    written_under = _written_under(graph) if is_nested else {}
    entering: dict[int, list[int]] = {}
    for index, edge in enumerate(graph.edges):
        if edge.role not in (RALIGN, COREF):
            entering.setdefault(edge.target, []).append(index)
    found: dict[int, list[int]] = {}
    folded = set()
    for index, edge in enumerate(graph.edges):
        if edge.role != RALIGN:
            continue
        hosts = [written_under[index]] if index in written_under else entering.get(edge.source, [])
        if len(hosts) == 1 and graph.edges[hosts[0]].role != RALIGN:
            found.setdefault(hosts[0], []).append(edge.target)
            folded.add(index)
        else:
            problem = f"no one edge leads to {shortened(graph.nodes[edge.source].label)}, so its :ralign stays an edge"
            source.notify(problem, "Put it under the node that the words' edge leads to.", place)
    edges = [_with_words(edge, found.get(at, []), graph) for at, edge in enumerate(graph.edges) if at not in folded]
    used = {graph.top, *(end for edge in edges for end in (edge.source, edge.target))}
    return _without_nodes(graph, {graph.edges[index].target for index in folded} - used, edges)


def _written_under(graph: Graph) -> dict[int, int]:
    """For each edge, the one that leads to the mention under which it stands, unless a cycle leaves that in doubt."""
    under, path, mentions = {}, [(graph.top, -1)], Counter([graph.top])
    for index, edge in enumerate(graph.edges):
        if not mentions[edge.source]:  # A coreference, which is listed last.
            continue
        while path[-1][0] != edge.source:
            mentions[path.pop()[0]] -= 1
        if mentions[edge.source] == 1 and len(path) > 1:
            under[index] = path[-1][1]
        if edge.role != COREF or not mentions[edge.target]:
            path.append((edge.target, index))
            mentions[edge.target] += 1
    return under


def _with_words(edge: Edge, places: list[int], graph: Graph) -> Edge:
    if not places:
        return edge
    words = sorted({(edge.anchor, edge.text), *((graph.nodes[at].anchor, graph.nodes[at].label) for at in places)})
    anchor = tuple(piece for anchor, _ in words for piece in anchor)
    return edge._replace(anchor=anchor, text="".join(text for _, text in words))


def _without_nodes(graph: Graph, dropped: set[int], edges: Sequence[Edge]) -> Graph:
    kept = {old: new for new, old in enumerate(at for at in range(len(graph.nodes)) if at not in dropped)}
    moved = tuple(edge._replace(source=kept[edge.source], target=kept[edge.target]) for edge in edges)
    return replace(graph, nodes=tuple(graph.nodes[old] for old in kept), edges=moved, top=kept[graph.top])
