"""Reads PENMAN with `~e.N` alignments, which count words from 0."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any
from unicodedata import normalize

from camr.corpus.errors import InputError
from camr.corpus.formats.blocks import Block, iter_blocks
from camr.corpus.formats.headers import ALIGNMENT_KEYS, Header, damaged_extras, read_header, without_alignments
from camr.corpus.formats.headers import read_sentences as read_sentences
from camr.corpus.formats.penman.alignment_lines import apply_alignment_lines
from camr.corpus.formats.penman.trees import VALUE, BranchKeys, Tree, branches_of, name_anchor, parse_tree
from camr.corpus.formats.relation_nodes import fold_relation_nodes
from camr.corpus.graph import NAME, Anchor, Edge, Graph, NamePart, Node, Piece, anchored_text
from camr.corpus.ids import parse_anchor
from camr.corpus.limits import MAX_WORDS
from camr.corpus.names import OPERAND, in_order
from camr.corpus.text.source import Entry, Place, Source
from camr.corpus.text.strings import QUOTED, shortened, unquote

_MARK = re.compile(r"~(?:[a-z]\.?)?([0-9,]+)$")
_LIKE_A_VARIABLE = re.compile(r"(?:s[0-9]+)?[a-z][0-9]*")
_WITH_TILDE = re.compile(rf'{QUOTED}|(?<![^\s/])([^\s():/"~]*+~(?![a-z]\.?[0-9])[^\s():/"~]*+)')
# `penman` would take the tilde of 3~5 for an alignment, so it is shown a character that no decoded text has.
_TILDE = "\udc7e"


def read_graphs(lines: Iterator[str], source: Source) -> Iterator[Entry]:
    return source.read_each(iter_blocks(lines, source), _entry, Block.lines, Block.sentence_id)


def _entry(block: Block, source: Source) -> Entry:
    text = block.graph_text(source)
    header = read_header(block, source)
    if header.words is None and source.words_of and header.id:
        header = header._replace(words=source.look_up_words(header.id, block.place))
    tree = _read_tree(text, header.words, block, source)
    may_have_lines = any(key.lower() in ALIGNMENT_KEYS for key, _ in header.metadata)
    if may_have_lines and not _has_marks(tree) and apply_alignment_lines(tree, header.words, block, source):
        header = header._replace(metadata=without_alignments(header.metadata))
    return Entry(graph_of(tree, header, block, source), block.place)


def _read_tree(text: str, words: Sequence[str] | None, block: Block, source: Source) -> Tree:
    """A tilde that the sentence has too, as in 3~5, is part of its concept."""
    sentence = normalize("NFKC", " ".join(words or ()))

    def guarded(found: re.Match[str]) -> str:
        spelled = " ?".join(map(re.escape, normalize("NFKC", found[1] or "")))
        is_text = spelled and re.search(rf"(?<![0-9.]){spelled}(?![0-9])", sentence)
        return found[0].replace("~", _TILDE) if is_text else found[0]

    return parse_tree(_WITH_TILDE.sub(guarded, text) if "~" in sentence else text, block, source)


def graph_of(tree: Tree, header: Header, block: Block, source: Source) -> Graph:
    reader = _Reader(header.words, header.extras, block, source)
    reader.read(tree)
    source.check_size(block.place, nodes=len(reader.nodes))
    words = ("",) * reader.length if header.words is None else header.words
    reader.check(words)
    graph = Graph(words, tuple(reader.nodes), tuple(reader.edges), 0, header.id, header.metadata)
    source.warn_of_anchors(graph, block.place)
    return fold_relation_nodes(graph, source, block.place)


def _has_marks(tree: Tree) -> bool:
    tokens = (token for node, place in branches_of(tree) for token in node[1][place])
    return any(isinstance(token, str) and _MARK.search(token) for token in tokens)


class _Reader:
    def __init__(self, words: tuple[str, ...] | None, extras: dict[str, Any], block: Block, source: Source) -> None:
        self.words, self.block, self.source = words, block, source
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.places: dict[str, list[int]] = {}
        self.length = 0  # As far as the alignments reach.
        # Each is taken out as it is used: one left over means that the graph was edited.
        try:
            self.anchors = {key: parse_anchor(value) for key, value in extras.get("anchors", {}).items()}
            self.texts = {key: "" + value for key, value in extras.get("texts", {}).items()}
            self.constants = set(extras.get("constants", ()))
        except (AttributeError, TypeError):
            raise damaged_extras(source, block.place) from None

    def read(self, tree: Tree) -> None:
        branches = list(branches_of(tree))
        own = self.add_variables([node for node, place in branches if not place])
        keys = BranchKeys()
        parts: dict[int, list[tuple[int, NamePart]]] = {}
        for node, branch in branches:
            if not branch:
                continue
            written_role, target = node[1][branch]
            role, relation = self.split(written_role)
            role, parent = role[1:].lower(), own[id(node)]
            key = keys.next(node[0], role)
            value, anchor = ("", ()) if isinstance(target, tuple) else self.split(target)
            if isinstance(target, tuple):
                place = own[id(target)]
            elif value in self.places:
                # A second mention, such as a pronoun, is the word that expresses this edge.
                place, relation = self.mentioned(value), tuple(dict.fromkeys(relation + anchor))
            else:
                anchor = self.exact(key + VALUE, anchor)
                if self.nodes[parent].concept == NAME and (operand := OPERAND.fullmatch(role)):
                    parts.setdefault(parent, []).append((int(operand[1]), NamePart(unquote(value), anchor or relation)))
                    continue
                place = self.add_constant(value, anchor)
            relation = self.exact(key, relation)
            text = self.texts.pop(key, anchored_text(relation, self.words or ()))
            self.edges.append(Edge(parent, role, place, relation, text))
        for variable, places in self.places.items():
            for place in places:
                concept, anchor, _, constant = self.nodes[place]
                ordered = in_order(parts[place]) if place in parts else ()
                anchor = self.exact(variable, anchor, name_anchor(ordered))
                self.nodes[place] = Node(concept, anchor, ordered, constant)

    def exact(self, key: str, marked: Anchor, implied: Anchor = ()) -> Anchor:
        """The header's anchor, unless it is on other words than the mark: then the graph was edited or renamed."""
        if key not in self.anchors:
            return marked or implied
        anchor = self.anchors.pop(key)
        whole = tuple(Piece(word) for word, _ in anchor if 0 < word <= len(self.words or ()))
        if whole != marked and self.source.needs_anchors:
            raise damaged_extras(self.source, self.block.place)
        return anchor

    def add_variables(self, trees: list[Tree]) -> dict[int, int]:
        """Each tree's node. A variable that is defined again is another node if both have branches, else the same."""
        own, with_branches, childless = {}, set(), []
        for tree in trees:
            variable, written = tree[0], tree[1][0][1]
            if written is None:
                raise self.source.fault(f"the node {variable} has no concept", "Write one.", self.place_of(variable))
            concept, anchor = self.split(written)
            node = Node(unquote(concept), anchor, (), variable in self.constants)
            places = self.places.setdefault(variable, [])
            is_new = not places or (len(tree[1]) > 1 and variable in with_branches)
            if places and (
                self.nodes[places[0]].concept != node.concept or (not is_new and self.nodes[places[0]] != node)
            ):
                raise self.twice(variable, written)
            if places:
                reading = "two nodes" if is_new else "one node"
                problem = f"the variable {shortened(variable)} is defined twice, and read as {reading}"
                self.source.notify(
                    problem, "Give each node its own, and mention it again bare.", self.place_of(variable)
                )
            if is_new:
                places.append(len(self.nodes))
                self.nodes.append(node)
            own[id(tree)] = places[-1]
            if len(tree[1]) > 1:
                with_branches.add(variable)
            else:
                childless.append(variable)
        for variable in childless:
            self.mentioned(variable)
        return own

    def mentioned(self, variable: str) -> int:
        if len(self.places[variable]) > 1:
            raise self.twice(variable, variable)
        return self.places[variable][0]

    def twice(self, variable: str, token: str) -> InputError:
        problem = f"the variable {shortened(variable)} stands for two nodes"
        return self.source.fault(problem, "Rename one of them.", self.place_of(token))

    def add_constant(self, written: str, anchor: Anchor) -> int:
        if self.source.on_warning and _LIKE_A_VARIABLE.fullmatch(written):
            problem = f"no node has the variable {written}, so it is read as a constant"
            self.source.warn(problem, "Correct it, or put it in quotes.", self.place_of(written))
        self.nodes.append(Node(unquote(written), anchor, (), True))
        return len(self.nodes) - 1

    def split(self, written: str) -> tuple[str, Anchor]:
        """A token's text and its alignment."""
        mark = _MARK.search(written)
        text = (written[: mark.start()] if mark else written).replace(_TILDE, "~")
        if not mark:
            return text, ()
        indices = mark[1].split(",")
        length = MAX_WORDS if self.words is None else len(self.words)
        if any(len(index) > 9 or int(index) >= length for index in indices):
            if not self.source.needs_anchors:
                return text, ()
            problem = f"the alignment {shortened(mark[0])} points past word {length}, the last there can be"
            remedy = "Count words from 0, and give them in a line '# ::tok WORDS'."
            raise self.source.fault(problem, remedy, self.place_of(written))
        anchor = tuple(Piece(int(index) + 1) for index in indices)
        self.length = max(self.length, max(anchor).word)
        return text, anchor

    def place_of(self, token: str) -> Place:
        found = re.search(rf"(?<![^\s(/]){re.escape(token)}(?![^\s)/~])", self.text)
        return self.block.place_at(self.text, found.start()) if found else self.block.place

    @cached_property
    def text(self) -> str:
        return self.block.graph_text(self.source)

    def check(self, words: tuple[str, ...]) -> None:
        is_outside = any(node.anchor and not 0 < node.anchor[0].word <= len(words) for node in self.nodes)
        if self.anchors or self.texts or self.constants - self.places.keys() or is_outside:
            raise damaged_extras(self.source, self.block.place)
