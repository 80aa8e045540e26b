"""Two sets of tuples, matched under the best one-to-one mapping of their nodes."""

from collections.abc import Sequence
from typing import NamedTuple

from camr.eval.counts import Counts
from camr.eval.matching.exact import Exact
from camr.eval.matching.hill_climbing import HillClimbing
from camr.eval.matching.problem import build_problem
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
    left_out: dict[Label, int] = {}
    if isinstance(search, Exact):
        left_out = _too_common(predicted, gold, search.work_limit // _STEPS_PER_CANDIDATE)
    problem = build_problem(predicted.without(left_out) if left_out else predicted, gold)
    chosen, matched, bound = search.solve(problem)
    mapping = dict([problem.pairs[pair] for pair in chosen])
    if left_out and bound is not None:
        mapping = _completed(mapping, predicted.nodes, gold.nodes)
        matched, bound = _matched(predicted, gold, mapping), bound + sum(left_out.values())
    return Match(Counts(matched, predicted.total, gold.total), mapping, None if bound == matched else bound)


def count_matches(
    pairs: Sequence[tuple[Tuples, Tuples]], search: Search, are_pinned: bool
) -> list[tuple[Counts, int | None]]:
    """The counts and upper bound of each pair's `match`. Where anchors pin the nodes, each is quickest alone."""
    settled: dict[int, int] = {}
    if isinstance(search, Exact) and not are_pinned:
        from camr.eval.matching.together import best_counts  # NumPy takes a tenth of a second to import.

        settled = best_counts(pairs, search.work_limit)
    results: list[tuple[Counts, int | None]] = []
    for place, (predicted, gold) in enumerate(pairs):
        if place in settled:
            results.append((Counts(settled[place], predicted.total, gold.total), None))
        else:
            found = match(predicted, gold, search)
            results.append((found.counts, found.upper_bound))
    return results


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
