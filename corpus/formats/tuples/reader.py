"""Reads the shared task's tuples, untidy parser output included, as the shared task reads it.

The first node mentioned is the top. A second `:top` row, or a row whose role is `-`, only adds its nodes. One id with
two concepts is two nodes. A coreference to no node is left out.
"""

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import NoReturn

from camr.corpus.errors import InputError
from camr.corpus.formats.relation_nodes import fold_relation_nodes
from camr.corpus.formats.tuples.rows import MANGLED, Rows, iter_rows
from camr.corpus.formats.word_fit import check_not_foreign, check_segmented
from camr.corpus.graph import COREF, NAME, Anchor, Edge, Graph, NamePart, Node, anchored_text, new_tuple
from camr.corpus.ids import node_anchor, parse_anchor
from camr.corpus.text.cells import unwrapped
from camr.corpus.text.source import ANCHOR_REMEDY, Entry, Source, anchor_flaw
from camr.corpus.text.strings import shortened

_EMPTY = ("-", "")
_SOURCE, _ROLE, _RELATION, _TARGET = 1, 4, 5, 7


def read_graphs(lines: Iterator[str], source: Source) -> Iterator[Entry]:
    if source.words_of is None:
        remedy = "Pass --sentences FILE (id<TAB>words) or, where it is offered, --lengths FILE (id<TAB>count)."
        raise InputError("tuples do not say how long their sentences are", remedy, path=source.name)
    sentences = iter_rows(lines, source)
    return source.read_each(sentences, _entry, lambda rows: [line for line, _ in rows.lines], lambda rows: rows.id)


def read_sentences(_lines: Iterator[str], source: Source) -> NoReturn:
    raise InputError("tuples hold no sentences", "Give the file of sentences instead.", path=source.name)


def _entry(rows: Rows, source: Source) -> Entry:
    if rows.error:
        raise rows.error
    start = rows.place(0)
    reader = _Reader(rows, source, source.look_up_words(rows.id, start))
    reader.read_rows()
    if not reader.nodes:
        raise source.fault("the sentence has no node", "Give its :top row a node.", rows.place(0, _TARGET))
    check_segmented(reader.nodes, reader.first_with_id, reader.words, source, start)
    check_not_foreign(reader.nodes, reader.words, source, start)
    if rows.is_narrow:
        reader.find_inline_corefs()
    reader.link_corefs()
    reader.restore_names()
    source.check_size(start, len(reader.words), len(reader.nodes), len(reader.edges))
    if source.on_warning:
        reader.warn_of_flaws()
    graph = Graph(reader.words, tuple(reader.nodes), tuple(reader.edges), 0, rows.id)
    return Entry(fold_relation_nodes(graph, source, start, is_nested=False), start)


@lru_cache(maxsize=1024)
def _role(cell: str) -> str:
    return "" if cell in _EMPTY else cell.lstrip(":").lower()


def _is_top_row(cells: list[str]) -> bool:
    return _role(cells[_ROLE]) == "top" and cells[_SOURCE].lower() in ("x0", *_EMPTY)


