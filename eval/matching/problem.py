"""The search for the best node mapping, stated as gains: for a pair of nodes, and for two pairs together."""

from collections.abc import Iterable
from typing import NamedTuple

from camr.eval.tuples import Label, Tuples

# An edge of each graph with the same label: (pair of sources, pair of targets, gain, the label's number). The edges
# match when both pairs are chosen.
EdgePair = tuple[int, int, int, int]
ROUNDING = 1e-6  # What a bound may have lost to floating point.


class Problem(NamedTuple):
    """`pairs` are the (predicted node, gold node) that could match something; all else refers to places in it."""

    pairs: list[tuple[int, int]]
    gains: list[int]
    edge_pairs: list[EdgePair]

    def value(self, chosen: Iterable[int]) -> int:
        """The number of tuples that match under these pairs."""
        taken = set(chosen)
        linked = sum([gain for source, target, gain, _ in self.edge_pairs if source in taken and target in taken])
        return linked + sum([self.gains[pair] for pair in taken])

    def mapping(self, chosen: Iterable[int]) -> dict[int, int]:
        return dict([self.pairs[pair] for pair in chosen])

    def table(self, weights: Iterable[tuple[int, float]]) -> dict[int, dict[int, float]]:
        """Weights of pairs, with a row for each predicted node and a column for each gold node."""
        table: dict[int, dict[int, float]] = {}
        for pair, weight in weights:
            row, column = self.pairs[pair]
            if row in table:
                table[row][column] = weight
            else:
                table[row] = {column: weight}
        return table


class Solution(NamedTuple):
    """The best mapping found. `bound` is what no mapping can pass, or `None` from a search that cannot tell."""

    mapping: dict[int, int]
    matched: int
    bound: int | None


def build_problem(predicted: Tuples, gold: Tuples) -> Problem:
    by_label: dict[Label, list[tuple[int, int, int]]] = {}
    for (label, source, target), copies in gold.copies.items():
        by_label.setdefault(label, []).append((source, target, copies))

    places: dict[tuple[int, int], int] = {}
    numbers: dict[Label, int] = {}
    own: dict[int, int] = {}
    edge_pairs = []
    for (label, source, target), copies in predicted.copies.items():
        for gold_source, gold_target, gold_copies in by_label.get(label, ()):
            if source == target:
                if gold_source == gold_target:
                    pair = places.setdefault((source, gold_source), len(places))
                    own[pair] = own.get(pair, 0) + copies * gold_copies
            elif gold_source != gold_target:
                first = places.setdefault((source, gold_source), len(places))
                second = places.setdefault((target, gold_target), len(places))
                edge_pairs.append((first, second, copies * gold_copies, numbers.setdefault(label, len(numbers))))
    return Problem(list(places), [own.get(pair, 0) for pair in range(len(places))], edge_pairs)
