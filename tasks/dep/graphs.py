"""Dependencies as the parser's graphs, and back: a node for each word, under one implicit node that heads the roots."""

import re

from camr.corpus.errors import InputError
from camr.corpus.graph import Edge, Graph, Node, Piece
from camr.parser.text.utterances import to_utterance
from camr.tasks.dep.sentence import ROOT, Arc, Sentence

_ROOT_NODE = Node("root")
# No role that AMR gives a meaning to (`mod`, `coref`, `arg0`) starts so.
_PREFIX = "dep_"


def to_role(label: str) -> str:
    """A role in lower case that never ends in `-of`, and spells its label: `mPunc` gives `dep_m_50_unc`."""
    return _PREFIX + re.sub("[^a-z0-9\u4e00-\u9fff]", lambda char: f"_{ord(char[0]):x}_", label)


def to_label(role: str) -> str:
    """The label that a role spells. It is empty for the roles that every network has of its own."""
    spelling = role.removeprefix(_PREFIX) if role.startswith(_PREFIX) else ""
    return re.sub("_([0-9a-f]+)_", lambda code: chr(int(code[1], 16)), spelling)


def parser_words(sentence: Sentence) -> tuple[str, ...]:
    """The words as the parser takes them: within its limits, and without the spaces that CoNLL-U allows."""
    try:
        return to_utterance([re.sub(r"\s", "_", form) for form in sentence.forms]).words
    except InputError as error:
        raise sentence.error(error.problem, "Split it, or leave it out.") from None


def to_graph(sentence: Sentence) -> Graph:
    """A node's place in the graph is its word's number. What the transition system cannot build is refused."""
    sentence.require_heads()
    if loops := [arc.head for arc in sentence.arcs if arc.head == arc.dependent]:
        raise sentence.error(f"{sentence.name(loops[0])} depends on itself", "Give it another head.")
    if strays := sentence.unrooted():
        problem = f"no chain of heads leads from {sentence.name(strays[0])} to a root"
        raise sentence.error(problem, "Break the cycle, or give a word the head 0.")
    words = parser_words(sentence)
    nodes = (_ROOT_NODE, *(Node(word, (Piece(number),)) for number, word in enumerate(words, 1)))
    edges = tuple(Edge(arc.head, to_role(arc.label), arc.dependent) for arc in sentence.arcs)
    name = f"{sentence.path}:{sentence.line}" if sentence.path else sentence.id
    return Graph(words, nodes, edges, ROOT, name)


def weighted_arcs(graph: Graph) -> dict[Arc, float]:
    """The arcs that a graph states, with the parser's confidence in each. Every implicit node stands for head 0."""
    places = [node.anchor[0].word if node.anchor else ROOT for node in graph.nodes]
    weights = graph.confidence.edges if graph.confidence else [1.0] * len(graph.edges)
    arcs = {}
    for edge, weight in zip(graph.edges, weights, strict=True):
        source, role, target, *_ = edge.normalized()
        if places[target] not in (ROOT, places[source]):
            arcs[Arc(places[target], places[source], to_label(role))] = weight
    return arcs


def from_graph(graph: Graph) -> Sentence:
    """The inverse of `to_graph`. A parser's own graphs go through `Scheme.arcs`, which also mends them."""
    return Sentence.of(graph.words, sorted(weighted_arcs(graph)))
