"""The search of Xiao et al. (2022, table 7): a smart start, then moves and swaps, with random restarts."""

import random
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from operator import itemgetter

from camr.eval.matching.problem import Problem, Solution, build_problem
from camr.eval.tuples import Tuples


@dataclass(frozen=True, slots=True)
class HillClimbing:
    """A seeded search that may miss the best mapping. It climbs once from a smart start and `restarts` times more."""

    restarts: int = 4
    seed: int = 0

    def __post_init__(self) -> None:
        if self.restarts < 0:
            raise ValueError(f"restarts must be 0 or more, not {self.restarts}")

    def solve(self, predicted: Tuples, gold: Tuples) -> Solution:
        problem = build_problem(predicted, gold)
        # Seeded afresh for each pair of graphs, so that a sentence's score does not depend on its place in the file.
        generator = random.Random(self.seed)
        order = list(range(len(problem.pairs)))
        best = Solution({}, 0, None)
        for attempt in range(1 + self.restarts):
            generator.shuffle(order)
            start = order if attempt else sorted(order, key=lambda pair: -problem.gains[pair])
            chosen = climb(problem, start)[0]
            matched = problem.value(chosen)
            if matched > best.matched:
                best = Solution(problem.mapping(chosen), matched, None)
        return best


def climb(problem: Problem, start: Iterable[int], step_limit: float = inf) -> tuple[list[int], int]:
    """The local best above the first pairs of `start` that fit together, and the moves and swaps weighed."""
    state, steps = _Mapping(problem, start), 0
    while problem.pairs and steps <= step_limit:
        steps += len(problem.pairs)
        gain, dropped, taken = max(map(state.change, range(len(problem.pairs))), key=itemgetter(0))
        if gain <= 0:
            break
        for pair in dropped:
            state.drop(pair)
        for pair in taken:
            state.take(pair)
    return list(state.of_predicted.values()), steps


class _Mapping:
    def __init__(self, problem: Problem, start: Iterable[int]) -> None:
        self.pairs = problem.pairs
        self.places = {nodes: pair for pair, nodes in enumerate(self.pairs)}
        self.linked: list[dict[int, int]] = [{} for _ in self.pairs]
        for source, target, gain, _ in problem.edge_pairs:
            self.linked[source][target] = self.linked[target][source] = self.linked[source].get(target, 0) + gain
        # What each pair matches, or would match, beside the pairs now chosen.
        self.worth = list(problem.gains)
        self.of_predicted: dict[int, int] = {}
        self.of_gold: dict[int, int] = {}
        for pair in start:
            predicted, gold = self.pairs[pair]
            if predicted not in self.of_predicted and gold not in self.of_gold:
                self.take(pair)

    def change(self, pair: int) -> tuple[int, list[int], list[int]]:
        """The gain of choosing `pair`: a move if its gold node is free, and otherwise a swap."""
        predicted, gold = self.pairs[pair]
        dropped = [held for held in (self.of_predicted.get(predicted), self.of_gold.get(gold)) if held is not None]
        if pair in dropped:
            return 0, [], []
        taken, gain = [pair], 0
        if len(dropped) == 2:
            gain += self.linked[dropped[0]].get(dropped[1], 0)
            other = self.places.get((self.pairs[dropped[1]][0], self.pairs[dropped[0]][1]))
            if other is not None:
                taken.append(other)
                gain += self.linked[pair].get(other, 0)
        return gain + sum(self.worth[new] for new in taken) - sum(self.worth[old] for old in dropped), dropped, taken

    def take(self, pair: int) -> None:
        predicted, gold = self.pairs[pair]
        self.of_predicted[predicted] = self.of_gold[gold] = pair
        for other, gain in self.linked[pair].items():
            self.worth[other] += gain

    def drop(self, pair: int) -> None:
        predicted, gold = self.pairs[pair]
        del self.of_predicted[predicted], self.of_gold[gold]
        for other, gain in self.linked[pair].items():
            self.worth[other] -= gain
