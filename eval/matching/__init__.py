"""Two sets of tuples, matched under the best one-to-one mapping of their nodes."""

from collections.abc import Sequence
from itertools import starmap
from typing import NamedTuple

from camr.eval.counts import Counts
from camr.eval.matching.exact import Exact
from camr.eval.matching.hill_climbing import HillClimbing
from camr.eval.matching.problem import Solution
from camr.eval.tuples import Label, Tuples

Search = Exact | HillClimbing
EXACT = Exact()

# What it costs of the work limit to hold one possible match of two tuples in memory.
_STEPS_PER_CANDIDATE = 200


class Match(NamedTuple):
    """`upper_bound` is set only if an exact search met its work limit: the best count is then from `matched` to it."""

    counts: Counts
    mapping: dict[int, int]
    upper_bound: int | None = None


def match(predicted: Tuples, gold: Tuples, search: Search = EXACT) -> Match:
    return match_each([(predicted, gold)], search, one_by_one=True)[0]


def match_each(pairs: Sequence[tuple[Tuples, Tuples]], search: Search, one_by_one: bool) -> list[Match]:
    """Where anchors pin the nodes, each pair is quickest alone."""
    if not isinstance(search, Exact):
        return [_match(*pair, search.solve(*pair), {}) for pair in pairs]
    left_out = [_too_common(*pair, search.work_limit // _STEPS_PER_CANDIDATE) for pair in pairs]
    held = [(ours.without(own) if own else ours, theirs) for (ours, theirs), own in zip(pairs, left_out, strict=True)]
    solutions = starmap(search.solve, held) if one_by_one else search.solve_together(held)
    return [_match(*pair, solution, own) for pair, solution, own in zip(pairs, solutions, left_out, strict=True)]


def _match(predicted: Tuples, gold: Tuples, solution: Solution, left_out: dict[Label, int]) -> Match:
    mapping, matched, bound = solution
    if left_out and bound is not None:
        mapping = _completed(mapping, predicted.nodes, gold.nodes)
        matched, bound = _matched(predicted, gold, mapping), bound + sum(left_out.values())
    return Match(Counts(matched, predicted.total, gold.total), mapping, None if bound == matched else bound)


def _too_common(predicted: Tuples, gold: Tuples, room: int) -> dict[Label, int]:
    """The labels that must be left out for the possible matches to fit in `room`, with the most each could match."""
    if len(predicted.copies) * len(gold.copies) <= room:
        return {}
    copies: dict[Label, tuple[list[int], list[int]]] = {}
    for side, tuples in enumerate((predicted, gold)):
        for (label, _, _), number in tuples.copies.items():
            copies.setdefault(label, ([], []))[side].append(number)
    left_out = {}
    for label, (ours, theirs) in sorted(copies.items(), key=lambda item: len(item[1][0]) * len(item[1][1])):
        room -= len(ours) * len(theirs)
        if room < 0:
            largest_first = zip(sorted(ours, reverse=True), sorted(theirs, reverse=True), strict=False)
            left_out[label] = sum(a * b for a, b in largest_first)
    return left_out


def _completed(mapping: dict[int, int], predicted: int, gold: int) -> dict[int, int]:
    """The nodes still free, paired in order, which can only add matches."""
    taken = set(mapping.values())
    free = (node for node in range(predicted) if node not in mapping), (n for n in range(gold) if n not in taken)
    return mapping | dict(zip(*free, strict=False))


def _matched(predicted: Tuples, gold: Tuples, mapping: dict[int, int]) -> int:
    return sum(
        copies * gold.copies.get((label, mapping[source], mapping[target]), 0)
        for (label, source, target), copies in predicted.copies.items()
        if source in mapping and target in mapping
    )
