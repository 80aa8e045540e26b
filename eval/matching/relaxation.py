"""An upper bound on the best mapping: the Lagrangian relaxation that splits each edge match into two halves.

Each pair of nodes is worth its own matches plus its halves of the edge matches that it could take part in, whether or
not the pair at the other end is chosen. The best assignment under those weights bounds every mapping, however each
match is split, and moving shares away from the halves that were claimed alone tightens the bound.
"""

from collections.abc import Iterable
from copy import copy

from camr.eval.matching.assignment import Assignment
from camr.eval.matching.problem import Problem


class Relaxation:
    """Link `n` has the halves `2n`, at its source, and `2n + 1`, at its target; so `half ^ 1` is the other one."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.places = {nodes: pair for pair, nodes in enumerate(problem.pairs)}
        self.owners = [pair for link in problem.edge_pairs for pair in link[:2]]
        self.shares = [gain / 2 for _, _, gain, _ in problem.edge_pairs for _ in (0, 1)]
        self.choices = self._group_halves()
        self.table = problem.table(enumerate(problem.gains))
        self._reweigh(set(self.owners))

    def _group_halves(self) -> list[list[list[int]]]:
        """Each pair's halves, in groups of which at most one can match, because they use the same edge."""
        pairs, owners = self.problem.pairs, self.owners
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
                for side, node in zip(sides, pairs[owners[half ^ 1]], strict=True):
                    side.setdefault(node, []).append(half)
            choices[pair] += min(sides, key=len).values()
        return choices

    def fork(self) -> "Relaxation":
        other = copy(self)
        other.shares = self.shares.copy()
        other.table = {row: cells.copy() for row, cells in self.table.items()}
        return other

    def claims(self, chosen: list[int]) -> tuple[int, list[int]]:
        """The tuples that truly match under these pairs, and the halves that they count without the other half."""
        shares, owners, taken = self.shares, self.owners, set(chosen)
        matched, claimed = 0.0, []
        for pair in chosen:
            matched += self.problem.gains[pair]
            for halves in self.choices[pair]:
                most, claim = -1.0, 0
                for half in halves:
                    share = shares[half]
                    if owners[half ^ 1] in taken:
                        matched += share
                        share += 1e-12  # Among equals, claim the half that truly matches.
                    if share > most:
                        most, claim = share, half
                claimed.append(claim)
        whole = set(claimed)
        return round(matched), [half for half in claimed if half ^ 1 not in whole and shares[half] > 0]

    def shift(self, halves: list[int], step: float) -> None:
        """Move up to `step` from each of these halves to its other half."""
        shares, owners = self.shares, self.owners
        for half in halves:
            moved = min(step, shares[half])
            shares[half] -= moved
            shares[half ^ 1] += moved
        self._reweigh({owners[half ^ end] for half in halves for end in (0, 1)})

    def reshare(self, halves: list[int], shares: list[float]) -> None:
        """Give these halves new shares. The two of a link must still sum to its gain."""
        for half, share in zip(halves, shares, strict=True):
            self.shares[half] = share
        self._reweigh({self.owners[half] for half in halves})

    def open_edge_pairs(self) -> list[int]:
        """The edge_pairs with neither end ruled out."""
        live = {self.places[row, column] for row, cells in self.table.items() for column in cells}
        return [number for number, link in enumerate(self.problem.edge_pairs) if link[0] in live and link[1] in live]

    def forbid(self, cells: list[tuple[int, int]]) -> None:
        """Rule out pairs of nodes. They keep the whole of their edge matches, so no other pair can count those."""
        shares, owners, changed = self.shares, self.owners, set()
        for row, column in cells:
            del self.table[row][column]
            if not self.table[row]:
                del self.table[row]
            for halves in self.choices[self.places[row, column]]:
                for half in halves:
                    if shares[half ^ 1]:
                        shares[half] += shares[half ^ 1]
                        shares[half ^ 1] = 0.0
                        changed.add(owners[half ^ 1])
        self._reweigh(changed)

    def costlier_than(self, best: Assignment, margin: float) -> list[tuple[int, int]]:
        """The pairs of nodes whose use would lower the bound by more than `margin`."""
        prices = best.prices
        return [
            (row, column)
            for row, cells in self.table.items()
            for least in (best.profits[row] - margin,)
            for column, weight in cells.items()
            if weight < least + prices.get(column, 0.0)
        ]

    def rivals(self, row: int, column: int) -> list[tuple[int, int]]:
        """The other pairs that use one of these two nodes."""
        in_column = [(other, column) for other, cells in self.table.items() if other != row and column in cells]
        return in_column + [(row, other) for other in self.table[row] if other != column]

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
