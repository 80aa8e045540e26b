"""A near-best split of all the edge matches at once.

Subgradient descent moves only the halves that one assignment claims, which is slow when every edge could match every
other, as in unlabelled Smatch. Here each maximum becomes a soft maximum, Sinkhorn scaling gives every pair of nodes a
weight, and shares move until the two halves of each match weigh the same. Any split gives a sound bound, so this
changes the speed of a search and never its count.
"""

from dataclasses import dataclass

import numpy as np

from camr.eval.matching.stacked import Stack, largest, sums

_PACE, _MOMENTUM = 0.25, 0.8
# Plain scaling settles too slowly, so each correction overshoots, and carries on into the next round.
_OVERSHOOT, _DUAL_MOMENTUM = 1.25, 0.6  # With 1.5, large problems swing and never settle.
_FLOAT = np.float32


@dataclass
class Smoother:
    """No whole is over 1. Each array but `weights` has two rows: the values, and their last change."""

    stack: Stack
    profits: np.ndarray
    prices: np.ndarray
    shares: np.ndarray  # Of the halves at the sources. The other halves have the rest of their wholes.
    weights: np.ndarray  # Logarithms.

    @classmethod
    def start(cls, stack: Stack, heat: float) -> "Smoother":
        sizes = stack.rows.max() + 1, stack.columns.max() + 1, len(stack.wholes)
        profits, prices, shares = (np.zeros((2, size), _FLOAT) for size in sizes)
        shares[0] = stack.wholes / 2
        soft = heat * np.log(sums(stack.groups.ravel(), np.tile(np.exp(shares[0] / heat), 2), len(stack.owners)))
        profits[0] = largest(stack.rows, stack.gains + sums(stack.owners, soft, len(stack.rows)), sizes[0])
        return cls(stack, profits, prices, shares, np.zeros(len(stack.rows), _FLOAT))

    @property
    def chances(self) -> np.ndarray:
        return np.exp(_clipped(self.weights, -60, 0))

    def run(self, heats: list[float], favours: np.ndarray | float) -> None:
        """A round at each heat, of at least 1/70 or the exponentials would overflow. `favours` add to the gains."""
        rows, columns, _, _, gains, owners, groups, wholes = self.stack
        gains, wholes, (shares, moves) = (gains + favours).astype(_FLOAT), wholes.astype(_FLOAT), self.shares
        for heat in heats:
            rests = wholes - shares
            halves = np.array((shares, rests)) / heat
            soft = np.log(sums(groups.ravel(), np.exp(halves).ravel(), len(owners)))
            self.weights = weights = gains / heat + sums(owners, soft, len(rows))
            for nodes, (duals, changes) in ((rows, self.profits), (columns, self.prices)):
                changes[:] = np.maximum(_DUAL_MOMENTUM * changes, -duals)
                duals += changes
                weights -= (duals / heat).take(nodes)
            for nodes, (duals, changes) in ((rows, self.profits), (columns, self.prices)):
                totals = sums(nodes, np.exp(_clipped(weights, -60, 60)), len(duals)) + 1e-30
                change = np.maximum(_OVERSHOOT * np.log(totals), -duals / heat)
                weights -= change.take(nodes)
                duals += heat * change
                changes += heat * change
            claims = (weights.take(owners) - soft).take(groups) + halves
            moves[:] = _clipped(_MOMENTUM * moves + _PACE * heat * (claims[1] - claims[0]), -shares, rests)
            shares += moves

    def slacks(self) -> tuple[np.ndarray, np.ndarray]:
        """What no mapping of each problem can pass, and how much less with each pair of nodes in it.

        No pair is worth more than its row's profit plus its column's price, so the bound is the sum of those.
        """
        rows, columns, homes, _, gains, owners, groups, wholes = self.stack
        shares = _clipped(self.shares[0].astype(float), 0, wholes)
        claims = largest(groups.ravel(), np.concatenate((shares, wholes - shares)), len(owners))
        worth = gains + sums(owners, claims, len(rows))
        profits = largest(rows, worth - self.prices[0].take(columns), self.profits.shape[1])
        worth -= profits.take(rows)
        prices = largest(columns, worth, self.prices.shape[1])
        sides = (rows, profits), (columns, prices)
        of_rows, of_columns = (np.bincount(largest(nodes, homes, len(duals)), duals) for nodes, duals in sides)
        return of_rows + of_columns, prices.take(columns) - worth

    def only(self, is_kept: np.ndarray) -> tuple["Smoother", np.ndarray]:
        """With some of the pairs of nodes, and the old numbers of the problems that are left."""
        stack, (rows, columns, homes, edge_pairs) = self.stack.only(is_kept)
        own = self.profits.take(rows, 1), self.prices.take(columns, 1), self.shares.take(edge_pairs, 1)
        return Smoother(stack, *own, self.weights[is_kept]), homes

    def twice(self) -> "Smoother":
        own = self.profits, self.prices, self.shares, self.weights
        return Smoother(self.stack.twice(), *(np.tile(each, 2) for each in own))


def _clipped(values: np.ndarray, low: np.ndarray | float, high: np.ndarray | float) -> np.ndarray:
    """On small arrays, `clip` spends most of its time before it starts."""
    return np.minimum(np.maximum(values, low), high)
