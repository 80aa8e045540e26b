"""Settle many problems at once: smooth them side by side, and stop each when a mapping meets its bound."""

from collections.abc import Iterator, Sequence

import numpy as np

from camr.eval.matching.smoother import Smoother, largest, sums
from camr.eval.matching.stacked import Stack, stacked
from camr.eval.tuples import Tuples

# These set the speed alone, never the count.
_HEATS = np.geomspace(0.15, 0.025, 40).tolist()
_ROUNDS_BETWEEN_CHECKS = (4, 8, 8, 10, 15, 20, 25, 30, 40)
_TIE_BREAKER = 0.015
_TUPLE_PAIRS_AT_A_TIME = 150_000  # The arrays then stay in the processor's cache.
_ROUNDING = 1e-6


def best_counts(pairs: Sequence[tuple[Tuples, Tuples]], work_limit: int) -> dict[int, int]:
    """By place, the proven best count of nearly every pair. One that is hard, huge or has repeats is left out."""
    counts: dict[int, int] = {}
    for places in _batches(pairs, work_limit // sum(_ROUNDS_BETWEEN_CHECKS)):
        matched, bounds = _matched_and_bounds([pairs[place] for place in places])
        found = zip(places, matched.tolist(), bounds.tolist(), strict=True)
        counts |= {place: count for place, count, bound in found if count == bound}
    return counts


def _batches(pairs: Sequence[tuple[Tuples, Tuples]], room: int) -> Iterator[list[int]]:
    sizes = {
        # A graph may have nodes that no tuple names.
        place: max(len(ours.copies), ours.nodes, theirs.nodes) * max(len(theirs.copies), ours.nodes, theirs.nodes)
        for place, (ours, theirs) in enumerate(pairs)
        if 0 < len(ours.copies) == ours.total and 0 < len(theirs.copies) == theirs.total
    }
    batch, filled = [], 0
    for place in sorted((place for place in sizes if sizes[place] <= room), key=sizes.__getitem__):
        batch.append(place)
        if (filled := filled + sizes[place]) >= _TUPLE_PAIRS_AT_A_TIME:
            yield batch
            batch, filled = [], 0
    if batch:
        yield batch


def _matched_and_bounds(pairs: Sequence[tuple[Tuples, Tuples]]) -> tuple[np.ndarray, np.ndarray]:
    stack, count = stacked(pairs), len(pairs)
    matched, bounds = np.zeros((2, count), int)
    if not len(stack.rows):
        return matched, bounds
    # The problem to which each node belongs.
    row_homes, column_homes = (
        np.repeat(np.arange(count), [tuples.nodes for tuples in side]) for side in zip(*pairs, strict=True)
    )
    bounds[:] = [tuples.total for tuples, _ in pairs]
    wholes = np.ones(stack.groups.shape[1])
    smoother, heats = Smoother(stack, wholes / 2, wholes), iter(_HEATS)
    for rounds in _ROUNDS_BETWEEN_CHECKS:
        for _ in range(rounds):
            smoother.step(next(heats, _HEATS[-1]))
        homes = row_homes[smoother.stack.rows]
        profits, prices = _covering_duals(smoother)
        totals = sums(row_homes[: len(profits)], profits, count) + sums(column_homes[: len(prices)], prices, count)
        bounds = np.where(matched < bounds, np.minimum(bounds, (totals + _ROUNDING).astype(int)), bounds)
        for is_chosen, worth in _mappings(smoother):
            matched = np.maximum(matched, sums(homes[is_chosen], worth[is_chosen], count).astype(int))
        if not (is_open := (matched < bounds)[homes]).any():
            break
        # Equal mappings would otherwise stay mixed, and round to a worse one.
        smoother.gains[:] = smoother.stack.gains + _TIE_BREAKER * is_chosen
        smoother.keep(is_open)
    return matched, bounds


def _covering_duals(smoother: Smoother) -> tuple[np.ndarray, np.ndarray]:
    """No pair of nodes is worth more than its row's profit plus its column's price, so their sum is a bound."""
    rows, columns, gains, owners, groups = smoother.stack
    shares = smoother.shares.astype(float)
    worth = gains + sums(owners, largest(groups.ravel(), np.concatenate((shares, 1 - shares)), len(owners)), len(rows))
    profits = largest(rows, worth - smoother.prices.take(columns), len(smoother.profits))
    return profits, largest(columns, worth - profits.take(rows), len(smoother.prices))


def _mappings(smoother: Smoother) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The likeliest pairs, then those that fit them best. Each comes with its matches, an edge's half at each end."""
    stack = smoother.stack
    ends, merits = stack.owners.take(stack.groups), smoother.weights.astype(float).clip(-200) + 201
    for _ in range(2):
        is_chosen = _greedy(stack, merits)
        linked = np.bincount(ends[is_chosen.take(ends[::-1])], minlength=len(merits))
        yield is_chosen, stack.gains + linked / 2
        merits += 4 * (stack.gains + linked)


def _greedy(stack: Stack, merits: np.ndarray) -> np.ndarray:
    """A one-to-one choice of pairs, from the highest merit down. Merits are positive."""
    sides = [(nodes, np.zeros(nodes.max() + 1, bool)) for nodes in (stack.rows, stack.columns)]
    is_chosen, left = np.zeros(len(merits), bool), np.arange(len(merits))
    while len(left):
        own = merits.take(left)
        best = left[_leads(own, sides[0][0].take(left)) & _leads(own, sides[1][0].take(left))]
        for nodes, _ in sides:
            best = best[_leads(best, nodes.take(best))]
        is_chosen[best] = True
        for nodes, is_taken in sides:
            is_taken[nodes.take(best)] = True
            left = left[~is_taken.take(nodes.take(left))]
    return is_chosen


def _leads(values: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    return values == largest(nodes, values, nodes.max() + 1).take(nodes)
