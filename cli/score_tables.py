"""Scores as tables for the terminal, or as JSON."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from camr.eval import Counts, Scores

COUNT_COLUMNS = ("Precision", "Recall", "F1", "Matched", "Predicted", "Gold")


def print_scores(scores: "Scores", as_json: bool) -> None:
    from camr.eval.results import METRICS

    if as_json:
        print_json(scores.as_dict())
    else:
        print_counts("Metric", {METRICS[name]: counts for name, counts in scores.metrics.items()})
    warn_of_bounds(scores)


def print_json(content: object) -> None:
    print(json.dumps(content, ensure_ascii=False, indent=2))


def warn_of_bounds(scores: "Scores", whose: str = "") -> None:
    from camr.eval.results import METRICS

    for name in scores.upper_bounds:
        figures = scores.as_dict()[name]
        unfinished = ", ".join(f"sentence {s.id}" for s in scores.sentences if name in s.upper_bounds)
        print(
            f"warning: {whose}{METRICS[name]} is a lower bound: the search met its work limit in {unfinished}. "
            f"The best mappings match {figures['matched']} to {figures['matched_at_most']} tuples: "
            f"F1 is from {percent(figures['f1'])} to {percent(figures['f1_at_most'])}. "
            "Raise the limit with camr score --work-limit.",
            file=sys.stderr,
        )


def percent(fraction: float) -> str:
    return f"{100 * fraction:.2f}"


def print_counts(title: str, rows: "dict[str, Counts]") -> None:
    def cells(counts: "Counts") -> list[object]:
        fractions = (counts.precision, counts.recall, counts.f1)
        # With nothing to find and nothing found, 0.00 would read as a failure.
        shown = map(percent, fractions) if counts.predicted or counts.gold else ["-"] * len(fractions)
        return [*shown, counts.matched, counts.predicted, counts.gold]

    print_table((title, *COUNT_COLUMNS), [(name, *cells(counts)) for name, counts in rows.items()])


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> None:
    """Plain aligned columns, which are never cut to the terminal's width. Text goes left and figures right."""
    from rich.cells import cell_len

    lines = [[printable(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        padded = [cell + gaps[n] if n < text_columns else gaps[n] + cell for n, cell in enumerate(line)]
        print("  ".join(padded).rstrip())


def printable(text: str) -> str:
    """A concept may hold an escape code or an invisible character, which must show and not act."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
