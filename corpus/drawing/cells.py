"""The grid that a graph is laid out on: rows of nodes alternate with rows of edge labels."""

from dataclasses import dataclass, field


@dataclass(slots=True, eq=False)
class Cell:
    """A node, an edge's label, or (with no size) the place where a long edge passes through a row.

    `above` and `below` are the cells it is joined to in the next rows, `place` is its rank in its own row, and
    `x` and `y` are its centre.
    """

    row: int
    width: float = 0
    height: float = 0
    above: list["Cell"] = field(default_factory=list, repr=False)
    below: list["Cell"] = field(default_factory=list, repr=False)
    place: int = 0
    x: float = 0
    y: float = 0


Rows = list[list[Cell]]
