"""The aligned graph: nodes anchored to words, and edges that carry relation words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

COREF = "coref"
NAME = "name"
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
    from text has `offsets`: each word's start and end there, as in a slice.
    """

    words: tuple[str, ...]
    nodes: tuple[Node, ...]
    edges: tuple[Edge, ...] = ()
    top: int = 0
    id: str = ""
    metadata: tuple[tuple[str, str], ...] = ()
    confidence: Confidence | None = field(default=None, compare=False, repr=False)
    offsets: Offsets | None = field(default=None, compare=False, repr=False)

    def _repr_svg_(self) -> str:
        """The picture that a notebook shows."""
        from camr.corpus.drawing import to_svg  # Drawing imports this module.

        return to_svg(self)


def anchored_text(anchor: Anchor, words: Sequence[str]) -> str:
    """The text under an anchor. Places past the end of a word or sentence, which gold files have, add nothing."""
    text = ""
    for place, chars in anchor:
        word = words[place - 1] if 0 < place <= len(words) else ""
        text += "".join(word[char - 1 : char] for char in chars) if chars else word
    return text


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
