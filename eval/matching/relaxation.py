"""An upper bound on the best mapping: the Lagrangian relaxation that splits each edge match into two halves.

Each pair of nodes is worth its own matches plus its halves of the edge matches that it could take part in, whether or
not the pair at the other end is chosen. The best assignment under those weights bounds every mapping, however each
match is split, and moving shares away from the halves that were claimed alone tightens the bound.

Say that the edge a → b can match A → B, for 1. The pairs (a, A) and (b, B) start with a half of 0.5 each. An assignment
that takes (a, A) but maps b elsewhere claims 0.5 that it does not match. Once that share moves to (b, B), the same
assignment is worth what it truly matches, and one that takes both pairs still gets the whole 1.
"""

from collections.abc import Iterable
from copy import copy

from camr.eval.matching.assignment import Assignment
from camr.eval.matching.problem import Problem


def other(half: int) -> int:
    """Edge pair `n` has the halves `2n`, at its source, and `2n + 1`, at its target."""
    return half - 1 if half % 2 else half + 1


class Relaxation:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.places = {nodes: pair for pair, nodes in enumerate(problem.pairs)}
        self.owners = [pair for source, target, _, _ in problem.edge_pairs for pair in (source, target)]
        self.far_owners = [pair for source, target, _, _ in problem.edge_pairs for pair in (target, source)]
        self.others = [other(half) for half in range(len(self.owners))]  # For the loops that run most.
        self.shares = [gain / 2 for _, _, gain, _ in problem.edge_pairs for _ in (0, 1)]
        self.choices = self._group_halves()
        self.table = problem.table(enumerate(problem.gains))
        self._reweigh(set(self.owners))

    def _group_halves(self) -> list[list[list[int]]]:
        """Each pair's halves, in groups of which at most one can match, because they use the same edge."""
        pairs = self.problem.pairs
        alike: dict[tuple[int, int, int], list[int]] = {}
        for number, (source, target, _, label) in enumerate(self.problem.edge_pairs):
            alike.setdefault((source, label, 0), []).append(2 * number)
            alike.setdefault((target, label, 1), []).append(2 * number + 1)
        choices: list[list[list[int]]] = [[] for _ in pairs]
        for (pair, _, _), halves in alike.items():
            if len(halves) < 4:
                # Fewer than two edges on each side: one of the graphs has a single edge here.
                choices[pair].append(halves)
                continue
            sides: tuple[dict[int, list[int]], ...] = ({}, {})
            for half in halves:
                for side, node in zip(sides, pairs[self.far_owners[half]], strict=True):
                    side.setdefault(node, []).append(half)
            choices[pair] += min(sides, key=len).values()
        return choices

    def fork(self) -> "Relaxation":
        twin = copy(self)
        twin.shares = self.shares.copy()
        twin.table = {row: cells.copy() for row, cells in self.table.items()}
        return twin

    def claims(self, chosen: list[int]) -> tuple[int, list[int]]:
        """The tuples that truly match under these pairs, and the halves that they count without the other half."""
        shares, far_owners, taken = self.shares, self.far_owners, set(chosen)
        matched, claimed = 0.0, []
        for pair in chosen:
            matched += self.problem.gains[pair]
            for halves in self.choices[pair]:
                most, claim = -1.0, 0
                for half in halves:
                    share = shares[half]
                    if far_owners[half] in taken:
                        matched += share
                        if share >= most:  # Among equal shares, claim the half that truly matches.
                            most, claim = share, half
                    elif share > most:
                        most, claim = share, half
                claimed.append(claim)
        whole = set(claimed)
        return round(matched), [half for half in claimed if self.others[half] not in whole and shares[half] > 0]

    def shift(self, halves: list[int], step: float) -> None:
        """Move up to `step` from each of these halves to its other half."""
        shares = self.shares
        for half in halves:
            moved = min(step, shares[half])
            shares[half] -= moved
            shares[self.others[half]] += moved
        self._reweigh({self.owners[half] for half in halves} | {self.far_owners[half] for half in halves})

    def forbid(self, cells: list[tuple[int, int]]) -> None:
        """Rule out pairs of nodes. They keep the whole of their edge matches, so no other pair can count those."""
        shares, others, changed = self.shares, self.others, set()
        for row, column in cells:
            del self.table[row][column]
            if not self.table[row]:
                del self.table[row]
            for halves in self.choices[self.places[row, column]]:
                for half in halves:
                    if shares[far := others[half]]:
                        shares[half] += shares[far]
                        shares[far] = 0.0
                        changed.add(self.far_owners[half])
        self._reweigh(changed)

    def costlier_than(self, best: Assignment, margin: float) -> list[tuple[int, int]]:
        """The pairs of nodes whose use would lower the bound by more than `margin`."""
        costly, prices = [], best.prices
        for row, cells in self.table.items():
            least = best.profits[row] - margin
            costly += [(row, column) for column, weight in cells.items() if weight < least + prices.get(column, 0.0)]
        return costly

    def rivals(self, row: int, column: int) -> list[tuple[int, int]]:
        """The other pairs that use one of these two nodes."""
        in_column = [(rival, column) for rival, cells in self.table.items() if rival != row and column in cells]
        return in_column + [(row, rival) for rival in self.table[row] if rival != column]

    def _reweigh(self, changed: Iterable[int]) -> None:
        pairs, gains, _ = self.problem
        shares, table = self.shares, self.table
        for pair in changed:
            row, column = pairs[pair]
            if column in table.get(row, ()):
                weight: float = gains[pair]
                for halves in self.choices[pair]:
                    weight += shares[halves[0]] if len(halves) == 1 else max([shares[half] for half in halves])
                table[row][column] = weight
