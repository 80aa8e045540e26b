"""Reads MRP (Oepen et al. 2019), as HanLP writes it too. Anchors are character offsets into `input`.

With no top, the only node that no edge enters is taken, with a warning. Unknown keys are ignored.
"""

import json
import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from camr.corpus.formats.json.lines import Metadata, validated
from camr.corpus.formats.json.records import Record, iter_records
from camr.corpus.formats.relation_nodes import fold_relation_nodes
from camr.corpus.graph import NAME, Anchor, Edge, Graph, NamePart, Node, Piece, anchored_text
from camr.corpus.ids import parse_anchor
from camr.corpus.limits import MAX_EDGES, MAX_NODES
from camr.corpus.names import OPERAND, in_order, share_out
from camr.corpus.text.source import ANCHOR_REMEDY, Entry, Place, SentenceEntry, Source, anchor_flaw
from camr.corpus.text.strings import shortened, unquote, without_invisible

_REMEDY = "Write the record as MRP, as `camr convert --to mrp` does."
_Id = int | str


class _Record(BaseModel):
    """Other tools add keys of their own, and write null for an empty list."""

    model_config = ConfigDict(strict=True)


class _Span(_Record):
    start: int = Field(alias="from")
    end: int = Field(alias="to")


class _Extras(_Record):
    """What MRP cannot say, as `writer.py` puts it."""

    id: str | None = None
    words: list[str] | None = None
    metadata: Metadata = []
    anchor: str | None = None
    value_anchors: list[str] | None = None
    constant: bool = False
    text: str | None = None


class _Anchored(_Record):
    anchors: Annotated[list[_Span], Field(fail_fast=True)] | None = None
    camr: _Extras = _Extras()


class _Node(_Anchored):
    id: _Id
    label: str
    properties: Annotated[list[str], Field(fail_fast=True)] | None = None
    values: Annotated[list[str | bool | int | float], Field(fail_fast=True)] | None = None


class _Edge(_Anchored):
    source: _Id
    target: _Id
    label: str


class _Sentence(_Record):
    id: _Id | None = None
    input: str | None = None
    camr: _Extras = _Extras()


class _Graph(_Sentence):
    tops: Annotated[list[_Id], Field(fail_fast=True)] | None = None
    nodes: Annotated[list[_Node], Field(min_length=1, max_length=MAX_NODES, fail_fast=True)]
    edges: Annotated[list[_Edge], Field(max_length=MAX_EDGES, fail_fast=True)] | None = None


def read_graphs(lines: Iterator[str], source: Source) -> Iterator[Entry]:
    return source.read_each(iter_records(lines), _entry, Record.lines, Record.id)


def read_sentences(lines: Iterator[str], source: Source) -> Iterator[SentenceEntry]:
    return source.read_each(iter_records(lines), _sentence, Record.lines)


def _sentence(written: Record, source: Source) -> SentenceEntry:
    record, line = validated(_Sentence, written, source, _REMEDY), written.line
    content = (record.input or "") if record.camr.words is None else tuple(record.camr.words)
    origin = written.origin("input") if record.camr.words is None else None
    return SentenceEntry.of(_id(record), line, content, line, origin)._replace(metadata=_metadata(record))


def _id(record: _Sentence) -> str:
    if record.camr.id is not None:
        return record.camr.id
    return "" if record.id is None else str(record.id)


def _metadata(record: _Sentence) -> tuple[tuple[str, str], ...]:
    return tuple((key, value) for key, value in record.camr.metadata)


def _entry(written: Record, source: Source) -> Entry:
    record, place = validated(_Graph, written, source, _REMEDY), written.place
    if without_invisible(written.text) != written.text:  # Offsets count the invisible characters too.
        with suppress(ValueError, KeyError):
            record.input = json.loads(written.text.strip().strip("\ufeff"))["input"]
    reader = _Reader(record, source, place)
    graph = Graph(reader.words, *reader.read(record), _id(record), _metadata(record))
    source.check_size(place, nodes=len(graph.nodes), edges=len(graph.edges))
    source.warn_of_anchors(graph, place)
    return Entry(fold_relation_nodes(graph, source, place, is_nested=False), place)


