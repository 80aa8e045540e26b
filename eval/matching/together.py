"""Branch and bound in arrays. The branches of many problems are smoothed side by side, a level at a time."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from camr.eval.matching.problem import ROUNDING, Solution
from camr.eval.matching.rounding import leaders, linked, mappings, most_doubtful
from camr.eval.matching.smoother import Smoother
from camr.eval.matching.stacked import largest, stacked, sums
from camr.eval.tuples import Tuples


def _cooling(hottest: float, coolest: float, runs: Sequence[int]) -> list[list[float]]:
    """The heats of some runs of rounds. They fall for 40 rounds, and then stay."""
    heats = np.geomspace(hottest, coolest, 40).tolist() + [coolest] * sum(runs)
    return [heats[first:end] for first, end in pairwise(accumulate(runs, initial=0))]


# These set the speed alone, never the count. The branches are checked after each run.
_ROOT_RUNS = _cooling(0.15, 0.02, (6, 8, 10, 16, 20, 30))
_BRANCH_RUNS = _cooling(0.04, 0.015, (20, 20, 20))
_DIVE_RUNS, _DIVE_PULL, _DIVE_GAP = [[0.08] * 6] * 25, 0.05, 2.5
_TIE_BREAKER = 0.015
_AT_A_TIME = 150_000  # Pairs of tuples or of nodes. The arrays then stay in the processor's cache.
_LEAST_ROUND_STEPS = 2000


def solve_together(pairs: Sequence[tuple[Tuples, Tuples]], work_limit: int) -> list[Solution]:
    """No pair's solution depends on the others."""
    solved: dict[int, Solution] = {}
    for places in _batches(pairs):
        solved.update(zip(places, _Search([pairs[place] for place in places], work_limit).run(), strict=True))
    return [solved.get(place) or Solution({}, 0, 0) for place in range(len(pairs))]


def _batches(pairs: Sequence[tuple[Tuples, Tuples]]) -> Iterator[list[int]]:
    """Of like size, with no empty graph."""
    sizes = [len(ours.copies) * len(theirs.copies) for ours, theirs in pairs]
    batch, filled = [], 0
    for place in sorted(np.flatnonzero(sizes).tolist(), key=sizes.__getitem__):
        batch.append(place)
        if (filled := filled + sizes[place]) >= _AT_A_TIME:
            yield batch
            batch, filled = [], 0
    if batch:
        yield batch


class _Branches(NamedTuple):
    """Each is a home of the smoother's stack."""

    smoother: Smoother
    problems: np.ndarray
    bounds: np.ndarray

    def only(self, is_kept: np.ndarray) -> "_Branches":
        smoother, left = self.smoother.only(is_kept)
        return _Branches(smoother, self.problems[left], self.bounds[left])

    def among(self, is_wanted: np.ndarray) -> "_Branches":
        return self.only(is_wanted.take(self.smoother.stack.homes))

    def split(self) -> "_Branches":
        """Each without its most doubtful pair of nodes, and without that pair's rivals."""
        stack = self.smoother.stack
        cells = most_doubtful(stack, self.smoother.chances).take(stack.homes)
        in_row, in_column = stack.rows == stack.rows.take(cells), stack.columns == stack.columns.take(cells)
        twice = _Branches(self.smoother.twice(), np.tile(self.problems, 2), np.tile(self.bounds, 2))
        return twice.only(~np.concatenate((in_row & in_column, in_row ^ in_column)))


