"""Give ordered cells their x: a tidy tree (Reingold and Tilford 1981) over joins that do not cross."""

from bisect import bisect_right
from itertools import pairwise
from operator import sub

from camr.corpus.drawing.cells import Cell, Rows

_SPACE = 14

# The left and right limits of a subtree in each of its rows, measured from its root.
_Outline = tuple[list[float], list[float]]


def place_across(rows: Rows) -> None:
    """Set every cell's `x`. Cells keep their order and never touch."""
    # The first row is for the top's label, and is empty when the top has a parent.
    rows = rows if rows[0] else rows[1:]
    children: dict[Cell, list[Cell]] = {cell: [] for row in rows for cell in row}
    for upper, lower in pairwise(rows):
        for cell, parent in zip(lower, _parents(lower), strict=True):
            children[upper[parent]].append(cell)

    outlines: dict[Cell, _Outline] = {}
    for row in reversed(rows):
        for cell in row:
            left, right = _pack(children[cell], outlines)
            reach = (cell.width + _SPACE) / 2
            outlines[cell] = [-reach, *left], [reach, *right]
    _pack(rows[0], outlines)
    for row in rows:
        for cell in row:
            for child in children[cell]:
                child.x += cell.x
    for row in rows:
        _centre_shared_leaves(row)


def _centre_shared_leaves(row: list[Cell]) -> None:
    """A leaf with several parents hangs from one. Slide it towards their middle, as far as its row has room."""
    for place, cell in enumerate(row):
        if len(cell.above) > 1 and not cell.below:
            x = sum(other.x for other in cell.above) / len(cell.above)
            for other in row[max(place - 1, 0) : place + 2]:
                clear = (cell.width + other.width) / 2 + _SPACE
                if other.place < place:
                    x = max(x, other.x + clear)
                elif other.place > place:
                    x = min(x, other.x - clear)
            cell.x = x


def _parents(row: list[Cell]) -> list[int]:
    """For each cell, the place of the cell in the row above that it hangs from. The places never decrease."""
    if all(len(cell.above) == 1 for cell in row):
        places = [cell.above[0].place for cell in row]
        if places == sorted(places):
            return places
    # The longest non-decreasing run of joins is the largest set of them with no crossing.
    ends: list[int] = []
    runs: list[tuple] = []
    for cell in row:
        for place in sorted({other.place for other in cell.above}, reverse=True):
            length = bisect_right(ends, place)
            ends[length : length + 1] = [place]
            runs[length : length + 1] = [(cell, place, runs[length - 1] if length else ())]
    chosen, parent = {}, 0
    run = runs[-1] if runs else ()
    while run:
        cell, parent, run = run
        chosen[cell] = parent
    # A cell whose joins all cross others hangs beside its left neighbour.
    return [parent := chosen.get(cell, parent) for cell in row]


def _pack(siblings: list[Cell], outlines: dict[Cell, _Outline]) -> _Outline:
    """Set subtrees side by side, centred on 0, and return their joint outline."""
    if not siblings:
        return [], []
    if len(siblings) == 1:
        return outlines.pop(siblings[0])
    shapes = [outlines.pop(cell) for cell in siblings]
    offsets = _push_together(shapes)
    if len(shapes) > 2:
        # Packing from both ends and averaging centres a small subtree between two large ones.
        mirrored = [([-x for x in right], [-x for x in left]) for left, right in reversed(shapes)]
        offsets = [(one - other) / 2 for one, other in zip(offsets, reversed(_push_together(mirrored)), strict=True)]
    middle = (offsets[0] + offsets[-1]) / 2
    lefts: list[float] = []
    rights: list[float] = []
    for cell, offset, (left, right) in zip(siblings, offsets, shapes, strict=True):
        cell.x = offset - middle
        lefts += [x + cell.x for x in left[len(lefts) :]]
        rights[: len(right)] = [x + cell.x for x in right]
    return lefts, rights


def _push_together(shapes: list[_Outline]) -> list[float]:
    offsets: list[float] = []
    limit: list[float] = []
    for left, right in shapes:
        offset = max(map(sub, limit, left), default=0)
        offsets.append(offset)
        limit[: len(right)] = [x + offset for x in right]
    return offsets
