"""Many problems side by side in one set of arrays, so that no Python runs for each possible match."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from camr.eval.tuples import Label, Tuples


class Stack(NamedTuple):
    """`Problem` and `Relaxation.choices` as arrays."""

    # For each pair of nodes.
    rows: np.ndarray
    columns: np.ndarray
    gains: np.ndarray
    # For each group of halves, its pair of nodes.
    owners: np.ndarray
    # [2, edge pairs]: the group of the half at the sources, and of that at the targets.
    groups: np.ndarray

    def only(self, is_kept: np.ndarray) -> tuple["Stack", np.ndarray]:
        """With some of the pairs of nodes, and which edge pairs are theirs."""
        is_owned = is_kept.take(self.owners)
        is_left = is_owned.take(self.groups[0])
        owners = (is_kept.cumsum() - 1).take(self.owners[is_owned])
        groups = (is_owned.cumsum() - 1).take(self.groups.compress(is_left, 1))
        return Stack(self.rows[is_kept], self.columns[is_kept], self.gains[is_kept], owners, groups), is_left


class _Side(NamedTuple):
    """The tuples of all the predicted graphs, or of all the gold ones."""

    homes: np.ndarray
    kinds: np.ndarray  # Equal where two tuples can match.
    ends: np.ndarray  # [2, tuples]
    alike: np.ndarray  # [2, tuples]: how many tuples of its kind have the same node at that end.
    firsts: np.ndarray  # Each graph's first node.


def stacked(pairs: Sequence[tuple[Tuples, Tuples]]) -> Stack:
    """Each tuple has one copy. Nodes are numbered on from one graph to the next."""
    labels = (key[0] for pair in pairs for tuples in pair for key in tuples.copies)
    numbers = {label: number for number, label in enumerate(set(labels))}
    ours, theirs = (_side(graphs, numbers) for graphs in zip(*pairs, strict=True))
    order = theirs.kinds.argsort(kind="stable")
    first, last = (theirs.kinds[order].searchsorted(ours.kinds, side) for side in ("left", "right"))
    # The two tuples of each possible match.
    our = np.repeat(np.arange(len(first)), last - first)
    their = order[np.arange(len(our)) + np.repeat(last - np.cumsum(last - first), last - first)]

    rows, columns = ours.ends[:, our], theirs.ends[:, their]
    width = max(tuples.nodes for pair in pairs for tuples in pair)
    own_rows, own_columns = rows - ours.firsts[ours.homes[our]], columns - theirs.firsts[ours.homes[our]]
    cells, seats = _numbered(rows * width + own_columns)
    is_edge = rows[0] != rows[1]
    # The halves at a pair of nodes are grouped by the edges of the graph that has fewer there.
    by_ours = ours.alike[:, our] <= theirs.alike[:, their]
    codes = np.where(by_ours, 2 * our * width + own_columns, (2 * their + 1) * width + own_rows)
    groups, members = _numbered((2 * codes + [[0], [1]])[:, is_edge])
    return Stack(
        rows.take(seats),
        columns.take(seats),
        np.bincount(cells[0, ~is_edge], minlength=len(seats)),
        cells[:, is_edge].take(members),
        groups,
    )


def _side(graphs: Sequence[Tuples], numbers: dict[Label, int]) -> _Side:
    labels, *ends = zip(*chain.from_iterable(graph.copies for graph in graphs), strict=True)
    homes = np.repeat(np.arange(len(graphs)), [len(graph.copies) for graph in graphs])
    firsts = np.cumsum([0, *(graph.nodes for graph in graphs)])
    nodes = np.array(ends) + firsts[homes]
    kinds = 2 * (homes * len(numbers) + list(map(numbers.__getitem__, labels))) + (nodes[0] == nodes[1])
    found = (np.unique(kinds * firsts[-1] + end, return_inverse=True, return_counts=True) for end in nodes)
    return _Side(homes, kinds, nodes, np.array([counts[places] for _, places, counts in found]), firsts)


def _numbered(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Small codes numbered from 0 with no gaps, and a flat place at which each number stands. Sorting is slower."""
    places = np.full(codes.max(initial=0) + 1, -1)
    places[codes.ravel()] = np.arange(codes.size)
    used = np.flatnonzero(places >= 0)
    seats, places[used] = places[used], np.arange(len(used))
    return places[codes], seats
