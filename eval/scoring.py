"""Every metric, for a corpus."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import get_args

from camr.corpus.graph import Graph
from camr.eval.alignment import alignment_items, overlap
from camr.eval.fine_grained import fine_grained_items, fine_grained_tuples
from camr.eval.matching import EXACT, Search, match
from camr.eval.pairing import Missing, pair_graphs
from camr.eval.scores import METRICS, Scores, SentenceScores, add_up
from camr.eval.tuples import Corrections, Counting, Names, Rules, extract_tuples

_MAIN = ["align_smatch", "ca", "ra", "ic"]
_HAN = re.compile("[\u3400-\u9fff]")


def score(
    predicted: Iterable[Graph],
    gold: Iterable[Graph],
    *,
    fine_grained: bool = False,
    counting: Counting = "once",
    corrections: Corrections | None = None,
    names: Names | None = None,
    missing: Missing = "error",
    search: Search = EXACT,
) -> Scores:
    """Align-Smatch, CA, RA and IC. Graphs pair by id, or by position if either side has none.

    Args:
        fine_grained: add Smatch, Concept-Smatch and the fine-grained scores.
        counting: `camrp` counts a repeated tuple again, as the shared task's scorer does.
        corrections: which of the two corrections to apply. By default Smatch has none, and Concept-Smatch and
            Align-Smatch have both.
        names: `joined` makes a name one concept; `parts` keeps `name` with its `opN` attributes. By default names are
            joined, except in Smatch and the fine-grained scores of a corpus that is not Chinese.
        missing: `empty` scores a gold sentence that has no prediction as an empty graph.
        search: `Exact()` or `HillClimbing()`.

    Raises:
        PairingError: an id is missing, extra or repeated, or a pair's words differ.
    """
    _check_choice("counting", counting, Counting)
    _check_choice("corrections", "both" if corrections is None else corrections, Corrections)
    _check_choice("names", "joined" if names is None else names, Names)
    _check_choice("missing", missing, Missing)
    pairs = pair_graphs(predicted, gold, missing)
    aligned = Rules(corrections=corrections or "both", counting=counting, names=names or "joined")
    plain = None
    if fine_grained:
        # Chinese names stay joined because the tuple format has no parts, and a score must not depend on the format.
        usual: Names = "joined" if any(_is_chinese(graph) for _, graph in pairs) else "parts"
        plain = Rules(False, False, corrections or "none", counting, names or usual)
    sentences = [_score_pair(pair, place, aligned, plain, search) for place, pair in enumerate(pairs, 1)]
    wanted = list(METRICS if fine_grained else _MAIN)
    if fine_grained and not any(s.wikification.predicted or s.wikification.gold for s in sentences):
        wanted.remove("wikification")
        for sentence in sentences:
            del sentence.metrics["wikification"]
    return add_up(sentences, wanted)


def _score_pair(
    pair: tuple[Graph, Graph], place: int, aligned: Rules, plain: Rules | None, search: Search
) -> SentenceScores:
    tuples, items = [], []
    for graph in pair:
        own = extract_tuples(graph, aligned)
        # RA compares the concepts at an edge's ends whether or not Align-Smatch does.
        corrected = (
            extract_tuples(graph, replace(aligned, corrections="both")) if aligned.corrections == "none" else own
        )
        tuples.append({"align_smatch": own})
        items.append(alignment_items(graph, corrected, aligned.names))
        if plain:
            tuples[-1]["smatch"] = extract_tuples(graph, plain)
            tuples[-1]["concept_smatch"] = extract_tuples(graph, replace(aligned, relation_words=False))
            tuples[-1] |= fine_grained_tuples(graph, plain)
            items[-1] |= fine_grained_items(graph, plain)

    matches = {name: match(ours, tuples[1][name], search) for name, ours in tuples[0].items()}
    counts = {name: found.counts for name, found in matches.items()}
    counts |= {name: overlap(ours, items[1][name]) for name, ours in items[0].items()}
    predicted, gold = pair
    return SentenceScores(
        metrics={name: counts[name] for name in METRICS if name in counts},
        upper_bounds={name: found.upper_bound for name, found in matches.items() if found.upper_bound is not None},
        id=gold.id or predicted.id or str(place),
        length=len(gold.words or predicted.words),
    )


def _is_chinese(graph: Graph) -> bool:
    return any(_HAN.search(node.label) for node in graph.nodes)


def _check_choice(name: str, value: str, choices: object) -> None:
    if value not in get_args(choices):
        raise ValueError(f"{name} must be one of {', '.join(get_args(choices))}, not {value!r}")
