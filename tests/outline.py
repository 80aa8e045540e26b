"""A graph in a form that is short to write by hand."""

from camr.corpus.graph import format_anchor


def outline(graph):
    """The top, then the sorted edges: `source role(words) target`. A node is `concept@anchor`, `=` if constant."""
    names = ["=" * n.constant + n.label + (f"@{format_anchor(n.anchor)}" if n.anchor else "") for n in graph.nodes]
    assert {graph.top, *(end for edge in graph.edges for end in edge[0:3:2])} == set(range(len(names)))
    words = [f"({format_anchor(edge.anchor)}/{edge.text})" if edge.text else "" for edge in graph.edges]
    edges = (f"{names[e.source]} {e.role}{own} {names[e.target]}" for e, own in zip(graph.edges, words, strict=True))
    return [names[graph.top], *sorted(edges)]
