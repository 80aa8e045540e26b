"""Many problems side by side in one set of arrays, so that no Python runs for each possible match."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from camr.eval.tuples import Label, Tuples

_SPARSEST_CODES = 64


class Stack(NamedTuple):
    """`Problem` and `Relaxation.choices` as arrays. Each node belongs to one problem, and has some pair."""

    # For each pair of nodes.
    rows: np.ndarray
    columns: np.ndarray
    homes: np.ndarray  # Its problem.
    origins: np.ndarray  # Its two nodes' places in their own graphs, as row * width + column.
    gains: np.ndarray
    # For each group of halves, its pair of nodes.
    owners: np.ndarray
    # For each edge pair.
    groups: np.ndarray  # [2, edge pairs]: the group of the half at the sources, and of that at the targets.
    wholes: np.ndarray

    @property
    def edge_homes(self) -> np.ndarray:
        return self.homes.take(self.owners).take(self.groups[0])

    def only(self, is_kept: np.ndarray) -> tuple["Stack", list[np.ndarray]]:
        """With some of the pairs of nodes. And the old numbers of its rows, columns, homes and edge pairs."""
        cells = np.flatnonzero(is_kept)
        edge_pairs = np.flatnonzero(is_kept.take(self.owners).take(self.groups).all(0))
        (rows, columns, homes, groups), olds = zip(
            *(_without_gaps(each.take(cells)) for each in self[:3]),
            _without_gaps(self.groups.take(edge_pairs, 1)),
            strict=True,
        )
        owners = (is_kept.cumsum() - 1).take(self.owners.take(olds[-1]))
        own = self.origins.take(cells), self.gains.take(cells), owners, groups, self.wholes.take(edge_pairs)
        return Stack(rows, columns, homes, *own), [*olds[:-1], edge_pairs]

    def twice(self) -> "Stack":
        """Each problem, and then a copy of each."""
        nodes = (each.max() + 1 for each in self[:3])
        offsets = (*nodes, 0, 0, len(self.rows), len(self.owners), 0)
        return Stack(*(np.concatenate((each, each + by), -1) for each, by in zip(self, offsets, strict=True)))


class _Side(NamedTuple):
    """The tuples of all the predicted graphs, or of all the gold ones."""

    homes: np.ndarray
    kinds: np.ndarray  # Equal where two tuples can match.
    copies: np.ndarray
    ends: np.ndarray  # [2, tuples]
    alike: np.ndarray  # [2, tuples]: how many tuples of its kind have the same node at that end.


def stacked(pairs: Sequence[tuple[Tuples, Tuples]], width: int) -> Stack:
    """No graph is empty, or has more nodes than `width`."""
    labels = (key[0] for pair in pairs for tuples in pair for key in tuples.copies)
    numbers = {label: number for number, label in enumerate(set(labels))}
    ours, theirs = (_side(graphs, numbers, width) for graphs in zip(*pairs, strict=True))
    order = theirs.kinds.argsort(kind="stable")
    first, last = (theirs.kinds[order].searchsorted(ours.kinds, side) for side in ("left", "right"))
    # The two tuples of each possible match.
    our = np.repeat(np.arange(len(first)), last - first)
    their = order[np.arange(len(our)) + np.repeat(last - np.cumsum(last - first), last - first)]

    rows, columns, wholes = ours.ends.take(our, 1), theirs.ends.take(their, 1), ours.copies[our] * theirs.copies[their]
    cells, codes = _without_gaps((ours.homes[our] * width + rows) * width + columns)
    homes, origins = np.divmod(codes, width * width)
    is_edge = rows[0] != rows[1]
    # The halves at a pair of nodes are grouped by the edges of the graph that has fewer there.
    by_ours = ours.alike.take(our, 1) <= theirs.alike.take(their, 1)
    codes = np.where(by_ours, 2 * our * width + columns, (2 * their + 1) * width + rows)
    groups, codes = _without_gaps((2 * codes + [[0], [1]]).compress(is_edge, 1))
    owners = np.zeros_like(codes)
    owners[groups] = cells.compress(is_edge, 1)
    rows, columns = (_without_gaps(homes * width + nodes)[0] for nodes in np.divmod(origins, width))
    gains = sums(cells[0, ~is_edge], wholes[~is_edge], len(homes))
    return Stack(rows, columns, homes, origins, gains, owners, groups, wholes[is_edge])


def _side(graphs: Sequence[Tuples], numbers: dict[Label, int], width: int) -> _Side:
    labels, *ends = zip(*chain.from_iterable(graph.copies for graph in graphs), strict=True)
    homes, nodes = np.repeat(np.arange(len(graphs)), [len(graph.copies) for graph in graphs]), np.array(ends)
    kinds = 2 * (homes * len(numbers) + list(map(numbers.__getitem__, labels))) + (nodes[0] == nodes[1])
    copies = np.fromiter(chain.from_iterable(graph.copies.values() for graph in graphs), float)
    found = (np.unique(kinds * width + end, return_inverse=True, return_counts=True) for end in nodes)
    return _Side(homes, kinds, copies, nodes, np.array([counts[places] for _, places, counts in found]))


def _without_gaps(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The codes numbered from 0, in their order, and each number's code. Sorting is slower, unless they are sparse."""
    if (size := codes.max(initial=0) + 1) > _SPARSEST_CODES * codes.size:
        used = np.unique(codes)
        return used.searchsorted(codes), used
    is_used, numbers = np.zeros(size, bool), np.empty(size, int)
    is_used[codes] = True
    used = np.flatnonzero(is_used)
    numbers[used] = np.arange(len(used))
    return numbers.take(codes), used


def sums(places: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    result = np.zeros(size, values.dtype)
    np.add.at(result, places, values)
    return result


def largest(places: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """At least 0."""
    result = np.zeros(size, values.dtype)
    np.maximum.at(result, places, values)
    return result
