"""Writes PENMAN with `~e.N` alignments, which count words from 0."""

import re
from collections import Counter
from typing import Any

from camr.corpus.formats.headers import format_header
from camr.corpus.formats.penman.trees import VALUE, BranchKeys, Tree, format_tree, name_anchor
from camr.corpus.formats.spanning_tree import arrange, walk
from camr.corpus.graph import NAME, Anchor, Edge, Graph, Piece, anchored_text, format_anchor, is_inverted
from camr.corpus.names import OPERAND, numbered
from camr.corpus.text.strings import quote

_BARE_CONCEPT = re.compile(r'[^\s():/"~#\\]+')
_BARE_CONSTANT = re.compile(r"[-+]|-?[0-9]+(?:\.[0-9]+)?|imperative|interrogative|expressive")
_NUMBERED_ARGUMENT = re.compile(r"^arg(?=[0-9])")


def format_graph(graph: Graph, _number: int) -> str:
    writer = _Writer(graph)
    branches, _ = arrange(graph)
    mentions = Counter(edge.target for edges in branches for edge in edges)
    top = writer.add_tree(graph.top)
    deepest = 0
    for depth, edge, is_first in walk(graph.top, branches):
        deepest = max(deepest, depth)
        is_leaf = is_first and mentions[edge.target] == 1 and not branches[edge.target]
        writer.add_branch(edge, is_first, is_leaf)
    extras = {name: value for name, value in writer.extras.items() if value}
    return format_header(graph, extras, numbered=False) + format_tree(top, deepest) + "\n"


class _Writer:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.trees: dict[int, Tree] = {}
        self.keys = BranchKeys()
        self.extras: dict[str, Any] = {"anchors": {}, "texts": {}, "constants": []}

    def add_tree(self, place: int) -> Tree:
        concept, anchor, parts, constant = self.graph.nodes[place]
        variable = f"n{len(self.trees) + 1}"
        if constant:
            self.extras["constants"].append(variable)
        if not (_BARE_CONCEPT.fullmatch(concept) and concept.isprintable()):
            concept = quote(concept)
        implied = name_anchor(parts)
        if anchor != implied:
            concept += self.mark(anchor, variable)
            if not anchor:
                self.extras["anchors"][variable] = ""
        branches: list[tuple[str, Any]] = [("/", concept)]
        for number, part in numbered(parts):
            key = self.keys.next(variable, f"op{number}")
            branches.append((f":op{number}", quote(part.text) + self.mark(part.anchor, key + VALUE)))
        self.trees[place] = variable, branches
        return self.trees[place]

    def add_branch(self, edge: Edge, is_first: bool, is_leaf: bool) -> None:
        variable, branches = self.trees[edge.source]
        key = self.keys.next(variable, edge.role)
        if edge.text != anchored_text(edge.anchor, self.graph.words):
            self.extras["texts"][key] = edge.text
        role = ":" + _NUMBERED_ARGUMENT.sub("ARG", edge.role) + self.mark(edge.anchor, key)
        if is_leaf and self.is_attribute(edge):
            concept, anchor, _, _ = self.graph.nodes[edge.target]
            value = concept if _BARE_CONSTANT.fullmatch(concept) else quote(concept)
            branches.append((role, value + self.mark(anchor, key + VALUE)))
        else:
            branches.append((role, self.add_tree(edge.target) if is_first else self.trees[edge.target][0]))

    def is_attribute(self, edge: Edge) -> bool:
        """Whether a leaf can be written with no variable, and not be taken for part of a name."""
        node = self.graph.nodes[edge.target]
        is_operand = self.graph.nodes[edge.source].concept == NAME and OPERAND.fullmatch(edge.role)
        return node.constant and not (node.parts or is_operand or is_inverted(edge.role))

    def mark(self, anchor: Anchor, key: str) -> str:
        """The alignment's whole words. The header gets the anchor if they are not all of it."""
        words = [word for word, _ in anchor if 0 < word <= len(self.graph.words)]
        if tuple(map(Piece, words)) != anchor:
            self.extras["anchors"][key] = format_anchor(anchor)
        return "~e." + ",".join(str(word - 1) for word in words) if words else ""
