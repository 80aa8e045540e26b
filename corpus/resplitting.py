"""A graph over the same text in other words. Each anchor keeps its characters."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import accumulate, groupby

from camr.corpus.graph import Anchor, Graph, NamePart, Node, Piece, anchored_places, anchored_text, format_anchor
from camr.corpus.text.strings import has_chinese, shortened, split_words

_SENTENCE = "snt"
_JOINED_STOP = re.compile(r"\w[，。？！；]")


class Resplit:
    """Where the texts differ, as after a typing slip is put right, a character may have no place in the new words."""

    def __init__(self, graph: Graph, words: tuple[str, ...]) -> None:
        self._graph, self._words = graph, words
        self._old_starts, self._starts = (list(accumulate(map(len, own), initial=0)) for own in (graph.words, words))
        self._places = _alignment("".join(graph.words), "".join(words))

    def graph(self) -> Graph:
        edges = tuple(edge._replace(anchor=self.moved(edge.anchor)) for edge in self._graph.edges)
        nodes = tuple(map(self._node, self._graph.nodes))
        return replace(self._graph, words=self._words, nodes=nodes, edges=edges, offsets=None, text=None)

    def moved(self, anchor: Anchor) -> Anchor:
        places = sorted({self._places[char] for char in self._chars(anchor) if char in self._places})
        pieces = []
        for word, own in groupby(places, lambda place: bisect_right(self._starts, place)):
            chars = tuple(place - self._starts[word - 1] + 1 for place in own)
            pieces.append(Piece(word, chars if len(chars) < len(self._words[word - 1]) else ()))
        return tuple(pieces)

    def unplaced(self) -> list[str]:
        """The anchors that have lost a character."""
        return [
            name for name, anchor in self._anchors() if any(char not in self._places for char in self._chars(anchor))
        ]

    def inside_words(self) -> list[str]:
        """The anchors that were whole words, and are now part of one."""
        return [
            f"{name}, now {format_anchor(moved)}"
            for name, anchor in self._anchors()
            if _has_chars(moved := self.moved(anchor)) and not _has_chars(anchor)
        ]

    def _anchors(self) -> Iterator[tuple[str, Anchor]]:
        nodes, edges = self._graph.nodes, self._graph.edges
        labelled = [*((node.label, node.anchor) for node in nodes), *((edge.text, edge.anchor) for edge in edges)]
        return ((f"{format_anchor(anchor)} {shortened(label)}", anchor) for label, anchor in labelled if anchor)

    def _chars(self, anchor: Anchor) -> Iterator[int]:
        return anchored_places(anchor, self._old_starts)

    def _node(self, node: Node) -> Node:
        anchor = self.moved(node.anchor)
        parts = tuple(NamePart(text, self.moved(own)) for text, own in node.parts)
        if parts and node.label == anchored_text(node.anchor, self._graph.words):  # A name has a part for each word.
            parts = tuple(NamePart(anchored_text((piece,), self._words), (piece,)) for piece in anchor)
        return node._replace(anchor=anchor, parts=parts)


def corrected_words(graph: Graph) -> tuple[str, ...]:
    """Those of a `::snt` that differs from `::wid`, unless it is only the raw sentence. Otherwise none."""
    words = split_words(dict(graph.metadata).get(_SENTENCE, ""))
    if any(map(_JOINED_STOP.search, words)):
        is_segmented = 2 * len(words) > len(graph.words)
    else:
        is_segmented = len(words) > 1 or len(graph.words) < 3
    return words if is_segmented and words != graph.words and any(map(has_chinese, words)) else ()


def without_sentence(graph: Graph) -> Graph:
    return replace(graph, metadata=tuple(field for field in graph.metadata if field[0] != _SENTENCE))


def _has_chars(anchor: Anchor) -> bool:
    return any(piece.chars for piece in anchor)


def _alignment(old: str, new: str) -> Mapping[int, int]:
    blocks: Sequence[tuple[int, int, int]] = [(0, 0, len(old))]
    if old != new:
        blocks = SequenceMatcher(None, old, new).get_matching_blocks()
    return {first + step: start + step for first, start, size in blocks for step in range(size)}
