"""Writes MRP (Oepen et al. 2019). What it cannot say goes under the key `camr`, which other tools pass over."""

from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise
from typing import Any

from camr.corpus.formats.spanning_tree import count_mentions
from camr.corpus.graph import NAME, Anchor, Edge, Graph, anchored_text, format_anchor, invert_role, is_inverted
from camr.corpus.names import OPERAND, numbered, share_out
from camr.corpus.text.source import anchor_flaw
from camr.corpus.text.strings import split_words, to_json, unquote

# mtool drops a graph with no date. A real one would make the same graph give different files.
_NO_DATE = "1970-01-01"


def format_graph(graph: Graph, number: int) -> str:
    writer = _Writer(graph)
    mentions = count_mentions(graph)
    properties: dict[int, list[Edge]] = {}
    edges = []
    for edge in graph.edges:
        if mentions[edge.target] == 1 and _is_property(edge, graph):
            properties.setdefault(edge.source, []).append(edge)
        else:
            edges.append(edge)
    values = {edge.target for own in properties.values() for edge in own}
    ids = {place: own for own, place in enumerate(at for at in range(len(graph.nodes)) if at not in values)}
    nodes = [{"id": ids[place]} | writer.node(place, properties.get(place, [])) for place in ids]
    record = {
        "id": graph.id or str(number),
        "flavor": 2,
        "framework": "amr",
        "version": 1.0,
        "time": _NO_DATE,
        "input": writer.text,
        "tops": [ids[graph.top]],
        "nodes": nodes,
        "edges": [{"source": ids[edge.source], "target": ids[edge.target]} | writer.edge(edge) for edge in edges],
    }
    extras = {
        "id": None if graph.id else "",
        "words": None if writer.has_plain_words else graph.words,
        "metadata": graph.metadata or None,
    }
    return to_json(_with_extras(record, extras)) + "\n"


def _is_property(edge: Edge, graph: Graph) -> bool:
    node = graph.nodes[edge.target]
    is_operand = graph.nodes[edge.source].concept == NAME and OPERAND.fullmatch(edge.role)
    return node.constant and not (node.parts or is_operand or edge.anchor or edge.text or is_inverted(edge.role))


def _with_extras(record: dict[str, Any], extras: dict[str, Any]) -> dict[str, Any]:
    needed = {key: value for key, value in extras.items() if value is not None}
    return record | {"camr": needed} if needed else record


class _Writer:
    def __init__(self, graph: Graph) -> None:
        self.graph, self.text = graph, " ".join(graph.words)
        self.starts = [0, *accumulate(len(word) + 1 for word in graph.words)]
        self.has_plain_words = split_words(self.text) == graph.words

    def node(self, place: int, properties: list[Edge]) -> dict[str, Any]:
        node, nodes = self.graph.nodes[place], self.graph.nodes
        pairs = [(f"op{number}", part.text, part.anchor) for number, part in numbered(node.parts)]
        pairs += [(edge.role, nodes[edge.target].concept, nodes[edge.target].anchor) for edge in properties]
        record: dict[str, Any] = {"label": node.concept}
        extras: dict[str, Any] = {"anchor": self.unless_plain(node.anchor), "constant": node.constant or None}
        if pairs:
            roles, values, anchors = map(list, zip(*pairs, strict=True))
            record |= {"properties": roles, "values": values}
            implied = share_out(
                node.anchor, [part.text for part in node.parts] + [""] * len(properties), self.graph.words
            )
            if anchors != implied or any(unquote(value) != value for value in values):
                extras["value_anchors"] = list(map(format_anchor, anchors))
        return _with_extras(record | self.anchors(node.anchor), extras)

    def edge(self, edge: Edge) -> dict[str, Any]:
        record = {"label": edge.role} | ({"normal": invert_role(edge.role)} if is_inverted(edge.role) else {})
        text = edge.text if edge.text != anchored_text(edge.anchor, self.graph.words) else None
        return _with_extras(
            record | self.anchors(edge.anchor), {"anchor": self.unless_plain(edge.anchor), "text": text}
        )

    def anchors(self, anchor: Anchor) -> dict[str, Any]:
        spans = []
        for word, chars in anchor:
            size = len(self.graph.words[word - 1]) if 0 < word <= len(self.graph.words) else 0
            inside = [char for char in chars or range(1, size + 1) if 0 < char <= size]
            for _, run in groupby(enumerate(inside), lambda pair: pair[1] - pair[0]):
                places = [self.starts[word - 1] + char for _, char in run]
                spans.append({"from": places[0] - 1, "to": places[-1]})
        return {"anchors": spans} if spans else {}

    def unless_plain(self, anchor: Anchor) -> str | None:
        """The anchor as an id, if its offsets would read back as another."""
        words = self.graph.words
        is_plain = self.has_plain_words and not anchor_flaw(anchor, words) and _rises([word for word, _ in anchor])
        if not anchor or (is_plain and all(_rises(chars) and len(chars) < len(words[at - 1]) for at, chars in anchor)):
            return None
        return format_anchor(anchor)


def _rises(numbers: Sequence[int]) -> bool:
    return all(first < second for first, second in pairwise(numbers))
