"""What is written on each node and each edge, and the room it needs."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from camr.corpus.drawing.text import ems, reveal
from camr.corpus.graph import COREF, Anchor, Edge, Graph, Node, anchored_text, format_anchor

# A part with a lower probability than this is drawn as doubtful.
DOUBT = 0.7

# The empty mark is for a part that matched, or that was compared with nothing.
Mark = Literal["", "missing", "extra"]


class Verdict(NamedTuple):
    """How a node or an edge compared: the concept or role itself, and its anchor or relation words.

    `twin` is the same number on a node and on the node it was paired with in the other graph.
    """

    itself: Mark = ""
    alignment: Mark = ""
    twin: int | None = None


class Verdicts(NamedTuple):
    nodes: Sequence[Verdict]
    edges: Sequence[Verdict]
    top: Verdict = Verdict()


class Font(NamedTuple):
    """A kind of line: its class in the style sheet, the font size given to it there, and its height."""

    name: str
    size: int
    height: int


CONCEPT = Font("concept", 15, 19)
ANCHOR = Font("anchor", 10, 12)
ROLE = Font("role", 12, 15)
RELATION_WORDS = Font("relation", 13, 19)
PROBABILITY = Font("probability", 10, 12)


class Line(NamedTuple):
    text: str
    font: Font
    mark: Mark = ""

    @property
    def width(self) -> float:
        return ems(self.text) * self.font.size


class Label(NamedTuple):
    """The lines of one node or edge. `classes` style it, and `description` is its tooltip and its spoken name."""

    lines: list[Line]
    size: tuple[float, float]
    classes: str
    description: str
    anchor: Anchor
    verdict: Verdict


def label_graph(graph: Graph, verdicts: Verdicts | None = None) -> tuple[list[Label], list[Label]]:
    """Labels for the nodes, and for the edges followed by the top."""
    verdicts = verdicts or Verdicts([Verdict()] * len(graph.nodes), [Verdict()] * len(graph.edges))
    of_nodes, of_edges = graph.confidence or ([None] * len(graph.nodes), [None] * len(graph.edges))
    nodes = [_node_label(*parts) for parts in zip(graph.nodes, verdicts.nodes, of_nodes, strict=True)]
    edges = [_edge_label(graph, *parts) for parts in zip(graph.edges, verdicts.edges, of_edges, strict=True)]
    return nodes, [*edges, _label([Line("top", ROLE)], ["camr-top"], "top", (), verdicts.top, None)]


def _node_label(node: Node, verdict: Verdict, probability: float | None) -> Label:
    lines = [Line(reveal(f"“{node.label}”" if node.parts else node.concept), CONCEPT)]
    if not node.anchor:
        return _label(lines, ["camr-node", "implicit"], f"{node.label}, implicit", (), verdict, probability)
    place = format_anchor(node.anchor)
    lines.append(Line(place, ANCHOR, verdict.alignment))
    return _label(lines, ["camr-node"], f"{node.label}, {place}", node.anchor, verdict, probability)


def _edge_label(graph: Graph, edge: Edge, verdict: Verdict, probability: float | None) -> Label:
    lines = [Line(edge.role, ROLE)]
    description = f"{graph.nodes[edge.source].label} :{edge.role} {graph.nodes[edge.target].label}"
    if edge.anchor or edge.text:
        words = _relation_words(edge, graph.words)
        lines.append(Line(words, RELATION_WORDS, verdict.alignment))
        description += f", {format_anchor(edge.anchor)}/{edge.text}"
    classes = ["camr-edge", "coref"] if edge.role == COREF else ["camr-edge"]
    return _label(lines, classes, description, edge.anchor, verdict, probability)


def _relation_words(edge: Edge, words: Sequence[str]) -> str:
    """A frame shows its gaps, as in 在…上, unless the file's own text is not what the sentence has there."""
    text = anchored_text(edge.anchor, words)
    if not text or edge.text not in ("", text):
        return edge.text or format_anchor(edge.anchor)
    return anchored_text(edge.anchor[:1], words) + "".join(
        ("…" if piece.word > before.word + 1 else "") + anchored_text((piece,), words)
        for before, piece in pairwise(edge.anchor)
    )


def _label(
    lines: list[Line], classes: list[str], description: str, anchor: Anchor, verdict: Verdict, probability: float | None
) -> Label:
    is_node = lines[0].font is CONCEPT
    if verdict.itself:
        classes.append(verdict.itself)
        description += f" ({verdict.itself})"
    elif verdict.alignment:
        description += f" ({verdict.alignment} {'anchor' if is_node else 'relation words'})"
    if probability is not None:
        description += f", probability {probability:.0%}"
        if probability < DOUBT:
            classes.append("doubtful")
            lines.append(Line(f"{probability:.0%} ?", PROBABILITY))
    width, height = max(line.width for line in lines), sum(line.font.height for line in lines)
    if is_node:
        size = max(width + (18 if anchor else 24), 36), height + (7 if anchor else 10)
    else:
        size = width + (18 if verdict.itself or verdict.alignment else 10), height + 4
    return Label(lines, size, " ".join(classes), description, anchor, verdict)
