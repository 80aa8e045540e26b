"""All that `camr score` can print beside the scores."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

from camr.cli.exits import remark
from camr.cli.score_tables import (
    f1_cell,
    percent,
    print_counts,
    print_json,
    print_scores,
    print_table,
    printable,
    warn_of_bounds,
)
from camr.eval import Breakdown, Interval, PairedTest, Scores
from camr.eval.clauses import titled_reaches
from camr.eval.results import MAPPED, METRICS, pooled


@dataclass
class System:
    """`runs` are its seeds. `tests` are those of the first system against it."""

    name: str
    runs: list[Scores]
    tests: dict[str, PairedTest] = field(default_factory=dict)

    @cached_property
    def scores(self) -> Scores:
        return pooled(self.runs) if len(self.runs) > 1 else self.runs[0]

    def spread(self, metric: str) -> dict[str, Any]:
        """Of F1 over several runs: the mean, and the sample's standard deviation."""
        from statistics import mean, stdev

        each = [run.metrics[metric].f1 for run in self.runs]
        return {"runs": each, "mean": mean(each), "deviation": stdev(each)} if len(each) > 1 else {}


@dataclass
class Findings:
    system: System
    per_sentence: bool = False
    intervals: dict[str, Interval] = field(default_factory=dict)
    others: list[System] = field(default_factory=list)
    left_out: dict[str, int] = field(default_factory=dict)  # Graphs, by file.
    breakdown: Breakdown | None = None
    is_breakdown_exact: bool = True
    is_climbed: bool = False  # By hill-climbing, which knows no upper bound.

    @property
    def scores(self) -> Scores:
        return self.system.scores

    @property
    def has_seeds(self) -> bool:
        return any(len(system.runs) > 1 for system in (self.system, *self.others))

    def caveats(self) -> list[str]:
        """For the figures that cannot carry their own bounds."""
        is_bounded = any(system.scores.upper_bounds for system in (self.system, *self.others))
        caveats = []
        if self.left_out:
            counts = ", ".join(f"{count:,} of {name}" for name, count in self.left_out.items())
            caveats.append(f"The files share {len(self.scores.sentences):,} sentences. Graphs left out: {counts}.")
        if self.has_seeds:
            caveats.append("Counts are summed over seeds. Intervals and p-values vary the sentences, not the seeds.")
        if self.is_climbed:
            caveats.append("Hill-climbing may miss the best mapping, so each score that needs one is a lower bound.")
        if is_bounded and (self.intervals or self.others or self.has_seeds):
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
    for other in findings.others:
        warn_of_bounds(other.scores, f"in {other.name}, " if len(findings.others) > 1 else "the other system's ")


def _as_dict(findings: Findings) -> dict[str, Any]:
    result: dict[str, Any] = findings.scores.as_dict()
    for name, interval in findings.intervals.items():
        result[name]["interval"] = interval
    for name, own in result.items():
        own |= findings.system.spread(name)
        against = [
            {"system": other.name, **other.scores.as_dict()[name], **other.tests[name]._asdict(), **other.spread(name)}
            for other in findings.others
            if name in other.tests
        ]
        if against:
            own["against"] = against if len(findings.others) > 1 else against[0]
    if findings.is_climbed:
        for name in findings.scores.metrics.keys() & MAPPED:
            result[name]["lower_bound"] = True
    if findings.left_out:
        result["left_out"] = findings.left_out
    if findings.per_sentence:
        result["sentences"] = [{"id": s.id, "length": s.length, **s.as_dict()} for s in findings.scores.sentences]
    if findings.breakdown:
        result["breakdown"] = findings.breakdown.as_dict()
        if findings.is_climbed or not findings.is_breakdown_exact:
            result["breakdown"]["lower_bound"] = True
    return result


def _print_tables(findings: Findings, rows: int) -> None:
    scores = findings.scores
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
    if findings.has_seeds:
        _print_seeds([findings.system, *findings.others])
    for other in findings.others:
        print(f"\nAgainst {printable(other.name)}" if len(findings.others) > 1 else "")
        print_table(
            ("Metric", "F1", "Other F1", "Difference", "95% interval", "p"),
            [
                (
                    METRICS[name],
                    f1_cell(scores, name),
                    f1_cell(other.scores, name),
                    percent(test.difference),
                    _span(test.interval),
                    f"{max(test.p_value, 0.0001):.4f}",
                )
                for name, test in other.tests.items()
            ],
        )
    if findings.breakdown:
        _print_breakdown(findings.breakdown, rows)


def _print_seeds(systems: list[System]) -> None:
    def cell(system: System, name: str) -> str:
        spread = system.spread(name)
        return f"{percent(spread['mean'])} ± {percent(spread['deviation'])}" if spread else f1_cell(system.scores, name)

    names = [name for name in METRICS if all(name in system.scores.metrics for system in systems)]
    print("\nMean F1 and standard deviation")
    rows = [(system.name, len(system.runs), *(cell(system, name) for name in names)) for system in systems]
    print_table(("System", "Seeds", *map(METRICS.__getitem__, names)), rows)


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
