"""Every metric, for a corpus."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple, get_args

from camr.corpus.graph import Graph
from camr.eval.alignment import alignment_items, overlap, word_overlap
from camr.eval.counts import Counts
from camr.eval.fine_grained import WIKI, fine_grained_items, fine_grained_tuples
from camr.eval.matching import EXACT, Search, match_each
from camr.eval.pairs import Missing, PairBy, on_gold_words, pair_graphs
from camr.eval.results import METRICS, WORDS, Scores, SentenceScores, add_up, uses_anchors, warn_of_bound
from camr.eval.tuples import Corrections, Counting, Names, TupleOptions, Tuples, extract_tuples

_MAIN = ["align_smatch", "ca", "ra", "ic"]
# Many where they are matched together, and otherwise few, so that their tuples stay in the processor's cache.
_MANY_PAIRS, _FEW_PAIRS = 128, 8


class _Counted(NamedTuple):
    """By metric: tuples, which match under a node mapping, and items, which need none."""

    tuples: dict[str, Tuples]
    items: dict[str, Sequence[Hashable]]


def score(
    predicted: Iterable[Graph],
    gold: Iterable[Graph],
    *,
    fine_grained: bool = False,
    metrics: Iterable[str] | None = None,
    counting: Counting = "once",
    corrections: Corrections | None = None,
    names: Names | None = None,
    missing: Missing = "error",
    search: Search = EXACT,
    pair_by: PairBy = "id",
    jobs: int = 1,
    by_characters: bool = False,
) -> Scores:
    """Align-Smatch, CA, RA and IC. Graphs pair by id, or by position if either side has none.

    Args:
        fine_grained: add Smatch, Concept-Smatch and the fine-grained scores.
        metrics: compute these alone, such as `["smatch"]`.
        counting: `camrp` counts a repeated tuple again, as the shared task's scorer does.
        corrections: which of the two corrections to apply. By default Smatch has none, and Concept-Smatch and
            Align-Smatch have both.
        names: `joined` makes a name one concept; `parts` keeps `name` with its `opN` attributes. By default names are
            joined, except in Smatch and the fine-grained scores of a corpus that is not Chinese.
        missing: `empty` scores a gold sentence that has no prediction as an empty graph.
        search: `Exact()` or `HillClimbing()`.
        pair_by: `position` pairs the graphs in order, whatever their ids.
        jobs: how many processes share the pairs. The scores are the same.
        by_characters: compare anchors as characters, so that the sides may have other words, and score those too.

    Raises:
        PairingError: an id is missing, extra or repeated, or a metric uses anchors and a pair's words differ.

    Warns:
        BoundWarning: the exact search met its work limit, so a score is only a lower bound.
    """
    _check_choice("counting", counting, Counting)
    _check_choice("corrections", "both" if corrections is None else corrections, Corrections)
    _check_choice("names", "joined" if names is None else names, Names)
    _check_choice("missing", missing, Missing)
    if jobs < 1:
        raise ValueError(f"jobs must be 1 or more, not {jobs}")
    wanted = _wanted(fine_grained, metrics, by_characters)
    by_characters = by_characters or WORDS in wanted
    pairs = pair_graphs(predicted, gold, missing, pair_by, uses_anchors(wanted), by_characters)
    if metrics is None and fine_grained and not any(e.role == WIKI for pair in pairs for g in pair for e in g.edges):
        wanted.remove("wikification")
    aligned = TupleOptions(corrections=corrections or "both", counting=counting, names=names or "joined")
    # Chinese names stay joined because the tuple format has no parts, and a score must not depend on the format.
    usual: Names = "joined" if any(_is_chinese(graph) for _, graph in pairs) else "parts"
    plain = TupleOptions(False, False, corrections or "none", counting, names or usual)

    compared = partial(_compared, wanted, aligned, plain, search, by_characters)
    most = _FEW_PAIRS if all(map(uses_anchors, wanted)) else _MANY_PAIRS
    size = max(min(most, len(pairs) // jobs), 1)
    batches = [pairs[first : first + size] for first in range(0, len(pairs), size)]
    if jobs == 1:
        results = list(map(compared, batches))
    else:
        from camr.eval.processes import map_in_processes  # It takes a while to import.

        results = map_in_processes(compared, batches, jobs)
    sentences = []
    for place, ((ours, theirs), (counts, bounds)) in enumerate(zip(pairs, chain(*results), strict=True), 1):
        name, length = theirs.id or ours.id or str(place), len(theirs.words or ours.words)
        sentences.append(SentenceScores(counts, bounds, name, length))
    scores = add_up(sentences, wanted)
    for text in scores.describe_bounds():
        warn_of_bound(text)
    return scores


def _wanted(fine_grained: bool, metrics: Iterable[str] | None, by_characters: bool) -> list[str]:
    if metrics is None:
        return [name for name in (METRICS if fine_grained else _MAIN) if name != WORDS] + [WORDS] * by_characters
    wanted = list(dict.fromkeys([metrics] if isinstance(metrics, str) else metrics))
    if fine_grained:
        raise ValueError("give either metrics or fine_grained, not both")
    if not wanted or not METRICS.keys() >= set(wanted):
        raise ValueError(f"metrics must be some of {', '.join(METRICS)}, not {wanted!r}")
    return wanted


def _counted(graph: Graph, wanted: list[str], aligned: TupleOptions, plain: TupleOptions) -> _Counted:
    """What the wanted metrics count in a graph, and perhaps what others do."""
    tuples: dict[str, Tuples] = {}
    items: dict[str, Sequence[Hashable]] = {}
    rest = set(wanted) - {WORDS}
    if not rest.isdisjoint(_MAIN):
        own = tuples["align_smatch"] = extract_tuples(graph, aligned)
        # RA compares the concepts at an edge's ends whether or not Align-Smatch does.
        if aligned.corrections == "none":
            own = extract_tuples(graph, replace(aligned, corrections="both"))
        items = alignment_items(graph, own, aligned.names)
    if "smatch" in rest:
        tuples["smatch"] = extract_tuples(graph, plain)
    if "concept_smatch" in rest:
        tuples["concept_smatch"] = extract_tuples(graph, replace(aligned, relation_words=False))
    if rest.difference(tuples, items):
        tuples |= fine_grained_tuples(tuples.get("smatch") or extract_tuples(graph, plain))
        items |= fine_grained_items(graph, plain)
    return _Counted(tuples, items)


def _compared(
    wanted: list[str],
    aligned: TupleOptions,
    plain: TupleOptions,
    search: Search,
    by_characters: bool,
    pairs: list[tuple[Graph, Graph]],
) -> list[tuple[dict[str, Counts], dict[str, int]]]:
    """For each pair, each metric's counts, and the upper bounds of those that met the work limit."""
    alike = [on_gold_words(*pair) for pair in pairs] if by_characters else pairs
    counted = [[_counted(graph, wanted, aligned, plain) for graph in pair] for pair in alike]
    results: list[tuple[dict[str, Counts], dict[str, int]]] = [({}, {}) for _ in pairs]
    for name in wanted:
        found: list[tuple[Counts, int | None]]
        if name == WORDS:
            found = [(word_overlap(*pair), None) for pair in pairs]
        elif name in counted[0][0].items:
            found = [(overlap(ours.items[name], theirs.items[name]), None) for ours, theirs in counted]
        else:
            tuples = [(ours.tuples[name], theirs.tuples[name]) for ours, theirs in counted]
            matches = match_each(tuples, search, one_by_one=uses_anchors(name))
            found = [(each.counts, each.upper_bound) for each in matches]
        for (counts, bounds), (count, bound) in zip(results, found, strict=True):
            counts[name] = count
            if bound is not None:
                bounds[name] = bound
    return results


def _is_chinese(graph: Graph) -> bool:
    return any("\u3400" <= char <= "\u9fff" for node in graph.nodes for char in node.label)


def _check_choice(name: str, value: str, choices: object) -> None:
    if value not in get_args(choices):
        raise ValueError(f"{name} must be one of {', '.join(get_args(choices))}, not {value!r}")
