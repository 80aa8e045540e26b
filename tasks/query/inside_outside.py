"""Inside-outside over many forests at once, one array operation for each height of node."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from camr.tasks.query.chart import Forest, Words

Floats = NDArray[np.float64]


class Batch:
    """Forests packed into arrays. Edges with the same rule and skipped words are one *use*, and have one score."""

    def __init__(self, forests: Iterable[Forest]) -> None:
        uses: dict[tuple[int, Words], int] = {}
        heights = [0]  # Node 0 pads the tails of short edges; its inside score is log 1.
        heads, edge_uses, roots = [], [], []
        tails: list[int] = []  # In threes: a place among an edge's tails, the edge, and the node there.
        for forest in forests:
            offset = len(heights)
            for edges in forest:
                height = 0
                for rule, skipped, below in edges:
                    heads.append(len(heights))
                    edge_uses.append(uses.setdefault((rule, skipped), len(uses)))
                    for place, tail in enumerate(below):
                        tails += (place, len(heads) - 1, tail + offset)
                        height = max(height, heights[tail + offset])
                heights.append(height + 1)
            roots.append(len(heights) - 1)
        self.uses = list(uses)
        self._roots, self._size = np.array(roots), len(heights)
        places, owners, nodes = np.array(tails, dtype=np.intp).reshape(-1, 3).T
        padded = np.zeros((places.max(initial=0) + 1, len(heads)), dtype=np.intp)
        padded[places, owners] = nodes
        edge_heights = np.array(heights)[heads]
        order = np.argsort(edge_heights, kind="stable")
        self._edge_uses = np.array(edge_uses)[order]
        sorted_heads = np.array(heads)[order]
        self._levels = []
        for low, high in pairwise(np.searchsorted(edge_heights[order], np.arange(1, max(heights) + 2))):
            level_nodes, firsts, sizes = np.unique(sorted_heads[low:high], return_index=True, return_counts=True)
            self._levels.append((slice(low, high), level_nodes, firsts, sizes, padded[:, order[low:high]]))

    def inside(self, scores: Floats) -> tuple[Floats, Floats]:
        """From a score for each use: each forest's log partition, and each edge's share of its head."""
        inside, shares = np.zeros(self._size), scores[self._edge_uses]
        for edges, nodes, firsts, sizes, tails in self._levels:
            totals = shares[edges] + inside[tails].sum(axis=0)
            peaks = np.maximum.reduceat(totals, firsts)
            masses = np.exp(totals - peaks.repeat(sizes))
            sums = np.add.reduceat(masses, firsts)
            inside[nodes] = peaks + np.log(sums)
            shares[edges] = masses / sums.repeat(sizes)
        return inside[self._roots], shares

    def expected_uses(self, shares: Floats, signs: Floats) -> Floats:
        """The outside pass: how often each use is expected, summed over the forests with their signs."""
        reach, counts = np.zeros(self._size), np.empty_like(shares)
        reach[self._roots] = signs
        for edges, nodes, _, sizes, tails in reversed(self._levels):
            counts[edges] = shares[edges] * reach[nodes].repeat(sizes)
            for column in tails:
                np.add.at(reach, column, counts[edges])
        return np.bincount(self._edge_uses, counts, len(self.uses)).astype(np.float64)
