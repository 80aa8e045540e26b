"""The best node mapping, with proof: branch and bound over the Lagrangian relaxation."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import floor, inf

from camr.eval.matching.assignment import Assignment, assign
from camr.eval.matching.hill_climbing import climb
from camr.eval.matching.problem import ROUNDING, Problem, Solution, build_problem
from camr.eval.matching.relaxation import Relaxation
from camr.eval.tuples import Tuples

# These set the speed alone, never the count.
_FIRST_ROUNDS, _BRANCH_ROUNDS = 60, 15
_CLIMB_EVERY, _PRUNE_EVERY = 12, 8
_PATIENCE, _SLOWING = 5, 0.6
_MANY_EDGE_PAIRS = 300
# About how many cells of the table could be looked at in the time of a move or swap, or an edge pair's upkeep.
_MOVE_STEPS, _EDGE_PAIR_STEPS = 10, 2


@dataclass(frozen=True, slots=True)
class Exact:
    """The default search, which finds the best mapping and proves it.

    After `work_limit` steps on one pair of graphs it stops and gives bounds. A step is a look at one pair of nodes, not
    a time, so the limit falls at the same point in every run.
    """

    work_limit: int = 100_000_000

    def __post_init__(self) -> None:
        if self.work_limit < 1:
            raise ValueError(f"work_limit must be 1 or more, not {self.work_limit}")

    def solve(self, predicted: Tuples, gold: Tuples) -> Solution:
        problem = build_problem(predicted, gold)
        if solution := _solve_at_once(problem, self.work_limit):
            return solution
        if len(problem.edge_pairs) < _MANY_EDGE_PAIRS:
            return _Search(problem, self.work_limit).run()
        return self.solve_together([(predicted, gold)])[0]

    def solve_together(self, pairs: Sequence[tuple[Tuples, Tuples]]) -> list[Solution]:
        from camr.eval.matching.together import solve_together  # NumPy takes a tenth of a second to import.

        return solve_together(pairs, self.work_limit)


def _solve_at_once(problem: Problem, work_limit: int) -> Solution | None:
    """One assignment, with each edge match split evenly between its ends. With anchors it mostly proves itself."""
    weights: list[float] = list(problem.gains)
    for source, target, gain, _ in problem.edge_pairs:
        weights[source] += gain / 2
        weights[target] += gain / 2
    best, _ = assign(problem.table(enumerate(weights)), work_limit)
    seats = best.columns.items()
    chosen = [pair for pair, nodes in enumerate(problem.pairs) if nodes in seats]
    matched = problem.value(chosen)
    return Solution(problem.mapping(chosen), matched, matched) if best.bound < matched + 1 else None


class _Search:
    def __init__(self, problem: Problem, work_limit: int) -> None:
        self.problem, self.steps_left = problem, work_limit
        self.chosen: list[int] = []
        self.matched = 0

    def run(self) -> Solution:
        branches = [(Relaxation(self.problem), inf)]
        while branches and self.steps_left > 0:
            relaxation, bound = branches.pop()
            bound, doubts = self._descend(relaxation, bound)
            if self._can_improve(bound):
                parts = _split(relaxation, doubts) if self.steps_left > 0 else [relaxation]
                branches += [(part, bound) for part in parts]
        bound = max([self.matched, *(floor(bound + ROUNDING) for _, bound in branches)])
        return Solution(self.problem.mapping(self.chosen), self.matched, bound)

    def _can_improve(self, bound: float) -> bool:
        return bound + ROUNDING >= self.matched + 1

    def _offer(self, chosen: list[int], matched: int) -> None:
        if matched > self.matched:
            self.chosen, self.matched = chosen, matched

    def _climb(self, start: list[int]) -> None:
        summit, moves = climb(self.problem, start, self.steps_left / _MOVE_STEPS)
        self.steps_left -= moves * _MOVE_STEPS
        self._offer(summit, self.problem.value(summit))

    def _assign(self, relaxation: Relaxation) -> tuple[Assignment, list[int], list[int]]:
        """The best assignment under the present shares, its pairs, and the halves that it claims alone."""
        best, steps = assign(relaxation.table, self.steps_left)
        self.steps_left -= steps + _EDGE_PAIR_STEPS * len(self.problem.edge_pairs)
        chosen = [relaxation.places[nodes] for nodes in best.columns.items()]
        matched, alone = relaxation.claims(chosen)
        self._offer(chosen, matched)
        return best, chosen, alone

    def _hopeless(self, relaxation: Relaxation, best: Assignment) -> list[tuple[int, int]]:
        return relaxation.costlier_than(best, best.bound + ROUNDING - (self.matched + 1))

    def _descend(self, relaxation: Relaxation, bound: float) -> tuple[float, Counter[int]]:
        """Subgradient descent with Polyak's step. Gives the lowest bound met, and each pair's disputes."""
        pace, stalled = 1.0, 0
        disputed: list[int] = []
        for number in range(1, 1 + (_FIRST_ROUNDS if bound == inf else _BRANCH_ROUNDS)):
            best, chosen, alone = self._assign(relaxation)
            latest = best.bound
            stalled = 0 if latest < bound - 1e-3 else stalled + 1
            if stalled == _PATIENCE:
                pace, stalled = pace * _SLOWING, 0
            bound = min(bound, latest)
            if number % _CLIMB_EVERY == 0 and self._can_improve(bound):
                self._climb(chosen)
            if not self._can_improve(bound) or self.steps_left <= 0:
                break
            disputed += alone
            hopeless = [] if number % _PRUNE_EVERY else self._hopeless(relaxation, best)
            relaxation.shift(alone, pace * (latest - self.matched) / len(alone))
            relaxation.forbid(hopeless)
        return bound, Counter([relaxation.owners[half] for half in disputed])


def _split(relaxation: Relaxation, doubts: Counter[int]) -> list[Relaxation]:
    """Without the most doubtful pair of nodes, and without its rivals."""
    cells = [(row, column) for row, columns in relaxation.table.items() for column in columns]
    for cell in sorted(cells, key=lambda cell: -doubts[relaxation.places[cell]]):
        if rivals := relaxation.rivals(*cell):
            without = relaxation.fork()
            without.forbid([cell])
            relaxation.forbid(rivals)
            return [without, relaxation]
    # Pruning has left one mapping, which the next round scores.
    return [relaxation]
