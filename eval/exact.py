"""The best node mapping, with proof."""

from dataclasses import dataclass

from camr.eval.assignment import assign
from camr.eval.problem import Problem, Solution


@dataclass(frozen=True, slots=True)
class Exact:
    """The default search: the best mapping."""

    work_limit: int = 1000

    def solve(self, problem: Problem) -> Solution:
        weights: list[float] = list(problem.gains)
        for source, target, gain, _ in problem.links:
            weights[source] += gain / 2
            weights[target] += gain / 2
        table: dict[int, dict[int, float]] = {}
        for (row, column), weight in zip(problem.pairs, weights, strict=True):
            table.setdefault(row, {})[column] = weight
        best = assign(table)
        chosen = [pair for pair, (row, column) in enumerate(problem.pairs) if best.columns.get(row) == column]
        matched = problem.value(chosen)
        if matched >= int(best.weight):
            return Solution(chosen, matched, matched)
        from camr.eval.integer_program import solve_integer_program

        return solve_integer_program(problem, self.work_limit)