class _Reader:
    def __init__(self, record: _Sentence, source: Source, place: Place) -> None:
        self.source, self.place, self.text = source, place, record.input or ""
        self.runs = [run for run in re.finditer(r"\S+", self.text) if without_invisible(run[0])]
        self.ends = [run.end() for run in self.runs]
        spaced = tuple(without_invisible(run[0]) for run in self.runs)
        self.words = spaced if record.camr.words is None else tuple(record.camr.words)
        source.check_size(place, words=max(len(self.words), len(spaced)))
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.places: dict[str, int] = {}

    def read(self, record: _Graph) -> tuple[tuple[Node, ...], tuple[Edge, ...], int]:
        for node in record.nodes:
            if self.places.setdefault(str(node.id), len(self.nodes)) != len(self.nodes):
                raise self.source.fault(f"two nodes have the id {shortened(str(node.id))}", "Change one.", self.place)
            self.nodes.append(Node(node.label, self.anchor(node), (), node.camr.constant))
        for edge in record.edges or ():
            anchor = self.anchor(edge)
            text = anchored_text(anchor, self.words) if edge.camr.text is None else edge.camr.text
            self.edges.append(Edge(self.find(edge.source), _role(edge.label), self.find(edge.target), anchor, text))
        top = self.top(record.tops or [])
        for place, node in enumerate(record.nodes):
            self.add_properties(place, node)
        for made in self.nodes:
            if made.anchor and not 0 < made.anchor[0].word <= len(self.words):
                raise self.source.fault(anchor_flaw(made.anchor, self.words), ANCHOR_REMEDY, self.place)
        return tuple(self.nodes), tuple(self.edges), top

    def find(self, node_id: _Id) -> int:
        if str(node_id) not in self.places:
            raise self.source.fault(f"no node has the id {shortened(str(node_id))}", "Correct it.", self.place)
        return self.places[str(node_id)]

    def top(self, tops: list[_Id]) -> int:
        entered = {edge.target for edge in self.edges}
        found = {self.find(top) for top in tops} or set(range(len(self.nodes))) - entered
        if len(found) != 1:
            raise self.source.fault(f"the graph has {len(tops)} tops", "Give it one, in 'tops'.", self.place)
        (top,) = found
        if not tops:
            problem = f"the graph has 0 tops, and only {shortened(self.nodes[top].concept)} can be the one"
            self.source.notify(problem, "Give it one, in 'tops'.", self.place)
        return top

    def add_properties(self, place: int, node: _Node) -> None:
        roles = [_role(name) for name in node.properties or ()]
        values = [value if isinstance(value, str) else json.dumps(value) for value in node.values or ()]
        exact = node.camr.value_anchors
        if len(roles) != len(values) or (exact is not None and len(exact) != len(values)):
            problem = f"{shortened(node.label)} has {len(roles)} properties and {len(values)} values"
            raise self.source.fault(problem, "Give each property one value.", self.place)
        values = values if exact is not None else list(map(unquote, values))
        operands = [OPERAND.fullmatch(role) if node.label == NAME else None for role in roles]
        texts = [value if operand else "" for value, operand in zip(values, operands, strict=True)]
        anchors = share_out(self.nodes[place].anchor, texts, self.words) if exact is None else map(parse_anchor, exact)
        parts = []
        for role, value, operand, anchor in zip(roles, values, operands, anchors, strict=True):
            if operand:
                parts.append((int(operand[1]), NamePart(value, anchor)))
            else:
                self.edges.append(Edge(place, role, len(self.nodes)))
                self.nodes.append(Node(value, anchor, (), True))
        self.nodes[place] = self.nodes[place]._replace(parts=in_order(parts))

    def anchor(self, item: _Anchored) -> Anchor:
        if item.camr.anchor is not None:
            return parse_anchor(item.camr.anchor)
        covered: dict[int, set[int]] = {}
        for span in item.anchors or ():
            if not 0 <= span.start <= span.end <= len(self.text):
                if not self.source.needs_anchors:
                    continue
                problem = f"the anchor {span.start}:{span.end} is not within the {len(self.text)} characters of 'input'"
                raise self.source.fault(problem, "Count characters from 0, and leave out the end.", self.place)
            word = bisect_right(self.ends, span.start)
            while word < len(self.runs) and (run := self.runs[word]).start() < span.end:
                first, last = (
                    len(without_invisible(run[0][: max(at - run.start(), 0)])) for at in (span.start, span.end)
                )
                covered.setdefault(word + 1, set()).update(range(first + 1, last + 1))
                word += 1
        return tuple(
            Piece(word, () if len(chars) == len(without_invisible(self.runs[word - 1][0])) else tuple(sorted(chars)))
            for word, chars in sorted(covered.items())
            if chars
        )


def _role(label: str) -> str:
    return label.lstrip(":").lower()
