"""JSON Lines: a graph on each line, with the parser's confidence where there is one."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from camr.corpus.formats.json.keys import sentence_key
from camr.corpus.formats.json.records import Record, iter_records
from camr.corpus.formats.segmenters.saved_lists import is_list
from camr.corpus.graph import NAME, Anchor, Confidence, Edge, Graph, NamePart, Node, Offsets, Piece, anchored_text
from camr.corpus.limits import MAX_EDGES
from camr.corpus.names import in_order, numbered
from camr.corpus.text.source import ANCHOR_REMEDY, Entry, Place, SentenceEntry, Source, anchor_flaw
from camr.corpus.text.strings import shortened, to_json

_Count = Annotated[int, Field(ge=0, lt=10**9)]
_Span = Annotated[list[_Count], Field(min_length=2, max_length=2)]
_Probability = Annotated[float, Field(allow_inf_nan=False)]
# Pairs, not an object, since a header can repeat a key.
Metadata = Annotated[list[Annotated[list[str], Field(min_length=2, max_length=2)]], Field(fail_fast=True)]
_METADATA: TypeAdapter[Metadata] = TypeAdapter(Metadata)
_REMEDY = "Write the record as `camr convert --to json` does."


class _Record(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class _Piece(_Record):
    word: _Count
    chars: Annotated[list[_Count], Field(fail_fast=True)] = []


class _Anchored(_Record):
    anchor: Annotated[list[_Piece], Field(fail_fast=True)] = []

    def pieces(self) -> Anchor:
        return tuple(Piece(piece.word, tuple(piece.chars)) for piece in self.anchor)


class _Part(_Anchored):
    text: str
    number: Annotated[int, Field(ge=0, lt=10**6)] | None = None


class _Node(_Anchored):
    concept: str
    parts: Annotated[list[_Part], Field(fail_fast=True)] = []
    constant: bool = False
    confidence: _Probability | None = None

    def name_parts(self) -> tuple[NamePart, ...]:
        numbers = (place if part.number is None else part.number for place, part in enumerate(self.parts, 1))
        return in_order(zip(numbers, (NamePart(part.text, part.pieces()) for part in self.parts), strict=True))


class _Edge(_Anchored):
    source: _Count
    role: str
    target: _Count
    text: str | None = None
    confidence: _Probability | None = None


class _Sentence(BaseModel):
    model_config = ConfigDict(strict=True, extra="allow")
    id: str | int = ""
    metadata: Any = ()


class _Graph(_Record):
    id: str | int = ""
    words: Annotated[list[str], Field(fail_fast=True)]
    text: str | None = None
    offsets: Annotated[list[_Span], Field(fail_fast=True)] | None = None
    top: _Count = 0
    nodes: Annotated[list[_Node], Field(min_length=1, fail_fast=True)]
    edges: Annotated[list[_Edge], Field(max_length=MAX_EDGES, fail_fast=True)] = []
    metadata: Metadata = []


Model = TypeVar("Model", bound=BaseModel)


def read_graphs(lines: Iterator[str], source: Source) -> Iterator[Entry]:
    return source.read_each(iter_records(lines), _entry, Record.lines, Record.id)


def read_sentences(lines: Iterator[str], source: Source) -> Iterator[SentenceEntry]:
    return source.read_each(iter_records(lines), _sentence, Record.lines)


def validated(model: type[Model], record: Record, source: Source, remedy: str) -> Model:
    try:
        return model.model_validate(record.value(source))
    except ValidationError as error:
        first = error.errors()[0]
        field = shortened(".".join(map(str, first["loc"]))) if first["loc"] else "the line"
        reason = "input should be an object" if first["type"] == "model_type" else first["msg"].lower()
        raise source.fault(f"{field} cannot be used: {reason}", remedy, record.place) from None


def _sentence(written: Record, source: Source) -> SentenceEntry:
    record, line = validated(_Sentence, written, source, _REMEDY), written.place.line
    fields = record.model_extra or {}
    key = sentence_key(fields, source, written.place)
    value, origin = fields[key] or "", None
    content: str | tuple[str, ...]
    if isinstance(value, str):
        content, origin = value, written.origin(key) if value else None
    elif key == "words" and isinstance(value, list) and all(isinstance(word, str) for word in value):
        content = tuple(value)
    elif not is_list(content := to_json(value)):  # Any other list is read as one on a line is.
        raise source.fault(f"{shortened(key)} cannot be used: it is no text or list of words", _REMEDY, written.place)
    entry = SentenceEntry.of(str(record.id), line, content, line, origin)
    with suppress(ValidationError):  # Other tools keep other things under this key.
        return entry._replace(metadata=tuple((key, value) for key, value in _METADATA.validate_python(record.metadata)))
    return entry


def _entry(written: Record, source: Source) -> Entry:
    record, place = validated(_Graph, written, source, _REMEDY), written.place
    source.check_size(place, len(record.words), len(record.nodes))
    words = tuple(record.words)
    nodes = tuple(Node(node.concept, node.pieces(), node.name_parts(), node.constant) for node in record.nodes)
    edges = tuple(_edge(edge, words) for edge in record.edges)
    metadata = tuple((key, value) for key, value in record.metadata)
    confidence, offsets = _confidence(record, place, source), _offsets(record, place, source)
    graph = Graph(words, nodes, edges, record.top, str(record.id), metadata, confidence, offsets, record.text)
    _check(graph, place, source)
    return Entry(graph, place)


def _edge(edge: _Edge, words: tuple[str, ...]) -> Edge:
    anchor = edge.pieces()
    text = anchored_text(anchor, words) if edge.text is None else edge.text
    return Edge(edge.source, edge.role.lstrip(":").lower(), edge.target, anchor, text)


def _confidence(record: _Graph, place: Place, source: Source) -> Confidence | None:
    nodes = tuple(node.confidence for node in record.nodes if node.confidence is not None)
    edges = tuple(edge.confidence for edge in record.edges if edge.confidence is not None)
    if not nodes and not edges:
        return None
    if (len(nodes), len(edges)) != (len(record.nodes), len(record.edges)):
        raise source.fault("only some nodes and edges have a confidence", "Give one to all, or to none.", place)
    return Confidence(nodes, edges)


def _offsets(record: _Graph, place: Place, source: Source) -> Offsets | None:
    if record.offsets is None:
        return None
    if len(record.offsets) != len(record.words) or any(start > end for start, end in record.offsets):
        remedy = "Give each word its start and its end, or leave `offsets` out."
        raise source.fault("the offsets do not fit the words", remedy, place)
    return tuple((start, end) for start, end in record.offsets)


def _check(graph: Graph, place: Place, source: Source) -> None:
    last = max([graph.top, *(max(edge.source, edge.target) for edge in graph.edges)])
    if last >= len(graph.nodes):
        raise source.fault(f"there is no node {last}", "Count nodes from 0, in the order of their list.", place)
    characters = iter(graph.text or "")
    if graph.text is not None and not all(char in characters for word in graph.words for char in word):
        raise source.fault("the text does not hold the words", "Correct `text`, or leave it out.", place)
    for node in graph.nodes:
        if node.anchor and not 0 < node.anchor[0].word <= len(graph.words):
            raise source.fault(anchor_flaw(node.anchor, graph.words), ANCHOR_REMEDY, place)
        if node.parts and node.concept != NAME:
            raise source.fault(f"{shortened(node.concept)} has parts", f"Make its concept {NAME!r}.", place)
    source.warn_of_anchors(graph, place)


def format_graph(graph: Graph, _number: int) -> str:
    nodes = [_node_record(node) for node in graph.nodes]
    edges = [_edge_record(edge) for edge in graph.edges]
    if graph.confidence:
        for records, probabilities in zip((nodes, edges), graph.confidence, strict=True):
            for record, probability in zip(records, probabilities, strict=True):
                record["confidence"] = float(probability)
    origin = {key: value for key, value in (("text", graph.text), ("offsets", graph.offsets)) if value is not None}
    whole = {"id": graph.id, "words": graph.words, **origin, "top": graph.top, "nodes": nodes, "edges": edges}
    return to_json(whole | {"metadata": graph.metadata} if graph.metadata else whole) + "\n"


def _anchor_record(anchor: Anchor) -> list[dict[str, Any]]:
    return [{"word": word, "chars": chars} if chars else {"word": word} for word, chars in anchor]


def _node_record(node: Node) -> dict[str, Any]:
    record: dict[str, Any] = {"concept": node.concept, "anchor": _anchor_record(node.anchor)}
    if node.parts:
        record["parts"] = [
            {"text": text, "anchor": _anchor_record(anchor)} | ({"number": number} if number != place else {})
            for place, (number, (text, anchor)) in enumerate(numbered(node.parts), 1)
        ]
    if node.constant:
        record["constant"] = True
    return record


def _edge_record(edge: Edge) -> dict[str, Any]:
    record: dict[str, Any] = {"source": edge.source, "role": edge.role, "target": edge.target}
    if edge.anchor or edge.text:
        record.update(anchor=_anchor_record(edge.anchor), text=edge.text)
    return record
