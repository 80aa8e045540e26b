"""A graph in a form that is short to write by hand."""

from camr.corpus.graph import anchored_text, format_anchor, without_sense


def outline(graph):
    """The top, then the sorted edges: `source role(words) target`. A node is `concept@anchor`, `=` if constant."""
    names = ["=" * n.constant + n.label + (f"@{format_anchor(n.anchor)}" if n.anchor else "") for n in graph.nodes]
    assert {graph.top, *(end for edge in graph.edges for end in edge[0:3:2])} == set(range(len(names)))
    words = [f"({format_anchor(edge.anchor)}/{edge.text})" if edge.text else "" for edge in graph.edges]
    edges = (f"{names[e.source]} {e.role}{own} {names[e.target]}" for e, own in zip(graph.edges, words, strict=True))
    return [names[graph.top], *sorted(edges)]


def tree(graph, node, above=()):
    """A node and all below it, in the order of the roles. `text=concept` is one that does not spell its text."""
    own, text = graph.nodes[node], anchored_text(graph.nodes[node].anchor, graph.words)
    label = (
        f'"{own.label}"'
        if own.parts
        else own.concept
        if text in ("", own.concept, without_sense(own.concept))
        else f"{text}={own.concept}"
    )
    edges = (edge for edge in graph.edges if edge.source == node and edge.target not in above)
    children = sorted(f":{edge.role} {tree(graph, edge.target, (*above, node))}" for edge in edges)
    return f"({label} {' '.join(children)})" if children else label
