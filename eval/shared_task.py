"""Align-Smatch as the CAMRP shared task's scorer counts it, whole or for one class of tuples."""

from collections.abc import Iterable

from camr.corpus.graph import Graph
from camr.corpus.ids import short_id
from camr.eval.matching import match
from camr.eval.results import Scores, SentenceScores, add_up
from camr.eval.tuples import ANCHOR, INSTANCE, ROLE, TOP, WORDS, TupleOptions, extract_tuples

# The three classes of Xiao et al. (2022, table 4).
TUPLE_CLASSES = {"instance": (INSTANCE,), "attribute": (ANCHOR,), "relation": (TOP, ROLE, WORDS)}


def score_as_shared_task(pairs: Iterable[tuple[Graph, Graph]], tuple_class: str | None = None) -> Scores:
    sentences = []
    for place, (predicted, gold) in enumerate(pairs, 1):
        ours, theirs = (extract_tuples(graph, TupleOptions(counting="camrp")) for graph in (predicted, gold))
        if tuple_class:
            ours, theirs = (tuples.only(*TUPLE_CLASSES[tuple_class]) for tuples in (ours, theirs))
        counts, _, bound = match(ours, theirs)
        bounds = {} if bound is None else {"align_smatch": bound}
        name = short_id(gold.id or predicted.id) or str(place)
        sentences.append(SentenceScores({"align_smatch": counts}, bounds, name, len(gold.words)))
    return add_up(sentences, ["align_smatch"])
