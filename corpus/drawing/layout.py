"""Lay a graph out from the top down.

Nodes and labels each get a cell of their own in a row, and edges bend only in the gaps between rows. So no label can
cover another, and no edge can run through a node or a label.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from camr.corpus.drawing.cells import Cell, Rows
from camr.corpus.drawing.levels import assign_levels
from camr.corpus.drawing.ordering import order_rows
from camr.corpus.drawing.placing import place_across
from camr.corpus.graph import Graph

Size = tuple[float, float]

MARGIN = 12
ARROW = 6
_LEAST_GAP, _MOST_GAP, _GAP_SLOPE = 13, 64, 0.16
_PORT_SPACE = 11


class Hop(NamedTuple):
    """An edge's way between two rows: upright from `start` to `leave`, a curve to `arrive`, upright to `end`."""

    from_x: float
    to_x: float
    start: float
    leave: float
    arrive: float
    end: float


class Route(NamedTuple):
    label: Cell
    hops: list[Hop]


class Layout(NamedTuple):
    """`routes` has one for each edge of the graph, then one for the arrow that points at its top."""

    width: float
    height: float
    nodes: list[Cell]
    routes: list[Route]
    rows: Rows


def lay_out(graph: Graph, node_sizes: Sequence[Size], label_sizes: Sequence[Size]) -> Layout:
    """`label_sizes` has a size for each edge's label, then one for the top's."""
    if not graph.nodes:
        return Layout(2 * MARGIN, 2 * MARGIN, [], [], [])
    nodes = [Cell(2 * level + 1, *size) for level, size in zip(assign_levels(graph), node_sizes, strict=True)]
    chains = [
        _chain(nodes[edge.source], nodes[edge.target], size)
        for edge, size in zip(graph.edges, label_sizes[:-1], strict=True)
    ]
    top = Cell(nodes[graph.top].row - 1, *label_sizes[-1])
    labels = [*(chain[1] for chain in chains), top]

    # Children stand in the order of their words, so that a graph reads like its sentence and like its gold graph.
    first_words = _first_words(graph, nodes)
    by_word = sorted(
        range(len(chains)), key=lambda edge: (first_words[graph.edges[edge].target], graph.edges[edge].role)
    )
    chains.append([top, nodes[graph.top]])
    for edge in (*by_word, -1):
        for one, other in pairwise(chains[edge]):
            upper, lower = (one, other) if one.row < other.row else (other, one)
            upper.below.append(lower)
            lower.above.append(upper)

    cells = [top, *sorted(nodes, key=lambda cell: cell.row), *(cell for chain in chains for cell in chain[1:-1])]
    rows = order_rows(cells)
    place_across(rows)
    left = min(cell.x - cell.width / 2 for cell in cells) - MARGIN
    for cell in cells:
        cell.x -= left
    bands = _place_down(rows)
    routes = [Route(label, hops) for label, hops in zip(labels, _hops(chains, bands), strict=True)]
    width = max(cell.x + cell.width / 2 for cell in cells) + MARGIN
    return Layout(width, bands[-1][1] + MARGIN, nodes, routes, rows)


def _chain(source: Cell, target: Cell, label_size: Size) -> list[Cell]:
    """The cells that an edge passes through. Within one row it dips to a label in the row below and comes back."""
    step = -1 if target.row < source.row else 1
    label = Cell(source.row + step, *label_size)
    return [source, label, *map(Cell, range(label.row + step, target.row, step)), target]


def _first_words(graph: Graph, cells: Sequence[Cell]) -> list[float]:
    """Where each node stands in the sentence. An implicit node stands with its first child."""
    places = [node.anchor[0].word if node.anchor else float("inf") for node in graph.nodes]
    for edge in sorted(graph.edges, key=lambda edge: -cells[edge.source].row):
        if not graph.nodes[edge.source].anchor:
            places[edge.source] = min(places[edge.source], places[edge.target])
    return places


def _place_down(rows: Rows) -> list[tuple[float, float]]:
    """Set every cell's `y`, and return each row's upper and lower limit. A gap grows with the edges that cross it."""
    bands = []
    y: float = MARGIN
    for row in rows:
        height = max((cell.height for cell in row), default=0)
        bands.append((y, y + height))
        for cell in row:
            cell.y = y + height / 2
        reach = max((abs(cell.x - other.x) for cell in row for other in cell.below), default=0)
        y += height + min(_MOST_GAP, _LEAST_GAP + _GAP_SLOPE * reach + (ARROW if reach > 1 else 0))
    return bands


def _hops(chains: list[list[Cell]], bands: list[tuple[float, float]]) -> list[list[Hop]]:
    # Edges that meet one side of a cell are spread along it, in the order that keeps them apart.
    sides: dict[tuple[Cell, bool], list[tuple[float, int, int]]] = {}
    for number, chain in enumerate(chains):
        for step, (one, other) in enumerate(pairwise(chain)):
            sides.setdefault((one, one.row < other.row), []).append((other.x, number, step))
            sides.setdefault((other, other.row < one.row), []).append((one.x, number, step))
    ports = {}
    for (cell, _), ends in sides.items():
        space = min(_PORT_SPACE, max(cell.width - 16, 0) / max(len(ends) - 1, 1))
        for rank, (_, number, step) in enumerate(sorted(ends)):
            ports[cell, number, step] = cell.x + space * (rank - (len(ends) - 1) / 2)

    routes = []
    for number, chain in enumerate(chains):
        hops = []
        for step, (one, other) in enumerate(pairwise(chain)):
            down = one.row < other.row
            sign = 1 if down else -1
            start, end = one.y + sign * one.height / 2, other.y - sign * other.height / 2
            leave, arrive = bands[one.row][down], bands[other.row][not down]
            if other is chain[-1] and step == len(chain) - 2:
                arrive -= sign * ARROW
            hops.append(Hop(ports[one, number, step], ports[other, number, step], start, leave, arrive, end))
        routes.append(hops)
    return routes
