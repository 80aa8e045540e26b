"""Writes the shared task's tuples."""

from camr.corpus.formats.tuples.rows import MANGLED
from camr.corpus.graph import COREF, Edge, Graph
from camr.corpus.ids import anchor_id, node_ids, short_id
from camr.corpus.text.cells import unwrapped
from camr.corpus.text.strings import split_words


def format_graph(graph: Graph, number: int) -> str:
    """The rows of a graph. `number` stands in for a missing id."""
    concepts = [_cell(node.label) for node in graph.nodes]
    ids = node_ids(graph, concepts)
    corefs: dict[int, str] = {}
    edges: list[Edge] = []
    for edge in graph.edges:
        fits_column = edge.role == COREF and not edge.anchor and edge.source not in corefs
        if fits_column and ids.count(ids[edge.target]) == 1:
            corefs[edge.source] = ids[edge.target]
        else:
            edges.append(edge)
    cells = [f"{ids[place]}\t{concept}\t{corefs.get(place, '-')}" for place, concept in enumerate(concepts)]
    rows = [f"x0\troot\t-\t:top\t-\t-\t{cells[graph.top]}"]
    for source, role, target, anchor, text in edges:
        relation = f"{anchor_id(anchor)}\t{_cell(text) or '-'}" if anchor else "-\t-"
        rows.append(f"{cells[source]}\t:{role}\t{relation}\t{cells[target]}")
    mentioned = {graph.top, *(edge.source for edge in edges), *(edge.target for edge in edges)}
    rows += [f"{cells[graph.top]}\t-\t-\t-\t{cell}" for place, cell in enumerate(cells) if place not in mentioned]
    sentence_id = _cell(short_id(graph.id)) or number
    return "".join([f"{sentence_id}\t{row}\n" for row in rows])


def _cell(text: str) -> str:
    if not text.isprintable() or " " in text:
        text = " ".join(split_words(text.replace("\0", " "))).encode(errors="replace").decode()
    if unwrapped(text) != text or text == "'-" or MANGLED.fullmatch(text):
        # The reader takes off a spreadsheet's quotes, and then CAMR's own.
        for _ in range(2):
            text = '"' + text.replace('"', '""') + '"'
    return text
