"""A JSON line of each sentence's events, entities and values. It is only written."""

from dataclasses import asdict

from camr.corpus.errors import UnwritableError
from camr.corpus.facts.entities import find_entities
from camr.corpus.facts.events import find_events
from camr.corpus.facts.phrases import Phrases
from camr.corpus.facts.values import find_values
from camr.corpus.graph import Graph
from camr.corpus.text.strings import to_json


def format_graph(graph: Graph, number: int) -> str:
    phrases = Phrases(graph)
    # It would otherwise seem to be a sentence with no facts. A single node, as of an empty graph, may have none.
    if not all(graph.words) or (graph.edges and not any(node.anchor for node in graph.nodes)):
        remedy = "Give graphs that are aligned to their words; for tuples, pass --sentences."
        raise UnwritableError(graph, "is not anchored in a text, so its facts have no place", remedy)
    records = {
        "events": list(map(asdict, find_events(phrases))),
        "entities": list(map(asdict, find_entities(phrases))),
        "values": list(map(asdict, find_values(phrases))),
    }
    return to_json({"id": graph.id or str(number), "text": phrases.characters.text, **records}) + "\n"