class _Reader:
    def __init__(self, rows: Rows, source: Source, words: tuple[str, ...]) -> None:
        self.rows, self.source, self.words = rows, source, words
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.places: dict[tuple[str, str], int] = {}
        self.first_with_id: dict[str, int] = {}
        self.corefs: dict[tuple[int, str], tuple[int, int]] = {}

    def read_rows(self) -> None:
        find, edges = self.places.get, self.edges
        for row, cells in enumerate(self.rows.cells):
            _, id1, concept1, coref1, role, relation_id, text, id2, concept2, coref2 = cells
            role = _role(role)
            source = find((id1, concept1))
            if role == "top" and _is_top_row(cells):
                role, source = "", None
            elif source is None:
                source = self.add_node(id1, concept1, row, _SOURCE, bool(role))
            target = find((id2, concept2))
            if target is None:
                target = self.add_node(id2, concept2, row, _TARGET, bool(role))
            if coref1 not in _EMPTY and source is not None:
                self.corefs.setdefault((source, coref1), (row, _SOURCE + 2))
            if coref2 not in _EMPTY and target is not None:
                self.corefs.setdefault((target, coref2), (row, _TARGET + 2))
            if role and relation_id in _EMPTY:
                edges.append(new_tuple(Edge, (source, role, target, (), "")))
            elif role:
                anchor = self.anchor(relation_id, row, _RELATION)
                text = anchored_text(anchor, self.words) if text in _EMPTY else unwrapped(text)
                edges.append(new_tuple(Edge, (source, role, target, anchor, text)))

    def anchor(self, node_id: str, row: int, column: int) -> Anchor:
        anchor = parse_anchor(node_id)
        if not anchor:
            remedy = "Write an id such as x5, x5_x6 or x5_1."
            raise self.source.fault(f"{shortened(node_id)} is no id", remedy, self.rows.place(row, column))
        return anchor

    def add_node(self, node_id: str, cell: str, row: int, column: int, needed: bool) -> int | None:
        if not (spelled := parse_anchor(node_id)) and not needed and node_id in _EMPTY:
            return None
        anchor = node_anchor(spelled or self.anchor(node_id, row, column), len(self.words))
        concept = cell if cell >= ":" else self.restored(cell, anchor, row, column + 1)
        place = self.places[node_id, cell] = len(self.nodes)
        self.first_with_id.setdefault(node_id, place)
        self.nodes.append(new_tuple(Node, (concept, anchor, (), False)))
        return place

    def restored(self, cell: str, anchor: Anchor, row: int, column: int) -> str:
        """A concept without its quotes, and with a long number as it was before a spreadsheet shortened it."""
        mangled = MANGLED.fullmatch(cell)
        if not mangled or cell == anchored_text(anchor, self.words):
            return unwrapped(cell)
        # Spreadsheets round to two decimals or to five.
        if cell[0] != "#" and len((mangled[1] or "").rstrip("0")) not in (2, 5):
            return str(int(Decimal(cell.replace(",", "."))))
        remedy = "Type it again, in a column formatted as text."
        raise self.source.fault(f"a spreadsheet has turned a concept into {cell}", remedy, self.rows.place(row, column))

    def find_inline_corefs(self) -> None:
        """With no column for it, a coreference has its referent's id for a concept, as in CAMR text."""
        for place, node in enumerate(self.nodes):
            word = anchored_text(node.anchor, self.words)
            if (referent := self.first_with_id.get(node.concept, place)) != place and word != node.concept:
                self.corefs[place, node.concept] = 0, 0
                self.nodes[place] = node._replace(concept=word or self.nodes[referent].concept)

    def link_corefs(self) -> None:
        for (mention, node_id), cell in self.corefs.items():
            if node_id in self.first_with_id:
                self.edges.append(Edge(mention, COREF, self.first_with_id[node_id]))
            elif self.source.on_warning:
                problem = f"the coreference points at {shortened(node_id)}, which is no node, and is left out"
                self.source.warn(problem, "Point it at a node of this graph.", self.rows.place(*cell))

    def restore_names(self) -> None:
        """A leaf under `:name` that spells its own words gets them back as parts."""
        names = {edge.target for edge in self.edges if edge.role == NAME} if any(self.words) else ()
        for place in names and set(names) - {edge.source for edge in self.edges}:
            node = self.nodes[place]
            parts = tuple(NamePart(anchored_text((piece,), self.words), (piece,)) for piece in node.anchor)
            if parts and all(part.text for part in parts) and node.concept == anchored_text(node.anchor, self.words):
                self.nodes[place] = Node(NAME, node.anchor, parts)

    def warn_of_flaws(self) -> None:
        rows, warn = self.rows, self.source.warn
        tops = [row for row, cells in enumerate(rows.cells) if _is_top_row(cells)]
        if tops[:1] != [0]:
            problem = "the sentence does not begin with a :top row, so its first node is the top"
            warn(problem, "Begin it with one.", rows.place(0, _ROLE))
        for row in tops[1:]:
            warn("a second :top row only adds its node", "Join the node to the graph.", rows.place(row, _ROLE))
        for row, cells in enumerate(rows.cells):
            for column in (_SOURCE, _RELATION, _TARGET):
                anchor = parse_anchor(cells[column])
                if anchor and column != _RELATION:
                    anchor = node_anchor(anchor, len(self.words))
                    if not cells[column + 1]:
                        warn("the concept is empty", "Write one.", rows.place(row, column + 1))
                if flaw := anchor_flaw(anchor, self.words):
                    warn(flaw, ANCHOR_REMEDY, rows.place(row, column))
