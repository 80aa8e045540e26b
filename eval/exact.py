"""The best node mapping, with proof: branch and bound over the Lagrangian relaxation."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from math import floor, inf

from camr.eval.assignment import assign
from camr.eval.hill_climbing import climb
from camr.eval.problem import Problem, Solution
from camr.eval.relaxation import Relaxation

_ROUNDING = 1e-6
# These set the speed alone, never the result.
_FIRST_ROUNDS, _BRANCH_ROUNDS = 60, 15
_CLIMB_EVERY, _PRUNE_EVERY = 12, 8
_PATIENCE, _SLOWING = 5, 0.6
# About how many cells of the table could be looked at in the time of one move or swap, or of one link's upkeep.
_MOVE_STEPS, _LINK_STEPS = 10, 2


@dataclass(frozen=True, slots=True)
class Exact:
    """The default search, which finds the best mapping and proves it.

    After `work_limit` steps on one pair of graphs it stops and gives bounds. A step is a look at one pair of nodes, so
    the limit falls at the same point on every machine and in every run.
    """

    work_limit: int = 100_000_000

    def __post_init__(self) -> None:
        if self.work_limit < 1:
            raise ValueError(f"work_limit must be 1 or more, not {self.work_limit}")

    def solve(self, problem: Problem) -> Solution:
        return _solve_at_once(problem, self.work_limit) or _Search(problem, self.work_limit).run()


def _solve_at_once(problem: Problem, work_limit: int) -> Solution | None:
    """One assignment, with each edge match split evenly between its ends. Where anchors help, it mostly proves itself."""
    weights: list[float] = list(problem.gains)
    for source, target, gain, _ in problem.links:
        weights[source] += gain / 2
        weights[target] += gain / 2
    table: dict[int, dict[int, float]] = defaultdict(dict)
    for (row, column), weight in zip(problem.pairs, weights, strict=True):
        table[row][column] = weight
    best, _ = assign(table, work_limit)
    seats = best.columns.items()
    chosen = [pair for pair, nodes in enumerate(problem.pairs) if nodes in seats]
    matched = problem.value(chosen)
    return Solution(chosen, matched, matched) if best.bound < matched + 1 else None


class _Search:
    def __init__(self, problem: Problem, work_limit: int) -> None:
        self.problem, self.steps_left = problem, work_limit
        self.chosen: list[int] = []
        self.matched = 0

    def run(self) -> Solution:
        branches = [(Relaxation(self.problem), inf)]
        rounds = _FIRST_ROUNDS
        while branches and self.steps_left > 0:
            relaxation, bound = branches.pop()
            bound, disputed = self._tighten(relaxation, bound, rounds)
            rounds = _BRANCH_ROUNDS
            if self._can_improve(bound):
                parts = _split(relaxation, disputed) if self.steps_left > 0 else [relaxation]
                branches += [(part, bound) for part in parts]
        bound = max([self.matched, *(floor(bound + _ROUNDING) for _, bound in branches)])
        return Solution(self.chosen, self.matched, bound)

    def _can_improve(self, bound: float) -> bool:
        return bound + _ROUNDING >= self.matched + 1

    def _offer(self, chosen: list[int], matched: int) -> None:
        if matched > self.matched:
            self.chosen, self.matched = chosen, matched

    def _tighten(self, relaxation: Relaxation, bound: float, rounds: int) -> tuple[float, list[int]]:
        """Subgradient descent with Polyak's step. Gives the lowest bound met, and the halves claimed alone."""
        pace, stalled = 1.0, 0
        disputed: list[int] = []
        for number in range(1, rounds + 1):
            best, steps = assign(relaxation.table, self.steps_left)
            self.steps_left -= steps + _LINK_STEPS * len(self.problem.links)
            chosen = [relaxation.places[nodes] for nodes in best.columns.items()]
            matched, alone = relaxation.claims(chosen)
            self._offer(chosen, matched)
            latest = best.bound
            stalled = 0 if latest < bound - 1e-3 else stalled + 1
            if stalled == _PATIENCE:
                pace, stalled = pace * _SLOWING, 0
            bound = min(bound, latest)
            if number % _CLIMB_EVERY == 0 and self._can_improve(bound):
                summit, moves = climb(self.problem, chosen, self.steps_left / _MOVE_STEPS)
                self.steps_left -= moves * _MOVE_STEPS
                self._offer(summit, self.problem.value(summit))
            if not self._can_improve(bound) or self.steps_left <= 0:
                break
            disputed += alone
            margin = latest + _ROUNDING - (self.matched + 1)
            hopeless = [] if number % _PRUNE_EVERY else relaxation.costlier_than(best, margin)
            relaxation.shift(alone, pace * (latest - self.matched) / len(alone))
            relaxation.forbid(hopeless)
        return bound, disputed


def _split(relaxation: Relaxation, disputed: list[int]) -> list[Relaxation]:
    """Without the most disputed pair of nodes, and without its rivals."""
    disputes = Counter(relaxation.problem.pairs[relaxation.owners[half]] for half in disputed)
    cells = [(row, column) for row, columns in relaxation.table.items() for column in columns]
    for cell in sorted(cells, key=disputes.__getitem__, reverse=True):
        if rivals := relaxation.rivals(*cell):
            without = relaxation.fork()
            without.forbid([cell])
            relaxation.forbid(rivals)
            return [without, relaxation]
    # Pruning has left one mapping, which the next round scores.
    return [relaxation]
