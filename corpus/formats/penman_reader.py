"""Reads PENMAN with `~e.N` alignments, which count words from 0."""

import re
from collections.abc import Iterator
from typing import Any

from camr.corpus.formats.blocks import Block, iter_blocks
from camr.corpus.formats.headers import damaged_extras, read_header
from camr.corpus.formats.headers import read_sentences as read_sentences
from camr.corpus.formats.penman_trees import OPERAND, VALUE, BranchKeys, Tree, name_anchor, parse_tree
from camr.corpus.graph import NAME, Anchor, Edge, Graph, NamePart, Node, Piece, anchored_text
from camr.corpus.ids import parse_anchor
from camr.corpus.limits import MAX_WORDS
from camr.corpus.text.source import Entry, Place, Source
from camr.corpus.text.strings import shortened, unquote

_MARK = re.compile(r"~(?:[a-z]\.?)?([0-9,]+)$")
_LIKE_A_VARIABLE = re.compile(r"[a-z][0-9]*")


def read_graphs(lines: Iterator[str], source: Source) -> Iterator[Entry]:
    return source.read_each(iter_blocks(lines, source), _entry, Block.lines)


def _entry(block: Block, source: Source) -> Entry:
    text = block.graph_text(source)
    header = read_header(block, source)
    words = header.words
    if words is None and source.words_of and header.id:
        words = source.look_up_words(header.id, block.place)
    reader = _Reader(text, words, header.extras, block, source)
    reader.read(parse_tree(text, block, source))
    source.check_size(block.place, nodes=len(reader.nodes))
    words = ("",) * reader.length if words is None else words
    reader.check(words)
    graph = Graph(words, tuple(reader.nodes), tuple(reader.edges), 0, header.id, header.metadata)
    source.warn_of_anchors(graph, block.place)
    return Entry(graph, block.place)


def _branches(tree: Tree) -> Iterator[tuple[str, str, Any]]:
    """Each branch in written order, with its variable. A node's `/` branch follows the one leading to it."""
    stack = [(tree[0], iter(tree[1]))]
    while stack:
        variable, rest = stack[-1]
        for role, target in rest:
            yield variable, role, target
            if isinstance(target, tuple):
                stack.append((target[0], iter(target[1])))
                break
        else:
            stack.pop()


class _Reader:
    def __init__(
        self, text: str, words: tuple[str, ...] | None, extras: dict[str, Any], block: Block, source: Source
    ) -> None:
        self.text, self.words, self.block, self.source = text, words, block, source
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.places: dict[str, int] = {}
        self.length = 0  # As far as the alignments reach.
        # Each is taken out as it is used: one left over means that the graph was edited.
        try:
            self.anchors = {key: parse_anchor(value) for key, value in extras.get("anchors", {}).items()}
            self.texts = {key: "" + value for key, value in extras.get("texts", {}).items()}
            self.constants = set(extras.get("constants", ()))
        except (AttributeError, TypeError):
            raise damaged_extras(source, block.place) from None

    def read(self, tree: Tree) -> None:
        branches = list(_branches(tree))
        for variable, role, target in branches:
            if role == "/":
                self.add_variable(variable, target)
        keys = BranchKeys()
        parts: dict[str, list[tuple[str, NamePart]]] = {}
        for variable, written_role, target in branches:
            if written_role == "/":
                continue
            role, relation = self.split(written_role)
            role, parent = role[1:].lower(), self.places[variable]
            key = keys.next(variable, role)
            value, anchor = (target[0], ()) if isinstance(target, tuple) else self.split(target)
            if value in self.places:
                # A second mention, such as a pronoun, is the word that expresses this edge.
                place, relation = self.places[value], tuple(dict.fromkeys(relation + anchor))
            else:
                anchor = self.anchors.pop(key + VALUE, anchor)
                if self.nodes[parent].concept == NAME and OPERAND.fullmatch(role):
                    number = role[2:].zfill(9)
                    parts.setdefault(variable, []).append((number, NamePart(unquote(value), anchor or relation)))
                    continue
                place = self.add_constant(value, anchor)
            relation = self.anchors.pop(key, relation)
            text = self.texts.pop(key, anchored_text(relation, self.words or ()))
            self.edges.append(Edge(parent, role, place, relation, text))
        for variable, place in self.places.items():
            concept, anchor, _, constant = self.nodes[place]
            ordered = tuple(part for _, part in sorted(parts.get(variable, ()), key=lambda numbered: numbered[0]))
            anchor = self.anchors.pop(variable, anchor or name_anchor(ordered))
            self.nodes[place] = Node(concept, anchor, ordered, constant)

    def add_variable(self, variable: str, written: str | None) -> None:
        if written is None:
            raise self.source.fault(f"the node {variable} has no concept", "Write one.", self.place_of(variable))
        concept, anchor = self.split(written)
        node = Node(unquote(concept), anchor, (), variable in self.constants)
        place = self.places.setdefault(variable, len(self.nodes))
        if place == len(self.nodes):
            self.nodes.append(node)
        elif self.nodes[place] != node:
            problem = f"the variable {shortened(variable)} stands for two nodes"
            raise self.source.fault(problem, "Rename one of them.", self.place_of(written))

    def add_constant(self, written: str, anchor: Anchor) -> int:
        if self.source.on_warning and _LIKE_A_VARIABLE.fullmatch(written):
            problem = f"no node has the variable {written}, so it is read as a constant"
            self.source.warn(problem, "Correct it, or put it in quotes.", self.place_of(written))
        self.nodes.append(Node(unquote(written), anchor, (), True))
        return len(self.nodes) - 1

    def split(self, written: str) -> tuple[str, Anchor]:
        """A token's text and its alignment."""
        mark = _MARK.search(written)
        if not mark:
            return written, ()
        indices = mark[1].split(",")
        length = MAX_WORDS if self.words is None else len(self.words)
        if any(len(index) > 9 or int(index) >= length for index in indices):
            problem = f"the alignment {shortened(mark[0])} points past word {length}, the last there can be"
            remedy = "Count words from 0, and give them in a line '# ::tok WORDS'."
            raise self.source.fault(problem, remedy, self.place_of(written))
        anchor = tuple(Piece(int(index) + 1) for index in indices)
        self.length = max(self.length, max(anchor).word)
        return written[: mark.start()], anchor

    def place_of(self, token: str) -> Place:
        found = re.search(rf"(?<![^\s(/]){re.escape(token)}(?![^\s)/~])", self.text)
        return self.block.place_at(self.text, found.start()) if found else self.block.place

    def check(self, words: tuple[str, ...]) -> None:
        is_outside = any(node.anchor and not 0 < node.anchor[0].word <= len(words) for node in self.nodes)
        if self.anchors or self.texts or self.constants - self.places.keys() or is_outside:
            raise damaged_extras(self.source, self.block.place)
