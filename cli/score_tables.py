"""Scores as tables for the terminal, or as JSON."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from camr.eval import Counts, Scores, SentenceScores

COUNT_COLUMNS = ("Precision", "Recall", "F1", "Matched", "Predicted", "Gold")


def print_scores(scores: "Scores", as_json: bool) -> None:
    from camr.eval.results import METRICS

    if as_json:
        print_json(scores.as_dict())
    else:
        rows = {METRICS[name]: counts for name, counts in scores.metrics.items()}
        print_counts("Metric", rows, {METRICS[name]: scores.at_most(name) for name in scores.metrics})
    warn_of_bounds(scores)


def print_json(content: object) -> None:
    print(json.dumps(content, ensure_ascii=False, indent=2))


def warn_of_bounds(scores: "Scores", whose: str = "") -> None:
    for text in scores.describe_bounds():
        print(f"warning: {whose}{text} Raise the limit with camr score --work-limit.", file=sys.stderr)


def percent(fraction: float) -> str:
    return f"{100 * fraction:.2f}"


def f1_cell(scores: "Scores | SentenceScores", name: str) -> str:
    """Both bounds, where it is not exact."""
    best = scores.at_most(name)
    return percent(scores.metrics[name].f1) + (f" to {percent(best.f1)}" if best else "")


def print_counts(title: str, rows: "dict[str, Counts]", at_most: "Mapping[str, Counts | None] | None" = None) -> None:
    """`at_most` has the best counts of any rows that are only lower bounds."""

    def cells(counts: "Counts") -> list[object]:
        fractions = (counts.precision, counts.recall, counts.f1)
        # With nothing to find and nothing found, 0.00 would read as a failure.
        shown = map(percent, fractions) if counts.predicted or counts.gold else ["-"] * len(fractions)
        return [*shown, counts.matched, counts.predicted, counts.gold]

    def bounded(name: str) -> list[object]:
        pairs = zip(cells(rows[name]), cells((at_most or {}).get(name) or rows[name]), strict=True)
        return [low if low == high else f"{low} to {high}" for low, high in pairs]

    print_table((title, *COUNT_COLUMNS), [(name, *bounded(name)) for name in rows])


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1, file: TextIO | None = None
) -> None:
    """Plain aligned columns, which are never cut to the terminal's width. Text goes left and figures right."""
    from rich.cells import cell_len

    lines = [[printable(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        padded = [cell + gaps[n] if n < text_columns else gaps[n] + cell for n, cell in enumerate(line)]
        print("  ".join(padded).rstrip(), file=file)


def printable(text: str) -> str:
    """A concept may hold an escape code or an invisible character, which must show and not act."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
