"""A near-best split of all the edge matches at once, for large problems.

Subgradient descent moves only the halves that one assignment claims, which is slow when every edge could match every
other, as in unlabelled Smatch. Here each maximum becomes a soft maximum, Sinkhorn scaling gives every pair of nodes a
weight, and shares move until the two halves of each match weigh the same. Any split gives a sound bound, so this
changes the speed of the search and never its count.
"""

import numpy as np

from camr.eval.matching.relaxation import Relaxation

_PACE, _MOMENTUM = 0.5, 0.8
_COOLEST = 0.015
_FAINT = 1e-3


def smooth(relaxation: Relaxation, edge_pairs: list[int], hottest: float, rounds: int) -> dict[int, float]:
    """Split these edge pairs afresh, at falling temperatures. Gives the likely pairs, with weights from 0 to 1."""
    problem = relaxation.problem
    live = [relaxation.places[row, column] for row, cells in relaxation.table.items() for column in cells]
    rows, columns = np.array([problem.pairs[pair] for pair in live]).T
    gains = np.array([problem.gains[pair] for pair in live])
    halves = [2 * edge_pair + end for edge_pair in edge_pairs for end in (0, 1)]
    wanted = set(halves)
    group_of: dict[int, int] = {}
    group_owners: list[int] = []
    for place, pair in enumerate(live):
        for group in relaxation.choices[pair]:
            if not wanted.isdisjoint(group):
                for half in group:
                    group_of[half] = len(group_owners)
                group_owners.append(place)
    groups, owners = np.array([group_of[half] for half in halves]), np.array(group_owners)
    half_owners = owners[groups]
    shares = np.array([relaxation.shares[half] for half in halves])
    wholes = np.array([problem.edge_pairs[edge_pair][2] for edge_pair in edge_pairs])

    profits, prices = np.zeros(rows.max() + 1), np.zeros(columns.max() + 1)
    moves, largest = np.zeros(len(edge_pairs)), wholes.max()
    for number, heat in enumerate(np.geomspace(hottest, _COOLEST, rounds)):
        # Weights are kept as logarithms. Scaling the heat by the largest gain keeps their exponentials finite.
        heat *= largest
        soft = np.log(np.bincount(groups, np.exp(shares / heat)))
        worth = gains / heat + np.bincount(owners, soft, len(live))
        if not number:
            np.maximum.at(profits, rows, worth * heat)
        weights = worth - (profits[rows] + prices[columns]) / heat
        for _ in range(2):
            for nodes, duals in ((rows, profits), (columns, prices)):
                totals = np.bincount(nodes, np.exp(_clipped(weights, -60, 60))) + 1e-30
                change = np.maximum(np.log(totals), -duals / heat)
                duals += heat * change
                weights -= change[nodes]
        claims = weights[half_owners] + shares / heat - soft[groups]
        moves = _MOMENTUM * moves + _PACE * heat * (claims[1::2] - claims[::2]) / 2
        moves = _clipped(moves, -shares[::2], shares[1::2])
        shares[::2] = _clipped(shares[::2] + moves, 0, wholes)
        shares[1::2] = wholes - shares[::2]

    relaxation.reshare(halves, shares.tolist())
    return {pair: w for pair, w in zip(live, np.exp(weights.clip(-60, 0)).tolist(), strict=True) if w > _FAINT}


def _clipped(values: np.ndarray, low: np.ndarray | float, high: np.ndarray | float) -> np.ndarray:
    """On arrays this small, `clip` spends most of its time before it starts."""
    return np.minimum(np.maximum(values, low), high)


def doubts_of(relaxation: Relaxation, likely: dict[int, float]) -> dict[int, float]:
    """A pair is worth branching on if its weight is near a half and other likely pairs hang on it."""
    doubts = {}
    for pair, weight in likely.items():
        linked = sum(likely.get(relaxation.far_owners[half], 0) for group in relaxation.choices[pair] for half in group)
        doubts[pair] = min(weight, 1 - weight) * (1 + linked**2)
    return doubts
