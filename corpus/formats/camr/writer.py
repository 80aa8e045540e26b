"""Writes CAMR text in the form of the LDC's releases."""

import re
from collections import Counter
from functools import lru_cache

from camr.corpus.formats.headers import format_header
from camr.corpus.formats.spanning_tree import arrange, count_mentions, walk
from camr.corpus.graph import COREF, Edge, Graph, Node, anchored_text
from camr.corpus.ids import anchor_id, node_ids, parse_anchor
from camr.corpus.names import numbered
from camr.corpus.text.strings import quote

_BARE = re.compile(r'[^\s():/"]+')
# Indenting stops growing, or a long chain would take quadratic space.
_INDENTS = ["\n" + " " * 6 * depth for depth in range(31)]


def format_graph(graph: Graph, _number: int) -> str:
    nodes = graph.nodes
    constants = [place for place, node in enumerate(nodes) if node.constant]
    ids = node_ids(graph, [node.concept for node in nodes])
    # Constants and the later mentions of a name go by id alone, which no other node may then have.
    if len(set(ids)) < len(ids) and (constants or _has_shared_name(graph, ids)):
        ids = node_ids(graph, [""] * len(nodes))
    branches, inline = arrange(graph, _inline_corefs(graph, ids))
    openings = [
        f"({node_id} / {_concept(node.concept)}{_parts(node) if node.parts else ''}"
        for node_id, node in zip(ids, nodes, strict=True)
    ]
    for place in inline:
        edge = graph.edges[place]
        openings[edge.source] = f"({ids[edge.source]} / {ids[edge.target]}"
    extras = {"constants": [ids[place] for place in constants]} if constants else {}
    text = [format_header(graph, extras, numbered=True), openings[graph.top]]
    opened = 1
    for depth, edge, is_first in walk(graph.top, branches):
        relation = _relation(edge, graph) if edge.anchor or edge.text else ""
        indent = _INDENTS[depth if depth < 30 else 30]
        # The shared task's converter would join a name's parts again at each mention.
        is_bare = not is_first and nodes[edge.target].parts
        mention = f"{ids[edge.target]} " if is_bare else openings[edge.target]
        text.append(f"{')' * (opened - depth)}{indent}:{edge.role}({relation}) {mention}")
        opened = depth if is_bare else depth + 1
    text.append(")" * opened + "\n")
    return "".join(text)


def _has_shared_name(graph: Graph, ids: list[str]) -> bool:
    """Whether a name that may be mentioned twice has the id of another node."""
    mentions = count_mentions(graph)
    copies = Counter(ids)
    return any(node.parts and mentions[at] > 1 and copies[ids[at]] > 1 for at, node in enumerate(graph.nodes))


def _inline_corefs(graph: Graph, ids: list[str]) -> set[int]:
    """The places of the coreferences that `(x23 / x57)` can say in full."""
    by_mention: dict[int, int] = {}
    for place, edge in enumerate(graph.edges):
        if edge.role == COREF and not edge.anchor and not edge.text:
            mention, referent = graph.nodes[edge.source], ids[edge.target]
            is_its_word = mention.concept == anchored_text(mention.anchor, graph.words) and not mention.parts
            if is_its_word and mention.concept.lower() not in ("", referent) and ids.count(referent) == 1:
                by_mention.setdefault(edge.source, place)
    return set(by_mention.values())


def _value(text: str) -> str:
    return text if _BARE.fullmatch(text) and text.isprintable() else quote(text)


@lru_cache(maxsize=16384)
def _concept(concept: str) -> str:
    return quote(concept) if concept[:1] in "xX" and parse_anchor(concept) else _value(concept)


def _parts(node: Node) -> str:
    parts = numbered(node.parts)
    return "".join(f" :op{number} {anchor_id(anchor) or 'x0'}/{_value(text)}" for number, (text, anchor) in parts) + " "


def _relation(edge: Edge, graph: Graph) -> str:
    if not edge.text and not anchored_text(edge.anchor, graph.words):
        return anchor_id(edge.anchor)
    return f"{anchor_id(edge.anchor)}/{_value(edge.text)}"
