"""Two sets of tuples, matched under the best one-to-one mapping of their nodes."""

from typing import NamedTuple

from camr.eval.counts import Counts
from camr.eval.exact import Exact
from camr.eval.hill_climbing import HillClimbing
from camr.eval.problem import build_problem
from camr.eval.tuples import Tuples

Search = Exact | HillClimbing
EXACT = Exact()


class Match(NamedTuple):
    """`upper_bound` is set only if an exact search met its work limit: the best count is then from `matched` to it."""

    counts: Counts
    mapping: dict[int, int]
    upper_bound: int | None = None


def match(predicted: Tuples, gold: Tuples, search: Search = EXACT) -> Match:
    problem = build_problem(predicted, gold)
    chosen, matched, bound = search.solve(problem)
    mapping = dict([problem.pairs[pair] for pair in chosen])
    return Match(Counts(matched, predicted.total, gold.total), mapping, None if bound == matched else bound)
