"""The things that a sentence names."""

from dataclasses import dataclass

from camr.corpus.facts.phrases import Phrases
from camr.corpus.graph import NAME


@dataclass(frozen=True, slots=True)
class Entity:
    """`text` is the name alone, with no title beside it."""

    type: str
    text: str
    start: int
    end: int


def find_entities(phrases: Phrases) -> list[Entity]:
    """In the order of the text. A name that the graph gives no type has the type `name`."""
    entities = set()
    for node, chars in enumerate(phrases.own):
        types = [phrases.nodes[edge.source].concept for edge in phrases.incoming[node] if edge.role == NAME]
        if chars:
            untyped = [NAME] if phrases.nodes[node].parts else []
            entities |= {Entity(type, *phrases.characters.excerpt(chars)) for type in types or untyped}
    return sorted(entities, key=lambda entity: (entity.start, entity.end, entity.type))