class _Search:
    def __init__(self, pairs: Sequence[tuple[Tuples, Tuples]], work_limit: int) -> None:
        self._width = max(tuples.nodes for pair in pairs for tuples in pair)
        stack = stacked(pairs, self._width)
        # A problem is counted in units of its largest edge match, which repeated tuples make more than 1.
        self._units = np.maximum(largest(stack.edge_homes, stack.wholes, len(pairs)), 1)
        gains, wholes = stack.gains / self._units[stack.homes], stack.wholes / self._units[stack.edge_homes]
        self._root = stack._replace(gains=gains, wholes=wholes)
        self._matched, self._unproven = np.zeros((2, len(pairs)), int)
        self._partners = np.full((len(pairs), self._width), -1)
        self._steps_left = np.full(len(pairs), float(work_limit))

    def run(self) -> Iterator[Solution]:
        waiting = []
        if len(self._root.rows):
            problems, homes = np.unique(self._root.homes, return_inverse=True)  # Some have nothing that can match.
            stack = self._root._replace(homes=homes)
            roots = _Branches(Smoother.start(stack, _ROOT_RUNS[0][0]), problems, np.full(len(problems), np.inf))
            waiting = self._tightened(roots, _ROOT_RUNS)
        while waiting:
            branches = waiting.pop()
            is_early = branches.problems <= (branches.problems.min() + branches.problems.max()) / 2
            if len(branches.smoother.weights) > _AT_A_TIME and not is_early.all():
                waiting += branches.among(is_early), branches.among(~is_early)
            else:
                self._dive(branches)
                waiting += self._tightened(branches.split(), _BRANCH_RUNS)
        bounds = np.maximum(self._matched, self._unproven).tolist()
        for partners, matched, bound in zip(self._partners.tolist(), self._matched.tolist(), bounds, strict=True):
            yield Solution({row: column for row, column in enumerate(partners) if column >= 0}, matched, bound)

    def _tightened(self, branches: _Branches, runs: list[list[float]]) -> list[_Branches]:
        """What is left of them, if anything, without the pairs of nodes that no better mapping can have."""
        favours: np.ndarray | float = 0.0
        for heats in runs:
            is_chosen = self._advance(branches, heats, favours)
            smoother, problems, bounds = branches
            latest, slacks = smoother.slacks()
            units, wanted = self._units[problems], self._matched[problems] + 1 - ROUNDING
            np.minimum(bounds, latest * units, out=bounds)
            is_stopped = self._steps_left[problems] <= 0
            np.maximum.at(self._unproven, problems[is_stopped], (bounds[is_stopped] + ROUNDING).astype(int))
            margins = np.where((bounds >= wanted) & ~is_stopped, latest - wanted / units, -np.inf)
            if not (is_kept := slacks <= margins.take(smoother.stack.homes)).any():
                return []
            # Equal mappings would otherwise stay mixed, and round to a worse one.
            branches, favours = branches.only(is_kept), _TIE_BREAKER * is_chosen[is_kept]
        return [branches]

    def _dive(self, branches: _Branches) -> None:
        """Seek better mappings far below a bound: in a problem's best branch, pull the likely pairs ever closer."""
        gaps = branches.bounds - self._matched[branches.problems]
        if (is_far := leaders(gaps.clip(0), branches.problems) & (gaps >= _DIVE_GAP)).any():
            branches, favours = branches.among(is_far), 0.0
            for heats in _DIVE_RUNS:
                chances = branches.smoother.chances
                favours = favours + _DIVE_PULL * (chances + linked(branches.smoother.stack, chances))
                self._advance(branches, heats, favours)

    def _advance(self, branches: _Branches, heats: list[float], favours: np.ndarray | float) -> np.ndarray:
        """Smooth, and keep any better mapping. Gives the pairs of nodes of the last that was tried."""
        smoother, problems, _ = branches
        stack, count = smoother.stack, len(self._matched)
        smoother.run(heats, favours)
        sizes = np.bincount(problems.take(np.concatenate((stack.homes, stack.edge_homes))), minlength=count)
        self._steps_left -= len(heats) * (sizes * 3 // 4 + _LEAST_ROUND_STEPS * (sizes > 0))
        for is_chosen, worth in mappings(stack, smoother.weights):
            homes = stack.homes[is_chosen]
            counts = np.rint(sums(homes, worth[is_chosen], len(problems)) * self._units[problems]).astype(int)
            is_better = leaders(counts, problems) & (counts > self._matched[problems])
            self._matched[problems[is_better]], self._partners[problems[is_better]] = counts[is_better], -1
            rows, columns = np.divmod(stack.origins[is_chosen][is_better[homes]], self._width)
            self._partners[problems[homes[is_better[homes]]], rows] = columns
        return is_chosen
