"""Order each row so that few edges cross (the barycentre method of Sugiyama, Tagawa and Toda 1981)."""

import random
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from operator import attrgetter

from camr.corpus.drawing.cells import Cell, Rows

_STARTS = 12
_SWEEPS = 3
_NUDGE = 0.001
# Fresh starts are given up on a huge graph, which they would slow down and hardly untangle.
_CELLS_VISITED = 4000


def order_rows(cells: Sequence[Cell]) -> Rows:
    """A tree keeps the order of each cell's `below`. Any other order has to earn its place with fewer crossings."""
    best = _walk(cells)
    if not (crossings := count_crossings(best)):
        return best
    lowest = (crossings, _count_swaps(best))
    shuffler = random.Random(0)
    tangled = _tangled(best)
    for start in range(max(1, min(_STARTS, _CELLS_VISITED // len(cells)))):
        rows = _walk(cells, partial(_shuffled, tangled, shuffler)) if start else _walk(cells)
        previous = None
        for _ in range(_SWEEPS):
            _sweep(rows)
            cost = (count_crossings(rows), _count_swaps(rows))
            if cost < lowest:
                best, lowest = [row.copy() for row in rows], cost
            if not cost[0] or cost == previous:
                break
            previous = cost
        if not lowest[0] and lowest[1] <= start + 1:
            break
    for row in best:
        _number(row)
    return best


def count_crossings(rows: Rows) -> int:
    crossings = 0
    for row in rows:
        ends: list[int] = []
        for cell in row:
            if not cell.below:
                continue
            places = [other.place for other in cell.below]
            if ends and min(places) < ends[-1]:
                crossings += sum(len(ends) - bisect_right(ends, place) for place in places)
            ends += places
            ends.sort()
    return crossings


def _count_swaps(rows: Rows) -> int:
    """How many pairs of neighbouring siblings stand against the order of their words."""
    branches = (cell.below for row in rows for cell in row if len(cell.below) > 1)
    return sum(one.place > other.place for below in branches for one, other in pairwise(below))


def _tangled(rows: Rows) -> set[Cell]:
    """The cells that are not the root of a plain subtree. Moving only these keeps the rest in order."""
    tangled: set[Cell] = set()
    for row in reversed(rows):
        tangled.update([cell for cell in row if len(cell.above) > 1 or not tangled.isdisjoint(cell.below)])
    return tangled


def _shuffled(tangled: set[Cell], shuffler: random.Random, cell: Cell) -> list[Cell]:
    """Climbing back up a second edge to a node puts the two edges side by side."""
    if len(cell.above) + len(cell.below) <= 2:
        return cell.below + cell.above
    neighbours = [other for other in cell.below if other not in tangled]
    for other in (*filter(tangled.__contains__, cell.below), *cell.above):
        neighbours.insert(shuffler.randint(0, len(neighbours)), other)
    return neighbours


def _walk(cells: Sequence[Cell], neighbours: Callable[[Cell], list[Cell]] = attrgetter("below")) -> Rows:
    """Fill the rows depth first."""
    rows: Rows = [[] for _ in range(max(cell.row for cell in cells) + 1)]
    seen = set()
    stack = list(reversed(cells))
    while stack:
        cell = stack.pop()
        if cell not in seen:
            seen.add(cell)
            cell.place = len(rows[cell.row])
            rows[cell.row].append(cell)
            stack += reversed(neighbours(cell))
    return rows


def _sweep(rows: Rows) -> None:
    for row in reversed(rows):
        _sort(row, [cell.below for cell in row])
    for row in rows:
        _sort(row, [cell.above for cell in row])


def _sort(row: list[Cell], neighbours: list[list[Cell]]) -> None:
    """Sort by the mean place of each cell's neighbours. Cells with none stay where they are.

    A shared cell starts under its first parent, so on a tie it moves right, towards the others.
    """
    means = [
        (own[0].place if len(own) == 1 else sum([other.place for other in own]) / len(own) + _NUDGE, place)
        for place, own in enumerate(neighbours)
        if own
    ]
    ordered = sorted(means)
    if ordered != means:
        before = row.copy()
        for (_, place), (_, origin) in zip(means, ordered, strict=True):
            row[place] = before[origin]
        _number(row)


def _number(row: list[Cell]) -> None:
    for place, cell in enumerate(row):
        cell.place = place
