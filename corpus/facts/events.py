"""Who did what to whom."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from camr.corpus.facts.characters import Chars
from camr.corpus.facts.heads import COORDINATORS, REFERENCES
from camr.corpus.facts.modality import JOINS, SUBJECT, Stance
from camr.corpus.facts.phrases import Phrases
from camr.corpus.graph import NAME, NUMBERED_ROLE, Edge, without_sense
from camr.corpus.names import OPERAND

_OF_A_VERB = re.compile(f"{NUMBERED_ROLE.pattern}|aspect|tense|manner|polarity")  # One in no dictionary has no sense.
_GRAMMAR = (*REFERENCES, NAME, "polarity", "mode", "smood", "aspect", "tense", "li", "cunit", "unit")


@dataclass(frozen=True, slots=True)
class Role:
    """`marker` is the relation word, such as 把, or empty."""

    role: str
    text: str
    start: int
    end: int
    marker: str


@dataclass(frozen=True, slots=True)
class Event:
    """`start` and `end` are those of the predicate's words. Only one whose `modality` is asserted is stated as fact."""

    predicate: str
    start: int
    end: int
    negated: bool
    modality: str
    roles: tuple[Role, ...]


def find_events(phrases: Phrases) -> list[Event]:
    """In the order of the text, as are the roles of each."""
    words = {node: chars for node in range(len(phrases.nodes)) if (chars := _predicate_words(phrases, node))}
    stance, shared, events = Stance(phrases, set(words)), _shared_edges(phrases), []
    for node, chars in words.items():
        edges = *phrases.edges[node], *shared.get(node, ())
        roles = sorted(set(_roles(phrases, edges, chars)), key=lambda role: (role.start, role.end, role.role))
        text, start, end = phrases.characters.excerpt(chars)
        modality = stance.modalities[node].name.lower()
        concept = phrases.nodes[node].concept
        predicate = text if _is_abstract(phrases, node) else concept  # The 张三 of 他是张三.
        events.append(Event(predicate, start, end, stance.denials[node], modality, tuple(roles)))
    return sorted(events, key=lambda event: (event.start, event.end, event.predicate))


def _is_abstract(phrases: Phrases, node: int) -> bool:
    """An English concept over Chinese words is one of grammar: `possible`, `except`."""
    concept, text = phrases.nodes[node].concept, phrases.characters.spelt(phrases.own[node])
    return not text or concept.endswith("-91") or (concept.isascii() and not text.isascii())


def _predicate_words(phrases: Phrases, node: int) -> Chars:
    """There are none if the node is no event."""
    concept, own, edges = phrases.nodes[node].concept, phrases.own[node], phrases.edges[node]
    is_abstract = _is_abstract(phrases, node)
    if subjects := [edge for edge in edges if edge.role == SUBJECT]:
        subject = phrases.whole[subjects[0].target] if phrases.heads[subjects[0].target] == node else 0
        return phrases.apart(node, subject | phrases.characters.of(subjects[0].anchor)) if is_abstract else own
    has_sense = without_sense(concept) not in (concept, "") and concept != phrases.characters.spelt(own)
    has_frame = (has_sense and concept[0].isalpha()) or any(_OF_A_VERB.fullmatch(edge.role) for edge in edges)
    return own if has_frame and not is_abstract and not phrases.nodes[node].parts else 0


def _roles(phrases: Phrases, edges: Iterable[Edge], words: Chars) -> Iterator[Role]:
    for edge in edges:
        if edge.role in _GRAMMAR:
            continue
        node, marker = phrases.referent(edge.target), phrases.characters.of(edge.anchor)
        # The noun of 我买的书 has the event inside its phrase.
        clause = phrases.whole[edge.source] if phrases.whole[node] & words else 0
        is_inside = not phrases.whole[node] & ~clause
        if chars := phrases.apart(node, words | marker | (0 if is_inside else clause)):
            yield Role(edge.role, *phrases.characters.excerpt(chars), edge.text)


def _shared_edges(phrases: Phrases) -> dict[int, tuple[Edge, ...]]:
    """For each clause, the edges of the concepts that join it to others, which hold for them all."""
    shared: dict[int, tuple[Edge, ...]] = {}
    for head in phrases.heads:
        if (concept := phrases.nodes[head].concept) in JOINS:
            joins, edges = OPERAND if concept in COORDINATORS else NUMBERED_ROLE, phrases.edges[head]
            common = (*shared.get(head, ()), *(edge for edge in edges if not joins.fullmatch(edge.role)))
            clauses = (edge.target for edge in edges if joins.fullmatch(edge.role))
            shared |= {clause: common for clause in clauses if phrases.heads[clause] == head}
    return shared
