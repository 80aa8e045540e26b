"""A graph for NetworkX, with attributes that GraphML can hold."""

from networkx import MultiDiGraph

from camr.corpus.facts.phrases import Phrases
from camr.corpus.graph import Edge, Graph


def to_networkx(graph: Graph) -> MultiDiGraph:
    phrases = Phrases(graph)
    made = MultiDiGraph(id=graph.id, text=phrases.characters.text, top=graph.top)
    for place, node in enumerate(graph.nodes):
        start, end = phrases.span(place)
        made.add_node(
            place, concept=node.label, words=phrases.characters.spelt(phrases.own[place]), start=start, end=end
        )
        if graph.confidence:
            made.nodes[place]["confidence"] = graph.confidence.nodes[place]
    for place, edge in enumerate(map(Edge.normalized, graph.edges)):
        chance = {"confidence": graph.confidence.edges[place]} if graph.confidence else {}
        made.add_edge(edge.source, edge.target, place, role=edge.role, marker=edge.text, **chance)
    return made
