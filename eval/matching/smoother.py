"""A near-best split of all the edge matches at once.

Subgradient descent moves only the halves that one assignment claims, which is slow when every edge could match every
other, as in unlabelled Smatch. Here each maximum becomes a soft maximum, Sinkhorn scaling gives every pair of nodes a
weight, and shares move until the two halves of each match weigh the same. Any split gives a sound bound, so this
changes the speed of a search and never its count.
"""

import numpy as np

from camr.eval.matching.stacked import Stack

_PACE, _MOMENTUM = 0.25, 0.8
# Plain scaling settles too slowly, so each correction overshoots, and carries on into the next round.
_OVERSHOOT, _DUAL_MOMENTUM = 1.5, 0.5
_STILL_ROUNDS = 2
_FLOAT = np.float32


class Smoother:
    """`shares` are those of the halves at the sources. The other halves have the rest of `wholes`."""

    def __init__(self, stack: Stack, shares: np.ndarray, wholes: np.ndarray) -> None:
        self.stack, self.shares, self._wholes = stack, shares.astype(_FLOAT), wholes.astype(_FLOAT)
        self._moves, self._rounds = np.zeros_like(self.shares), 0
        self.gains = stack.gains.astype(_FLOAT)
        self.profits, self.prices = (np.zeros(nodes.max() + 1, _FLOAT) for nodes in (stack.rows, stack.columns))
        self._earlier = self.profits, self.prices
        self.weights = np.zeros_like(self.gains)  # Logarithms.

    def step(self, heat: float) -> None:
        """The heat is at least a seventieth of the largest whole, or the exponentials would overflow."""
        rows, columns, _, owners, groups = self.stack
        rests = self._wholes - self.shares
        halves = np.stack((self.shares, rests)) / heat
        soft = np.log(sums(groups.ravel(), np.exp(halves).ravel(), len(owners)))
        worth = self.gains / heat + sums(owners, soft, len(rows))
        if not self._rounds:
            self.profits = largest(rows, worth * heat, len(self.profits))
        duals, momentum = (self.profits, self.prices), _DUAL_MOMENTUM * (self._rounds >= _STILL_ROUNDS)
        self.profits, self.prices = (
            np.maximum(now + momentum * (now - before), 0) for now, before in zip(duals, self._earlier, strict=True)
        )
        self._earlier, self._rounds = duals, self._rounds + 1
        self.weights = weights = worth - (self.profits / heat).take(rows) - (self.prices / heat).take(columns)
        for nodes, dual in ((rows, self.profits), (columns, self.prices)):
            totals = sums(nodes, np.exp(_clipped(weights, -60, 60)), len(dual)) + 1e-30
            change = np.maximum(_OVERSHOOT * np.log(totals), -dual / heat)
            dual += heat * change
            weights -= change.take(nodes)
        claims = (weights.take(owners) - soft).take(groups) + halves
        self._moves = _clipped(_MOMENTUM * self._moves + _PACE * heat * (claims[1] - claims[0]), -self.shares, rests)
        self.shares = _clipped(self.shares + self._moves, 0, self._wholes)

    def keep(self, is_kept: np.ndarray) -> None:
        """Go on with these pairs of nodes alone. No edge pair may join one of them to another."""
        self.stack, is_left = self.stack.only(is_kept)
        self.gains, self.weights = self.gains[is_kept], self.weights[is_kept]
        self.shares, self._wholes, self._moves = self.shares[is_left], self._wholes[is_left], self._moves[is_left]


def sums(places: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    result = np.zeros(size, values.dtype)
    np.add.at(result, places, values)
    return result


def largest(places: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """At least 0."""
    result = np.zeros(size, values.dtype)
    np.maximum.at(result, places, values)
    return result


def _clipped(values: np.ndarray, low: np.ndarray | float, high: np.ndarray | float) -> np.ndarray:
    """On small arrays, `clip` spends most of its time before it starts."""
    return np.minimum(np.maximum(values, low), high)
