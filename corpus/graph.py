"""The aligned graph: nodes anchored to words, and edges that carry relation words."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from networkx import MultiDiGraph

    from camr.corpus.facts.entities import Entity
    from camr.corpus.facts.events import Event
    from camr.corpus.facts.phrases import Phrases
    from camr.corpus.facts.values import Value

COREF = "coref"
NAME = "name"
DATE, INTERVAL, PERCENTAGE = "date-entity", "date-interval", "percentage-entity"
NUMBERED_ROLE = re.compile(r"arg\d+")

new_tuple = tuple.__new__  # Skips a named tuple's constructor, a third of the time that reading takes.
_SENSE = re.compile(r"(?<=[^-])-\d\d+$")


class Piece(NamedTuple):
    """A word, or some of its characters. Both are counted from 1; no characters means the whole word."""

    word: int
    chars: tuple[int, ...] = ()


Anchor = tuple[Piece, ...]
Offsets = tuple[tuple[int, int], ...]


class NamePart(NamedTuple):
    """One `:opN` of a name."""

    text: str
    anchor: Anchor = ()


class Node(NamedTuple):
    """A concept. With no anchor it is implicit; with `parts` it is a name, and its concept is `name`."""

    concept: str
    anchor: Anchor = ()
    parts: tuple[NamePart, ...] = ()
    # PENMAN tells attribute values (`:polarity -`) from variables; CAMR text makes nodes of both.
    constant: bool = False

    @property
    def label(self) -> str:
        """The concept as the shared task spells it: a name is its parts joined."""
        return "".join(part.text for part in self.parts) if self.parts else self.concept


class Edge(NamedTuple):
    """A relation between two nodes, given by their places in `Graph.nodes`.

    The role is in lower case, with no colon, and keeps its written direction (`arg0-of`). `anchor` and `text` are the
    relation words. A coreference is an edge whose role is `coref`, from the mention to what it refers to.
    """

    source: int
    role: str
    target: int
    anchor: Anchor = ()
    text: str = ""

    def inverted(self) -> "Edge":
        """The same relation, written from the other end."""
        return Edge(self.target, invert_role(self.role), self.source, self.anchor, self.text)

    def normalized(self) -> "Edge":
        """The same relation with any `-of` turned round."""
        return self.inverted() if is_inverted(self.role) else self


class Confidence(NamedTuple):
    """A parser's probability for each node and each edge of a graph, in the graph's order."""

    nodes: tuple[float, ...]
    edges: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Graph:
    """A sentence and its meaning.

    `top` is a place in `nodes`. A word that the file did not give, as when tuples come with lengths alone, is the
    empty string. `metadata` holds the other `::key value` fields of the sentence's header. A graph that was parsed
    from text has `offsets`: each word's start and end there, as in a slice. Its `text` is the slice from its first
    word to its last. The methods import on use, since their modules import this one.
    """

    words: tuple[str, ...]
    nodes: tuple[Node, ...]
    edges: tuple[Edge, ...] = ()
    top: int = 0
    id: str = ""
    metadata: tuple[tuple[str, str], ...] = ()
    confidence: Confidence | None = field(default=None, compare=False, repr=False)
    offsets: Offsets | None = field(default=None, compare=False, repr=False)
    text: str | None = field(default=None, compare=False, repr=False)

    def span(self, node: int | Node) -> tuple[int, int]:
        """The start and end of a node's whole phrase. The node is a place in `nodes`, or one of them."""
        if isinstance(node, Node):
            places = [place for place, own in enumerate(self.nodes) if own == node]
            places = [place for place in places if self.nodes[place] is node] or places
            if len(places) != 1:
                raise ValueError(f"the graph has {len(places)} nodes like {node}; give a place in its nodes")
            return self.span(places[0])
        return self._phrases().span(range(len(self.nodes))[node])

    def events(self) -> list["Event"]:
        """Each predicate with its roles, in the order of the text."""
        from camr.corpus.facts.events import find_events

        return find_events(self._phrases())

    def entities(self) -> list["Entity"]:
        """Each name with its type."""
        from camr.corpus.facts.entities import find_entities

        return find_entities(self._phrases())

    def values(self) -> list["Value"]:
        """Each date, amount and share."""
        from camr.corpus.facts.values import find_values

        return find_values(self._phrases())

    def to_networkx(self) -> "MultiDiGraph":
        """Its nodes are places in `nodes`, and its edges have every `-of` turned round."""
        from camr.corpus.facts.networkx_graph import to_networkx

        return to_networkx(self)

    def _phrases(self) -> "Phrases":
        from camr.corpus.facts.phrases import phrases_of

        return phrases_of(self, self.offsets, self.text)

    def _repr_svg_(self) -> str:
        """The picture that a notebook shows."""
        from camr.corpus.drawing import to_svg

        return to_svg(self)


def anchored_text(anchor: Anchor, words: Sequence[str]) -> str:
    """The text under an anchor. Places past the end of a word or sentence, which gold files have, add nothing."""
    text = ""
    for place, chars in anchor:
        word = words[place - 1] if 0 < place <= len(words) else ""
        text += "".join(word[char - 1 : char] for char in chars) if chars else word
    return text


def anchored_places(anchor: Anchor, starts: Sequence[int]) -> Iterator[int]:
    """Those of its characters in the words joined, given where each word starts and the last ends.

    Gold files have characters past the end of a word. A piece with no others stands for the whole word.
    """
    for word, chars in anchor:
        if 0 < word < len(starts):
            whole = range(starts[word - 1], starts[word])
            yield from [whole[char - 1] for char in chars if 0 < char <= len(whole)] or whole


def past_gap(anchor: Anchor) -> list[int]:
    """The words that do not follow on from the first."""
    return [word for step, (word, _) in enumerate(anchor) if word > anchor[0].word + step]


def format_anchor(anchor: Anchor) -> str:
    """An anchor as a CAMR id, such as `x1_x2_3`."""
    return "_".join("_".join((f"x{word}", *map(str, chars))) if chars else f"x{word}" for word, chars in anchor)


def is_inverted(role: str) -> bool:
    return role.endswith("-of") and role != "consist-of"


def invert_role(role: str) -> str:
    return role[:-3] if is_inverted(role) else role + "-of"


def forward_role(role: str) -> str:
    """`arg0` for both `arg0` and `arg0-of`."""
    return invert_role(role) if is_inverted(role) else role


def without_sense(concept: str) -> str:
    """`买-01` gives `买`; `-` and `-10` stay as they are."""
    return _SENSE.sub("", concept)


def is_measure(concept: str) -> bool:
    """Whether it stands over a date or an amount."""
    return concept in (DATE, INTERVAL, PERCENTAGE) or concept.endswith("-quantity")
