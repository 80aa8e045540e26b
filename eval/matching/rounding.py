"""From the weights of a stack's pairs of nodes, a mapping for each of its problems, and a pair to branch on."""

from collections.abc import Iterator

import numpy as np

from camr.eval.matching.stacked import Stack, largest, sums


def mappings(stack: Stack, weights: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The likeliest pairs, then those that fit them best. Each comes with its matches, an edge's half at each end."""
    merits = weights.astype(float).clip(-200) + 201
    for _ in range(2):
        is_chosen = _greedy(stack, merits)
        edges = linked(stack, is_chosen)
        yield is_chosen, stack.gains + edges / 2
        merits += 4 * (stack.gains + edges)


def most_doubtful(stack: Stack, chances: np.ndarray) -> np.ndarray:
    """A pair of each problem: one that has rivals, whose chance is near a half and on which other likely pairs hang."""
    has_rivals = np.bincount(stack.rows).take(stack.rows) + np.bincount(stack.columns).take(stack.columns) > 2
    doubts = has_rivals * (1 + np.minimum(chances, 1 - chances) * (1 + linked(stack, chances) ** 2))
    cells = np.flatnonzero(leaders(doubts, stack.homes))
    return cells[stack.homes[cells].argsort()]


def linked(stack: Stack, chances: np.ndarray) -> np.ndarray:
    """What each pair's edges would match, beside pairs that have these chances."""
    ends = stack.owners.take(stack.groups)
    return sums(ends.ravel(), (chances.take(ends[::-1]) * stack.wholes).ravel(), len(chances))


def leaders(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Whether each is the last of the largest in its group. None is negative."""
    places = np.arange(1, len(values) + 1) * _is_largest(values, groups)
    return _is_largest(places, groups)


def _greedy(stack: Stack, merits: np.ndarray) -> np.ndarray:
    """A one-to-one choice of pairs, from the highest merit down. Merits are positive."""
    sides = [(nodes, np.zeros(nodes.max() + 1, bool)) for nodes in (stack.rows, stack.columns)]
    is_chosen, left = np.zeros(len(merits), bool), np.arange(len(merits))
    while len(left):
        own = merits.take(left)
        best = left[_is_largest(own, sides[0][0].take(left)) & _is_largest(own, sides[1][0].take(left))]
        for nodes, _ in sides:
            best = best[_is_largest(best, nodes.take(best))]
        is_chosen[best] = True
        for nodes, is_taken in sides:
            is_taken[nodes.take(best)] = True
            left = left[~is_taken.take(nodes.take(left))]
    return is_chosen


def _is_largest(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    return values == largest(groups, values, groups.max() + 1).take(groups)
