"""Who did what to whom."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from camr.corpus.facts.characters import Chars
from camr.corpus.facts.heads import COORDINATORS, REFERENCES
from camr.corpus.facts.modality import JOINS, SUBJECT, Stance
from camr.corpus.facts.phrases import Phrases
from camr.corpus.graph import NAME, NUMBERED_ROLE, Edge, without_sense
from camr.corpus.names import OPERAND

_OF_A_VERB = re.compile(f"{NUMBERED_ROLE.pattern}|aspect|tense|manner|polarity")  # One in no dictionary has no sense.
_GRAMMAR = (*REFERENCES, NAME, "polarity", "mode", "smood", "aspect", "tense", "li")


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
    stance, events = Stance(phrases, set(words)), []
    for node, chars in words.items():
        roles = sorted(set(_roles(phrases, node, chars)), key=lambda role: (role.start, role.end, role.role))
        text, start, end = phrases.characters.excerpt(chars)
        modality = stance.modalities[node].name.lower()
        predicate = phrases.nodes[node].concept if chars == phrases.own[node] else text  # The 张三 of 他是张三.
        events.append(Event(predicate, start, end, stance.denials[node], modality, tuple(roles)))
    return sorted(events, key=lambda event: (event.start, event.end, event.predicate))


def _predicate_words(phrases: Phrases, node: int) -> Chars:
    """There are none if the node is no event."""
    concept, own, edges = phrases.nodes[node].concept, phrases.own[node], phrases.edges[node]
    if subjects := [edge for edge in edges if edge.role == SUBJECT]:
        subject = phrases.whole[subjects[0].target] * (phrases.heads[subjects[0].target] == node)
        is_headed = own and concept not in COORDINATORS
        return own if is_headed else phrases.apart(node, subject | phrases.characters.of(subjects[0].anchor))
    # An English concept over Chinese words is one of grammar: `possible`, `except`.
    is_abstract = concept.endswith("-91") or (concept.isascii() and not phrases.characters.spelt(own).isascii())
    has_sense = without_sense(concept) not in (concept, "") and concept != phrases.characters.spelt(own)
    has_frame = (has_sense and concept[0].isalpha()) or any(_OF_A_VERB.fullmatch(edge.role) for edge in edges)
    return own if has_frame and not is_abstract and not phrases.nodes[node].parts else 0


def _roles(phrases: Phrases, event: int, words: Chars) -> Iterator[Role]:
    for edge in _with_shared(phrases, event):
        if edge.role in _GRAMMAR:
            continue
        node, marker = phrases.referent(edge.target), phrases.characters.of(edge.anchor)
        # The noun of 我买的书 has the event inside its phrase.
        clause = phrases.whole[edge.source] if phrases.whole[node] & words else 0
        is_inside = not phrases.whole[node] & ~clause
        if chars := phrases.apart(node, words | marker | (0 if is_inside else clause)):
            yield Role(edge.role, *phrases.characters.excerpt(chars), edge.text)


def _with_shared(phrases: Phrases, event: int) -> Iterator[Edge]:
    """Its own edges, and those of the concepts that join it to other clauses, which hold for them all."""
    yield from phrases.edges[event]
    node = event
    while (head := phrases.heads[node]) is not None and phrases.nodes[head].concept in JOINS:
        joins = OPERAND if phrases.nodes[head].concept in COORDINATORS else NUMBERED_ROLE
        if node not in [edge.target for edge in phrases.edges[head] if joins.fullmatch(edge.role)]:
            return
        yield from (edge for edge in phrases.edges[head] if not joins.fullmatch(edge.role))
        node = head
