"""All that `camr score` can print beside the scores."""

from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from camr.cli.exits import remark
from camr.cli.score_tables import f1_cell, percent, print_counts, print_json, print_scores, print_table, warn_of_bounds
from camr.eval import Breakdown, Interval, PairedTest, Scores
from camr.eval.clauses import titled_reaches
from camr.eval.results import MAPPED, METRICS


@dataclass
class Findings:
    scores: Scores
    per_sentence: bool = False
    intervals: dict[str, Interval] = field(default_factory=dict)
    other: Scores | None = None
    tests: dict[str, PairedTest] = field(default_factory=dict)
    breakdown: Breakdown | None = None
    is_breakdown_exact: bool = True
    is_climbed: bool = False  # By hill-climbing, which knows no upper bound.

    def caveats(self) -> list[str]:
        """For the figures that cannot carry their own bounds."""
        is_bounded = self.scores.upper_bounds or (self.other and self.other.upper_bounds)
        caveats = []
        if self.is_climbed:
            caveats.append("Hill-climbing may miss the best mapping, so each score that needs one is a lower bound.")
        if is_bounded and (self.intervals or self.tests):
            caveats.append("Intervals, differences and p-values are those of the lower bounds.")
        if not self.is_breakdown_exact:
            caveats.append("The breakdown is a lower bound: it follows the mappings found within the work limit.")
        return caveats


def print_findings(findings: Findings, as_json: bool, rows: int) -> None:
    if as_json:
        print_json(_as_dict(findings))
        warn_of_bounds(findings.scores)
        for text in findings.caveats():
            remark(f"warning: {text}")
    else:
        _print_tables(findings, rows)
        for text in findings.caveats():
            print(f"\n{text}")
    if findings.other:
        warn_of_bounds(findings.other, "the other system's ")


def _as_dict(findings: Findings) -> dict[str, Any]:
    result: dict[str, Any] = findings.scores.as_dict()
    for name, interval in findings.intervals.items():
        result[name]["interval"] = interval
    if findings.other:
        other = findings.other.as_dict()
        for name, test in findings.tests.items():
            result[name]["against"] = other[name] | test._asdict()
    if findings.is_climbed:
        for name in findings.scores.metrics.keys() & MAPPED:
            result[name]["lower_bound"] = True
    if findings.per_sentence:
        result["sentences"] = [{"id": s.id, "length": s.length, **s.as_dict()} for s in findings.scores.sentences]
    if findings.breakdown:
        result["breakdown"] = findings.breakdown.as_dict()
        if findings.is_climbed or not findings.is_breakdown_exact:
            result["breakdown"]["lower_bound"] = True
    return result


def _print_tables(findings: Findings, rows: int) -> None:
    scores, other = findings.scores, findings.other
    if findings.per_sentence:
        print_table(
            ("Sentence", "Words", *(METRICS[name] for name in scores.metrics)),
            [
                (s.id, s.length, *(f1_cell(s, name) if c.predicted or c.gold else "-" for name, c in s.metrics.items()))
                for s in scores.sentences
            ],
        )
        print()
    print_scores(scores, as_json=False)
    if findings.intervals:
        print()
        print_table(
            ("Metric", "F1", "95% interval"),
            [(METRICS[name], f1_cell(scores, name), _span(it)) for name, it in findings.intervals.items()],
        )
    if other:
        print()
        print_table(
            ("Metric", "F1", "Other F1", "Difference", "95% interval", "p"),
            [
                (
                    METRICS[name],
                    f1_cell(scores, name),
                    f1_cell(other, name),
                    percent(test.difference),
                    _span(test.interval),
                    f"{max(test.p_value, 0.0001):.4f}",
                )
                for name, test in findings.tests.items()
            ],
        )
    if findings.breakdown:
        _print_breakdown(findings.breakdown, rows)


def _span(interval: Interval) -> str:
    return f"{percent(interval.low)} to {percent(interval.high)}"


def _print_breakdown(breakdown: Breakdown, rows: int) -> None:
    for title, table in (
        ("Role", breakdown.roles),
        ("Relation words", breakdown.relation_words),
        ("Implicit concept", breakdown.implicit_concepts),
    ):
        print()
        print_counts(title, dict(islice(table.items(), rows)))
        _print_remainder(len(table) - rows)
    print()
    print_counts("Edges", titled_reaches(breakdown.clauses))
    print()
    print_counts("Sentence length", breakdown.lengths)
    print()
    shown = [(c.kind, c.gold or "(none)", c.predicted or "(none)", c.times) for c in breakdown.confusions[:rows]]
    print_table(("Confusion", "Gold", "Predicted", "Times"), shown, text_columns=3)
    _print_remainder(len(breakdown.confusions) - rows)


def _print_remainder(hidden: int) -> None:
    if hidden > 0:
        print(f"({hidden} more; see --rows)")
