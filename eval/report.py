"""The error report: each predicted graph beside its gold graph, with what Align-Smatch did not match."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from camr.corpus.drawing.labels import Mark, Verdict, Verdicts
from camr.corpus.drawing.page import Card, pack, search_terms, sort_keys, write_cards
from camr.corpus.drawing.svg import draw_for_page
from camr.corpus.graph import Graph
from camr.eval.breakdown import break_down
from camr.eval.clauses import titled_reaches
from camr.eval.comparison import Comparison, EdgeMatch, NodeMatch, compare
from camr.eval.metrics import score
from camr.eval.pairs import PairBy, pair_graphs
from camr.eval.results import METRICS, SentenceScores

__all__ = ["write_report"]

_TEMPLATE = Path(__file__).parent / "templates" / "report.html"
_COMMONEST = 8


def write_report(
    predicted: Sequence[Graph],
    gold: Sequence[Graph],
    path: str | os.PathLike[str],
    title: str = "Error report",
    *,
    pair_by: PairBy = "id",
) -> None:
    """Write one HTML page that works offline. Graphs pair as in `score`. The file appears whole or not at all."""
    scores = score(predicted, gold, pair_by=pair_by)
    cards = []
    errors: Counter[str] = Counter()
    comparisons = [compare(*pair) for pair in pair_graphs(predicted, gold, pair_by=pair_by)]
    for comparison, sentence in zip(comparisons, scores.sentences, strict=True):
        card, own = _card(comparison, sentence)
        cards.append(card)
        errors.update(own)
    commonest = {
        mark: [(error, count) for error, count in errors.most_common() if error.startswith(mark)][:_COMMONEST]
        for mark in ("missing", "extra")
    }
    breakdown = break_down(comparisons)
    tables = {"Edges": titled_reaches(breakdown.clauses), "Implicit concept": breakdown.implicit_concepts}
    write_cards(cards, path, _TEMPLATE, title=title, scores=scores, names=METRICS, commonest=commonest, tables=tables)


def _card(comparison: Comparison, sentence: SentenceScores) -> tuple[Card, list[str]]:
    """A sentence's card, and its distinct errors as search terms."""
    predicted, gold = comparison.predicted, comparison.gold
    words = gold.words if any(gold.words) else predicted.words or gold.words
    extra = _verdicts(comparison.predicted_nodes, comparison.predicted_edges, comparison.top, "extra")
    missing = _verdicts(comparison.gold_nodes, comparison.gold_edges, comparison.top, "missing")
    errors = sorted(_errors(predicted, extra) | _errors(gold, missing))
    pictures = {
        name: draw_for_page(replace(graph, words=words), name, verdicts)
        for name, graph, verdicts in (("Predicted", predicted, extra), ("Gold", gold, missing))
    }

    counts = comparison.counts
    lost, added = counts.gold - counts.matched, counts.predicted - counts.matched
    figures = [("matched", str(counts.matched)), ("missing", str(lost)), ("extra", str(added))]
    keys = sort_keys(predicted) | {"size": len(gold.nodes), "errors": lost + added}
    for name, each in sentence.metrics.items():
        # With nothing to find and nothing found there is no score, and nothing to sort among the worst.
        scored = each.predicted or each.gold
        upto = f" to {100 * best.f1:.1f}" if (best := sentence.at_most(name)) else ""
        figures.append((METRICS[name], f"{100 * each.f1:.1f}{upto}" if scored else "–"))
        keys[name] = round(each.f1, 4) if scored else 1
    return Card(sentence.id, words, pack(pictures), search_terms(predicted, gold) + errors, keys, figures), errors


def _verdicts(nodes: Sequence[NodeMatch], edges: Sequence[EdgeMatch], top: bool, mark: Mark) -> Verdicts:
    def unless(matched: bool | None) -> Mark:
        return mark if matched is False else ""

    def twin(place: int, partner: int | None) -> int | None:
        """A pair of nodes goes by the place of its gold node."""
        return partner if mark == "extra" or partner is None else place

    return Verdicts(
        [Verdict(unless(node.concept), unless(node.anchor), twin(i, node.partner)) for i, node in enumerate(nodes)],
        [Verdict(unless(edge.role), unless(edge.words)) for edge in edges],
        Verdict(unless(top)),
    )


def _errors(graph: Graph, verdicts: Verdicts) -> set[str]:
    """Such as `missing:arg0` for a role and `extra:and` for a concept."""
    names = [*(node.label for node in graph.nodes), *(edge.normalized().role for edge in graph.edges)]
    marks = (verdict.itself for verdict in (*verdicts.nodes, *verdicts.edges))
    return {f"{mark}:{'_'.join(name.split())}" for name, mark in zip(names, marks, strict=True) if mark}
